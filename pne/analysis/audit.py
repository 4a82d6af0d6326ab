"""Labels that were made elsewhere, priced and audited like ours."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from pne import limits
from pne.analysis.comparison import Comparison, Side, agreeing_order
from pne.arrays import Floats, Ints
from pne.core.instance import Instance, Meter
from pne.data.table import Table
from pne.errors import InvalidInput
from pne.interrupts import Progress

# Medians get 600 rounds at most, in batches short enough for a cancel to be heard between them.
_BATCHES = 60
_ROUNDS_PER_BATCH = 10


class Audited(NamedTuple):
    """Their clustering, and their name for each of its clusters."""

    side: Side
    names: list[str]


def _best_centers(instance: Instance, labels: Ints) -> Floats:
    centers = instance.points[np.unique(labels, return_index=True)[1]]
    for batch in range(_BATCHES):
        instance.meter.report(batch / _BATCHES, "Placing their centres")
        before = centers
        centers = instance.recenter(labels, before, _ROUNDS_PER_BATCH)
        if np.array_equal(centers, before):
            break
    return centers


def audit_column(
    comparison: Comparison, table: Table, column: str, progress: Progress | None = None
) -> Audited:
    """Give each label its best centre, and number the labels to agree with our clusters."""
    problem = comparison.problem
    cells = table.text(column).iloc[problem.rows]
    if (blank := (cells == "").to_numpy(bool)).any():
        line = table.lines[problem.rows[blank.argmax()]]
        raise InvalidInput(f"Column {column!r} has no label in row {line}. Label every row.")
    codes, names = pd.factorize(cells)
    k = len(names)
    if k > (most := min(200, limits.MAX_ROWS_TIMES_CLUSTERS // len(codes))):
        raise InvalidInput(f"Column {column!r} has {k:,} labels; choose one with at most {most}.")
    order = agreeing_order(comparison.constrained, codes, k)
    labels = np.argsort(order)[codes]
    instance = replace(problem.geometry, meter=Meter(progress), anchors=problem.points[:0])
    centers = _best_centers(instance, labels)
    try:
        side = Side.of(f"Labels in {column}", problem, labels, centers)
    except InvalidInput:
        raise InvalidInput(
            f"Column {column!r} has {k:,} labels, but a rule has a bound for each of "
            f"{problem.k:,} clusters. Choose a column with that many."
        ) from None
    return Audited(side, names[order].tolist())
