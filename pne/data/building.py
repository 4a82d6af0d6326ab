"""From a table and settings to a problem."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from pne.arrays import Floats, Ints
from pne.constraints.combination import combined, implied_k
from pne.core.free import rough_costs
from pne.data.catalogue import cluster_noun_for, noun_for
from pne.data.columns import column_warnings, looks_like_distances, uneven_scales
from pne.data.defaults import column_fields, columns_read, with_roles
from pne.data.fixed_centers import centers_array
from pne.data.headings import shared_unit
from pne.data.problem import Problem
from pne.data.rules.fields import Column, RuleChoice
from pne.data.rules.registry import RULES, changed
from pne.data.rules.rows import Rows
from pne.data.rules.rule import Rule
from pne.data.settings import Settings
from pne.data.table import Table, listing
from pne.errors import InvalidInput
from pne.interrupts import Progress, watched
from pne.validation import as_points, check_cluster_count


class MissingValues(InvalidInput):
    """Rows lack a number that is needed. Setting `drop_missing` leaves them out."""


class Prepared(NamedTuple):
    """A problem, the settings with every default filled in, and what the user should know.

    Attributes:
        scale_warning: Set when standardising is worth offering.
    """

    problem: Problem
    settings: Settings
    notes: list[str]
    warnings: list[str]
    scale_warning: str | None


def _switched_on(settings: Settings) -> tuple[RuleChoice, ...]:
    return tuple(choice for choice in settings.rules if choice.on)


def _check_rule_columns(settings: Settings) -> None:
    for choice in _switched_on(settings):
        kind = RULES[choice.kind]
        for field in kind.open_fields(choice):
            if isinstance(field, Column):
                raise InvalidInput(
                    f"“{kind.title}” needs a column. Choose its {field.label.lower()}, or switch "
                    "it off."
                )


def _gaps(table: Table, settings: Settings) -> dict[str, np.ndarray]:
    """Return, for each column that must be full, the rows where it is not."""
    numeric = [*(settings.columns or ()), settings.weight]
    gaps = {}
    for choice in _switched_on(settings):
        for field in column_fields(choice):
            name = choice[field.name]
            if field.numeric:
                numeric.append(name)
            elif field.complete:
                gaps[name] = (table.text(name) == "").to_numpy(bool)
    return {name: np.isnan(table.checked_numbers(name)) for name in numeric if name} | gaps


def _complete_rows(table: Table, settings: Settings, notes: list[str]) -> Ints:
    gaps = _gaps(table, settings)
    incomplete = np.any(list(gaps.values()), axis=0)
    if incomplete.any():
        columns = listing([repr(name) for name, gap in gaps.items() if gap.any()], 3)
        rows = listing([str(line) for line in table.lines[incomplete]])
        where = f"Row {rows} has" if incomplete.sum() == 1 else f"Rows {rows} have"
        if incomplete.all():
            raise InvalidInput(f"Every row has a gap in {columns}. Use other columns.")
        if not settings.drop_missing:
            raise MissingValues(
                f"{where} no value in {columns}. Fill the gaps, or leave those rows out "
                "(--drop-missing)."
            )
        notes.append(f"{where} no value in {columns}: left out.")
    return np.flatnonzero(~incomplete)


def _k_from_bounds(
    rules: Sequence[Rule], points: Floats, least: int, progress: Progress | None
) -> int:
    given = [rule for rule in rules if not rule.open_fields(rule.choice)]
    if not any(rule.implies_k for rule in given):
        raise InvalidInput(
            "Give the number of clusters (-k), or a bound on size or load that implies it."
        )
    asked = combined([rule.constraint for rule in given])
    guide = partial(rough_costs, points)
    return watched(lambda _: implied_k(asked, len(points), max(least, 1), guide), progress)


def _filled(rule: Rule, k: int) -> Rule:
    """Give automatic values to the numbers that the user left open."""
    if not (open_fields := rule.open_fields(rule.choice)):
        return rule
    automatic = rule.automatic(k)
    values = {field.name: automatic[field.name] for field in open_fields}
    return replace(rule, choice=changed(rule.choice, **values))


def _rules_and_k(
    settings: Settings, rows: Rows, points: Floats, fixed: int, progress: Progress | None
) -> tuple[list[Rule], int]:
    chosen = [
        RULES[choice.kind](choice, rows, place)
        for place, choice in enumerate(settings.rules)
        if choice.on
    ]
    k = settings.k or _k_from_bounds(chosen, points, fixed, progress)
    check_cluster_count(len(rows), k)
    if fixed > k:
        raise InvalidInput(
            f"There are {fixed} fixed centres, but k is {k}. Use k = {fixed} or more."
        )
    rules = [_filled(rule, k) for rule in chosen]
    combined([rule.constraint for rule in rules])  # Refuses a rule that must stand alone.
    return rules, k


def _digest(table: Table, settings: Settings) -> str:
    return hashlib.sha256(repr((table.digest, replace(settings, data=""))).encode()).hexdigest()[
        :24
    ]


def _standardising(points: Floats, wanted: bool) -> tuple[Floats, Floats]:
    """Return each coordinate's offset and scale."""
    if not wanted:
        return np.zeros(points.shape[1]), np.ones(points.shape[1])
    return points.mean(axis=0), np.where(np.ptp(points, axis=0), points.std(axis=0), 1)


