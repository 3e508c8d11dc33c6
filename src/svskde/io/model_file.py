"""The model file: a zip archive of one JSON header and plain ``.npy`` arrays. Nothing is pickled.

docs/model-format.md describes it. A change to what is stored needs a new VERSION, a way to read
the old one, and a new fixture.
"""

import io
import json
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from svskde.core.blocks import Block, Term
from svskde.core.kernels import Kernels
from svskde.core.product import ProductDensity
from svskde.core.warp import Warp
from svskde.core.whitening import LinearMap
from svskde.io.atomic import StrPath, replacing

FORMAT = "svskde-model"
VERSION = 1
_HEADER = "model.json"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, MemoryError)
_DAMAGE_INSIDE = (LookupError, TypeError, ValueError, AttributeError)
# The stored tag and fields of each type. They are spelled out so that no renaming can alter them.
_TYPES: dict[str, tuple[type, tuple[str, ...]]] = {
    "product": (ProductDensity, ("linear", "blocks")),
    "linear": (LinearMap, ("offset", "scale", "mixing")),
    "block": (Block, ("columns", "terms")),
    "term": (Term, ("kernels", "warps")),
    "kernels": (Kernels, ("centres", "weights", "covariance")),
    "warp": (Warp, ("knots", "slopes")),
}
Model = TypeVar("Model")


class _NewerFormatError(Exception):
    pass


def _encode(value: Any, arrays: dict[int, np.ndarray]) -> Any:
    """Turn `value` into JSON, moving its arrays to `arrays`. A shared array is stored once."""
    if isinstance(value, np.generic):
        return value.item()
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        arrays.setdefault(id(value), value)
        return {"array": list(arrays).index(id(value))}
    if isinstance(value, tuple):
        return {"tuple": [_encode(item, arrays) for item in value]}
    if isinstance(value, dict):
        return {"dict": {key: _encode(item, arrays) for key, item in value.items()}}
    if isinstance(value, pd.DataFrame):
        return {"frame": {name: _encode(value[name].to_numpy(), arrays) for name in value}}
    for tag, (kind, fields) in _TYPES.items():
        if isinstance(value, kind):
            return {tag: [_encode(getattr(value, field), arrays) for field in fields]}
    return [_encode(item, arrays) for item in value]


def _decode(value: Any, archive: zipfile.ZipFile) -> Any:
    if isinstance(value, list):
        return [_decode(item, archive) for item in value]
    if not isinstance(value, dict):
        return value
    ((tag, content),) = value.items()
    if tag == "array":
        # Reading the whole member makes zipfile check its CRC.
        return np.load(io.BytesIO(archive.read(f"{content}.npy")), allow_pickle=False)
    if tag in ("dict", "frame"):
        items = {key: _decode(item, archive) for key, item in content.items()}
        return items if tag == "dict" else pd.DataFrame(items)
    parts = _decode(content, archive)
    return tuple(parts) if tag == "tuple" else _TYPES[tag][0](*parts)


def write_model(path: StrPath, content: dict[str, Any]) -> None:
    arrays: dict[int, np.ndarray] = {}
    header = {"format": FORMAT, "version": VERSION, "content": _encode(content, arrays)}
    with replacing(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        # ZipInfo's fixed date makes equal models equal files.
        archive.writestr(zipfile.ZipInfo(_HEADER), json.dumps(header), zipfile.ZIP_DEFLATED)
        for number, array in enumerate(arrays.values()):
            buffer = io.BytesIO()
            np.save(buffer, array, allow_pickle=False)
            member = zipfile.ZipInfo(f"{number}.npy")
            archive.writestr(member, buffer.getvalue(), zipfile.ZIP_DEFLATED, compresslevel=1)


def read_model(path: StrPath, build: Callable[[dict[str, Any]], Model]) -> Model:
    """Read the content and pass it to `build`. A failure in either means a damaged file."""
    with Path(path).open("rb") as file:
        try:
            with zipfile.ZipFile(file) as archive:
                header = json.loads(archive.read(_HEADER))
                if header["format"] != FORMAT or header["version"] < 1:
                    raise ValueError("its header is of another format")
                if header["version"] > VERSION:
                    raise _NewerFormatError(header["version"])
                return build(_decode(header["content"], archive))
        except _NewerFormatError as error:
            raise ValueError(
                f"{path} has model format version {error}, which is newer than this svskde "
                f"reads (up to {VERSION}). Upgrade svskde."
            ) from None
        except (*_DAMAGE, *_DAMAGE_INSIDE) as error:
            raise ValueError(f"{path} is damaged, or is not an svskde model ({error}).") from error
