"""Pairs, loads, shares and small groups against published costs, and how combined rules scale."""

import csv
import statistics
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import pne
from benchmarks.measuring import header, peak_megabytes, row, timed
from benchmarks.workloads import unequal_blobs


class Reference(NamedTuple):
    """One row of `rules/targets.csv`, ready to solve."""

    name: str
    rule: str
    n: int
    k: int
    target: float
    solve: "partial[pne.Solution]"


def _constraints(folder: Path, rule: str, value: str, table: pd.DataFrame) -> list[pne.Constraint]:
    """Return the row's constraints, taking the column that they read out of `table`."""
    if rule == "load":
        return [pne.Load(table.pop("demand"), upper=float(value))]
    if rule == "shares":
        return [pne.Shares(table.pop("colour"), float(value))]
    if rule == "gather":
        return [pne.Gather(int(value))]
    pairs = pd.read_csv(folder / value)
    rows = pairs[["i", "j"]].to_numpy()
    return [pne.Together(rows[pairs.kind == "must"]), pne.Apart(rows[pairs.kind == "cannot"])]


def _short_name(file_name: str) -> str:
    """Turn pair_tae_10.pairs.csv into tae_10."""
    _, _, rest = file_name.partition("_")
    name, _, _ = rest.partition(".")
    return name


def references(parent: Path) -> Iterator[Reference]:
    """Yield the instances that `parent/rules/targets.csv` lists."""
    folder = parent / "rules"
    with open(folder / "targets.csv", newline="", encoding="utf-8") as file:
        for spec in csv.DictReader(file):
            table = pd.read_csv(folder / spec["file"])
            rule = spec["rule"]
            k = int(spec["k"])
            constraints = _constraints(folder, rule, spec["value"], table)
            points = table.to_numpy(np.float64)
            if rule == "shares":
                points = (points - points.min(axis=0)) / np.ptp(points, axis=0)
            objective: Any = spec["objective"]
            name = _short_name(spec["value"] if rule == "pairs" else spec["file"])
            solve = partial(pne.solve, points, k, constraints, objective=objective)
            yield Reference(name, rule, len(points), k, float(spec["target"]), solve)


def published(folder: Path, effort: Any) -> None:
    """Percent above each target for pairs, loads and shares, with seed 0."""
    header("Data", "Rule", "n", "k", f"Above the target, {effort} effort", "Time")
    excesses = []
    for each in references(folder):
        if each.rule != "gather":
            seconds, solution = timed(partial(each.solve, effort=effort))
            excesses.append(solution.cost / each.target - 1)
            row(
                each.name,
                each.rule,
                f"{each.n:,}",
                each.k,
                f"{excesses[-1]:+z.2%}",
                f"{seconds:.1f} s",
            )
    met = sum(excess <= 1e-9 for excess in excesses)
    print(f"\nMedian {statistics.median(excesses):+.2%}; {met} of {len(excesses)} at or below.")


def small_groups(folder: Path) -> None:
    """The microaggregation sets, with as many groups as the minimum size allows."""
    header("Data", "n", "k", "Cost ÷ target", "Time")
    for each in references(folder):
        if each.rule == "gather":
            seconds, solution = timed(each.solve)
            ratio = solution.cost / each.target
            row(each.name, f"{each.n:,}", f"{each.k:,}", f"{ratio:.3f}", f"{seconds:.1f} s")


def _groups(column: "pd.Series[Any]") -> list[list[int]]:
    return [list(rows) for rows in column.groupby(column).indices.values()]


def school(path: Path) -> None:
    """Twelve classes under five rules, on the standardised marks."""
    pupils = pd.read_csv(path).dropna(subset="Reading").reset_index(drop=True)
    marks = pupils[["Maths", "Reading", "Attendance", "Travel (m)"]].to_numpy()
    rules = [
        pne.Sizes(24, 26),
        pne.Shares(pupils["Sex"], 0.4, 0.6),
        pne.Load(pupils["Support hours"], upper=40),
        pne.Together(_groups(pupils["Family"])),
        pne.Apart(_groups(pupils["Keep apart"])),
    ]
    points = (marks - marks.mean(axis=0)) / marks.std(axis=0)
    runs = [timed(partial(pne.solve, points, 12, rules, seed=seed)) for seed in range(3)]
    costs = [solution.cost for _, solution in runs]
    header("School, three seeds", "Longest", "Costs")
    row(
        "five rules",
        f"{max(seconds for seconds, _ in runs):.1f} s",
        f"{min(costs):.1f} to {max(costs):.1f}",
    )


def _with_loads(n: int, mixed: bool) -> "partial[pne.Solution]":
    points, blobs = unequal_blobs(n, 8, 20)
    rng = np.random.default_rng(1)
    amounts = rng.lognormal(size=n)
    rules: list[pne.Constraint] = [pne.Load(amounts, upper=1.02 * amounts.sum() / 20)]
    if mixed:
        together, apart = rng.permutation(n)[: n // 25].reshape(2, -1, 2)
        # Blobs are 30% and 70% of one colour by turns, so a least share of 40% binds in all.
        colors = rng.random(n) < np.where(blobs % 2 == 0, 0.3, 0.7)
        rules += [pne.Shares(colors, 0.4), pne.Together(together), pne.Apart(apart)]
    return partial(pne.solve, points, 20, rules)


def growth() -> None:
    """Unequal blobs with d = 8 and k = 20, and log-normal loads with 2% slack."""
    header("Rules", "n = 10,000", "n = 100,000", "Time grows", "Memory grows", "Gap at 100,000")
    for title, mixed in (("Loads", False), ("Loads, shares and pairs", True)):
        solvers = [_with_loads(n, mixed) for n in (10_000, 100_000)]
        (less, _), (more, solution) = map(timed, solvers)
        smaller, larger = map(peak_megabytes, solvers)
        gap = solution.trace.steps[-1].gap / solution.cost
        row(
            title,
            f"{less:.1f} s",
            f"{more:.1f} s",
            f"{more / less:.1f}×",
            f"{larger / smaller:.1f}×",
            f"{gap:.3%}",
        )
