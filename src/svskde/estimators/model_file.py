"""The model file: a zip archive of one JSON header and plain ``.npy`` arrays. Nothing is pickled.

docs/model-format.md describes it. A change to what is stored needs a new VERSION, a way to read
the old one, and a new fixture.
"""

import datetime
import io
import json
import zipfile
import zlib
from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import IO, Any, TypeVar

import numpy as np
import pandas as pd

from svskde.columns.coding import Coding
from svskde.columns.margin import Margin
from svskde.columns.rules import Linear, Lookup
from svskde.columns.squeeze import Squeeze
from svskde.columns.variable import Variable
from svskde.io.atomic import StrPath, replacing
from svskde.model.blocks import Block, Term
from svskde.model.density import TableDensity
from svskde.model.factor import Factor, Part
from svskde.model.kernels import Kernels
from svskde.model.layers import Layer, LayeredBlock
from svskde.model.mixture import Mixture
from svskde.model.product import ProductDensity
from svskde.model.warp import Warp
from svskde.svs.whitening import LinearMap

FORMAT = "svskde-model"
VERSION = 2
_HEADER = "model.json"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, MemoryError)
_DAMAGE_INSIDE = (LookupError, TypeError, ValueError, AttributeError)
# The stored tag and fields of each type. They are spelled out so that no renaming can alter them.
_TYPES: dict[str, tuple[type, tuple[str, ...]]] = {
    "product": (ProductDensity, ("linear", "blocks")),
    "linear": (LinearMap, ("offset", "scale", "mixing")),
    "block": (Block, ("columns", "terms")),
    "term": (Term, ("kernels", "warps", "is_guard")),
    "kernels": (Kernels, ("centres", "weights", "covariance")),
    "warp": (Warp, ("knots", "slopes")),
    "layered": (LayeredBlock, ("columns", "layers", "rows", "mass")),
    "layer": (
        Layer,
        ("warps", "weights", "means", "roots", "labels", "bandwidths", "shares", "is_guard"),
    ),
    "table": (TableDensity, ("variables", "kernels", "clusters", "rules", "fixed")),
    "variable": (
        Variable,
        ("kind", "levels", "is_measured", "margin", "limits", "bounds", "step", "heaps"),
    ),
    "margin": (Margin, ("edges", "levels", "scores", "shifts")),
    "squeeze": (Squeeze, ("knots", "shifts", "ends", "insets", "scale")),
    "factor": (Factor, ("measured", "tabled", "sizes", "parts", "offset", "scale")),
    "part": (Part, ("mixture",)),
    "mixture": (Mixture, ("weights", "centres", "covariances", "tables")),
    "sum": (Linear, ("target", "sources", "slopes", "intercept", "slack")),
    "lookup": (Lookup, ("target", "sources", "keys", "values", "is_stepped")),
    "coding": (Coding, ("dtype", "labels", "is_ordered")),
    "interval": (pd.Interval, ("left", "right", "closed")),
}
# Labels that are stored as their text. A datetime is a date too, so it comes first.
_TEXTS: dict[str, tuple[type, Callable[[str], Any]]] = {
    "time": (datetime.datetime, pd.Timestamp),
    "date": (datetime.date, datetime.date.fromisoformat),
    "decimal": (Decimal, Decimal),
}
Model = TypeVar("Model")


class _NewerFormatError(Exception):
    pass


def _encode(value: Any, arrays: dict[int, tuple[int, np.ndarray]]) -> Any:
    """Turn `value` into JSON, moving its arrays to `arrays`. A shared array is stored once."""
    if isinstance(value, np.generic):
        return value.item()
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        return {"array": arrays.setdefault(id(value), (len(arrays), value))[0]}
    if isinstance(value, tuple):
        return {"tuple": [_encode(item, arrays) for item in value]}
    if isinstance(value, Mapping) and not all(isinstance(key, str) for key in value):
        return {"pairs": [_encode(list(pair), arrays) for pair in value.items()]}
    if isinstance(value, Mapping):
        return {"dict": {key: _encode(item, arrays) for key, item in value.items()}}
    if isinstance(value, pd.DataFrame):
        return {"frame": {name: _encode(value[name].to_numpy(), arrays) for name in value}}
    for tag, (kind, _) in _TEXTS.items():
        if isinstance(value, kind):
            return {tag: str(value)}
    for tag, (kind, fields) in _TYPES.items():
        if isinstance(value, kind):
            return {tag: [_encode(getattr(value, field), arrays) for field in fields]}
    return [_encode(item, arrays) for item in value]


