"""A column that is a function of another follows from it, and changes no other answer."""

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import trapezoid
from scipy.special import expit

from svskde import BlockKDE, load
from svskde.blockkde.columns.curve_search import find_curves
from svskde.blockkde.columns.kinds import Declaration, sketch

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SOURCES = {
    "measured": lambda z: np.exp(2 + 0.6 * z),
    "cents": lambda z: np.exp(2 + 0.6 * z).round(2),
    "whole": lambda z: np.ceil(np.exp(2.5 + 0.5 * z)),
}
FUNCTIONS = {
    "log": np.log,
    "log10 of one more": lambda x: np.log10(1 + x),
    "rounded log": lambda x: np.log(x).round(2),
    "log in 32 bits": lambda x: np.log(x).astype(np.float32).astype(float),
    "square": np.square,
    "centred square": lambda x: (x - 9) ** 2 / 100,
    "root": np.sqrt,
    "reciprocal": lambda x: 100 / x,
    "unit": lambda x: 32 + 1.8 * x,
    "logistic": lambda x: expit(x / 20),
}


def fit(table):
    return BlockKDE(random_state=0).fit(table)


def curves_in(*columns):
    variables = [sketch(own[~np.isnan(own)], Declaration()) for own in columns]
    return find_curves(np.column_stack(columns), variables, list(range(len(columns))), False)


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("function", FUNCTIONS)
def test_a_function_is_found_and_holds_at_new_values(rng, source, function):
    x, new = (SOURCES[source](rng.normal(size=count)) for count in (600, 300))
    y = np.where(rng.random(600) < 0.2, np.nan, FUNCTIONS[function](x))
    (curve,) = curves_in(rng.normal(size=600), x, y)
    rows = np.column_stack([new, new, FUNCTIONS[function](new)])
    errors = np.abs(curve.predict(rows) - rows[:, curve.target]) / rows[:, curve.target].std()
    assert {curve.target, *curve.sources} == {1, 2}
    assert np.quantile(errors, 0.9) < (0.02 if function in ("rounded log", "logistic") else 1e-6)


def test_close_links_and_caps_are_no_functions(rng):
    x = rng.gamma(4, 1, 500)
    assert not curves_in(x, np.log(x) + 0.002 * rng.normal(size=500))
    assert not curves_in(*np.cumsum(rng.exponential(size=(2, 500)), axis=1))
    assert not curves_in(x, x.clip(max=np.quantile(x, 0.99)))


def test_the_source_is_the_column_that_the_others_were_made_from(rng):
    years = rng.integers(1, 45, 400) * 1.0
    found = curves_in(np.sqrt(years), years**2, np.log(years), years)
    assert sorted((own.target, *own.sources) for own in found) == [(0, 3), (1, 3), (2, 3)]
    fahrenheit = rng.normal(60, 15, 400).round(1)
    assert curves_in(((fahrenheit - 32) / 1.8).round(1), fahrenheit)[0].sources == (1,)
    minutes = rng.normal(200, 50, 3000).round(1)
    assert curves_in((0.085 * minutes).round(2), minutes)[0].sources == (1,)


@pytest.fixture(scope="module")
def earnings():
    z = np.random.default_rng(3).multivariate_normal(np.zeros(3), 0.5 + 0.5 * np.eye(3), 500)
    table = pd.DataFrame(
        {"years": SOURCES["whole"](z[:, 0]), "wage": np.exp(z[:, 1]), "z": z[:, 2]}
    )
    return fit(table.assign(squared=table.years**2, log=np.log(table.wage), z2=table.z**2))


def test_draws_obey_the_curves_and_a_file_keeps_them(earnings, tmp_path):
    earnings.save(tmp_path / "model")
    drawn = load(tmp_path / "model").sample(20_000, 0)
    np.testing.assert_array_equal(drawn.squared, drawn.years**2)
    np.testing.assert_allclose(drawn[["log", "z2"]], np.c_[np.log(drawn.wage), drawn.z**2], 1e-12)
    assert earnings.blocks_ == (tuple(range(6)),)
    assert "'log' is derived from 'wage', by a logarithm." in earnings.summary()


