"""Where the table is among the first rows of a file: its title, header and units."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice, pairwise
from typing import NamedTuple

from pne.data.headings import direction, sides
from pne.data.reading.numbers import MISSING, marks_that_read
from pne.data.reading.options import ReadOptions
from pne.data.reading.text import Row
from pne.data.table import check_shape, listing
from pne.errors import InvalidInput

BLANKS = " \t\r\n\u00a0\u200b\u3000\ufeff"
_HEAD_ROWS = 60
_UNIT = re.compile(
    r"[(\[].{0,20}[)\]]|.{0,8}[°%‰²³µμ$€£¥].{0,8}|(?!n/a)[a-z]{1,5}/[a-z]{1,4}\^?[23]?"
    r"|[kcmnu]?(m[23]?|g|s|l|v|w|hz)|[khm]?pa|[km]wh|mbar|bar|ppm|ppb|deg(rees?)?([ _]?[a-z]+)?"
    r"|min|sec|h|t|ha|in|ft|mi|lbs?|mph|years?|days?|met(er|re)s|eur|usd|gbp|units?",
    re.IGNORECASE,
)


class Layout(NamedTuple):
    """How a table begins. `titles` is empty if it has no header."""

    titles: list[str]
    width: int
    first_rows: list[Row]
    notes: list[str]


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def used_width(cells: list[str]) -> int:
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
        if _filled(row) > 1 and _gives_units(later[0], head[index + 2 :]):
            return _filled(row) < _filled(later[0])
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
        name = base = " ".join(title.strip(BLANKS).split()) or f"unnamed {place}"
        copy = 1
        while name in names:
            copy += 1
            name = f"{base} ({copy})"
        names[name] = None
    return list(names)


def _is_rule(cells: list[str]) -> bool:
    """Whether this is the line that Markdown or a database shell draws under a header."""
    drawn = all(re.fullmatch("[-=:+]*", cell) for cell in cells)
    return drawn and any(len(cell) > 1 for cell in cells)


def _gives_units(cells: list[str], below: list[Row]) -> bool:
    """Whether a row has no number, and names a unit over a column of numbers."""
    if any(map(marks_that_read, cells)):
        return False
    if set(cells) <= {"", "-", "–"}:  # A dash is the unit of a pure number.
        return True
    return any(
        _UNIT.fullmatch(cell) and marks_that_read(under)
        for _, row in below[:3]
        for cell, under in zip(cells, row, strict=False)
    )


def _with_sides(titles: list[str], units: list[str]) -> list[str]:
    """Move a unit such as "deg W" into its heading, because it gives the numbers their sign."""
    return [
        f"{title} ({unit.strip('()[]')})" if direction(title) and sides(unit) else title
        for title, unit in zip(titles, units + [""] * len(titles), strict=False)
    ]


def _with_row_names(titles: list[str], body: list[Row], delimiter: str | None) -> list[str]:
    """Add the heading that R leaves out over its row names."""
    width = len(titles) + 1
    if not titles or any(used_width(cells) != width for _, cells in body):
        return titles
    if delimiter == "," and not len({cells[0] for _, cells in body}) == len(body) > 2:
        raise InvalidInput(
            f"The header has {len(titles)} cells, but row {body[0][0]} has {width}. If the "
            "commas are decimal marks, set the delimiter (--delimiter); or name every column."
        )
    return ["", *titles]


def _refuse_split_decimals(body: list[Row]) -> None:
    if all(re.fullmatch("-?[0-9]+,[0-9]+", ",".join(cells)) for _, cells in body):
        raise InvalidInput(
            f"Row {body[0][0]} could be two numbers, or one with a decimal comma. Set the "
            "delimiter (--delimiter) to comma for two, or to semicolon for one."
        )


def filled_rows(rows: Iterator[Row]) -> Iterator[Row]:
    """Pass over blank rows."""
    return (row for row in rows if "".join(row[1]).strip(BLANKS))


def find_layout(rows: Iterator[Row], options: ReadOptions, delimiter: str | None) -> Layout:
    """Take the first rows, and leave the rest in `rows`. `delimiter` is None for a spreadsheet."""
    wanted = (row for row in filled_rows(rows) if row[0] > options.skip)
    head = [(line, [c.strip(BLANKS) for c in cells]) for line, cells in islice(wanted, _HEAD_ROWS)]
    # A rule has to go before the header is looked for, or it would be taken for one.
    head = [row for row in head[:3] if not _is_rule(row[1])] + head[3:]
    if not head:
        raise InvalidInput("The file has no rows. Choose one that holds a table.")
    widest = max(used_width(cells) for _, cells in head)
    check_shape(1, widest)
    start, has_header = _find_start(head, widest, options.header)
    notes = []
    if start:
        notes.append(f"Skipped as a title: row {listing([str(line) for line, _ in head[:start]])}.")
    titles: list[str] = []
    body = head[start:]
    if has_header:
        line, titles = body.pop(0)
        notes.append(f"Header in row {line}.")
        if body and _gives_units(body[0][1], body[1:]):
            line, units = body.pop(0)
            notes.append(f"Skipped as units: row {line}.")
            titles = _with_sides(titles, units)
    else:
        notes.append("No header.")
    if not body:
        raise InvalidInput("The file has a header but no rows under it. Add the data.")
    if start == 1 and not titles and delimiter == ",":
        _refuse_split_decimals(body)
    usual = Counter(len(cells) for _, cells in body).most_common(1)[0][0]
    if usual == len(titles) + 1:
        titles = _with_row_names(titles, body, delimiter)
    width = len(titles) if titles and delimiter else max(usual, len(titles))
    return Layout(titles, width, body, notes)
