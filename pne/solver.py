"""Bound, peel, select, refine."""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from pne.constraints.base import BuiltIn, Constraint
from pne.constraints.rule import Precision
from pne.errors import Infeasible, InvalidInput
from pne.geometry.objectives import ObjectiveName
from pne.interrupts import Progress, watched
from pne.peeling.bound import upper_bound
from pne.peeling.budget import Budget, Effort, budget_for, levels_for
from pne.peeling.instance import Instance
from pne.peeling.scope import Scope
from pne.peeling.tree import TreeSearch
from pne.recording import record
from pne.refinement import search as refinement
from pne.refinement.descent import State
from pne.refinement.story import story
from pne.solution import Assignment, Solution
from pne.validation import as_count, as_points

_Result = TypeVar("_Result")

# The fewest rows a cluster in the samples that are refined and ranked on.
_REFINED_PER_CLUSTER, _RANKED_PER_CLUSTER = 100, 30


def solve(
    points: ArrayLike,
    k: int,
    constraint: Constraint | None = None,
    *,
    objective: ObjectiveName = "means",
    weights: ArrayLike | None = None,
    effort: Effort | Budget = "normal",
    refine: bool = True,
    seed: int = 0,
    progress: Progress | None = None,
) -> Solution:
    """Find k centres and labels that meet the constraint and have a low cost.

    Minimises the sum of weights[i] * |points[i] - centers[labels[i]]|^p, where p is 2 for
    `"means"` and 1 for `"median"`. The search is budgeted, so it has no (1 + epsilon) guarantee.

    Args:
        effort: `"quick"`, `"normal"`, `"thorough"` or a `Budget`.
        refine: With False, the centres are the best tuple that peeling found.
        seed: One seed gives one answer.
        progress: Called as `progress(fraction, stage)`. It is called several times a second, and
            an exception that it raises ends the run.

    Raises:
        InvalidInput: For malformed data or settings.
        Infeasible: If no k non-empty clusters meet the constraint.
    """
    if progress is not None and not callable(progress):
        raise InvalidInput(f"progress must be None or a function, not {progress!r}.")

    def task(report: Progress | None) -> Solution:
        whole = Instance.of(points, as_count(k, "k", 1), constraint, objective, weights, fill=True)
        whole.meter.callback = report
        budget = budget_for(effort, whole.n, whole.k)
        rng = np.random.default_rng(as_count(seed, "seed"))
        return _search(whole, budget, levels_for(effort, whole.k, refine), refine, rng)

    return _interruptibly(task, constraint, progress)


def _interruptibly(
    task: Callable[[Progress | None], _Result], constraint: object, progress: Progress | None
) -> _Result:
    # A user's own code stays on the user's thread, where its connections and locks belong.
    if isinstance(constraint, Constraint) and not isinstance(constraint, BuiltIn):
        return task(progress)
    return watched(task, progress)


def _sample_size(rows: int | None, per_cluster: int, k: int) -> int | None:
    return None if rows is None else max(rows, per_cluster * k)


def _search(
    whole: Instance, budget: Budget, levels: int, refine: bool, rng: np.random.Generator
) -> Solution:
    meter, k = whole.meter, whole.k
    meter.report(0.0, "Finding an upper bound")
    pool, *larger = whole.ladder(_sample_size(budget.refine_rows, _REFINED_PER_CLUSTER, k), rng)
    ranked = pool
    if levels == k:
        ranked = pool.sample(_sample_size(budget.rank_rows, _RANKED_PER_CLUSTER, k), rng)
    bounding = upper_bound(whole, pool, ranked, rng)
    bound = bounding.bound

    scope = Scope.of(pool, bound.centers, bounding.pool_split, levels, rng)
    if levels < k:
        size = _sample_size(budget.rank_rows, _RANKED_PER_CLUSTER, scope.instance.k)
        ranked = scope.instance.sample(size, rng)
    search = TreeSearch(scope, ranked, budget, rng)
    tree = search.run(progress_span=(0.05, 0.45))

    meter.report(0.45, "Selecting the best leaf")
    leaves = [
        State.at(pool, scope.completed(leaf.prefix.centers), index, bounding.pool_split.hint)
        for index, leaf in enumerate(tree.leaves)
    ]
    leaf = answer = min(leaves, key=lambda state: state.cost).on(whole)
    if leaf.cost == math.inf:
        raise Infeasible(f"The constraint left one of the {k} clusters empty. Try a smaller k.")
    peeling_cost, search_calls = leaf.cost, meter.calls

    if refine:
        answer = refinement.refine(leaves, larger, budget.refine_calls, rng)
        if answer.cost > leaf.cost:
            answer = refinement.finish(leaf)
        elif answer.start != leaf.start:
            leaf = leaves[answer.start].on(whole, Precision.CLOSE)
        if answer.cost > bound.cost:
            answer = refinement.jumped_to(answer, bound.centers)
    states = story(leaf, answer, pool.rows)
    solution = record(search, tree, bound, states, pool, peeling_cost, search_calls)
    meter.report(1.0, "Done")
    return solution


def partition(
    points: ArrayLike,
    centers: ArrayLike,
    constraint: Constraint | None = None,
    *,
    objective: ObjectiveName = "means",
    weights: ArrayLike | None = None,
) -> Assignment:
    """Find the cheapest labels that meet the constraint, for these centres.

    A centre may stay unused if the constraint allows it. Raises as `solve` does.
    """
    given, sites = as_points(points), as_points(centers, "centers")
    if sites.shape[1] != given.shape[1]:
        raise InvalidInput(
            f"centers have {sites.shape[1]} columns, but points have {given.shape[1]}. "
            "Give both the same coordinates."
        )
    instance = Instance.of(
        given, len(sites), constraint, objective, weights, fill=False, shift=False
    )
    split = _interruptibly(
        lambda _: instance.partition(sites, None, Precision.EXACT), constraint, None
    )
    return Assignment(split.labels, split.cost, split.cost - split.gap, split.prices)
