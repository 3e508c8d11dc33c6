"""The README's examples, the dependency lists, and the built package."""

import os
import re
import shutil
import sys
import sysconfig
import tomllib
import warnings
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pytest
import yaml
from packaging.requirements import Requirement

from support import ROOT, SMALL, run
from svskde import SVSKDE, __version__
from svskde.research.paper import decathlon, scar

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
UV = sys.executable, "-m", "uv"


def declared(*extras):
    texts = PROJECT["dependencies"] + [
        t for extra in extras for t in PROJECT["optional-dependencies"][extra]
    ]
    everywhere = (r for r in map(Requirement, texts) if not r.marker)
    return {r.name: r.specifier for r in everywhere if r.name != "svskde"}


def example(language, containing, page="README.md"):
    blocks = re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.S)
    (block,) = (block for block in blocks if containing in block)
    return block


def run_command_example(folder, programs):
    env = os.environ | {"PATH": f"{programs}{os.pathsep}{os.environ['PATH']}"}
    make_data = example("sh", "--method svs").splitlines()[0]
    run("bash", "-ec", f"{make_data}\n{example('sh', 'svskde score')}", cwd=folder, env=env)
    assert pd.read_csv(folder / "scored.csv")["log_density"].notna().sum() == 178
    assert len(pd.read_csv(folder / "new.csv")) == 1000 and (folder / "wine.html").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("page", "word"),
    [
        ("README.md", "BlockKDE"),
        ("docs/library.md", "plot_joint"),
        ("docs/tables.md", "impute"),
    ],
)
def test_the_library_examples(page, word, tmp_path):
    printed = run(sys.executable, "-c", example("python", word, page), cwd=tmp_path).stdout
    assert "Joint block:" in printed


@pytest.mark.slow
def test_the_readmes_command_line_example(tmp_path):
    run_command_example(tmp_path, Path(sys.executable).parent)


@pytest.mark.slow
def test_the_readmes_two_ways_to_fit_svs_agree_and_are_borne_out(tmp_path, monkeypatch, capsys):
    # The reports have tests of their own.
    command = example("sh", "--method svs").replace("--report svs.html", "")
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    printed = run("bash", "-ec", command, cwd=tmp_path, env=env).stderr
    monkeypatch.chdir(tmp_path)
    exec(example("python", "diagnose"), names := {})
    said = " ".join(capsys.readouterr().out.split())
    assert names["kde"].summary() in printed and "worse" not in said
    for phrase in ("more dependence than chance", "is stable", "clearly better than the product"):
        assert phrase in said


