"""From bytes to lines of text."""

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
_NO_TABLE = re.compile(r'(?i)\s*((\[\s*)?\{\s*"[^"\n]*"\s*:|<(\?xml|!doctype|html))')
# No Western language has such a run of accents.
_OTHER_SCRIPT = re.compile(r"[^\0-~]{4}")
_OTHER_FORMAT = (
    "The file is not text that holds a table: it is damaged, or of another format. svskde reads "
    "delimited text, ARFF, xlsx, xls, ods, Parquet, Stata and R data."
)


def _text(content: bytes, named: str | None, notices: list[str]) -> str:
    # Only bytes beyond ASCII tell one code page from another, and the first may come late.
    start = int((np.frombuffer(content or b" ", np.uint8) > 127).argmax()) // 4 * 4
    sample = content[start : start + _SAMPLE_BYTES].rstrip(b"\x1a")
    found = chardet.detect(sample, include_encodings=_ENCODINGS)["encoding"]
    encoding = named or found or "utf-8"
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
    return text


def decoded(content: bytes, encoding: str | None, notices: list[str]) -> pa.LargeStringArray:
    """The lines, each with its ending."""
    # Joined files have a byte-order mark at each seam. DOS and loggers pad a file's end.
    text = _text(content, encoding, notices).replace("\ufeff", "").rstrip("\0\x1a")
    if "\0" in text or _NO_TABLE.match(text):
        raise ValueError(_OTHER_FORMAT)
    content = (text if text.endswith("\n") else text + "\n").encode()
    lines = io.TextIOWrapper(io.BytesIO(content), "latin-1", newline="")
    ends = np.cumsum([0, *map(len, islice(lines, limits.MOST_LINES))])
    if ends[-1] < len(content):
        limits.check_size(limits.MOST_LINES, 1)
    return pa.LargeStringArray.from_buffers(len(ends) - 1, *map(pa.py_buffer, (ends, content)))
