"""Read a file of pairs of row names."""

import re
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from pne.data.reading.files import table_from_bytes
from pne.data.reading.options import ReadOptions
from pne.data.rules.rows import row_names
from pne.data.table import Table
from pne.errors import InvalidInput

# By their letters alone, so that "Must-link" and "must link" are one word.
_RELATIONS = {
    **dict.fromkeys(["together", "mustlink", "ml", "same"], "together"),
    **dict.fromkeys(["apart", "cannotlink", "cl", "different"], "apart"),
}
_LAYOUT = "Give each line two row names, and then together or apart."


class Pairs(NamedTuple):
    """Pairs of names by relation, and the table's column that has the names."""

    pairs: dict[str, list[tuple[str, str]]]
    named_by: str | None


def _relation(cell: str) -> str | None:
    return _RELATIONS.get(re.sub(r"[\W_]", "", cell.lower()))


def _name_columns(table: Table) -> list[str | None]:
    """Return the columns that could name the rows, and None for the rows' numbers."""
    # A measure can hold a few whole numbers by chance, so a column of names must be nearly unique.
    unique = [name for name in table.columns if 2 * table.text(name).nunique() > len(table)]
    return [*unique, None]


def _naming_column(table: Table, names: set[str]) -> str | None:
    """Return the column that alone names the most of these rows; None for the rows' numbers."""

    def named(column: str | None) -> tuple[int, int]:
        cells = row_names(table, column)
        found = cells[cells.isin(names)]
        # Names that several rows share break a tie, so that the refusal can say so.
        return len(found.drop_duplicates(keep=False)), found.nunique()

    return max(_name_columns(table), key=named)


def _lines(name: str, data: bytes, table: Table) -> Table:
    """Read the file. Its first line is a header unless it names a row or a relation."""
    # Names have spaces in them, which the reader could take for the delimiter of so short a file.
    mark = max("\t;,", key=lambda mark: data.count(mark.encode()))
    options = ReadOptions(header=False)
    listed = table_from_bytes(name, data, options)
    if "Delimiter space." in listed.notes and mark.encode() in data:
        options = replace(options, delimiter=mark)
        listed = table_from_bytes(name, data, options)
    first = {row_names(listed, column).iloc[0] for column in listed.columns} - {""}
    names_a_row = any(row_names(table, column).isin(first).any() for column in _name_columns(table))
    if names_a_row or any(map(_relation, first)):
        return listed
    return table_from_bytes(name, data, replace(options, header=True))


def _read(name: str, data: bytes, table: Table, unsaid: str | None) -> Pairs:
    listed = _lines(name, data, table)
    columns = [row_names(listed, column).tolist() for column in listed.columns]
    said = next((cells for cells in reversed(columns) if any(map(_relation, cells))), None)
    named = [cells for cells in columns if cells is not said]
    if len(named) < 2:
        raise InvalidInput(f"It needs two columns of row names. {_LAYOUT}")
    if said is None:
        if unsaid is None or len(named) > 2:
            raise InvalidInput(f"No column says whether a pair is together or apart. {_LAYOUT}")
        said = [unsaid] * len(listed)
    named_by = _naming_column(table, {*named[0], *named[1]})
    rows_called = Counter(row_names(table, named_by))
    pairs: dict[str, list[tuple[str, str]]] = {}
    for line, first, second, word in zip(listed.lines, named[0], named[1], said, strict=True):
        if (relation := _relation(word)) is None:
            raise InvalidInput(f"Line {line} says {word[:40]!r}. {_LAYOUT}")
        for row in (first, second):
            if not row or not rows_called[row]:
                raise InvalidInput(f"Line {line} names {row[:40]!r}, but no row is called that.")
            if rows_called[row] > 1:
                raise InvalidInput(
                    f"Line {line} names {row[:40]!r}, but {rows_called[row]:,} rows are called "
                    f"that in {named_by!r}. Give them different names, or pair rows by number."
                )
        if first == second:
            raise InvalidInput(f"Line {line} pairs {first[:40]!r} with itself. Remove that line.")
        pairs.setdefault(relation, []).append((first, second))
    return Pairs(pairs, named_by)


def read_pairs(name: str, data: bytes, table: Table, unsaid: str | None) -> Pairs:
    """Return the file's pairs. `unsaid` is their relation if the file has no column for it."""
    try:
        return _read(name, data, table, unsaid)
    except InvalidInput as error:
        raise InvalidInput(f"{name}: {error}") from None
