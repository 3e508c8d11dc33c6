"""Stand-ins for the modules that the first pickles name, which have since moved."""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

_HOMES = {
    "svskde.core.blocks": "svskde.model.blocks",
    "svskde.core.kernels": "svskde.model.kernels",
    "svskde.core.product": "svskde.model.product",
    "svskde.core.warp": "svskde.model.warp",
    "svskde.core.whitening": "svskde.svs.whitening",
}


class _OldModule(ModuleType):
    def __getattr__(self, name: str) -> Any:
        # Tools probe every module for names such as __file__, which must not start an import.
        if self.__name__ not in _HOMES or not name[0].isupper():
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOMES[self.__name__]), name)


def register_old_modules() -> None:
    for name in ("svskde.core", *_HOMES):
        sys.modules[name] = _OldModule(name)
