"""Cluster means and geometric medians. `labels` is (n, l), padded with -1."""

import numpy as np

from pne.arrays import Floats, Ints
from pne.kernels.jit import summing_kernel


@summing_kernel
def weighted_sums(points: Floats, weights: Floats, labels: Ints, k: int) -> Floats:
    """Return (k, d + 1): each cluster's weighted sum of points, then its total weight."""
    n, d = points.shape
    sums = np.zeros((k, d + 1))
    for row in range(n):
        for place in range(labels.shape[1]):
            if labels[row, place] >= 0:
                target = sums[labels[row, place]]
                point, weight = points[row], weights[row]
                for axis in range(d):
                    target[axis] += weight * point[axis]
                target[d] += weight
    return sums


@summing_kernel
def pulls(
    points: Floats, weights: Floats, labels: Ints, centers: Floats
) -> tuple[Floats, Floats, Floats, Ints]:
    """Return the terms of a Weiszfeld step for each cluster.

    They are: the weighted sum of unit vectors from the centre to its points; the sum of weight
    over distance; the weight that sits on the centre itself; and the row that pulls hardest.
    """
    k, d = centers.shape
    force = np.zeros((k, d))
    stiffness, resting = np.zeros(k), np.zeros(k)
    hardest, hardest_row = np.zeros(k), np.zeros(k, np.int64)
    for row in range(len(points)):
        for place in range(labels.shape[1]):
            cluster = labels[row, place]
            if cluster < 0:
                continue
            point, center = points[row], centers[cluster]
            target = force[cluster]
            squared = 0.0
            for axis in range(d):
                squared += (point[axis] - center[axis]) * (point[axis] - center[axis])
            if squared == 0.0:
                resting[cluster] += weights[row]
                hardest[cluster], hardest_row[cluster] = np.inf, row
                continue
            pull = weights[row] / np.sqrt(squared)
            stiffness[cluster] += pull
            if pull > hardest[cluster]:
                hardest[cluster], hardest_row[cluster] = pull, row
            for axis in range(d):
                target[axis] += pull * (point[axis] - center[axis])
    return force, stiffness, resting, hardest_row
