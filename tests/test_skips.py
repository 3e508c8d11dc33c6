"""No test skips in silence in CI."""

import os
import sys

import pytest

from support import ROOT, run

IN_A_TEST = "def test_it(): pytest.skip('no data')"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "ci", "fails"),
    [
        (IN_A_TEST, "true", True),
        ("pytest.skip('no data', allow_module_level=True)", "true", True),
        (f"@pytest.mark.may_skip\n{IN_A_TEST}", "true", False),
        (IN_A_TEST, "", False),
    ],
)
def test_an_unexpected_skip_fails_in_ci_alone(tmp_path, source, ci, fails):
    (tmp_path / "test_it.py").write_text(f"import pytest\n{source}\n")
    env = os.environ | {"CI": ci, "PYTHONPATH": str(ROOT / "tests")}
    done = run(sys.executable, "-m", "pytest", "-p", "skips", cwd=tmp_path, env=env, check=False)
    assert bool(done.returncode) == fails == ("CI. Skipped: no data" in done.stdout)
