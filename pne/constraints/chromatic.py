"""Chromatic clustering: points of one colour go to different clusters."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from pne.arrays import Floats, Ints, ceil_divide
from pne.constraints.base import Violation, check_length
from pne.constraints.categories import Categories
from pne.constraints.combinable import Combinable
from pne.constraints.mixed.draft import Draft
from pne.constraints.partitioner import Context, Partitioner, Precision, Split
from pne.constraints.row_groups import RowGroups, cluster_text
from pne.constraints.samples import Importance, whole_groups
from pne.errors import Infeasible
from pne.interrupts import checkpoint, stop_flag
from pne.kernels.matching import match_within_sizes


class MatchingPartitioner(Partitioner):
    """Partition as a matching per colour, with every cluster then brought within its sizes."""

    def __init__(self, context: Context, colors: Categories, floor: int, cap: int) -> None:
        super().__init__(context)
        self.colors = colors
        self.floor = floor
        self.cap = min(cap, self.n)
        self.lower = np.full(self.k, max(floor, context.least_size))
        self.upper = np.full(self.k, self.cap)

    def assign(
        self, costs: Floats, hint: Any = None, precision: Precision = Precision.EXACT
    ) -> Split:
        colors = self.colors
        prices = np.zeros(self.k) if hint is None else hint.copy()
        if self.cap == self.n:  # With no cap, a negative price would mean nothing.
            prices -= prices.min()
        by_color = costs.take(colors.order, axis=0)
        matched = np.zeros(self.n, dtype=np.int64)
        match_within_sizes(
            by_color, colors.starts, self.lower, self.upper, prices, matched, stop_flag()
        )
        checkpoint()
        labels = colors.unsorted(matched)
        return Split(labels, self.total(costs, labels), hint=prices)

    def within(self, rows: Ints, clusters: Ints, split: Split) -> tuple[Partitioner, Any]:
        context = self.context.within(rows, clusters)
        return MatchingPartitioner(context, self.colors.on(rows), self.floor, self.cap), None

    def sample(self, size: int, rng: np.random.Generator) -> tuple[Ints, Partitioner]:
        rows = self.colors.sample_whole(size, 1, rng)
        floor = self.floor * len(rows) // self.n
        cap = ceil_divide(self.cap * len(rows), self.n)
        return rows, MatchingPartitioner(self.context.on(rows), self.colors.on(rows), floor, cap)

    def weighted_sample(
        self, importance: Importance, size: int, rng: np.random.Generator
    ) -> tuple[Ints, Partitioner] | None:
        # The matching counts each row once, whatever it stands for.
        if self.floor > 1 or self.cap < self.n:
            return None
        rows, factors = whole_groups(importance, self.weights, self.colors.codes, size, rng)
        context = self.context.on(rows, factors)
        return rows, MatchingPartitioner(context, self.colors.on(rows), floor=0, cap=self.n)


class Chromatic(Combinable):
    """No cluster holds two points of one colour. Colours are any hashable values."""

    def __init__(self, colors: Iterable[Hashable]) -> None:
        self._colors = Categories.of(colors, "colors")

    def __repr__(self) -> str:
        return f"Chromatic({self._colors})"

    def _check_colors(self, context: Context | Draft) -> None:
        colors = self._colors
        check_length("colors", len(colors), context.n)
        commonest = int(colors.counts.argmax())
        if (count := int(colors.counts[commonest])) > context.k:
            raise Infeasible(
                f"{colors.names[commonest]!r} has {count:,} points that need a cluster each, "
                f"but k is {context.k}. Use k = {count} or more.",
                {"k": count},
                colors.rows_of(commonest).tolist(),
            )

    def _bind(self, context: Context) -> Partitioner:
        self._check_colors(context)
        return MatchingPartitioner(context, self._colors, floor=0, cap=context.n)

    def _write(self, draft: Draft) -> None:
        self._check_colors(draft)
        draft.apart.append(RowGroups(self._colors.order, self._colors.starts))

    def _cluster_counts(self, n: int) -> tuple[int, float]:
        return int(self._colors.counts.max()), np.inf

    def _audit(self, labels: Ints, k: int) -> list[Violation]:
        colors = self._colors
        check_length("colors", len(colors), len(labels))
        return [
            Violation(
                f"{cluster_text(cluster)} has {count:,} points of {colors.names[color]!r}; "
                "1 is allowed.",
                count - 1,
                colors.rows_in(color, labels, cluster),
                cluster,
            )
            for color, cluster, count in np.column_stack(colors.gates(labels, k)).tolist()
            if count > 1
        ]
