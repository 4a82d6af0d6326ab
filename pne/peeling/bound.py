"""The upper bound: cluster without the constraint, then take the best tuple from [C]^k."""

import math
from itertools import combinations_with_replacement, product

import numpy as np

from pne.arrays import Floats
from pne.constraints.rule import Precision
from pne.peeling.instance import Instance
from pne.peeling.sampling import draw_by_mass
from pne.peeling.trace import Bound

_FREE_STARTS = 3
_FREE_ROUNDS = 25
_MOST_TUPLES = 250


def spread_centers(instance: Instance, rng: np.random.Generator) -> Floats:
    """Return greedy k-means++ centres, for either objective."""
    chosen = [int(draw_by_mass(instance.rule.weights, 1, rng)[0])]
    nearest = instance.costs(instance.points[chosen])[:, 0]
    for _ in range(instance.k - 1):
        options = draw_by_mass(nearest, 2 + int(math.log(instance.k)), rng)
        after = np.minimum(instance.costs(instance.points[options]), nearest[:, None])
        best = int(after.sum(axis=0).argmin())
        chosen.append(int(options[best]))
        nearest = after[:, best]
    return instance.points[chosen]


def _free_clustering(free: Instance, rng: np.random.Generator) -> tuple[float, Floats]:
    centers, cost = spread_centers(free, rng), math.inf
    for _ in range(_FREE_ROUNDS):
        split = free.partition(centers)
        if split.cost >= cost * (1 - 1e-4):
            break
        centers, cost = free.recenter(split.labels, centers), split.cost
    return cost, centers


def upper_bound(pool: Instance, ranked: Instance, rng: np.random.Generator) -> Bound:
    """Return the best tuple found. C is fitted on `pool`, and tuples are scored on `ranked`."""
    free, k = pool.unconstrained(), pool.k
    _, centers = min((_free_clustering(free, rng) for _ in range(_FREE_STARTS)), key=lambda f: f[0])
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
    cost = ranked.assign(columns.take(best, 1), None, Precision.CLOSE).cost
    return Bound(centers, centers[list(best)], cost * ranked.scale)
