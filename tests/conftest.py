import os
import sys
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pytest
from hypothesis import settings

from projects import bare, editable, project, whole  # noqa: F401
from skips import pytest_make_collect_report, pytest_runtest_makereport  # noqa: F401
from support import ACQUIRED, OURS, PAPER, REFERENCE, ROOT, survey_rows
from svskde import BlockKDE
from svskde.cli.main import main
from svskde.files.columns import numeric_columns
from svskde.files.reading.table import Options
from svskde.files.tables import read_table
from svskde.research.audit.results import Results

matplotlib.use("agg")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
LIBRARY_PATH = os.environ.get("LD_LIBRARY_PATH")


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture(scope="session")
def curved():
    """Three variables on unlike scales, of which the first two are dependent."""
    z = np.random.default_rng(1).normal(size=(200, 3))
    return pd.DataFrame(
        {"a": 10 + 2 * z[:, 0], "b": z[:, 0] ** 2 + 0.5 * z[:, 1], "c": z[:, 2] / 5}
    )


@pytest.fixture(scope="session")
def survey():
    return survey_rows(1500, np.random.default_rng(2))


@pytest.fixture(scope="session")
def survey_model(survey):
    return BlockKDE(random_state=0).fit(survey)


@pytest.fixture(scope="session")
def scar_folder() -> Path:
    for folder in (ROOT / "resources/scar", ROOT.parent / "shared/data/scar", ROOT / ACQUIRED):
        if (folder / "decathlon.rda").exists():
            return folder
    return pytest.skip("The decathlon data are missing. `make data` looks for them.")


@pytest.fixture(scope="session")
def need():
    """Skip a test whose tool is missing."""

    def check(found, tool):
        if not found:
            pytest.skip(f"{tool} is not installed.")
        return found

    return check


@pytest.fixture
def results():
    """The reference. Its tables are read once, so a test can change them in place."""
    return Results(map(str, [*REFERENCE.glob("**/*.csv"), PAPER]), OURS)


@pytest.fixture
def svskde(tmp_path, monkeypatch, capsys, curved):
    monkeypatch.chdir(tmp_path)
    curved.assign(who=[f"p{k}" for k in range(200)]).to_csv("data.csv", index_label="id")

    def call(line, status=0):
        monkeypatch.setattr(sys, "argv", ["svskde", *line.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        printed = capsys.readouterr()
        assert (stop.value.code or 0) == status, printed.err
        return printed

    return call


@pytest.fixture
def read(tmp_path):
    """The numbers in a file, given by its path or its content."""

    def numbers(content, wanted=None, drop_missing=False, exclude=(), **options):
        path = content if isinstance(content, Path) else tmp_path / "table.csv"
        if path is not content:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return numeric_columns(read_table(path, Options(**options)), wanted, drop_missing, exclude)

    return numbers


@pytest.fixture(autouse=True)
def usual_library_path(monkeypatch):
    """Importing rpy2 sets it, and a later test's child may then load another libpython."""
    if LIBRARY_PATH is None:
        monkeypatch.delenv("LD_LIBRARY_PATH", raising=False)
    else:
        monkeypatch.setenv("LD_LIBRARY_PATH", LIBRARY_PATH)
