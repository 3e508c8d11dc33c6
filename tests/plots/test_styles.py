"""A user's matplotlibrc changes neither the paper's figures nor a model's report."""

from pathlib import Path

import matplotlib

from support import REFERENCE
from svskde.research.paper.figures import replication_figure
from svskde.research.paper.style import render

OWN = {"text.usetex": True, "axes.facecolor": "pink", "savefig.bbox": "tight", "font.size": 30}


def test_a_figure_of_the_paper(tmp_path):
    for name, settings in (("usual", {}), ("own", OWN)):
        with matplotlib.rc_context(settings):
            table = REFERENCE / "figures/figure3.csv"
            render(replication_figure, table, [tmp_path / f"{name}.png"])
    assert (tmp_path / "own.png").read_bytes() == (tmp_path / "usual.png").read_bytes()


def test_a_models_report(svskde):
    for name, settings in (("usual", {}), ("own", OWN)):
        with matplotlib.rc_context(settings):
            svskde(f"fit data.csv -o m --method svs --report {name}.html")
    assert Path("own.html").read_bytes() == Path("usual.html").read_bytes()
