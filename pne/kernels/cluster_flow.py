"""Successive shortest paths on k clusters and a sink, which is node k.

`flow[j]` is how many points cluster j passes to the sink, always within its bounds, and `excess`
is what each node has left over. The caller supplies the cost of moving a point between clusters,
and moves the points.
"""

import numpy as np

from pne.arrays import Floats, Ints
from pne.kernels.jit import inner_kernel

# A detour must save more than rounding. Matchings rely on this: a path with a tied shortcut
# could use one colour twice in ways that do not combine.
_ROUNDING = 1e-13


@inner_kernel
def open_flow(flow: Ints, lower: Ints, upper: Ints, prices: Floats, excess: Ints) -> int:
    """Turn cluster sizes, in `flow`, into the flow that the prices imply; return total excess."""
    k = len(flow)
    waiting = 0
    for cluster in range(k):
        size = flow[cluster]
        if prices[cluster] > 0 or size < lower[cluster]:
            flow[cluster] = lower[cluster]
        if prices[cluster] < 0 or (prices[cluster] == 0 and size > upper[cluster]):
            flow[cluster] = upper[cluster]
        excess[cluster] = size - flow[cluster]
        excess[k] -= excess[cluster]
        waiting += max(excess[cluster], 0)
    return waiting + max(int(excess[k]), 0)


@inner_kernel
def cheapest_path(
    tree: Floats,
    flow: Ints,
    lower: Ints,
    upper: Ints,
    excess: Ints,
    prices: Floats,
    distance: Floats,
    parent: Ints,
    settled: Ints,
) -> int:
    """Return the deficit that is nearest to an excess, or -1. `parent` leads back along the path.

    This is Dijkstra on the move costs tree[0], less the prices. The prices are then changed so
    that the path costs nothing and no move costs less, which keeps the labels optimal for them.
    """
    k = len(flow)
    for node in range(k + 1):
        distance[node] = 0.0 if excess[node] > 0 else np.inf
        parent[node] = -1
        settled[node] = 0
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
        base = reach + (prices[node] if node < k else 0.0)
        for other in range(k):
            if node < k:
                length = tree[0, node, other]
            else:
                length = 0.0 if flow[other] > lower[other] else np.inf
            # Rounding can make a reduced cost slightly negative.
            through = max(base + length - prices[other], reach)
            if through + _ROUNDING * (reach + abs(base) + abs(length)) < distance[other]:
                distance[other], parent[other] = through, node
        if node < k and flow[node] < upper[node] and max(base, reach) < distance[k]:
            distance[k], parent[k] = max(base, reach), node
    for other in range(k):
        prices[other] += min(distance[other], reach) - min(distance[k], reach)
    return node


@inner_kernel
def push_flow(flow: Ints, lower: Ints, upper: Ints, excess: Ints, parent: Ints, end: int) -> int:
    """Account for one trip along the path to `end`, and return how many units it carried."""
    k = len(flow)
    amount = 1
    # A lone arc to or from the sink moves no point, so it can carry many units at once.
    start = parent[end]
    if parent[start] < 0 and (end == k or start == k):
        room = upper[start] - flow[start] if end == k else flow[end] - lower[end]
        amount = min(room, excess[start], -excess[end])
    node = end
    while parent[node] >= 0:
        if node == k:
            flow[parent[node]] += amount
        elif parent[node] == k:
            flow[node] -= amount
        node = parent[node]
    excess[node] -= amount
    excess[end] += amount
    return amount


@inner_kernel
def clear_idle_prices(flow: Ints, lower: Ints, upper: Ints, prices: Floats) -> None:
    """Zero what rounding has left of the prices of bounds that do not bind."""
    for cluster in range(len(flow)):
        priced_bound = lower[cluster] if prices[cluster] > 0 else upper[cluster]
        if flow[cluster] != priced_bound:
            prices[cluster] = 0.0
