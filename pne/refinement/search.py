"""From the leaves to the answer: search on a sample, then follow the best up to all rows."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pne.arrays import Floats
from pne.constraints.partitioner import Precision, Split
from pne.constraints.samples import Importance
from pne.core.budget import FEW_CLUSTERS
from pne.core.free import free_clustering, free_descent, matched, natural_groups, seeded
from pne.core.instance import MOST_UNEVEN, Instance
from pne.geometry.flats import principal_axes
from pne.refinement.annealing import annealed, can_anneal
from pne.refinement.descent import LOOSE, State, descended, most_rounds, relocated, tries_for
from pne.refinement.kicks import (
    MOST_EXCHANGES,
    best_relocation,
    follow_prices,
    polished,
    relocate,
    shake,
)
from pne.refinement.regions import improve_regions

# How many different states are kept to be kicked, and followed up to more rows.
_ELITE = 4
# Past this many rows, only the best is followed, and exchanges would gain too little to see.
_MOST_ROWS_FOR_ELITE = 25_000
# Past this many, exchanges gain too little to change which of two basins is the better.
_MOST_ROWS_TO_POLISH_EACH = 5000
# On more rows a descent only corrects the sample's error, so it can go further for less.
_ENLARGED_TOLERANCE = 1e-6
# Wide data is kicked on this many principal axes: twice the most clusters that are kicked at once,
# and a few to spare. Each exchange on it reads all the data many times, and the first gain most.
_OUTLINE_AXES, _WIDE_EXCHANGES = 32, 2
# Under unequal bounds, this many of the fresh starts are descended under the rule.
_FRESH_STARTS_FOLLOWED = 6
# Each centre that is mended takes a descent of all clusters: this many costs a round, in all.
_MENDING_COSTS = 300_000_000
# With so few costs, kicks of all clusters at once take no time, and reach what regions cannot.
_FEW_COSTS = 30_000
# A budget's calls are for this many clusters, and regions get more in proportion.
_CLUSTERS_PER_BUDGET = 16
_MOST_BUDGETS = 150
# After a kick, a call takes about n k^2 steps. Up to this many it counts as one, and then as more.
_WORK_PER_CALL = 20_000_000
# Kicks of all clusters end after a run of failures: at normal effort, one for every two clusters,
# up to this many clusters.
_CALLS_PER_TRY, _MOST_PATIENT_K = 2500, 50
# Sweeps of annealing for each of a budget's calls, within a limit on rows times sweeps for each.
_SWEEPS_PER_CALL, _MOST_STEPS_PER_CALL = 12, 300_000
# Annealing all rows at once starts from their nearest neighbours, which takes n^2. In
# clusters of more than a dozen it does not cool in time to gain.
_MOST_ROWS_TO_ANNEAL, _MOST_ANNEALED_SIZE = 60_000, 12


def _first_descent(state: State) -> State:
    """Descend, keeping the first rounds as states of their own because they show the most."""
    for rounds in (1, 2, None):
        state = descended(state, LOOSE, rounds)
    return state


def _fresh_starts(instance: Instance, calls: int, rng: np.random.Generator) -> list[Floats]:
    """Return the best few of some quick clusterings with no rule, matched to the bounds."""
    meter, relaxed, scored = instance.meter, instance.relaxed(), []
    begun = meter.work
    while meter.work - begun < calls:
        centers = matched(instance, free_descent(instance, seeded(instance, rng))[0])
        scored.append((relaxed.partition(centers).cost, centers))
    scored.sort(key=lambda pair: pair[0])
    return [centers for _, centers in scored[:_FRESH_STARTS_FOLLOWED]]


def _rematched(state: State, rng: np.random.Generator, calls: int = 0) -> State:
    """Try the clusters that form with no rule, each under the bounds that fit it best.

    The bounds may describe any of the many local optima, so `calls` are spent on trying others.
    """
    instance, best = state.instance, state
    if instance.partitioner.interchangeable or not instance.movable.any():
        return state
    found = [find(instance, state.centers, rng) for find in (free_clustering, natural_groups)]
    options = [
        *(matched(instance, centers) for centers in found),
        *_fresh_starts(instance, calls // 2, rng),
    ]
    begun = instance.meter.work
    for index, centers in enumerate(options):
        if index >= len(found) and instance.meter.work - begun > calls / 2:
            break
        trial = relocated(state, centers, LOOSE, best.cost)
        if trial.is_better_than(best):
            best = trial
    return best


def _distinct_best(states: list[State]) -> list[State]:
    kept: list[State] = []
    for state in sorted(states, key=lambda state: state.cost):
        if not kept or kept[-1].is_better_than(state):
            kept.append(state)
    return kept[:_ELITE]


def _kick_all(elite: list[State], calls: int, rng: np.random.Generator) -> list[State]:
    """Kick the best states until the calls are spent, or a long run of kicks has all failed."""
    instance = elite[0].instance
    meter, begun = instance.meter, instance.meter.work
    # Exchanges fit the very rows that they see, so on a sample they would be wasted.
    polishing = instance.sampling is None and instance.n <= _MOST_ROWS_TO_POLISH_EACH
    if polishing:
        elite = _distinct_best([polished(elite[0], rng), *elite[1:]])
    # A kick takes about eight calls, and fewer clusters have fewer basins to find.
    patience = calls // 60 * min(instance.k, 8) * tries_for(instance)
    failures = 0
    while elite[0].cost > 0 and meter.work - begun < calls and failures < patience:
        meter.report(0.5 + 0.3 * (meter.work - begun) / calls, "Refining")
        state = elite[0] if rng.random() < 0.5 else elite[rng.integers(len(elite))]
        centers = relocate(state, rng) if rng.random() < 0.6 else shake(state, rng)
        trial = relocated(state, centers, LOOSE)
        # Exchanges gain about what four rows cost, so only a near miss is worth them.
        if polishing and trial is not state and trial.cost < elite[0].cost * (1 + 4 / instance.n):
            trial = polished(trial, rng)
        failures = 0 if trial.is_better_than(elite[0]) else failures + 1
        elite = _distinct_best([*elite, trial])
    return elite


def _kick_outline(elite: list[State], calls: int, rng: np.random.Generator) -> list[State]:
    """As `_kick_all`, for wide data: the kicks see only its main directions."""
    best, instance = elite[0], elite[0].instance
    weights = instance.partitioner.weights
    centred = instance.points - weights @ instance.points / weights.sum()
    axes = principal_axes(centred * np.sqrt(weights / weights.max())[:, None], _OUTLINE_AXES, 3)
    outline = replace(instance, points=instance.points @ axes.T, anchors=instance.anchors @ axes.T)
    starts = [State.at(outline, state.centers @ axes.T, hint=state.split.hint) for state in elite]
    for found in _kick_all(starts, calls, rng):
        centers = instance.recenter_on(found.split, best.centers, 12)
        elite = [*elite, relocated(best, centers, LOOSE)]
    return _distinct_best(elite)


def _works_by_region(state: State) -> bool:
    instance = state.instance
    return instance.k > FEW_CLUSTERS and instance.region(np.arange(2), state.split) is not None


def _affordable(calls: int, instance: Instance) -> int:
    """Return how many calls on all of many clusters take about as long as `calls` on a few."""
    return round(calls * min(1, _WORK_PER_CALL / (instance.n * instance.k**2)))


def _kick_across(state: State, calls: int, rng: np.random.Generator) -> State:
    """Move centres across the whole map, which no region can do when the bounds are tight."""
    instance = state.instance
    meter, begun = instance.meter, instance.meter.work
    calls = _affordable(calls, instance)
    patience, failures = calls * min(instance.k, _MOST_PATIENT_K) // _CALLS_PER_TRY, 0
    while meter.work - begun < calls and failures < patience:
        priced = state.split.prices is not None and state.split.prices.any()
        kick = follow_prices if priced and rng.random() < 0.7 else relocate
        trial = relocated(state, kick(state, rng), LOOSE)
        failures = 0 if trial.is_better_than(state, LOOSE) else failures + 1
        state = trial if trial.is_better_than(state) else state
    return state


def _kick_regions(
    state: State, calls: int, span: tuple[float, float], rng: np.random.Generator
) -> State:
    """Improve many clusters a region at a time, letting all settle now and then."""
    instance = state.instance
    if can_anneal(instance) and instance.n <= min(
        _MOST_ROWS_TO_ANNEAL, _MOST_ANNEALED_SIZE * instance.k
    ):
        instance.meter.report(span[0], "Annealing")
        sweeps = calls * min(_SWEEPS_PER_CALL, _MOST_STEPS_PER_CALL // instance.n)
        trial = annealed(state, sweeps, rng)
        state = trial if trial.is_better_than(state) else state
    instance.meter.report(span[0], "Refining")
    state = _kick_across(state, calls, rng)
    total = round(calls * min(instance.k / _CLUSTERS_PER_BUDGET, _MOST_BUDGETS))
    middle = (span[0] + span[1]) / 2
    for half in ((span[0], middle), (middle, span[1])):
        before, state = state, improve_regions(state, max(total // 2, 1), half, rng)
        state = descended(state, _ENLARGED_TOLERANCE)
        if not state.is_better_than(before, LOOSE):
            break
    return state


def _enlarged(state: State, instance: Instance) -> State:
    split = instance.partition(state.centers, state.split.hint, Precision.CLOSE)
    state = State(instance, state.centers, split, "enlarge", state.start, state)
    return descended(state, _ENLARGED_TOLERANCE)


def _mended(state: State, rng: np.random.Generator) -> State:
    """Move centres to badly served rows, such as a smaller sample missed, while that pays."""
    instance = state.instance
    # Under tight bounds a moved centre shifts rows across the whole map, which is slow.
    if instance.k == 1 or (instance.partitioner.is_tight and not _affordable(10, instance)):
        return state
    for _ in range(min(instance.k, _MENDING_COSTS // (instance.n * instance.k))):
        centers = best_relocation(state, rng)
        if centers is None:
            break
        trial = relocated(state, centers, _ENLARGED_TOLERANCE)
        if not trial.is_better_than(state):
            break
        state = trial
    return state


def _settled(instance: Instance, centers: Floats, split: Split) -> tuple[Floats, Split]:
    """Alternate plainly, with converged medians, until the labels stand still."""
    for _ in range(most_rounds(instance)):
        centers, before = instance.recenter_on(split, centers, 600), split
        split = instance.partition(centers, split.hint)
        if np.array_equal(split.table, before.table) or split.cost >= before.cost:
            break
    return centers, split


def finish(state: State) -> State:
    """Settle the state, then give a rule that is not always exact its final Partition."""
    instance = state.instance
    centers, split = _settled(instance, state.centers, state.split)
    while not instance.partitioner.always_exact:
        exact = instance.partition(centers, split.hint, Precision.FINAL)
        if exact.cost >= split.cost * (1 - 1e-12):
            split = split._replace(gap=exact.gap)
            break
        centers, split = _settled(instance, centers, exact)
        if exact.gap:  # Too large to prove, so there is no exact answer to wait for.
            break
    return state.then("recenter", centers, split)


def _is_quick_to_kick(instance: Instance) -> bool:
    """Whether kicks on these rows cost little more than on the first sample."""
    small = instance.n <= _MOST_ROWS_FOR_ELITE and not instance.is_wide
    return small and 1 < instance.k <= FEW_CLUSTERS and instance.partitioner.always_exact


def _is_skewed(state: State) -> bool:
    """Whether a few rows carry the cost under loose bounds, which makes for many local optima."""
    instance, labels = state.instance, state.split.labels
    if instance.partitioner.is_tight:
        return False
    paid = instance.objective.paid(
        instance.points, state.centers, instance.partitioner.weights, labels
    )
    return instance.sampling == "weighted" or Importance(paid, labels).unevenness() > MOST_UNEVEN


def _restarted(elite: list[State], calls: int, rng: np.random.Generator) -> list[State]:
    """Add what fresh clusterings with no rule lead to."""
    instance = elite[0].instance
    begun = instance.meter.work
    while instance.meter.work - begun < calls:
        centers = free_clustering(instance, seeded(instance, rng), rng)
        elite = _distinct_best([*elite, relocated(elite[0], centers, LOOSE)])
    return elite


def _explored(elite: list[State], calls: int, rng: np.random.Generator) -> list[State]:
    """Search for other basins, in the way that suits the number of clusters and coordinates."""
    instance = elite[0].instance
    if instance.k == 1 or not instance.movable.any():
        return elite
    if _works_by_region(elite[0]):
        small = instance.n * instance.k <= _FEW_COSTS
        if not instance.partitioner.interchangeable:
            elite = _kick_all(elite, 1 + _affordable(calls, instance), rng)
        elif _is_skewed(elite[0]) and not can_anneal(instance):
            elite = _restarted(elite, _affordable(calls, instance), rng)
            elite = _kick_all(elite, 1 + _affordable(calls, instance), rng)
        elif small and instance.n > _MOST_ANNEALED_SIZE * instance.k:
            elite = _kick_all(elite, calls // 2 + 1, rng)
        return [_kick_regions(elite[0], calls, (0.5, 0.8), rng)]
    if instance.is_wide:
        return _kick_outline(elite, calls, rng)
    return _kick_all(elite, calls, rng)


def refine(
    starts: Sequence[State], larger: Sequence[Instance], calls: int, rng: np.random.Generator
) -> State:
    """Improve on `starts`, then carry the best through the ever `larger` instances."""
    best, *others = _distinct_best([_first_descent(state) for state in starts])
    first_rows = best.instance.n
    # Where a larger sample can have half of the work, it tells close rivals apart better.
    if larger and _is_quick_to_kick(larger[0]):
        calls = -(-calls // 2)
    elite = _explored(
        [_mended(_rematched(best, rng, _affordable(calls, best.instance)), rng), *others],
        calls,
        rng,
    )
    for index, instance in enumerate(larger):
        reached = 0.8 + 0.15 * index / len(larger)
        instance.meter.report(reached, f"Refining on {instance.n:,} rows")
        followed = (
            elite if instance.n <= _MOST_ROWS_FOR_ELITE and not instance.is_wide else elite[:1]
        )
        best, *others = _distinct_best([_enlarged(state, instance) for state in followed])
        elite = [_mended(_rematched(best, rng), rng), *others]
        if index == 0 and _is_quick_to_kick(instance):
            elite = _kick_all(elite, 1 + 2 * calls * first_rows // instance.n, rng)
    answer = elite[0]
    if answer.instance.n <= _MOST_ROWS_FOR_ELITE and _affordable(10, answer.instance):
        answer = polished(
            answer, rng, _WIDE_EXCHANGES if answer.instance.is_wide else MOST_EXCHANGES
        )
    return finish(answer)


def jumped_to(state: State, centers: Floats) -> State:
    """Return the finished descent from other centres, or `state` if that is no cheaper."""
    trial = finish(relocated(state, centers, LOOSE))
    return trial if trial.is_better_than(state) else state
