"""Greedy k-means++ (Arthur and Vassilvitskii), for squared or plain distances."""

import numpy as np

from pne.arrays import Bools, Floats, Ints
from pne.kernels.jit import step_kernel, summing_kernel


@step_kernel
def _first_above(running: Floats, value: float) -> int:
    """Return the first place where a running total is above `value`, or else the last place."""
    low, high = 0, len(running) - 1
    while low < high:
        middle = (low + high) // 2
        if running[middle] > value:
            high = middle
        else:
            low = middle + 1
    return low


@summing_kernel
def spread_rows(
    columns: Floats,
    weights: Floats,
    root: bool,
    paid: Floats,
    draws: Floats,
    chosen: Ints,
    stop: Bools,
) -> None:
    """Fill `chosen` with rows. Each is the best of a few drawn in proportion to what they pay.

    `columns` is the points transposed, and draws[j] are uniform numbers for the j-th choice.
    `paid` is what each row pays already, infinite if there is no centre yet. It is overwritten.
    """
    d, n = columns.shape
    running, trial, best = np.zeros(n), np.zeros(n), np.zeros(n)
    for place in range(len(chosen)):
        if stop[0]:
            return
        first = paid[0] == np.inf
        total = 0.0
        for row in range(n):
            total += weights[row] if first else paid[row]
            running[row] = total
        least = np.inf
        for attempt in range(1 if first else draws.shape[1]):
            drawn = _first_above(running, draws[place, attempt] * total)
            for row in range(n):
                trial[row] = 0.0
            for axis in range(d):
                column, center = columns[axis], columns[axis, drawn]
                for row in range(n):
                    trial[row] += (column[row] - center) * (column[row] - center)
            cost = 0.0
            for row in range(n):
                distance = np.sqrt(trial[row]) if root else trial[row]
                trial[row] = min(weights[row] * distance, paid[row])
                cost += trial[row]
            if cost < least:
                least = cost
                chosen[place] = drawn
                best, trial = trial, best
        paid, best = best, paid
