"""A fault in Numba's cache costs time, and nothing else."""

import errno
import importlib.util
import sys
import tempfile

import numba
import pytest
from numba.core import caching

from support import run

SOURCE = """
from svskde.numerics.simd import compiled

@compiled
def triple(x):
    return 3 * x
"""


@pytest.fixture
def imported(tmp_path, monkeypatch):
    """Imports the function's module as a new process would."""
    (tmp_path / "kernel.py").write_text(SOURCE)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))

    def load():
        spec = importlib.util.spec_from_file_location("kernel", tmp_path / "kernel.py")
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "kernel", module)
        spec.loader.exec_module(module)
        return module

    return load


@pytest.fixture
def was_cached(imported):
    """Calls the function, and says whether its code came from disk."""

    def call():
        triple = imported().triple
        assert triple(2.0) == 6.0
        return bool(triple.stats.cache_hits)

    return call


DAMAGE = {
    "empty": lambda data: b"",
    "cut short": lambda data: data[: len(data) // 2],
    "text": lambda data: b"not a pickle",
    "a hole": lambda data: data[:300] + bytes(64) + data[364:],
}


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_entry_is_compiled_again_and_mended(was_cached, tmp_path, suffix, damage):
    assert not was_cached() and was_cached()
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert not was_cached() and was_cached()


@pytest.mark.parametrize("cause", [errno.ENOSPC, errno.EROFS, errno.EACCES])
@pytest.mark.parametrize(
    "place", [(caching.IndexDataCacheFile, "_open_for_write"), (tempfile, "TemporaryFile")]
)
def test_a_cache_that_cannot_be_written_is_done_without(was_cached, monkeypatch, place, cause):
    """The second place is Numba's trial of each folder, when the function is defined."""

    def refuse(*arguments, **options):
        raise OSError(cause, "No writing")

    monkeypatch.setattr(*place, refuse)
    assert not was_cached() and not was_cached()


@pytest.mark.slow
def test_an_edit_to_a_called_function_in_another_file_is_seen(tmp_path):
    head = "from svskde.numerics.simd import compiled\n{}@compiled\n"
    (tmp_path / "outer.py").write_text(
        head.format("from callee import g\n") + "def f(): return g()"
    )
    for answer in ("1", "22"):
        (tmp_path / "callee.py").write_text(head.format("") + f"def g(): return {answer}")
        printed = run(sys.executable, "-c", "import outer; print(outer.f())", cwd=tmp_path).stdout
        assert printed.strip() == answer


def no_room_for_data(monkeypatch):
    """As under `ulimit -f 4`: the index is small enough to be written, and the code is not."""

    def refuse(*arguments):
        raise OSError(errno.EFBIG, "File too large")

    monkeypatch.setattr(caching.IndexDataCacheFile, "_save_data", refuse)


def test_an_index_that_was_written_without_its_data_does_not_lead_to_old_code(
    imported, tmp_path, monkeypatch
):
    assert imported().triple(2.0) == 6.0
    (tmp_path / "kernel.py").write_text(SOURCE.replace("3 * x", "30 * x"))
    with monkeypatch.context() as patch:
        no_room_for_data(patch)
        assert imported().triple(2.0) == 60.0
    assert imported().triple(2.0) == 60.0
    assert (triple := imported().triple)(2.0) == 60.0 and triple.stats.cache_hits


def test_nor_to_the_code_for_another_type(imported, tmp_path, monkeypatch):
    assert imported().triple(2) == 6
    next(tmp_path.rglob("*.nbi")).unlink()
    with monkeypatch.context() as patch:
        no_room_for_data(patch)
        assert imported().triple(0.5) == 1.5
    assert imported().triple(0.5) == 1.5
