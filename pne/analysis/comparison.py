"""The constrained clustering beside its two baselines."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pne.arrays import Bools, Floats, Ints, label_table
from pne.constraints.base import Violation
from pne.data.problem import Problem, Run
from pne.interrupts import Progress
from pne.refinement.descent import State
from pne.refinement.search import finish
from pne.solver import solve

_TIE = 1 + 1e-12


def geometric_cost(costs: Floats, labels: Ints) -> float:
    """Return what the points pay at their centres, with no rule's penalty."""
    table = label_table(labels)
    return float(np.take_along_axis(costs, table, axis=1).sum(where=table >= 0))


@dataclass(frozen=True, eq=False)
class Side:
    """One clustering of a problem's points.

    Attributes:
        labels: As `Solution.labels`; `first` has one per point.
        cost: The geometric cost alone, so that all sides are on one scale.
    """

    name: str
    labels: Ints
    centers: Floats
    cost: float
    violations: Sequence[Violation]

    @classmethod
    def of(
        cls, name: str, problem: Problem, costs: Floats, labels: Ints, centers: Floats
    ) -> "Side":
        """Price and audit a labelling."""
        found = problem.constraint.audit(labels, len(centers)) if problem.constraint else []
        return cls(name, labels, centers, geometric_cost(costs, labels), found)

    @property
    def first(self) -> Ints:
        """Each point's cluster; under fault tolerance, its nearest."""
        return label_table(self.labels)[:, 0]

    @property
    def sizes(self) -> Ints:
        """How many points each cluster serves."""
        return np.bincount(self.labels[self.labels >= 0], minlength=len(self.centers))

    def price_over(self, baseline: "Side") -> float | None:
        """Return how much more this costs, in percent; None if the baseline costs nothing."""
        if baseline.cost > 0:
            return 100 * (self.cost / baseline.cost - 1)
        return None if self.cost > 0 else 0.0


@dataclass(frozen=True, eq=False)
class Comparison:
    """The answer, and the nearest-centre assignment under the same centres.

    Attributes:
        extra: What each point pays above its nearest centre.
    """

    problem: Problem
    constrained: Side
    nearest: Side
    extra: Floats

    @property
    def displaced(self) -> Bools:
        """The points that are not at their nearest centre."""
        displaced: Bools = self.constrained.first != self.nearest.labels
        return displaced


def compare(run: Run) -> Comparison:
    """Compare with nearest-centre assignment: l = 1, and a node's locations free to split."""
    problem, centers = run.problem, run.solution.centers
    costs = problem.instance().costs(centers)
    constrained = Side.of("Constrained", problem, costs, run.solution.labels, centers)
    paid, least = costs[np.arange(len(costs)), constrained.first], costs.min(axis=1)
    # A point that is as near to its own centre as to any other has not been displaced.
    labels = np.where(paid <= least * _TIE, constrained.first, costs.argmin(axis=1))
    nearest = Side.of("Nearest centre (Voronoi)", problem, costs, labels, centers)
    return Comparison(problem, constrained, nearest, paid - least)


def agreeing_order(answer: Side, labels: Ints, k: int) -> Ints:
    """Return the k clusters of `labels` in the order that agrees most with the answer's."""
    from scipy.optimize import linear_sum_assignment

    overlap = np.bincount(answer.first * k + labels, minlength=max(k, len(answer.centers)) * k)
    order: Ints = linear_sum_assignment(overlap.reshape(-1, k), maximize=True)[1]
    return order


def free_side(comparison: Comparison, labels: Ints, centers: Floats) -> Side:
    """Return a clustering made with no constraint, numbered to agree with the answer."""
    problem = comparison.problem
    order = agreeing_order(comparison.constrained, labels, problem.k)
    costs = problem.instance().costs(centers[order])
    return Side.of("Unconstrained", problem, costs, np.argsort(order)[labels], centers[order])


def unconstrained(comparison: Comparison, progress: Progress | None = None) -> Side:
    """Cluster with no constraint and centres of its own, numbered to agree with the answer."""
    problem = comparison.problem
    free = problem.instance(progress).unconstrained()
    found = solve(
        problem.points,
        problem.k,
        objective=problem.objective,
        weights=free.partitioner.weights,
        progress=progress,
    )
    # Descending from the answer too keeps this baseline below the nearest-centre one.
    local = finish(State.at(free, comparison.constrained.centers))
    if found.cost < local.cost:
        return free_side(comparison, found.labels, found.centers)
    return free_side(comparison, local.split.labels, local.centers)
