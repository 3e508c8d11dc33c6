"""What a frame holds keeps its identity: names, index, labels, order and digits."""

import pickle
import unicodedata

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from svskde import SVSKDE, BlockKDE, plots


def fit(table, **settings):
    return BlockKDE(random_state=0, **settings).fit(table)


def test_an_ordered_category_has_ranges_and_quantiles(rng):
    sizes, x = ["S", "M", "L", "XL"], rng.normal(size=500)
    size = pd.Categorical.from_codes(np.digitize(x + rng.normal(size=500), [-1, 0, 1]), sizes, True)
    model = fit(pd.DataFrame({"size": size, "x": x}))
    chances = [model.probability({"size": own}) for own in sizes]
    assert model.probability({"size": ("S", "L")}) == pytest.approx(sum(chances[:3]))
    assert model.probability({"size": ("L", None)}) == pytest.approx(sum(chances[2:]))
    assert model.probability({"size": ["S", "L"]}) == pytest.approx(chances[0] + chances[2])
    assert model.quantile("size", 0.35) == "M"
    assert model.quantile("size", 0.5, pd.DataFrame({"x": [-2, 2]})).tolist() == ["S", "XL"]
    with pytest.raises(ValueError, match=r"no label 'XXL'.* It has 'S'"):
        model.probability({"size": ("S", "XXL")})


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_narrow_floats_keep_their_values(rng):
    capped = rng.normal(9, 1, 400).round(1).clip(max=9.9)
    table = pd.DataFrame({"rate": rng.choice([0.7, 1.1, 2.3], 400), "x": capped}, dtype="float32")
    model = fit(table)
    drawn = model.sample(500, 0)
    assert (drawn.dtypes == "float32").all() and set(drawn["rate"]) == set(table["rate"])
    assert model.probability({"rate": (0.7, 2.3)}) == pytest.approx(1)
    assert model.probability({"x": 9.9}) == pytest.approx(np.mean(capped == 9.9), abs=0.02)
    assert drawn["x"].max() == table["x"].max()


@pytest.mark.parametrize("kinds", ["auto", {"card": "category"}])
@pytest.mark.parametrize("library", [pl.DataFrame, lambda own: pd.DataFrame(own, dtype="Int64")])
def test_long_codes_keep_every_digit(kinds, library):
    codes = [-(2**60) - 1, 2**60 + 1, 2**60 + 2]
    model = fit(library({"card": [*codes * 20, *[codes[1]] * 20, None]}), kinds=kinds)
    model = pickle.loads(pickle.dumps(model))
    assert set(model.sample(200, 0)["card"]) == set(codes)
    assert model.probability({"card": codes[1]}) == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize("dtype", [object, "category"])
def test_unicode_forms_are_one_label(dtype):
    whole, apart = (unicodedata.normalize(form, "Malmö") for form in ("NFC", "NFD"))
    model = fit(
        pd.DataFrame({"town": pd.Series([whole, apart, "Lund", "Ｍalmö"] * 30, dtype=dtype)})
    )
    assert model.sample(200, 0)["town"].nunique() == 2
    assert model.probability({"town": whole}) == model.probability({"town": apart}) > 0.6


def test_labels_that_differ_in_case_or_padding_get_a_warning():
    with pytest.warns(UserWarning, match="only in case or padding: 'no', 'No', 'no '"):
        fit(pd.DataFrame({"answer": ["no", "No", "yes", "no "] * 10}))


