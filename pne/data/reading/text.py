"""From the bytes of a text file to rows of cells."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from pne.data.reading.numbers import marks_that_read
from pne.data.reading.options import DELIMITERS
from pne.errors import InvalidInput

Row = tuple[int, list[str]]

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"]
_CODE_PAGES += ["cp932", "gb18030", "cp949", "cp950"]


def _guess_code_page(data: bytes) -> str:
    from charset_normalizer import from_bytes

    telling = b"\n".join(islice((line for line in io.BytesIO(data) if not line.isascii()), 200))
    # Western text has a few accents among plain letters; in other scripts they come in runs.
    runs = re.findall(rb"[\x80-\xff]+", telling)
    western = sum(map(len, runs)) < 1.5 * len(runs)
    matches = from_bytes(telling, cp_isolation=_CODE_PAGES, threshold=0.5)
    best = matches.best()
    fits = re.search(rb"[\x81\x8d\x8f\x90\x9d]", data) is None
    return "cp1252" if best is None or (western and fits) else best.encoding


def _refuse_broken_utf8(data: bytes) -> None:
    """A code page would garble every accent of a UTF-8 file that has a few bad bytes."""
    text = data.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    sound = len(text) - len(text.encode("ascii", "ignore")) - broken
    if sound >= broken or data.startswith(codecs.BOM_UTF8):
        line = text.count("\n", 0, text.find("\ufffd")) + 1
        raise InvalidInput(
            f"The file is UTF-8, except for a stray byte in row {line}. Retype that row, or set "
            "the encoding (--encoding)."
        )


def decode(data: bytes, encoding: str | None) -> tuple[str, str]:
    """Return the text, and a note on its encoding."""
    head, guessed = data[:2000], False
    chosen = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if chosen is None and head.count(0) > len(head) // 4:
        chosen = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        try:
            text = data.decode(chosen or "utf-8")
        except UnicodeDecodeError:
            if chosen:
                raise
            _refuse_broken_utf8(data)
            chosen, guessed = _guess_code_page(data), True
            text = data.decode(chosen)
        text[:100_000].encode()
    except InvalidInput:
        raise
    except (LookupError, ValueError) as error:
        raise InvalidInput(
            f"The file cannot be read as {chosen or 'UTF-8'} text ({error}). Set its encoding "
            "(--encoding), or save it as UTF-8 CSV."
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InvalidInput(
            "The file holds NUL bytes, so it is not a table in text. Use CSV, TSV, xlsx, Parquet "
            "or .npy, or set the encoding (--encoding)."
        )
    doubt = " (a guess: if names look wrong, set the encoding)" if guessed else ""
    return text, f"Encoding {chosen or 'utf-8'}{doubt}."


def _lines(text: str) -> Iterator[str]:
    return (match[0] for match in re.finditer(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+", text))


def split_rows(text: str, delimiter: str, *, strict: bool = True) -> Iterator[Row]:
    """Yield each row with the line it starts on. A space stands for any run of blanks."""
    lines = _lines(text)
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    elif strict and re.search(r'" +[\r\n,;|\t]', text):  # Padding after a quote is harmless.
        lines = (re.sub(rf'" +(?={re.escape(delimiter)}|\s*$)', '"', line) for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise InvalidInput(
                f"Row {line} cannot be split into cells ({error}). Look for a stray quotation mark."
            ) from None


def detect_delimiter(text: str) -> str:
    """Return the delimiter that splits the first rows evenly into the most numbers."""
    if declared := re.match(r'"?sep=([^"\r\n])"?[\r\n]', text):
        return declared[1]

    def merit(delimiter: str) -> tuple[bool, float]:
        found = (cells for _, cells in split_rows(text, delimiter, strict=False) if any(cells))
        rows = list(islice(found, 60))
        width, even = Counter(map(len, reversed(rows))).most_common(1)[0] if rows else (0, 0)
        cells = [cell.strip() for row in rows if len(row) == width for cell in row[:50] if cell]
        numeric = sum(bool(marks_that_read(cell)) for cell in cells) / max(len(cells), 1)
        # Spaces and commas also occur inside cells, so they must split nearly every row alike.
        needed = 0.5 if delimiter == " " else 0.3
        return width > 1 and even >= needed * len(rows), round(
            numeric * even / max(len(rows), 1), 1
        )

    merits = {delimiter: merit(delimiter) for delimiter in DELIMITERS.values()}
    best = max(merits, key=merits.__getitem__)
    return best if merits[best][0] else ";"
