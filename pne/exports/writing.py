"""A table as the bytes of a file."""

import io
import re

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from pne.data.reading.numbers import marks_that_read
from pne.data.table import Table
from pne.errors import InvalidInput
from pne.exports.excel import check_fits_sheet, xlsx_bytes

_FORMULA = r"\s*[=+\-@]|[\t\r]"
_TABS = (".tsv", ".tab")
# Other suffixes get CSV, but these would promise a format that the file does not have.
_NOT_WRITTEN = (".xls", ".xlsm", ".ods", ".json", ".npy", ".arff", ".gz", ".zip")


def inert(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if not re.match(_FORMULA, text):
        return text
    is_number = bool(marks_that_read(text))
    return text if is_number else f"'{text}"


def csv_bytes(frame: pd.DataFrame, delimiter: str = ",") -> bytes:
    """Return UTF-8 CSV, with the byte-order mark that Excel needs if any text is not ASCII."""
    safe = frame.copy()
    for name, cells in frame.items():
        if not pd.api.types.is_numeric_dtype(cells):
            risky = cells.str.match(_FORMULA).fillna(False).to_numpy(bool)
            safe.loc[risky, str(name)] = cells[risky].map(inert)
    safe = safe.rename(columns=inert)
    text = safe.to_csv(index=False, sep=delimiter, lineterminator="\n")
    if "\r" in text:  # Some Pythons quote a cell for this only if lines end with it too.
        text = safe.to_csv(index=False, sep=delimiter, lineterminator="\r\n")
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _parquet_bytes(frame: pd.DataFrame) -> bytes:
    # pandas cannot read back the notes that it writes on Arrow's nested types, so they get none.
    own = [name for name in frame if isinstance(frame[name].dtype, pd.ArrowDtype)]
    table = pa.Table.from_pandas(frame.drop(columns=own), preserve_index=False)
    for place, name in enumerate(frame.columns):
        if name in own:
            table = table.add_column(place, name, pa.array(frame[name]))
    out = io.BytesIO()
    pq.write_table(table, out)
    return out.getvalue()


def check_writable(table: Table, suffix: str) -> None:
    """Refuse, before any solving, a format that cannot hold this table."""
    if suffix.lower() in _NOT_WRITTEN:
        raise InvalidInput(f"pne does not write {suffix}. Choose .csv, .tsv, .xlsx or .parquet.")
    if suffix.lower() == ".xlsx":
        check_fits_sheet(table)


def table_bytes(frame: pd.DataFrame, suffix: str) -> bytes:
    """Return the table in the format that a file name's suffix asks for; CSV by default."""
    if suffix.lower() == ".parquet":
        return _parquet_bytes(frame)
    if suffix.lower() == ".xlsx":
        return xlsx_bytes(frame)
    return csv_bytes(frame, "\t" if suffix.lower() in _TABS else ",")
