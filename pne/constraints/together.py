"""Rows that must share a cluster."""

from collections.abc import Iterable

import numpy as np

from pne.arrays import Ints
from pne.constraints.base import Violation
from pne.constraints.combinable import Combinable
from pne.constraints.mixed.draft import Draft
from pne.constraints.row_groups import RowGroups, check_rows, rows_text


class Together(Combinable):
    """The rows of each group share a cluster.

    `groups` holds lists of row numbers, of any length. An (m, 2) array is m pairs.
    """

    def __init__(self, groups: Iterable[Iterable[int]]) -> None:
        self._groups = RowGroups.of(groups)

    def __repr__(self) -> str:
        return f"Together({self._groups})"

    def _write(self, draft: Draft) -> None:
        check_rows(self._groups.rows, draft.n, "Together")
        draft.together.append(self._groups)

    def _audit(self, labels: Ints, k: int) -> list[Violation]:
        groups = self._groups
        check_rows(groups.rows, len(labels), "Together")
        astray = labels[groups.rows] != labels[groups.leaders]
        found = []
        for index in np.unique(groups.owners[astray]).tolist():
            rows = np.unique(groups.group(index))
            _, counts = np.unique(labels[rows], return_counts=True)
            message = f"The group of {rows_text(rows)} is split over {len(counts)} clusters."
            found.append(Violation(message, len(rows) - int(counts.max()), tuple(rows.tolist())))
        return found
