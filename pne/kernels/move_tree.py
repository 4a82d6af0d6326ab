"""The cheapest point to move from each cluster to each other one, kept current as points move.

A tree is (nodes, k, k), in heap order. tree[node, a, b] is the least costs[i, b] - costs[i, a]
over the node's rows i with label a, so tree[0] covers all rows. A leaf is a block of consecutive
rows. It does the job of a heap per ordered pair, but is built in one pass over the costs.
"""

import numpy as np

from pne.arrays import Floats, Ints
from pne.kernels.jit import inner_kernel

# A node has k^2 entries, so a leaf's rows grow with k, which keeps the tree smaller than the costs.
_BLOCK_PER_CLUSTER = 4
# Even with few clusters a leaf has this many rows, which keeps the tree shallow.
_LEAST_BLOCK = 32


@inner_kernel
def _block_rows(k: int) -> int:
    """Return how many rows a leaf covers."""
    return _LEAST_BLOCK + _BLOCK_PER_CLUSTER * k


@inner_kernel
def tree_nodes(rows: int, k: int) -> int:
    """Return how many nodes a tree over `rows` rows has."""
    return 2 * ((rows - 1) // _block_rows(k)) + 1


@inner_kernel
def merge_leaves(tree: Floats) -> None:
    """Fill the inner nodes from the leaves."""
    k = tree.shape[1]
    for node in range(len(tree) // 2 - 1, -1, -1):
        for a in range(k):
            for b in range(k):
                tree[node, a, b] = min(tree[2 * node + 1, a, b], tree[2 * node + 2, a, b])


@inner_kernel
def cheapest_leaf(tree: Floats, a: int, b: int) -> int:
    """Return the leaf that holds the cheapest move from a to b."""
    node = 0
    while node < len(tree) // 2:
        left, right = 2 * node + 1, 2 * node + 2
        node = left if tree[left, a, b] <= tree[right, a, b] else right
    return node


@inner_kernel
def mend_above(tree: Floats, node: int, a: int) -> None:
    """Carry a change in the moves out of cluster a from `node` up to the root."""
    while node > 0:
        node = (node - 1) // 2
        changed = False
        for b in range(tree.shape[1]):
            least = min(tree[2 * node + 1, a, b], tree[2 * node + 2, a, b])
            changed |= least != tree[node, a, b]
            tree[node, a, b] = least
        if not changed:
            break


@inner_kernel
def build_tree(tree: Floats, costs: Floats, labels: Ints) -> None:
    """Fill `tree` from scratch."""
    n, k = costs.shape
    first_leaf = len(tree) // 2
    block = _block_rows(k)
    for leaf in range(first_leaf, len(tree)):
        for a in range(k):
            for b in range(k):
                tree[leaf, a, b] = np.inf
        start = (leaf - first_leaf) * block
        for row in range(start, min(start + block, n)):
            a = labels[row]
            here = costs[row, a]
            for b in range(k):
                tree[leaf, a, b] = min(tree[leaf, a, b], costs[row, b] - here)
    merge_leaves(tree)


@inner_kernel
def move_cheapest(tree: Floats, costs: Floats, labels: Ints, a: int, b: int) -> None:
    """Relabel the point that is cheapest to move from cluster a to b, and mend the tree."""
    n, k = costs.shape
    first_leaf = len(tree) // 2
    block = _block_rows(k)
    node = cheapest_leaf(tree, a, b)
    cheapest = tree[node, a, b]
    for other in range(k):
        tree[node, a, other] = np.inf
    start = (node - first_leaf) * block
    moved = False
    for row in range(start, min(start + block, n)):
        if labels[row] != a:
            continue
        if not moved and costs[row, b] - costs[row, a] <= cheapest:
            labels[row] = b
            moved = True
        home = labels[row]
        here = costs[row, home]
        for other in range(k):
            tree[node, home, other] = min(tree[node, home, other], costs[row, other] - here)
    mend_above(tree, node, a)
    mend_above(tree, node, b)
