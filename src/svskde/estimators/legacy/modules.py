"""Stand-ins for the modules that the first pickles name, which have since moved."""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

_MODULES = ("blocks", "kernels", "product", "warp", "whitening")
_HOMES = {
    "Block": "estimators.legacy.formats",
    "ProductDensity": "estimators.legacy.formats",
    "Kernels": "blockkde.model.kernel_sets",
    "Term": "blockkde.model.kernel_sets",
    "Warp": "numerics.warp",
    "LinearMap": "svs.whitening",
}


class _OldModule(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"svskde.{_HOMES[name]}"), name)


def register_old_modules() -> None:
    for name in (f"svskde.core.{module}" for module in _MODULES):
        sys.modules[name] = _OldModule(name)
