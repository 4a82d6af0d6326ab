"""Simulated annealing of small clusters under size bounds, with exact gains for squared distances.

When a cluster has few rows, each drags its centre so much that Partition never moves it. Here a
move or a swap is priced with the centres following.
"""

import numpy as np

from pne.arrays import Bools, Floats, Ints
from pne.kernels.chance import HOPELESS_HEATS, below, next_random, tolerated_rise
from pne.kernels.jit import inlined_kernel, summing_kernel

NOBODY = -1
# Rounding can leave a cluster whose other rows are weightless with no weight at all. It keeps
# this share of what it had.
_LEAST_MASS = 1e-12
# A swap's partner is the neighbour or a row just after it in its ring: one of this many.
_RING_REACH = 3


@inlined_kernel
def exchange_cost(
    points: Floats,
    centers: Floats,
    masses: Floats,
    row: int,
    weight: float,
    home: int,
    other: int,
    other_weight: float,
    target: int,
) -> float:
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
    home_mass = max(masses[home] - weight + other_weight, _LEAST_MASS * masses[home])
    target_mass = max(masses[target] + weight - other_weight, _LEAST_MASS * masses[target])
    return float(direct - home_shift / home_mass - target_shift / target_mass)


@inlined_kernel
def follow(
    points: Floats,
    weights: Floats,
    centers: Floats,
    masses: Floats,
    cluster: int,
    leaver: int,
    joiner: int,
) -> None:
    """Update a cluster's mean and weight for a row that leaves and one that joins, or NOBODY."""
    lost = weights[leaver] if leaver != NOBODY else 0.0
    gained = weights[joiner] if joiner != NOBODY else 0.0
    masses[cluster] = max(masses[cluster] - lost + gained, _LEAST_MASS * masses[cluster])
    for axis in range(points.shape[1]):
        center = centers[cluster, axis]
        pull = gained * (points[joiner, axis] - center) - lost * (points[leaver, axis] - center)
        centers[cluster, axis] += pull / masses[cluster]


@inlined_kernel
def _link(after: Ints, before: Ints, behind: int, row: int, ahead: int) -> None:
    """Put `row` into a ring between `behind` and `ahead`."""
    after[behind] = row
    before[row] = behind
    after[row] = ahead
    before[ahead] = row


@inlined_kernel
def _unlink(after: Ints, before: Ints, row: int) -> None:
    """Take `row` out of its ring."""
    after[before[row]] = after[row]
    before[after[row]] = before[row]


@summing_kernel
def anneal_groups(
    points: Floats,
    weights: Floats,
    neighbours: Ints,
    lower: Ints,
    upper: Ints,
    labels: Ints,
    centers: Floats,
    heats: Floats,
    scales: Floats,
    seed: int,
    stop: Bools,
) -> None:
    """Sweep the rows once for each of `heats`. `centers` must be the means of `labels`.

    A row tries the cluster of one of its `neighbours`: to join it if the bounds allow, or else to
    swap with one of its rows. A rise in cost of heat * scale is accepted about a third of the time.
    Sizes that start within the bounds stay within them, and `centers` stay the means.
    """
    n, k = len(points), len(centers)
    sizes, masses = np.zeros(k, np.int64), np.zeros(k)
    # Each cluster's rows form a ring, so that a neighbour leads to the others.
    after, before = np.zeros(n, np.int64), np.zeros(n, np.int64)
    last = np.zeros(k, np.int64)
    for row in range(n):
        cluster = labels[row]
        behind = last[cluster] if sizes[cluster] else row
        ahead = after[behind] if sizes[cluster] else row
        _link(after, before, behind, row, ahead)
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
            for _ in range(below(state, _RING_REACH)):
                other = after[other]
            state = next_random(state)
            may_move = sizes[home] > lower[home] and sizes[target] < upper[target]
            alone = may_move and state < 0  # The state's sign is a fair coin.
            other_weight = 0.0 if alone else weights[other]
            change = exchange_cost(
                points, centers, masses, row, weights[row], home, other, other_weight, target
            )
            allowance = heat * min(scales[row], scales[other])
            if change > 0:
                state = next_random(state)
                if change > HOPELESS_HEATS * allowance or change > tolerated_rise(state, allowance):
                    continue

            partner = NOBODY if alone else other
            follow(points, weights, centers, masses, home, row, partner)
            follow(points, weights, centers, masses, target, partner, row)
            labels[row] = target
            behind, ahead = before[row], after[row]
            _unlink(after, before, row)
            _link(after, before, other, row, after[other])
            if alone:
                sizes[home] -= 1
                sizes[target] += 1
                continue
            labels[other] = home
            _unlink(after, before, other)
            if behind == row:  # It was the only row of its cluster.
                behind = ahead = other
            _link(after, before, behind, other, ahead)
