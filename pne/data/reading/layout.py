"""From rows of cells to a table: the title, the header, the data and the decimal marks."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice, pairwise

import numpy as np
import pandas as pd
import pyarrow as pa

from pne.data.reading.numbers import MISSING, marks_that_read, proven_mark, without_unit
from pne.data.reading.options import ReadOptions
from pne.data.reading.text import Row
from pne.data.table import TEXT, Table, check_shape, listing
from pne.errors import InvalidInput

_HEAD_ROWS = 60
_CHUNK_ROWS = 20_000
_BLANKS = " \t\r\n\u00a0\u200b\ufeff"
_TOTAL = r"(?i)(grand |sub-?)?(totals?|sum|summe|gesamt|average|mean):?"


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _width(cells: list[str]) -> int:
    return max((place + 1 for place, cell in enumerate(cells) if cell), default=0)


def _counts_up(cells: list[str], below: list[list[str]]) -> bool:
    """Whether these are numbered headings (0, 1, 2 or years) over numbers of another kind."""
    if len(cells) < 2 or not all(re.fullmatch("[0-9]{1,4}", cell) for cell in cells):
        return False
    values = [int(cell) for cell in cells]
    steps = {second - first for first, second in pairwise(values)}
    if values[0] > 1800:
        return (
            len(steps) == 1
            and min(steps) > 0
            and not any(re.fullmatch("(19|20)[0-9]{2}", cell) for row in below for cell in row)
        )
    decimals = all(re.search("[.,]", cell) for row in below for cell in row if cell)
    return values[0] == 0 and steps == {1} and bool(below) and (decimals or len(cells) > 3)


def _find_start(head: list[Row], width: int, header: bool | None) -> tuple[int, bool]:
    """Return the position of the table's first row in `head`, and whether it is a header."""
    rows = [cells + [""] * (width - len(cells)) for _, cells in head]
    body = rows[len(rows) // 2 :]
    numeric = [
        place
        for place in range(width)
        if 2 * sum(bool(marks_that_read(row[place])) for row in body[-12:])
        >= max(1, sum(row[place].lower() not in MISSING for row in body[-12:]))
    ][:200]
    usual = max(map(_filled, body))

    def wordy(row: list[str]) -> bool:
        cells = [row[place] for place in numeric if row[place].lower() not in MISSING]
        return 2 * sum(not marks_that_read(cell) for cell in cells) > len(cells) or not numeric

    def is_title(index: int) -> bool:
        row, later = rows[index], rows[index + 1 : index + 12]
        words = any(cell and not marks_that_read(cell) for cell in row)
        if not later or not words:
            return False
        if row[0].startswith("#") and wordy(later[0]):
            return True
        if _filled(row) == 1 and usual > 1 and (row[0] or usual > 2):
            return index < len(rows) // 2 or wordy(later[0]) or not numeric or wordy(row)
        # A title with a delimiter in it gives itself away by the header that follows.
        gap = head[index + 1][0] > head[index][0] + 1
        return bool(numeric) and any(
            wordy(other) and (_filled(other) > _filled(row) + wordy(row) * (usual > 3) or gap)
            for other in later[: 1 if _filled(row) >= usual - 1 else None]
        )

    start = next(index for index in range(len(rows)) if not is_title(index))
    if header is None:
        named = [place for place in numeric if rows[start][place]]
        below = [[row[place] for place in named] for row in rows[start + 1 :]]
        header = wordy(rows[start]) or _counts_up([rows[start][place] for place in named], below)
    return start, header


def unique_names(titles: list[str]) -> list[str]:
    """Name blank headings by position, and number repeated ones."""
    names: dict[str, None] = {}
    for place, title in enumerate(titles, 1):
        name = base = " ".join(title.strip(_BLANKS).split()) or f"unnamed {place}"
        copy = 1
        while name in names:
            copy += 1
            name = f"{base} ({copy})"
        names[name] = None
    return list(names)


def _collect(rows: Iterator[Row], width: int) -> tuple[list["pd.Series[str]"], list[int]]:
    """Return the columns and line numbers. Chunks keep few Python strings alive at once."""
    chunks: list[list[pa.Array]] = [[] for _ in range(width)]
    lines: list[int] = []
    while chunk := list(islice(rows, max(1, min(_CHUNK_ROWS, 500_000 // width)))):
        for line, cells in chunk:
            if len(cells) != width:
                if "".join(cells[width:]).strip(_BLANKS):
                    raise InvalidInput(
                        f"Row {line} has {_width(cells)} cells, but the table has {width} columns. "
                        "Put quotation marks around a cell that holds the delimiter, or set the "
                        "delimiter (--delimiter)."
                    )
                cells[:] = (cells + [""] * width)[:width]
            lines.append(line)
        check_shape(len(lines), width)
        for parts, column in zip(
            chunks, zip(*(cells for _, cells in chunk), strict=True), strict=True
        ):
            parts.append(pa.array(column, pa.large_string()))
    arrays = (pa.chunked_array(parts, pa.large_string()) for parts in chunks)
    return [pd.Series(array, dtype=TEXT).str.strip(_BLANKS) for array in arrays], lines


def _decimal_marks(frame: pd.DataFrame, delimiter: str | None) -> dict[str, str]:
    """Return each column's mark: by its own cells, else by the other columns', else "?"."""
    doubtful = "[.,]" if delimiter == ";" else ","
    samples = {}
    for name, column in frame.items():
        marked = column[column.str.contains("[0-9][.,]|[.,][0-9]")]
        some = marked.iloc[:: 1 + len(marked) // (20 + 20_000 // frame.shape[1])]
        samples[str(name)] = without_unit(some).tolist()
    proven = {name: proven_mark(cells) for name, cells in samples.items()}
    shared = set(proven.values()) - {None}
    marks = {}
    for name, cells in samples.items():
        doubt = any(re.search(doubtful, cell) and marks_that_read(cell) for cell in cells)
        fallback = next(iter(shared)) if len(shared) == 1 else "?" if doubt else "."
        marks[name] = proven[name] or fallback or "."
    return marks


def table_from_rows(
    name: str, source: Iterator[Row], options: ReadOptions, delimiter: str | None, notes: list[str]
) -> Table:
    """Find the table among the rows. `delimiter` is None for a spreadsheet."""
    rows = (row for row in source if row[0] > options.skip and "".join(row[1]).strip(_BLANKS))
    head = [(line, [c.strip(_BLANKS) for c in cells]) for line, cells in islice(rows, _HEAD_ROWS)]
    if not head:
        raise InvalidInput("The file has no rows. Choose one that holds a table.")
    widest = max(_width(cells) for _, cells in head)
    check_shape(1, widest)
    start, has_header = _find_start(head, widest, options.header)
    titles, body = head[start][1] if has_header else [], head[start + has_header :]
    if not body:
        raise InvalidInput("The file has a header but no rows under it. Add the data.")
    usual = Counter(len(cells) for _, cells in body).most_common(1)[0][0]
    if titles and len(titles) == usual - 1 and all(_width(cells) == usual for _, cells in body):
        if delimiter == "," and not len({cells[0] for _, cells in body}) == len(body) > 2:
            raise InvalidInput(
                f"The header has {len(titles)} cells, but row {body[0][0]} has {usual}. If the "
                "commas are decimal marks, set the delimiter (--delimiter); or name every column."
            )
        titles = ["", *titles]  # R writes no heading over its row names.
    if (
        start == 1
        and not titles
        and delimiter == ","
        and usual == 2
        and all(re.fullmatch("-?[0-9]+,[0-9]+", ",".join(cells)) for _, cells in body)
    ):
        raise InvalidInput(
            f"Row {body[0][0]} could be two numbers, or one with a decimal comma. Set the "
            "delimiter (--delimiter) to comma for two, or to semicolon for one."
        )
    width = max(len(titles), 1) if titles and delimiter else max(usual, len(titles))
    columns, lines = _collect(chain(body, rows), width)
    titles = (titles + [""] * width)[:width]
    used = [place for place in range(width) if titles[place] or (columns[place] != "").any()]
    plain = [titles[place] if has_header else f"column {n}" for n, place in enumerate(used, 1)]
    frame = pd.DataFrame(dict(zip(unique_names(plain), (columns[p] for p in used), strict=True)))

    if start:
        notes.append(f"Skipped as a title: row {listing([str(line) for line, _ in head[:start]])}.")
    notes.append(f"Header in row {head[start][0]}." if has_header else "No header.")
    if any(re.fullmatch(_TOTAL, cell) for cell in frame.iloc[-1, :3]) and len(frame) > 2:
        column = next(c for c in frame.columns[:3] if re.fullmatch(_TOTAL, frame[c].iloc[-1]))
        if (frame[column] == frame[column].iloc[-1]).sum() == 1:
            notes.append(f"Skipped as a totals row: row {lines.pop()}.")
            frame = frame.iloc[:-1]
    marks = (
        dict.fromkeys(frame.columns, options.decimal)
        if options.decimal
        else _decimal_marks(frame, delimiter)
    )
    notes.append("Decimal comma." if "," in marks.values() else "Decimal point.")
    return Table(name, frame, np.array(lines), marks, tuple(notes))
