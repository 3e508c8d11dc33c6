"""Helpers that several test files share."""

import html
import io
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import unicodedata
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from svskde import SVSKDE
from svskde.blockkde.fitting import em
from svskde.research.audit.readings import Reading
from svskde.research.paper.bandwidths import grid_for
from svskde.research.running.comparing.texts import page_texts

ROOT = Path(__file__).parents[1]
SMALL = ROOT / "tests" / "small.yaml"
REFERENCE = ROOT / "results" / "reference"
PAPER = ROOT / "resources" / "paper_values.csv"
ACQUIRED = "results/data/scar/tables"
OURS = Reading("scott", "uniform", "nrd", "points", "zca-cor")
AWKWARD_NAMES = ["<b>", "=1+1", "a_b%", "$x$"]


def change(results, name, rows, column, value):
    """Overwrite some cells of a result. `value` may be a function of their rows."""
    table = results.whole(name)
    chosen = table.query(rows).index
    assert len(chosen)
    table.loc[chosen, column] = value(table.loc[chosen]) if callable(value) else value


def library_fit(rows, svs, seed, **changes):
    """The public estimator, with the settings of the config's section `svs`."""
    grid = grid_for(rows, svs["bandwidth_grid"])
    options = svs | {"bandwidth_grid": grid, "scaling": None, "jitter": False, "random_state": seed}
    return SVSKDE(**options | changes).fit(rows)


def integral(density, *axes):
    """The trapezoid rule over the grid that these axes span."""
    points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    values = np.exp(density.score_samples(points.reshape(-1, len(axes)))).reshape(points.shape[:-1])
    for axis in reversed(axes):
        values = np.trapezoid(values, axis)
    return values


def run(*command, check=True, **options):
    done = subprocess.run(
        [str(word) for word in command], capture_output=True, text=True, **options
    )
    assert done.returncode == 0 or not check, done.stdout + done.stderr
    return done


def wait_for(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@contextmanager
def edited(path, old, new):
    content, times = path.read_text(), path.stat()
    assert old in content
    path.write_text(content.replace(old, new))
    try:
        yield
    finally:
        path.write_text(content)
        os.utime(path, ns=(times.st_atime_ns, times.st_mtime_ns))


def snakemake_command(*arguments, python=sys.executable):
    return [python, "-m", "snakemake", *arguments, "--configfile", str(SMALL)]


def snakemake(folder, *arguments, python=sys.executable, **options):
    """Run the small config. Returns the exit status and all that was printed."""
    done = run(*snakemake_command(*arguments, python=python), cwd=folder, **options)
    return done.returncode, done.stdout + done.stderr


def python_in(folder):
    """This environment's interpreter, by a path that leads through `folder`."""
    (folder / "env").symlink_to(sys.prefix)
    return folder / "env" / Path(sys.executable).relative_to(sys.prefix)


def squeezed(text):
    """Without what typesetting changes: spaces, hyphens at the ends of lines, and ligatures."""
    plain = unicodedata.normalize("NFKC", text).replace("’", "'").replace("−", "-")
    return re.sub(r"[\s\xad]", "", plain)


def pdf_pages(pdf):
    return [squeezed(text) for text in page_texts(io.BytesIO(pdf))]


def table_bytes(folder):
    return {path.name: path.read_bytes() for path in (folder / "results/tables").glob("table*")}


def rendered(browser, address, scratch, **options):
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync dump-dom"
    flags += " no-sandbox" * (os.geteuid() == 0)
    own = [f"--user-data-dir={scratch / 'browser'}", "--host-resolver-rules=MAP * ~NOTFOUND"]
    switches = (f"--{flag}" for flag in flags.split())
    return run(browser, *switches, *own, address, timeout=120, **options)


@cache
def find_browser(path=None):
    """The first that starts. On Ubuntu, `chromium` may be there but abort for want of a sandbox."""
    for name in ("google-chrome", "chromium", "chromium-browser"):
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            browser = shutil.which(name, path=path)
            if (
                browser
                and not rendered(browser, "about:blank", Path(scratch), check=False).returncode
            ):
                return browser
    return None


def in_browser(browser, page, width, scratch):
    """Open a page offline at this width, and report what it shows."""
    probe = scratch / "probe.html"
    probe.write_text(
        f"""<meta charset="utf-8"><pre id="out"></pre>
        <iframe style="width:{width}px;height:800px;border:0" onload="
          const page = this.contentDocument;
          page.querySelectorAll('details').forEach(each => each.open = true);
          out.textContent = JSON.stringify({{
            overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
            images: [...page.images].map(image => image.naturalWidth),
            links: [...page.querySelectorAll('[href], [src]')].map(
              each => (each.getAttribute('href') ?? each.getAttribute('src')).slice(0, 40)),
            ids: [...page.querySelectorAll('[id]')].map(each => each.id),
            text: page.body.innerText }})"
          srcdoc="{html.escape(page.read_text("utf-8"))}"></iframe>""",
        "utf-8",
    )
    dom = rendered(browser, probe.as_uri(), scratch)
    return json.loads(html.unescape(re.search(r'<pre id="out">(.*?)</pre>', dom.stdout, re.S)[1]))


# The table that most tests of reading and writing save in one way or another.
PLAIN = pd.DataFrame(
    np.random.default_rng(12).normal([10, 200, -3], [1, 20, 0.5], (30, 3)).round(2),
    columns=["mass", "radius", "temp"],
)


def written(template="{},{},{}", table=PLAIN):
    """A line for each row. In the template, {k} is the row's position."""
    rows = enumerate(table.to_numpy().tolist())
    return "".join(template.format(*row, k=k) + "\n" for k, row in rows)


def noticed(found, words):
    return any(words in notice for notice in found.notices)


def survey_rows(count, generator):
    """A column of each kind, all dependent through one hidden number."""
    hidden, noise = generator.normal(size=count), generator.normal(size=(6, count))
    spend = np.exp(3 + 0.5 * hidden + 0.5 * noise[0])
    return pd.DataFrame(
        {
            "height": 170 + 6 * hidden + 4 * noise[1],
            "visits": generator.poisson(np.exp(2.3 + 0.35 * hidden)),
            "rating": np.clip(np.round(3 + hidden + 0.6 * noise[2]), 1, 5).astype(int),
            "member": hidden + noise[3] > 0.5,
            "plan": np.array(["basic", "plus", "top"])[np.digitize(hidden + noise[4], [-0.3, 1.2])],
            "spend": np.where(hidden + noise[5] < -1.24, 0.0, spend),
        }
    )


def em_rows(latents, places=None, sizes=()):
    places = np.empty((len(latents), 0), int) if places is None else places
    mass = np.full(len(latents), 1 / len(latents))
    return em.Rows(latents, places, np.array(sizes, int), mass, len(latents))
