"""Exact assignment under size bounds: a transportation problem with only k sinks."""

import numpy as np

from pne.arrays import Floats, Ints
from pne.kernels.jit import kernel
from pne.kernels.move_tree import build_tree, move_cheapest, tree_nodes


@kernel
def assign_by_price(costs: Floats, prices: Floats, labels: Ints) -> Ints:
    """Give each row the cluster with the least cost minus price, and return the sizes."""
    n, k = costs.shape
    sizes = np.zeros(k, np.int64)
    for row in range(n):
        best, least = 0, costs[row, 0] - prices[0]
        for cluster in range(1, k):
            value = costs[row, cluster] - prices[cluster]
            best = cluster if value < least else best
            least = min(value, least)
        labels[row] = best
        sizes[best] += 1
    return sizes


@kernel
def _cheapest_path(
    tree: Floats, flow: Ints, lower: Ints, upper: Ints, excess: Ints, potential: Floats,
    distance: Floats, parent: Ints, settled: Ints,
) -> int:  # fmt: skip
    """Run Dijkstra from the nodes in excess, raise the potentials, and return a node in deficit."""
    k = len(flow)
    for node in range(k + 1):
        distance[node] = 0.0 if excess[node] > 0 else np.inf
        parent[node], settled[node] = -1, 0
    while True:
        node, reach = -1, np.inf
        for other in range(k + 1):
            if distance[other] < reach and not settled[other]:
                node, reach = other, distance[other]
        if node < 0:
            return -1
        if excess[node] < 0:
            break
        settled[node] = 1
        base = reach + potential[node]
        for other in range(k):
            if node < k:
                length = tree[0, node, other]
            else:
                length = 0.0 if flow[other] > lower[other] else np.inf
            # Rounding can make a reduced cost slightly negative.
            through = max(base + length - potential[other], reach)
            if through < distance[other]:
                distance[other], parent[other] = through, node
        if node < k and flow[node] < upper[node]:
            through = max(base - potential[k], reach)
            if through < distance[k]:
                distance[k], parent[k] = through, node
    for other in range(k + 1):
        potential[other] += min(distance[other], reach) - min(distance[k], reach)
    return node


@kernel
def transport(costs: Floats, lower: Ints, upper: Ints, prices: Floats, labels: Ints) -> bool:
    """Minimise the sum of costs[i, labels[i]], with lower <= sizes <= upper.

    Successive shortest paths on k clusters and a sink (node k). `prices` come in as any guess
    and leave as optimal duals: each row takes its least cost minus price, and a price is
    positive only at a lower bound and negative only at an upper one. Returns False if the bounds
    cannot be met.
    """
    n, k = costs.shape
    sizes = assign_by_price(costs, prices, labels)
    flow, excess = sizes, np.zeros(k + 1, np.int64)
    waiting = 0
    for cluster in range(k):
        size = sizes[cluster]
        if prices[cluster] > 0 or size < lower[cluster]:
            flow[cluster] = lower[cluster]
        if prices[cluster] < 0 or (prices[cluster] == 0 and size > upper[cluster]):
            flow[cluster] = upper[cluster]
        excess[cluster] = size - flow[cluster]
        excess[k] -= excess[cluster]
        waiting += max(excess[cluster], 0)
    waiting += max(excess[k], 0)
    if waiting == 0:
        return True

    tree = np.empty((tree_nodes(n, k), k, k))
    build_tree(tree, costs, labels)
    potential, distance = np.zeros(k + 1), np.zeros(k + 1)
    parent, settled = np.zeros(k + 1, np.int64), np.zeros(k + 1, np.int64)
    for cluster in range(k):
        potential[cluster] = prices[cluster]
    while waiting > 0:
        end = _cheapest_path(tree, flow, lower, upper, excess, potential, distance, parent, settled)
        if end < 0:
            return False
        node, amount = end, 1
        # A lone arc to or from the sink moves no point, so it can carry many units at once.
        if parent[parent[end]] < 0 and max(end, parent[end]) == k:
            start = parent[end]
            room = upper[start] - flow[start] if end == k else flow[end] - lower[end]
            amount = min(room, excess[start], -excess[end])
        while parent[node] >= 0:
            if node == k:
                flow[parent[node]] += amount
            elif parent[node] == k:
                flow[node] -= amount
            else:
                move_cheapest(tree, costs, labels, parent[node], node)
            node = parent[node]
        excess[node] -= amount
        excess[end] += amount
        waiting -= amount
    for cluster in range(k):
        price = potential[cluster]
        bound = lower[cluster] if price > 0 else upper[cluster]
        prices[cluster] = price if flow[cluster] == bound else 0.0
    return True


@kernel
def transport_each(costs: Floats, starts: Ints, caps: Ints, tolls: Floats, labels: Ints) -> bool:
    """Assign each run of rows on its own, with at most caps[j] of a run in cluster j.

    With caps of 1 this is a minimum-cost matching per run. tolls[run] are the negated prices of
    `transport`, in and out.
    """
    k = costs.shape[1]
    no_floor, prices = np.zeros(k, np.int64), np.zeros(k)
    for run in range(len(starts) - 1):
        start, stop = starts[run], starts[run + 1]
        for cluster in range(k):
            prices[cluster] = -tolls[run, cluster]
        if not transport(costs[start:stop], no_floor, caps, prices, labels[start:stop]):
            return False
        # Only an empty cluster can have a positive price here, and it needs none.
        highest = -np.inf
        for cluster in range(k):
            prices[cluster] = min(prices[cluster], 0.0)
            highest = max(highest, prices[cluster])
        for cluster in range(k):
            tolls[run, cluster] = highest - prices[cluster]
    return True
