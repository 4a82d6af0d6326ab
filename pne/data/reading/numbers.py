"""Numbers as people write them: decimal commas, grouped thousands, units and symbols."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from pne.arrays import Floats

MISSING = frozenset(
    [
        "",
        "na",
        "n/a",
        "n.a.",
        "nan",
        "-nan",
        "null",
        "none",
        "<na>",
        "#n/a",
        "?",
        "-",
        "–",
        "—",
        ".",
    ]
)

_GROUPING = " '’\u00a0\u202f\u2009"
_SYMBOLS = r"^([-+(]?)[$€£¥₹] ?|[ \u00a0]?[$€£¥₹%]$".replace(r"\u00a0", "\u00a0")


def _pattern(decimal: str) -> str:
    other = "," if decimal == "." else "."
    groups = rf"[1-9][0-9]{{0,2}}(?:[{other}{_GROUPING}][0-9]{{3}})+"
    lakhs = rf"[1-9][0-9]?(?:[{other}][0-9]{{2}})+[{other}][0-9]{{3}}"
    digits = rf"(?:[0-9]+|{groups}|{lakhs})(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+"
    return rf"[-+]?(?:{digits})(?:[eE][-+]?[0-9]+)?"


_READERS = {mark: re.compile(_pattern(mark)) for mark in ".,"}
_REWRITES = [("[−–]", "-"), (r"^\((.*)\)$", r"-\1"), (_SYMBOLS, r"\1"), (r"^([0-9].*)-$", r"-\1")]


def marks_that_read(cell: str) -> str:
    """Return the decimal marks under which the cell is a number: "", ".", "," or ".,"."""
    for pattern, replacement in _REWRITES:
        cell = re.sub(pattern, replacement, cell)
    return "".join(mark for mark, reader in _READERS.items() if reader.fullmatch(cell))


def proven_mark(cells: Iterable[str]) -> str | None:
    """Return the decimal mark that most cells can only be read with, if any cell tells."""
    marks = [marks_that_read(cell) for cell in set(cells)]
    points, commas = marks.count("."), marks.count(",")
    return None if points == commas == 0 else "." if points >= commas else ","


def without_unit(cells: "pd.Series[str]") -> "pd.Series[str]":
    """Drop a unit such as "kg" that every filled cell ends in."""
    filled = cells[~cells.str.lower().isin(MISSING)]
    unit = (
        re.fullmatch(r".*[0-9]( ?[^\W\d][^\s0-9]{0,5}| ?°[CF]?)", filled.iloc[0])
        if len(filled)
        else None
    )
    return cells.str.removesuffix(unit[1]) if unit and filled.str.endswith(unit[1]).all() else cells


def parse_numbers(cells: "pd.Series[str]", decimal: str) -> Floats:
    """Return the cells' values, with NaN for whatever is not a finite number."""
    if decimal == ".":
        try:
            plain = cells.astype("float64[pyarrow]").to_numpy(np.float64, na_value=np.nan)
            return np.where(np.isfinite(plain), plain, np.nan)
        except ValueError:
            pass
    cells = without_unit(cells)
    percent = cells.str.endswith("%").to_numpy(bool)
    for pattern, replacement in _REWRITES:
        cells = cells.str.replace(pattern, replacement, regex=True)
    valid = cells.str.fullmatch(_pattern(decimal)).to_numpy(bool)
    other = "," if decimal == "." else "."
    digits = (
        cells[valid].str.replace(f"[{other}{_GROUPING}+]", "", regex=True).str.replace(",", ".")
    )
    values = np.full(len(cells), np.nan)
    values[valid] = digits.astype("float64[pyarrow]").to_numpy(np.float64, na_value=np.nan)
    return np.where(np.isfinite(values), values / np.where(percent, 100, 1), np.nan)
