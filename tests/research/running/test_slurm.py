"""`make test-slurm` starts a one-node cluster, and runs this."""

import shutil

import pytest

from support import python_in, run, snakemake, table_bytes
from svskde.cli.reproduce import lay_out


@pytest.mark.slurm
def test_slurm_gives_the_same_tables_as_a_local_run(tmp_path, scar_folder):
    if not shutil.which("sinfo") or run("sinfo", check=False).returncode:
        pytest.skip("No Slurm cluster is running. Use `make test-slurm`.")
    local, cluster = tmp_path / "local", tmp_path / "my cluster (é)"
    for folder in (local, cluster):
        lay_out(folder)
        shutil.copytree(scar_folder, folder / "resources/scar")
    snakemake(local, "paper", "--cores", "2")
    # This cluster keeps no accounts, so jobs are followed with squeue.
    tuning = "--slurm-status-command squeue"
    tuning += " --slurm-init-seconds-before-status-checks 2"
    arguments = "paper", "--profile", "workflow/profiles/slurm", *tuning.split()
    _, printed = snakemake(cluster, *arguments, python=python_in(cluster), timeout=1500)
    jobs = run("squeue", "--noheader", "--states=all", "--format=%T %C %m %l").stdout.splitlines()
    assert printed.count("SLURM jobid") > 20 and jobs.count("COMPLETED 1 2000M 30:00") == 2
    assert len(table_bytes(local)) == 15 and table_bytes(cluster) == table_bytes(local)