def test_the_density_on_a_grid_integrates_to_one():
    with warnings.catch_warnings(action="ignore"):
        exec(example("python", "meshgrid", "docs/library.md"), names := {})
    x, y, density = (names[name] for name in ("x", "y", "density"))
    assert np.trapezoid(np.trapezoid(density, x[0]), y[:, 0]) == pytest.approx(1, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_the_decathlon_recipe_finds_the_papers_events(scar_folder, seed):
    page = (ROOT / "docs/library.md").read_text("utf-8")
    recipe = re.search(r"The paper's decathlon analysis \| `(.*?)`", page)[1]
    points = decathlon.reading("points", *scar.acquire([scar_folder], [], 10).tables.values())
    model = SVSKDE(**eval(f"dict({recipe})"), random_state=seed).fit(points)
    assert list(points.columns[model.tau_ > 0]) == ["Long jump", "Pole vault", "1500 m"]


def conda_packages(name):
    *conda, pip = yaml.safe_load((ROOT / name).read_text())["dependencies"]
    return conda, pip["pip"]


def test_the_conda_environment_matches_pyproject():
    conda, pip = conda_packages("environment.yml")
    listed = {r.name: r.specifier for r in map(Requirement, conda + pip)}
    assert listed.pop("python") == PROJECT["requires-python"]
    del listed["pip"], listed["r-base"]
    listed["matplotlib"] = listed.pop("matplotlib-base")
    assert declared("peers", "paper", "r").items() <= listed.items()
    assert listed.items() <= declared("peers", "paper", "r", "dev").items()
    on_arm = {"platform_machine": "aarch64"}
    left_out = [r.name for r in map(Requirement, pip) if r.marker and not r.marker.evaluate(on_arm)]
    assert left_out == ["pyvinecopulib"]


def test_the_conda_lock_pins_each_build_within_those_bounds_and_holds_no_address():
    conda, pip = conda_packages("environment.lock.yml")
    assert all(re.fullmatch(r"[\w.-]+=[\w.]+=\w+", line) for line in conda)
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+", line) for line in pip)
    assert "/" not in (ROOT / "environment.lock.yml").read_text()
    pinned = dict(re.split("=+", line)[:2] for line in conda + pip)
    for lines in conda_packages("environment.yml"):
        assert all(pinned[r.name] in r.specifier for r in map(Requirement, lines))


def test_without_micromamba_the_conda_check_says_so(tmp_path):
    make, env = shutil.which("make"), {"PATH": str(tmp_path)}
    done = run(make, "verify-conda", cwd=ROOT, env=env, check=False)
    assert done.returncode and "needs micromamba" in done.stderr


@pytest.mark.slow
def test_a_jobs_environment_has_no_snakemake_of_its_own_and_runs_each_clones_library(tmp_path):
    run(sys.executable, "-m", "venv", "--without-pip", tmp_path)
    (packages,) = tmp_path.glob("lib/*/site-packages")
    (packages / "pip").symlink_to(Path(sysconfig.get_path("purelib"), "pip"))
    (record := packages / "snakemake-99.dist-info").mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: snakemake\nVersion: 99\n")
    (record / "RECORD").write_text(f"{record.name}/METADATA,,\n{record.name}/RECORD,,\n")
    first, second = ROOT / "src/svskde", tmp_path / "clone/svskde"
    shutil.copytree(first, second, ignore=shutil.ignore_patterns("__pycache__"))
    env = {"PATH": f"{tmp_path}/bin:{os.defpath}", "SVSKDE_PACKAGE": str(first)}
    probe = "python", "-c", "from svskde.research.running.places import PACKAGE; print(PACKAGE)"
    assert run(*probe, env=env, check=False).returncode
    run("bash", ROOT / "environment.post-deploy.sh", env=env)
    assert not record.exists()
    for package in map(str, (first, second)):
        assert run(*probe, env=env | {"SVSKDE_PACKAGE": package}).stdout.strip() == package


def test_the_lock_file_pins_every_dependency_by_name_alone():
    lines = (ROOT / "requirements.lock").read_text().splitlines()
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+( ; [^:/@]+)?", line) for line in lines)
    pins = [line.split(" ;")[0].split("==") for line in lines]
    for name, wanted in declared("peers", "paper", "slurm-plugin", "dev").items():
        pinned = [number for package, number in pins if package == name]
        assert pinned and all(number in wanted for number in pinned)


def test_the_citation_names_the_packages_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == __version__


def test_links_in_the_docs_lead_somewhere():
    def headings(page):
        titles = re.findall(r"(?m)^#+ (.*)", page.read_text("utf-8"))
        return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}

    pages = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("results/reference/*.md")]
    links = [
        (page.parent / path if path else page, anchor)
        for page in pages
        for text in [re.sub(r"`[^`\n]+`", "code", page.read_text("utf-8"))]
        for path, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", text)
    ]
    assert len(links) > 20 and [path for path, _ in links if not path.exists()] == []
    inner = [(path, anchor) for path, anchor in links if anchor and path.suffix == ".md"]
    assert [(path.name, anchor) for path, anchor in inner if anchor not in headings(path)] == []


def install(folder, requirement):
    if not (folder / "env").exists():
        run(*UV, "venv", "--python", sys.executable, folder / "env")
    pinned = "--constraint", ROOT / "requirements.lock"
    run(*UV, "pip", "install", "--python", folder / "env/bin/python", *pinned, requirement)
    return folder / "env/bin"


IMPORTS = """
import importlib, pkgutil, sys
from svskde.research.running import provenance
package = importlib.import_module(f"svskde.research.{sys.argv[1]}")
names = [module.name for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")]
assert len(names) > 5
for name in names:
    importlib.import_module(name)
print(provenance._commit())
"""


def lend_compiled_code(environment):
    """Compiling again would take a minute. Numba still checks it against the source."""
    (packages,) = environment.glob("lib/*/site-packages")
    for file in (ROOT / "src").rglob("*.nb[ic]"):
        copy = packages / file.relative_to(ROOT / "src")
        copy.parent.mkdir(exist_ok=True)
        shutil.copyfile(file, copy)