def test_numbers_as_names_are_matched_by_name_and_positions_still_work(rng):
    table = pd.DataFrame(rng.normal([0, 40, 900], 1, (80, 3)), columns=[1990, 2000, 1])
    model = pickle.loads(pickle.dumps(fit(table, bounds={2000: (0, None)})))
    expected = model.score_samples(table)
    for same in (
        table.iloc[:, ::-1].assign(note="a"),
        table.to_numpy(),
        pd.DataFrame(table.to_numpy()),
    ):
        np.testing.assert_array_equal(model.score_samples(same), expected)
    assert model.quantile(2000, 0.5, table[[1]][:1]) == pytest.approx(40, abs=1)
    assert model.marginal(2000).score(table) == model.marginal([0, 2000]).marginal(2000).score(
        table
    )
    assert model.impute(table[[1, 1990, 2000]].mask(table > 500))[1].min() > 890
    assert model.quantile(1, 0.5) == pytest.approx(900, abs=1)
    assert model.probability({1: (899, None)}, {2000: 40}) > 0.7 and 1 in model.kinds_
    assert set(model.outliers()["column"]) == {1990, 2000, 1}
    assert plots.plot_joint(model).get_ylabel() == "2000"
    assert isinstance(model.sample(2), np.ndarray) and "1990" in model.summary()


def test_an_index_that_cannot_be_stored_as_it_is_becomes_text(rng):
    x = rng.normal(size=30)
    for index in (pd.cut(x, 3), [1, "a", None] * 10):
        model = pickle.loads(pickle.dumps(fit(pd.DataFrame({"x": x}, index))))
        assert list(model.outliers().index) == list(map(str, index))


def test_the_marginals_of_unnamed_columns_still_go_by_position(rng):
    rows = rng.normal([0, 40], 1, (80, 2))
    turned = fit(pd.DataFrame(rows)).marginal([1, 0])
    assert turned.score(pd.DataFrame(rows[:, ::-1])) == turned.score(rows[:, ::-1])


@pytest.mark.parametrize(
    "index",
    [
        pd.Index([f"p{k}" for k in range(30)], name="who"),
        pd.date_range("2021-03-20", periods=30, tz="Europe/Oslo"),
        pd.MultiIndex.from_product([["a", "b"], range(15)], names=["site", None]),
        pd.RangeIndex(5, 95, 3),
    ],
)
def test_the_fitted_rows_keep_their_index(rng, index):
    table, weights = pd.DataFrame({"x": rng.normal(size=30)}, index), np.arange(30) != 4
    model = pickle.loads(pickle.dumps(BlockKDE().fit(table, sample_weight=weights)))
    pd.testing.assert_index_equal(model.outliers().index, index[weights], exact=False)


def test_an_ordered_arrow_dictionary_keeps_its_order_inside_pandas(rng):
    codes = pa.array(rng.integers(0, 3, 120), pa.int8())
    sizes = pa.DictionaryArray.from_arrays(codes, ["S", "M", "L"], ordered=True)
    table = pa.table({"size": sizes}).to_pandas(types_mapper=pd.ArrowDtype)
    model = BlockKDE(random_state=0).fit(table.assign(mass=rng.normal(size=120)))
    assert model.probability({"size": ("S", "L")}) == pytest.approx(1)
    with pytest.raises(ValueError, match="takes one value for 'size'"):
        model.conditional({"size": ["S", "M"]})


@pytest.mark.parametrize("dtype", [float, int])
def test_masked_cells_are_gaps(rng, dtype):
    rows = (50 + 9 * rng.normal(size=(200, 2)).cumsum(axis=1)).astype(dtype)
    is_gap = rng.random(rows.shape) < 0.15
    masked, gappy = (
        np.ma.masked_equal(np.where(is_gap, -999, rows), -999),
        np.where(is_gap, np.nan, rows),
    )
    model, twin = (BlockKDE(random_state=0).fit(own) for own in (masked, gappy))
    np.testing.assert_array_equal(model.score_samples(masked), twin.score_samples(gappy))
    np.testing.assert_array_equal(model.impute(masked), twin.impute(gappy))
    np.testing.assert_array_equal(model.quantile(0, 0.5, masked), twin.quantile(0, 0.5, gappy))
    with pytest.raises(ValueError, match="missing"):
        SVSKDE().fit(masked)
    with pytest.raises(ValueError, match="sample_weight must be finite"):
        BlockKDE().fit(rows, sample_weight=abs(masked[:, 0]))
