"""Why is this point in that cluster? Force it elsewhere, solve Partition again, and see."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from pne.analysis.comparison import Comparison
from pne.arrays import Ints, label_table
from pne.constraints.partitioner import Precision
from pne.data.problem import Problem
from pne.interrupts import Progress

# Among equally cheap answers, this share of a typical cost picks the one that moves least.
_INERTIA = 1e-9


@dataclass(frozen=True, eq=False)
class Forced:
    """The cheapest assignment, at the same centres, that keeps some points pinned.

    Attributes:
        moves: (row, from, to) for every label that changes, pinned rows first.
        proven: False only for l-diversity beyond its exact size.
        obstacle: Why no assignment keeps the pins, if none does.
    """

    labels: Ints
    added_cost: float
    moves: list[tuple[int, int, int]]
    proven: bool
    obstacle: str | None = None


def _with_pins(labels: Ints, pins: Mapping[int, int]) -> Ints:
    moved = labels.copy()
    label_table(moved)[list(pins), 0] = list(pins.values())
    return moved


def _breach(problem: Problem, labels: Ints, pins: Mapping[int, int]) -> str | None:
    """Return what goes wrong if the pinned points move and nobody else does."""
    moved = _with_pins(labels, pins)
    found = problem.constraint.audit(moved, problem.k) if problem.constraint else []
    if found:
        return max(found, key=lambda violation: len(pins.keys() & violation.rows)).message
    empty = np.setdiff1d(np.arange(problem.k), moved)
    return f"Cluster {empty[0]} is empty." if len(empty) else None


def _chain(before: Ints, after: Ints, pins: Mapping[int, int]) -> list[tuple[int, int, int]]:
    """List the changes so that each one leaves the cluster that the last one entered."""
    old, new = label_table(before), label_table(after)
    waiting = [
        (row, left, joined)
        for row in np.flatnonzero((np.sort(old) != np.sort(new)).any(axis=1)).tolist()
        for left, joined in zip(
            np.setdiff1d(old[row], new[row]).tolist(),
            np.setdiff1d(new[row], old[row]).tolist(),
            strict=True,
        )
    ]
    moves = [move for move in waiting if move[0] in pins]
    waiting = [move for move in waiting if move[0] not in pins]
    while waiting and moves and len(moves) < 200:
        follows = next((move for move in waiting if move[1] == moves[-1][2]), waiting[0])
        waiting.remove(follows)
        moves.append(follows)
    return moves + waiting


def force(
    comparison: Comparison, pins: Mapping[int, int], progress: Progress | None = None
) -> Forced:
    """Pin rows to clusters. Under fault tolerance a pin makes the centre one of the row's l."""
    problem, labels = comparison.problem, comparison.constrained.labels
    # These two rules tie no point to another, and price rather than forbid.
    priced = problem.kind in ("semi-supervised", "fault-tolerant")
    instance = problem.instance(progress, fill=not priced)
    instance.meter.report(0.0, "Moving the pinned points")
    costs = instance.costs(comparison.constrained.centers)
    steered = costs.copy()
    if not priced:
        steered[np.arange(len(costs)), comparison.constrained.first] -= _INERTIA * np.median(costs)
    fine = 2 * float(np.ptp(steered, axis=1).sum()) or 1.0
    for row, cluster in pins.items():
        others = np.arange(problem.k) != cluster
        if priced:
            steered[row, others] = (steered[row, others] + fine) * 1e100
        else:
            steered[row, others] += fine
    split = instance.assign(steered, None, Precision.EXACT)
    if not all(cluster in split.public_labels[row : row + 1] for row, cluster in pins.items()):
        why = _breach(problem, labels, pins) or "The other points cannot make up for them."
        return Forced(labels, np.inf, [], not split.gap, why)
    added = instance.partitioner.total(costs, split.public_labels) - instance.partitioner.total(
        costs, labels
    )
    return Forced(
        split.public_labels, added, _chain(labels, split.public_labels, pins), not split.gap
    )


def reason(comparison: Comparison, row: int) -> str:
    """Say why a point is where it is."""
    problem, side = comparison.problem, comparison.constrained
    home, nearest = int(side.first[row]), int(comparison.nearest.labels[row])
    if side.labels.ndim == 2:
        served = ", ".join(str(label) for label in side.labels[row] if label >= 0)
        return f"It is served by its nearest centres: {served}."
    if home == nearest:
        return f"It is in cluster {home}, whose centre is its nearest."
    opening = f"It is in cluster {home}, though centre {nearest} is nearer."
    if problem.kind == "semi-supervised" and problem.groups and problem.groups.codes[row] >= 0:
        name = problem.groups.names[problem.groups.codes[row]]
        return f"{opening} It is labelled {name!r}, and leaving that class's cluster costs more."
    breach = _breach(problem, side.labels, {row: nearest})
    return f"{opening} If it alone moved there: {breach}" if breach else opening
