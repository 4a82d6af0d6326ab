"""Labels to begin a search for feasible ones from. None of them need be feasible itself."""

import numpy as np

from pne.arrays import TINY, Floats, Ints
from pne.constraints.mixed.model import Model
from pne.interrupts import checkpoint
from pne.kernels.penalty_search import UNPINNED

# Lighter items than these are dealt in one go, and even themselves out.
_MOST_PACKED = 3000


def _fair_shares(model: Model) -> tuple[Floats, Floats]:
    """Return the amounts of the measure that is hardest to fit, and each cluster's share of it."""
    totals = model.totals
    plain = np.flatnonzero(totals.never_negative & totals.amounts.any(axis=0))
    amounts = totals.amounts[:, plain]
    sums = amounts.sum(axis=0)
    lower = totals.lower[:, plain]
    upper = np.minimum(totals.upper[:, plain], sums)
    slack = np.minimum(sums - lower.sum(axis=0), upper.sum(axis=0) - sums)
    hardest = int(np.argmin(slack / amounts.max(axis=0)))
    room = (upper - lower)[:, hardest]
    left = sums[hardest] - lower[:, hardest].sum()
    shares = lower[:, hardest] + left * room / max(room.sum(), TINY)
    return amounts[:, hardest], shares


def dealt(model: Model) -> Ints:
    """Deal like items round the clusters, each in proportion to its share, which mixes colours."""
    _, shares = _fair_shares(model)
    shares = np.maximum(shares, TINY)
    counts = np.ceil(model.count * shares / shares.sum()).astype(np.int64)
    clusters = np.repeat(np.arange(model.k), counts)
    ranks = np.arange(len(clusters)) - np.repeat(np.cumsum(counts) - counts, counts)
    in_turn = clusters[np.argsort((ranks + 0.5) / counts[clusters], kind="stable")]
    labels = np.empty(model.count, dtype=np.int64)
    labels[np.lexsort(model.totals.amounts.T)] = in_turn[: model.count]
    labels[model.pinned] = model.pins[model.pinned]
    return labels


def packed(model: Model) -> Ints:
    """Give the heaviest item to the cluster that is furthest below its share, and so on down."""
    amounts, room = _fair_shares(model)
    labels = model.pins.copy()
    room = room - np.bincount(labels[model.pinned], amounts[model.pinned], model.k)
    free = np.flatnonzero(labels == UNPINNED)
    order = free[np.argsort(-amounts[free], kind="stable")]
    for item in order[:_MOST_PACKED].tolist():
        labels[item] = room.argmax()
        room[labels[item]] -= amounts[item]
    checkpoint()
    light = np.random.default_rng(0).permutation(order[_MOST_PACKED:])
    ends = np.cumsum(np.maximum(room, 0) + TINY)
    filled = np.cumsum(amounts[light] + TINY)
    if len(light):
        labels[light] = np.searchsorted(ends[:-1] / ends[-1], filled / filled[-1])
    return labels
