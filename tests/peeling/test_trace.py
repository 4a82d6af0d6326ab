"""The trace, checked against the geometry that it claims."""

import dataclasses
import math

import numpy as np
import pytest
from scipy.optimize import nnls

import pne
from tests.oracles import cost_matrix, one_cluster_cost


@pytest.fixture(
    scope="module",
    params=[("means", 2, 240), ("means", 7, 4000), ("median", 2, 240), ("median", 7, 240)],
)
def run(request):
    objective, d, n = request.param
    rng = np.random.default_rng(d)
    points = 50 + rng.normal(size=(n, d)) + 3 * rng.normal(size=(4, d))[rng.geometric(0.5, n) % 4]
    constraint = pne.Gather(n // 5)
    return points, objective, constraint, pne.solve(points, 4, constraint, objective=objective)


def test_peeled_points_are_exactly_those_inside_a_sphere(run):
    points, _, _, solution = run
    assert not solution.trace.peeled[0].any()
    for node, peeled in list(zip(solution.trace.levels, solution.trace.peeled, strict=True))[1:]:
        nearest = cost_matrix(points, node.earlier, "median").min(axis=1)
        assert np.array_equal(peeled, nearest <= node.radius)


def test_samples_lie_outside_and_subsets_give_their_centre(run):
    points, objective, _, solution = run
    for node in solution.trace.nodes:
        assert (cost_matrix(points[node.sample], node.earlier, "median") > node.radius).all()
        assert set(node.subset) <= set(node.sample) <= set(solution.trace.watched)
        if len(node.subset):
            members = points[node.subset]
            paid = cost_matrix(members, node.subset_center[None], objective).sum()
            best = one_cluster_cost(members, np.ones(len(members)), objective)
            assert paid == pytest.approx(best, rel=1e-9 if objective == "means" else 1e-2)


def test_radii_belong_to_the_papers_set(run):
    points, objective, _, solution = run
    epsilon = solution.trace.budget.epsilon
    t = np.arange(math.ceil(math.log2(len(points))) + 1)[:, None]
    l = np.arange(int(4 + 2 / epsilon) + 1)
    for node in solution.trace.levels[1:]:
        unit = (2**t * epsilon * node.guess) ** (0.5 if objective == "means" else 1)
        members = (1 + l * epsilon / 2) / (2 * (1 + epsilon)) * (node.level + 1) * unit
        assert node.radius in node.radii
        assert all(np.isclose(members, radius, rtol=1e-12).any() for radius in node.radii)


def test_grids_lie_in_their_simplex_or_balls(run):
    _, objective, _, solution = run
    for node in solution.trace.nodes:
        assert node.score == node.scores.min()
        for point in node.grid:
            if objective == "means":
                hull = np.vstack([node.vertices.T, np.ones(len(node.vertices))])
                assert nnls(hull, np.append(point, 1))[1] < 1e-8
            else:
                assert any(math.dist(point, b.center) <= b.radius + 1e-9 for b in node.balls)
    kinds = {ball.kind for ball in solution.trace.levels[-1].balls}
    assert kinds >= ({"type-1", "type-2"} if objective == "median" else set())


def test_both_simplices_are_tried(run):
    below_root = [node for node in run[3].trace.nodes if node.level > 1]
    assert {node.subset_center is None for node in below_root} == {True, False}


def test_the_path_is_a_chain_from_the_root_to_the_first_step(run):
    points, objective, constraint, solution = run
    trace = solution.trace
    assert [node.parent for node in trace.levels] == [-1, *trace.path[:-1]]
    leaf = np.array([node.center for node in trace.levels])
    assert np.allclose(trace.levels[-1].earlier, leaf[:-1])
    assert np.allclose(trace.steps[0].centers, leaf)
    exact = pne.partition(points, leaf, constraint, objective=objective)
    assert trace.steps[0].cost == pytest.approx(exact.cost)
    assert solution.cost <= solution.peeling_cost <= trace.steps[0].cost
    assert trace.steps[-1].cost == solution.cost
    assert np.array_equal(trace.steps[-1].labels, solution.labels[trace.watched])


def test_the_bound_is_a_tuple_of_the_free_centres_at_its_true_cost(run):
    points, objective, constraint, solution = run
    bound = solution.trace.bound
    exact = pne.partition(points, bound.centers, constraint, objective=objective)
    assert solution.cost <= bound.cost == pytest.approx(exact.cost)
    assert (cost_matrix(bound.centers, bound.free_centers, "median").min(axis=1) < 1e-9).all()


def test_the_trace_is_frozen(run):
    trace = run[3].trace
    with pytest.raises(dataclasses.FrozenInstanceError):
        trace.path = ()
    with pytest.raises(ValueError, match="read-only"):
        trace.levels[0].grid[0, 0] = 1
