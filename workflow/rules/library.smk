# A clone runs its own src/, whatever is installed. `svskde reproduce` lays out none.

import os
import sys
from pathlib import Path

HOME = Path(workflow.basedir)

if HOME.joinpath("src", "svskde").is_dir():
    sys.path.insert(0, str(HOME.joinpath("src")))
