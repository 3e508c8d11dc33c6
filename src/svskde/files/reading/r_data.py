"""Reading R's files. Only the data in an object are converted, since R can store much else."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import rdata
from rdata.parser import RObjectType as Type

from svskde.files.reading.table import Options, Table
from svskde.files.reading.typed import choose, table_of_frame
from svskde.files.reading.unpacking import parsing

_ATTRIBUTES = {"names", "class", "levels", "dim", "dimnames", "row.names", "tzone"}
_VECTORS = {Type.LGL, Type.INT, Type.REAL, Type.CPLX, Type.STR}
_KINDS = {Type.CLO: "a function", Type.ENV: "an environment", Type.LANG: "a formula or a call"}
_KINDS |= {Type.VEC: "a list"} | dict.fromkeys(_VECTORS, "a vector or an array")


def _integer64(bits: Any, _: Any) -> Any:
    """The package bit64 keeps whole numbers in the bits of floats."""
    values = np.ascontiguousarray(np.ma.getdata(bits), np.float64).view(np.int64)
    return pd.arrays.IntegerArray(values, values == np.iinfo(np.int64).min)


def _dates(days: Any, _: Any) -> Any:
    moments = pd.to_datetime(np.ma.filled(np.ma.asarray(days, float), np.nan), unit="D")
    return pd.arrays.ArrowExtensionArray(pa.array(moments.floor("D")).cast(pa.date32()))


def _moments(seconds: Any, attributes: Any) -> Any:
    values: Any = np.ma.filled(np.ma.asarray(seconds, float), np.nan)
    moments = pd.to_datetime(values, unit="s", utc=True).round("us")
    with suppress(KeyError, ValueError):
        return moments.tz_convert(str(attributes["tzone"][0]) or "UTC").array
    return moments.array


def _matrix(value: Any) -> pd.DataFrame:
    """Its columns are x1, x2 and so on, unless they have names."""
    frame = value.to_pandas() if hasattr(value, "to_pandas") else pd.DataFrame(value)
    return frame.rename(columns=lambda name: name if isinstance(name, str) else f"x{name + 1}")


def _frame(columns: list[Any], attributes: Any) -> Any:
    """A column may be a matrix, as after scale(). Several parts are named as R prints them."""
    flat = []
    for name, column in zip(attributes.get("headings", [""] * len(columns)), columns, strict=True):
        if getattr(column, "ndim", 1) != 2:
            flat.append((name or "", column))
            continue
        parts = list(_matrix(column).items())
        flat += [(f"{name}.{k}" if len(parts) > 1 else name, part.array) for k, part in parts]
    by_place = {place: column for place, (_, column) in enumerate(flat)}
    frame = rdata.conversion.DEFAULT_CLASS_MAP["data.frame"](by_place, attributes)
    return frame.set_axis([name for name, _ in flat], axis=1)


def _factor(codes: Any, attributes: Any) -> Any:
    """A level that is itself NA is a gap."""
    levels = list(attributes["levels"])
    labels = [levels[code - 1] if code else None for code in np.ma.filled(codes, 0)]
    known = [level for level in levels if level is not None]
    return pd.Categorical(labels, known, "ordered" in attributes["class"])


_CLASSES: dict[Any, Any] = {"factor": _factor}
_CLASSES |= {"Date": _dates, "POSIXct": _moments, "integer64": _integer64, "data.frame": _frame}


def _cells_of(pairs: Any) -> Iterator[tuple[str, Any]]:
    """Each name and cell of one of R's linked lists. A cell's item is its first value."""
    while pairs is not None and pairs.info.type is Type.LIST:
        yield (pairs.tag.referenced_object or pairs.tag).value.value.decode(errors="replace"), pairs
        pairs = pairs.value[1]


def _as_headings(cell: Any) -> Any:
    """rdata keeps only the last item of each name, so a frame's names take another attribute."""
    symbol = cell.tag.referenced_object or cell.tag
    return replace(cell, tag=replace(symbol, value=replace(symbol.value, value=b"headings")))


def _data_in(thing: Any) -> Any:
    """A copy with NULL in place of what is no data, and only the attributes that shape a table."""
    nothing = replace(thing.info, type=Type.NILVALUE, object=False)
    null = replace(thing, info=nothing, value=None, attributes=None, tag=None)
    if thing.info.type not in {*_VECTORS, Type.VEC}:
        return null
    kept, cells = null, dict(_cells_of(thing.attributes))
    if "row.names" in cells and "names" in cells:
        cells["names"] = _as_headings(cells["names"])
    for name, cell in cells.items():
        if name in _ATTRIBUTES:
            kept = replace(cell, value=(_data_in(cell.value[0]), kept))
    value = list(map(_data_in, thing.value)) if thing.info.type is Type.VEC else thing.value
    return replace(thing, value=value, attributes=None if kept is null else kept)


def _objects(top: Any) -> dict[str, Any]:
    """Those of a workspace, or of a list with names, or else the file's one object."""
    if top.info.type is Type.LIST:
        return {name: cell.value[0] for name, cell in _cells_of(top)}
    attributes = {name: cell.value[0] for name, cell in _cells_of(top.attributes)}
    if top.info.type is not Type.VEC or "row.names" in attributes or "names" not in attributes:
        return {"data": top}
    names = [(own.value or b"").decode(errors="replace") for own in attributes["names"].value]
    if len(set(names)) < len(names):
        names = [f"{place}.{name}" for place, name in enumerate(names, 1)]
    return dict(zip(names, top.value, strict=True))


def read_r(content: bytes, options: Options, notices: list[str]) -> Table:
    suffix = ".rda" if content.startswith(b"RD") else ".rds"
    try:
        with parsing("R data"):
            parsed = rdata.parser.parse_data(content, extension=suffix)
    except ValueError as error:
        if "RObjectType" not in str(error) and not isinstance(error.__cause__, KeyError):
            raise
        raise ValueError(
            f"The file holds an R object that svskde cannot read past ({error.__cause__}). In R, "
            "save the table by itself with saveRDS()."
        ) from error
    tables, others = {}, {}
    for name, thing in _objects(parsed.object).items():
        others[name] = _KINDS.get(thing.info.type, f"of the type {thing.info.type.name}")
        try:
            with parsing("R data"):
                found = rdata.conversion.convert(replace(parsed, object=_data_in(thing)), _CLASSES)
                if getattr(found, "ndim", 0) == 2:
                    tables[name] = found if isinstance(found, pd.DataFrame) else _matrix(found)
                    del others[name]
        except ValueError as error:
            others[name] = f"of a form that svskde cannot read ({error.__cause__})"
    if options.sheet in others:
        tables, others = {}, {options.sheet: others[options.sheet]}
    passed = "; ".join(f"{name!r} is {kind}" for name, kind in list(others.items())[:10])
    if others and not tables:
        raise ValueError(f"There is no data frame or matrix to read: {passed}.")
    notices += [f"Passed over what is no table: {passed}."] * bool(others)
    return table_of_frame(tables[choose(list(tables), options.sheet, notices)], options, notices)
