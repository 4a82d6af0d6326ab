"""Recognise a file by its contents and read it."""

import os
from pathlib import Path

import pandas as pd

from pne import limits
from pne.data.columns import identifier_reason
from pne.data.reading.binary import read_array, read_parquet, read_workbook
from pne.data.reading.delimited import read_delimited
from pne.data.reading.encoding import to_utf8
from pne.data.reading.options import ReadOptions
from pne.data.reading.text import without_fence
from pne.data.table import Table
from pne.errors import InvalidInput

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file. Save it as plain xlsx or CSV",
    b"\x1f\x8b": "compressed. Unpack it first",
    b"%PDF": "a PDF. Export the table as CSV",
}


def _check_size(size: int) -> None:
    if size > limits.MAX_FILE_BYTES:
        raise InvalidInput(
            f"The file is over {limits.MAX_FILE_BYTES / 1e6:,.0f} MB, the limit. Use a part of it, "
            "or save it as Parquet."
        )


def file_bytes(path: str | os.PathLike[str]) -> bytes:
    """Return a file's contents, within the size limit."""
    try:
        _check_size(os.stat(path).st_size)
        with open(path, "rb") as file:
            return file.read(limits.MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InvalidInput(f"Cannot read {path}: {error.strerror}. Check the path.") from None


def table_from_bytes(name: str, data: bytes, options: ReadOptions | None = None) -> Table:
    """Read CSV, TSV, a whitespace table, xlsx, Parquet or .npy."""
    _check_size(len(data))
    options = options or ReadOptions()
    for magic, advice in _OTHER_FORMATS.items():
        if data.startswith(magic):
            raise InvalidInput(f"The file is {advice}.")
    if data.startswith(b"PK\x03\x04"):
        table = read_workbook(name, data, options)
    elif data.startswith(b"PAR1") and (data.endswith(b"PAR1") or b"\0" in data[:200]):
        table = read_parquet(name, data)
    elif data.startswith(b"\x93NUMPY"):
        table = read_array(name, data)
    else:
        text, note = to_utf8(data, options.encoding)
        table = read_delimited(name, without_fence(text), options, note)
    if table.frame.empty:
        raise InvalidInput("The file has no rows. Choose one that holds a table.")
    return table


def read_table(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    skip: int = 0,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Read a file as the app does. Whatever is left as None is detected.

    Number columns become floats, with NaN for gaps. Ids, row indexes and all other columns stay
    text, exactly as written. `attrs["notes"]` says what was detected.

    Raises:
        InvalidInput: If the file is unreadable or ambiguous, or a number column has stray text.
    """
    options = ReadOptions(encoding, delimiter, decimal, header, skip, sheet)
    table = table_from_bytes(Path(path).name, file_bytes(path), options)
    frame = pd.DataFrame(
        {
            name: table.checked_numbers(name)
            if table.numbers(name).mostly_numeric and not identifier_reason(table, name)
            else table.text(name)
            for name in table.columns
        }
    )
    frame.attrs["notes"] = table.notes
    return frame
