"""Rendered tables, summaries and the article, sign by sign. Spaces and line breaks do not count."""

import logging
import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import zip_longest
from pathlib import Path
from typing import BinaryIO

_NUMBER = re.compile(r"[0-9]+(?:\.[0-9]+)?")
_TOKEN = re.compile(rf"{_NUMBER.pattern}|[^\s\xad]")
# Another CPU can tip a number over a rounding boundary, but seldom. More slips show a fault.
_MOST_SLIPS, _LEAST_DIGITS = 3, 3
_CONTEXT = 25
# These say where a page lies and what made it, and may differ between right results.
_WAY_UP, _LINE = r"(?<=\]\()(?:\.\./)+", r"#L[0-9]+(?=\))"
_CIRCUMSTANCES = re.compile(rf"{_WAY_UP}|{_LINE}|(?<=\nMade with).*", re.S)


def page_texts(pdf: Path | BinaryIO) -> list[str]:
    """Without the figures, which are slow to read, and are compared as pictures."""
    from pypdf import PdfReader

    # It would warn of each figure that is taken out.
    logging.getLogger("pypdf").setLevel(logging.ERROR)
    pages = PdfReader(pdf).pages
    for page in pages:
        page["/Resources"].pop("/XObject", None)  # type: ignore[attr-defined]
    return [page.extract_text() for page in pages]


def _typeset_text(path: Path) -> str:
    """A page's last line is its footer, whose place in the text depends on the page breaks."""
    return "\n".join(text.rpartition("\n")[0] for text in page_texts(path))


def _is_slip(old: str, new: str) -> bool:
    """Whether two precise numbers differ by one in their last digit."""
    if not (_NUMBER.fullmatch(old) and _NUMBER.fullmatch(new)):
        return False
    one, other = Decimal(old), Decimal(new)
    is_precise = len(max(one, other).as_tuple().digits) >= _LEAST_DIGITS
    return is_precise and one.same_quantum(other) and (one - other).as_tuple().digits == (1,)


def _around(token: re.Match[str] | None) -> str:
    if not token:
        return "nothing more"
    passage = token.string[max(0, token.start() - _CONTEXT) : token.end() + _CONTEXT]
    return repr(" ".join(passage.split()))


def differences(name: Path, reference: Path, result: Path) -> Iterator[str]:
    """The first alone, since all that follows may be out of step."""
    texts = (
        _typeset_text(file) if name.suffix == ".pdf" else file.read_text("utf-8")
        for file in (reference, result)
    )
    slips = 0
    for old, new in zip_longest(*(_TOKEN.finditer(_CIRCUMSTANCES.sub("", x)) for x in texts)):
        if old and new and old[0] == new[0]:
            continue
        slips += 1
        if not (old and new and _is_slip(old[0], new[0])) or slips > _MOST_SLIPS:
            yield f"{name}: has {_around(new)} where the reference has {_around(old)}"
            return
