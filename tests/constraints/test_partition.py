"""Partition and the feasibility tests, against brute force and linear programs."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import pne
from pne.constraints.diversity import constraint as diversity
from pne.constraints.diversity import quota_search
from pne.constraints.diversity.quotas import Quotas
from tests.oracles import KINDS, OBJECTIVES, cost_matrix, random_case


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("kind", KINDS)
def test_partition_equals_brute_force(kind, objective):
    solved = 0
    for seed in range(40):
        case = random_case(kind, objective, seed, most=6, ties=seed % 2 == 0)
        centers = np.random.default_rng(seed).integers(3, size=(case.k, case.points.shape[1]))
        price = case.cost_at(centers)
        best = min(map(price, case.labellings(fill=False)), default=None)
        options = {"objective": objective, "weights": case.weights}
        if best is None:
            with pytest.raises(pne.Infeasible):
                pne.partition(case.points, centers, case.constraint, **options)
            continue
        result = pne.partition(case.points, centers, case.constraint, **options)
        clusters = case.clusters_of(result.labels)
        assert case.allows(clusters)
        assert [result.cost, result.lower_bound, price(clusters)] == pytest.approx([best] * 3)
        solved += 1
    assert solved >= 10


@pytest.mark.parametrize("kind", KINDS[1:])
def test_feasibility_and_audit_agree_with_brute_force(kind):
    for seed in range(120):
        case = random_case(kind, "means", seed)
        n = len(case.points)
        if next(case.labellings(fill=True), None):
            case.constraint.check(n, case.k)
        else:
            with pytest.raises(pne.Infeasible):
                case.constraint.check(n, case.k)
        if case.needs is None and case.prior is None:
            labels = np.random.default_rng(seed).integers(case.k, size=n)
            assert case.allows(case.clusters_of(labels)) != bool(
                case.constraint.audit(labels, case.k)
            )


def most_diverse_clusters(counts, l):
    """Brute force over colour counts: the most non-empty l-diverse clusters, or -inf."""
    best = {(0,) * len(counts): 0}
    shapes = list(itertools.product(*(range(count + 1) for count in counts)))
    valid = [shape for shape in shapes[1:] if max(shape) * l <= sum(shape)]
    for total in shapes[1:]:
        rests = (tuple(a - b for a, b in zip(total, shape, strict=True)) for shape in valid)
        best[total] = max((best.get(rest, -np.inf) + 1 for rest in rests), default=-np.inf)
    return best[tuple(counts)]


@given(st.lists(st.integers(1, 8), min_size=2, max_size=3), st.integers(101, 300))
def test_fractional_diversity_allows_exactly_as_many_clusters_as_exist(counts, hundredths):
    l = Fraction(hundredths, 100)
    pieces = Quotas(sum(counts), max(counts), l).pieces
    assert len(pieces) == max(most_diverse_clusters(counts, l), 0)


def solved_by_highs(costs, *, lower=0, upper=np.inf, colors=None, l=None, cap=np.inf):
    """The textbook integer program, with one 0/1 variable per point and cluster."""
    n, k = costs.shape
    sizes = sparse.kron(np.ones((1, n)), sparse.eye(k))
    rows = [
        LinearConstraint(sparse.kron(sparse.eye(n), np.ones((1, k))), 1, 1),
        LinearConstraint(sizes, lower, upper),
    ]
    for color in [] if colors is None else np.unique(colors):
        counts = sparse.kron((colors == color)[None] * 1.0, sparse.eye(k))
        rows.append(
            LinearConstraint(counts * l - sizes, ub=0) if l else LinearConstraint(counts, ub=cap)
        )
    options = {"mip_rel_gap": 0}
    return milp(
        costs.ravel(), constraints=rows, integrality=1, bounds=Bounds(0, 1), options=options
    ).fun


def scene(seed, n, k):
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(n, 2)).round(1 if seed % 2 else 9)
    return rng, points, rng.normal(size=(k, 2))


@given(st.integers(0, 10_000), st.integers(2, 9), st.sampled_from(OBJECTIVES))
def test_size_bounds_match_a_linear_program(seed, k, objective):
    rng, points, centers = scene(seed, 200, k)
    sizes = rng.multinomial(200, rng.dirichlet(np.ones(k)))
    lower, upper = np.maximum(sizes - rng.integers(8, size=k), 0), sizes + rng.integers(8, size=k)
    result = pne.partition(points, centers, pne.Sizes(lower, upper), objective=objective)
    best = solved_by_highs(cost_matrix(points, centers, objective), lower=lower, upper=upper)
    assert result.cost == pytest.approx(best, rel=1e-9)


@pytest.mark.parametrize("bounds", [(2000, 2000), (1500, 20_000), (0, 2300), (1800, 2100)])
def test_prices_certify_a_large_assignment(bounds):
    _, points, centers = scene(1, 20_000, 10)
    result = pne.partition(points, centers, pne.Sizes(*bounds))
    costs, sizes = cost_matrix(points, centers, "means"), np.bincount(result.labels)
    assert bounds[0] <= sizes.min() <= sizes.max() <= bounds[1]
    dual = (costs - result.prices).min(axis=1).sum()
    dual += result.prices @ np.where(result.prices > 0, *bounds)
    assert costs[np.arange(20_000), result.labels].sum() == pytest.approx(dual, rel=1e-11)


@pytest.mark.parametrize("l", [1.3, 1.5, 2, 2.25])
@pytest.mark.parametrize("seed", range(4))
def test_diversity_matches_the_textbook_integer_program(seed, l):
    rng, points, centers = scene(seed, 60, 3)
    colors = np.argsort(np.argsort(points[:, 0] + rng.normal(size=60) / 2)) // 22
    result = pne.partition(points, centers, pne.Diversity(colors, l))
    best = solved_by_highs(cost_matrix(points, centers, "means"), colors=colors, l=l)
    assert result.cost == result.lower_bound == pytest.approx(best, rel=1e-9)


@given(st.integers(0, 10_000), st.integers(10, 18))
def test_distinct_colors_match_a_linear_program(seed, l):
    rng, points, centers = scene(seed, 90, 5)
    points, centers = (points.round(), centers.round()) if seed % 3 else (points, centers)
    colors = rng.permutation(150)[:90] // 5
    result = pne.partition(points, centers, pne.DistinctColors(colors, l))
    best = solved_by_highs(cost_matrix(points, centers, "means"), lower=l, colors=colors, cap=1)
    assert result.cost == pytest.approx(best, rel=1e-9)


@pytest.mark.parametrize(("lower", "upper"), [(16, 90), (0, 20), (17, 19)])
def test_size_bounds_listed_with_chromatic_match_a_linear_program(lower, upper):
    rng, points, centers = scene(0, 90, 5)
    centers[0] += 5  # So far off that only a bound sends rows there.
    colors = rng.permutation(90) // 2
    result = pne.partition(points, centers, [pne.Chromatic(colors), pne.Sizes(lower, upper)])
    costs = cost_matrix(points, centers, "means")
    best = solved_by_highs(costs, lower=lower, upper=upper, colors=colors, cap=1)
    assert result.cost == pytest.approx(best, rel=1e-9)


def test_diversity_that_is_cut_short_keeps_its_lower_bound_below_the_optimum(monkeypatch):
    monkeypatch.setattr(diversity, "EXACT_ARCS", 0)
    monkeypatch.setattr(quota_search, "_MOST_FLOWS", 1)
    rng, points, centers = scene(0, 60, 3)
    colors = np.argsort(np.argsort(points[:, 0] + rng.normal(size=60) / 2)) // 22
    result = pne.partition(points, centers, pne.Diversity(colors, 2))
    best = solved_by_highs(cost_matrix(points, centers, "means"), colors=colors, l=2)
    assert result.lower_bound <= best * (1 + 1e-9) < result.cost


def test_large_diversity_is_feasible_with_a_close_lower_bound():
    rng, points, centers = scene(0, 12_000, 5)
    colors = np.digitize(points[:, 0] + rng.normal(size=12_000) / 2, [-0.8, 0, 0.8])
    result = pne.partition(points, centers, pne.Diversity(colors, 2.5))
    for cluster in range(5):
        counts = np.bincount(colors[result.labels == cluster], minlength=1)
        assert counts.max() * 2.5 <= counts.sum()
    assert result.cost * 0.99 < result.lower_bound <= result.cost


def test_diversity_names_its_witness_and_a_fix_that_works():
    colors = ["Sales"] * 86 + list(range(514))
    with pytest.raises(
        pne.Infeasible, match=r"'Sales' is 86 of 600 points, so l can be at most 6\.97"
    ) as caught:
        pne.Diversity(colors, 7).check(600, 1)
    assert caught.value.rows == tuple(range(86))
    pne.Diversity(colors, caught.value.fix["l"]).check(600, 1)
    pne.Diversity(colors, 600 / 86).check(600, 1)


@pytest.mark.parametrize(
    ("make", "value", "name"),
    [
        (pne.Gather, 5, "r"),
        (pne.Capacity, 2, "r"),
        (pne.FaultTolerant, 4, "l"),
        (lambda l: pne.Diversity(["a", "a", "a", "b", "b", "c", "c", "d", "d", "e"], l), 3.2, "l"),
        (lambda l: pne.DistinctColors(range(10), l), 4, "l"),
    ],
)
def test_the_suggested_fix_is_feasible(make, value, name):
    with pytest.raises(pne.Infeasible) as caught:
        make(value).check(10, 3)
    make(caught.value.fix[name]).check(10, 3)


def test_audits_say_who_and_by_how_much():
    labels = np.array([0, 0, 0, 1])
    (crowded,) = pne.Capacity(2).audit(labels, 2)
    assert (crowded.cluster, crowded.amount, crowded.rows) == (0, 1, (0, 1, 2))
    (twins,) = pne.Chromatic(["a", "b", "a", "a"]).audit(labels, 2)
    assert (twins.amount, twins.rows) == (1, (0, 2))
    (stray,) = pne.SemiSupervised(["x", "x", "y", "y"], 0.5).audit(labels, 2)
    assert stray.rows == (2,)
    (split,) = pne.Uncertain(["p", "q", "q", "q"]).audit(labels, 2)
    assert (split.amount, split.rows) == (1, (1, 2, 3))
    (exposed,) = pne.FaultTolerant([1, 2, 2, 1]).audit([[0, -1], [0, 0], [0, 1], [1, -1]], 2)
    assert exposed.rows == (1,)


def test_fault_tolerant_labels_are_nearest_first_and_padded():
    result = pne.partition([[0], [9]], [[5], [1], [8]], pne.FaultTolerant([3, 1]))
    assert result.labels.tolist() == [[1, 0, 2], [2, -1, -1]]


def test_every_mark_of_unlabelled_means_the_same():
    _, points, centers = scene(0, 6, 2)
    costs = {
        pne.partition(points, centers, pne.SemiSupervised([0, gap, 1, gap, 1, 0], 0.2)).cost
        for gap in (None, -1, float("nan"))
    }
    assert len(costs) == 1


def test_a_weightless_point_goes_to_its_nearest_centre():
    assert pne.partition([[0], [9]], [[0], [9]], weights=[1, 0]).labels.tolist() == [0, 1]
