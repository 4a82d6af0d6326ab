"""A program that uses every function, argument and field that the docs of 10fb092 describe."""

import numpy as np
import pytest

import pne

POINTS = np.random.default_rng(0).normal(size=(24, 2)) + np.repeat([0, 6, 12], [14, 6, 4])[:, None]
THIRDS, PAIRS = np.arange(24) % 3, np.arange(24) // 2
BUDGET = {
    "epsilon": None,
    "guesses": 2,
    "radii": 5,
    "sample_size": 400,
    "subsets": 6,
    "grid_resolution": 5,
    "grid_points": 21,
    "beam": 2,
    "rank_rows": 900,
    "refine_rows": 2500,
    "refine_calls": 1300,
}


def squares(points, centers):
    return ((points[:, None] - centers) ** 2).sum(axis=2)


def test_the_names():
    released = """Assignment Budget Capacity Chromatic ConstrainedKMeans ConstrainedKMedians
        Constraint DistinctColors Diversity FaultTolerant Gather Infeasible InvalidInput
        SemiSupervised Sizes Solution Uncertain Violation partition plot read_table simplex_grid
        solve"""
    assert set(released.split()) <= set(pne.__all__)
    assert all(callable(getattr(pne, name)) for name in released.split())


def test_solve_and_its_solution():
    reports, weights = [], 1.0 + THIRDS
    solution = pne.solve(
        points=POINTS,
        k=3,
        constraint=pne.Gather(r=7),
        objective="means",
        weights=weights,
        effort="normal",
        refine=True,
        seed=1,
        progress=lambda fraction, stage: reports.append((fraction, stage)),
    )
    assert isinstance(solution, pne.Solution)
    assert (solution.labels.shape, solution.centers.shape) == ((24,), (3, 2))
    assert solution.sizes.tolist() == np.bincount(solution.labels).tolist()
    assert solution.sizes.min() >= 7
    paid = squares(POINTS, solution.centers)[np.arange(24), solution.labels]
    assert solution.cost == pytest.approx(weights @ paid)
    assert solution.cost <= solution.peeling_cost
    assert all(0 <= fraction <= 1 and isinstance(stage, str) for fraction, stage in reports)
    assert reports[-1][0] == 1
    assert pne.plot(points=POINTS, solution=solution).to_dict()["data"]


@pytest.mark.parametrize("effort", ["quick", "normal", "thorough", pne.Budget(**BUDGET)])
def test_every_effort_and_no_refinement(effort):
    solution = pne.solve(POINTS, 2, None, objective="median", effort=effort, refine=False)
    assert solution.cost == solution.peeling_cost
    assert np.allclose(solution.centers, [node.center for node in solution.trace.levels])


def test_the_budget():
    assert {name: getattr(pne.Budget(), name) for name in BUDGET} == BUDGET
    lifted = dict.fromkeys(["guesses", "radii", "subsets", "grid_points", "beam"])
    whole_tree = pne.Budget(epsilon=0.25, sample_size=3, **lifted)
    tiny = pne.solve(POINTS[:4], 2, pne.Gather(2), effort=whole_tree, refine=False)
    assert tiny.sizes.tolist() == [2, 2]


@pytest.mark.parametrize("objective", ["means", "median"])
def test_the_trace(objective):
    solution = pne.solve(POINTS, 3, pne.Gather(7), objective=objective)
    trace = solution.trace
    assert trace.bound.free_centers.shape == trace.bound.centers.shape == (3, 2)
    assert trace.bound.cost >= solution.cost
    assert trace.levels == tuple(trace.nodes[index] for index in trace.path)
    assert trace.peeled.shape == (3, 24)
    assert trace.watched.tolist() == list(range(24))
    assert trace.budget.epsilon == 1 / 37
    assert trace.ranked_rows == 24
    assert min(trace.search_calls, trace.refine_calls) > 0
    assert trace.steps[0].kind == "partition"
    last = trace.steps[-1]
    assert np.array_equal(last.centers, solution.centers)
    assert np.array_equal(last.labels, solution.labels)
    assert (last.cost, last.rows) == (solution.cost, 24)

    node = trace.levels[2]
    assert (node.parent, node.level, node.kept) == (trace.path[1], 2, True)
    assert sorted(each.cluster for each in trace.levels) == [0, 1, 2]
    assert node.guess > 0
    assert node.earlier.shape == (2, 2)
    assert node.radius in node.radii
    assert set(node.subset) <= set(node.sample)
    assert len(node.vertices) == 2 + (node.subset_center is not None)
    assert bool(node.balls) == (objective == "median")
    assert node.grid_weights.shape == (len(node.grid), len(node.vertices))
    assert np.array_equal(node.center, node.grid[node.chosen])
    assert node.score == node.scores[node.chosen]


