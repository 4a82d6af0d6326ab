"""What lists of rules, fixed centres and an implied k do, and what their refusals say."""

import itertools

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import pne
from pne.constraints.mixed import feasibility, partitioner
from pne.constraints.partitioner import Precision
from pne.constraints.row_groups import row_name
from tests.oracles import OBJECTIVES, cost_matrix, one_cluster_cost

POINTS = np.random.default_rng(0).normal(size=(12, 2))
HARMLESS = pne.Together([[10, 11]])


def quickly(*arguments, **options):
    return pne.solve(*arguments, effort="quick", **options)


@pytest.mark.parametrize(
    ("rules", "words", "rows"),
    [
        (
            [pne.Together([[0, 1], [1, 2], [2, 3]]), pne.Apart([[0, 3]])],
            "Rows 0 and 3 must be apart, but they must be together, through rows 1 and 2",
            (0, 1, 2, 3),
        ),
        (
            [pne.Together([[0, 1, 2], [2, 3, 4, 5]]), pne.Capacity(5)],
            "makes 6 rows, but no cluster may have more than 5.* r = 6 in Capacity",
            (0, 1, 2, 3, 4, 5),
        ),
        ([pne.Load([9] + [1] * 11, upper=8)], "Row 0 has 9 in load.*more than 8.*upper = 9", (0,)),
        (
            [pne.Apart(list(itertools.combinations([1, 3, 5, 7], 2)))],
            "Rows 1, 3, 5 and 7 must all be apart, which takes 4 clusters, but k is 3.* k = 4",
            (1, 3, 5, 7),
        ),
        (
            [pne.Shares(list("aaa" + "b" * 9), 0.4)],
            r"'a' is 3 of 12 rows \(25.0%\), so it cannot be at least 40%.* lower = 0.25 ",
            (0, 1, 2),
        ),
        ([pne.Pinned({0: 1, 1: 2}), pne.Together([[0, 1]])], "pinned to clusters 1 and 2", (0, 1)),
        ([pne.Pinned({0: 1, 1: 1}), pne.Apart([[0, 1]])], "pins put them in cluster 1", (0, 1)),
        ([pne.Gather(5)], "12 rows in all, but 3 clusters need 15.* r = 4", ()),
    ],
)
def test_a_plain_contradiction_has_its_own_words_rows_and_conflict(rules, words, rows):
    with pytest.raises(pne.Infeasible, match=words) as caught:
        quickly(POINTS, 3, [HARMLESS, *rules])
    assert caught.value.conflict == tuple(rules)
    assert caught.value.rows == rows


def test_a_conflict_that_takes_a_search_names_its_rules_and_the_nearest_value():
    # Three loads of 4 and nine of 1 fit in 7 each, but not if one cluster has only two rows.
    load, sizes = pne.Load([4, 4, 4] + [1] * 9, upper=7), pne.Sizes([1, 1, 1], [2, 12, 12])
    apart = pne.Apart([[0, 1, 2]])
    with pytest.raises(
        pne.Infeasible, match=r"No 3 non-empty clusters can keep Load.*Sizes"
    ) as caught:
        quickly(POINTS, 3, [load, apart, sizes])
    assert (caught.value.conflict, caught.value.fix) == ((load, sizes), {"upper": 8})
    quickly(POINTS, 3, [pne.Load(load.amounts, upper=8), apart, sizes])


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        (pne.Gather(1100), "at least 1,100 need 3,300 points, but there are 3,069.* at most 1,023"),
        (pne.Capacity(1000), "at most 1,000 hold 3,000 points, but there are 3,069"),
        (pne.Load([2] * 3069, upper=2000), "add up to 6,138, .* room for only 6,000"),
        ([pne.Capacity(1000), HARMLESS], "3,069 rows in all, but 3 clusters hold 3,000"),
        (pne.Diversity([0] * 2000 + [1] * 1069, 2), "2,000 of 3,069 points"),
    ],
)
def test_a_refusal_separates_thousands(rules, words):
    with pytest.raises(pne.Infeasible, match=words):
        quickly(np.arange(3069.0)[:, None], 3, rules)


def test_one_rule_alone_is_its_own_conflict():
    with pytest.raises(pne.Infeasible) as caught:
        quickly(POINTS, 3, rule := pne.Gather(5))
    assert caught.value.conflict == (rule,)


