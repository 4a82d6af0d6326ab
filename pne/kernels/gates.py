"""Minimum-cost flow on the paper's gate network: point -> (colour, cluster) gate -> cluster.

Rows are sorted by colour; colour c has rows starts[c] to starts[c + 1]. Nodes are numbered:
gate (c, j) is c * k + j, then come the k clusters, then the sink.
"""

import numpy as np

from pne.arrays import Bools, Floats, Ints
from pne.kernels.heap import drop_first, sift_up
from pne.kernels.jit import kernel
from pne.kernels.move_tree import build_tree, move_cheapest, tree_nodes


@kernel
def _cheapest_path(
    forest: Floats, roots: Ints, counts: Ints, caps: Ints, spare: Ints, excess: Ints,
    potential: Floats, distance: Floats, parent: Ints, heap: Ints, place: Ints,
) -> int:  # fmt: skip
    """Run Dijkstra from the nodes in excess, raise the potentials, and return a node in deficit."""
    k, gates = len(caps), len(counts)
    sink, queued = gates + k, 0
    for node in range(sink + 1):
        distance[node], parent[node], place[node] = np.inf, -1, -1
    for node in range(gates, sink + 1):
        if excess[node - gates] > 0:
            distance[node], heap[queued], place[node] = 0.0, node, queued
            queued += 1
    end, ceiling = -1, np.inf
    while queued > 0 and distance[heap[0]] < ceiling:
        node = heap[0]
        queued -= 1
        drop_first(heap, place, distance, queued)
        reach = distance[node]
        color, cluster = node // k, node % k
        for arc in range(k + 1 if node < gates else k if node == sink else gates // k + 1):
            length = 0.0
            if node == sink:
                other, usable = gates + arc, spare[arc] > 0
            elif node >= gates:
                other = min(arc * k + cluster, gates) if arc * k < gates else sink
                usable = other == sink or counts[other] > 0
            elif arc == k:
                other, usable = gates + cluster, counts[node] < caps[cluster]
            else:
                other, usable = color * k + arc, True
                length = forest[roots[color], cluster, arc]
            through = reach + max(length + potential[node] - potential[other], 0.0)
            if usable and through < min(distance[other], ceiling):
                distance[other], parent[other] = through, node
                if other >= gates and excess[other - gates] < 0:
                    end, ceiling = other, through
                    continue
                if place[other] < 0:
                    place[other] = queued
                    queued += 1
                sift_up(heap, place, distance, other, place[other])
    if end >= 0:
        for node in range(sink + 1):
            potential[node] += min(distance[node], ceiling) - min(distance[sink], ceiling)
    return end


@kernel
def meet_floors(
    costs: Floats, starts: Ints, caps: Ints, lower: Ints, prices: Floats, tolls: Floats,
    labels: Ints, stop: Bools,
) -> bool:  # fmt: skip
    """Bring every cluster up to `lower` at least cost, with at most caps[j] of a colour in j.

    On entry, `labels` must be optimal within the caps for cost minus `prices`, with duals `tolls`
    (as `transport_each` leaves them). All three leave optimal. Returns False if there is no way,
    or once stop[0] is set.
    """
    k, colors = len(caps), len(starts) - 1
    gates, sink = colors * k, colors * k + k
    counts, sizes = np.zeros(gates, np.int64), np.zeros(k, np.int64)
    for color in range(colors):
        for row in range(starts[color], starts[color + 1]):
            counts[color * k + labels[row]] += 1
            sizes[labels[row]] += 1
    # `spare` is the flow from a cluster to the sink beyond its floor.
    spare, excess = np.zeros(k, np.int64), np.zeros(k + 1, np.int64)
    waiting = 0
    for cluster in range(k):
        spare[cluster] = 0 if prices[cluster] > 0 else max(sizes[cluster] - lower[cluster], 0)
        excess[cluster] = sizes[cluster] - lower[cluster] - spare[cluster]
        excess[k] -= excess[cluster]
        waiting += max(excess[cluster], 0)
    waiting += max(excess[k], 0)
    if waiting == 0:
        return True

    roots, potential = np.zeros(colors + 1, np.int64), np.zeros(sink + 1)
    for color in range(colors):
        roots[color + 1] = roots[color] + tree_nodes(starts[color + 1] - starts[color], k)
    forest = np.empty((roots[colors], k, k))
    for color in range(colors):
        rows = slice(starts[color], starts[color + 1])
        build_tree(forest[roots[color] : roots[color + 1]], costs[rows], labels[rows])
        for cluster in range(k):
            potential[color * k + cluster] = prices[cluster] - tolls[color, cluster]
            potential[gates + cluster] = prices[cluster]
    distance, parent = np.zeros(sink + 1), np.zeros(sink + 1, np.int64)
    heap, place = np.zeros(sink + 1, np.int64), np.zeros(sink + 1, np.int64)
    while waiting > 0:
        end = _cheapest_path(
            forest, roots, counts, caps, spare, excess, potential, distance, parent, heap, place
        )
        if end < 0 or stop[0]:
            return False
        node, amount = end, 1
        if end == sink and parent[parent[end]] < 0:  # Moves no point, so it carries many at once.
            amount = min(excess[parent[end] - gates], -excess[k])
        while parent[node] >= 0:
            before = parent[node]
            if node == sink:
                spare[before - gates] += amount
            elif before == sink:
                spare[node - gates] -= amount
            elif max(node, before) < gates:
                color = node // k
                rows = slice(starts[color], starts[color + 1])
                tree = forest[roots[color] : roots[color + 1]]
                move_cheapest(tree, costs[rows], labels[rows], before % k, node % k)
                counts[before] -= 1
                counts[node] += 1
            node = before
        excess[node - gates] -= amount
        excess[end - gates] += amount
        waiting -= amount
    for cluster in range(k):
        price = potential[gates + cluster]
        prices[cluster] = max(price, 0.0) if spare[cluster] == 0 else 0.0
        for color in range(colors):
            full = counts[color * k + cluster] == caps[cluster]
            toll = max(price - potential[color * k + cluster], 0.0)
            tolls[color, cluster] = toll if full else 0.0
    return True
