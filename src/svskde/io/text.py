"""From the bytes of a delimited text file to rows of cells."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from svskde.io import limits

# A row's number in its file, and its cells: text, or numbers from a typed format.
Row = tuple[int, list]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# In order of preference: a comma may be a decimal mark, and a space may be anything.
_DELIMITERS = "\t;|, "
_SAMPLE_ROWS = 200


def _marked_encoding(content: bytes) -> str | None:
    if marked := [name for mark, name in _MARKS if content.startswith(mark)]:
        return marked[0]
    head = content[:2000]
    for name, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.5 * len(high_bytes):
            return name
    return None


def decode(content: bytes, encoding: str | None, notices: list[str]) -> str:
    chosen = encoding or _marked_encoding(content)
    for name in [chosen] if chosen else ["utf-8", "cp1252"]:
        try:
            text = content.decode(name)
        except LookupError:
            raise ValueError(f"There is no encoding named {name!r}.") from None
        except UnicodeError:
            continue
        if "\0" in text.rstrip("\0"):
            raise ValueError("The file has NUL bytes: it is damaged, or not text, xlsx or Parquet.")
        if name == "cp1252" and not chosen:
            notices.append("The file is not UTF-8, so it was read as Windows-1252. See --encoding.")
        return text.lstrip("\ufeff").rstrip("\0\x1a")
    raise ValueError(
        f"The file is not {chosen or 'UTF-8'} text. Name its encoding with --encoding."
    )


def _rows(text: str, delimiter: str, strict: bool = False) -> Iterator[Row]:
    lines = io.StringIO(text, newline="")
    source = (line.strip() + "\n" for line in lines) if delimiter == " " else lines
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            if strict and reader.line_num - start > 1000:
                raise csv.Error("a quote is never closed")
            yield start, [cell.strip() for cell in cells]
            start = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise ValueError(f"Row {start} cannot be read: {error}.") from None


def _agreement(text: str, delimiter: str) -> float:
    """The share of rows that this delimiter cuts into one same number of cells, two or more."""
    rows = (cells for _, cells in islice(_rows(text, delimiter), _SAMPLE_ROWS))
    widths = Counter(len(cells) for cells in rows if any(cells) and not cells[0].startswith("#"))
    return max((count for width, count in widths.items() if width > 1), default=0) / max(
        widths.total(), 1
    )


def _one_column_with_commas(text: str) -> bool:
    """A name with no comma, over numbers with one, that are not R's row numbers."""
    name, *lines = [line.strip() for line in text.splitlines() if line.strip()][:_SAMPLE_ROWS]
    shaped = all(re.fullmatch(r"[+-]?[\d.]+(,\d+)*|\w*", line) for line in lines)
    counted = all(line.startswith(f"{k},") for k, line in enumerate(lines, 1))
    return not re.search("[,;\t|]", name) and shaped and not counted


def split(text: str) -> tuple[list[Row], str]:
    """The rows, and the delimiter that was found."""
    if not text.strip():
        raise ValueError("The file is empty.")
    head = text[: 2**20]
    if declared := re.match(r'"?sep=(.)"?[ \t]*(?=[\r\n])', head):
        delimiter, text = declared[1], text[declared.end() :]
    elif _one_column_with_commas(head):
        delimiter = "\t"
    else:
        shares = {delimiter: _agreement(head, delimiter) for delimiter in _DELIMITERS}
        enough = max(0.5, 0.8 * max(shares[delimiter] for delimiter in _DELIMITERS[:-1]))
        delimiter = next((d for d, share in shares.items() if share >= enough), ",")
    width = max(len(cells) for _, cells in [(0, []), *islice(_rows(head, delimiter), _SAMPLE_ROWS)])
    # Counting line ends refuses an oversized file before any of it is parsed.
    limits.check_size(max(text.count("\n"), text.count("\r")) - _SAMPLE_ROWS, width)
    rows = list(_rows(text, delimiter, strict=True))
    if text.count('"') % 2 and any("\n" in cell or "\r" in cell for cell in rows[-1][1]):
        raise ValueError(f"Row {rows[-1][0]} opens a quote that is never closed.")
    return rows, delimiter
