"""A binary heap of nodes, least `key` first. heap[place[node]] is the node, while it is queued."""

from pne.arrays import Floats, Ints
from pne.kernels.jit import inner_kernel


@inner_kernel
def sift_up(heap: Ints, place: Ints, key: Floats, node: int, at: int) -> None:
    """Put `node` at position `at`, or above it if its key is less than its parents'."""
    while at > 0 and key[heap[(at - 1) // 2]] > key[node]:
        heap[at] = heap[(at - 1) // 2]
        place[heap[at]] = at
        at = (at - 1) // 2
    heap[at] = node
    place[node] = at


@inner_kernel
def drop_first(heap: Ints, place: Ints, key: Floats, remaining: int) -> None:
    """Remove heap[0], which leaves `remaining` nodes."""
    last = heap[remaining]
    at = 0
    while 2 * at + 1 < remaining:
        child = 2 * at + 1
        if child + 1 < remaining and key[heap[child + 1]] < key[heap[child]]:
            child += 1
        if key[heap[child]] >= key[last]:
            break
        heap[at] = heap[child]
        place[heap[at]] = at
        at = child
    heap[at] = last
    place[last] = at
