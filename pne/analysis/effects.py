"""What a rule buys and what it costs, in the data's own words."""

import numpy as np
import pandas as pd

from pne.analysis.comparison import Side
from pne.arrays import Floats
from pne.core.trace import Step
from pne.data.problem import Problem
from pne.data.rules.results import Effect
from pne.data.rules.rule import Rule
from pne.data.table import listing
from pne.data.values import number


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


def distances_to_centers(problem: Problem, side: Side) -> Floats:
    """Return each point's distance to its centre, in the problem's unit."""
    return problem.distances(side.points, side.centers[side.first])


def mean_distance(problem: Problem, side: Side) -> float:
    """Return the mean of those distances, weighted as the cost weights them."""
    weights = problem.geometry.partitioner.weights
    return float(np.average(distances_to_centers(problem, side), weights=weights))


def distance_text(problem: Problem, distance: float) -> str:
    """Write a distance with its unit."""
    return f"{number(distance)} {problem.unit}".strip()


def effects(problem: Problem, before: Side, after: Side, cluster: str = "cluster") -> list[Effect]:
    """Return the measure that each rule buys; with no rule, the largest cluster's size."""
    if not problem.rules:
        return [Effect(f"Largest {cluster}", f"{before.sizes.max():,}", f"{after.sizes.max():,}")]
    return [rule.effect(before, after, cluster) for rule in problem.rules]


def verdict(rule: Rule | None, side: Side) -> str:
    """Say in one line whether a clustering keeps a rule, and its worst breach if not."""
    if rule is None:
        return "There is no rule to break."
    if not (found := side.breaches[rule]):
        return "Keeps the rule."
    opening = "Pays for disagreeing" if rule.fined else "Breaks the rule"
    if len(found) > 1:
        opening += f" {len(found):,} times, at worst"
    return f"{opening}: {max(found, key=lambda violation: violation.amount).message}"


def violations_table(problem: Problem, side: Side) -> pd.DataFrame:
    """Return every breach of every rule, with the first few rows in it."""
    ids = problem.ids.to_numpy()
    found = [
        (rule.words, violation.message, listing(ids[list(violation.rows)].tolist()))
        for rule, violations in side.breaches.items()
        for violation in violations
    ]
    return pd.DataFrame(found, columns=["rule", "violation", problem.noun])
