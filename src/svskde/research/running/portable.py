"""Recomputing every result as an older CPU would, and checking that nothing moved.

Run it with ``python -m``, and give it ``--cores N`` and any of Snakemake's arguments. With no such
arguments the results must match the reference. With some, such as another config, they must match
a second run on this CPU's own instructions.
"""

import argparse
import os
import platform
import shutil
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from svskde.research.running import verify
from svskde.research.running.kept import EVERYTHING


def older_cpu() -> dict[str, str]:
    """The environment under which Numba, OpenBLAS, NumPy and glibc take other instructions."""
    optional = np.show_config(mode="dicts")["SIMD Extensions"].get("found", [])
    numba_cpu, blas_cpu = "generic", "ARMV8"
    if platform.machine().lower() in ("x86_64", "amd64"):
        # Neither has fused multiply-add, so they round unlike any current CPU.
        has_avx = bool({"AVX", "X86_V3"} & set(optional))
        numba_cpu, blas_cpu = ("sandybridge", "Sandybridge") if has_avx else ("generic", "Nehalem")
    return {
        "NUMBA_CPU_NAME": numba_cpu,
        # Unless this is set, Numba adds the features of the real CPU to the named one.
        "NUMBA_CPU_FEATURES": "",
        # A machine that names its own kernels may have a reason, so they stay.
        "OPENBLAS_CORETYPE": os.environ.get("OPENBLAS_CORETYPE", blas_cpu),
        "NPY_DISABLE_CPU_FEATURES": " ".join(optional),
        "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2,-FMA,-FMA4",
    }


def _recompute(folder: Path, arguments: Sequence[str], changes: Mapping[str, str]) -> Path:
    """Run the workflow from nothing in `folder`, and return where its results are."""
    shutil.rmtree(folder, ignore_errors=True)
    command = [
        sys.executable,
        "-m",
        "snakemake",
        *EVERYTHING,
        *arguments,
        "--directory",
        str(folder),
    ]
    if subprocess.run(command, env=os.environ | dict(changes), check=False).returncode:
        sys.exit(f"The workflow failed in {folder}.")
    return folder / "results"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--cores", default="all")
    own, others = parser.parse_known_args()
    arguments, changes = [*others, "--cores", own.cores], older_cpu()
    print(*(f"{name}={value!r}" for name, value in changes.items()), flush=True)
    if "OPENBLAS_CORETYPE" in os.environ:
        print("OPENBLAS_CORETYPE was set already, so BLAS keeps its kernels.", flush=True)
    results = _recompute(Path("build/portable"), arguments, changes)
    reference = Path("results/reference")
    if others:
        reference = _recompute(Path("build/native"), arguments, {})
    verify.check(results, reference, EVERYTHING)


if __name__ == "__main__":
    main()
