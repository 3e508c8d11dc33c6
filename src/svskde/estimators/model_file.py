"""The model file: a zip archive of one JSON header and plain ``.npy`` arrays. Nothing is pickled.

docs/model-format.md describes it. A change to what is stored needs a new VERSION, a way to read
the old one, and a new fixture.
"""

import datetime
import io
import json
import math
import zipfile
import zlib
from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import cache, partial
from pathlib import Path
from typing import IO, Any, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa

from svskde.blockkde.columns.boundary import BoundaryMap
from svskde.blockkde.columns.clock import Clock
from svskde.blockkde.columns.coding import Coding
from svskde.blockkde.columns.curves import Curve
from svskde.blockkde.columns.heaps import Heaps
from svskde.blockkde.columns.presence import Presence
from svskde.blockkde.columns.rules import Linear, Lookup, Order
from svskde.blockkde.columns.variable import Variable
from svskde.blockkde.model.block import Block, Layer
from svskde.blockkde.model.checks import check_density, require
from svskde.blockkde.model.density import TableDensity
from svskde.estimators.legacy import formats as legacy
from svskde.estimators.legacy.normal_scores import NormalScores
from svskde.files.atomic import StrPath, check_writable, replacing
from svskde.files.replaceable import MODEL, check_replaceable
from svskde.numerics.warp import Warp
from svskde.svs.density import SvsDensity
from svskde.svs.warped import WarpedSvs
from svskde.svs.whitening import LinearMap

FORMAT = "svskde-model"
VERSION = 5
_HEADER = "model.json"
# The fastest level of deflate, which we write, shrinks nothing more than 230 times.
_MOST_EXPANSION, _SMALL_BYTES = 300, 2**26
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, MemoryError)
_DAMAGE_INSIDE = (LookupError, TypeError, ValueError, AttributeError)
# The stored tag and fields of each type. They are spelled out so that no renaming can alter them.
# A subclass comes before its parent.
_TYPES: dict[str, tuple[type, tuple[str, ...]]] = {
    "warped": (WarpedSvs, ("linear", "rows", "mass", "widths", "block_columns", "warps")),
    "svs": (SvsDensity, ("linear", "rows", "mass", "widths", "block_columns")),
    "linear": (LinearMap, ("offset", "scale", "mixing")),
    "table": (TableDensity, ("variables", "blocks", "rules", "fixed", "hidden", "presences")),
    "presence": (Presence, ("column", "group", "levels")),
    "block": (
        Block,
        ("measured", "tabled", "sizes", "offset", "scale", "layers", "rows", "states", "mass"),
    ),
    "layer": (
        Layer,
        ("weights", "means", "roots", "tables", "labels", "fills", "widths", "warps", "is_guard"),
    ),
    "warp": (Warp, ("knots", "slopes")),
    "variable": (
        Variable,
        (
            "kind",
            "levels",
            "is_measured",
            "transform",
            "limits",
            "bounds",
            "step",
            "heaps",
            "is_coarse",
            "stray",
        ),
    ),
    "heaps": (Heaps, ("edges", "smooth")),
    "shift": (BoundaryMap, ("knots", "shifts", "ends", "insets", "scale", "stray")),
    "margin": (NormalScores, ("edges", "levels", "scores", "shifts")),
    "sum": (Linear, ("target", "sources", "slopes", "intercept", "slack")),
    "order": (Order, ("target", "sources", "slope", "intercept", "slack")),
    "lookup": (Lookup, ("target", "sources", "keys", "values", "is_stepped")),
    "curve": (Curve, ("target", "sources", "power", "shift", "keys", "values", "reach", "slack")),
    "coding": (Coding, ("dtype", "labels", "is_ordered", "clock")),
    "clock": (Clock, ("sort", "unit", "origin", "step", "zone", "is_local", "is_month_end")),
    "interval": (pd.Interval, ("left", "right", "closed")),
}
# Labels and bounds that are stored as their text. A datetime is a date too, so it comes first.
_TEXTS: dict[str, tuple[type, Callable[[str], Any]]] = {
    "time": (datetime.datetime, pd.Timestamp),
    "date": (datetime.date, datetime.date.fromisoformat),
    "hour": (datetime.time, datetime.time.fromisoformat),
    "duration": (datetime.timedelta, pd.Timedelta),
    "period": (pd.Period, pd.Period),
    "decimal": (Decimal, Decimal),
}
Model = TypeVar("Model")


class _NewerFormatError(Exception):
    pass


def _encode(value: Any, arrays: dict[int, tuple[int, np.ndarray]]) -> Any:
    """Turn `value` into JSON, moving its arrays to `arrays`. A shared array is stored once."""
    if isinstance(value, np.datetime64 | np.timedelta64):
        value = pd.Series([value]).iloc[0]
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
    if isinstance(value, pd.Index):
        return {"index": [_encode(_index_bytes(value), arrays)]}
    for tag, (kind, _) in _TEXTS.items():
        if isinstance(value, kind):
            return {tag: str(value)}
    for tag, (kind, fields) in _TYPES.items():
        if isinstance(value, kind):
            return {tag: [_encode(getattr(value, field), arrays) for field in fields]}
    return [_encode(item, arrays) for item in value]


