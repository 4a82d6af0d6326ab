"""Partition through the gate network, once each gate's capacity is known."""

from typing import NamedTuple

import numpy as np

from pne import limits
from pne.arrays import Floats, Ints
from pne.constraints.categories import Categories
from pne.errors import InvalidInput
from pne.interrupts import checkpoint, stop_flag
from pne.kernels.distances import labelled_total
from pne.kernels.gates import meet_floors
from pne.kernels.transport import transport_each


class GateFlow(NamedTuple):
    """An optimal flow and its duals: `prices` on the floors, `tolls` (colours, k) on the gates."""

    labels: Ints
    cost: float
    prices: Floats
    tolls: Floats


def check_network_size(colors: Categories, k: int) -> None:
    """Refuse a network that would not fit in memory: it has k^2 arcs per colour."""
    most = int((limits.MAX_MATRIX_COSTS / len(colors.names)) ** 0.5)
    if k > most:
        raise InvalidInput(
            f"With {len(colors.names):,} colours, k can be at most {most}, not {k}. "
            "Merge colours or use fewer clusters."
        )


def gate_flow(
    costs: Floats,
    starts: Ints,
    caps: Ints,
    lower: Ints,
    prices: Floats | None = None,
    tolls: Floats | None = None,
) -> GateFlow | None:
    """Solve for rows sorted by colour: at most caps[j] of a colour in j, at least lower[j] in all.

    `prices` and `tolls` are a warm start. Returns None if no assignment exists.
    """
    n, k = costs.shape
    prices = np.zeros(k) if prices is None else prices - prices.min()
    shape = (len(starts) - 1, k)
    if tolls is None or tolls.shape != shape:
        tolls = np.zeros(shape)
    tolls = tolls.copy()
    labels = np.empty(n, dtype=np.int64)
    stop = stop_flag()
    within_caps = transport_each(costs - prices, starts, caps, tolls, labels, stop)
    solved = within_caps and meet_floors(costs, starts, caps, lower, prices, tolls, labels, stop)
    checkpoint()
    return GateFlow(labels, labelled_total(costs, labels), prices, tolls) if solved else None
