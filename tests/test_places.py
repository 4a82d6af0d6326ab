"""Places are clustered in kilometres, checked against the haversine formula."""

import warnings
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pne


def haversine(one, other):
    (north, east), (other_north, other_east) = (
        np.moveaxis(np.radians(each), -1, 0) for each in (one, other)
    )
    across = np.cos(north) * np.cos(other_north) * np.sin((other_east - east) / 2) ** 2
    return 2 * 6371.0088 * np.arcsin(np.sqrt(np.sin((other_north - north) / 2) ** 2 + across))


def world(n, seed=0):
    rng = np.random.default_rng(seed)
    return np.column_stack(
        [np.degrees(np.arcsin(rng.uniform(-1, 1, n) ** 3)), rng.uniform(-180, 180, n)]
    )


def test_london_to_new_york_is_its_published_distance():
    places = pne.Places([51.4700, 40.6413], [-0.4543, -73.7781])  # Heathrow and JFK.
    assert places.distances(*places.points) == pytest.approx(5540, abs=2)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.floats(-90, 90), st.floats(-180, 180), st.floats(0.01, 60), st.integers(0, 99))
def test_the_stated_distortion_holds_anywhere(north, east, span, seed):
    offsets = np.random.default_rng(seed).uniform(-span, span, (25, 2))
    degrees = np.column_stack(
        [np.clip(north + offsets[:, 0] / 2, -90, 90), (east + offsets[:, 1] + 180) % 360 - 180]
    )
    places = pne.Places(*degrees.T)
    ground = haversine(degrees[:, None], degrees)
    assert places.distances(places.points[:, None], places.points) == pytest.approx(
        ground, abs=1e-3
    )
    assert haversine(places.to_degrees(places.points), degrees).max() < 1e-5
    if not places.on_sphere:
        flat = np.linalg.norm(places.points[:, None] - places.points, axis=2)
        assert places.distortion <= 0.03
        assert (np.abs(flat - ground) <= places.distortion * ground + 1e-6).all()


def test_north_is_up_and_east_is_right_across_the_date_line():
    origin, north, east = pne.Places([-17, -16, -17], [179.5, 179.5, -179.5]).points
    assert north - origin == pytest.approx([0, 111.2], abs=0.5)
    assert east - origin == pytest.approx([106.3, 0], abs=0.5)


def test_a_ring_around_the_pole_has_its_centre_there():
    places = pne.Places([89] * 4, [0, 90, 180, 270])
    assert not places.on_sphere
    assert places.to_degrees(pne.solve(places, 1).centers)[0, 0] == pytest.approx(90)


def test_longitudes_come_back_in_the_range_that_they_were_given_in():
    for east in (350, -10):
        places = pne.Places([10, 11], [east, east])
        assert places.to_degrees(places.points)[:, 1].tolist() == [east, east]


def test_a_far_fixed_centre_counts_in_the_fit():
    assert not pne.Places([50, 51], [4, 5]).on_sphere
    assert pne.Places([50, 51], [4, 5], including=[[-34, 151]]).on_sphere


@pytest.mark.parametrize(
    ("n", "k", "rule", "options"),
    [
        (300, 4, None, {}),
        (300, 4, None, {"refine": False}),
        (300, 4, None, {"objective": "median"}),
        (300, 5, pne.Sizes(60, 60), {}),
        (300, 3, pne.Sizes([20, 80, 200], [20, 80, 200]), {}),
        (300, 60, pne.Gather(5), {"effort": "quick"}),
        (120, 4, pne.Load(np.arange(120) % 7, upper=95), {"effort": "quick"}),
        (30_000, 3, None, {"effort": "quick"}),
    ],
)
def test_on_the_sphere_centres_are_on_the_surface_at_every_step(n, k, rule, options):
    places = pne.Places(*world(n).T)
    solution = pne.solve(places, k, rule, **options)
    for centers in (solution.centers, *(step.centers for step in solution.trace.steps)):
        assert np.linalg.norm(centers, axis=1) == pytest.approx(np.full(k, 6371.0088))
    if rule is None:
        ground = haversine(world(n)[:, None], places.to_degrees(solution.centers))
        assert np.array_equal(solution.labels, ground.argmin(axis=1))


@pytest.mark.parametrize("seed", range(4))
def test_on_the_sphere_the_cost_is_the_least_of_all_labellings(seed):
    places = pne.Places(*world(9, seed).T)
    radius = 6371.0088

    def cost(labels):
        sums = [np.linalg.norm(places.points[np.equal(labels, j)].sum(axis=0)) for j in (0, 1)]
        return 2 * 9 * radius**2 - 2 * radius * sum(sums)

    least = min(map(cost, product((0, 1), repeat=9)))
    assert pne.solve(places, 2).cost == pytest.approx(least)


@pytest.mark.parametrize(
    ("latitude", "longitude", "words"),
    [
        ([-122, -118], [37, 34], "swapped"),
        ([10, 20], [400, 30], "longitude in row 0 is 400"),
        ([10, np.nan], [1, 2], "row 1"),
        ([10, 20], [1], "shapes"),
    ],
)
def test_what_is_not_on_earth_is_refused(latitude, longitude, words):
    with pytest.raises(pne.InvalidInput, match=words):
        pne.Places(latitude, longitude)


def test_centres_in_degrees_are_not_silently_taken_as_kilometres():
    places = pne.Places([52.0, 52.5, 53.0], [4.0, 5.0, 6.0])
    with pytest.warns(UserWarning, match=r"from_degrees\(fixed_centers\)"):
        pne.solve(places, 2, fixed_centers=[[52.4, 4.9]])
    with pytest.raises(pne.InvalidInput, match=r"from_degrees\(centers\)"):
        pne.partition(pne.Places(*world(30).T), [[52.4, 4.9]])
    with warnings.catch_warnings(action="error"):
        pne.partition(places, places.from_degrees([[52.4, 4.9]]))
