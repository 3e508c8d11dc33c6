import os
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pytest
from hypothesis import settings

from support import OURS, PAPER, REFERENCE, ROOT
from svskde.audit.results import Results

matplotlib.use("agg")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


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
def scar_folder() -> Path:
    for folder in (ROOT / "resources/scar", ROOT.parent / "shared/data/scar"):
        if (folder / "decathlon.rda").exists():
            return folder
    return pytest.skip("The scar files are not in resources/scar.")


@pytest.fixture(scope="session")
def need():
    """Skip a test whose tool is missing. CI installs them all, so there it fails instead."""

    def check(found, tool):
        if not found:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{tool} is not installed.")
        return found

    return check


@pytest.fixture
def results():
    """The reference. Its tables are read once, so a test can change them in place."""
    return Results(map(str, [*REFERENCE.glob("**/*.csv"), PAPER]), OURS)
