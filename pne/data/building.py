"""From a table and settings to a problem, and from there to a run."""

import hashlib
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from pne.arrays import Floats, Ints
from pne.constraints.semi_supervised import UNLABELLED
from pne.data.catalogue import EXAMPLES
from pne.data.columns import column_warnings, looks_like_distances, uneven_scales
from pne.data.defaults import with_parameters, with_roles
from pne.data.kinds import KINDS, Inputs
from pne.data.problem import Groups, Problem, Run
from pne.data.reading.numbers import MISSING
from pne.data.settings import Settings
from pne.data.table import Table, listing
from pne.errors import InvalidInput
from pne.interrupts import Progress
from pne.solver import solve
from pne.validation import as_points, as_weights, check_cluster_count

_PROBABILITY_ROUNDING = 1.02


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


def _complete_rows(table: Table, settings: Settings, notes: list[str]) -> Ints:
    needed = [*(settings.columns or ()), settings.weight, settings.probability, settings.l_column]
    gaps = {name: np.isnan(table.checked_numbers(name)) for name in needed if name}
    if settings.problem == "uncertain" and settings.group:
        gaps[settings.group] = (table.text(settings.group) == "").to_numpy(bool)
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


def _groups(table: Table, settings: Settings, rows: Ints, warnings: list[str]) -> Groups | None:
    if settings.group is None:
        return None
    cells = table.text(settings.group).iloc[rows]
    # Spellings that look the same on screen are the same category.
    cells = cells.str.normalize("NFC").str.replace("[ \u00a0]+", " ", regex=True)
    prior = settings.problem == "semi-supervised"
    codes, found = pd.factorize(cells.mask(cells.isin(UNLABELLED)) if prior else cells)
    names = pd.Series(found)
    folded = names.str.normalize("NFKC").str.lower()
    if (alike := folded.str.rstrip(".").duplicated(keep=False)).any():
        twins = listing([repr(name) for name in names[alike]], 4)
        warnings.append(f"In {settings.group!r}, {twins} are spelled almost alike but count apart.")
    if prior and (odd := names[folded.isin(MISSING)].tolist()):
        warnings.append(f"{odd[0]!r} counts as a class. Empty the cell to mean unlabelled.")
    if (names == "").any():
        warnings.append(f"Empty cells in {settings.group!r} count as one colour, '(blank)'.")
    return Groups(settings.group, codes.astype(np.int64), tuple(names.replace("", "(blank)")))


def _probabilities(values: Floats, nodes: Groups, notes: list[str]) -> Floats:
    totals = np.bincount(nodes.codes, values).astype(np.float64)
    if 50 <= totals.max() <= 100 * _PROBABILITY_ROUNDING:
        notes.append("Probabilities read as percentages.")
        values, totals = values / 100, totals / 100
    if 1 + 1e-6 < totals.max() <= _PROBABILITY_ROUNDING:
        notes.append("Probabilities that add up to just over 1 were scaled down to 1.")
        values = values / np.maximum(totals, 1)[nodes.codes]
    return values


def prepare(table: Table, chosen: Settings) -> Prepared:
    """Build the problem. Feasibility is left to `check` or `run_problem`."""
    settings, reasons = with_roles(table, chosen)
    columns = settings.columns or ()
    notes, warnings = [], []
    if reasons:
        left_out = [f"{name!r} ({reason})" for name, reason in reasons.items()]
        notes.append(f"Not used as coordinates: {listing(left_out, 12)}.")
    if not columns:
        raise InvalidInput(
            f"No column is chosen as a coordinate. {' '.join(notes)} Choose number columns "
            "(--columns), or check the delimiter and decimal mark."
        )
    if settings.group in columns:
        warnings.append(f"{settings.group!r} is both a coordinate and the constraint's column.")
    rows = _complete_rows(table, settings, notes)

    def numbers(name: str | None) -> Floats | None:
        if name is None:
            return None
        values = table.numbers(name).values[rows]
        if (values < 0).any():
            row = table.lines[rows[np.argmax(values < 0)]]
            raise InvalidInput(f"Column {name!r} is negative in row {row}. Use 0 or more.")
        return as_weights(values, len(rows), f"values of {name!r}")

    points = as_points(np.column_stack([table.numbers(name).values[rows] for name in columns]))
    check_cluster_count(len(rows), settings.k)
    warnings += column_warnings(table, columns, by_default=chosen.columns is None)
    if looks_like_distances(points):
        warnings.append(
            "The table is square and symmetric with a zero diagonal, so it looks like distances "
            "between points. Its rows are read as coordinates; give coordinates instead."
        )
    offset, scale, scale_warning = np.zeros(len(columns)), np.ones(len(columns)), None
    if settings.standardize:
        offset, scale = points.mean(axis=0), np.where(np.ptp(points, axis=0), points.std(axis=0), 1)
        points = (points - offset) / scale
    else:
        scale_warning = uneven_scales(points, columns)

    groups = _groups(table, settings, rows, warnings)
    counts = None if groups is None else np.bincount(groups.codes + 1)[1:]
    settings, kind = with_parameters(settings, len(rows), counts), KINDS[settings.problem]
    probabilities = numbers(settings.probability)
    if probabilities is not None and groups is not None:
        probabilities = _probabilities(probabilities, groups, notes)
    names = groups and np.array([*groups.names, None], dtype=object)[groups.codes]
    arguments = kind.arguments(Inputs(settings, names, probabilities, numbers(settings.l_column)))
    example = EXAMPLES.get(settings.data)
    noun = example.noun if example else "locations" if settings.problem == "uncertain" else "points"
    words = {
        **vars(settings),
        "noun": noun,
        "span": " to ".join(
            dict.fromkeys(f"{size or 0:,}" for size in (settings.min_size, settings.max_size))
        ),
        "share": 100 / (settings.l or 1),
        "needs": "its own number of" if settings.l_column else f"{settings.l or 1:.0f}",
    }
    labels = table.text(settings.id) if settings.id else "row " + pd.Series(table.lines).astype(str)
    problem = Problem(
        key=hashlib.sha256(repr((table.digest, replace(settings, data=""))).encode()).hexdigest()[
            :24
        ],
        title=table.name,
        points=points,
        columns=columns,
        offset=offset,
        scale=scale,
        rows=rows,
        ids=labels.iloc[rows].reset_index(drop=True),
        groups=groups,
        noun=noun,
        weights=numbers(settings.weight),
        k=settings.k,
        objective=settings.objective,
        kind=settings.problem,
        rule=kind.rule.format_map(words),
        constraint=kind.constraint(*arguments) if kind.constraint else None,
        arguments=arguments,
    )
    return Prepared(problem, settings, notes, warnings, scale_warning)


def run_problem(prepared: Prepared, progress: Progress | None = None) -> Run:
    """Solve a prepared problem."""
    problem, settings = prepared.problem, prepared.settings
    solution = solve(
        problem.points,
        problem.k,
        problem.constraint,
        objective=problem.objective,
        weights=problem.weights,
        effort=settings.effort,
        seed=settings.seed,
        progress=progress,
    )
    return Run(problem, solution)
