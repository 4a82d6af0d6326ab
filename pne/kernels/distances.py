"""Point-to-centre costs, from differences: expanding the square would lose far-off clusters."""

import numpy as np

from pne.arrays import Floats, Ints
from pne.kernels.jit import summing_kernel

_BLOCK = 64


@summing_kernel
def fill_costs(points: Floats, weights: Floats, centers: Floats, root: bool, out: Floats) -> None:
    """Set out[i, j] to weights[i] times the squared distance, or the distance if `root`."""
    n, d = points.shape
    # A block of points is transposed so that SIMD runs across points, whatever d and k are.
    block = np.zeros((d, _BLOCK))
    sums = np.zeros(_BLOCK)
    for start in range(0, n, _BLOCK):
        count = min(_BLOCK, n - start)
        for row in range(count):
            point = points[start + row]
            for axis in range(d):
                block[axis, row] = point[axis]
        for cluster in range(len(centers)):
            for row in range(count):
                sums[row] = 0.0
            for axis in range(0, d - 3, 4):
                c0, c1 = centers[cluster, axis], centers[cluster, axis + 1]
                c2, c3 = centers[cluster, axis + 2], centers[cluster, axis + 3]
                x0, x1, x2, x3 = block[axis], block[axis + 1], block[axis + 2], block[axis + 3]
                for row in range(count):
                    e0, e1, e2, e3 = x0[row] - c0, x1[row] - c1, x2[row] - c2, x3[row] - c3
                    sums[row] += e0 * e0 + e1 * e1 + e2 * e2 + e3 * e3
            for axis in range(d - d % 4, d):
                c0, x0 = centers[cluster, axis], block[axis]
                for row in range(count):
                    sums[row] += (x0[row] - c0) * (x0[row] - c0)
            if root:
                for row in range(count):
                    sums[row] = np.sqrt(sums[row])
            target, scale = out[start : start + count], weights[start : start + count]
            for row in range(count):
                target[row, cluster] = sums[row] * scale[row]


@summing_kernel
def fill_wide_costs(
    points: Floats, weights: Floats, centers: Floats, root: bool, out: Floats
) -> None:
    """As `fill_costs`, with SIMD along the coordinates, which is faster when there are many."""
    last = len(centers) - 1
    for row in range(len(points)):
        point = points[row]
        for cluster in range(0, last + 1, 2):
            partner = min(cluster + 1, last)
            first, second, one, two = centers[cluster], centers[partner], 0.0, 0.0
            for axis in range(len(point)):
                one += (point[axis] - first[axis]) * (point[axis] - first[axis])
                two += (point[axis] - second[axis]) * (point[axis] - second[axis])
            out[row, cluster] = weights[row] * (np.sqrt(one) if root else one)
            out[row, partner] = weights[row] * (np.sqrt(two) if root else two)


@summing_kernel
def labelled_total(costs: Floats, labels: Ints) -> float:
    """Return the sum of costs[i, labels[i]]."""
    total = 0.0
    for row in range(len(labels)):
        total += costs[row, labels[row]]
    return total
