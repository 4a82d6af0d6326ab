"""Constrained k-means and k-median clustering by Peeling-and-Enclosing."""

from pne.constraints.base import Constraint, Violation
from pne.constraints.chromatic import Chromatic
from pne.constraints.distinct import DistinctColors
from pne.constraints.diversity import Diversity
from pne.constraints.fault_tolerant import FaultTolerant
from pne.constraints.semi_supervised import SemiSupervised
from pne.constraints.sizes import Capacity, Gather, Sizes
from pne.constraints.uncertain import Uncertain
from pne.errors import Infeasible, InvalidInput
from pne.geometry.simplex import simplex_grid
from pne.peeling.budget import Budget
from pne.solution import Assignment, Solution
from pne.solver import partition, solve

__version__ = "0.1.0"

__all__ = [
    "Assignment",
    "Budget",
    "Capacity",
    "Chromatic",
    "Constraint",
    "DistinctColors",
    "Diversity",
    "FaultTolerant",
    "Gather",
    "Infeasible",
    "InvalidInput",
    "SemiSupervised",
    "Sizes",
    "Solution",
    "Uncertain",
    "Violation",
    "partition",
    "simplex_grid",
    "solve",
]
