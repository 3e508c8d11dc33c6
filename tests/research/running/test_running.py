"""The plumbing under the Snakefile."""

import os
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from support import ROOT, run
from svskde.research.running.origins import origins
from svskde.research.running.portable import older_cpu
from svskde.research.running.sources import library_sources


def test_a_files_origin_is_every_rule_upstream_of_it_and_no_other():
    class Job:
        def __init__(self, name, inputs, output, **params):
            about = {"script": f"../{name}.py", "docstring": f" To {name}. "}
            self.rule = SimpleNamespace(name=name, params=params, **about)
            self.input, self.output = inputs, [output]

    jobs = [
        Job("join", ["fit1", "fit2", "code.py"], "table"),
        Job("fit", ["rows"], "fit1", size=1),
        Job("fit", ["rows"], "fit2", size=2),
        Job("draw", [], "rows", seed=1),
        Job("other", ["rows"], "unused", seed=1),
    ]
    found = origins(jobs, ["table", "code.py"], lambda job: {job.output[0]})
    assert list(found) == ["table"] and list(found["table"]["rules"]) == ["draw", "fit", "join"]
    assert found["table"] == {
        "rules": {"draw": "draw.py", "fit": "fit.py", "join": "join.py"},
        "edges": [("draw", "fit"), ("fit", "join")],
        "seeded": ["draw"],
        "settings": ["fit1", "fit2", "rows", "table"],
        "uses_printed": False,
        "purpose": "To join.",
    }


def test_a_scripts_sources_include_late_and_indirect_imports(tmp_path):
    (tmp_path / "job.py").write_text(
        "def f():\n    try:\n        pass\n    except OSError:\n"
        "        from svskde.svs import genetic\n"
    )
    names = {Path(file).name for file in library_sources(tmp_path / "job.py")}
    assert names == {"genetic.py", "fitness.py", "types.py", "__init__.py"}


ROUNDING = """
import numpy as np
from svskde.svs.lscv import Lscv
rows = np.random.default_rng(0).normal(size=(100, 3))
print(*Lscv(rows, np.ones(3)).best(np.arange(1.0, 61).reshape(20, 3))[0])
"""


@pytest.mark.slow
@pytest.mark.may_skip
def test_the_older_cpu_really_rounds_differently():
    if not {"FMA3", "X86_V3"} & set(older_cpu()["NPY_DISABLE_CPU_FEATURES"].split()):
        pytest.skip("This is not an x86 CPU with fused multiply-add.")
    here, there = (
        np.array(run(sys.executable, "-c", ROUNDING, env=os.environ | env).stdout.split(), float)
        for env in ({}, older_cpu())
    )
    assert (here != there).any()
    np.testing.assert_allclose(here, there, rtol=1e-11)


@pytest.mark.slow
@pytest.mark.parametrize("script", ["draw_study", "claim_verdicts", "summary", "other_reading"])
def test_a_job_that_fits_no_estimator_imports_neither_slow_library(script):
    imports = (ROOT / f"workflow/scripts/{script}.py").read_text().partition("begin(globals")[0]
    probe = "\nimport sys; print(*{'sklearn', 'scipy.stats', 'svskde'} & set(sys.modules))"
    assert run(sys.executable, "-c", imports.rpartition("\n")[0] + probe).stdout == "svskde\n"
