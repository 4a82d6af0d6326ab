"""Bound, peel, select, refine."""

import math
import warnings
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from pne.arrays import Floats, Ints
from pne.constraints.base import BuiltIn, Constraint
from pne.constraints.combinable import Combinable
from pne.constraints.combination import (
    Constraints,
    combined,
    idle_bound_warning,
    implied_k,
    parts_of,
)
from pne.constraints.partitioner import Precision
from pne.core.budget import Budget, Effort, budget_for, levels_for
from pne.core.free import rough_costs
from pne.core.instance import Instance
from pne.errors import IdleBoundWarning, Infeasible, InvalidInput
from pne.geometry.objectives import ObjectiveName
from pne.interrupts import Progress, watched
from pne.peeling.bound import upper_bound
from pne.peeling.scope import Scope
from pne.peeling.tree import TreeSearch
from pne.places import check_not_degrees, surface_of
from pne.recording import record
from pne.refinement import search as refinement
from pne.refinement.descent import State, descended
from pne.refinement.story import story
from pne.solution import Assignment, Solution
from pne.validation import as_count, as_floats, as_points

_Result = TypeVar("_Result")

# The fewest rows a cluster in the samples that are refined and ranked on.
_REFINED_PER_CLUSTER, _RANKED_PER_CLUSTER = 100, 30
# Where the progress bar stands after those stages, by their usual share of the time.
_BOUND_DONE, _TREE_DONE = 0.05, 0.45


def solve(
    points: ArrayLike,
    k: int | None,
    constraint: Constraints = None,
    *,
    objective: ObjectiveName = "means",
    weights: ArrayLike | None = None,
    effort: Effort | Budget = "normal",
    refine: bool = True,
    seed: int = 0,
    progress: Progress | None = None,
    fixed_centers: ArrayLike | None = None,
) -> Solution:
    """Find k centres and labels that meet the constraints and have a low cost.

    Minimises the sum of weights[i] * |points[i] - centers[labels[i]]|^p, where p is 2 for
    `"means"` and 1 for `"median"`. The search is budgeted, so it lacks the paper's guarantee.

    Args:
        points: (n, d), or `Places`.
        k: With None, the fewest clusters found to fit an upper bound on size or load or, with
            lower bounds alone, the most.
        constraint: None, a constraint, or a list of them, all of which must hold.
        effort: `"quick"`, `"normal"`, `"thorough"` or a `Budget`.
        refine: With False, the centres are the best tuple that peeling found.
        seed: One seed gives one answer.
        progress: Called as `progress(fraction, stage)`. It is called several times a second, and
            an exception that it raises ends the run.
        fixed_centers: (m, d). Clusters 0 to m - 1 keep these centres.

    Raises:
        InvalidInput: For malformed data or settings.
        Infeasible: If it is proven that no k non-empty clusters meet the constraints.
        Undecided: If the work ran out with neither an answer nor that proof.
    """
    if progress is not None and not callable(progress):
        raise InvalidInput(f"progress must be None or a function, not {progress!r}.")
    given = as_points(points)
    asked = combined(constraint)
    fixed = _as_fixed(fixed_centers, given, points)
    count = None if k is None else as_count(k, "k", 1)
    if count is not None and len(fixed) > count:
        raise InvalidInput(
            f"There are {len(fixed)} fixed centres, but k is {count}. Use k = {len(fixed)} or more."
        )
    rng = np.random.default_rng(as_count(seed, "seed"))
    if weights is not None and (warning := idle_bound_warning(asked, len(given), count or 1)):
        warnings.warn(warning, IdleBoundWarning, stacklevel=2)

    def task(report: Progress | None) -> Solution:
        if report:
            report(0.0, "Checking the rules")
        clusters = count
        if clusters is None:
            fewest = max(len(fixed), 1)
            clusters = implied_k(asked, len(given), fewest, partial(rough_costs, given))
        whole = Instance.of(
            given,
            clusters,
            asked,
            objective,
            weights,
            fill=True,
            fixed_centers=fixed,
            surface=surface_of(points),
        )
        whole.meter.callback = report
        is_slow = whole.relaxed() is not whole or whole.is_wide
        budget = budget_for(effort, whole.n, clusters, slow=is_slow)
        levels = levels_for(effort, clusters, refine)
        solution = _search(whole, budget, levels, refine, fixed, rng)
        _confirm(asked, solution.labels, clusters)
        whole.meter.report(1.0, "Done")
        return solution

    return _interruptibly(task, asked, progress)


def _as_fixed(values: ArrayLike | None, points: Floats, source: object = None) -> Floats:
    if values is None or as_floats(values, "fixed_centers").size == 0:
        return points[:0]
    return _as_centers(values, points, "fixed_centers", source)


def _as_centers(values: ArrayLike, points: Floats, name: str, source: object) -> Floats:
    """Check centres against the points, which the caller gave as `source`."""
    centers = as_points(values, name)
    check_not_degrees(source, centers, name)
    if centers.shape[1] != points.shape[1]:
        raise InvalidInput(
            f"{name} have {centers.shape[1]} columns, but points have {points.shape[1]}. "
            "Give both the same coordinates."
        )
    return centers


