"""Simulated annealing of small clusters under size bounds, with exact gains for squared distances.

When a cluster has few rows, each drags its centre so much that Partition never moves it. Here a
move or a swap is priced with the centres following.
"""

import numpy as np

from pne.arrays import Bools, Floats, Ints
from pne.kernels.jit import inlined_kernel, summing_kernel

_NOBODY = -1


@inlined_kernel
def next_random(state: int) -> int:
    """Step a 64-bit linear congruential generator (Knuth's constants). Use the high bits."""
    return state * 6364136223846793005 + 1442695040888963407


@inlined_kernel
def below(state: int, count: int) -> int:
    """Return a number from 0 to count - 1."""
    return (((state >> 33) & 0x7FFFFFFF) * count) >> 31


@inlined_kernel
def exchange_cost(
    points: Floats, centers: Floats, masses: Floats, row: int, weight: float, home: int,
    other: int, other_weight: float, target: int,
) -> float:  # fmt: skip
    """Return the change in cost when `row` and `other` trade clusters, and the means follow.

    Putting x in place of y changes a cluster's cost by w|x - c|^2 - v|y - c|^2, less the squared
    length of w(x - c) - v(y - c) over the new total weight.
    """
    direct, home_shift, target_shift = 0.0, 0.0, 0.0
    for axis in range(points.shape[1]):
        x, y = points[row, axis], points[other, axis]
        a, b = centers[home, axis], centers[target, axis]
        direct += weight * (a - b) * (2 * x - a - b) - other_weight * (a - b) * (2 * y - a - b)
        at_home = other_weight * (y - a) - weight * (x - a)
        at_target = weight * (x - b) - other_weight * (y - b)
        home_shift += at_home * at_home
        target_shift += at_target * at_target
    # Rounding can leave a cluster whose other rows are weightless with no weight at all.
    home_mass = max(masses[home] - weight + other_weight, 1e-12 * masses[home])
    target_mass = max(masses[target] + weight - other_weight, 1e-12 * masses[target])
    return float(direct - home_shift / home_mass - target_shift / target_mass)


@inlined_kernel
def follow(
    points: Floats, weights: Floats, centers: Floats, masses: Floats, cluster: int,
    leaver: int, joiner: int,
) -> None:  # fmt: skip
    """Update a cluster's mean and weight for a row that leaves and one that joins, or -1."""
    lost = weights[leaver] if leaver != _NOBODY else 0.0
    gained = weights[joiner] if joiner != _NOBODY else 0.0
    masses[cluster] = max(masses[cluster] - lost + gained, 1e-12 * masses[cluster])
    for axis in range(points.shape[1]):
        center = centers[cluster, axis]
        pull = gained * (points[joiner, axis] - center) - lost * (points[leaver, axis] - center)
        centers[cluster, axis] += pull / masses[cluster]


@summing_kernel
def anneal_groups(
    points: Floats, weights: Floats, neighbours: Ints, lower: Ints, upper: Ints, labels: Ints,
    centers: Floats, heats: Floats, scales: Floats, seed: int, stop: Bools,
) -> None:  # fmt: skip
    """Sweep the rows once for each of `heats`. `centers` must be the means of `labels`.

    A row tries the cluster of one of its `neighbours`: to join it if the bounds allow, or else to
    swap with one of its rows. A rise in cost of heat * scale is accepted about a third of the time.
    """
    n, k = len(points), len(centers)
    sizes, masses = np.zeros(k, np.int64), np.zeros(k)
    # Each cluster's rows form a ring, so that a neighbour leads to the others.
    after, before, last = np.zeros(n, np.int64), np.zeros(n, np.int64), np.zeros(k, np.int64)
    for row in range(n):
        cluster = labels[row]
        behind = last[cluster] if sizes[cluster] else row
        ahead = after[behind] if sizes[cluster] else row
        after[behind], before[row], after[row], before[ahead] = row, behind, ahead, row
        last[cluster] = row
        sizes[cluster] += 1
        masses[cluster] += weights[row]

    state = seed
    for heat in heats:
        if stop[0]:
            return
        for row in range(n):
            state = next_random(state)
            other = neighbours[row, below(state, neighbours.shape[1])]
            home, target = labels[row], labels[other]
            if home == target:
                continue
            state = next_random(state)
            for _ in range(below(state, 3)):
                other = after[other]
            state = next_random(state)
            alone = sizes[home] > lower[home] and sizes[target] < upper[target] and state < 0
            change = exchange_cost(
                points, centers, masses, row, weights[row], home,
                other, 0.0 if alone else weights[other], target,
            )  # fmt: skip
            allowance = heat * min(scales[row], scales[other])
            if change > 0:
                state = next_random(state)
                if change > 8 * allowance or change > -allowance * np.log(
                    (below(state, 2**24) + 1) / 2**24
                ):
                    continue
            partner = _NOBODY if alone else other
            follow(points, weights, centers, masses, home, row, partner)
            follow(points, weights, centers, masses, target, partner, row)
            labels[row] = target
            behind, ahead = before[row], after[row]
            after[behind], before[ahead] = ahead, behind
            after[row], before[row] = after[other], other
            before[after[other]] = row
            after[other] = row
            if alone:
                sizes[home] -= 1
                sizes[target] += 1
                continue
            labels[other] = home
            after[before[other]], before[row] = row, before[other]
            if behind == row:
                behind, ahead = other, other
            after[behind], before[other], after[other], before[ahead] = other, behind, ahead, other
