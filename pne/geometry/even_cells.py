"""Cut points into k compact cells of equal count, by halving again and again."""

import numpy as np

from pne.arrays import Floats, Ints
from pne.interrupts import checkpoint

# Rounds that turn a random direction towards a cell's longest axis. It need only be roughly right.
_TURNS = 4


def even_cells(points: Floats, k: int, rng: np.random.Generator) -> Ints:
    """Return each point's cell. All cells are halved at once, each across its longest axis."""
    n = len(points)
    order = np.arange(n)
    # A part that will become cells a to b - 1 holds order[n a // k : n b // k].
    first_cells = np.array([0])
    while len(first_cells) < k:
        checkpoint()
        starts = first_cells * n // k
        counts = np.diff(starts, append=n)
        parts = np.repeat(np.arange(len(starts)), counts)
        offsets = points[order]
        offsets -= (np.add.reduceat(offsets, starts) / counts[:, None])[parts]
        along = offsets @ rng.normal(size=points.shape[1])
        for _ in range(_TURNS):
            axes = np.add.reduceat(offsets * np.sign(along)[:, None], starts)
            along = np.einsum("ij,ij->i", offsets, axes[parts])
        order = order[np.lexsort((along, parts))]
        middle_cells = first_cells + np.diff(first_cells, append=k) // 2
        first_cells = np.union1d(first_cells, middle_cells)
    cells = np.empty(n, dtype=np.int64)
    sizes = np.diff(np.arange(k + 1) * n // k)
    cells[order] = np.repeat(np.arange(k), sizes)
    return cells
