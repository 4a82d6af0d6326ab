"""Ways out of a local optimum. Each proposes centres; Partition keeps the result feasible."""

import numpy as np

from pne.arrays import Floats, Ints
from pne.constraints.samples import draw_by_mass
from pne.core.free import free_descent, matched
from pne.refinement.annealing import annealed_model, can_anneal_model
from pne.refinement.descent import TIGHT, State, descended, tried

# Each exchange gains less than the one before, and few run past five.
MOST_EXCHANGES = 20
# When a centre leaves, its neighbours close in and win back more than half of the loss.
_LOSS_THAT_STAYS = 0.3
# The extreme price among this many clusters is extreme enough, and differs from kick to kick.
_PRICES_COMPARED = 16


def _paid(state: State) -> Floats:
    instance = state.instance
    return instance.objective.paid(
        instance.points, state.centers, instance.partitioner.weights, state.split.labels
    )


def exchange(state: State, boldness: float) -> Floats | None:
    """Return the centres after the moves and swaps that pay once centres follow their points.

    A point drags its own centre towards it, so it looks better placed than it is. Hartigan's
    factors undo that: W / (W - w) on its own cluster of weight W, and W / (W + w) on the others.
    Partition on those costs finds moves, swaps and longer cycles under any constraint. A
    `boldness` above 1 exaggerates the factors. Returns None if nothing would move.
    """
    instance, table = state.instance, state.split.table
    weights = instance.partitioner.weights
    rows, places = np.nonzero(table >= 0)
    homes = table[rows, places]
    mass = np.bincount(homes, weights[rows], instance.k)
    mass[: len(instance.anchors)] = np.inf  # A fixed centre follows no point.
    costs = instance.costs(state.centers)
    own = costs[rows, homes] / np.maximum(1 - boldness * weights[rows] / mass[homes], 0.1)
    costs /= 1 + np.multiply.outer(boldness * weights, 1 / mass)
    costs[rows, homes] = own
    proposed = instance.assign(costs, state.split.hint).table
    return None if np.array_equal(proposed, table) else instance.recenter(proposed, state.centers)


def polished(state: State, rng: np.random.Generator, exchanges: int = MOST_EXCHANGES) -> State:
    """Descend and exchange until neither helps."""
    state = descended(state, TIGHT)
    if can_anneal_model(state.instance):
        while (trial := annealed_model(state, rng)).is_better_than(state, TIGHT):
            state = trial
        return state
    for boldness in (1, 2, 4):
        for _ in range(exchanges):
            centers = exchange(state, boldness)
            if centers is None:
                break
            trial = tried(state, "exchange", centers, TIGHT)
            if not trial.is_better_than(state, TIGHT):
                break
            state = trial
    return state


def _traded(state: State, movable: Ints, rng: np.random.Generator) -> Floats:
    """Return the centres with two trading places; mostly two whose sizes are alike."""
    sizes = np.bincount(state.split.labels, minlength=state.instance.k)[movable]
    by_size = movable[np.argsort(sizes + rng.random(len(sizes)))]
    apart = min(int(rng.geometric(0.4)), len(movable) - 1)
    first = int(rng.integers(len(movable) - apart))
    pair, centers = by_size[[first, first + apart]], state.centers.copy()
    centers[pair] = centers[pair[::-1]]
    return centers


def relocate(state: State, rng: np.random.Generator) -> Floats:
    """Return the centres with one moved to a point, or with two trading clusters."""
    instance, centers = state.instance, state.centers.copy()
    movable = np.flatnonzero(instance.movable)
    unequal = not instance.partitioner.interchangeable
    if unequal and len(movable) > 1 and rng.random() < 0.3:
        return _traded(state, movable, rng)
    mass = _paid(state) if rng.random() < 0.5 else instance.partitioner.weights
    count = min(1 if rng.random() < 0.7 else 2, len(movable))
    centers[rng.choice(movable, count, replace=False)] = instance.points[
        draw_by_mass(mass, count, rng)
    ]
    if unequal and rng.random() < 0.7:
        return matched(instance, free_descent(instance, centers)[0])
    return centers


def follow_prices(state: State, rng: np.random.Generator) -> Floats:
    """Return the centres with one that needs a subsidy moved into a cluster that is overrun.

    Under tight bounds a stretch of the map with one centre too many shows only in its prices.
    """
    prices, k = state.split.prices, state.instance.k
    assert prices is not None
    subsidised, overrun = rng.integers(k, size=(2, _PRICES_COMPARED))
    members = np.flatnonzero(state.split.labels == overrun[prices[overrun].argmin()])
    centers = state.centers.copy()
    centers[subsidised[prices[subsidised].argmax()]] = state.instance.points[rng.choice(members)]
    return centers


def best_relocation(state: State, rng: np.random.Generator) -> Floats | None:
    """Return the centres with the least needed one moved to badly served points, if that may pay.

    The estimate ignores the constraint. It finds the small far cluster that a sample missed.
    """
    instance = state.instance
    owners, costs = instance.nearest(state.centers, 2)
    nearest = costs[:, 0]
    losses = np.bincount(owners[:, 0], costs[:, 1] - nearest, instance.k)
    losses[: len(instance.anchors)] = np.inf
    options = instance.points[[*draw_by_mass(nearest, 7, rng), nearest.argmax()]]
    gains = np.maximum(nearest[:, None] - instance.costs(options), 0).sum(axis=0)
    if gains.max() <= _LOSS_THAT_STAYS * losses.min():
        return None
    centers = state.centers.copy()
    centers[losses.argmin()] = options[gains.argmax()]
    return centers


def shake(state: State, rng: np.random.Generator) -> Floats:
    """Return the centres, each moved some way towards a random one of its points."""
    instance = state.instance
    owners = state.split.labels
    order, picks = rng.permutation(instance.n), rng.integers(instance.n, size=instance.k)
    picks[owners[order]] = order
    centers: Floats = state.centers + rng.uniform(0.1, 1) * (instance.points[picks] - state.centers)
    return centers
