"""Why is this point in that cluster? Force it elsewhere, solve Partition again, and see."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pne.analysis.comparison import Comparison
from pne.arrays import Ints, label_table
from pne.constraints.partitioner import Precision, Split
from pne.constraints.pinned import Pinned
from pne.data.problem import Problem
from pne.errors import Infeasible, Undecided
from pne.interrupts import Progress, watched

# Among equally cheap answers, this share of a typical cost picks the one that moves least.
_INERTIA = 1e-9
# Where all costs are equal, any fine above zero decides.
_LEAST_FINE = 1e-200


@dataclass(frozen=True, eq=False)
class Forced:
    """The cheapest assignment, at the same centres, that keeps some points pinned.

    Attributes:
        moves: (row, from, to) for every label that changes, pinned rows first.
        proven: Whether the labels are shown to be the cheapest, or the obstacle to be real.
        obstacle: Why no assignment keeps the pins, if none does.
        gap: How much less other labels that keep them could cost.
    """

    labels: Ints
    added_cost: float
    moves: list[tuple[int, int, int]]
    proven: bool
    obstacle: str | None = None
    gap: float = 0.0


class Obstacle(NamedTuple):
    """A rule in words, and how a move would break it."""

    rule: str
    breach: str


def _with_pins(labels: Ints, pins: Mapping[int, int]) -> Ints:
    moved = labels.copy()
    label_table(moved)[list(pins), 0] = list(pins.values())
    return moved


def obstacles(problem: Problem, labels: Ints, pins: Mapping[int, int]) -> list[Obstacle]:
    """Return each rule that breaks if the pinned points move and nobody else does."""
    moved = _with_pins(labels, pins)
    found = [
        Obstacle(rule.words, max(broken, key=lambda each: len(pins.keys() & each.rows)).message)
        for rule, broken in problem.audit(moved, problem.k).items()
        if broken and not rule.priced
    ]
    empty = np.setdiff1d(np.arange(problem.k), moved)
    if len(empty) and not found:
        found.append(
            Obstacle("Every cluster is used", f"Cluster {problem.numbered(empty[0])} is empty.")
        )
    return found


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


def _steered(comparison: Comparison, pins: Mapping[int, int], progress: Progress | None) -> Split:
    """Run the rule's own Partition, with a fine on a pinned row's other clusters."""
    problem = comparison.problem
    priced = any(rule.priced for rule in problem.rules)
    instance = problem.instance(progress)
    if priced:
        instance = problem.bound(problem.constraints, fill=False)
    steered = instance.costs(comparison.constrained.centers)
    if not priced:
        steered[np.arange(len(steered)), comparison.constrained.first] -= _INERTIA * np.median(
            steered
        )
    fine = max(2 * float(np.ptp(steered, axis=1).sum()), _LEAST_FINE)
    for row, cluster in pins.items():
        others = np.arange(problem.k) != cluster
        steered[row, others] += fine
        if priced:  # Such a rule may scale distances down to almost nothing.
            steered[row, others] *= 1e100
    return instance.assign(steered, None, Precision.EXACT)


def _forced(comparison: Comparison, pins: Mapping[int, int], report: Progress) -> Forced:
    problem, answer = comparison.problem, comparison.constrained
    report(0.0, "Moving the pinned points")
    partitioner = problem.instance().partitioner
    if not problem.is_mixed:
        split = _steered(comparison, pins, report)
    else:  # Its search is heuristic, so only a pin of its own can prove a move impossible.
        try:
            pinned = problem.bound([*problem.constraints, Pinned(pins)])
        except Infeasible as error:
            return Forced(answer.labels, np.inf, [], True, error.cause)
        except Undecided:
            return Forced(answer.labels, np.inf, [], False, "The rules are very tight.")
        split = pinned.partition(answer.centers, None, Precision.EXACT)
    labels = split.public_labels
    if not all(cluster in labels[row : row + 1] for row, cluster in pins.items()):
        found = obstacles(problem, answer.labels, pins)
        why = found[0].breach if found else "The other points cannot make up for them."
        return Forced(answer.labels, np.inf, [], not split.gap, why)
    costs = problem.geometry.costs(answer.centers)
    added = partitioner.total(costs, labels) - partitioner.total(costs, answer.labels)
    moves = _chain(answer.labels, labels, pins)
    return Forced(labels, added, moves, not split.gap, gap=min(split.gap, split.cost))


def force(
    comparison: Comparison, pins: Mapping[int, int], progress: Progress | None = None
) -> Forced:
    """Pin rows to clusters. Of a row's several centres, a pin decides one."""
    return watched(lambda report: _forced(comparison, pins, report), progress)
