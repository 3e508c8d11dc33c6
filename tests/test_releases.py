"""A program that follows the last release's docs keeps working."""

import sys

import pytest

from support import ROOT, run


@pytest.mark.slow
def test_the_last_releases_program_still_works(tmp_path, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    assert run(sys.executable, ROOT / "tests/last_release.py", cwd=tmp_path).returncode == 0
