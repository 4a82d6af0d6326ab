"""Costs against published values, and what each stage of the solver contributes."""

import csv
import statistics
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import pne
from benchmarks.measuring import header, row, timed
from benchmarks.workloads import equal_sizes, unequal_blobs
from pne.core.instance import Instance
from pne.data.building import prepare
from pne.data.catalogue import EVEN_SIZES_RULE, EXAMPLES, builtin_table
from pne.data.settings import GENERATED, Settings
from pne.peeling.bound import upper_bound
from pne.refinement.descent import State
from pne.refinement.search import refine

_SEEDS = range(5)
_STARTS = 4

Attempt = Callable[[int], tuple[float, int]]


def targets(folder: Path) -> None:
    """Percent above each target: the median of five seeds, and one seed for `thorough`."""
    header("Data", "k", "Problem", "`refine=False`", "Default", "Time", "`thorough`", "Time")
    with open(folder / "targets.csv", newline="") as file:
        for spec in csv.DictReader(file):
            points, k = np.loadtxt(folder / spec["file"], delimiter=",", skiprows=1), int(spec["k"])
            objective: Any = spec["objective"]
            constraint = equal_sizes(len(points), k) if spec["constraint"] == "balanced" else None
            solve = partial(pne.solve, points, k, constraint, objective=objective)
            runs = [timed(partial(solve, seed=seed)) for seed in _SEEDS]
            long, best = timed(partial(solve, effort="thorough"))
            peeled, cost, thorough = (
                statistics.median(costs) / float(spec["target"]) - 1
                for costs in (
                    [r.peeling_cost for _, r in runs],
                    [r.cost for _, r in runs],
                    [best.cost],
                )
            )
            problem = f"{objective}, balanced" if constraint else objective
            row(
                spec["file"].removesuffix(".csv"),
                k,
                problem,
                f"{peeled:+.2%}",
                f"{cost:+z.4%}",
                f"{statistics.median(t for t, _ in runs):.2f} s",
                f"{thorough:+z.4%}",
                f"{long:.1f} s",
            )


def _attempts(points: np.ndarray, k: int, constraint: pne.Constraint | None) -> dict[str, Attempt]:
    """Return each variant as a function from a seed to a cost and its Partition calls."""
    budget = pne.Budget()

    def solved(seed: int, **options: Any) -> tuple[float, int]:
        solution = pne.solve(points, k, constraint, seed=seed, **options)
        return solution.cost, solution.trace.search_calls + solution.trace.refine_calls

    def bound(seed: int) -> tuple[float, int]:
        whole = Instance.of(points, k, constraint, "means", None, fill=True)
        rng = np.random.default_rng(seed)
        cost = upper_bound(whole, whole, whole.sample(budget.rank_rows, rng), rng).bound.cost
        return cost, whole.meter.calls

    def plus_plus(seed: int) -> tuple[float, int]:
        whole = Instance.of(points, k, constraint, "means", None, fill=True)
        rng = np.random.default_rng(seed)
        spread = partial(whole.objective.spread, whole.points, whole.partitioner.weights, k, rng)
        starts = [State.at(whole, spread()) for _ in range(_STARTS)]
        return refine(starts, [], budget.refine_calls, rng).cost, whole.meter.calls

    return {
        "Bound alone": bound,
        "Peeling, no grid": partial(solved, refine=False, effort=pne.Budget(grid_resolution=1)),
        "Full peeling": partial(solved, refine=False),
        "Peeling + refinement": solved,
        "k-means++ + refinement": plus_plus,
    }


def _best_within(calls: int, attempt: Attempt, seed: int) -> float:
    """Restart with new seeds, for the number of attempts that comes nearest to `calls`."""
    best, used = attempt(1000 * seed)
    for restart in range(1, round(calls / used)):
        best = min(best, attempt(1000 * seed + restart)[0])
    return best


def ablation() -> None:
    """Percent above the best cost that any variant found; the median of five seeds."""
    cases: dict[str, tuple[np.ndarray, int, pne.Constraint | None]] = {
        f"blobs, d = {d}, k = {k}, equal sizes": (
            unequal_blobs(2000, d, k)[0],
            k,
            equal_sizes(2000, k),
        )
        for d, k in ((2, 6), (16, 10))
    }
    between = Settings(data=GENERATED, shape="between", rules=(EVEN_SIZES_RULE,))
    named = {
        name: EXAMPLES[name].settings for name in ("iris", "digits", "depots", "anonymous", "trips")
    }
    for name, settings in {"a cluster between the others": between, **named}.items():
        problem = prepare(builtin_table(settings), settings).problem
        cases[name] = problem.points, problem.k, problem.constraint
    header("Data", "Calls", *_attempts(*cases["iris"]))
    for name, case in cases.items():
        attempts = _attempts(*case)
        calls = attempts["Peeling + refinement"](0)[1]
        costs = np.array(
            [[_best_within(calls, a, seed) for seed in _SEEDS] for a in attempts.values()]
        )
        row(
            name,
            f"{calls:,}",
            *(f"{gap:.3%}" for gap in np.median(costs, axis=1) / costs.min() - 1),
        )
