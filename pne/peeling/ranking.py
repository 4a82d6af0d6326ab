"""Scoring a candidate centre: complete the prefix with the bound's centres, and run Partition."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pne.arrays import Floats
from pne.constraints.rule import Precision
from pne.geometry.objectives import MEANS
from pne.peeling.instance import Instance


@dataclass(frozen=True, eq=False)
class Prefix:
    """A full tuple, in which the clusters `taken` have peeled centres and the rest stand-ins."""

    centers: Floats
    taken: tuple[int, ...] = ()
    hint: Any = None

    @property
    def earlier(self) -> Floats:
        """The peeled centres, in the order they were found."""
        return self.centers[list(self.taken)]


class Ranker:
    """Scores candidates for one prefix. Each replaces the nearest stand-in."""

    def __init__(self, instance: Instance, prefix: Prefix) -> None:
        self.instance, self.open = instance, np.setdiff1d(np.arange(instance.k), prefix.taken)
        # The stand-ins are recentred once per level. Left where the bound put them, they reward
        # candidates for making up for them. They only rank: no stand-in reaches a leaf.
        split = instance.partition(prefix.centers, prefix.hint, Precision.CLOSE)
        centers = prefix.centers.copy()
        centers[self.open] = instance.recenter_on(split, centers)[self.open]
        self.prefix, self.costs = Prefix(centers, prefix.taken), instance.costs(centers)
        self.hint = instance.assign(self.costs, split.hint).hint
        self.known: dict[bytes, float] = {}

    def _slots(self, candidates: Floats) -> list[int]:
        nearest = MEANS.costs(candidates, self.prefix.centers[self.open]).argmin(axis=1)
        return self.open[nearest].tolist()  # type: ignore[no-any-return]

    def scores(self, candidates: Floats) -> Floats:
        """Return the completed tuple's cost for each candidate, scaled to all rows."""
        keys = [candidate.tobytes() for candidate in candidates]
        columns = self.instance.costs(candidates).T
        for key, slot, column in zip(keys, self._slots(candidates), columns, strict=True):
            if key not in self.known:
                costs = self.costs.copy()
                costs[:, slot] = column
                self.known[key] = self.instance.assign(costs, self.hint).cost * self.instance.scale
        return np.array([self.known[key] for key in keys])

    def extended(self, center: Floats) -> Prefix:
        """Return the prefix with one more centre."""
        slot, centers = self._slots(center[None])[0], self.prefix.centers.copy()
        centers[slot] = center
        return Prefix(centers, (*self.prefix.taken, slot), self.hint)
