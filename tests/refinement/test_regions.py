"""Refining a few of many clusters at a time."""

import numpy as np
import pytest

import pne
from pne.core.instance import Instance
from pne.refinement.descent import State
from pne.refinement.regions import improve_regions
from tests.oracles import cost_matrix


def test_regions_gain_without_moving_a_fixed_centre():
    # An answer gets its fixed centres put back at the end, which would hide such a move.
    rng = np.random.default_rng(0)
    points = rng.normal(size=(500, 2))
    depots = np.array([[2.0, 2], [-2, 2], [2, -2], [-2, -2], [0, 3], [3, 0]])
    instance = Instance.of(
        points, 16, pne.Gather(15), "means", None, fill=True, shift=False, fixed_centers=depots
    )
    start = State.at(instance, np.vstack([depots, points[:10]]))
    state = improve_regions(start, 200, (0, 1), rng)
    assert np.array_equal(state.centers[:6], depots)
    paid = cost_matrix(points, state.centers, "means")[np.arange(500), state.split.labels]
    assert state.cost == pytest.approx(paid.sum())
    assert state.cost < start.cost