def _unit(columns: tuple[str, ...], standardized: bool) -> str:
    return "standard deviations" if standardized else shared_unit(columns)


def _column_warnings(settings: Settings, points: Floats) -> list[str]:
    warnings = [
        f"{name!r} is both a coordinate and a rule's column."
        for name in columns_read(_switched_on(settings))
        if name in (settings.columns or ())
    ]
    if looks_like_distances(points):
        warnings.append(
            "The table is square and symmetric with a zero diagonal, so it looks like distances "
            "between points. Its rows are read as coordinates; give coordinates instead."
        )
    return warnings


def prepare(table: Table, chosen: Settings, progress: Progress | None = None) -> Prepared:
    """Build the problem. Feasibility is left to `check` or `run_problem`."""
    settings, reasons = with_roles(table, chosen)
    columns = settings.columns or ()
    notes = []
    if reasons:
        left_out = [f"{name!r} ({reason})" for name, reason in reasons.items()]
        notes.append(f"Not used as coordinates: {listing(left_out, 12)}.")
    if not columns:
        raise InvalidInput(
            f"No column is chosen as a coordinate. {' '.join(notes)} Choose number columns "
            "(--columns), or check the delimiter and decimal mark."
        )
    _check_rule_columns(settings)
    kept = _complete_rows(table, settings, notes)
    given = as_points(np.column_stack([table.numbers(name).values[kept] for name in columns]))
    offset, scale = _standardising(given, settings.standardize)
    points = (given - offset) / scale
    fixed = (centers_array(settings.fixed_centers, columns) - offset) / scale

    rows = Rows(table, kept, noun_for(settings), notes, _column_warnings(settings, given))
    rows.warnings.extend(column_warnings(table, columns, by_default=chosen.columns is None))
    rules, k = _rules_and_k(settings, rows, points, len(fixed), progress)
    for rule in rules:
        settings = settings.with_rule(rule.place, **dict(rule.choice.values))
        if warning := rule.warning(k, settings.weight is not None):
            rows.warnings.append(warning)
    settings = replace(settings, k=k)

    ids = table.text(settings.id) if settings.id else "row " + pd.Series(table.lines).astype(str)
    problem = Problem(
        key=_digest(table, settings),
        run_key=_digest(table, replace(settings.without_words(), rules=_switched_on(settings))),
        table=table,
        points=points if settings.standardize else given,
        columns=columns,
        offset=offset,
        scale=scale,
        rows=kept,
        ids=ids.iloc[kept].reset_index(drop=True),
        noun=rows.noun,
        cluster_noun=cluster_noun_for(settings),
        names=(settings.names + ("",) * k)[:k],
        unit=_unit(columns, settings.standardize),
        weights=rows.amounts(settings.weight) if settings.weight else None,
        k=k,
        objective=settings.objective,
        rules=tuple(rules),
        fixed_centers=fixed,
    )
    scale_warning = None if settings.standardize else uneven_scales(given, columns)
    warnings = list(dict.fromkeys(rows.warnings))
    return Prepared(problem, settings, list(dict.fromkeys(notes)), warnings, scale_warning)
