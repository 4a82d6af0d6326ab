"""Python code that repeats a run through the public API, and the table that it reads."""

import io
import zipfile

import numpy as np
import pandas as pd

from pne.data.building import Prepared
from pne.data.table import TEXT, Table
from pne.exports.writing import csv_bytes

_DATA_FILE = "points.csv"


def _inputs(table: Table, prepared: Prepared) -> tuple[pd.DataFrame, list[str]]:
    """Return the clean table, and the constraint's arguments as code.

    Columns get fixed names, so none of the user's text ends up in the code.
    """
    problem, arguments = prepared.problem, []
    columns: dict[str, object] = {
        f"x{axis}": table.numbers(name).values[problem.rows]
        for axis, name in enumerate(problem.columns)
    }
    if problem.weights is not None:
        columns["weight"] = problem.weights
    for value in problem.arguments:
        if not isinstance(value, np.ndarray):
            arguments.append(repr(value))
        elif value.dtype == object:
            columns["group"] = pd.array(value, dtype=TEXT)
            arguments.append('table["group"]')
        else:
            name = "probability" if problem.kind == "uncertain" else "l"
            columns[name] = value
            arguments.append(f'table["{name}"]')
    return pd.DataFrame(columns), arguments


def python_code(table: Table, prepared: Prepared) -> str:
    """Return a script that reads the clean table beside it and prints the cost."""
    problem, settings = prepared.problem, prepared.settings
    rule = type(problem.constraint).__name__
    constraint = (
        f"pne.{rule}({', '.join(_inputs(table, prepared)[1])})" if problem.constraint else "None"
    )
    scaling = (
        "spread = np.where(np.ptp(points, axis=0), points.std(axis=0), 1)\n"
        "points = (points - points.mean(axis=0)) / spread\n"
    ) * settings.standardize
    weights = '    weights=table["weight"],\n' * (problem.weights is not None)
    return f'''from pathlib import Path

import numpy as np
import pandas as pd

import pne

path = Path(__file__).with_name("{_DATA_FILE}")
table = pd.read_csv(path, dtype=str, keep_default_na=False, na_values=[""])
table = table.astype({{name: float for name in table.columns if name != "group"}})
points = np.ascontiguousarray(table.iloc[:, :{len(problem.columns)}])
{scaling}solution = pne.solve(
    points,
    {problem.k},
    {constraint},
    objective="{problem.objective}",
{weights}    effort="{settings.effort}",
    seed={settings.seed},
)
print(solution.cost)
'''


def code_archive(table: Table, prepared: Prepared) -> bytes:
    """Return a zip of the script and its table."""
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("reproduce.py", python_code(table, prepared))
        archive.writestr(_DATA_FILE, csv_bytes(_inputs(table, prepared)[0]))
    return out.getvalue()
