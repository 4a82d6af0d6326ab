"""The arithmetic of l-diversity.

A cluster with quota u holds at most u points of a colour and at least ceil(l * u) in all. Quotas
admit an assignment exactly when they add up to the commonest colour's count or more, and their
floors add up to n or less.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from pne.arrays import Ints, ceil_divide

# l is read as the nearest fraction with this denominator at most, which keeps floors in int64.
_MOST_DENOMINATOR = 100_000
# More than any number of rows, so a larger l would change nothing.
_MOST_L = 1e7
# Gives every cluster a share to deal by, even if none wants more.
_LEAST_SHARE = 1e-9


@dataclass(frozen=True, eq=False)
class Quotas:
    """The quotas open to n points, of which `commonest` share a colour."""

    n: int
    commonest: int
    l: Fraction

    def floors(self, quotas: Ints) -> Ints:
        """Return the least cluster size for each quota."""
        return ceil_divide(quotas * self.l.numerator, self.l.denominator)

    def allowed(self, quotas: Ints) -> np.ndarray:
        """Whether each row of quotas admits an assignment."""
        enough = quotas.sum(axis=-1) >= self.commonest
        return np.asarray(enough & (self.floors(quotas).sum(axis=-1) <= self.n))

    @cached_property
    def pieces(self) -> Ints:
        """The quotas of a finest clustering: no feasible one has more clusters. Empty if none.

        A cluster is a lattice point (quota, size) in the cone size >= l * quota. The longest way
        to write (commonest, n) as a sum of such points uses the two neighbours, among the best
        upper approximations of l, whose slopes enclose n / commonest.
        """
        n, commonest = self.n, self.commonest
        if self.l * commonest > n:
            return np.zeros(0, dtype=np.int64)
        quotas = np.arange(1, commonest + 1)
        sizes = self.floors(quotas)
        lean = int(np.argmax(sizes * commonest <= n * quotas))
        if lean == 0:
            return np.ones(n // int(sizes[0]), dtype=np.int64)
        rich = int(np.argmin(sizes[:lean] / quotas[:lean]))
        counts = [
            n * quotas[lean] - commonest * sizes[lean],
            commonest * sizes[rich] - n * quotas[rich],
        ]
        return np.repeat([quotas[rich], quotas[lean]], counts)

    def near(self, wanted: np.ndarray, least: int) -> Ints:
        """Return allowed quotas of `least` or more that are close to `wanted`."""
        rounded = np.maximum(wanted.astype(np.int64), least)
        if self.allowed(rounded):
            return rounded
        # Deal the pieces out in proportion; merging pieces never needs more points.
        k = len(wanted)
        quotas = self.pieces[:k] if least else np.zeros(k, dtype=np.int64)
        spare = self.pieces[k:] if least else self.pieces
        running = np.concatenate([[0], np.cumsum(spare)])
        shares = np.cumsum(np.maximum(wanted - quotas, 0) + _LEAST_SHARE)
        cuts = np.searchsorted(running, shares / shares[-1] * running[-1] - 0.5)
        dealt: Ints = quotas + np.diff(running[cuts], prepend=0)
        return dealt


def as_fraction(l: float) -> Fraction:
    """Return the ratio that a float stands for, so that 600 / 86 is met by 86 of 600."""
    nearest = Fraction(min(l, _MOST_L)).limit_denominator(_MOST_DENOMINATOR)
    least_above_one = 1 + Fraction(1, _MOST_DENOMINATOR)
    return max(nearest, least_above_one)


def largest_l(n: int, commonest: int, k: int) -> float | None:
    """Return the largest l above 1, to a few decimals, that allows k non-empty clusters."""
    for unit in (100, _MOST_DENOMINATOR):  # Two decimals, or five if two cannot get above 1.
        low = unit
        high = n * unit // commonest
        while low < high:
            middle = (low + high + 1) // 2
            if len(Quotas(n, commonest, Fraction(middle, unit)).pieces) >= k:
                low = middle
            else:
                high = middle - 1
        if low > unit:
            return low / unit
    return None
