"""Data on which a uniform sample or a blind local search gives answers far too costly."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.cluster import KMeans

import pne
from pne.constraints.samples import Importance, representatives
from tests.oracles import OBJECTIVES, one_cluster_cost


def blobs_and_their_cost(sizes, objective):
    rng = np.random.default_rng(len(sizes))
    places = np.column_stack(np.divmod(rng.permutation(36), 6))
    blobs = [
        12 * place + rng.normal(size=(size, 2)) for place, size in zip(places, sizes, strict=False)
    ]
    cost = sum(one_cluster_cost(blob, np.ones(len(blob)), objective) for blob in blobs)
    return rng.permutation(np.vstack(blobs)), cost


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize(
    ("sizes", "below", "above"),
    [
        (np.arange(10, 130, 10), 0, 0),
        (np.arange(10, 130, 10), 1000, 1),
        (np.arange(1000, 1100, 10), 0, 0),
        (np.arange(10, 160, 5), 1, 1000),
        (np.geomspace(4, 1500, 14).astype(int), 0, 0),
    ],
    ids=["exact", "caps", "nearly equal", "30 floors", "4 to 1,500"],
)
def test_bounds_per_cluster_find_the_blobs_that_they_describe(sizes, below, above, objective):
    points, planted = blobs_and_their_cost(sizes, objective)
    bounds = pne.Sizes(np.maximum(sizes - below, 0), sizes + above)
    solution = pne.solve(points, len(sizes), bounds, objective=objective, effort="quick")
    assert solution.cost <= planted * (1 + 1e-6)


@pytest.mark.parametrize("seed", [1, 2])
def test_bounds_taken_from_a_clustering_of_heavy_tails_find_one_as_good(seed):
    points = np.random.default_rng(seed).lognormal(0, 2, (1500, 2))
    theirs = KMeans(25, n_init=10, random_state=0).fit(points)
    sizes = np.bincount(theirs.labels_)
    assert pne.solve(points, 25, pne.Sizes(sizes, sizes)).cost <= 1.005 * theirs.inertia_


@pytest.mark.parametrize("skew", ["tails", "weights", "weightless"])
def test_skewed_data_is_clustered_as_well_as_by_scikit_learn(skew):
    rng = np.random.default_rng(1)
    points, weights = rng.lognormal(0, 2, (50_000, 2)), None
    if skew != "tails":
        points = np.log(points)
        weights = rng.lognormal(0, 2.5, 50_000) if skew == "weights" else rng.random(50_000) < 0.03
    theirs = KMeans(20, n_init=10, random_state=0).fit(points, sample_weight=weights).inertia_
    assert pne.solve(points, 20, weights=weights).cost <= 1.005 * theirs


def test_heavy_tails_are_clustered_well_from_every_seed():
    points = np.random.default_rng(2).lognormal(0, 2, (12_000, 2))
    theirs = KMeans(20, n_init=10, random_state=0).fit(points).inertia_
    assert max(pne.solve(points, 20, seed=seed).cost for seed in range(3)) <= 1.005 * theirs


@pytest.mark.parametrize(
    "make",
    [
        lambda n: pne.Gather(5),
        lambda n: pne.Capacity(n // 2),
        lambda n: pne.Diversity(np.arange(n) % 3, 1.2),
        lambda n: pne.Chromatic(np.arange(n) // 2),
        lambda n: pne.DistinctColors(np.arange(n) // 2, 3),
        lambda n: pne.FaultTolerant(1 + np.arange(n) % 2),
        lambda n: pne.SemiSupervised(np.arange(n) % 4 - 1, 0.99),
        lambda n: pne.Uncertain(np.arange(n) // 2),
    ],
    ids=lambda make: type(make(6)).__name__,
)
def test_a_sampled_search_of_heavy_tails_matches_a_search_on_all_rows(make):
    points = np.random.default_rng(2).lognormal(0, 2, (6000, 2))
    lean = {"guesses": 1, "beam": 1, "radii": 2, "subsets": 2, "refine_calls": 500}
    sampled, whole = (
        pne.solve(points, 7, make(6000), effort=pne.Budget(refine_rows=rows, **lean)).cost
        for rows in (700, None)
    )
    assert sampled <= 1.005 * whole


@pytest.mark.parametrize("seed", range(3))
def test_medians_find_tiny_far_clusters_beside_large_ones(seed):
    rng = np.random.default_rng(seed)
    places = [*(12 * np.eye(6)[:, :5]), *(400 * rng.normal(size=(4, 5)))]
    sizes = [1500] * 6 + [2, 3, 5, 8]
    points = np.repeat(places, sizes, axis=0) + rng.normal(size=(sum(sizes), 5))
    solution = pne.solve(points, 10, objective="median", effort="quick", seed=seed)
    assert sorted(solution.sizes) == sorted(sizes)


@given(st.integers(0, 10_000), st.integers(5, 200))
def test_representatives_keep_each_cells_totals_and_every_dominant_row(seed, size):
    rng = np.random.default_rng(seed)
    cells, weights = rng.integers(4, size=500), rng.lognormal(size=500)
    weights[seed % 500 :] = 1e-60
    costs = weights * rng.lognormal(0, 3, 500) * rng.integers(2, size=500)
    drawn = representatives(Importance(costs, cells), weights, size, rng)
    assert len(drawn.rows) <= size + 5
    assert np.array_equal(drawn.rows[drawn.owners[drawn.rows]], drawn.rows)
    assert np.allclose(
        np.bincount(cells[drawn.rows], drawn.totals(weights)), np.bincount(cells, weights)
    )
    assert set(np.flatnonzero(costs > 2 * costs.sum() / size)) <= set(drawn.rows)
