"""Tables that are aligned by spaces, where a name or a cell may hold a space, or be blank."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from svskde.files.reading.cells import is_missing, is_number, mostly_numbers
from svskde.files.reading.shape import Row, Shape

Span = tuple[int, int]
WORD = re.compile(r"\S+", re.ASCII)
_WITH_UNIT = re.compile(r"[^\s()\[\]]+ [(\[][^)\]]*[)\]]")


def _occupied(texts: Sequence[str]) -> list[Span]:
    """The runs of positions at which some line has a character."""
    longest = max(map(len, texts))
    characters = np.array([text.ljust(longest) for text in texts]).view("U1").reshape(-1, longest)
    taken = np.concatenate([[False], (characters != " ").any(axis=0), [False]])
    edges = np.flatnonzero(np.diff(taken)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _cells(texts: Sequence[str], span: Span) -> list[str]:
    return [text[span[0] : span[1]].strip() for text in texts]


def by_position(text: str, spans: Sequence[Span]) -> list[str] | None:
    """A row's cells, or None unless each word lies in one column."""
    if not spans:
        return None
    places: list[list[re.Match[str]]] = [[] for _ in spans]
    for word in WORD.finditer(text):
        over = [
            j for j, (start, end) in enumerate(spans) if word.start() < end and start < word.end()
        ]
        if len(over) != 1:
            return None
        places[over[0]].append(word)
    return [text[words[0].start() : words[-1].end()] if words else "" for words in places]


def names_over(text: str, spans: Sequence[Span]) -> list[str] | None:
    """A header's names, if each lines up with the left or the right edge of its column.

    >>> names_over("   body mass radius", [(0, 1), (7, 12), (13, 19)])
    ['', 'body mass', 'radius']
    """
    left_over = [word.span() for word in WORD.finditer(text)]
    names: list[Span | None] = []
    for (start, end), (following, _) in pairwise([*spans, (len(text) + 1, 0)]):
        ends_here = any(b == end for _, b in left_over)
        starts_here = bool(left_over) and left_over[0][0] == start
        # A name that starts with its column runs on to a gap, or to the next column.
        own = [(a, b) for a, b in left_over if (b <= end if ends_here else b < following)]
        if starts_here and not ends_here:
            gaps = [k for k, (x, y) in enumerate(pairwise(own), 1) if y[0] - x[1] > 1]
            own = own[: gaps[0]] if gaps else own
        if not (ends_here or starts_here):
            own = []
        # Only a first column may lack a name, and then nothing stands over it.
        is_covered = bool(left_over) and left_over[0][0] < end
        if (not own and (names or is_covered)) or any(y[0] - x[1] > 1 for x, y in pairwise(own)):
            return None
        names.append((own[0][0], own[-1][1]) if own else None)
        left_over = left_over[len(own) :]
    return None if left_over else [text[slice(*name)] if name else "" for name in names]


def _joined(spans: list[Span], texts: Sequence[str]) -> list[Span]:
    """Text, and what follows it after a single space in each row, are one column."""
    joined = spans[:1]
    for span in spans[1:]:
        before, after = _cells(texts, joined[-1]), _cells(texts, span)
        whole = _cells(texts, (joined[-1][0], span[1]))
        is_close = not any("  " in cell for cell in whole)
        is_measured = mostly_numbers(after) and any("." in cell for cell in after)
        if is_close and not mostly_numbers(before) and not is_measured:
            joined[-1] = joined[-1][0], span[1]
        else:
            joined.append(span)
    return joined


def find_spans(rows: Sequence[Row], shape: Shape) -> tuple[Span, ...]:
    """Where the columns are, or nothing if the rows do not line up."""
    typical = [row.text.rstrip() for row in shape.sample]
    if any("\t" in text or '"' in text for text in typical):
        return ()
    first, last = shape.sample[0].line, shape.sample[-1].line
    # Rows with more or fewer words than usual count too, if they end as a row of data does.
    ends_in_number = shape.width - 1 in shape.numeric
    data = [
        row
        for row in rows
        if sum(map(is_number, row.cells)) >= max(1, len(shape.numeric) // 2)
        and (first <= row.line <= last or shape.is_data(row.cells) or _lines_up(row, typical[0]))
        and (not ends_in_number or is_number(row.cells[-1]) or is_missing(row.cells[-1]))
    ]
    if len(data) < 2:
        return ()
    texts = [row.text.rstrip() for row in data]
    spans = _occupied(texts)
    joined = _joined(spans, texts)
    above = [row.text.rstrip() for row in rows if row.line < data[0].line][-3:]
    is_regular = all(len(row.cells) == shape.width for row in data)
    if not is_regular or any(names_over(t, joined) and not names_over(t, spans) for t in above):
        spans = joined
    for span in spans:
        # Two numbers in one span: these rows are only separated by spaces.
        words = [cell.split() for cell in _cells(texts, span)]
        if any(len(cell) > 1 and all(map(is_number, cell)) for cell in words):
            return ()
    numeric = sum(mostly_numbers(_cells(texts, span)) for span in spans)
    is_whole = len(spans) == shape.width or not is_regular or spans is joined
    is_named = any(names_over(text, spans) for text in above)
    needed = 1 if is_named else max(1, len(shape.numeric) - 1)
    return tuple(spans) if is_whole and numeric >= needed else ()


def _lines_up(row: Row, typical: str) -> bool:
    return len(row.text.rstrip()) == len(typical)


def ways_to_split(text: str, spans: Sequence[Span]) -> list[list[str]]:
    """The names that a header may hold, with the likeliest first."""
    text = text.rstrip()
    ways = [names_over(text, spans) if spans else None]
    ways.append(re.split(r" *\t\s*| {2,}", text.strip()))
    if _WITH_UNIT.search(text):
        ways.append(re.findall(rf"{_WITH_UNIT.pattern}|\S+", text))
    return [way for way in ways if way]