def test_a_packing_that_defeats_greedy_methods_is_found():
    # Triples that fill each van exactly: first-fit decreasing needs an eleventh van.
    rng = np.random.default_rng(0)
    first, second = rng.integers(38, 49, 10), rng.integers(25, 28, 10)
    amounts = rng.permutation(np.concatenate([first, second, 100 - first - second]))
    labels = quickly(rng.normal(size=(30, 2)), 10, pne.Load(amounts, upper=100)).labels
    assert np.bincount(labels, amounts).tolist() == [100] * 10


def test_running_out_of_work_is_undecided_and_not_infeasible(monkeypatch):
    amounts = np.random.default_rng(0).integers(10**5, 10**6, 12)
    amounts[-1] += amounts.sum() % 2
    monkeypatch.setattr(feasibility, "find_labels", lambda *_: (None, False))
    monkeypatch.setattr(feasibility, "_MOST_SWEEPS", 10)
    with pytest.raises(pne.Undecided, match="no proof"):
        quickly(POINTS, 2, pne.Load(amounts, upper=amounts.sum() / 2))


def textbook_mix(seed):
    """Return the arguments of `partition`, and the optimum of the textbook integer program."""
    rng = np.random.default_rng(seed)
    points, centers = rng.normal(size=(70, 2)), rng.normal(size=(4, 2))
    amounts, red = rng.integers(1, 20, 70), points[:, 0] > np.median(points[:, 0])
    pairs, cap = rng.permutation(70)[:40].reshape(-1, 2), 1.05 * amounts.sum() / 4
    rules = [
        pne.Load(amounts, upper=cap),
        pne.Shares(red, 0.4),
        pne.Together(pairs[:8]),
        pne.Apart(pairs[8:]),
    ]
    unit = np.eye(70)

    def in_each(amounts, lower, upper):
        return LinearConstraint(np.kron(amounts, np.eye(4)), lower, upper)

    rows = [
        LinearConstraint(np.kron(unit, np.ones(4)), 1, 1),
        in_each(amounts, 0, cap),
        in_each([red - 0.4, 0.6 - red], 0, np.inf),
        in_each(unit[pairs[:8, 0]] - unit[pairs[:8, 1]], 0, 0),
        in_each(unit[pairs[8:, 0]] + unit[pairs[8:, 1]], 0, 1),
    ]
    costs, exact = cost_matrix(points, centers, "means").ravel(), {"mip_rel_gap": 0}
    best = milp(costs, constraints=rows, integrality=1, bounds=Bounds(0, 1), options=exact).fun
    return (points, centers, rules), best


@pytest.mark.parametrize("seed", range(3))
def test_partition_of_a_mix_equals_the_textbook_integer_program(seed):
    arguments, best = textbook_mix(seed)
    found = pne.partition(*arguments)
    assert found.cost == found.lower_bound == pytest.approx(best)