def _index_bytes(index: pd.Index) -> np.ndarray:
    """In Arrow's stream format, which keeps its type. If Arrow cannot restore it, it is text."""
    sink = io.BytesIO()
    try:
        table = pa.Table.from_pandas(pd.DataFrame(index=index), preserve_index=True)
        with pa.ipc.new_stream(sink, table.schema) as writer:
            writer.write_table(table)
        _index_from(content := np.frombuffer(sink.getvalue(), np.uint8))
    except (pa.ArrowException, *_DAMAGE_INSIDE):
        return _index_bytes(
            pd.Index([str(name).encode(errors="replace").decode() for name in index])
        )
    return content


def _index_from(content: np.ndarray) -> pd.Index:
    table = pa.ipc.open_stream(content.tobytes()).read_all()
    table.validate(full=True)
    return table.to_pandas().index


def _decode(value: Any, array: Callable[[int], np.ndarray], readers: Mapping[str, Any]) -> Any:
    if isinstance(value, list):
        return [_decode(item, array, readers) for item in value]
    if not isinstance(value, dict):
        return value
    ((tag, content),) = value.items()
    if tag == "array":
        return array(content)
    if tag in _TEXTS:
        return _TEXTS[tag][1](content)
    if tag in ("dict", "frame"):
        items = {key: _decode(item, array, readers) for key, item in content.items()}
        return items if tag == "dict" else pd.DataFrame(items)
    parts = _decode(content, array, readers)
    if tag in ("tuple", "pairs"):
        return tuple(parts) if tag == "tuple" else dict(parts)
    return _index_from(*parts) if tag == "index" else readers[tag](*parts)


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
    check_writable(path)
    check_replaceable(Path(path), MODEL)
    with replacing(path, is_private=True) as scratch:
        _write(scratch, content, zipfile.ZIP_DEFLATED)


def to_bytes(content: dict[str, Any]) -> bytes:
    """For a pickle. Many only pass between processes, so the arrays are not compressed."""
    buffer = io.BytesIO()
    _write(buffer, content, zipfile.ZIP_STORED)
    return buffer.getvalue()


def _array_in(archive: zipfile.ZipFile, number: int) -> np.ndarray:
    # Reading the whole member makes zipfile check its CRC.
    content = io.BytesIO(archive.read(f"{number}.npy"))
    np.lib.format.read_magic(content)
    shape, _, dtype = np.lib.format.read_array_header_1_0(content)
    held = content.getbuffer().nbytes - content.tell()
    require(
        math.prod(shape) * dtype.itemsize == held,
        f"an array claims the shape {shape}, but holds {held:,} bytes",
    )
    content.seek(0)
    return np.load(content, allow_pickle=False)


def _content_of(archive: zipfile.ZipFile, size: int) -> dict[str, Any]:
    """In today's format, from an archive of `size` bytes."""
    expanded = sum(member.file_size for member in archive.infolist())
    is_modest = expanded < max(_SMALL_BYTES, _MOST_EXPANSION * size)
    require(is_modest, f"its {size:,} bytes would expand to {expanded:,}")
    header = json.loads(archive.read(_HEADER))
    version = header["version"]
    require(header["format"] == FORMAT and version >= 1, "its header is of another format")
    if version > VERSION:
        raise _NewerFormatError(version)
    readers = {tag: kind for tag, (kind, _) in _TYPES.items()} | (
        legacy.READERS if version < 3 else {}
    )
    content = _decode(header["content"], cache(partial(_array_in, archive)), readers)
    content = legacy.upgraded(content | {"version": version})
    check_density(content["density"])
    return content


def _read(file: IO[bytes], name: StrPath, build: Callable[[dict[str, Any]], Model]) -> Model:
    try:
        # Damaged numbers get one error, and no warnings from the arithmetic that finds them.
        with zipfile.ZipFile(file) as archive, np.errstate(all="ignore"):
            return build(_content_of(archive, file.seek(0, io.SEEK_END)))
    except _NewerFormatError as error:
        raise ValueError(
            f"{name} has model format version {error}, which is newer than this svskde "
            f"reads (up to {VERSION}). Upgrade svskde."
        ) from None
    except (*_DAMAGE, *_DAMAGE_INSIDE) as error:
        raise ValueError(f"{name} is damaged, or is not an svskde model ({error}).") from error


def read_model(path: StrPath, build: Callable[[dict[str, Any]], Model]) -> Model:
    """Pass the content to `build`. A failure in either means a damaged file."""
    with Path(path).open("rb") as file:
        return _read(file, path, build)


def from_bytes(content: bytes, build: Callable[[dict[str, Any]], Model]) -> Model:
    return _read(io.BytesIO(content), "The pickle", build)
