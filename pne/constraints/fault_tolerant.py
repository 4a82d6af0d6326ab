"""Fault tolerance: each point pays for its l nearest centres."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pne.arrays import Floats, Ints, label_table
from pne.constraints.base import BuiltIn, Violation, as_labels, check_length
from pne.constraints.partitioner import (
    Context,
    Partitioner,
    Precision,
    Split,
    fill_empty,
    random_rows,
)
from pne.constraints.row_groups import row_name
from pne.constraints.samples import Importance, representatives
from pne.errors import Infeasible
from pne.validation import as_count, as_counts


class FaultTolerantPartitioner(Partitioner):
    """Partition by sorting: the paper's matching of l identical copies picks the l nearest."""

    def __init__(self, context: Context, needs: Ints, width: int) -> None:
        super().__init__(context)
        self.needs, self.width = needs, width
        self.padding = np.arange(width) >= needs[:, None]

    def assign(
        self, costs: Floats, hint: Any = None, precision: Precision = Precision.EXACT
    ) -> Split:
        labels = np.argsort(costs, axis=1, kind="stable")[:, : self.width].copy()
        labels[self.padding] = -1
        if self.fill:
            fill_empty(costs, labels)
        return Split(labels[:, 0].copy(), self.total(costs, labels), backups=labels[:, 1:])

    def total(self, costs: Floats, labels: Ints) -> float:
        table = label_table(labels)
        return float(np.take_along_axis(costs, table, axis=1).sum(where=table >= 0))

    def sample(self, size: int, rng: np.random.Generator) -> tuple[Ints, Partitioner]:
        rows = random_rows(self.n, size, rng)
        return rows, FaultTolerantPartitioner(self.context.on(rows), self.needs[rows], self.width)

    def weighted_sample(
        self, importance: Importance, size: int, rng: np.random.Generator
    ) -> tuple[Ints, Partitioner]:
        drawn = representatives(importance, self.weights, size, rng)
        context = self.context.standing_for(drawn)
        return drawn.rows, FaultTolerantPartitioner(context, self.needs[drawn.rows], self.width)


class FaultTolerant(BuiltIn):
    """Each point pays for its l nearest centres; l is one number, or one per point.

    Labels are (n, max l): nearest first, padded with -1.
    """

    def __init__(self, l: int | Sequence[int]) -> None:
        self.l = as_counts(l, "l", 1)

    def __repr__(self) -> str:
        return f"FaultTolerant({self.l if isinstance(self.l, int) else '<one l per point>'})"

    def _needs(self, n: int) -> Ints:
        if isinstance(self.l, tuple):
            check_length("l", len(self.l), n)
        return np.broadcast_to(np.array(self.l), n)

    def _bind(self, context: Context) -> Partitioner:
        needs = self._needs(context.n)
        k, most = context.k, int(needs.max())
        if most <= k:
            return FaultTolerantPartitioner(context, needs, most)
        rest = f"needs {most} different centres, but k is {k}."
        advice = f"Use l = {k} or less, or k = {most} or more."
        if isinstance(self.l, int):
            raise Infeasible(f"Each point {rest} {advice}", {"l": k})
        rows = np.flatnonzero(needs > k).tolist()
        neediest = row_name.get()(int(needs.argmax()))
        raise Infeasible(f"Row {neediest} {rest} {advice}", {"k": most}, rows)

    def audit(self, labels: ArrayLike, k: int) -> list[Violation]:
        """Return the rows that have fewer different centres than they need."""
        return self._audit(as_labels(labels, as_count(k, "k", 1), padded=True), k)

    def _audit(self, labels: Ints, k: int) -> list[Violation]:
        needs = self._needs(len(labels))
        # In sorted order, each rise is one more distinct centre, and the padding makes none.
        rises = np.diff(np.sort(labels, axis=1), axis=1, prepend=-1) > 0
        have = rises.sum(axis=1)
        shortfalls = np.column_stack([needs, have])[have < needs]
        found = []
        for need, has in np.unique(shortfalls, axis=0).tolist():
            rows = tuple(np.flatnonzero((needs == need) & (have == has)).tolist())
            message = f"{len(rows):,} points have {has} of the {need} centres that they need."
            if len(rows) == 1:
                message = f"1 point has {has} of the {need} centres that it needs."
            found.append(Violation(message, len(rows) * (need - has), rows))
        return found
