"""Exact assignment under size bounds: a transportation problem with only k sinks."""

import numpy as np

from pne.arrays import Bools, Floats, Ints
from pne.kernels.cluster_flow import cheapest_path, clear_idle_prices, open_flow, push_flow
from pne.kernels.jit import inner_kernel, kernel
from pne.kernels.move_tree import build_tree, move_cheapest, tree_nodes


@inner_kernel
def assign_by_price(costs: Floats, prices: Floats, labels: Ints, sizes: Ints) -> None:
    """Give each row the cluster with the least cost minus price, and add it to `sizes`."""
    n, k = costs.shape
    for row in range(n):
        best, least = 0, costs[row, 0] - prices[0]
        for cluster in range(1, k):
            value = costs[row, cluster] - prices[cluster]
            best = cluster if value < least else best
            least = min(value, least)
        labels[row] = best
        sizes[best] += 1


@kernel
def transport(
    costs: Floats, lower: Ints, upper: Ints, prices: Floats, labels: Ints, stop: Bools
) -> bool:
    """Minimise the sum of costs[i, labels[i]], with lower <= sizes <= upper.

    Each row takes its least cost minus price, and keeps to that while shortest paths carry rows
    from clusters that have too many to those with too few. `prices` come in as any guess and leave
    as optimal duals: positive only at a lower bound, and negative only at an upper one.
    Returns False if the bounds cannot be met, or once stop[0] is set.
    """
    n, k = costs.shape
    flow, excess = np.zeros(k, np.int64), np.zeros(k + 1, np.int64)
    assign_by_price(costs, prices, labels, flow)
    waiting = open_flow(flow, lower, upper, prices, excess)
    if waiting == 0:
        return True
    tree = np.empty((tree_nodes(n, k), k, k))
    build_tree(tree, costs, labels)
    distance = np.zeros(k + 1)
    parent, settled = np.zeros(k + 1, np.int64), np.zeros(k + 1, np.int64)
    while waiting > 0:
        node = cheapest_path(tree, flow, lower, upper, excess, prices, distance, parent, settled)
        if node < 0 or stop[0]:
            return False
        waiting -= push_flow(flow, lower, upper, excess, parent, node)
        while parent[node] >= 0:
            if node < k and parent[node] < k:  # An arc of the sink moves no row.
                move_cheapest(tree, costs, labels, parent[node], node)
            node = parent[node]
    clear_idle_prices(flow, lower, upper, prices)
    return True


@kernel
def transport_each(
    costs: Floats, starts: Ints, caps: Ints, tolls: Floats, labels: Ints, stop: Bools
) -> bool:
    """Assign each run of rows on its own, with at most caps[j] of a run in cluster j.

    tolls[run] are the negated prices of `transport`, in and out.
    """
    k = costs.shape[1]
    no_floor, prices = np.zeros(k, np.int64), np.zeros(k)
    for run in range(len(starts) - 1):
        rows = slice(starts[run], starts[run + 1])
        for cluster in range(k):
            prices[cluster] = -tolls[run, cluster]
        if not transport(costs[rows], no_floor, caps, prices, labels[rows], stop):
            return False
        # Only an empty cluster can have a positive price here, and it needs none.
        highest = -np.inf
        for cluster in range(k):
            prices[cluster] = min(prices[cluster], 0.0)
            highest = max(highest, prices[cluster])
        for cluster in range(k):
            tolls[run, cluster] = highest - prices[cluster]
    return True
