"""From bytes to lines of text."""

import codecs
import io
import re
from itertools import islice

import chardet
import numpy as np
import pyarrow as pa

from svskde.files import limits

# With any other code page to choose from, chardet misreads short Western files.
_ENCODINGS = "ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"
_SAMPLE_BYTES = 2**16
_NO_TABLE = re.compile(rb'(?i)\s*((\[\s*)?\{\s*"[^"\n]*"\s*:|<(\?xml|!doctype|html))')
# No Western language has such a run of accents.
_OTHER_SCRIPT = re.compile(r"[^\0-~“”…–—\xa0]{4}")
_OTHER_FORMAT = (
    "The file is not text that holds a table: it is damaged, or of another format. svskde reads "
    "delimited text, ARFF, xlsx, xls, ods, Parquet, Stata and R data."
)


def _as_utf8(content: bytes, named: str | None, notices: list[str]) -> bytes:
    # Only bytes beyond ASCII tell one code page from another, and the first may come late.
    first = None if content.isascii() else re.search(rb"[\x80-\xff]", content)
    start = first.start() // 4 * 4 if first else 0
    sample = content[start : start + _SAMPLE_BYTES].rstrip(b"\x1a")
    found = chardet.detect(sample, include_encodings=_ENCODINGS)["encoding"]
    encoding = named or found or "utf-8"
    if encoding == "ascii" and not first:
        return content
    advice = "Name its encoding with --encoding, such as cp1250, cp1251, cp932 or gbk."
    try:
        text = content.decode(encoding)
    except LookupError:
        raise ValueError(f"There is no encoding named {named!r}.") from None
    except UnicodeError:
        problem = f"The file is not {encoding} text. {advice}" if named or found else _OTHER_FORMAT
        raise ValueError(problem) from None
    if not named and "1252" in encoding:
        if _OTHER_SCRIPT.search(text[start : start + _SAMPLE_BYTES]):
            raise ValueError(f"The file is neither Unicode nor {encoding}. {advice}")
        notices.append(f"The file is not UTF-8, so it was read as {encoding}. See --encoding.")
    # Files that were joined have a byte-order mark at each seam.
    return (content if encoding == "utf-8" else text.encode()).replace(codecs.BOM_UTF8, b"")


def decoded(content: bytes, encoding: str | None, notices: list[str]) -> pa.LargeStringArray:
    """The lines, each with its ending."""
    # DOS and interrupted loggers pad the end of a file.
    content = _as_utf8(content, encoding, notices).rstrip(b"\0\x1a")
    if b"\0" in content or _NO_TABLE.match(content):
        raise ValueError(_OTHER_FORMAT)
    content = content if content.endswith(b"\n") else content + b"\n"
    lines = io.TextIOWrapper(io.BytesIO(content), "latin-1", newline="")
    ends = np.cumsum([0, *map(len, islice(lines, limits.MOST_LINES))])
    if ends[-1] < len(content):
        limits.check_size(limits.MOST_LINES, 1)
    return pa.LargeStringArray.from_buffers(len(ends) - 1, *map(pa.py_buffer, (ends, content)))
