"""Bounds on each cluster's total of some amount, such as kilograms or hours."""

import math

import numpy as np
from numpy.typing import ArrayLike

from pne.arrays import Floats, Ints
from pne.constraints.base import Violation, check_length
from pne.constraints.combinable import Combinable
from pne.constraints.mixed.draft import Dial, Draft
from pne.constraints.row_groups import cluster_text
from pne.errors import Infeasible, InvalidInput
from pne.validation import as_floats

# A total may miss its bound by this share, so that 0.1 + 0.2 fits in 0.3.
_ROUNDING = 1e-9


def _as_bound(value: ArrayLike, name: str) -> float | tuple[float, ...]:
    try:
        given = np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError):
        given = np.array(np.nan)
    finite = name == "upper" or np.isfinite(given).all()
    if isinstance(value, str | bool) or given.ndim > 1 or not ((given >= 0).all() and finite):
        raise InvalidInput(f"{name} must be a number from 0, or one per cluster, not {value!r}.")
    return tuple(given.tolist()) if given.ndim else float(given)


def _text(bound: float | tuple[float, ...]) -> str:
    return "<one per cluster>" if isinstance(bound, tuple) else f"{bound:.10g}"


class Load(Combinable):
    """Each cluster's total of `amounts` is at least `lower` and at most `upper`.

    Each bound is one number, or one per cluster. The amounts do not weight the cost.
    """

    def __init__(
        self, amounts: ArrayLike, lower: ArrayLike = 0, upper: ArrayLike | None = None
    ) -> None:
        self.amounts = as_floats(amounts, "amounts").copy()
        if self.amounts.ndim != 1:
            raise InvalidInput(
                f"amounts has shape {self.amounts.shape}. Give one number per row, and a Load "
                "of its own to each kind of amount."
            )
        if (self.amounts < 0).any():
            row = int(np.argmax(self.amounts < 0))
            raise InvalidInput(f"amounts has {self.amounts[row]:g} in row {row}; use 0 or more.")
        self.lower = _as_bound(0 if lower is None else lower, "lower")
        self.upper = None if upper is None else _as_bound(upper, "upper")

    def __repr__(self) -> str:
        lower = f", lower={_text(self.lower)}" if self.lower else ""
        upper = "" if self.upper is None else f", upper={_text(self.upper)}"
        return f"Load(<{len(self.amounts):,} amounts>{lower}{upper})"

    def _per_cluster(self, n: int, k: int) -> tuple[Floats, Floats]:
        check_length("amounts", len(self.amounts), n)
        for name, bound in (("lower", self.lower), ("upper", self.upper)):
            if isinstance(bound, tuple) and len(bound) != k:
                raise InvalidInput(
                    f"{name} has {len(bound)} values, but k is {k}. Give one number, or {k}."
                )
        upper = np.inf if self.upper is None else self.upper
        return np.zeros(k) + self.lower, np.zeros(k) + upper

    def _cluster_counts(self, n: int) -> tuple[int, float]:
        for bound in (self.lower, self.upper):
            if isinstance(bound, tuple):
                return len(bound), len(bound)
        assert not isinstance(self.lower, tuple)
        assert not isinstance(self.upper, tuple)
        total = float(self.amounts.sum())
        fewest = math.ceil(min(total / self.upper * (1 - _ROUNDING), n)) if self.upper else 1
        most = math.floor(min(total / self.lower * (1 + _ROUNDING), n)) if self.lower else np.inf
        return max(fewest, 1), most

    def _caps_clusters(self) -> bool:
        return self.upper is not None and self.upper != np.inf

    def _dials(self, n: int) -> list[Dial]:
        total, whole = float(self.amounts.sum()), not (self.amounts % 1).any()

        def step(bound: float) -> float:
            # Four digits of the bound are as many as anyone will type.
            size = max(bound, float(self.amounts.max())) or 1.0
            return 1.0 if whole else float(10.0 ** (math.floor(math.log10(size)) - 3))

        def capped(upper: float) -> "Load":
            return Load(self.amounts, self.lower, upper)

        def floored(lower: float) -> "Load":
            return Load(self.amounts, lower, self.upper)

        dials = []
        if isinstance(self.upper, float) and self.upper < total:
            dials.append(Dial("upper", self.upper, total, step(self.upper), capped))
        if isinstance(self.lower, float) and self.lower > 0:
            dials.append(Dial("lower", self.lower, 0, step(self.lower), floored))
        return dials

    def _write(self, draft: Draft) -> None:
        lower, upper = self._per_cluster(draft.n, draft.k)
        total = float(self.amounts.sum())
        # Half of the allowance, so that the search's own rounding stays within the audit's.
        floors, caps = lower * (1 - _ROUNDING / 2), upper * (1 + _ROUNDING / 2)
        if total < 2**52 and not (self.amounts % 1).any():
            floors, caps = np.ceil(floors), np.floor(caps)
        if (lower > upper).any():
            cluster = int(np.argmax(lower > upper))
            raise Infeasible(
                f"The least load, {lower[cluster]:.10g}, is above the greatest, "
                f"{upper[cluster]:.10g}."
            )
        if total > upper.sum() * (1 + _ROUNDING):
            raise Infeasible(
                f"The amounts add up to {total:.10g}, but with k = {draft.k} there is room for "
                f"only {upper.sum():.10g}."
            )
        if total < lower.sum() * (1 - _ROUNDING):
            raise Infeasible(
                f"The amounts add up to {total:.10g}, but k = {draft.k} needs at least "
                f"{lower.sum():.10g}."
            )
        draft.bound(self.amounts, floors, caps, "in load")

    def _audit(self, labels: Ints, k: int) -> list[Violation]:
        lower, upper = self._per_cluster(len(labels), k)
        found = []
        for cluster, total in enumerate(np.bincount(labels, self.amounts, k).tolist()):
            short = total < lower[cluster] * (1 - _ROUNDING)
            if not short and total <= upper[cluster] * (1 + _ROUNDING):
                continue
            bound = lower[cluster] if short else upper[cluster]
            side = "below its minimum" if short else "above its maximum"
            rows = np.flatnonzero(labels == cluster)
            # The fewest rows that could make up the difference.
            movable = self.amounts[labels != cluster] if short else self.amounts[rows]
            count = np.searchsorted(np.cumsum(np.sort(movable)[::-1]), abs(total - bound)) + 1
            message = (
                f"{cluster_text(cluster)} has a load of {total:,.10g}, "
                f"{abs(total - bound):,.10g} {side} of {bound:,.10g}."
            )
            found.append(Violation(message, int(count), tuple(rows.tolist()), cluster))
        return found
