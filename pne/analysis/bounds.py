"""Which bounds bind, and what loosening each would save at the answer's centres."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pne.analysis.comparison import Comparison, Side
from pne.arrays import Floats, Ints
from pne.constraints.combination import only_sizes
from pne.constraints.partitioner import Precision, Split
from pne.constraints.sizes import assign_within
from pne.core.instance import Instance
from pne.data.problem import Problem
from pne.data.rules.registry import changed
from pne.data.rules.rule import Rule
from pne.interrupts import Progress, watched
from pne.kernels.distances import labelled_total

_ROUNDING = 1e-12


class Seat(NamedTuple):
    """A cluster's bounds. A saving is None where that bound does not bind."""

    cluster: int
    size: int
    price: float
    saved_by_higher_maximum: float | None
    saved_by_lower_minimum: float | None


class Slack(NamedTuple):
    """One bound, loosened by a step in all clusters. Unless `proven`, it may save more."""

    rule: Rule
    looser: str
    saved: float
    proven: bool


def size_limits(problem: Problem) -> tuple[Ints, Ints]:
    """Return the least and greatest size that the rules allow each cluster."""
    lower, upper = np.ones(problem.k), np.full(problem.k, len(problem.points))
    for least, most in (rule.size_limits() for rule in problem.rules):
        lower = lower if least is None else np.maximum(lower, least)
        upper = upper if most is None else np.minimum(upper, most)
    return lower.astype(np.int64), upper.astype(np.int64)


def has_prices(problem: Problem) -> bool:
    """Whether the rules only bound sizes, so that one price a cluster explains the answer."""
    return bool(problem.rules) and only_sizes(problem.constraint)


def dual_prices(comparison: Comparison, progress: Progress | None = None) -> Floats:
    """Return the prices under which every point prefers its own cluster."""
    instance = comparison.problem.instance(progress)
    prices = instance.partition(comparison.constrained.centers).prices
    assert prices is not None
    return prices


def _saving(side: Side, cost: float) -> float:
    saved = side.cost - cost
    return saved if saved > _ROUNDING * side.cost else 0.0


def seats(comparison: Comparison, progress: Progress | None = None) -> list[Seat]:
    """Loosen each binding bound by one point, and solve Partition again."""
    problem, side = comparison.problem, comparison.constrained
    instance = problem.instance(progress)
    costs = instance.costs(side.centers)
    prices = dual_prices(comparison, progress)
    lower, upper = size_limits(problem)

    def saving(less: np.ndarray | int, more: np.ndarray | int) -> float:
        labels, _ = assign_within(costs, lower - less, upper + more, prices)
        return _saving(side, labelled_total(costs, labels))

    found = []
    sizes = side.sizes
    for cluster, one in enumerate(np.eye(problem.k, dtype=np.int64)):
        instance.meter.report(cluster / problem.k, f"Cluster {cluster}")
        size = int(sizes[cluster])
        higher = saving(0, one) if size == upper[cluster] else None
        lesser = saving(one, 0) if size == lower[cluster] else None
        found.append(Seat(cluster, size, float(prices[cluster]), higher, lesser))
    return found


def _cheapest_from(instance: Instance, side: Side) -> Split:
    """Run Partition so that it does no worse than the side's own labels, which it allows."""
    rough = instance.partition(side.centers)
    hint = instance.partitioner.hint_for(rough._replace(labels=side.first))
    return instance.partition(side.centers, hint, Precision.FINAL)


def slacks(comparison: Comparison, progress: Progress | None = None) -> list[Slack]:
    """Loosen each bound of each rule in turn, and solve Partition again."""
    problem, side = comparison.problem, comparison.constrained
    trials = [(rule, change) for rule in problem.rules for change in rule.loosened()]

    def task(report: Progress) -> list[Slack]:
        found = []
        for done, (rule, change) in enumerate(trials):
            report(done / len(trials), f"Bound {done + 1} of {len(trials)}")
            looser = replace(rule, choice=changed(rule.choice, **change))
            rules = [looser if each is rule else each for each in problem.rules]
            split = _cheapest_from(problem.bound([each.constraint for each in rules]), side)
            found.append(Slack(rule, looser.words, _saving(side, split.cost), not split.gap))
        return found

    return watched(task, progress)
