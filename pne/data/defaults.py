"""Fill the settings that a user left open with values that are feasible and that bite."""

import math
import re
from dataclasses import replace
from typing import Any

import numpy as np

from pne import limits
from pne.arrays import Ints
from pne.constraints.diversity.quotas import largest_l
from pne.data.columns import default_coordinates, default_id
from pne.data.kinds import KINDS
from pne.data.settings import Settings
from pne.data.table import Table
from pne.errors import Infeasible, InvalidInput

ROLES = ("id", "group", "probability", "weight", "l_column")
_ROLE_NAMES = {"colour": "colou?r", "prior": "prior|labels?|class|known.*", "node": "node"}


def group_counts(table: Table, name: str, rows: Ints | None = None) -> Ints:
    """Return how many rows each value of a column has."""
    cells = table.text(name)
    return np.asarray((cells if rows is None else cells.iloc[rows]).value_counts(), np.int64)


def _default_group(table: Table, settings: Settings) -> str:
    role = KINDS[settings.problem].role or ""
    small_groups = settings.problem in ("chromatic", "distinct", "uncertain")
    coordinates = settings.columns or ()

    def merit(name: str) -> tuple[bool, ...]:
        counts, numbers = group_counts(table, name), table.numbers(name)
        fits = counts[0] <= max(settings.k, 12) if small_groups else 2 <= len(counts) <= 20
        named = bool(re.fullmatch(_ROLE_NAMES[role], name, re.IGNORECASE))
        return named, bool(fits and counts[0] > 1), not numbers.mostly_numeric, counts[0] > 1

    options = [
        name
        for name in table.columns[:200]
        if name not in coordinates and not np.nan_to_num(table.numbers(name).values % 1).any()
    ]
    if not options:
        raise InvalidInput(
            f"This problem needs a {role} column, and the table has no spare column of names or "
            "whole numbers. Add one, or choose another problem."
        )
    return max(options, key=merit)


def with_roles(table: Table, settings: Settings) -> tuple[Settings, dict[str, str]]:
    """Return settings that name real columns in every role, and why columns were left out."""
    problem = settings.problem
    used = {
        "group": KINDS[problem].role is not None,
        "probability": problem == "uncertain",
        "l_column": problem == "fault-tolerant",
    }
    roles: dict[str, Any] = {
        role: table.find(name)
        if (name := getattr(settings, role)) and used.get(role, True)
        else None
        for role in ROLES
    }
    if used["group"] and not roles["group"]:
        roles["group"] = _default_group(table, settings)
        if used["probability"] and not roles["probability"]:
            named = (name for name in table.columns if re.match("(?i)prob|chance", name))
            roles["probability"] = next(named, None)
    taken = {name for name in roles.values() if name}
    reasons: dict[str, str] = {}
    if settings.columns is None:
        columns, reasons = default_coordinates(table, taken)
    else:
        columns = list(dict.fromkeys(map(table.find, settings.columns)))
    roles["id"] = roles["id"] or default_id(table, taken | set(columns))
    return replace(settings, columns=tuple(columns), **roles), reasons


def with_parameters(settings: Settings, n: int, counts: Ints | None) -> Settings:
    """Fill the constraint's parameters for n points whose groups have these sizes."""
    k, wanted = settings.k, KINDS[settings.problem].parameters
    even = n / k
    values: dict[str, Any] = {
        "min_size": max(1, math.floor(0.95 * even)),
        "max_size": math.ceil(1.05 * even),
        "l": min(2, k) if settings.problem == "fault-tolerant" else max(1, math.floor(0.95 * even)),
    }
    if settings.problem == "diversity" and settings.l is None and counts is not None:
        most = largest_l(n, int(counts.max()), k) or 2.0
        rounded = math.floor(10 * (1 + 0.7 * (most - 1))) / 10
        values["l"] = rounded if rounded > 1 else most
    filled: dict[str, Any] = {
        name: None
        if name not in wanted
        else value
        if (own := getattr(settings, name)) is None
        else own
        for name, value in values.items()
    }
    return replace(settings, **filled)


def for_problem(table: Table, settings: Settings, problem: Any) -> Settings:
    """Return the settings after a change of problem, with enough clusters for its colours."""
    fresh = replace(
        settings, problem=problem, group=None, min_size=None, max_size=None, l=None, l_column=None
    )
    if problem not in ("chromatic", "distinct"):
        return fresh
    try:
        needed = int(group_counts(table, _default_group(table, fresh))[0])
    except InvalidInput:
        return fresh
    return replace(fresh, k=max(fresh.k, needed)) if needed <= 12 else fresh


def repaired(settings: Settings, error: Infeasible) -> dict[str, float]:
    """Return the changes of settings that make an infeasible problem feasible, if there are any."""
    size = "min_size" if settings.problem == "gather" else "max_size"
    names = {"r": size, "lower": "min_size", "upper": "max_size"}
    if error.fix.get("k", 1) > limits.MAX_CLUSTERS:
        return {}
    return {names.get(name, name): value for name, value in error.fix.items()}
