"""Messages and the progress bar. All go to stderr, which leaves stdout for data."""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import Progress as Bar
from rich.progress import TimeElapsedColumn

from svskde.files import escape


def say(*messages: str) -> None:
    for message in messages:
        print(escape.terminal(message), file=sys.stderr)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """Yield a callback for (done, total). Nothing is drawn unless stderr is a terminal."""
    columns = *Bar.get_default_columns()[:3], TimeElapsedColumn()
    hidden = not sys.stderr.isatty()
    with Bar(*columns, console=Console(stderr=True), transient=True, disable=hidden) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@contextmanager
def plain_warnings(seen: list[str]) -> Iterator[None]:
    """Show the library's warnings without Python's file and line, and add them to `seen`."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield
    messages = list(dict.fromkeys(f"Warning: {warning.message}" for warning in caught))
    seen += messages
    say(*messages)
