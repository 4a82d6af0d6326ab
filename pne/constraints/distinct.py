"""The distinct-colours variant of l-diversity."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from pne.arrays import Floats, Ints
from pne.constraints.base import Violation
from pne.constraints.categories import Categories
from pne.constraints.chromatic import Chromatic
from pne.constraints.rule import Context, Precision, Rule, Split
from pne.constraints.sizes import Gather
from pne.errors import Infeasible
from pne.kernels.matching import match_with_floors
from pne.validation import as_count


class DistinctRule(Rule):
    """Partition as a matching per colour, repaired by shortest paths between clusters."""

    def __init__(self, context: Context, colors: Categories, l: int) -> None:
        super().__init__(context)
        self.colors, self.l = colors, l
        self.lower = np.full(self.k, l)

    def assign(
        self, costs: Floats, hint: Any = None, precision: Precision = Precision.EXACT
    ) -> Split:
        colors, matched = self.colors, np.zeros(self.n, dtype=np.int64)
        prices = np.zeros(self.k) if hint is None else hint - hint.min()
        match_with_floors(costs.take(colors.order, 0), colors.starts, self.lower, prices, matched)
        labels = colors.unsorted(matched)
        return Split(labels, self.total(costs, labels), hint=prices)

    def sample(self, size: int, rng: np.random.Generator) -> tuple[Ints, Rule]:
        rows = self.colors.sample_whole(size, 1, rng)
        l = max(1, self.l * len(rows) // self.n)
        return rows, DistinctRule(self.context.on(rows), self.colors.on(rows), l)


class DistinctColors(Chromatic):
    """Every cluster has at least l points, all of different colours."""

    def __init__(self, colors: Iterable[Hashable], l: int) -> None:
        super().__init__(colors)
        self.l = as_count(l, "l", 1)

    def __repr__(self) -> str:
        return f"DistinctColors({self._colors}, l={self.l})"

    def _bind(self, context: Context) -> Rule:
        # Dealing the rows out in order of colour shows that these two conditions are enough.
        self._check_colors(context)
        n, k = context.n, context.k
        if k * self.l > n:
            name, value = ("l", n // k) if k <= n else ("k", n)
            raise Infeasible(
                f"{k} clusters of at least {self.l} need {k * self.l} points, but there are {n}, "
                f"so {name} can be at most {value}.",
                {name: value},
            )
        return DistinctRule(context, self._colors, self.l)

    def _audit(self, labels: Ints, k: int) -> list[Violation]:
        return super()._audit(labels, k) + Gather(self.l).audit(labels, k)
