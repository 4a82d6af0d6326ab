"""The three lemmas' inequalities, and the geometric median that the third relies on."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

import pne
from pne.geometry.flats import weaker_grid
from pne.geometry.median import cluster_medians, geometric_median


@st.composite
def parts(draw):
    """Parts of very unequal size and reach, some on top of each other, in any dimension."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    d = draw(st.sampled_from([1, 2, 3, 40]))
    sizes = draw(st.lists(st.sampled_from([1, 2, 30, 700]), min_size=1, max_size=4))
    spread = draw(st.sampled_from([0, 0.01, 1]))
    return rng, [
        rng.normal(size=d) * draw(st.sampled_from([0, 1, 100]))
        + spread * rng.normal(size=(size, d))
        for size in sizes
    ]


@given(parts(), st.sampled_from([1, 0.5, 0.25, 0.1]), st.sampled_from([0, 0.1, 5]))
def test_simplex_lemmas_one_and_two(drawn, epsilon, blur):
    rng, pieces = drawn
    whole = np.vstack(pieces)
    delta = math.sqrt(whole.var(axis=0).sum())
    offsets = rng.normal(size=(len(pieces), whole.shape[1]))
    offsets *= blur / np.linalg.norm(offsets, axis=1, keepdims=True)
    grid = pne.simplex_grid([piece.mean(axis=0) for piece in pieces] + offsets, epsilon)
    error = np.linalg.norm(grid - whole.mean(axis=0), axis=1).min()
    assert error <= math.sqrt(epsilon) * delta + blur + 1e-9


def mean_distances(points, candidates):
    return cdist(candidates, points).mean(axis=1)


@pytest.mark.parametrize("d", [2, 3, 40])
@pytest.mark.parametrize(("epsilon", "spread"), [(0.02, 0.0), (0.02, 0.003), (0.04, 0.001)])
def test_the_weaker_grid_meets_a_bound_that_no_data_point_meets(d, epsilon, spread):
    # A corner of a regular triangle costs 15% more than its middle, which is beyond the bound.
    rng = np.random.default_rng(d)
    plane = np.linalg.qr(rng.normal(size=(d, 2)))[0].T
    corners = np.array([[0, 0], [1, 0], [0.5, 0.866]]) @ plane + rng.normal(size=d)
    pieces = [corner + spread * rng.normal(size=(33, d)) / math.sqrt(d) for corner in corners]
    strays = corners[0] + 0.5 * rng.normal(size=(int(99 * epsilon), d)) / math.sqrt(d) - plane[0]
    whole = np.vstack([*pieces, strays])
    medians = np.array([geometric_median(piece) for piece in pieces])
    reach = max(cdist(piece, [median]).max() for piece, median in zip(pieces, medians, strict=True))
    optimum = minimize(lambda at: mean_distances(whole, [at])[0], whole.mean(axis=0)).fun
    bound = (1 + 9 / 4 * epsilon) * optimum + (1 + epsilon) * reach
    assert mean_distances(whole, np.vstack([whole, medians])).min() > bound
    assert mean_distances(whole, weaker_grid(medians, reach, epsilon, thinning=60)).min() <= bound


def test_the_weaker_grid_is_as_fine_as_the_proof_needs_and_thinning_only_drops_points():
    medians, reach, epsilon = np.array([[0.0], [10.0]]), 0.5, 0.1
    grid = weaker_grid(medians, reach, epsilon)
    # The proof's grid lengths: within a type-1 ball, and within a type-2 ball.
    near, between = np.linspace(-0.5, 0.5, 999), np.linspace(-5, 15, 999)
    fine = epsilon * reach / math.sqrt(2)
    coarse = (1 - epsilon) * epsilon * (10 + reach) / (6 * 2 * math.sqrt(2))
    assert cdist(near[:, None], grid).min(axis=1).max() <= fine / 2
    assert cdist(between[:, None], grid).min(axis=1).max() <= coarse / 2
    thinned = weaker_grid(medians, reach, epsilon, thinning=7)
    assert len(grid) / 8 < len(thinned) < len(grid) / 6
    assert cdist(thinned, grid).min(axis=1).max() < 1e-12


def test_the_grid_is_small_and_independent_of_dimension():
    assert pne.simplex_grid(np.eye(3), 0.25).shape == (91, 3)
    assert pne.simplex_grid(np.eye(3, 500), 0.25).shape == (91, 500)


@pytest.mark.parametrize("epsilon", [0, -1, 2, float("nan"), 1e-9])
def test_an_unusable_epsilon_is_refused(epsilon):
    with pytest.raises(pne.InvalidInput, match="epsilon"):
        pne.simplex_grid(np.eye(3), epsilon)


@given(st.integers(0, 10_000), st.integers(1, 4), st.integers(1, 12))
def test_no_optimiser_improves_on_the_geometric_median(seed, d, n):
    rng = np.random.default_rng(seed)
    points, weights = rng.normal(size=(n, d)).round(seed % 3), rng.uniform(0.1, 3, n)

    def cost(center):
        return weights @ np.linalg.norm(points - center, axis=1)

    median = geometric_median(points, weights)
    rivals = [minimize(cost, median, method="Nelder-Mead").fun, *map(cost, points)]
    assert cost(median) <= min(rivals) * (1 + 1e-6) + 1e-12


def test_the_papers_counter_example_lands_on_the_obtuse_corner():
    corners = np.array([[0, 0], [1, 0.3], [-1, 0.3]])
    assert np.array_equal(geometric_median(np.repeat(corners, 3, axis=0)), [0, 0])


def test_the_iteration_leaves_a_data_point_that_is_not_the_median():
    square = np.array([[0.0, 0], [0, 2], [2, 0], [2, 2]])
    found = cluster_medians(square, np.ones(4), np.zeros((4, 1), int), square[:1], 200)
    assert np.allclose(found, [[1, 1]])
