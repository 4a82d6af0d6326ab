"""Places and their centres as GeoJSON (RFC 7946)."""

import json
import math
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from pne.analysis.comparison import Comparison
from pne.arrays import Floats
from pne.data.geography import named_positions
from pne.data.problem import Problem
from pne.data.reading.layout import unique_names
from pne.errors import InvalidInput
from pne.exports.tables import EXACT_WHOLE, centers_table, labelled_table
from pne.places import DEGREE_DECIMALS, LATITUDES, LONGITUDES, within


def check_on_map(problem: Problem) -> None:
    """Refuse a problem whose rows are no places."""
    if problem.places is not None:
        return
    fix = "Name the columns of latitude (--latitude) and longitude (--longitude)"
    if named_positions(problem.table, problem.columns):
        fix = "Cluster by latitude and longitude alone, in degrees and without --flat"
    raise InvalidInput(f"GeoJSON needs places. {fix}, or write .csv.")


def _value(cell: Any) -> Any:
    """Return a cell as JSON can hold it."""
    if isinstance(cell, dict):
        return {key: _value(item) for key, item in cell.items()}
    if isinstance(cell, list | tuple):
        return [_value(item) for item in cell]
    if isinstance(cell, float):
        return cell if math.isfinite(cell) else None
    if isinstance(cell, int):
        return cell if abs(cell) <= EXACT_WHOLE else str(cell)  # JavaScript would round it.
    if isinstance(cell, bytes):
        return cell.hex()
    return None if cell is None else str(cell)


def _point(latitude: float, longitude: float) -> dict[str, Any] | None:
    if not (within(latitude, LATITUDES) and within(longitude, LONGITUDES)):
        return None
    if longitude > 180:
        longitude = round(longitude - 360, DEGREE_DECIMALS)
    return {"type": "Point", "coordinates": [longitude, latitude]}


def _features(frame: pd.DataFrame, degrees: Floats, role: dict[str, str]) -> list[dict[str, Any]]:
    rows = pa.table({str(name): pa.array(frame[name]) for name in frame}).to_pylist()
    return [
        {"type": "Feature", "geometry": _point(*place), "properties": _value(row) | role}
        for row, place in zip(rows, degrees.tolist(), strict=True)
    ]


def geojson_bytes(comparison: Comparison) -> bytes:
    """Return a point for every row of the table, and then one for every centre.

    A row whose place is unknown has no geometry.
    """
    problem = comparison.problem
    check_on_map(problem)
    coordinates = problem.coordinates
    position = list(problem.columns)
    given = np.column_stack([problem.table.numbers(name).values for name in position])
    degrees = coordinates.reordered(given)
    center_degrees = coordinates.reordered(coordinates.to_given(comparison.constrained.centers))
    rows = labelled_table(problem.table, comparison, ".parquet")
    role = unique_names([*rows.columns, "role"])[-1]
    features = [
        *_features(rows.drop(columns=position), degrees, {role: "place"}),
        *_features(
            centers_table(comparison).drop(columns=position), center_degrees, {role: "centre"}
        ),
    ]
    collection = {"type": "FeatureCollection", "features": features}
    return json.dumps(collection, allow_nan=False).encode()
