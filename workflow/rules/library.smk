# Which copy of svskde runs. This comes before any import of it.

import os
import sys
from pathlib import Path

HOME = Path(workflow.basedir)


def use_own_source():
    """A clone runs its own src/, whatever is installed. `svskde reproduce` lays out none."""
    source = HOME / "src"
    if not (source / "svskde").is_dir():
        return
    if os.pathsep in str(source):
        raise WorkflowError(f"A clone cannot run in a path with {os.pathsep!r}. Move {HOME}.")
    sys.path.insert(0, str(source))
    # For the jobs. Under --sdm conda, environment.post-deploy.sh does this.
    others = os.environ.get("PYTHONPATH")
    os.environ["PYTHONPATH"] = os.pathsep.join([str(source), others] if others else [str(source)])


use_own_source()
