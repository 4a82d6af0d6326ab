"""Alternating Partition and recentring."""

from dataclasses import dataclass

import numpy as np

from pne.arrays import Floats
from pne.constraints.rule import Precision, Split
from pne.peeling.instance import Instance
from pne.peeling.trace import StepKind

_MOMENTUM = 0.8


@dataclass(frozen=True, eq=False)
class State:
    """Centres with their Partition, and the state that they improved on.

    Attributes:
        start: Which of the starting tuples this descends from.
    """

    instance: Instance
    centers: Floats
    split: Split
    kind: StepKind
    start: int
    before: "State | None" = None

    @classmethod
    def at(cls, instance: Instance, centers: Floats, start: int = 0) -> "State":
        """Return a starting state."""
        split = instance.partition(centers, None, Precision.CLOSE)
        return cls(instance, centers, split, "partition", start)

    def on(self, instance: Instance, precision: Precision = Precision.FINAL) -> "State":
        """Return the starting state with these centres and their Partition of `instance`."""
        hint = self.split.hint if instance is self.instance else None
        split = instance.partition(self.centers, hint, precision)
        return State(instance, self.centers, split, "partition", self.start)

    @property
    def cost(self) -> float:
        """The cost, scaled to all rows."""
        return self.split.cost * self.instance.scale

    def then(self, kind: StepKind, centers: Floats, split: Split) -> "State":
        """Return the next state on the same rows."""
        return State(self.instance, centers, split, kind, self.start, self)


def descend(
    instance: Instance, centers: Floats, split: Split, rounds: int, tolerance: float
) -> tuple[Floats, Split]:
    """Alternate until nothing changes, or a round gains under `tolerance` of the cost.

    Plain rounds crawl when a cluster is split in two, because the cut turns slowly. So each
    round overshoots along the last one's direction, and is redone plainly if that costs more.
    """
    previous, streak, settled = centers, 0, instance.rule.always_exact
    for _ in range(rounds):
        target = instance.recenter_on(split, centers)
        pushed = streak > 1
        moved = target + _MOMENTUM * (target - previous) if pushed else target
        trial = instance.partition(moved, split.hint)
        if trial.cost > split.cost and pushed:
            moved, trial, streak = target, instance.partition(target, split.hint), 0
        if trial.cost > split.cost:
            break
        stalled = split.cost - trial.cost <= tolerance * split.cost
        if instance.objective.power == 2 and moved is target:
            stalled = stalled or np.array_equal(trial.labels, split.labels)
        centers, split, previous, streak = moved, trial, target, streak + 1
        if stalled and moved is not target:
            streak = 0
        elif stalled:
            if settled:
                break
            closer = instance.partition(centers, split.hint, Precision.CLOSE)
            if closer.cost >= split.cost * (1 - tolerance):
                break
            split = closer
    return centers, split
