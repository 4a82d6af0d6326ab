"""Which columns are coordinates, and which only look like it."""

import re

import numpy as np

from pne.arrays import Floats
from pne.data.table import Table

_ID_NAME = re.compile(
    r"(?i:(.*[ _.-])?(id|idx|index|key|code|zip|postcode)|id[ _].*"
    r"|row( ?(no|number|names?))?|no\.?|nr\.?|#"
    r"|unnamed: \d+|level_0|__index_level_\d+__)|.*[a-z](Id|ID)"
)
_MEASURED_INDEX = re.compile(r"(?i).+[ _.-]index")
_LABEL_NAME = re.compile(
    r"(?i)cluster|labels?|class|target|colou?r|group|prior|node|prob(ability)?"
)
_UNEVEN_SCALES = 20


def identifier_reason(table: Table, name: str) -> str | None:
    """Return why a number column looks like it names rows, or None if it looks like a measure."""
    values = table.numbers(name).values
    known = values[np.isfinite(values)]
    if not len(known) or (known % 1).any():
        return None
    distinct = len(known) <= np.ptp(known) + 1 and len(np.unique(known)) == len(known)
    if _ID_NAME.fullmatch(name) and (distinct or not _MEASURED_INDEX.fullmatch(name)):
        return "an id"
    if table.text(name).iloc[:5000].str.fullmatch("0[0-9]+").any():
        return "codes with leading zeros"
    if distinct and name == "unnamed 1":
        return "a saved row index"
    alone = len(table.columns) == 1 or name.lower() in ("x", "y", "z")
    if distinct and np.ptp(known) + 1 == len(table) > 5 and not alone:
        return "a row count"
    return None


def default_coordinates(table: Table, taken: set[str]) -> tuple[list[str], dict[str, str]]:
    """Return the number columns to cluster on, and why each other one is left out."""
    chosen, reasons = [], {}
    for name in table.columns:
        numbers = table.numbers(name)
        if name in taken:
            continue
        if not numbers.mostly_numeric:
            reasons[name] = "text" if numbers.stray.any() else "empty"
        elif reason := identifier_reason(table, name):
            reasons[name] = reason
        elif _LABEL_NAME.fullmatch(name):
            reasons[name] = "a label"
        else:
            chosen.append(name)
    return chosen, reasons


def default_id(table: Table, taken: set[str]) -> str | None:
    """Return the first column that gives every row a name of its own."""
    for name in table.columns[:50]:
        names_rows = not table.numbers(name).mostly_numeric or identifier_reason(table, name)
        if name not in taken and names_rows and table.text(name).is_unique:
            return name
    return None


def uneven_scales(points: Floats, columns: tuple[str, ...]) -> str | None:
    """Return a warning if one column would drown the typical one."""
    spreads = points.std(axis=0)
    varying = np.flatnonzero(spreads > 0)
    if len(varying) < 2:
        return None
    order = varying[np.argsort(spreads[varying])]
    widest, typical = order[-1], order[(len(order) - 1) // 2 if len(order) > 8 else 0]
    if spreads[widest] < _UNEVEN_SCALES * spreads[typical]:
        return None
    return (
        f"{columns[widest]!r} varies {spreads[widest] / spreads[typical]:,.0f} times as much as "
        f"{columns[typical]!r}, so it will decide the clusters."
    )


def looks_like_distances(points: Floats) -> bool:
    """Whether the table is square and symmetric, with a zero diagonal."""
    square = len(points) == points.shape[1] > 2
    return square and not points.diagonal().any() and points.any() and np.allclose(points, points.T)  # type: ignore[return-value]
