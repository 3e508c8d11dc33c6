"""Ending at once, and quietly, on Ctrl-C.

Python's KeyboardInterrupt waits for compiled code to return, and libraries that catch it halfway
print tracebacks. So a thread waits for the signal, tidies up, and ends the process.
"""

import os
import signal
import socket
import threading
from typing import Any

from svskde.files.atomic import remove_unfinished

_USUAL: dict[int, Any] = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}
# The progress bar hides the cursor.
_CLEAR_LINE_AND_SHOW_CURSOR = b"\r\x1b[K\x1b[?25h"


def _end(number: int, _frame: object) -> None:
    try:
        remove_unfinished()
        if os.isatty(2):
            os.write(2, _CLEAR_LINE_AND_SHOW_CURSOR)
    finally:
        os._exit(128 + number)


def _watch(receiver: socket.socket, _sender: socket.socket) -> None:
    while number := receiver.recv(1)[0]:
        if signal.getsignal(number) is _end:
            _end(number, None)


def end_quietly() -> None:
    """A signal that the parent process had us ignore stays ignored."""
    receiver, sender = socket.socketpair()
    sender.setblocking(False)
    signal.set_wakeup_fd(sender.fileno())
    threading.Thread(target=_watch, args=(receiver, sender), daemon=True).start()
    for number, handler in _USUAL.items():
        if signal.getsignal(number) == handler:
            signal.signal(number, _end)


def end_as_usual() -> None:
    """For a command that must wait for its child process to tidy up."""
    for number, handler in _USUAL.items():
        if signal.getsignal(number) is _end:
            signal.signal(number, handler)
