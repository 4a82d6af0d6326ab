"""Centred points with their objective and rule: what every stage of a run works on."""

import math
import time
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pne.arrays import Floats, Ints
from pne.constraints.base import Constraint, bind
from pne.constraints.rule import Context, Precision, Rule, Split
from pne.constraints.sizes import Sizes
from pne.errors import InvalidInput
from pne.geometry.objectives import Objective, objective_named
from pne.interrupts import HEARTBEAT_SECONDS, checkpoint
from pne.interrupts import Progress as Progress
from pne.limits import MIN_EXTENT
from pne.validation import as_points, as_weights, check_cluster_count

_RUNG_RATIO = 8


@dataclass
class Meter:
    """Counts Partition calls and reports progress. A run's samples share one."""

    callback: Progress | None = None
    calls: int = 0
    reached: float = 0.0
    stage: str = "Starting"
    reported_at: float = 0.0

    def report(self, fraction: float, stage: str) -> None:
        """Tell the caller, who may raise to cancel the run."""
        self.reached = max(self.reached, min(fraction, 1.0))
        self.stage = stage
        self.reported_at = time.monotonic()
        if self.callback:
            self.callback(self.reached, stage)

    def count_call(self) -> None:
        """Note a Partition call, and give the caller a chance to cancel."""
        self.calls += 1
        checkpoint()
        if time.monotonic() - self.reported_at > HEARTBEAT_SECONDS:
            self.report(self.reached, self.stage)


@dataclass(frozen=True, eq=False)
class Instance:
    """A problem, or a sample of one.

    Attributes:
        points: The caller's points minus `origin`, so that a far-off origin costs no precision.
        rows: Which of the caller's rows these are.
        scale: What takes a cost on these rows to all rows.
    """

    points: Floats
    origin: Floats
    objective: Objective
    rule: Rule
    rows: Ints
    scale: float = 1.0
    meter: Meter = field(default_factory=Meter)

    @classmethod
    def of(
        cls,
        points: ArrayLike,
        k: int,
        constraint: Constraint | None,
        objective: str,
        weights: ArrayLike | None,
        *,
        fill: bool,
        shift: bool = True,
    ) -> "Instance":
        """Validate a caller's problem. Raises `InvalidInput` or `Infeasible`.

        Costs come from differences, so work that moves no centre can do without the `shift`.
        """
        given, measure = as_points(points), objective_named(objective)
        n = len(given)
        masses = np.ones(n) if weights is None else as_weights(weights, n)
        check_cluster_count(n, min(k, n) if fill else k)
        # A median of some rows: an outlier cannot drag it away from the rest.
        origin = np.median(given[:: 1 + n // 1000], axis=0) if shift else np.zeros(given.shape[1])
        if 0 < (extent := np.ptp(given[:: 1 + n // 1000], axis=0).max()) < MIN_EXTENT:
            raise InvalidInput(
                f"points differ by at most {extent:g}, too little to square. Rescale them."
            )
        centred = given - origin if shift else np.require(given, requirements="W")

        def spread() -> float:
            return float(
                measure.costs(centred, measure.center(centred, masses)[None], masses).sum()
            )

        context = Context(masses, k, fill, spread)
        rule = bind(Sizes() if constraint is None else constraint, context)
        return cls(centred, origin, measure, rule, np.arange(n))

    @property
    def n(self) -> int:
        """The number of rows."""
        return self.rule.n

    @property
    def k(self) -> int:
        """The number of clusters."""
        return self.rule.k

    def costs(self, centers: Floats) -> Floats:
        """Return each row's weighted cost at each centre."""
        return self.objective.costs(self.points, centers, self.rule.weights)

    def assign(
        self, costs: Floats, hint: Any = None, precision: Precision = Precision.ROUGH
    ) -> Split:
        """Run Partition on a cost matrix."""
        self.meter.count_call()
        return self.rule.assign(costs, hint, precision)

    def partition(
        self, centers: Floats, hint: Any = None, precision: Precision = Precision.ROUGH
    ) -> Split:
        """Run Partition for these centres."""
        return self.assign(self.costs(centers), hint, precision)

    def recenter(self, labels: Ints, centers: Floats, rounds: int = 2) -> Floats:
        """Return better centres for these labels; `rounds` limits the work on medians."""
        return self.objective.centers(self.points, self.rule.weights, labels, centers, rounds)

    def sample(self, size: int | None, rng: np.random.Generator) -> "Instance":
        """Return about `size` rows with the rule scaled to them, or self if that saves little."""
        if size is None or size * 1.25 >= self.n or not (sampled := self.rule.sample(size, rng)):
            return self
        rows, rule = sampled
        share = float(rule.weights.sum() / self.rule.weights.sum())
        if not 0.5 < share * self.n / len(rows) < 2:  # A few heavy rows matter too much to miss.
            return self.sample(4 * size, rng)
        return replace(
            self,
            points=self.points[rows],
            rule=rule,
            rows=self.rows[rows],
            scale=self.scale / share,
        )

    def ladder(self, size: int | None, rng: np.random.Generator) -> "list[Instance]":
        """Return nested samples, from one of about `size` rows up to this instance."""
        rungs = [self]
        if size is not None and self.n > size:
            count = math.ceil(math.log(self.n / size, _RUNG_RATIO))
            for rung in reversed(range(count)):
                rungs.append(rungs[-1].sample(round(size * (self.n / size) ** (rung / count)), rng))
        return list(dict.fromkeys(reversed(rungs)))

    def unconstrained(self) -> "Instance":
        """Return the same weighted points with no constraint."""
        return replace(self, rule=bind(Sizes(), Context(self.rule.weights, self.k, True)))
