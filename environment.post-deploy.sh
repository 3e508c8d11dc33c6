#!/usr/bin/env bash
# Under `--sdm conda`, Snakemake runs this in the environment that it has built from environment.yml.
# It adds the copy of svskde that the Snakefile imported, since the rules work with no other.
set -euo pipefail
packages=$(python -c 'import sysconfig; print(sysconfig.get_path("purelib"))')
ln -s "$SVSKDE_PACKAGE" "$packages/svskde"
