"""A clustering problem in the data's own words, and its solved form."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from pne.arrays import Floats, Ints, label_table
from pne.constraints.base import Constraint
from pne.constraints.sizes import Sizes
from pne.constraints.uncertain import Uncertain
from pne.core.instance import Instance
from pne.geometry.objectives import ObjectiveName
from pne.interrupts import Progress
from pne.solution import Solution
from pne.validation import fits_matrix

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

    @cached_property
    def geometry(self) -> Instance:
        """The points with no rule, weighted as the cost weights them. It needs no matrix."""
        weights = np.ones(len(self.points)) if self.weights is None else self.weights
        if isinstance(self.constraint, Uncertain):
            weights = weights * self.constraint.probabilities
        return Instance.of(
            self.points, self.k, None, self.objective, weights, fill=True, shift=False
        )

    @property
    def fits_matrix(self) -> bool:
        """Whether every point's cost at every centre may be held at once."""
        return fits_matrix(len(self.points), self.k)

    def paid(self, centers: Floats, labels: Ints) -> Floats:
        """Return what each point pays at the centres that serve it, with no rule's penalty."""
        objective, weights = self.geometry.objective, self.geometry.partitioner.weights
        paid = np.zeros(len(self.points))
        for served_by in label_table(labels).T:
            costs = objective.paid(self.points, centers, weights, served_by)
            paid += np.where(served_by >= 0, costs, 0)
        return paid

    def in_original_units(self, points: Floats) -> Floats:
        """Undo standardising."""
        return points * self.scale + self.offset


@dataclass(frozen=True, eq=False)
class Run:
    """A problem with its solution."""

    problem: Problem
    solution: Solution
