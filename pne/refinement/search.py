"""From the leaves to the answer: search on a sample, then follow the best up to all rows."""

from collections.abc import Sequence

import numpy as np

from pne.arrays import Floats
from pne.constraints.rule import Precision, Split
from pne.peeling.free import free_clustering, matched, natural_groups
from pne.peeling.instance import Instance
from pne.peeling.trace import StepKind
from pne.refinement.descent import State, descend
from pne.refinement.kicks import best_relocation, exchange, relocate, shake

_ROUNDS = 100
_LOOSE, _TIGHT = 1e-4, 1e-7


def _rounds(instance: Instance) -> int:
    # A very large instance starts from a large sample's optimum, so late rounds gain nothing.
    return min(_ROUNDS, max(25, 10_000_000 // instance.n))


def _better(trial: State, state: State) -> bool:
    return trial.cost < state.cost * (1 - 1e-11)


def _tried(state: State, kind: StepKind, centers: Floats, tolerance: float) -> State:
    split = state.instance.partition(centers, state.split.hint)
    return state.then(
        kind, *descend(state.instance, centers, split, _rounds(state.instance), tolerance)
    )


def _polished(state: State) -> State:
    """Descend and exchange until neither helps."""
    instance = state.instance
    settled = descend(instance, state.centers, state.split, _rounds(instance), _TIGHT)
    if settled[1].cost < state.split.cost:
        state = state.then("recenter", *settled)
    for boldness in (1, 2, 4):
        for _ in range(20):
            centers = exchange(state, boldness)
            if centers is None:
                break
            trial = _tried(state, "exchange", centers, _TIGHT)
            if trial.cost >= state.cost * (1 - _TIGHT):
                break
            state = trial
    return state


def _first_descent(state: State) -> State:
    """Descend, keeping the first rounds as states of their own because they show the most."""
    for rounds in (1, 2, _ROUNDS):
        trial = state.then(
            "recenter", *descend(state.instance, state.centers, state.split, rounds, _LOOSE)
        )
        state = trial if _better(trial, state) else state
    return state


def _rematched(state: State, rng: np.random.Generator) -> State:
    """Try the clusters that form with no rule, each under the bounds that fit it best."""
    instance = state.instance
    if instance.rule.interchangeable:
        return state
    best = state
    for find in (free_clustering, natural_groups):
        trial = _tried(
            state, "relocate", matched(instance, find(instance, state.centers, rng)), _LOOSE
        )
        best = trial if _better(trial, best) else best
    return best


def _distinct_best(states: list[State], count: int) -> list[State]:
    kept: list[State] = []
    for state in sorted(states, key=lambda state: state.cost):
        if not kept or _better(kept[-1], state):
            kept.append(state)
    return kept[:count]


def _explore(states: list[State], calls: int, rng: np.random.Generator) -> list[State]:
    """Kick the best states until the calls are spent, or a long run of kicks has all failed."""
    instance = states[0].instance
    meter, k = instance.meter, instance.k
    begun = meter.calls
    elite = _distinct_best([_first_descent(state) for state in states], 4)
    elite = _distinct_best([_polished(_rematched(elite[0], rng)), *elite[1:]], 4)
    failures, patience = 0, calls // 60 * min(k, 8)
    while k > 1 and elite[0].cost > 0 and meter.calls - begun < calls and failures < patience:
        meter.report(0.5 + 0.3 * (meter.calls - begun) / calls, "Refining")
        state = elite[0] if rng.random() < 0.5 else elite[rng.integers(len(elite))]
        centers = relocate(state, rng) if rng.random() < 0.6 else shake(state, rng)
        trial = _tried(state, "relocate", centers, _LOOSE)
        if trial.cost < elite[0].cost * (1 + 4 / instance.n):
            trial = _polished(trial)
        failures = 0 if _better(trial, elite[0]) else failures + 1
        elite = _distinct_best([*elite, trial], 4)
    return elite


def _enlarged(state: State, instance: Instance) -> State:
    split = instance.partition(state.centers, state.split.hint, Precision.CLOSE)
    state = State(instance, state.centers, split, "enlarge", state.start, state)
    return state.then("recenter", *descend(instance, state.centers, split, _rounds(instance), 1e-6))


def _settled(instance: Instance, centers: Floats, split: Split) -> tuple[Floats, Split]:
    """Alternate plainly, with converged medians, until the labels stand still."""
    for _ in range(_rounds(instance)):
        centers, before = instance.recenter_on(split, centers, 600), split
        split = instance.partition(centers, split.hint)
        if np.array_equal(split.labels, before.labels) or split.cost >= before.cost:
            break
    return centers, split


def finish(state: State) -> State:
    """Settle the state, then give a rule that is not always exact its final Partition."""
    instance = state.instance
    centers, split = _settled(instance, state.centers, state.split)
    while not instance.rule.always_exact:
        exact = instance.partition(centers, split.hint, Precision.FINAL)
        if exact.cost >= split.cost * (1 - 1e-12):
            break
        centers, split = _settled(instance, centers, exact)
        if exact.gap:  # Too large to prove, so there is no exact answer to wait for.
            break
    return state.then("recenter", centers, split)


def refine(
    starts: Sequence[State], larger: Sequence[Instance], calls: int, rng: np.random.Generator
) -> State:
    """Improve on `starts`, then carry the best through the ever `larger` instances."""
    elite = _explore(list(starts), calls, rng)
    for index, instance in enumerate(larger):
        instance.meter.report(0.8 + 0.15 * index / len(larger), f"Refining on {instance.n:,} rows")
        elite = elite[: 4 if instance.n <= 25_000 else 1]
        elite = _distinct_best([_enlarged(state, instance) for state in elite], 4)
        elite[0] = _rematched(elite[0], rng)
        while instance.k > 1 and (centers := best_relocation(elite[0], rng)) is not None:
            trial = _tried(elite[0], "relocate", centers, 1e-6)
            if not _better(trial, elite[0]):
                break
            elite = [trial, *elite]
    return finish(elite[0])


def jumped_to(state: State, centers: Floats) -> State:
    """Return the finished descent from other centres, or `state` if that is no cheaper."""
    trial = finish(_tried(state, "relocate", centers, _LOOSE))
    return trial if _better(trial, state) else state
