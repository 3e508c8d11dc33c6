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
def was_cached(tmp_path, monkeypatch):
    """Calls the function as a new process would, and says whether its code came from disk."""
    (tmp_path / "kernel.py").write_text(SOURCE)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))

    def call():
        spec = importlib.util.spec_from_file_location("kernel", tmp_path / "kernel.py")
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "kernel", module)
        spec.loader.exec_module(module)
        assert module.triple(2.0) == 6.0
        return bool(module.triple.stats.cache_hits)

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
