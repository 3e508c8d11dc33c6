"""From a path, stdin or an archive to plain bytes."""

import io
import re
import sys
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from xopen import xopen

from svskde.files import limits
from svskde.numerics.errors import listed

_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml", "[Content_Types].xml"}
_NOT_DATA = re.compile(r"(?i)/$|(^|/)(__MACOSX/|\.[^/]*$|(readme|licen[cs]e)[^/]*$)")


@contextmanager
def parsing(kind: str) -> Iterator[None]:
    """Third-party parsers raise errors of many types on a damaged file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (KeyboardInterrupt, SystemExit, GeneratorExit, MemoryError):
        raise
    # A panic in Rust is no Exception.
    except BaseException as error:
        raise ValueError(f"The file is damaged, or is not {kind} ({error}).") from error


def _stored(path: str | Path) -> bytes:
    if str(path) == "-" and sys.stdin is None:
        raise ValueError("Standard input is closed.")
    if str(path) == "-":
        return sys.stdin.buffer.read(limits.MOST_BYTES + 1)
    with Path(path).open("rb") as file:
        return file.read(limits.MOST_BYTES + 1)


def _inflated(content: bytes) -> bytes:
    with parsing("gzip, bzip2, xz or zstd"), xopen(io.BytesIO(content), "rb", threads=0) as file:
        content = file.read(limits.MOST_BYTES + 1)
    limits.check_bytes(len(content), "Unpacked, the file")
    return content


def _member(archive: zipfile.ZipFile, wanted: str | None) -> str:
    names = [name for name in archive.namelist() if not _NOT_DATA.search(name)]
    if wanted not in archive.namelist() and len(names) != 1:
        held = listed(names) or "no table"
        raise ValueError(f"The zip archive holds {held}. Name one with --sheet.")
    return wanted if wanted and wanted in archive.namelist() else names[0]


def unpacked(path: str | Path, wanted: str | None) -> tuple[bytes, str | None]:
    """The content, and `wanted` unless it named an archive's file."""
    limits.check_bytes(len(content := _stored(path)))
    if not (content := _inflated(content)).startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return content, wanted
    with parsing("a zip archive or a workbook"):
        archive = zipfile.ZipFile(io.BytesIO(content))
    if _WORKBOOK_PARTS & set(archive.namelist()):
        return content, wanted
    name = _member(archive, wanted)
    limits.check_bytes(archive.getinfo(name).file_size, "Unpacked, the file")
    with parsing("a zip archive without a password"):
        content = archive.open(name).read(limits.MOST_BYTES)
    return _inflated(content), None if wanted == name else wanted
