"""Size floors on the paper's gate network: point -> (colour, cluster) gate -> cluster.

Rows are sorted by colour; colour c has rows starts[c] to starts[c + 1]. The gates are folded
away, so that shortest paths run on the k clusters alone: an arc from a to b is the cheapest chain
of moves within one colour that leaves a, passes only full gates, and ends at a gate of b with room.
"""

import numpy as np

from pne.arrays import Bools, Floats, Ints
from pne.kernels.cluster_flow import cheapest_path, clear_idle_prices, open_flow, push_flow
from pne.kernels.jit import inner_kernel, kernel
from pne.kernels.move_tree import (
    build_tree,
    cheapest_leaf,
    mend_above,
    merge_leaves,
    move_cheapest,
    tree_nodes,
)

# A detour must save more than rounding, or a cycle of ties would look like a gain.
_ROUNDING = 1e-13


@inner_kernel
def _price_chains(moves: Floats, counts: Ints, caps: Ints, chains: Floats) -> None:
    """Set chains[a, b] to one colour's cheapest chain, from its `moves` (Floyd-Warshall)."""
    k = len(caps)
    for a in range(k):
        for b in range(k):
            chains[a, b] = moves[a, b]
    for gate in range(k):
        if counts[gate] < caps[gate]:
            continue
        for a in range(k):
            step = chains[a, gate]
            if a != gate and step < np.inf:
                for b in range(k):
                    detour = step + chains[gate, b] + _ROUNDING * abs(step)
                    chains[a, b] = min(chains[a, b], detour)
        for a in range(k):
            chains[a, gate] = np.inf


@inner_kernel
def _find_chain(
    moves: Floats, counts: Ints, caps: Ints, start: int, distance: Floats, parent: Ints
) -> None:
    """Fill `parent` with one colour's cheapest chains from `start` (Bellman-Ford)."""
    k = len(caps)
    for b in range(k):
        distance[b] = moves[start, b]
        parent[b] = start
    for _ in range(k):
        changes = 0
        for gate in range(k):
            if gate == start or counts[gate] < caps[gate]:
                continue
            for b in range(k):
                detour = distance[gate] + moves[gate, b]
                if b == start or not detour + _ROUNDING * abs(distance[gate]) < distance[b]:
                    continue
                earlier = gate  # Follow the chain back, to refuse one that has passed b already.
                while earlier != start and earlier != b:
                    earlier = parent[earlier]
                if earlier == start:
                    distance[b] = detour
                    parent[b] = gate
                    changes += 1
        if changes == 0:
            break


@inner_kernel
def _least_tolls(moves: Floats, counts: Ints, caps: Ints, prices: Floats, tolls: Floats) -> None:
    """Set the least tolls on one colour's full gates under which none of its rows would move."""
    k = len(caps)
    for b in range(k):
        tolls[b] = 0.0
    for _ in range(k):
        changes = 0
        for a in range(k):
            for b in range(k):
                gain = tolls[a] + prices[b] - prices[a] - moves[a, b]
                if a != b and counts[b] == caps[b] and gain > tolls[b]:
                    tolls[b] = gain
                    changes += 1
        if changes == 0:
            break


@kernel
def meet_floors(
    costs: Floats,
    starts: Ints,
    caps: Ints,
    lower: Ints,
    prices: Floats,
    tolls: Floats,
    labels: Ints,
    stop: Bools,
) -> bool:
    """Bring every cluster up to `lower` at least cost, with at most caps[j] of a colour in j.

    On entry, `labels` must be optimal within the caps for cost minus `prices`, with duals `tolls`
    (as `transport_each` leaves them). All three leave optimal. Returns False if there is no way,
    or once stop[0] is set.
    """
    n, k = costs.shape
    colors = len(starts) - 1
    counts, flow = np.zeros((colors, k), np.int64), np.zeros(k, np.int64)
    roots = np.zeros(colors + 1, np.int64)
    for color in range(colors):
        roots[color + 1] = roots[color] + tree_nodes(starts[color + 1] - starts[color], k)
        for row in range(starts[color], starts[color + 1]):
            counts[color, labels[row]] += 1
            flow[labels[row]] += 1
    upper = np.zeros(k, np.int64)
    excess = np.zeros(k + 1, np.int64)
    for cluster in range(k):
        upper[cluster] = n
    waiting = open_flow(flow, lower, upper, prices, excess)
    if waiting == 0:
        return True

    # Each colour has a tree of its rows' moves, and is a leaf in one tree of chains.
    forest = np.empty((roots[colors], k, k))
    chains = np.empty((2 * colors - 1, k, k))
    first_leaf = colors - 1
    for color in range(colors):
        if stop[0]:
            return False
        rows = slice(starts[color], starts[color + 1])
        build_tree(forest[roots[color] : roots[color + 1]], costs[rows], labels[rows])
        _price_chains(forest[roots[color]], counts[color], caps, chains[first_leaf + color])
    merge_leaves(chains)

    distance = np.zeros(k + 1)
    parent, settled = np.zeros(k + 1, np.int64), np.zeros(k + 1, np.int64)
    chain = np.zeros(k, np.int64)
    while waiting > 0:
        b = cheapest_path(chains, flow, lower, upper, excess, prices, distance, parent, settled)
        if b < 0 or stop[0]:
            return False
        waiting -= push_flow(flow, lower, upper, excess, parent, b)
        while parent[b] >= 0:
            a = parent[b]
            if a < k and b < k:  # An arc of the sink moves no row.
                leaf = cheapest_leaf(chains, a, b)
                color = leaf - first_leaf
                rows = slice(starts[color], starts[color + 1])
                tree = forest[roots[color] : roots[color + 1]]
                _find_chain(tree[0], counts[color], caps, a, distance, chain)
                gate = b
                while gate != a:
                    move_cheapest(tree, costs[rows], labels[rows], chain[gate], gate)
                    gate = chain[gate]
                counts[color, a] -= 1
                counts[color, b] += 1
                _price_chains(tree[0], counts[color], caps, chains[leaf])
                for cluster in range(k):
                    mend_above(chains, leaf, cluster)
            b = a
    clear_idle_prices(flow, lower, upper, prices)
    for color in range(colors):
        _least_tolls(forest[roots[color]], counts[color], caps, prices, tolls[color])
    return True
