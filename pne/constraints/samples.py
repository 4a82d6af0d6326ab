"""Samples that keep the rows which carry the cost, each standing for a known set of others."""

import math
from typing import NamedTuple

import numpy as np

from pne.arrays import Floats, Ints

# How a sample is shared out: by cost, evenly among the cells, and evenly among the rows.
_BY_COST, _BY_CELL, _BY_ROW = 0.55, 0.35, 0.1
# Keeps rounding in a running total of chances from putting two certain rows in one run.
_MARGIN = 1e-6
# A sample needs about this many whole groups in each cluster to show where its centre is.
FEWEST_GROUPS_PER_CLUSTER = 10


class Importance(NamedTuple):
    """What each row pays under a rough clustering, and its cell in that clustering."""

    costs: Floats
    cells: Ints

    def cell_shares(self, weights: Floats) -> Floats:
        """Return each row's share of its cell's weight."""
        shares: Floats = weights / np.bincount(self.cells, weights)[self.cells]
        return shares

    def unevenness(self) -> float:
        """Return how many rows of a uniform sample do the work of one well chosen row."""
        if not self.costs.any():
            return 1.0
        return float(np.mean((self.costs / self.costs.mean()) ** 2))

    def of_groups(self, groups: Ints) -> "Importance":
        """Return the importance of whole groups, given each row's group."""
        cells = np.zeros(groups.max() + 1, dtype=np.int64)
        cells[groups] = self.cells
        return Importance(np.bincount(groups, self.costs).astype(np.float64), cells)


class Drawn(NamedTuple):
    """Sorted rows, and for every row the position among them of the one that stands for it."""

    rows: Ints
    owners: Ints

    def totals(self, values: Floats) -> Floats:
        """Return the sum of `values` over the rows that each drawn row stands for."""
        return np.bincount(self.owners, values, len(self.rows)).astype(np.float64)


def _chances(mass: Floats, size: float) -> Floats:
    """Return min(1, c * mass), with the c that makes the sum about `size`."""
    ordered = np.sort(mass[mass > 0])
    if len(ordered) <= size:
        return (mass > 0).astype(np.float64)
    # If the i heaviest are certain, the rest share what is left of the sample, at this mass each.
    certain = np.arange(math.ceil(size))
    levels = np.cumsum(ordered)[::-1][certain] / (size - certain)
    level = levels[np.argmax(ordered[::-1][certain] <= levels)]
    chances: Floats = np.minimum(mass, level) / level
    return chances


def representatives(
    importance: Importance,
    weights: Floats,
    size: int,
    rng: np.random.Generator,
    strata: Ints | None = None,
) -> Drawn:
    """Cut the rows into about `size` runs of like rows, and draw one from each run by weight.

    A costly row is a run by itself. A run never leaves its stratum, by default its cell, so each
    keeps its exact totals. With its run's weight on each drawn row, any cost is unbiased.
    """
    n = len(weights)
    cells = importance.cells if strata is None else strata
    chances = _chances(importance.costs, _BY_COST * size)
    chances += _chances(importance.cell_shares(weights), _BY_CELL * size)
    chances = np.minimum(chances + _BY_ROW * size / n, 1)

    # Within a cell, a new run opens each time the chances add up to one more whole row.
    order = np.lexsort((-chances, cells))
    before = np.cumsum(chances[order]) - chances[order]
    opens_cell = np.diff(cells[order], prepend=-1) != 0
    before -= np.maximum.accumulate(np.where(opens_cell, before, 0))
    opens_run = opens_cell | (np.diff(np.floor(before + _MARGIN), prepend=0) != 0)
    runs = np.cumsum(opens_run) - 1

    # In each run, the winner of an exponential race is a draw in proportion to weight.
    times = rng.exponential(size=n) / (weights[order] / weights.max())
    winning = times == np.minimum.reduceat(times, np.flatnonzero(opens_run))[runs]
    winners = np.empty(runs[-1] + 1, dtype=np.int64)
    winners[runs[winning]] = order[winning]
    rows = np.sort(winners)
    owners = np.empty(n, dtype=np.int64)
    owners[order] = np.searchsorted(rows, winners)[runs]
    return Drawn(rows, owners)


def whole_groups(
    importance: Importance, weights: Floats, groups: Ints, size: int, rng: np.random.Generator
) -> tuple[Ints, Floats]:
    """As `representatives`, drawing whole groups. Returns rows, and factors for their weights."""
    masses = np.bincount(groups, weights).astype(np.float64)
    count = max(1, size * len(masses) // len(groups))
    drawn = representatives(importance.of_groups(groups), masses, count, rng)
    factors = np.zeros(len(masses))
    factors[drawn.rows] = drawn.totals(masses) / masses[drawn.rows]
    rows = np.flatnonzero(factors[groups])
    return rows, factors[groups[rows]]


def draw_by_mass(mass: Floats, count: int, rng: np.random.Generator) -> Ints:
    """Draw rows with replacement, in proportion to `mass`."""
    running = np.cumsum(mass)
    rows: Ints = np.searchsorted(running, rng.random(count) * running[-1])
    return rows
