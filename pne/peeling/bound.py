"""The upper bound: cluster without the constraint, then take the best tuple from [C]^k."""

import math
from itertools import combinations_with_replacement, product

import numpy as np

from pne.arrays import Floats
from pne.constraints.rule import Precision
from pne.peeling.free import free_clustering, matched, natural_groups
from pne.peeling.instance import Instance
from pne.peeling.trace import Bound

# Up to this many tuples are all tried; past it, this many are tried in a local search.
_MOST_TUPLES = 250


def best_tuple(free_centers: Floats, ranked: Instance, rng: np.random.Generator) -> Floats:
    """Return the best k of the unconstrained centres, with repeats, as scored on `ranked`."""
    centers, k = free_centers, ranked.k
    columns, alike = ranked.costs(centers), ranked.rule.interchangeable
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


def upper_bound(
    whole: Instance, pool: Instance, ranked: Instance, rng: np.random.Generator
) -> Bound:
    """Return the best tuple found, with its cost on all rows. C is fitted on `pool`."""
    start = pool.objective.spread(pool.points, pool.rule.weights, pool.k, rng)
    options = [free_clustering(pool, start, rng)]
    if not pool.rule.interchangeable:
        options.append(natural_groups(pool, options[0], rng))
        options = [matched(pool, centers) for centers in options]
        options.sort(key=lambda centers: pool.partition(centers).cost)
    free_centers = options[0]
    centers = best_tuple(free_centers, ranked, rng)
    return Bound(free_centers, centers, whole.partition(centers, None, Precision.CLOSE).cost)
