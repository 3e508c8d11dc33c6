"""The first pickles name modules under `svskde.core`, so opening one imports this."""

from svskde.estimators.legacy.modules import register_old_modules

register_old_modules()