@pytest.mark.wheel
def test_the_wheel_works_alone_and_reproduces_with_its_extra(tmp_path, scar_folder, monkeypatch):
    # uv writes no bytecode, so each job would otherwise compile all that it imports.
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    run(sys.executable, "-m", "build", "--outdir", tmp_path, ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    committed = run("git", "ls-files", "src", "workflow", "results", cwd=ROOT).stdout.splitlines()
    wanted = {name[4:] if name[:4] == "src/" else f"svskde/_workflow/{name}" for name in committed}
    assert len(wanted) > 400 and wanted <= set(ZipFile(wheel).namelist())
    programs = install(tmp_path, wheel)
    assert not (programs / "snakemake").exists()
    lend_compiled_code(programs.parent)
    run_command_example(tmp_path, programs)
    reproduce = programs / "svskde", "reproduce", "empty", "--configfile", SMALL
    assert "paper extra" in run(*reproduce, cwd=tmp_path, check=False).stderr

    install(tmp_path, f"{wheel}[paper]")
    shutil.copytree(scar_folder, tmp_path / "empty/resources/scar")
    comparison = *reproduce[:3], "comparison", *reproduce[3:]
    refusal = run(*comparison, cwd=tmp_path, check=False).stderr
    assert "needs pyvinecopulib and statsmodels" in refusal and "Finished" not in refusal
    run(*reproduce[:3], "paper", *reproduce[3:], cwd=tmp_path)
    # The wheel has the reference, and the small config does not give it.
    verify = run(programs / "svskde", "verify", "empty", "paper", cwd=tmp_path, check=False)
    for words in ("_workflow/results/reference:", "tables/table1.csv: has", "but the results were"):
        assert words in verify.stderr
    assert "is not what" not in verify.stderr and "receipt" not in verify.stderr
    # Other tests run the studies. Here it is enough that the extras bring all that those import.
    for part in "audit", "article":
        assert "installed package" in run(programs / "python", "-c", IMPORTS, part).stdout
    run(*reproduce, "--dry-run", cwd=tmp_path)
    install(tmp_path, f"{wheel}[workflow]")
    run(programs / "python", "-c", IMPORTS, "comparison")
    run(*comparison, "--dry-run", cwd=tmp_path)


def refuse_a_shallow_clone(folder):
    """pip's partial clone of one starts git within git without end, as of git 2.39."""
    answer = run("git", "rev-parse", "--is-shallow-repository", cwd=folder).stdout.strip()
    assert answer == "false", "This clone is shallow. Run `git fetch --unshallow` first."


def test_a_shallow_clone_is_refused(tmp_path):
    git = "git", "-c", "user.name=svskde", "-c", "user.email=", "-c", "commit.gpgsign=false"
    run(*git, "init", "whole", cwd=tmp_path)
    for message in ("one", "two"):
        run(*git, "commit", "--allow-empty", "--message", message, cwd=tmp_path / "whole")
    run(*git, "clone", "--depth=1", (tmp_path / "whole").as_uri(), "shallow", cwd=tmp_path)
    refuse_a_shallow_clone(tmp_path / "whole")
    with pytest.raises(AssertionError, match="unshallow"):
        refuse_a_shallow_clone(tmp_path / "shallow")


@pytest.mark.wheel
def test_pip_installs_the_whole_package_from_a_git_url(tmp_path):
    refuse_a_shallow_clone(ROOT)
    pip = sys.executable, "-m", "pip", "install", "--no-deps", "--no-compile"
    run(*pip, "--target", tmp_path, f"git+{ROOT.as_uri()}")
    listing = "git", "ls-tree", "-r", "--name-only", "HEAD"
    package = run(*listing, cwd=ROOT / "src").stdout.splitlines()
    workflow = run(*listing, "Snakefile", "workflow", cwd=ROOT).stdout.splitlines()
    wanted = [*package, *(f"svskde/_workflow/{name}" for name in workflow), "bin/svskde"]
    assert len(wanted) > 100 and [name for name in wanted if not (tmp_path / name).exists()] == []


ARROW_IN_AND_OUT = """
import numpy as np, pyarrow, svskde
a, b = np.random.default_rng(0).normal(size=(2, 60))
table = pyarrow.table({"a": a, "b": [None, *b[1:]]})
filled = svskde.BlockKDE(random_state=0).fit(table).impute(table)
print(type(filled).__name__, filled["b"].null_count)
"""


@pytest.mark.oldest
def test_the_oldest_versions_that_we_allow_work(tmp_path, scar_folder):
    programs = tmp_path / "env/bin"
    run(*UV, "venv", "--python", sys.executable, tmp_path / "env")
    oldest = "--resolution=lowest-direct", "--only-binary=:all:", "--compile-bytecode"
    oldest += "--no-binary=connection-pool", "--no-binary=svskde"
    wanted = "--requirements", ROOT / "pyproject.toml", "--extra=workflow", ROOT
    run(*UV, "pip", "install", "--python", programs / "python", *oldest, *wanted)
    usage = run(programs / "svskde", "fit", check=False)
    assert usage.returncode == 2 and "Missing argument" in usage.stderr
    run_command_example(tmp_path, programs)
    assert run(programs / "python", "-c", ARROW_IN_AND_OUT).stdout == "Table 0\n"
    shutil.copytree(scar_folder, tmp_path / "run/resources/scar")
    run(
        programs / "svskde",
        "reproduce",
        "run",
        "all",
        "comparison",
        "--configfile",
        SMALL,
        cwd=tmp_path,
    )
    assert (tmp_path / "run/results/comparison.html").exists()
