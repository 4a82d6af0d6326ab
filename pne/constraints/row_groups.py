"""Lists of row numbers, as `Together` and `Apart` take them."""

from collections.abc import Callable, Iterable, Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from pne.arrays import Ints
from pne.errors import InvalidInput

# A sentence that names more rows than this is hard to read.
_LISTED = 6
# From here on, a float cannot tell one whole number from the next.
_MOST_EXACT = 2**53
# What messages call a row. The app sets it, because its users know rows by name.
row_name: ContextVar[Callable[[int], str]] = ContextVar("row name", default=str)
# What follows the word "cluster" in an audit: its number, and any name that the user gave it.
cluster_name: ContextVar[Callable[[int], str]] = ContextVar("cluster name", default=str)


def cluster_text(cluster: int) -> str:
    """Name a cluster at the start of a sentence."""
    return f"Cluster {cluster_name.get()(int(cluster))}"


def count_text(count: int, noun: str) -> str:
    """Return "1 row" or "1,200 rows"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def rows_text(rows: Iterable[int]) -> str:
    """Name some rows: "row 3", "rows 3 and 5", or the first few and how many more."""
    names = [row_name.get()(row) for row in rows]
    if len(names) == 1:
        return f"row {names[0]}"
    if len(names) > _LISTED:
        shown = _LISTED - 1
        names = [*names[:shown], f"{len(names) - shown:,} more"]
    return f"rows {', '.join(names[:-1])} and {names[-1]}"


def as_row_numbers(values: Any, name: str) -> Ints:
    """Return whole numbers from 0."""
    array = np.asarray(values)
    if array.size == 0:
        return np.zeros(array.shape, dtype=np.int64)
    if array.dtype.kind not in "iuf":
        raise InvalidInput(f"{name} must be whole numbers, not {array.ravel().tolist()[0]!r}.")
    wrong = ~((array >= 0) & (array < _MOST_EXACT) & (array == np.floor(array)))
    if wrong.any():
        raise InvalidInput(f"{name} must be whole numbers from 0, not {array[wrong][0]:g}.")
    return array.astype(np.int64)


def check_rows(rows: Ints, n: int, name: str) -> None:
    """Refuse a row number that the data does not have."""
    if rows.max(initial=0) >= n:
        raise InvalidInput(
            f"{name} names row {rows.max()}, but the rows are numbered from 0 to {n - 1}."
        )


@dataclass(frozen=True, eq=False)
class RowGroups:
    """Groups laid end to end: group g is rows[starts[g] : starts[g + 1]]."""

    rows: Ints
    starts: Ints

    @classmethod
    def of(cls, groups: Any) -> "RowGroups":
        """Read lists of row numbers, or an (m, 2) array of pairs."""
        if getattr(groups, "ndim", 0) == 2:
            table = as_row_numbers(groups, "Row numbers")
            return cls(table.ravel(), np.arange(len(table) + 1) * table.shape[1])
        try:
            if isinstance(groups, str | Mapping):
                raise TypeError
            lists = [list(group) for group in groups]
            rows = np.array([row for group in lists for row in group])
            if rows.ndim != 1:
                raise TypeError
        except (TypeError, ValueError):
            raise InvalidInput(
                "groups must hold lists of row numbers, such as [[0, 3], [1, 2, 5]]."
            ) from None
        starts = np.cumsum([0, *map(len, lists)])
        return cls(as_row_numbers(rows, "Row numbers"), starts.astype(np.int64))

    @classmethod
    def joined(cls, parts: "list[RowGroups]") -> "RowGroups":
        """Return the groups of all the parts."""
        nothing = np.zeros(0, dtype=np.int64)
        sizes = np.concatenate([nothing, *(part.sizes for part in parts)])
        rows = np.concatenate([nothing, *(part.rows for part in parts)])
        return cls(rows, np.append(0, np.cumsum(sizes)))

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __repr__(self) -> str:
        return f"<{count_text(len(self), 'group')}>"

    @property
    def sizes(self) -> Ints:
        """How many rows each group lists."""
        return np.diff(self.starts)

    @cached_property
    def owners(self) -> Ints:
        """The group of each entry in `rows`."""
        return np.repeat(np.arange(len(self)), self.sizes)

    @property
    def leaders(self) -> Ints:
        """For each entry in `rows`, the first row of its group."""
        return self.rows[self.starts[self.owners]]

    def group(self, index: int) -> Ints:
        """Return one group's rows."""
        return self.rows[self.starts[index] : self.starts[index + 1]]

    def repeats(self, values: Ints) -> list[Ints]:
        """Return each set of rows that are in one group and have the same entry in `values`."""
        keys = self.owners * (int(values.max(initial=0)) + 1) + values[self.rows]
        order = np.argsort(keys, kind="stable")
        _, firsts, counts = np.unique(keys[order], return_index=True, return_counts=True)
        shared = zip(firsts[counts > 1], counts[counts > 1], strict=True)
        return [self.rows[order[first : first + count]] for first, count in shared]
