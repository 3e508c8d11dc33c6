"""Installing on other machines: which have wheels, and what the rest are told."""

import os
import re
import shutil
import sys

import pytest

from support import ROOT, find_browser, run
from svskde.cli.reproduce import lay_out
from tools import install

LINUX, LINUX_ARM = "x86_64-manylinux_2_28", "aarch64-manylinux_2_28"
MAC, INTEL_MAC = "aarch64-apple-darwin", "x86_64-apple-darwin"


def resolve(platform, python, *from_source):
    """Resolve the whole lock file for another machine, from wheels alone."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "requirements.lock", "--no-deps"]
    command += ["--only-binary=:all:", *(f"--no-binary={name}" for name in from_source)]
    command += [f"--no-binary={install.PLAIN}", "--no-python-downloads"]
    command += ["--python-platform", platform, "--python-version", python]
    return run(*command, cwd=ROOT, env=os.environ | {"MACOSX_DEPLOYMENT_TARGET": "12"}, check=False)


@pytest.mark.platforms
@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13", "3.14"])
@pytest.mark.parametrize("platform", [LINUX, LINUX_ARM, MAC, INTEL_MAC])
def test_wheels_are_missing_only_where_the_docs_say(platform, python):
    if (platform, python) == (INTEL_MAC, "3.14"):
        assert resolve(platform, python, install.SMALL_C).returncode != 0
        return
    gaps = {"pyvinecopulib": platform == LINUX_ARM, install.SMALL_C: python == "3.14"}
    missing = {name for name, absent in gaps.items() if absent}
    done = resolve(platform, python, *missing)
    assert done.returncode == 0, done.stderr
    for name in missing:
        assert f"{name}==" in resolve(platform, python, *missing - {name}).stderr


def test_only_a_small_package_is_ever_compiled_unasked(monkeypatch):
    monkeypatch.chdir(ROOT)
    monkeypatch.setenv("COMPILE", "")
    monkeypatch.setenv("CC", "no-such-compiler")
    assert {"llvmlite", "pyvinecopulib", "immutables"} <= set(install.needing_wheels())
    monkeypatch.setattr(install, "can_compile_c", lambda: True)
    assert {"llvmlite", "immutables"} & set(install.needing_wheels()) == {"llvmlite"}
    monkeypatch.setenv("COMPILE", "1")
    assert install.needing_wheels() == []


@pytest.mark.wheel
def test_a_missing_wheel_ends_in_advice_and_leaves_nothing_behind(tmp_path):
    for name in ("Makefile", "pyproject.toml", "README.md", "LICENSE", "requirements.lock"):
        shutil.copy(ROOT / name, tmp_path)
    for name in ("src", "tools"):
        shutil.copytree(ROOT / name, tmp_path / name)
    lay_out(tmp_path)
    # This release has a source archive, and no wheel for any Python that we support.
    lock = tmp_path / "requirements.lock"
    lock.write_text(re.sub(r"immutables==.*", "immutables==0.15", lock.read_text()))
    env = os.environ | {"CC": "no-such-compiler", "COMPILE": ""}
    done = run("make", "paper", f"PYTHON={sys.executable}", cwd=tmp_path, env=env, check=False)
    assert done.returncode != 0 and "PYTHON=python3.13" in done.stderr
    assert "conflict" in done.stderr and not (tmp_path / ".venv").exists()


@pytest.mark.parametrize(
    ("banner", "extra"),
    [
        ("R version 4.2.2 Patched (2022-11-10 r83330)", "old-r"),
        ("R version 4.4.3 (2025-02-28)", "old-r"),
        ("R version 4.5.0 (2025-04-11)", "r"),
        ("R version 4.10.1", "r"),
        ("R Under development (unstable)", "r"),
    ],
)
def test_rpy2_is_capped_only_for_an_r_that_needs_it(banner, extra):
    assert install.r_extra(banner) == extra


@pytest.mark.parametrize("working", ["google-chrome", "chromium"])
def test_a_browser_that_aborts_is_passed_over(tmp_path, working):
    for name in ("google-chrome", "chromium"):
        (tmp_path / name).write_text(f"#!/bin/sh\nexit {0 if name == working else 134}\n")
        (tmp_path / name).chmod(0o755)
    assert find_browser(str(tmp_path)) == str(tmp_path / working)


@pytest.mark.parametrize(
    ("words", "extras"),
    [
        (["paper"], ["paper"]),
        (["audit", "ARGS=--profile mine"], ["slurm-plugin", "paper"]),
        (["verify"], ["paper"]),
        (["verify-comparison"], ["workflow"]),
        (["test"], ["slurm dev"]),
    ],
)
def test_a_target_installs_only_what_it_needs(tmp_path, words, extras):
    for name in ("Makefile", "pyproject.toml", "requirements.lock"):
        shutil.copy(ROOT / name, tmp_path)
    plan = run("make", "--dry-run", *words, cwd=tmp_path, env={"PATH": os.environ["PATH"]}).stdout
    assert re.findall(r"tools/install.py (.*)", plan) == extras


@pytest.mark.parametrize(
    "start", ["#!{}\n", "#!/bin/sh\n'''exec' \"{}\" \"$0\" \"$@\"\n' '''\n"], ids=["short", "long"]
)
def test_an_environment_follows_its_clone_even_to_accents_in_the_c_locale(tmp_path, start):
    old, new = tmp_path / "old", tmp_path / "Zoë's new"
    run(sys.executable, "-m", "venv", "--without-pip", old / ".venv")
    (old / "src").mkdir()
    (old / "src/marker.py").write_text("print('found')")
    (next(old.glob(".venv/lib/*/site-packages")) / "_svskde.pth").write_text(str(old / "src"))
    (old / ".venv/bin/tool").write_text(start.format(old / ".venv/bin/python") + "import marker")
    (old / ".venv/bin/tool").chmod(0o755)
    for _ in range(2):
        install.make_movable(old / ".venv")
    old.rename(new)
    (tmp_path / "link").symlink_to(new / ".venv/bin/tool")
    (tmp_path / "env").symlink_to(new / ".venv")
    for program in (new / ".venv/bin/tool", tmp_path / "link", tmp_path / "env/bin/tool"):
        assert run(program, env=os.environ | {"LC_ALL": "C"}).stdout == "found\n"
    assert run(tmp_path / "env/bin/python", "-c", "import marker").stdout == "found\n"
