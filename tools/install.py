"""Fill .venv with svskde and some of its extras, at the versions of requirements.lock.

The Makefile runs this as ``python tools/install.py EXTRA...``. It takes wheels only, so a machine
that lacks one learns so at once, and not from a compiler's error. COMPILE=1 lifts that.
"""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

LOCK, ENVIRONMENT = Path("requirements.lock"), Path(".venv")
# It has no wheel, but is plain Python.
PLAIN = "connection-pool"
# It has no wheel for Python 3.14, but needs only a C compiler.
SMALL_C = "immutables"
# How pip starts a program. It takes the second form if Python's path is long or has a space.
FIXED_PYTHON = re.compile(rb"#!/.*/python[\d.]*\n|#!/bin/sh\n'''exec' .*\n' '''\n")
PYTHON_BESIDE = b"""#!/bin/sh
'''exec' "$(dirname -- "$(readlink -f -- "$0")")/python" "$0" "$@"
' '''
"""
HELP = """
svskde was not installed. If pip speaks of a conflict, or of no matching version, a package has no
wheel for this machine. There are wheels for Python 3.11 to 3.14, on Linux (glibc 2.28) and macOS.

  Python 3.15     This and later ones have none yet. Use another: make paper PYTHON=python3.13
  immutables      On Python 3.14, install a C compiler and Python's headers, or use another
                  Python: make paper PYTHON=python3.13
  pyvinecopulib   It has none for Linux on ARM. Only `make comparison` and the tests need it.
  any other       Use conda with environment.yml, or build from source: make paper COMPILE=1

docs/workflow.md has the details, under Platforms."""


def can_compile_c() -> bool:
    compiler = os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc"
    headers = Path(sysconfig.get_path("include"), "Python.h")
    return bool(shutil.which(compiler.split()[0])) and headers.exists()


def needing_wheels() -> list[str]:
    if os.environ.get("COMPILE", "") not in ("", "0"):
        return []
    pinned = set(re.findall(r"^([\w.-]+)==", LOCK.read_text("utf-8"), re.M))
    return sorted(pinned - ({PLAIN, SMALL_C} if can_compile_c() else {PLAIN}))


def r_extra(banner: str) -> str:
    """The extra whose rpy2 works with the R that prints this for --version."""
    found = re.search(r"version (\d+)\.(\d+)", banner)
    return "old-r" if found and (int(found[1]), int(found[2])) < (4, 5) else "r"


def _with_fitting_rpy2(extras: list[str]) -> list[str]:
    if "r" not in extras:
        return extras
    if not shutil.which("R"):
        sys.exit("rpy2 needs R, which is not on PATH. The workflow also runs without either.")
    banner = subprocess.run(["R", "--version"], capture_output=True, text=True, check=False).stdout
    return [r_extra(banner) if extra == "r" else extra for extra in extras]


def make_movable(environment: Path) -> None:
    """pip writes absolute paths, which tie a copy to its original and break a moved clone."""
    way = os.path.relpath((environment.parent / "src").resolve(), environment.resolve())
    source = f"os.path.normpath(os.path.join(os.path.realpath(sys.prefix), {way!a}))"
    for link in environment.glob("lib/*/site-packages/*svskde*.pth"):
        # In ASCII, since Python reads this in the locale's encoding, and dies if it can't.
        link.write_text(f"import os, sys; sys.path.append({source})\n", "ascii")
    for program in environment.glob("bin/*"):
        if not program.is_symlink() and program.is_file():
            content = program.read_bytes()
            if start := FIXED_PYTHON.match(content):
                program.write_bytes(PYTHON_BESIDE + content[start.end() :])


def install(extras: list[str]) -> None:
    project = f".[{','.join(_with_fitting_rpy2(extras))}]"
    python = ENVIRONMENT / "bin" / "python"
    pip = [str(python), "-m", "pip", "install", "--quiet", "--constraint", str(LOCK)]
    pip += [f"--only-binary={name}" for name in needing_wheels()]
    print(f"Installing {project} into {ENVIRONMENT}.", flush=True)
    new, done = not ENVIRONMENT.exists(), False
    try:
        # An interrupted first try may have left an environment with no pip.
        usable = any(ENVIRONMENT.glob("bin/pip*")) and python.exists()
        if not usable and subprocess.call([sys.executable, "-m", "venv", ENVIRONMENT]):
            sys.exit(f"Python could not create {ENVIRONMENT}.")
        if subprocess.call([*pip, "--editable", project]):
            sys.exit(HELP)
        make_movable(ENVIRONMENT)
        done = True
    finally:
        # Left in place, it would tie the next try to this Python.
        if new and not done:
            shutil.rmtree(ENVIRONMENT, ignore_errors=True)


if __name__ == "__main__":
    install(sys.argv[1:])
