"""The user's table with the result added, and the centres."""

import io
import re

import numpy as np
import pandas as pd

from pne.analysis.comparison import Comparison
from pne.arrays import label_table
from pne.data.reading.layout import unique_names
from pne.data.reading.numbers import marks_that_read
from pne.data.table import TEXT, Table
from pne.errors import InvalidInput

_FORMULA = r"\s*[=+\-@]|[\t\r]"
_EXCEL_ROWS, _EXCEL_COLUMNS = 1_048_575, 16_384


def inert(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if re.match(_FORMULA, text) and not marks_that_read(text) else text


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """Return UTF-8 CSV, with the byte-order mark that Excel needs if any text is not ASCII."""
    safe = frame.copy()
    for name, cells in frame.items():
        if not pd.api.types.is_numeric_dtype(cells):
            risky = cells.str.match(_FORMULA).fillna(False).to_numpy(bool)
            safe.loc[risky, str(name)] = cells[risky].map(inert)
    text = safe.rename(columns=inert).to_csv(index=False, lineterminator="\n")
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _xlsx_bytes(frame: pd.DataFrame) -> bytes:
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    if len(frame) > _EXCEL_ROWS or frame.shape[1] > _EXCEL_COLUMNS:
        raise InvalidInput("The table is too large for an Excel sheet. Write CSV or Parquet.")
    book, out = openpyxl.Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet("clusters")

    def cell(value: object) -> object:
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("", value))
        text.data_type = "s"  # Otherwise a leading "=" would make it a formula.
        return text

    for row in (frame.columns, *frame.astype(object).where(frame.notna(), None).to_numpy()):
        sheet.append([cell(value) for value in row])
    book.save(out)
    return out.getvalue()


def table_bytes(frame: pd.DataFrame, suffix: str) -> bytes:
    """Return the table in the format that a file name's suffix asks for; CSV by default."""
    if suffix.lower() == ".parquet":
        return frame.to_parquet(index=False)
    return _xlsx_bytes(frame) if suffix.lower() == ".xlsx" else csv_bytes(frame)


def labelled_table(table: Table, comparison: Comparison) -> pd.DataFrame:
    """Return every original row, in place. Rows that were left out have empty results."""
    problem = comparison.problem
    labels = label_table(comparison.constrained.labels)
    added = pd.DataFrame({"cluster": labels[:, 0]}, index=problem.rows, dtype="Int64")
    for rank in range(1, labels.shape[1]):
        added[f"backup_{rank}"] = pd.array(labels[:, rank], dtype="Int64")
    added = added.mask(added < 0)
    added["nearest_center"] = pd.array(comparison.nearest.labels, dtype="Int64")
    added["displaced"] = pd.array(comparison.displaced, dtype="boolean")
    added.columns = pd.Index(unique_names([*table.columns, *added.columns])[len(table.columns) :])
    own = table.frame.copy()
    for name in problem.columns:
        # The file is comma-separated with decimal points, whatever the original was.
        values = table.numbers(name).values
        whole = not np.nan_to_num(values % 1).any() and np.nanmax(np.abs(values)) < 2**53
        own[name] = pd.Series(values).astype("Int64" if whole else "float64")
    return pd.concat([own, added.reindex(own.index)], axis=1)


def centers_table(comparison: Comparison) -> pd.DataFrame:
    """Return each cluster's size and centre, in the data's original units."""
    problem, side = comparison.problem, comparison.constrained
    *columns, cluster, size = unique_names([*problem.columns, "cluster", "size"])
    frame = pd.DataFrame(
        problem.in_original_units(side.centers), columns=pd.Index(columns, dtype=TEXT)
    )
    frame.insert(0, size, side.sizes)
    frame.insert(0, cluster, np.arange(problem.k))
    return frame
