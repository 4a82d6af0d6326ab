"""From UTF-8 text to rows of cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from pne import limits
from pne.data.reading.numbers import marks_that_read
from pne.data.reading.options import DELIMITERS
from pne.errors import InvalidInput

Row = tuple[int, list[str]]

LINE = re.compile(rb"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_FENCE = re.compile(rb"^[ \t]*(?:```|~~~)[\w`~ -]*\r?$", re.MULTILINE)
# Room for the few sentences that introduce a pasted block.
_FENCE_WITHIN_BYTES = 2000
# The delimiter is judged on this much: enough to get past a long title, and quick.
_SAMPLE_BYTES, _SAMPLE_ROWS, _SAMPLE_COLUMNS = 2_000_000, 60, 50
# The share of rows that must split alike. Spaces also occur inside cells, so they need more.
_EVEN_SHARE, _EVEN_SHARE_FOR_SPACES = 0.3, 0.5
# "170 cm", "40 24 N" or "S 33.9".
_MEASURE = re.compile(
    r"""[-+]?[0-9][0-9.,°º'"′″ ]{0,24}[^\W\d]{1,5}|[NSEW] ?[0-9][0-9.,°º'"′″ ]*"""
)


def without_fence(text: bytes) -> bytes:
    """Return what a Markdown code fence holds, on the lines where it was."""
    opening = _FENCE.search(text, 0, _FENCE_WITHIN_BYTES)
    if opening is None:
        return text
    closing = _FENCE.search(text, opening.end())
    if closing is None or _FENCE.search(text, closing.end()):
        return text
    if text.count(b'"', 0, opening.start()) % 2:  # The fence is inside a quoted cell.
        return text
    return b"\n" * text.count(b"\n", 0, opening.start()) + text[opening.end() : closing.start()]


def numbered_lines(text: bytes) -> Iterator[tuple[int, str]]:
    """Yield each line that is not blank, trimmed, with its number."""
    for number, match in enumerate(LINE.finditer(text), 1):
        if line := match[0].decode().strip():
            yield number, line


def split_rows(
    text: bytes, delimiter: str, *, strict: bool = True, first_line: int = 1
) -> Iterator[Row]:
    """Yield each row with the line it starts on. A space stands for any run of blanks."""
    lines: Iterator[str] = (match[0].decode() for match in LINE.finditer(text))
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    elif strict:  # Padding after a quote is harmless.
        padding = re.compile(rf'" ++(?={re.escape(delimiter)}|\s*+$)')
        lines = (padding.sub('"', line) if '" ' in line else line for line in lines)
    csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_FILE_BYTES))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    line = first_line
    try:
        for cells in reader:
            yield line, cells
            line = first_line + reader.line_num
    except csv.Error as error:
        if strict:
            raise InvalidInput(
                f"Row {line} cannot be split into cells ({error}). Look for a stray quotation mark."
            ) from None


def _numeric_share(rows: list[list[str]], delimiter: str) -> float:
    """Return the share of the filled cells that are numbers, with a unit or without."""
    cells = [cell.strip() for row in rows for cell in row[:_SAMPLE_COLUMNS] if cell]
    # Commas that only ever follow digits may be decimal marks, and "5 red" half of "2,5 red".
    may_be_decimal = delimiter == "," and all(
        cell[-1:].isdigit() for row in rows for cell in row[:-1]
    )
    numbers = [
        cell
        for cell in cells
        if marks_that_read(cell) or (not may_be_decimal and _MEASURE.fullmatch(cell))
    ]
    return len(numbers) / max(len(cells), 1)


def _merit(text: bytes, delimiter: str) -> tuple[bool, float]:
    """Return whether a delimiter splits the first rows evenly, and how well into numbers."""
    found = (cells for _, cells in split_rows(text, delimiter, strict=False) if any(cells))
    rows = list(islice(found, _SAMPLE_ROWS))
    if not rows:
        return False, 0
    # Counted from the end, so that in a tie a title's width loses.
    width = Counter(map(len, reversed(rows))).most_common(1)[0][0]
    even = [row for row in rows if len(row) == width]
    even_share = len(even) / len(rows)
    needed = _EVEN_SHARE_FOR_SPACES if delimiter == " " else _EVEN_SHARE
    # Rounded, so that a near tie goes to the delimiter that is listed first.
    score = round(_numeric_share(even, delimiter) * even_share, 1)
    return width > 1 and even_share >= needed, score


def detect_delimiter(text: bytes) -> str:
    """Return the delimiter that splits the first rows evenly into the most numbers."""
    if declared := re.match(rb'"?sep=([^"\r\n\x80-\xff])"?[\r\n]', text):
        return declared[1].decode()
    # A stray quotation mark would otherwise make one cell of the whole file, for each delimiter.
    text = text[:_SAMPLE_BYTES].decode(errors="ignore").encode()
    merits = {delimiter: _merit(text, delimiter) for delimiter in DELIMITERS.values()}
    best = max(merits, key=merits.__getitem__)
    splits_evenly = merits[best][0]
    return best if splits_evenly else ";"
