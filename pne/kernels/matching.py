"""One minimum-cost matching per colour, and size bounds on top of them.

Rows are sorted by colour; colour c has rows starts[c] to starts[c + 1], at most k of them.
"""

import numpy as np

from pne.arrays import Bools, Floats, Ints
from pne.kernels.cluster_flow import cheapest_path, clear_idle_prices, open_flow, push_flow
from pne.kernels.jit import inner_kernel, kernel
from pne.kernels.move_tree import cheapest_leaf, mend_above, merge_leaves


@kernel
def match_each(costs: Floats, starts: Ints, prices: Floats, labels: Ints, stop: Bools) -> None:
    """Give a colour's rows different clusters, at the least cost minus price (Hungarian method).

    Rows join one at a time, each by the cheapest chain of displacements that ends in a free
    cluster. Every row that has joined is then at its least cost minus `dual`.
    """
    k = len(prices)
    dual = np.zeros(k)
    holder = np.zeros(k, np.int64)
    distance = np.zeros(k)
    via, settled = np.zeros(k, np.int64), np.zeros(k, np.int64)
    for color in range(len(starts) - 1):
        if stop[0]:
            return
        for cluster in range(k):
            dual[cluster] = prices[cluster]
            holder[cluster] = -1
        for newcomer in range(starts[color], starts[color + 1]):
            for cluster in range(k):
                distance[cluster] = np.inf
                settled[cluster] = 0
            row, base = newcomer, 0.0
            while True:
                nearest, reach = -1, np.inf
                for cluster in range(k):
                    if not settled[cluster]:
                        through = base + costs[row, cluster] - dual[cluster]
                        if through < distance[cluster]:
                            distance[cluster], via[cluster] = through, row
                        if distance[cluster] < reach:
                            nearest, reach = cluster, distance[cluster]
                if holder[nearest] < 0:
                    break
                settled[nearest] = 1
                row = holder[nearest]
                base = reach - costs[row, nearest] + dual[nearest]
            for cluster in range(k):
                if settled[cluster]:
                    dual[cluster] += distance[cluster] - reach
            row = -1
            while row != newcomer:
                row = via[nearest]
                holder[nearest] = row
                vacated = labels[row]
                labels[row] = nearest
                nearest = vacated


@inner_kernel
def _price_exchanges(costs: Floats, labels: Ints, start: int, stop: int, chains: Floats) -> None:
    """Set chains[i, b] to the least cost of vacating row start + i's cluster and filling free b.

    The row may go to b itself, or take a sibling's place and send that one on (Bellman-Ford).
    """
    k = costs.shape[1]
    count = stop - start
    for i in range(count):
        for b in range(k):
            chains[i, b] = costs[start + i, b] - costs[start + i, labels[start + i]]
        for sibling in range(start, stop):
            chains[i, labels[sibling]] = np.inf
    for _ in range(count - 1):
        changes = 0
        for i in range(count):
            for j in range(count):
                if i == j:
                    continue
                step = costs[start + i, labels[start + j]] - costs[start + i, labels[start + i]]
                for b in range(k):
                    changes += 1 if step + chains[j, b] < chains[i, b] else 0
                    chains[i, b] = min(chains[i, b], step + chains[j, b])
        if changes == 0:
            break


@inner_kernel
def _fill_leaf(
    tree: Floats,
    leaf: int,
    costs: Floats,
    starts: Ints,
    labels: Ints,
    chains: Floats,
    width: int,
    wanted_from: int,
    wanted_to: int,
) -> int:
    """Price the leaf's `width` colours, and return the one with the cheapest wanted exchange."""
    k = costs.shape[1]
    first = (leaf - len(tree) // 2) * width
    best = -1
    for a in range(k):
        for b in range(k):
            tree[leaf, a, b] = np.inf
    for color in range(first, min(first + width, len(starts) - 1)):
        _price_exchanges(costs, labels, starts[color], starts[color + 1], chains)
        before = tree[leaf, wanted_from, wanted_to]
        for i in range(starts[color + 1] - starts[color]):
            a = labels[starts[color] + i]
            for b in range(k):
                tree[leaf, a, b] = min(tree[leaf, a, b], chains[i, b])
        if tree[leaf, wanted_from, wanted_to] < before:
            best = color
    return best


@kernel
def match_within_sizes(
    costs: Floats, starts: Ints, lower: Ints, upper: Ints, prices: Floats, labels: Ints, stop: Bools
) -> bool:
    """As `match_each`, with lower <= sizes <= upper. `prices` and the result are as in `transport`.

    So is the method, but an arc from a to b is the cheapest way for one colour to give up cluster
    a and take b. Each colour's matching stays optimal for the prices throughout.
    """
    n, k = costs.shape
    match_each(costs, starts, prices, labels, stop)
    flow, excess = np.zeros(k, np.int64), np.zeros(k + 1, np.int64)
    for row in range(n):
        flow[labels[row]] += 1
    waiting = open_flow(flow, lower, upper, prices, excess)
    if waiting == 0:
        return True
    colors = len(starts) - 1
    width = k * colors // n  # About k rows to a leaf, so the tree is twice the cost matrix.
    leaves = (colors - 1) // width + 1
    tree = np.empty((2 * leaves - 1, k, k))
    chains = np.empty((k, k))
    for leaf in range(len(tree) // 2, len(tree)):
        if stop[0]:
            return False
        _fill_leaf(tree, leaf, costs, starts, labels, chains, width, k - 1, k - 1)
    merge_leaves(tree)
    distance = np.zeros(k + 1)
    parent, settled = np.zeros(k + 1, np.int64), np.zeros(k + 1, np.int64)
    only = np.zeros(k)  # Prices that shut a colour out of all but some clusters.
    while waiting > 0:
        b = cheapest_path(tree, flow, lower, upper, excess, prices, distance, parent, settled)
        if b < 0 or stop[0]:
            return False
        waiting -= push_flow(flow, lower, upper, excess, parent, b)
        while parent[b] >= 0:
            a = parent[b]
            if a < k and b < k:  # An arc of the sink moves no row.
                leaf = cheapest_leaf(tree, a, b)
                color = _fill_leaf(tree, leaf, costs, starts, labels, chains, width, a, b)
                # Matching the colour afresh to its new set of clusters carries out the chain.
                for cluster in range(k):
                    only[cluster] = -np.inf
                for row in range(starts[color], starts[color + 1]):
                    only[b if labels[row] == a else labels[row]] = 0.0
                match_each(costs, starts[color : color + 2], only, labels, stop)
                _fill_leaf(tree, leaf, costs, starts, labels, chains, width, a, b)
                mend_above(tree, leaf, a)
                for row in range(starts[color], starts[color + 1]):
                    mend_above(tree, leaf, labels[row])
            b = a
    clear_idle_prices(flow, lower, upper, prices)
    return True
