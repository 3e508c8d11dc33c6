"""Where the `svskde` command starts."""

import atexit
import gc
import sys

from svskde.cli import interrupts


def main() -> None:
    # Before the slow imports, which is when many people press Ctrl-C.
    interrupts.end_quietly()
    # A library's half-written file may complain when it is collected, after our own message.
    sys.unraisablehook = lambda _: None
    # Spares the exit a search for garbage among all that was imported.
    atexit.register(gc.freeze)
    from svskde.cli.main import main as run

    run()


if __name__ == "__main__":
    main()
