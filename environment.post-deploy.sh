#!/usr/bin/env bash
# Under `--sdm conda`, Snakemake runs this in the environment that it has built from environment.yml.
set -euo pipefail

# A job reaches its script as a pickle, which only the Snakemake that wrote it is sure to read.
# That one lends its own packages to any environment that has none.
python -m pip list --format=freeze | sed -n 's/^\(snakemake[^=]*\)==.*/\1/p' |
    while read -r package; do python -m pip uninstall --yes --quiet "$package"; done

# Clones may share that environment, so it gets no copy of svskde. It gets a module that loads
# whichever copy the running Snakefile has imported, since the rules work with no other.
packages=$(python -c 'import sysconfig; print(sysconfig.get_path("purelib"))')
cat >"$packages/svskde.py" <<'END'
import os
import sys
from importlib.util import module_from_spec, spec_from_file_location

spec = spec_from_file_location("svskde", os.path.join(os.environ["SVSKDE_PACKAGE"], "__init__.py"))
sys.modules["svskde"] = module_from_spec(spec)
spec.loader.exec_module(sys.modules["svskde"])
END
