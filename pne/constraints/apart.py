"""Rows that must be in different clusters."""

from collections.abc import Iterable

import numpy as np

from pne.arrays import Ints
from pne.constraints.base import Violation
from pne.constraints.combinable import Combinable
from pne.constraints.mixed.draft import Draft
from pne.constraints.row_groups import RowGroups, check_rows, cluster_text, rows_text
from pne.errors import InvalidInput


class Apart(Combinable):
    """The rows of each group are all in different clusters. Groups may overlap.

    `groups` holds lists of row numbers, of any length. An (m, 2) array is m pairs.
    """

    def __init__(self, groups: Iterable[Iterable[int]]) -> None:
        self._groups = listed = RowGroups.of(groups)
        order = np.lexsort((listed.rows, listed.owners))
        twice = (np.diff(listed.rows[order]) == 0) & (np.diff(listed.owners) == 0)
        if twice.any():
            entry = int(twice.argmax())
            raise InvalidInput(
                f"Group {listed.owners[entry]} lists row {listed.rows[order[entry]]} twice, "
                "and a row cannot be apart from itself. List it once."
            )

    def __repr__(self) -> str:
        return f"Apart({self._groups})"

    def _write(self, draft: Draft) -> None:
        check_rows(self._groups.rows, draft.n, "Apart")
        draft.apart.append(self._groups)

    def _audit(self, labels: Ints, k: int) -> list[Violation]:
        check_rows(self._groups.rows, len(labels), "Apart")
        return [
            Violation(
                f"{cluster_text(labels[rows[0]])} has {rows_text(rows)}, which must be apart.",
                len(rows) - 1,
                tuple(rows.tolist()),
                int(labels[rows[0]]),
            )
            for rows in self._groups.repeats(labels)
        ]