@pytest.mark.parametrize(
    "constraint",
    [
        pne.Gather(r=8),
        pne.Capacity(r=8),
        pne.Sizes(lower=7, upper=9),
        pne.Sizes([4, 8, 12], [4, 8, 12]),
        pne.Diversity(colors=THIRDS, l=2.5),
        pne.DistinctColors(colors=PAIRS, l=7),
        pne.Chromatic(colors=PAIRS),
        pne.FaultTolerant(l=2),
        pne.FaultTolerant(1 + PAIRS % 2),
        pne.SemiSupervised(prior=[-1, None, np.nan, *THIRDS[3:]], alpha=0.01, e1=1000, e2=1),
        pne.Uncertain(nodes=PAIRS % 8, probabilities=np.full(24, 0.25)),
        pne.Uncertain(PAIRS % 8),
    ],
    ids=repr,
)
def test_every_constraint_solves_checks_and_audits(constraint):
    assert isinstance(constraint, pne.Constraint)
    constraint.check(n=24, k=3)
    solution = pne.solve(POINTS, 3, constraint, effort="quick")
    assert constraint.audit(labels=solution.labels, k=3) == []
    assert constraint.audit(np.repeat([0, 1, 2], [21, 2, 1]), 3)


def test_partition_and_its_assignment():
    centers = POINTS[[0, 15, 23]]
    found = pne.partition(
        points=POINTS, centers=centers, constraint=pne.Capacity(9), objective="means", weights=None
    )
    assert isinstance(found, pne.Assignment)
    assert found.lower_bound == found.cost == pytest.approx(455.12233)
    priced = squares(POINTS, centers) - found.prices
    assert np.allclose(priced[np.arange(24), found.labels], priced.min(axis=1))
    assert pne.partition([[0]], [[5], [1]], pne.FaultTolerant(2)).labels.tolist() == [[1, 0]]


def test_errors_and_violations():
    assert issubclass(pne.InvalidInput, ValueError)
    assert issubclass(pne.Infeasible, ValueError)
    with pytest.raises(pne.InvalidInput):
        pne.solve(POINTS, 0)
    with pytest.raises(pne.Infeasible) as caught:
        pne.solve(POINTS, 3, pne.Gather(9))
    assert caught.value.fix == {"r": 8}
    with pytest.raises(pne.Infeasible) as caught:
        pne.Chromatic(["a", "b", "a", "a"]).check(4, 2)
    assert (caught.value.fix, caught.value.rows) == ({"k": 3}, (0, 2, 3))
    (breach,) = pne.Capacity(2).audit([0, 0, 0, 1], 2)
    assert isinstance(breach, pne.Violation)
    assert (breach.amount, breach.rows, breach.cluster) == (1, (0, 1, 2), 0)
    assert "3" in breach.message


def test_a_constraint_of_ones_own():
    class FirstTwoApart(pne.Constraint):
        interchangeable = True

        def check(self, n, k):
            if k < 2:
                raise pne.Infeasible("It takes two clusters.")

        def assign(self, costs):
            k, labels = costs.shape[1], costs.argmin(axis=1)
            both = costs[0, :, None] + costs[1] + np.diag([np.inf] * k)
            labels[:2] = divmod(both.argmin(), k)
            return labels

        def audit(self, labels, k):
            return [pne.Violation("Together.", rows=(0, 1))] if labels[0] == labels[1] else []

    labels = pne.solve(POINTS, 3, FirstTwoApart(), effort="quick").labels
    assert labels[0] != labels[1]
    with pytest.raises(pne.Infeasible, match="two clusters"):
        pne.solve(POINTS, 1, FirstTwoApart())


def test_the_simplex_grid():
    assert pne.simplex_grid(vertices=np.eye(3), epsilon=0.25).shape == (91, 3)


def test_read_table(tmp_path):
    path = tmp_path / "table.csv"
    path.write_bytes("title\nid|x|name\n007|1,5|é\n008|2,5|b\n".encode("cp1252"))
    options = {"encoding": "cp1252", "delimiter": "|", "decimal": ",", "header": True}
    table = pne.read_table(path, **options, skip=1, sheet=None)
    assert table.to_dict("list") == {"id": ["007", "008"], "x": [1.5, 2.5], "name": ["é", "b"]}
    assert table.x.dtype == float
    assert table.attrs["notes"]


@pytest.mark.parametrize(
    ("name", "power"), [("ConstrainedKMeans", 1), ("ConstrainedKMedians", 0.5)]
)
def test_the_estimators(name, power):
    estimator = getattr(pne, name)
    model = estimator(n_clusters=3, size_min=8, size_max=8, effort="quick", random_state=0)
    costs = squares(POINTS, model.fit(POINTS).cluster_centers_) ** power
    assert np.bincount(model.labels_).tolist() == [8, 8, 8]
    assert model.inertia_ == pytest.approx(costs[np.arange(24), model.labels_].sum())
    assert np.array_equal(model.predict(POINTS), costs.argmin(axis=1))
    assert np.bincount(model.assign(POINTS[:6], pne.Capacity(2))).tolist() == [2, 2, 2]
    assert np.bincount(estimator(3, 8, 8).fit(POINTS).labels_).tolist() == [8, 8, 8]
    rule = pne.Chromatic(PAIRS)
    assert not rule.audit(estimator(3, constraint=rule).fit(POINTS).labels_, 3)
