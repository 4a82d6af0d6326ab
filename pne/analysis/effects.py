"""What a rule buys and what it costs, in the data's own words."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pne.analysis.comparison import Side
from pne.arrays import Floats
from pne.core.trace import Step
from pne.data.problem import Kind, Problem
from pne.geometry.objectives import MEDIAN


class Effect(NamedTuple):
    """One measure, before and after the rule."""

    label: str
    before: str
    after: str


def number(value: float) -> str:
    """Write a number for people: about four digits, and no exponent unless it is extreme."""
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if 10 * size <= abs(value) < 1e13:
            return f"{value / size:,.5g} {word}"
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e7 else f"{value:.4g}"


def percent(value: float | None) -> str:
    """Write a signed percentage; None is a rise from nothing."""
    return "up from 0" if value is None else f"{value:+z,.{2 if abs(value) < 1 else 1}f}%"


def gap_words(step: Step) -> str:
    """Say how far a step's labels may be from the best at its centres; nothing if they are it."""
    if not step.gap:
        return ""
    if step.gap >= step.cost:
        return "Other labels may cost less at these centres; by how much is unknown."
    return f"Other labels may cost up to {100 * step.gap / step.cost:.2g}% less at these centres."


def color_shares(problem: Problem, side: Side) -> Floats:
    """Return each colour's share of each cluster, (colours, k)."""
    assert problem.groups is not None
    k = len(side.centers)
    counts = np.bincount(
        problem.groups.codes * k + side.first, minlength=len(problem.groups.names) * k
    )
    shares: Floats = counts.reshape(-1, k) / np.maximum(side.sizes, 1)
    return shares


def ranked_distances(problem: Problem, side: Side, rank: int) -> Floats:
    """Return each point's distance to its centre (rank 0), or to the next nearest (rank 1)."""
    ones = np.ones(len(problem.points))
    if rank == 0:
        return MEDIAN.paid(problem.points, side.centers, ones, side.first)
    count = min(rank + 1, len(side.centers))
    return MEDIAN.cheapest(problem.points, side.centers, ones, count)[1][:, -1]


def _breaches(_: Problem, side: Side) -> str:
    return f"{sum(violation.amount for violation in side.violations):,}"


_BENEFITS: dict[Kind, tuple[str, Callable[[Problem, Side], str]]] = {
    "none": ("Largest {cluster}", lambda _, side: f"{side.sizes.max():,}"),
    "gather": ("Fewest {noun} in a {cluster}", lambda _, side: f"{side.sizes.min():,}"),
    "capacity": ("Most {noun} in a {cluster}", lambda _, side: f"{side.sizes.max():,}"),
    "sizes": ("Range of sizes", lambda _, side: f"{side.sizes.min():,}–{side.sizes.max():,}"),
    "diversity": (
        "Largest share of one {group}",
        lambda problem, side: f"{color_shares(problem, side).max():.0%}",
    ),
    "distinct": ("Repeats and missing {noun}", _breaches),
    "chromatic": ("Repeats of a {group}", _breaches),
    "fault-tolerant": (
        "Mean distance to the backup",
        lambda problem, side: number(ranked_distances(problem, side, 1).mean()),
    ),
    "semi-supervised": ("Against the known {group}", _breaches),
    "uncertain": ("Times a {group} is split", lambda _, side: f"{len(side.violations):,}"),
}


def benefit(problem: Problem, before: Side, after: Side, cluster: str = "cluster") -> Effect:
    """Return the measure that the rule is about."""
    label, measure = _BENEFITS[problem.kind]
    if problem.kind == "fault-tolerant" and before.centers is after.centers:
        # Under the same centres, the backup is equally far on both sides.
        return Effect("Centres per point", "1", number(after.sizes.sum() / len(after.labels)))
    group = problem.groups.title if problem.groups else ""
    label = label.format(noun=problem.noun, cluster=cluster, group=group)
    return Effect(label, measure(problem, before), measure(problem, after))


def violation_summary(problem: Problem, side: Side) -> str:
    """Say in one line whether a clustering keeps the rule."""
    if not side.violations:
        return "Keeps the rule." if problem.constraint else "There is no rule to break."
    count = len(side.violations)
    more = f" (+{count - 1:,} more)" if count > 1 else ""
    opening = "Pays for disagreeing" if problem.kind == "semi-supervised" else "Breaks the rule"
    return f"{opening}: {max(side.violations, key=lambda v: v.amount).message}{more}"
