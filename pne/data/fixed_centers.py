"""Centres that the user gives, from a file or typed in."""

import csv
import io

import numpy as np

from pne.arrays import Floats
from pne.data.reading.files import table_from_bytes
from pne.data.settings import FixedCenters
from pne.data.table import Table, listing
from pne.errors import InvalidInput


def _coordinate_columns(table: Table, coordinates: tuple[str, ...]) -> list[str]:
    """Match by heading. Only a file with no headings is matched by order."""
    if table.columns == [f"column {axis + 1}" for axis in range(len(coordinates))]:
        return table.columns
    try:
        return [table.find(name) for name in coordinates]
    except InvalidInput:
        wanted = listing([repr(name) for name in coordinates])
        found = listing([repr(name) for name in table.columns])
        raise InvalidInput(f"It needs a column for each of {wanted}, but has {found}.") from None


def read_centers(name: str, data: bytes, coordinates: tuple[str, ...]) -> FixedCenters:
    """Read a table with one centre in each row."""
    try:
        table = table_from_bytes(name, data)
        centers = []
        for coordinate, column in zip(
            coordinates, _coordinate_columns(table, coordinates), strict=True
        ):
            values = table.checked_numbers(column)
            if np.isnan(values).any():
                line = table.lines[np.isnan(values).argmax()]
                raise InvalidInput(f"Row {line} has no value in {column!r}. Fill it, or remove it.")
            centers.append((coordinate, tuple(values.tolist())))
    except InvalidInput as error:
        raise InvalidInput(f"{name}: {error}") from None
    return tuple(centers)


def centers_text(centers: FixedCenters, coordinates: tuple[str, ...]) -> str:
    """Return the centres as CSV, or only the headings if there are none."""
    columns = dict(centers) or dict.fromkeys(coordinates, ())
    out = io.StringIO()
    lines = [list(columns), *zip(*columns.values(), strict=True)]
    csv.writer(out, lineterminator="\n").writerows(lines)
    return out.getvalue()


def centers_array(centers: FixedCenters, coordinates: tuple[str, ...]) -> Floats:
    """Return the centres as (m, d), in the table's own units."""
    if not centers:
        return np.empty((0, len(coordinates)))
    given = dict(centers)
    if missing := [repr(name) for name in coordinates if name not in given]:
        raise InvalidInput(
            f"The fixed centres have no {listing(missing)}. Add it to them, or remove them."
        )
    return np.column_stack([given[name] for name in coordinates]).astype(np.float64)