def _confirm(constraint: Constraint, labels: Ints, k: int) -> None:
    """Audit an answer by the constraints' own definitions, which share no code with the search."""
    for part in parts_of(constraint):
        if isinstance(part, Combinable) and (breaches := part.audit(labels, k)):
            raise RuntimeError(f"This is a fault in pne; please report it. {breaches[0].message}")


def _interruptibly(
    task: Callable[[Progress | None], _Result], constraint: Constraint, progress: Progress | None
) -> _Result:
    # A user's own code stays on the user's thread, where its connections and locks belong.
    return watched(task, progress) if isinstance(constraint, BuiltIn) else task(progress)


def _sample_size(rows: int | None, per_cluster: int, k: int) -> int | None:
    return None if rows is None else max(rows, per_cluster * k)


def _calls_for(pool: Instance, size: int | None, budget: Budget) -> int:
    """Return the refinement's calls: fewer where no sample could be nearly as small as asked."""
    if size is None or pool.n <= 2 * size:
        return budget.refine_calls
    return math.ceil(budget.refine_calls * math.sqrt(2 * size / pool.n))


def _search(
    whole: Instance,
    budget: Budget,
    levels: int,
    refine: bool,
    fixed: Floats,
    rng: np.random.Generator,
) -> Solution:
    meter, k = whole.meter, whole.k
    meter.report(0.0, "Finding an upper bound")
    size = _sample_size(budget.refine_rows, _REFINED_PER_CLUSTER, k)
    pool, *larger = whole.ladder(size, rng)
    ranked = pool
    if levels == k:
        ranked = pool.relaxed().sample(_sample_size(budget.rank_rows, _RANKED_PER_CLUSTER, k), rng)
    bounding = upper_bound(whole, pool, ranked, rng)
    bound = bounding.bound

    scope = Scope.of(pool, bound.centers, bounding.pool_split, levels, rng)
    if levels < k:
        rows = _sample_size(budget.rank_rows, _RANKED_PER_CLUSTER, scope.instance.k)
        ranked = scope.instance.relaxed().sample(rows, rng)
    search = TreeSearch(scope, ranked, budget, rng)
    tree = search.run(progress_span=(_BOUND_DONE, _TREE_DONE))

    meter.report(_TREE_DONE, "Selecting the best leaf")
    tuples = [pool.anchored(scope.completed(leaf.prefix.centers)) for leaf in tree.leaves]
    leaves = [
        State.at(pool, centers, index, bounding.pool_split.hint)
        for index, centers in enumerate(tuples)
    ]
    leaf = min(leaves, key=lambda state: state.cost).on(whole)
    if leaf.cost == math.inf:
        raise Infeasible(f"The constraint left one of the {k} clusters empty. Try a smaller k.")
    peeling_cost = leaf.cost
    search_calls = meter.calls

    answer = leaf
    if refine:
        answer = refinement.refine(leaves, larger, _calls_for(pool, size, budget), rng)
        if answer.cost > leaf.cost:
            answer = refinement.finish(leaf)
        elif answer.start != leaf.start:
            leaf = leaves[answer.start].on(whole, Precision.CLOSE)
        if answer.cost > bound.cost:
            answer = refinement.jumped_to(answer, bound.centers)
    states = story(leaf, answer, pool.rows)
    return record(search, tree, bound, states, pool, peeling_cost, search_calls, fixed)


def partition(
    points: ArrayLike,
    centers: ArrayLike,
    constraint: Constraints = None,
    *,
    objective: ObjectiveName = "means",
    weights: ArrayLike | None = None,
) -> Assignment:
    """Find the cheapest labels that meet the constraint, for these centres.

    Where the work allowed does not prove them the cheapest, `lower_bound` is below `cost`.
    A centre may stay unused if the constraints allow it. Raises as `solve` does.
    """
    given = as_points(points)
    asked = combined(constraint)
    sites = _as_centers(centers, given, "centers", points)

    def task(_: Progress | None) -> Assignment:
        instance = Instance.of(
            given, len(sites), asked, objective, weights, fill=False, shift=False
        )
        split = instance.partition(sites, None, Precision.EXACT)
        _confirm(asked, split.public_labels, len(sites))
        return Assignment(split.public_labels, split.cost, split.cost - split.gap, split.prices)

    return _interruptibly(task, asked, None)


def descend_from(
    points: Floats,
    centers: Floats,
    rounds: int,
    tolerance: float,
    *,
    constraint: Constraints,
    objective: ObjectiveName,
    weights: ArrayLike | None,
    fixed_centers: ArrayLike | None,
) -> tuple[Floats, Assignment]:
    """Alternate Partition and recentring from the given centres, with no search."""
    asked = combined(constraint)
    fixed = _as_fixed(fixed_centers, points)

    def task(_: Progress | None) -> tuple[Floats, Assignment]:
        whole = Instance.of(
            points,
            len(centers),
            asked,
            objective,
            weights,
            fill=True,
            shift=False,
            fixed_centers=fixed,
        )
        state = descended(State.at(whole, whole.anchored(centers)), tolerance, rounds)
        _confirm(asked, state.split.public_labels, whole.k)
        lower_bound = state.cost - state.split.gap
        return state.centers, Assignment(state.split.public_labels, state.cost, lower_bound)

    return _interruptibly(task, asked, None)
