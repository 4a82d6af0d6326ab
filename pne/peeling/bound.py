"""The upper bound: cluster without the constraint, then take the best tuple from [C]^k."""

import math
from itertools import combinations_with_replacement, product
from typing import NamedTuple

import numpy as np

from pne.arrays import Floats
from pne.constraints.partitioner import Precision, Split
from pne.core.budget import FEW_CLUSTERS
from pne.core.free import free_clustering, matched, natural_groups, seeded
from pne.core.instance import Instance
from pne.core.trace import Bound
from pne.geometry.even_cells import even_cells

# Up to this many tuples are all tried; past it, this many are tried in a local search.
_MOST_TUPLES = 250
# Many equal clusters start from cells of equal count if plain ones leave this share of the rows
# in surplus, or are too small to follow the data's own groups.
_MOST_SURPLUS = 0.12
_FEWEST_ROWS_TO_SEED = 20


class Bounding(NamedTuple):
    """The bound, and its Partition of the rows that the search sees."""

    bound: Bound
    pool_split: Split


def _best_tuple(free_centers: Floats, ranked: Instance, rng: np.random.Generator) -> Floats:
    """Return the best k of the unconstrained centres, with repeats, as scored on `ranked`."""
    centers, k = free_centers, ranked.k
    columns, alike = ranked.costs(centers), ranked.partitioner.interchangeable
    scores: dict[tuple[int, ...], float] = {}

    def score(picks: tuple[int, ...]) -> float:
        picks = tuple(sorted(picks)) if alike else picks
        if picks not in scores:
            scores[picks] = ranked.assign(columns.take(picks, 1)).cost
        return scores[picks]

    if (math.comb(2 * k - 1, k) if alike else k**k) <= _MOST_TUPLES:
        every = combinations_with_replacement(range(k), k) if alike else product(range(k), repeat=k)
        best = min(every, key=score)
    else:
        # Start from C itself or from copies in proportion to its clusters, and search locally.
        crowd = np.sort(columns.argmin(axis=1))
        copies = crowd[(2 * np.arange(k) + 1) * len(crowd) // (2 * k)]
        best = min(tuple(range(k)), tuple(copies.tolist()), key=score)
        for _ in range(_MOST_TUPLES):
            trial, (slot, other) = list(best), rng.choice(k, 2, replace=False).tolist()
            if alike or rng.random() < 0.5:
                trial[slot] = other
            else:
                trial[slot], trial[other] = trial[other], trial[slot]
            best = min(best, tuple(trial), key=score)
    return centers[list(best)]


def _free_centers(pool: Instance, rng: np.random.Generator) -> Floats:
    """Return C, a clustering that ignores the rule. Of several, the one that suits it best."""
    k, partitioner, fixed = pool.k, pool.partitioner, len(pool.anchors)
    if fixed == k:
        return pool.anchors
    many_equal = (
        k > FEW_CLUSTERS and partitioner.is_tight and partitioner.interchangeable and not fixed
    )
    if many_equal and pool.n < _FEWEST_ROWS_TO_SEED * k:
        return _even_centers(pool, rng)
    centers = free_clustering(pool, seeded(pool, rng), rng)
    if not partitioner.interchangeable:
        options = [matched(pool, each) for each in (centers, natural_groups(pool, centers, rng))]
        return min(options, key=lambda option: pool.relaxed().partition(option).cost)
    if many_equal:
        sizes = np.bincount(pool.nearest(centers)[0][:, 0], minlength=k)
        if np.maximum(sizes - pool.n / k, 0).sum() > _MOST_SURPLUS * pool.n:
            return _even_centers(pool, rng)
    return centers


def _even_centers(pool: Instance, rng: np.random.Generator) -> Floats:
    cells = even_cells(pool.points, pool.k, rng)
    return pool.recenter(cells, pool.points[np.unique(cells, return_index=True)[1]])


def upper_bound(
    whole: Instance, pool: Instance, ranked: Instance, rng: np.random.Generator
) -> Bounding:
    """Return the best tuple found, with its cost on all rows. C is fitted on `pool`."""
    free_centers = _free_centers(pool, rng)
    centers = free_centers
    if pool.k <= FEW_CLUSTERS and not len(pool.anchors):
        centers = _best_tuple(free_centers, ranked, rng)
    centers = pool.anchored(centers)
    pool_split = split = pool.partition(centers, None, Precision.CLOSE)
    if whole is not pool:
        split = whole.partition(centers, pool_split.hint, Precision.CLOSE)
    return Bounding(Bound(free_centers, centers, split.cost), pool_split)
