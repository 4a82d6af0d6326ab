"""The three lemmas' inequalities, and the geometric median that the third relies on."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

import pne
from pne.geometry.flats import weaker_grid
from pne.geometry.median import cluster_medians, geometric_median


@st.composite
def parts(draw, most_parts=4):
    """Parts of very unequal size and reach, some on top of each other, in any dimension."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    d = draw(st.sampled_from([1, 2, 3, 40]))
    sizes = draw(st.lists(st.sampled_from([1, 2, 30, 700]), min_size=1, max_size=most_parts))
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


@given(parts(most_parts=2), st.sampled_from([0.05, 0.19]))
def test_weaker_simplex_lemma(drawn, epsilon):
    check_weaker_lemma(*drawn, epsilon)


@pytest.mark.parametrize("sizes", [(5, 5, 5), (20, 1, 1)])
def test_weaker_simplex_lemma_on_a_plane(sizes):
    rng = np.random.default_rng(0)
    pieces = [5 * rng.normal(size=3) + rng.normal(size=(size, 3)) for size in sizes]
    check_weaker_lemma(rng, pieces, 0.19)


def check_weaker_lemma(rng, pieces, epsilon):
    medians = np.array([geometric_median(piece) for piece in pieces])
    reach = max(np.linalg.norm(p - m, axis=1).max() for p, m in zip(pieces, medians, strict=True))
    covered = np.vstack(pieces)
    strays = 30 + rng.normal(size=(int(epsilon * len(covered)), covered.shape[1]))
    whole = np.vstack([covered, strays])
    best = geometric_median(whole)
    grid = weaker_grid(medians, reach, epsilon)
    nearby = grid[np.argsort(np.linalg.norm(grid - best, axis=1))[:20]]
    found = np.linalg.norm(whole[:, None] - nearby, axis=2).mean(axis=0).min()
    optimum = np.linalg.norm(whole - best, axis=1).mean()
    assert found <= (1 + 9 / 4 * epsilon) * optimum + (1 + epsilon) * reach + 1e-9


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
