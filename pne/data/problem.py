"""A clustering problem in the data's own words, and its solved form."""

from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from pne.arrays import Floats, Ints
from pne.constraints.base import Constraint
from pne.constraints.sizes import Sizes
from pne.core.instance import Instance
from pne.geometry.objectives import ObjectiveName
from pne.interrupts import Progress
from pne.solution import Solution

Kind = Literal[
    "none",
    "gather",
    "capacity",
    "sizes",
    "diversity",
    "distinct",
    "chromatic",
    "fault-tolerant",
    "semi-supervised",
    "uncertain",
]


@dataclass(frozen=True, eq=False)
class Groups:
    """A column of categories: the colours, the prior classes or the nodes.

    Attributes:
        title: The column's name.
        codes: For each point, an index into `names`; -1 where a prior is missing.
        names: The categories, as the user wrote them.
    """

    title: str
    codes: Ints
    names: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Problem:
    """Everything that `pne.solve` needs, and the words to describe its answer.

    Attributes:
        key: A digest of the data and all settings, for caches.
        title: The data set's name.
        points: (n, d), standardised if the user asked for it.
        columns: The d coordinate names.
        offset, scale: Original units are `points * scale + offset`.
        rows: Each point's position in the table, which may have rows that were left out.
        ids: Each point's name: the id column, or its row number.
        groups: The column that the constraint reads, if it reads one.
        noun: What the points are, in the plural, such as "airports".
        rule: The constraint in plain words.
        arguments: What `constraint` was made with.
    """

    key: str
    title: str
    points: Floats
    columns: tuple[str, ...]
    offset: Floats
    scale: Floats
    rows: Ints
    ids: "pd.Series[str]"
    groups: Groups | None
    noun: str
    weights: Floats | None
    k: int
    objective: ObjectiveName
    kind: Kind
    rule: str
    constraint: Constraint | None
    arguments: tuple[Any, ...]

    def check(self) -> None:
        """Raise `Infeasible` if no clustering meets the constraint."""
        (self.constraint or Sizes()).check(len(self.points), self.k)

    def instance(self, progress: Progress | None = None, *, fill: bool = True) -> Instance:
        """Return the problem in the solver's form, in its own coordinates."""
        instance = Instance.of(
            self.points,
            self.k,
            self.constraint,
            self.objective,
            self.weights,
            fill=fill,
            shift=False,
        )
        instance.meter.callback = progress
        return instance

    def in_original_units(self, points: Floats) -> Floats:
        """Undo standardising."""
        return points * self.scale + self.offset


@dataclass(frozen=True, eq=False)
class Run:
    """A problem with its solution."""

    problem: Problem
    solution: Solution
