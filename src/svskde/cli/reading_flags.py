"""The flags that say how to read DATA, which several commands share."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

from typer import Option

_Text, _Texts = str | None, list[str] | None
# By the name of each in `io.reading.table.Options`.
_FLAGS = {
    "encoding": Annotated[_Text, Option(help="The text's encoding, such as cp1250 or shift_jis.")],
    "sheet": Annotated[
        _Text, Option(help="The sheet of a workbook, the object in R data, or the file in a zip.")
    ],
    "header_row": Annotated[
        int | None, Option(min=0, help="The row of the column names; 0 for none.")
    ],
    "decimal": Annotated[_Text, Option(help="The decimal mark, . or , where it is ambiguous.")],
    "delimiter": Annotated[
        _Text, Option(help="What separates cells: tab, space, or a mark such as ;")
    ],
    "rows": Annotated[
        _Text, Option(metavar="FIRST:LAST", help="The rows of the file that are data, as 2:31.")
    ],
    "missing": Annotated[
        _Texts, Option(help="A value that means missing, such as -999. May be repeated.")
    ],
    "not_missing": Annotated[
        _Texts, Option(help="A value that only looks missing, such as NA. May be repeated.")
    ],
    "date_order": Annotated[
        _Text, Option(help="dmy, mdy or ymd, where a date such as 03/04/2024 is ambiguous.")
    ],
}


def with_reading_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer these flags in place of the command's `**reading`, which then receives them."""
    *own, _ = inspect.signature(command).parameters.values()
    shared = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=flag)
        for name, flag in _FLAGS.items()
    ]

    @functools.wraps(command)
    def run(**given: Any) -> None:
        unset = {name for name in _FLAGS if given[name] is None}
        command(**{name: value for name, value in given.items() if name not in unset})

    run.__signature__ = inspect.Signature([*own, *shared])  # type: ignore[attr-defined]
    return run
