"""Geometric medians by Weiszfeld's iteration, with Vardi and Zhang's step at a data point."""

import numpy as np

from pne.arrays import TINY, Floats, Ints
from pne.interrupts import checkpoint
from pne.kernels.centers import pulls

# A limit for when a median is wanted in full. The iteration stops sooner once it has converged.
CONVERGED_ROUNDS = 600
# Testing for a median at a data point takes a round's time, so it is done once in this many.
_SNAP_EVERY = 6
# A centre has converged when the pull on it is this share of its cluster's weight.
_TOLERANCE = 1e-9
# Any multiple of Weiszfeld's step below 2 still descends.
_LONGEST_STRIDE = 1.8


def _lengths(vectors: Floats) -> Floats:
    lengths: Floats = np.sqrt(np.einsum("ij,ij->i", vectors, vectors))
    return lengths


def cluster_medians(
    points: Floats, weights: Floats, labels: Ints, start: Floats, rounds: int
) -> Floats:
    """Move each centre towards its cluster's geometric median; no round raises the cost.

    `labels` is (n, l), padded with -1. A centre with no points stays.
    """
    centers = start.copy()
    d = points.shape[1]
    # For a round cloud, d / (d - 1) times Weiszfeld's step is Newton's.
    stride = _LONGEST_STRIDE if d == 1 else min(_LONGEST_STRIDE, d / (d - 1))
    mass = np.zeros(len(centers))
    for done in range(1, rounds + 1):
        checkpoint()
        force, stiffness, resting, hardest = pulls(points, weights, labels, centers)
        # Weight on the centre itself holds it back, and holds it still if that is the median.
        strength = _lengths(force)
        unbalanced = np.maximum(strength - resting, 0)
        step = stride * unbalanced / np.maximum(strength * stiffness, TINY)
        centers += step[:, None] * force
        if done % _SNAP_EVERY == 0:
            if done == _SNAP_EVERY:
                served = labels >= 0
                mass += np.bincount(labels[served], weights[served.nonzero()[0]], len(centers))
            if (unbalanced <= _TOLERANCE * mass).all():
                break
            # The iteration only creeps towards a median that is a data point, so test that point.
            force, _, resting, _ = pulls(points, weights, labels, points[hardest])
            optimal = (_lengths(force) <= resting) & (resting > 0)
            centers[optimal] = points[hardest[optimal]]
    return centers


def geometric_median(
    points: Floats, weights: Floats | None = None, rounds: int = CONVERGED_ROUNDS
) -> Floats:
    """Return the point with the least weighted sum of distances to `points`."""
    weights = np.ones(len(points)) if weights is None else weights
    start = (weights @ points / weights.sum())[None]
    labels = np.zeros((len(points), 1), dtype=np.int64)
    median: Floats = cluster_medians(points, weights, labels, start, rounds)[0]
    return median
