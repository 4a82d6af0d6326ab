"""Alternating Partition and recentring."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pne.arrays import Floats
from pne.constraints.partitioner import Precision, Split
from pne.core.instance import Instance
from pne.core.trace import StepKind

# Relative gains below which a descent ends: to compare basins, and to finish in one.
LOOSE, TIGHT = 1e-4, 1e-7
_MOMENTUM = 0.8
_SCREENED_KICKS = 3
# After about half a second of slow Partition steps, small gains are no longer worth a round.
_LONG_WORK = 500
_MISLEADING_GAP = 0.15
_MOST_ROUNDS, _FEWEST_ROUNDS = 100, 25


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
    def at(cls, instance: Instance, centers: Floats, start: int = 0, hint: Any = None) -> "State":
        """Return a starting state."""
        split = instance.partition(centers, hint, Precision.CLOSE)
        return cls(instance, centers, split, "partition", start)

    def on(self, instance: Instance, precision: Precision = Precision.FINAL) -> "State":
        """Return the starting state with these centres and their Partition of `instance`."""
        split = instance.partition(self.centers, self.split.hint, precision)
        return State(instance, self.centers, split, "partition", self.start)

    @property
    def cost(self) -> float:
        """The cost, scaled to all rows."""
        return self.split.cost * self.instance.scale

    def is_better_than(self, other: "State", margin: float = 1e-11) -> bool:
        """Whether this costs less, by more than rounding."""
        return self.cost < other.cost * (1 - margin)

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
    previous, streak, settled = centers, 0, instance.partitioner.always_exact
    begun = instance.meter.work
    for _ in range(rounds):
        if instance.meter.work - begun > _LONG_WORK:
            tolerance = max(tolerance, LOOSE)
        target = instance.recenter_on(split, centers)
        pushed = streak > 1
        moved = instance.anchored(target + _MOMENTUM * (target - previous)) if pushed else target
        trial = instance.partition(moved, split.hint)
        if trial.cost > split.cost and pushed:
            moved, trial, streak = target, instance.partition(target, split.hint), 0
        if trial.cost > split.cost:
            break
        stalled = split.cost - trial.cost <= tolerance * split.cost
        if instance.objective.power == 2 and moved is target:
            stalled = stalled or np.array_equal(trial.table, split.table)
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


def most_rounds(instance: Instance) -> int:
    """Return how long a descent may go on. A very large instance starts near its optimum."""
    return min(_MOST_ROUNDS, max(_FEWEST_ROUNDS, 10_000_000 // instance.n))


def tries_for(instance: Instance) -> int:
    """Return how many kicks count as one try. Most that a relaxation screens end at little cost."""
    return 1 if instance.relaxed() is instance else _SCREENED_KICKS


def descended(state: State, tolerance: float, rounds: int | None = None) -> State:
    """Return the state after a descent, or `state` itself if that gains nothing."""
    instance = state.instance
    found = descend(
        instance, state.centers, state.split, rounds or most_rounds(instance), tolerance
    )
    return state.then("recenter", *found) if found[1].cost < state.split.cost else state


def tried(
    state: State, kind: StepKind, centers: Floats, tolerance: float, hint: Any = None
) -> State:
    """Return the state after a jump to other centres and a descent, whether or not it gains."""
    instance = state.instance
    centers = instance.anchored(centers)
    split = instance.partition(centers, state.split.hint if hint is None else hint)
    return state.then(kind, *descend(instance, centers, split, most_rounds(instance), tolerance))


def relocated(
    state: State, centers: Floats, tolerance: float, cutoff: float | None = None
) -> State:
    """As `tried`, for a long jump, which a slow rule first follows in its relaxation.

    Returns `state` itself if even that costs more than `cutoff`, by default the state's cost.
    """
    instance, relaxed = state.instance, state.instance.relaxed()
    # Where the relaxation is far from the truth, it would lead every jump to the same wrong place.
    if relaxed is instance or _MISLEADING_GAP * state.split.cost < state.split.hint.gap < np.inf:
        return tried(state, "relocate", centers, tolerance)
    centers = instance.anchored(centers)
    start = relaxed.partition(centers, state.split.hint)
    centers, split = descend(relaxed, centers, start, most_rounds(instance), max(tolerance, LOOSE))
    if split.cost * instance.scale >= (state.cost if cutoff is None else cutoff):
        return state
    whole = instance.partition(
        centers, state.split.hint._replace(prices=split.hint), Precision.CLOSE
    )
    return state.then(
        "relocate", *descend(instance, centers, whole, most_rounds(instance), tolerance)
    )