def test_a_mix_that_is_cut_short_keeps_its_lower_bound_below_the_optimum(monkeypatch):
    monkeypatch.setitem(partitioner._SWEEPS, Precision.EXACT, 1)
    monkeypatch.setitem(partitioner._MOST_ARCS, Precision.EXACT, 5)
    arguments, best = textbook_mix(3)
    found = pne.partition(*arguments)
    assert found.lower_bound <= best * (1 + 1e-9) < found.cost


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize(("n", "k"), [(6000, 4), (600, 18)])
def test_sampled_and_regional_runs_keep_every_rule_and_report_a_small_gap(n, k, objective):
    rng = np.random.default_rng(0)
    points, amounts = rng.normal(size=(n, 2)), rng.lognormal(size=n)
    pairs, colors = rng.permutation(n)[:40].reshape(-1, 2), points[:, 0] + rng.normal(size=n) > 0
    rules = [
        pne.Load(amounts, upper=1.1 * amounts.sum() / k),
        pne.Shares(colors, 0.3),
        pne.Together(pairs[:10]),
        pne.Apart(pairs[10:]),
        pne.Pinned({int(pairs[0, 0]): 3}),
    ]
    solution = quickly(points, k, rules, objective=objective, fixed_centers=[[0.1, 0.7]])
    labels = solution.labels
    assert np.bincount(labels, amounts).max() <= 1.1 * amounts.sum() / k
    assert (np.abs(np.bincount(labels, colors) / solution.sizes - 0.5) <= 0.2 + 1e-12).all()
    assert (labels[pairs[:, 0]] == labels[pairs[:, 1]]).tolist() == [True] * 10 + [False] * 10
    assert (labels[pairs[0, 0]], solution.centers[0].tolist()) == (3, [0.1, 0.7])
    paid = cost_matrix(points, solution.centers, objective)[np.arange(n), labels]
    assert solution.cost == pytest.approx(paid.sum())
    assert 0 < solution.trace.steps[-1].gap < 0.05 * solution.cost
    assert solution.trace.ranked_by_relaxation


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("fixed", [1, 2, 3])
def test_fixed_centres_stay_are_the_first_spheres_and_the_rest_is_optimal(fixed, objective):
    points, depots = POINTS[:7] + 1e3, np.array([[1, 0.1], [-1, 0.3], [0.7, 2]])[:fixed] + 1e3
    costs = cost_matrix(points, depots, objective)

    def cost(rows, cluster):
        if cluster < fixed:
            return costs[rows, cluster].sum()
        return one_cluster_cost(points[rows], np.ones(rows.sum()), objective)

    labellings = map(np.array, itertools.product(range(3), repeat=7))
    best = min(
        sum(cost(labels == j, j) for j in range(3))
        for labels in labellings
        if np.bincount(labels, minlength=3).min() >= 2
    )
    solution = pne.solve(points, 3, pne.Gather(2), objective=objective, fixed_centers=depots)
    assert np.array_equal(solution.centers[:fixed], depots)
    assert solution.cost == pytest.approx(best)
    assert [node.fixed for node in solution.trace.levels] == [j < fixed for j in range(3)]
    assert np.allclose(solution.trace.levels[2].earlier[:fixed], depots[:2])


@pytest.mark.parametrize(
    ("rules", "k"),
    [
        (pne.Gather(5), 2),
        (pne.Capacity(5), 3),
        ([pne.Gather(2), pne.Capacity(5)], 3),
        (pne.Sizes([2, 2, 2, 2, 2]), 5),
        (pne.Load([6] * 12, upper=10), 12),
        (pne.Load([3] * 12, lower=7), 4),
        ([pne.Capacity(12), pne.Apart([[0, 1, 2, 3]])], 4),
        ([pne.Gather(2), pne.Together([range(8)])], 3),
    ],
    ids=repr,
)
def test_k_is_the_fewest_under_a_cap_and_the_most_above_a_floor(rules, k):
    assert len(quickly(POINTS, None, rules).centers) == k


def test_an_implied_k_that_cannot_exist_says_why():
    with pytest.raises(pne.Infeasible, match="Row 0 has 9"):
        quickly(POINTS, None, pne.Load([9] + [1] * 11, upper=8))
    with pytest.raises(pne.Infeasible):
        quickly(POINTS, None, pne.Sizes(5, 5))


def test_a_cap_on_rows_that_was_meant_for_weights_warns():
    with pytest.warns(UserWarning, match="counts rows.*use Load"):
        quickly(POINTS, 2, pne.Capacity(70), weights=np.full(12, 10))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: quickly(POINTS, None, HARMLESS), "no bound on size or load"),
        (lambda: quickly(POINTS, 2, [HARMLESS, pne.FaultTolerant(2)]), "changes the cost"),
        (lambda: quickly(POINTS, 2, [HARMLESS, None]), "not None"),
        (lambda: quickly(POINTS, 1, fixed_centers=POINTS[:2]), "2 fixed centres, but k is 1"),
        (lambda: quickly(POINTS, 2, fixed_centers=[[1, 2, 3]]), "3 columns"),
        (lambda: quickly(POINTS, 2, pne.Apart([[0, 12]])), "names row 12"),
        (lambda: quickly(POINTS, 2, pne.Pinned({0: 2})), "use k = 3"),
        (lambda: quickly(POINTS, 2, pne.Load([1, 2], upper=5)), "2 values, but there are 12"),
        (lambda: quickly(POINTS, 2, pne.Load([1] * 12, upper=[9] * 3)), "3 values, but k is 2"),
        (lambda: pne.Together([0, 1]), "lists of row numbers"),
        (lambda: pne.Together([["a", "b"]]), "whole numbers"),
        (lambda: pne.Apart([[0, -1]]), "from 0"),
        (lambda: pne.Apart([[4, 1, 4]]), "row 4 twice"),
        (lambda: pne.Pinned([1, 2]), "must map"),
        (lambda: pne.Load([-1]), "0 or more"),
        (lambda: pne.Load([1], upper="many"), "upper must be a number"),
        (lambda: pne.Shares(["a"], 40), "give 0.4"),
        (lambda: pne.Shares(["a"], {"A": 0.1}), "names the colour 'A'"),
    ],
)
def test_bad_input_names_its_cause(call, words):
    with pytest.raises(pne.InvalidInput, match=words):
        call()


