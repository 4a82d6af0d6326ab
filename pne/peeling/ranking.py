"""Scoring a candidate centre: complete the prefix with the bound's centres, and run Partition."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pne.arrays import Floats
from pne.constraints.partitioner import Precision
from pne.core.instance import Instance
from pne.geometry.objectives import MEANS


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
        self.instance = instance
        self.open = np.setdiff1d(np.arange(instance.k), prefix.taken)
        # The stand-ins are recentred once per level. Left where the bound put them, they reward
        # candidates for making up for them. They only rank: no stand-in reaches a leaf.
        split = instance.partition(prefix.centers, prefix.hint, Precision.CLOSE)
        centers = prefix.centers.copy()
        centers[self.open] = instance.recenter_on(split, centers)[self.open]
        self.prefix = Prefix(centers, prefix.taken)
        self.costs = instance.costs(centers)
        self.split = instance.assign(self.costs, split.hint)
        self.hint = self.split.hint
        self.known: dict[bytes, float] = {}

    def _slots(self, candidates: Floats) -> list[int]:
        nearest = MEANS.costs(candidates, self.prefix.centers[self.open]).argmin(axis=1)
        slots: list[int] = self.open[nearest].tolist()
        return slots

    def _score(self, candidate: Floats, slot: int, column: Floats) -> float:
        key = candidate.tobytes()
        if key not in self.known:
            costs = self.costs.copy()
            costs[:, slot] = column
            self.known[key] = self.instance.assign(costs, self.hint).cost * self.instance.scale
        return self.known[key]

    def scores(self, candidates: Floats) -> Floats:
        """Return the completed tuple's cost for each candidate, scaled to all rows."""
        columns = self.instance.costs(candidates).T
        return np.array(list(map(self._score, candidates, self._slots(candidates), columns)))

    def _least_scores(self, slots: list[int], columns: Floats) -> Floats:
        """Bound each score from below: the present prices stay a feasible dual solution."""
        prices = self.split.prices
        if prices is None or self.instance.k == 1:
            return np.full(len(slots), -np.inf)
        priced = self.costs - prices
        least, runner_up = np.partition(priced, 1, axis=1)[:, :2].T
        elsewhere = np.where(priced.T[slots] == least, runner_up, least)
        rises = np.minimum(elsewhere, columns - prices[slots, None]) - least
        bounds: Floats = (self.split.cost + rises.sum(axis=1)) * self.instance.scale
        return bounds

    def best(self, candidates: Floats, count: int) -> list[int]:
        """Return the positions of the `count` best candidates that differ in score, best first."""
        slots = self._slots(candidates)
        columns = self.instance.costs(candidates).T
        bounds = self._least_scores(slots, columns)
        found: dict[float, int] = {}
        for index in np.argsort(bounds, kind="stable").tolist():
            if len(found) >= count and bounds[index] > sorted(found)[count - 1]:
                break
            score = self._score(candidates[index], slots[index], columns[index])
            found.setdefault(score, index)
        return [found[score] for score in sorted(found)[:count]]

    def extended(self, center: Floats) -> Prefix:
        """Return the prefix with one more centre."""
        (slot,) = self._slots(center[None])
        centers = self.prefix.centers.copy()
        centers[slot] = center
        return Prefix(centers, (*self.prefix.taken, slot), self.hint)
