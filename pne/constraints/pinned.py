"""Rows that must be in given clusters."""

from collections.abc import Mapping

import numpy as np

from pne.arrays import Ints
from pne.constraints.base import Violation
from pne.constraints.combinable import Combinable
from pne.constraints.mixed.draft import Draft
from pne.constraints.row_groups import (
    as_row_numbers,
    check_rows,
    cluster_text,
    count_text,
    rows_text,
)
from pne.errors import InvalidInput


class Pinned(Combinable):
    """Each row in `pins` is in the cluster that it maps to. Both are numbered from 0."""

    interchangeable = False

    def __init__(self, pins: Mapping[int, int]) -> None:
        if not hasattr(pins, "items"):
            raise InvalidInput(
                "pins must map row numbers to cluster numbers, such as {0: 2, 17: 0}."
            )
        pairs = dict(pins.items())
        if not all(np.isscalar(value) for pair in pairs.items() for value in pair):
            raise InvalidInput("pins must map each row number to one cluster number.")
        self._rows = as_row_numbers(list(pairs), "Pinned rows")
        self._clusters = as_row_numbers(list(pairs.values()), "Pinned clusters")

    def __repr__(self) -> str:
        return f"Pinned(<{count_text(len(self._rows), 'row')}>)"

    def _cluster_counts(self, n: int) -> tuple[int, float]:
        return int(self._clusters.max(initial=0)) + 1, np.inf

    def _write(self, draft: Draft) -> None:
        check_rows(self._rows, draft.n, "Pinned")
        if (last := int(self._clusters.max(initial=0))) >= draft.k:
            row = rows_text([self._rows[self._clusters.argmax()]])
            raise InvalidInput(
                f"Clusters are numbered from 0 to {draft.k - 1}, but {row} is pinned to {last}. "
                f"Pin it to one of those, or use k = {last + 1} or more."
            )
        draft.pins.append((self._rows, self._clusters))

    def _audit(self, labels: Ints, k: int) -> list[Violation]:
        check_rows(self._rows, len(labels), "Pinned")
        return [
            Violation(
                f"{cluster_text(labels[row])} has {rows_text([row])}, "
                f"which is pinned to {cluster}.",
                1,
                (row,),
                cluster,
            )
            for row, cluster in zip(self._rows.tolist(), self._clusters.tolist(), strict=True)
            if labels[row] != cluster
        ]