def test_a_load_that_only_counts_rows_comes_close_to_the_exact_kernels():
    # Neighbours form families, so the relaxation, which ignores them, is far from the truth.
    points = np.random.default_rng(0).lognormal(size=(600, 2))
    apart = pne.Chromatic(np.argsort(np.argsort(points[:, 0])) // 4)
    exact = quickly(points, 8, [apart, pne.Capacity(77)])
    assert exact.trace.steps[-1].gap == 0
    assert exact.sizes.max() <= 77
    assert not apart.audit(exact.labels, 8)
    general = quickly(points, 8, [apart, pne.Load(np.ones(600), upper=77)])
    assert general.cost <= 1.05 * exact.cost


def test_loads_that_cannot_fill_a_cluster_to_the_brim_cost_what_sizes_do():
    rng = np.random.default_rng(0)
    points = rng.lognormal(0, 0.5, (1200, 2))
    exact = quickly(points, 12, pne.Capacity(101))
    coarse = quickly(points, 12, pne.Load(1 + 1e-3 * rng.random(1200), upper=101.9))
    assert coarse.cost <= 1.02 * exact.cost


def test_a_conflict_gives_its_cause_alone_and_can_name_rows():
    rules = [pne.Together([[0, 1]]), pne.Apart([[0, 1]])]
    token = row_name.set("ABCD".__getitem__)
    try:
        with pytest.raises(pne.Infeasible) as caught:
            pne.solve(np.arange(4.0)[:, None], 2, rules)
    finally:
        row_name.reset(token)
    assert caught.value.cause == "Rows A and B must be apart, but they must be together."


def test_heavy_tailed_loads_are_packed_and_imply_the_least_k():
    rng = np.random.default_rng(0)
    points, amounts = rng.normal(size=(5000, 2)), rng.lognormal(0, 2, 5000)
    solution = quickly(points, None, pne.Load(amounts, upper=1.01 * amounts.sum() / 5))
    assert len(solution.centers) == 5


@pytest.mark.parametrize("rule", ["pairs", "loads"])
def test_rules_that_only_the_datas_own_groups_meet_are_met(rule):
    rng = np.random.default_rng(0)
    blobs = np.arange(200) % 10
    points = 20 * np.eye(10)[blobs] + rng.normal(size=(200, 10))
    pairs = rng.integers(200, size=(4000, 2))
    amounts = rng.multinomial(10**9, rng.dirichlet(np.ones(20)), 10).T.ravel()
    rules = {
        "pairs": pne.Apart(pairs[blobs[pairs[:, 0]] != blobs[pairs[:, 1]]]),
        "loads": pne.Load(amounts, upper=10**9),
    }
    labels = quickly(points, 10, rules[rule]).labels
    assert np.array_equal(labels, labels[blobs])


def test_a_change_that_ends_only_one_of_two_conflicts_is_no_fix():
    with pytest.raises(pne.Infeasible, match="ends this conflict is k = 3") as caught:
        quickly(POINTS[:6], 2, [pne.Apart([[0, 1, 2]]), pne.Gather(3)])
    assert caught.value.fix == {}


def test_bounds_that_leave_no_k_are_named_together():
    rules = [pne.Gather(5), pne.Load([1] * 12, upper=5)]
    with pytest.raises(pne.Infeasible, match=r"needs 3 clusters or more.*at most 2") as caught:
        quickly(POINTS, None, rules)
    assert caught.value.conflict == tuple(rules)
