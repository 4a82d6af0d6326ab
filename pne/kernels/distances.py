"""Point-to-centre costs, from differences: expanding the square would lose far-off clusters."""

import numpy as np

from pne.arrays import Floats, Ints
from pne.kernels.jit import inlined_kernel, inner_kernel, summing_kernel

# This many points are transposed at a time, so that SIMD runs across points whatever d and k are.
_BLOCK = 64


@inner_kernel
def _transpose(points: Floats, start: int, block: Floats) -> int:
    """Copy the points from `start` on into the columns of `block`, and return how many fit."""
    count = min(_BLOCK, len(points) - start)
    for row in range(count):
        for axis in range(points.shape[1]):
            block[axis, row] = points[start + row, axis]
    return count


@inlined_kernel
def _block_distances(
    block: Floats, centers: Floats, cluster: int, root: bool, sums: Floats
) -> None:
    """Set `sums` to each column's squared distance to a centre, or its distance if `root`."""
    d = len(block)
    for row in range(len(sums)):
        sums[row] = 0.0
    # Four axes a pass, so that `sums` is read and written a quarter as often.
    for axis in range(0, d - 3, 4):
        c0, c1 = centers[cluster, axis], centers[cluster, axis + 1]
        c2, c3 = centers[cluster, axis + 2], centers[cluster, axis + 3]
        x0, x1, x2, x3 = block[axis], block[axis + 1], block[axis + 2], block[axis + 3]
        for row in range(len(sums)):
            e0, e1, e2, e3 = x0[row] - c0, x1[row] - c1, x2[row] - c2, x3[row] - c3
            sums[row] += e0 * e0 + e1 * e1 + e2 * e2 + e3 * e3
    for axis in range(d - d % 4, d):
        c0, x0 = centers[cluster, axis], block[axis]
        for row in range(len(sums)):
            sums[row] += (x0[row] - c0) * (x0[row] - c0)
    if root:
        for row in range(len(sums)):
            sums[row] = np.sqrt(sums[row])


@summing_kernel
def fill_costs(points: Floats, weights: Floats, centers: Floats, root: bool, out: Floats) -> None:
    """Set out[i, j] to weights[i] times the squared distance, or the distance if `root`."""
    n, d = points.shape
    block, sums = np.zeros((d, _BLOCK)), np.zeros(_BLOCK)
    for start in range(0, n, _BLOCK):
        count = _transpose(points, start, block)
        target, scale = out[start : start + count], weights[start : start + count]
        for cluster in range(len(centers)):
            _block_distances(block, centers, cluster, root, sums)
            for row in range(count):
                target[row, cluster] = sums[row] * scale[row]


@summing_kernel
def list_cheapest(
    points: Floats,
    weights: Floats,
    centers: Floats,
    prices: Floats,
    root: bool,
    clusters: Ints,
    values: Floats,
) -> None:
    """List each row's clusters with the least cost minus price, in order, and those values.

    No (n, k) matrix is made. Each centre sinks through a block's sorted lists without branching.
    """
    n, d = points.shape
    width = clusters.shape[1]
    block, scale = np.zeros((d, _BLOCK)), np.zeros(_BLOCK)
    value, name = np.zeros(_BLOCK), np.zeros(_BLOCK, np.int64)
    kept_values, kept_names = np.zeros((width, _BLOCK)), np.zeros((width, _BLOCK), np.int64)
    for start in range(0, n, _BLOCK):
        count = _transpose(points, start, block)
        for row in range(count):
            scale[row] = weights[start + row]
            for rank in range(width):
                kept_values[rank, row] = np.inf
        for cluster in range(len(centers)):
            _block_distances(block, centers, cluster, root, value)
            price = prices[cluster]
            worst = kept_values[width - 1]
            improved = 0
            for row in range(count):
                value[row] = value[row] * scale[row] - price
                name[row] = cluster
                improved += 1 if value[row] < worst[row] else 0
            if improved == 0:
                continue
            for rank in range(width):
                held_values, held_names = kept_values[rank], kept_names[rank]
                for row in range(count):
                    new, old = value[row], held_values[row]
                    new_name, old_name = name[row], held_names[row]
                    held_values[row] = new if new < old else old
                    held_names[row] = new_name if new < old else old_name
                    value[row] = old if new < old else new
                    name[row] = old_name if new < old else new_name
        for row in range(count):
            for rank in range(width):
                clusters[start + row, rank] = kept_names[rank, row]
                values[start + row, rank] = kept_values[rank, row]


@summing_kernel
def fill_wide_costs(
    points: Floats, weights: Floats, centers: Floats, root: bool, out: Floats
) -> None:
    """As `fill_costs`, with SIMD along the coordinates, which is faster when there are many."""
    last = len(centers) - 1
    for row in range(len(points)):
        point = points[row]
        # Two centres a pass, so that the point is read half as often.
        for cluster in range(0, last + 1, 2):
            partner = min(cluster + 1, last)
            first, second = centers[cluster], centers[partner]
            one = two = 0.0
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
