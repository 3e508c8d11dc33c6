"""Finding, checking and reading the two decathlon tables of the R package scar 0.2-2."""

import hashlib
import http.client
import io
import shutil
import subprocess
import tarfile
import tempfile
import time
import urllib.request
import warnings
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import pandas as pd

FILE_SHA256 = {
    "decathlon": "3288fcee32d31e95b91c7d4cecd6a49fad9e5b31a4e2be5a87da1f427c4b58cd",
    "decathlon_raw": "04401e83f8aebec7f6d5e59ccb86170a4cf4503c474271ac374edaad0bf897ba",
}
# R repacks data when it installs a package, so those are checked by their numbers.
VALUE_SHA256 = {
    "decathlon": "2ce6d86fa65fdb80b734d06129f2a81df4d70eecc1961a34ab4272bc0aa56b12",
    "decathlon_raw": "393d08870b57b3cc95f87c4ea007c23681a4b5fc0ae4f5c50b7cb411eeaceaf6",
}
_LARGEST_DOWNLOAD = 20 * 2**20
_EXPORT = """
for (name in commandArgs(TRUE)) {
    data(list = name, package = "scar")
    save(list = name, file = paste0(name, ".rda"))
}
"""
_FAILURES = (OSError, ValueError, EOFError, zlib.error, tarfile.TarError, http.client.HTTPException)


@dataclass(frozen=True)
class Acquisition:
    """The tables and where they came from, or no tables. `attempts` says what failed first.

    `files` are the package's own, by name, unless R has repacked them.
    """

    tables: dict[str, pd.DataFrame]
    source: str | None
    attempts: list[str]
    files: dict[str, bytes] = field(default_factory=dict)


def _plain(table: pd.DataFrame) -> pd.DataFrame:
    """The same names and types from either reader."""
    columns = {
        str(name): column.astype("float64" if column.dtype.kind in "iuf" else "str").to_numpy()
        for name, column in table.items()
    }
    return pd.DataFrame(columns)


def read_with_rpy2(path: Path) -> pd.DataFrame:
    from rpy2 import robjects
    from rpy2.robjects import pandas2ri

    space = robjects.r["new.env"]()
    robjects.r["load"](str(path), envir=space)
    table = space[path.stem]
    with (robjects.default_converter + pandas2ri.converter).context():
        return _plain(robjects.conversion.get_conversion().rpy2py(table))


def read_with_rdata(path: Path) -> pd.DataFrame:
    import rdata

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return _plain(rdata.read_rda(path)[path.stem])


def reader() -> Callable[[Path], pd.DataFrame]:
    """rpy2 where it and R work together, and rdata otherwise."""
    try:
        import rpy2.robjects  # noqa: F401
    except Exception:  # A mismatched R raises errors of many kinds.
        return read_with_rdata
    return read_with_rpy2


def value_checksum(table: pd.DataFrame) -> str:
    return hashlib.sha256(table.select_dtypes("number").to_numpy("<f8").tobytes()).hexdigest()


def _is_original(name: str, content: bytes) -> bool:
    return hashlib.sha256(content).hexdigest() == FILE_SHA256[name]


def _keep_checked(name: str, content: bytes, scratch: Path) -> None:
    if not _is_original(name, content):
        raise ValueError(f"{name}.rda has the wrong checksum")
    (scratch / f"{name}.rda").write_bytes(content)


def _from_folder(folder: str, scratch: Path) -> None:
    for name in FILE_SHA256:
        _keep_checked(name, (Path(folder).expanduser() / f"{name}.rda").read_bytes(), scratch)


def _from_r_library(timeout: float, scratch: Path) -> None:
    if not (program := shutil.which("Rscript")):
        raise ValueError("R is not installed")
    (scratch / "export.R").write_text(_EXPORT)
    try:
        command = [program, "export.R", *FILE_SHA256]
        subprocess.run(command, cwd=scratch, check=True, capture_output=True, timeout=timeout + 10)
    except subprocess.SubprocessError:
        raise ValueError("R could not load the data from a package scar") from None


def _from_url(url: str, timeout: float, scratch: Path) -> None:
    deadline, content = time.monotonic() + timeout, b""
    with urllib.request.urlopen(url, timeout=timeout) as response:
        while piece := response.read1(2**16):
            content += piece
            if time.monotonic() > deadline or len(content) > _LARGEST_DOWNLOAD:
                raise TimeoutError("the download took too long, or is too large")
        if response.length:
            raise ValueError("the download was cut short")
    with tarfile.open(fileobj=io.BytesIO(content), mode="r:gz") as archive:
        for name in FILE_SHA256:
            member = f"scar/data/{name}.rda"
            file = archive.extractfile(member) if member in archive.getnames() else None
            if file is None:
                raise ValueError(f"the archive has no {member}")
            _keep_checked(name, file.read(_LARGEST_DOWNLOAD), scratch)


def acquire(folders: Sequence[str], urls: Sequence[str], timeout_seconds: float) -> Acquisition:
    """Try each source in turn. Nothing ever stands in for data that cannot be found."""
    sources: Mapping[str, Callable[[Path], None]] = {
        **{f"folder {folder}": partial(_from_folder, folder) for folder in folders},
        "R's library": partial(_from_r_library, timeout_seconds),
        **{url: partial(_from_url, url, timeout_seconds) for url in urls},
    }
    attempts: list[str] = []
    for source, fetch in sources.items():
        with tempfile.TemporaryDirectory() as scratch:
            try:
                fetch(Path(scratch))
                read = reader()
                tables = {name: read(Path(scratch, f"{name}.rda")) for name in FILE_SHA256}
                if any(value_checksum(tables[name]) != VALUE_SHA256[name] for name in tables):
                    raise ValueError("the values' checksum is not that of scar 0.2-2")
            except _FAILURES as error:
                attempts.append(f"{source}: {error}")
                continue
            contents = {name: Path(scratch, f"{name}.rda").read_bytes() for name in tables}
        files = {f"{name}.rda": data for name, data in contents.items() if _is_original(name, data)}
        return Acquisition(tables, f"{source}, {read.__name__.replace('_', ' ')}", attempts, files)
    return Acquisition({}, None, attempts)
