"""Python code that repeats a run through the public API, and the table that it reads."""

import io
import zipfile

import numpy as np
import pandas as pd

from pne.data.building import Prepared
from pne.data.table import TEXT, Table
from pne.exports.writing import csv_bytes

_DATA_FILE = "points.csv"
_STANDARDISING = """spread = np.where(np.ptp(points, axis=0), points.std(axis=0), 1)
points = (points - points.mean(axis=0)) / spread
"""


def _inputs(table: Table, prepared: Prepared) -> tuple[pd.DataFrame, list[str]]:
    """Return the clean table, and each constraint as code.

    Columns get fixed names, so none of the user's text ends up in the code.
    """
    problem = prepared.problem
    columns: dict[str, object] = {
        f"x{axis}": table.numbers(name).values[problem.rows]
        for axis, name in enumerate(problem.columns)
    }
    if problem.weights is not None:
        columns["weight"] = problem.weights

    def code(value: object) -> str:
        if not isinstance(value, np.ndarray):
            return repr(value)
        is_text = value.dtype == object
        name = f"{'group' if is_text else 'amount'}{len(columns)}"
        columns[name] = pd.array(value, dtype=TEXT) if is_text else value
        return f'table["{name}"]'

    calls = [
        f"pne.{make.__name__}({', '.join(map(code, arguments))})"
        for make, arguments in (rule.call() for rule in problem.rules)
    ]
    return pd.DataFrame(columns), calls


def python_code(table: Table, prepared: Prepared) -> str:
    """Return a script that reads the clean table beside it and prints the cost."""
    problem, settings = prepared.problem, prepared.settings
    rules = "".join(f"    {call},\n" for call in _inputs(table, prepared)[1])
    scaling = _STANDARDISING if settings.standardize else ""
    options = ""
    if problem.weights is not None:
        options += '    weights=table["weight"],\n'
    if len(problem.fixed_centers):
        options += f"    fixed_centers={problem.fixed_centers.tolist()},\n"
    return f'''from pathlib import Path

import numpy as np
import pandas as pd

import pne

path = Path(__file__).with_name("{_DATA_FILE}")
table = pd.read_csv(path, dtype=str, keep_default_na=False, na_values=[""])
table = table.astype({{name: float for name in table.columns if "group" not in name}})
points = np.ascontiguousarray(table.iloc[:, :{len(problem.columns)}])
{scaling}rules = [
{rules}]
solution = pne.solve(
    points,
    {problem.k},
    rules,
    objective="{problem.objective}",
{options}    effort="{settings.effort}",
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
