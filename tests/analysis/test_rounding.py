"""What rounding leaves of zero is written as 0, and nothing else is."""

import numpy as np
import pytest

from pne.analysis.comparison import Side, compare
from pne.analysis.effects import cost_text, mean_distance
from tests.runs import uploaded

TOWNS = "latitude,longitude\n48.85,2.35\n45.76,4.84\n43.3,5.37\n"
CAPITALS = "latitude,longitude\n48.85,2.35\n-33.87,151.21\n40.71,-74.01\n"


@pytest.mark.parametrize("text", [TOWNS, CAPITALS, "x,y\n1000.1,0.7\n0.3,5.1\n-77.7,0.1\n"])
@pytest.mark.parametrize("objective", ["means", "median"])
def test_a_centre_one_rounding_from_its_point_is_at_no_distance(text, objective):
    problem = uploaded(text, k=3, objective=objective)[2].problem
    centers = np.nextafter(problem.points, np.inf)
    side = Side.of("Rounded", problem, np.arange(3), centers)
    raw = problem.paid(centers, side.labels).sum()
    assert raw > 0
    assert (side.cost, mean_distance(problem, side), cost_text(problem, raw)) == (0, 0, "0")


def test_tiny_data_keeps_its_tiny_distances():
    run = uploaded("x\n1e-20\n3e-20\n50e-20\n52e-20\n")[2]
    answer = compare(run).constrained
    assert mean_distance(run.problem, answer) == pytest.approx(1e-20, rel=1e-9, abs=0)
    assert cost_text(run.problem, answer.cost) == "4e-40"
