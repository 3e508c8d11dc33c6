"""Short forms of long column names, for summaries and plots."""

from collections import Counter
from collections.abc import Sequence

from rich.cells import cell_len, set_cell_size

# In the widths of a terminal's cells. A Chinese or Japanese character takes two.
_LONGEST_WHOLE, _LONGEST_SHORTENED = 30, 24


def cut(text: str, most: int) -> str:
    return text if cell_len(text) <= most else set_cell_size(text, most - 1).rstrip() + "…"


def short_names(names: Sequence[str]) -> list[str]:
    """They stay distinct. Of a survey's questions, the part that differs is kept.

    >>> short_names(["age", *(f"How much did you like the {w} on your last visit?" for w in "AB")])
    ['age', '…A on your last visit?', '…B on your last visit?']
    """
    names = [" ".join(name.split()) for name in names]
    found = [
        name if cell_len(name) <= _LONGEST_WHOLE else _telling_part(name, names) for name in names
    ]
    counts = Counter(found)
    return [f"{name} [{j + 1}]" if counts[name] > 1 else name for j, name in enumerate(found)]


def _shared_start(first: str, second: str) -> int:
    pairs = enumerate(zip(first, second, strict=False))
    return next((k for k, (a, b) in pairs if a != b), min(len(first), len(second)))


def _telling_part(name: str, names: Sequence[str]) -> str:
    shared = max((_shared_start(name, other) for other in names if other != name), default=0)
    if shared < _LONGEST_SHORTENED / 2:
        return cut(name, _LONGEST_SHORTENED)
    # From the start of the word in which it first differs, if that is near.
    start = max(name.rfind(" ", 0, shared) + 1, name.rfind("_", 0, shared) + 1, shared - 8)
    return cut("…" + name[min(start, len(name) - 8) :], _LONGEST_SHORTENED)