def test_a_derived_value_tells_what_its_source_would(earnings):
    for derived, source in [({"log": 0.0}, {"wage": 1.0}), ({"squared": 400}, {"years": 20})]:
        medians = [earnings.quantile("z", 0.5, given) for given in (derived, source)]
        assert medians[0] == pytest.approx(medians[1], abs=1e-6)
    drawn = earnings.conditional({"z2": 2.25, "wage": 2.0}).sample(20_000, 0)["z"]
    low, high = np.exp(earnings.marginal(["z", "wage"]).score_samples([[-1.5, 2], [1.5, 2]]))
    assert set(drawn.round(9)) == {-1.5, 1.5}
    assert (drawn > 0).mean() == pytest.approx(high / (low + high), abs=0.01)


def test_a_derived_column_has_the_density_that_its_source_implies(earnings):
    for name, grid in ("log", np.linspace(-1, 1.5, 400)), ("z2", np.linspace(0.2, 3, 400)):
        area = trapezoid(np.exp(earnings.marginal(name).score_samples(grid)), grid)
        assert area == pytest.approx(earnings.probability({name: (grid[0], grid[-1])}), abs=0.005)
    chances = np.exp(earnings.marginal("squared").score_samples([144, 145]))
    assert chances[0] == pytest.approx(earnings.probability({"years": 12}), rel=0.02)
    assert chances[1] < chances[0] / 100


@pytest.mark.parametrize("source", ["cents", "whole"])
def test_the_logarithm_of_a_rounded_column_has_a_density_between_its_values(rng, source):
    x = SOURCES[source](rng.normal(size=500))
    margin, grid = (
        fit(pd.DataFrame({"x": x, "log": np.log(x)})).marginal("log"),
        np.linspace(0, 5, 900),
    )
    assert trapezoid(np.exp(margin.score_samples(grid)), grid) == pytest.approx(1, abs=0.02)


def test_a_gap_in_the_source_is_filled_from_the_derived_column(rng):
    x = rng.gamma(3, 1, 400)
    table = pd.DataFrame({"x": np.where(x > 4, np.nan, x), "log": np.log(x)})
    model = fit(table)
    np.testing.assert_allclose(model.impute(table)["x"], x)
    assert model.probability({"x": (4, None)}) == pytest.approx(np.mean(x > 4), abs=0.04)


def test_no_draw_is_zero_where_the_data_have_a_logarithm_in_every_row(rng):
    count = 1.0 + rng.poisson(7, 80) * rng.random(80) // 0.5
    drawn = fit(pd.DataFrame({"count": count, "log": np.log(count)})).sample(20_000, 0)
    np.testing.assert_allclose(drawn["log"], np.log(drawn["count"]))


@pytest.mark.parametrize("seed", range(6))
def test_derived_columns_leave_the_other_answers_as_they_were(seed):
    """Two seeds of the plain table's model show how much noise there is."""
    rng = np.random.default_rng(seed)
    z = 0.7 * (rng.normal(size=(1400, 1)) + rng.normal(size=(1400, 5)))
    table = pd.DataFrame(
        {name: SOURCES[name](own) for name, own in zip(SOURCES, z.T, strict=False)}
    )
    table = table.assign(flag=z[:, 3] > 0, spiked=np.maximum(z[:, 4], 0).round(2))
    picks = zip(rng.choice(list(FUNCTIONS), 3, False), rng.choice(list(SOURCES), 3), strict=True)
    wider = table.assign(**{name: FUNCTIONS[name](table[source]) for name, source in picks})

    def answers(model):
        chances = [model.conditional({"cents": own}).probability({"flag": True}) for own in (4, 12)]
        links = model.sample(20_000, 0)[table.columns].corr("spearman").to_numpy().ravel()
        score = model.marginal(list(table.columns)).score_samples(table[400:]).mean()
        return np.array([*chances, *links, score])

    plain, again = (answers(BlockKDE(random_state=k).fit(table[:400])) for k in (0, 1))
    noise = np.abs(plain - again).max()
    assert np.abs(answers(fit(wider[:400])) - plain).max() < 2 * noise + 0.02


@pytest.mark.parametrize("step", [1, 0.1])
def test_bands_of_a_number_before_its_rounding_hold_but_at_their_edges(rng, step):
    exact = rng.normal(50, 12, 1200) * step
    table = pd.DataFrame(
        {"x": np.round(exact / step) * step, "band": np.digitize(exact / step, [40, 60])}
    )
    drawn = fit(table).sample(10_000, 0)
    units = np.round(drawn["x"] / step)
    is_edge = units.isin([40, 60])
    assert (drawn["band"] == np.digitize(units, [40, 60]))[~is_edge].all()
    assert drawn["band"][units == 40].isin([0, 1]).all()
