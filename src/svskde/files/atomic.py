"""Writing a file whole or not at all."""

import errno
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path

StrPath = str | PathLike[str]
STANDARD_OUTPUT = "Standard output"
_unfinished: set[Path] = set()


def _remove(path: Path) -> None:
    with suppress(OSError):
        # After Ctrl-C two threads may do this at once, so a file that is gone must stop neither.
        shutil.rmtree(path, ignore_errors=True) if path.is_dir() else path.unlink()


@contextmanager
def _scratch(path: Path) -> Iterator[Path]:
    _unfinished.add(path)
    try:
        yield path
    finally:
        _remove(path)
        _unfinished.discard(path)


def remove_unfinished() -> None:
    """For a process that is about to end without unwinding its stack."""
    for path in list(_unfinished):
        _remove(path)


@contextmanager
def own_temporary_folder() -> Iterator[None]:
    """Gather a library's temporary files where an interrupted command can remove them."""
    usual = tempfile.tempdir
    with _scratch(Path(tempfile.mkdtemp())) as folder:
        tempfile.tempdir = str(folder)
        try:
            yield
        finally:
            tempfile.tempdir = usual


@contextmanager
def failures_naming(name: StrPath, scratch: Path | None = None) -> Iterator[None]:
    """A full disk's error names no file, or a scratch file that the user never saw."""
    try:
        yield
    except OSError as error:
        if error.errno is None or str(error.filename) not in ("None", str(scratch)):
            raise
        raise OSError(error.errno, os.strerror(error.errno), str(name)) from None


def check_writable(path: StrPath) -> None:
    target = Path(path)
    if target.is_dir():
        raise IsADirectoryError(f"Cannot write {path}: it is a folder.")
    if target.exists():
        # A rename would replace it all the same. To root, every file is writable.
        if not os.access(target, os.W_OK) or not target.stat().st_mode & 0o222:
            raise PermissionError(f"Cannot write {path}: it is read-only.")
        if not target.is_file():
            return
    folder = target.resolve().parent
    if not folder.is_dir():
        raise FileNotFoundError(f"Cannot write {path}: its folder does not exist.")
    if not os.access(folder, os.W_OK):
        raise PermissionError(errno.EACCES, "Its folder is read-only", str(path))


@contextmanager
def replacing(path: StrPath, is_private: bool = False) -> Iterator[Path]:
    """Yield a scratch path, with the same suffix, that takes the place of `path` on success.

    A file that is replaced keeps its permissions. Only its owner may read a new, private one.
    """
    check_writable(path)
    target = Path(path)
    if target.exists() and not target.is_file():
        # A device or a pipe, such as /dev/stdout, must not be renamed over.
        with failures_naming(path):
            yield target
        return
    target = target.resolve()
    name = f".partial-{secrets.token_hex(6)}{target.suffix}"
    with _scratch(target.with_name(name)) as scratch, failures_naming(path, scratch):
        if is_private:
            scratch.touch(0o600)
        yield scratch
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)


def write_text(path: StrPath, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")
