"""Signed degrees from a column and whatever completes it: minutes, seconds and a hemisphere."""

import re
from typing import NamedTuple

import numpy as np

from pne.arrays import Bools, Floats
from pne.data import headings
from pne.data.angles import hemisphere_letters
from pne.data.table import Numbers, Table
from pne.errors import InvalidInput

# The positive and the negative side of each axis.
_SIDES = {"latitude": ("N", "S"), "longitude": ("E", "W")}
_SIDE_NAMES = {"S": "south", "W": "west"}
_PARTS_OF_A_DEGREE = {"minutes": 60, "seconds": 3600}
_LONE_O = re.compile(r"O|O ?[0-9].*|.*[0-9°º'′\"″] ?O", re.IGNORECASE)


class Degrees(NamedTuple):
    """A column's degrees, the other columns that went into them, and sentences that say how."""

    numbers: Numbers
    helpers: list[str]
    notes: list[str]


def _subdivisions(table: Table, name: str, degrees: Floats) -> dict[str, str]:
    """Return the columns of minutes and then seconds that follow a column of whole degrees."""
    if np.nan_to_num(degrees % 1).any():
        return {}
    following = table.columns[table.columns.index(name) + 1 :]
    found = {}
    for part, column in zip(_PARTS_OF_A_DEGREE, following, strict=False):
        numbers = table.numbers(column)
        values = np.nan_to_num(numbers.values)
        fits = numbers.mostly_numeric and values.min() >= 0 and values.max() <= 60
        if not fits or headings.part_of_degree(column) != part:
            break
        found[part] = column
    return found


def _refuse_lone_o(table: Table, name: str, unread: Bools) -> None:
    row = int(unread.argmax())
    if unread.any() and _LONE_O.fullmatch(table.text(name).iloc[row]):
        raise InvalidInput(
            f"Column {name!r} has an O in row {table.lines[row]}. That is west in Spanish and "
            "French, but east in German and Dutch. Replace it with W or E."
        )


def _hemisphere_column(table: Table, axis: str) -> tuple[str, Bools] | None:
    """Return a column that is named and filled as this axis's hemisphere, and its negative rows."""
    positive, negative = _SIDES[axis]
    for column in filter(headings.names_a_hemisphere, table.columns):
        letters = hemisphere_letters(table.text(column))
        used = set(letters.unique()) - {""}
        if used == {"O"}:
            _refuse_lone_o(table, column, (letters == "O").to_numpy(bool))
        if used and used <= {positive, negative}:
            return column, (letters == negative).to_numpy(bool)
    return None


def degrees_in(table: Table, name: str, axis: str, partner: str) -> Degrees:
    """Read a column as a latitude or a longitude. `partner` holds the other of the two."""
    values, stray = table.angles(name)
    _refuse_lone_o(table, name, stray)
    size = np.abs(values)
    negative = np.signbit(values)
    helpers, notes = [], []
    for part, column in _subdivisions(table, name, values).items():
        size = size + np.nan_to_num(table.numbers(column).values) / _PARTS_OF_A_DEGREE[part]
        helpers.append(column)
        notes.append(f"{column!r} gives the {part} of {name!r}.")
    side = _SIDES[axis][1]
    if found := _hemisphere_column(table, axis):
        column, on_negative_side = found
        negative = negative | on_negative_side
        helpers.append(column)
        notes.append(f"{column!r} gives the hemisphere of {name!r}.")
    # "lat_s" beside "lon_s" is a start or a source, and a column with signs needs no more.
    elif side in headings.sides(name) - headings.sides(partner) and not (values < 0).any():
        negative = ~negative
        notes.append(f"By its heading, {name!r} counts degrees {_SIDE_NAMES[side]}.")
    return Degrees(Numbers(np.where(negative, -size, size), stray), helpers, notes)
