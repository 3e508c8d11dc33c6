"""Stands in for Python: ``standin.py SOCKET ARGUMENT...``. preloading.py explains it.

It starts once for each job, so it imports next to nothing.
"""

import json
import os
import signal
import socket
import sys


def _connect(address: str) -> socket.socket | None:
    server = socket.socket(socket.AF_UNIX)
    try:
        server.connect(address)
    except OSError:
        server.close()
        return None
    return server


def main(address: str, *arguments: str) -> int | str:
    """The script's exit status, as a shell gives it, or a message."""
    one_script = len(arguments) == 1 and arguments[0].endswith(".py")
    server = _connect(address) if one_script else None
    if server is None:
        os.execv(sys.executable, [sys.executable, *arguments])
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C needs no traceback from here.
    folder = os.getcwd()  # noqa: PTH109
    request = {"script": arguments[0], "folder": folder, "environment": dict(os.environ)}
    socket.send_fds(server, [b"."], [0, 1, 2])
    server.sendall(json.dumps(request).encode() + b"\n")
    answer = server.makefile().readline()
    if not answer:
        return "The process that ran this job was killed."
    status = int(answer)
    return 128 - status if status < 0 else status


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
