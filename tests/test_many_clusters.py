"""Hundreds of small clusters: the sparse Partition, the short tree, regions and annealing."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

import pne
from pne.core.instance import Instance
from pne.geometry.even_cells import even_cells
from pne.kernels.annealing import exchange_cost
from pne.peeling.ranking import Prefix, Ranker
from tests.oracles import OBJECTIVES, cost_matrix, one_cluster_cost
from tests.test_solver import every_constraint


@settings(max_examples=120)
@given(st.integers(0, 10_000), st.sampled_from(OBJECTIVES))
def test_prices_certify_the_sparse_partition_among_all_arcs(seed, objective):
    rng = np.random.default_rng(seed)
    k, d = int(rng.integers(7, 40)), int(rng.integers(1, 6))
    n = int(rng.integers(k, 300))
    points = [rng.normal(size=(n, d)), rng.integers(3, size=(n, d)), rng.lognormal(0, 2, (n, d))]
    points = points[seed % 3]
    sizes = 1 + rng.multinomial(n - k, rng.dirichlet(np.full(k, 5)))
    lower = np.maximum(sizes - rng.choice([0, 1, n]) * rng.integers(2, size=k), 1)
    upper = np.minimum(sizes + rng.choice([0, 1, n]), n)
    weights = rng.lognormal(0, 2 * (seed % 2), n)
    centers = points[rng.integers(n, size=k)] + rng.choice([0, 5.0]) * rng.normal(size=(k, d))
    instance = Instance.of(
        points, k, pne.Sizes(lower, upper), objective, weights, fill=True, shift=False
    )
    instance.partitioner.is_sparse, instance.partitioner.fits_matrix = True, False
    split = instance.partition(centers, rng.normal(size=k) * (seed % 5 == 0))

    found = np.bincount(split.labels, minlength=k)
    assert ((lower <= found) & (found <= upper)).all()
    costs = weights[:, None] * cost_matrix(points, centers, objective)
    dual = (costs - split.prices).min(axis=1).sum()
    dual += split.prices @ np.where(split.prices > 0, lower, upper)
    assert [split.cost, dual] == pytest.approx(
        [costs[np.arange(n), split.labels].sum()] * 2, rel=1e-11, abs=1e-7
    )


def test_partition_into_over_a_thousand_pairs_equals_the_hungarian_method():
    rng = np.random.default_rng(0)
    points, centers = rng.random((2100, 3)), rng.random((1050, 3))
    seats = np.repeat(cost_matrix(points, centers, "means"), 2, axis=1)
    best = seats[linear_sum_assignment(seats)].sum()
    assert pne.partition(points, centers, pne.Capacity(2)).cost == pytest.approx(best)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("k", [40, 200])
def test_hidden_triples_are_found(k, objective):
    rng = np.random.default_rng(k)
    triples = rng.normal(size=(k, 1, 4)) + 0.1 * rng.normal(size=(k, 3, 4))
    planted = sum(one_cluster_cost(triple, np.ones(3), objective) for triple in triples)
    points = rng.permutation(triples.reshape(-1, 4))
    solution = pne.solve(points, k, pne.Gather(3), objective=objective, effort="quick")
    assert solution.sizes.tolist() == [3] * k
    assert solution.cost <= planted * 1.001


def test_small_groups_on_a_line_reach_the_optimum_of_a_dynamic_program():
    line = np.sort(np.random.default_rng(0).lognormal(size=150))
    best = np.full((41, 151), np.inf)
    best[0, 0] = 0
    for count, end in np.ndindex(40, 151):
        options = [
            best[count, at] + line[at:end].var() * (end - at)
            for at in range(max(end - 35, 0), end - 2)
        ]
        best[count + 1, end] = min(options, default=np.inf)
    assert pne.solve(line[:, None], 40, pne.Gather(3)).cost <= 1.01 * best[40, 150]


@given(st.integers(0, 10_000), st.booleans())
def test_an_exchange_is_priced_at_what_it_changes(seed, swap):
    rng = np.random.default_rng(seed)
    points, weights = rng.normal(size=(6, 3)), rng.uniform(0.1, 5, 6)

    def cost(*clusters):
        return sum(one_cluster_cost(points[rows], weights[rows], "means") for rows in clusters)

    halves = [[0, 1, 2], [3, 4, 5]]
    centers = np.array([np.average(points[rows], 0, weights[rows]) for rows in halves])
    masses = np.array([weights[rows].sum() for rows in halves])
    after = cost([1, 2, 3], [0, 4, 5]) if swap else cost([1, 2], [0, 3, 4, 5])
    priced = exchange_cost.py_func(
        points, centers, masses, 0, weights[0], 0, 3, weights[3] * swap, 1
    )
    assert priced == pytest.approx(after - cost(*halves))


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_every_rule_is_kept_when_clusters_are_refined_by_region(objective):
    rng = np.random.default_rng(0)
    points = rng.normal(size=(500, 2))
    for constraint in every_constraint(500, 24, rng):
        solution = pne.solve(points, 24, constraint, objective=objective, effort="quick")
        assert solution.sizes.min() > 0
        if constraint and not isinstance(constraint, pne.SemiSupervised):
            assert not constraint.audit(solution.labels, 24)
        check = pne.partition(points, solution.centers, constraint, objective=objective)
        assert check.lower_bound * (1 - 1e-9) <= solution.cost <= check.cost * 1.001
        assert solution.cost < solution.peeling_cost


@pytest.mark.parametrize(
    ("k", "effort", "levels"), [(20, "normal", 20), (30, "normal", 20), (30, "quick", 3)]
)
def test_the_trace_says_which_centres_were_peeled_and_the_rest_are_the_bounds(k, effort, levels):
    points = np.random.default_rng(0).random((600, 2))
    rule = pne.Capacity(650 // k)
    trace = pne.solve(points, k, rule, effort=effort).trace
    leaf = trace.steps[0]
    assert [node.cluster for node in trace.levels] == list(range(levels))
    assert trace.peeled.shape == (levels, 600)
    assert np.allclose(leaf.centers[:levels], [node.center for node in trace.levels])
    assert np.allclose(leaf.centers[levels:], trace.bound.centers[levels:])
    assert (trace.searched_rows > 0) == (levels < k)
    # The last score keeps the other clusters' rows where they were, so Partition can only gain.
    assert 0.9 * trace.levels[-1].score < leaf.cost <= trace.levels[-1].score * (1 + 1e-9)


@given(st.integers(0, 10_000))
def test_skipping_candidates_by_their_bound_never_skips_a_winner(seed):
    rng = np.random.default_rng(seed)
    instance = Instance.of(rng.normal(size=(80, 2)), 4, pne.Sizes(15, 22), "means", None, fill=True)
    candidates, prefix = rng.normal(size=(25, 2)), Prefix(rng.normal(size=(4, 2)), (1,))
    every = Ranker(instance, prefix).scores(candidates)
    assert Ranker(instance, prefix).best(candidates, 2) == np.argsort(every)[:2].tolist()


@given(st.integers(1, 60), st.integers(0, 200))
def test_even_cells_are_even_and_do_not_interleave_on_a_line(k, more):
    line = np.random.default_rng(k).lognormal(size=k + more)
    cells = even_cells(line[:, None], k, np.random.default_rng(0))
    assert np.ptp(np.bincount(cells, minlength=k)) <= 1
    assert np.count_nonzero(np.diff(cells[np.argsort(line)])) == k - 1
