"""A table as the bytes of a file."""

import io
import re

import pandas as pd

from pne.data.reading.numbers import marks_that_read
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
