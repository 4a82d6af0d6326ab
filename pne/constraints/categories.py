"""Colours, prior classes and nodes: any hashable values, numbered in order of appearance."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Set
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pne.arrays import Ints
from pne.errors import InvalidInput


def is_missing(value: Hashable) -> bool:
    """Whether this is None, NaN, pandas' NA or the empty text of a blank cell."""
    try:
        return value is None or bool(value != value) or value == ""
    except TypeError:
        return True


@dataclass(frozen=True, eq=False)
class Categories:
    """Each row's category, as an index into `names`."""

    codes: Ints
    names: tuple[Hashable, ...]

    @classmethod
    def of(cls, values: Iterable[Hashable], name: str) -> "Categories":
        """Number the values. All missing values form the one category None."""
        if isinstance(values, Categories):
            return values
        seen: dict[Hashable, int] = {}

        def code_of(value: Hashable) -> int:
            return seen.setdefault(None if is_missing(value) else value, len(seen))

        try:
            if isinstance(values, str | Mapping | Set) or getattr(values, "ndim", 1) != 1:
                raise TypeError(f"got a {type(values).__name__} that is not a flat sequence")
            items = values.tolist() if hasattr(values, "tolist") else values
            codes = [code_of(value) for value in items]
        except (TypeError, ValueError) as error:
            raise InvalidInput(f"{name} must be one hashable value per row ({error}).") from None
        return cls(np.array(codes, dtype=np.int64), tuple(seen))

    def __len__(self) -> int:
        return len(self.codes)

    def __iter__(self) -> Iterator[Hashable]:
        return (self.names[code] for code in self.codes.tolist())

    def __repr__(self) -> str:
        return f"<{len(self)} values, {len(self.names)} distinct>"

    @cached_property
    def counts(self) -> Ints:
        """The number of rows in each category."""
        return np.bincount(self.codes, minlength=len(self.names))

    @cached_property
    def order(self) -> Ints:
        """The rows, sorted by category."""
        return np.argsort(self.codes, kind="stable")

    @cached_property
    def starts(self) -> Ints:
        """Where each category begins in `order`, and then the number of rows."""
        return np.concatenate([[0], np.cumsum(self.counts)])

    def rows_of(self, code: int) -> Ints:
        """Return one category's rows."""
        return self.order[self.starts[code] : self.starts[code + 1]]

    def unsorted(self, values: Ints) -> Ints:
        """Put values that follow `order` back in row order."""
        result = np.empty_like(values)
        result[self.order] = values
        return result

    def on(self, rows: Ints) -> "Categories":
        """Return the categories of some rows, without those that no longer occur."""
        present, codes = np.unique(self.codes[rows], return_inverse=True)
        return Categories(codes, tuple(self.names[code] for code in present))

    def sample_whole(self, size: int, least: int, rng: np.random.Generator) -> Ints:
        """Return the rows of random categories: at least `size` rows and `least` categories."""
        shuffled = rng.permutation(len(self.names))
        enough = int(np.searchsorted(np.cumsum(self.counts[shuffled]), size)) + 1
        return np.flatnonzero(np.isin(self.codes, shuffled[: max(enough, least)]))

    def gates(self, labels: Ints, k: int) -> tuple[Ints, Ints, Ints]:
        """Return the category, cluster and row count of each pair that occurs in `labels`."""
        pairs, counts = np.unique(self.codes * k + labels, return_counts=True)
        return pairs // k, pairs % k, counts

    def rows_in(self, code: int, labels: Ints, cluster: int) -> tuple[int, ...]:
        """Return one category's rows in one cluster."""
        rows = self.rows_of(code)
        return tuple(rows[labels[rows] == cluster].tolist())
