"""`impute` changes only the gaps, and fills within each column's type, in every library."""

from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from svskde import BlockKDE

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
LIBRARIES = {
    "arrow": lambda table: table,
    "polars": pl.from_arrow,
    "pandas": lambda table: table.to_pandas(integer_object_nulls=True),
    "pandas on arrow": lambda table: table.to_pandas(types_mapper=pd.ArrowDtype),
    "nullable pandas": lambda table: table.to_pandas(integer_object_nulls=True).convert_dtypes(),
}


def columns_of(rng, count):
    whole = rng.integers(100, 128, count)
    labels = pa.array(np.array(["low", "mid", "top"])[whole % 3])
    return {
        "int8": pa.array(whole, pa.int8()),
        "uint64": pa.array(whole - 100, pa.uint64()),
        "float32": pa.array((whole + rng.normal(size=count)).round(1), pa.float32()),
        "float64": pa.array(rng.normal(size=count)),
        "decimal": pa.array([Decimal(int(own)) / 100 for own in whole], pa.decimal128(6, 2)),
        "flag": pa.array(whole > 110),
        "text": labels,
        "category": labels.dictionary_encode(),
        "day": pa.array(whole.astype(np.int32), pa.int32()).cast(pa.date32()),
        "moment": pa.array(whole * 60_000_000).cast(pa.timestamp("us", "Europe/Paris")),
    }


def cells_of(table, name):
    cells = table[name].to_pylist() if isinstance(table, pa.Table) else table[name].to_list()
    return [None if pd.isna(cell) else cell for cell in cells]


def types_of(table):
    return table.schema.types if isinstance(table, pa.Table) else list(table.dtypes)


@pytest.mark.parametrize("library", LIBRARIES)
@pytest.mark.parametrize("seed", range(4))
def test_only_the_gaps_change_and_no_type_does(library, seed):
    rng = np.random.default_rng(seed // 2)
    columns = columns_of(rng, 90)
    names = list(columns)[seed % 2 :: 2]
    columns = {name: columns[name] for name in names}
    columns["id"] = pa.array(2**62 + np.arange(90))
    columns["nested"] = (
        pa.array([[k] for k in range(90)]) if "pandas" not in library else pa.nulls(90)
    )
    places = (pa.array(np.arange(90), mask=rng.random(90) < 0.2) for _ in columns)
    arrow = pa.table({name: own.take(next(places)) for name, own in columns.items()})
    table = LIBRARIES[library](arrow)
    model = BlockKDE(random_state=0).fit(LIBRARIES[library](arrow.select(names)))
    filled = model.impute(table, seed < 2, 0)
    assert type(filled) is type(table) and types_of(filled) == types_of(table)
    for name in [*names, "id"]:
        old, new = cells_of(table, name), cells_of(filled, name)
        assert [
            cell if own is not None else None for own, cell in zip(old, new, strict=True)
        ] == old
        assert (None in new) == (name == "id")
        assert {type(cell) for cell in new} <= {type(cell) for cell in old}, name


def test_a_measurement_is_rounded_to_fit_a_column_of_integers(rng):
    model = BlockKDE(random_state=0).fit(pd.DataFrame({"x": rng.normal(130, 1, 50)}))
    for dtype, expected in (("Int8", 127), ("Int16", 130)):
        filled = model.impute(pd.DataFrame({"x": pd.array([None, 100], dtype)}))["x"]
        assert filled.dtype == dtype and filled.tolist() == [expected, 100]


def test_an_enum_and_a_lone_series_keep_their_type(rng):
    sizes = pl.Series("size", ["s", "l", None, "l"] * 20, pl.Enum(["s", "m", "l"]))
    filled = BlockKDE(random_state=0).fit(sizes).impute(sizes)
    assert filled.dtype == sizes.dtype and filled[:4].to_list() == ["s", "l", "l", "l"]
    with pytest.raises(ValueError, match="lacks some of the model's labels"):
        BlockKDE().fit(sizes).impute(pl.Series("size", ["s", None], pl.Enum(["s"])))