def _decode(value: Any, array: Callable[[int], np.ndarray]) -> Any:
    if isinstance(value, list):
        return [_decode(item, array) for item in value]
    if not isinstance(value, dict):
        return value
    ((tag, content),) = value.items()
    if tag == "array":
        return array(content)
    if tag in _TEXTS:
        return _TEXTS[tag][1](content)
    if tag in ("dict", "frame"):
        items = {key: _decode(item, array) for key, item in content.items()}
        return items if tag == "dict" else pd.DataFrame(items)
    parts = _decode(content, array)
    if tag in ("tuple", "pairs"):
        return tuple(parts) if tag == "tuple" else dict(parts)
    return _TYPES[tag][0](*parts)


def _write(file: Path | IO[bytes], content: dict[str, Any], compression: int) -> None:
    arrays: dict[int, tuple[int, np.ndarray]] = {}
    header = {"format": FORMAT, "version": VERSION, "content": _encode(content, arrays)}
    with zipfile.ZipFile(file, "w") as archive:
        # ZipInfo's fixed date makes equal models equal files.
        archive.writestr(zipfile.ZipInfo(_HEADER), json.dumps(header), zipfile.ZIP_DEFLATED)
        for number, array in arrays.values():
            buffer = io.BytesIO()
            np.save(buffer, array, allow_pickle=False)
            member = zipfile.ZipInfo(f"{number}.npy")
            archive.writestr(member, buffer.getvalue(), compression, compresslevel=1)


def write_model(path: StrPath, content: dict[str, Any]) -> None:
    with replacing(path) as scratch:
        _write(scratch, content, zipfile.ZIP_DEFLATED)


def to_bytes(content: dict[str, Any]) -> bytes:
    """For a pickle. Many only pass between processes, so the arrays are not compressed."""
    buffer = io.BytesIO()
    _write(buffer, content, zipfile.ZIP_STORED)
    return buffer.getvalue()


def _read(file: IO[bytes], name: StrPath, build: Callable[[dict[str, Any]], Model]) -> Model:
    try:
        with zipfile.ZipFile(file) as archive:
            header = json.loads(archive.read(_HEADER))
            if header["format"] != FORMAT or header["version"] < 1:
                raise ValueError("its header is of another format")
            if header["version"] > VERSION:
                raise _NewerFormatError(header["version"])

            @cache
            def array(number: int) -> np.ndarray:
                # Reading the whole member makes zipfile check its CRC.
                return np.load(io.BytesIO(archive.read(f"{number}.npy")), allow_pickle=False)

            return build(_decode(header["content"], array) | {"version": header["version"]})
    except _NewerFormatError as error:
        raise ValueError(
            f"{name} has model format version {error}, which is newer than this svskde "
            f"reads (up to {VERSION}). Upgrade svskde."
        ) from None
    except (*_DAMAGE, *_DAMAGE_INSIDE) as error:
        raise ValueError(f"{name} is damaged, or is not an svskde model ({error}).") from error


def read_model(path: StrPath, build: Callable[[dict[str, Any]], Model]) -> Model:
    """Pass the content, with its version, to `build`. A failure in either means a damaged file."""
    with Path(path).open("rb") as file:
        return _read(file, path, build)


def from_bytes(content: bytes, build: Callable[[dict[str, Any]], Model]) -> Model:
    return _read(io.BytesIO(content), "The pickle", build)
