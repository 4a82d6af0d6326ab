"""Size bounds: which ones bind, their prices, and what one more seat would save."""

from typing import NamedTuple

import numpy as np

from pne.analysis.comparison import Comparison
from pne.arrays import Floats
from pne.constraints.sizes import assign_within
from pne.data.problem import Problem
from pne.interrupts import Progress
from pne.kernels.distances import labelled_total

SIZE_KINDS = ("gather", "capacity", "sizes")


class Seat(NamedTuple):
    """A cluster's bounds. A saving is None where that bound does not bind."""

    cluster: int
    size: int
    price: float
    saved_by_higher_maximum: float | None
    saved_by_lower_minimum: float | None


def size_limits(problem: Problem) -> tuple[int, int]:
    """Return the least and greatest cluster size that the problem allows."""
    n, rule = len(problem.points), problem.constraint
    lower = getattr(rule, "l", 1) if problem.kind == "distinct" else getattr(rule, "lower", 1)
    return max(lower, 1), min(getattr(rule, "upper", None) or n, n)


def dual_prices(comparison: Comparison, progress: Progress | None = None) -> Floats:
    """Return the prices under which every point prefers its own cluster."""
    instance = comparison.problem.instance(progress)
    prices = instance.partition(comparison.constrained.centers).prices
    assert prices is not None
    return prices


def seats(comparison: Comparison, progress: Progress | None = None) -> list[Seat]:
    """Loosen each binding bound by one point, and solve Partition again."""
    problem, side = comparison.problem, comparison.constrained
    instance = problem.instance(progress)
    costs = instance.costs(side.centers)
    prices = dual_prices(comparison, progress)
    lower, upper = (np.full(problem.k, limit) for limit in size_limits(problem))

    def saving(less: np.ndarray | int, more: np.ndarray | int) -> float:
        labels, _ = assign_within(costs, lower - less, upper + more, prices)
        saved = side.cost - labelled_total(costs, labels)
        return saved if saved > 1e-12 * side.cost else 0.0

    found = []
    sizes = side.sizes
    for cluster, one in enumerate(np.eye(problem.k, dtype=np.int64)):
        instance.meter.report(cluster / problem.k, f"Cluster {cluster}")
        size = int(sizes[cluster])
        higher = saving(0, one) if size == upper[cluster] else None
        lesser = saving(one, 0) if size == lower[cluster] else None
        found.append(Seat(cluster, size, float(prices[cluster]), higher, lesser))
    return found
