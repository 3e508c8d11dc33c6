"""`SVSKDE()` on tables with the faults of real ones."""

import re
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from scipy.stats import kstest, lognorm, multivariate_normal, t

from benchmarks import svs_cases as cases
from benchmarks.svs_cases import pair, series
from svskde import SVSKDE, load
from svskde.numerics.weights import sample_of_rows
from svskde.svs.significance import significance

pytestmark = pytest.mark.filterwarnings("error")


def fit(rows, **given):
    return SVSKDE(random_state=0).fit(rows, **given)


def block(model):
    return tuple(np.flatnonzero(model.tau_))


def words(model):
    return " ".join(model.summary().split())


@pytest.mark.filterwarnings("ignore:LSCV chose")
@pytest.mark.parametrize(
    "named",
    [
        {"budget": 3},
        {"bandwidth": 0.3},
        {"search": "genetic"},
        {"bandwidth_grid": "scott"},
        {"n_runs": 1},
        {"population_size": 50},
        {"generations": 100},
        {"crossover_rate": 0.5},
        {"mutation_rate": 0.05},
        {"elite_fraction": 0.1},
        {"mutation": "uniform"},
    ],
    ids=str,
)
def test_a_setting_of_the_papers_search_asks_for_it_even_at_its_default(curved, named):
    assert len(SVSKDE(**named).fit(curved[:60]).history_) == 100


@pytest.mark.parametrize(
    "named", [{}, {"scaling": "zca"}, {"jitter": False}, {"budget": "auto", "n_runs": 3}], ids=str
)
def test_any_other_call_gets_the_automatic_budget(curved, named):
    assert len(SVSKDE(**named).fit(curved).history_) == 1


@pytest.mark.parametrize(("flags", "steps"), [("", 1), ("--grid wide", 100), ("--runs 1", 100)])
def test_so_does_the_command(svskde, flags, steps):
    svskde(f"fit data.csv -o m --method svs {flags}")
    assert len(load("m").history_) == steps


@pytest.mark.parametrize("kind", cases.PAIRS)
def test_the_pair_is_found(rng, kind):
    assert sum(block(fit(cases.PAIRS[kind](rng, 10))) == (0, 1) for _ in range(10)) >= 9


@pytest.mark.parametrize("kind", cases.INDEPENDENT)
def test_independent_columns_get_no_block(rng, kind):
    tables = (cases.INDEPENDENT[kind](rng) for _ in range(20))
    assert sum(bool(block(fit(rows, **given))) for rows, given in tables) <= 2


SERIES = {
    "noisy": lambda rng: series(rng, 5, memory=0.95) + rng.normal(0, 1.5, (500, 5)),
    "coarse": lambda rng: np.round(series(rng, 4) / 2.5),
    "short": lambda rng: series(rng, 5, 100),
    "swinging": lambda rng: lfilter([1], [1, -1.6, 0.9], rng.normal(size=(500, 4)), axis=0),
}


@pytest.mark.parametrize("kind", SERIES)
def test_nor_do_other_kinds_of_series(rng, kind):
    models = [fit(SERIES[kind](rng)) for _ in range(20)]
    assert sum(bool(block(model)) for model in models) <= 3 and "time series" in words(models[0])


def test_a_real_link_between_series_is_kept(rng):
    rows = series(rng, 4)
    rows[:, 1] = 0.8 * rows[:, 0] + 0.6 * rows[:, 1]
    assert block(fit(np.column_stack([rows, np.arange(500)]))) == (0, 1)


@pytest.mark.parametrize("noise", [0.02, 0.1, 0.3])
def test_a_table_that_is_sorted_along_a_curve_keeps_its_link(rng, noise):
    x = np.sort(rng.normal(size=300))
    model = fit(np.c_[x, np.sin(4 * x) + rng.normal(0, noise, 300), rng.normal(size=300)])
    assert block(model) == (0, 1) and "time series" not in words(model)


def test_clusters_in_order_keep_their_link_and_get_a_remark(rng):
    clusters = np.arange(10).repeat(30)
    rows = rng.normal(size=(10, 1))[clusters] + rng.normal(0, 0.4, (300, 2))
    assert block(model := fit(rows)) == (0, 1) and "one subject or cluster" in words(model)
    assert "groups" not in words(fit(rng.permutation(rows)))
    assert "in 10 groups" in words(fit(rows, groups=clusters))


def test_a_link_within_groups_is_found_by_the_command_too(rng, svskde):
    groups = np.arange(300) % 30
    rows = pair(rng, 3) + rng.normal(0, 0.3, (30, 3))[groups]
    pd.DataFrame(rows, columns=list("abc")).assign(who=groups).to_csv("g.csv", index=False)
    said = svskde("fit g.csv -o m --method svs --groups who").err
    assert "Joint block: a, b." in said and "in 30 groups" in said and "3 variables" in said


@pytest.mark.parametrize("truth", [lognorm(1.5), t(2), t(1)], ids=["lognormal", "t2", "Cauchy"])
def test_skew_and_heavy_tails_cost_new_rows_little(rng, truth):
    rows, new = truth.rvs((300, 4), rng), truth.rvs((3000, 4), rng)
    model = fit(rows)
    assert model.score(new) > truth.logpdf(new).sum() - 0.5 * len(new)
    drawn = model.sample(5000, 0)
    assert kstest(drawn[:, 0], truth.cdf).statistic < 0.1 and "Warped" in words(model)
    assert np.mean(drawn < truth.support()[0]) < 0.002


def test_a_warped_model_is_the_papers_on_the_warped_values(rng):
    rows = pair(rng, 3)
    rows[:, :2] = np.exp(1.5 * rows[:, :2])
    model, points = fit(rows), rows[:20] * 1.1
    widths = {"bandwidth": model.bandwidth_, "marginal_bandwidth": model.marginal_bandwidths_}
    plain = SVSKDE(tau=model.tau_, scaling=None, **widths).fit(model.whiten(rows))
    slopes = (model.whiten(points * (1 + 1e-7)) - model.whiten(points)) / (1e-7 * points)
    wanted = plain.score_samples(model.whiten(points)) + np.log(slopes).sum(axis=1)
    np.testing.assert_allclose(model.score_samples(points), wanted, atol=1e-5)
    np.testing.assert_allclose(model.marginal([0, 1, 2]).score_samples(points), wanted, atol=1e-5)


def test_only_what_pays_is_warped_and_never_under_a_named_scaling(rng):
    rows = np.column_stack([pair(rng, 2), rng.lognormal(size=300), rng.random(300)])
    assert "heavy tails: x2." in words(fit(rows))
    for named in ({"scaling": "standardize"}, {"tau": [1, 1, 0, 0]}):
        white = SVSKDE(**named).fit(rows).whiten(rows)
        np.testing.assert_allclose(white, (rows - rows.mean(axis=0)) / rows.std(axis=0, ddof=1))


@pytest.mark.parametrize(("wild", "count"), [(15, 300), (-999, 300), (1e12, 300), (1e37, 9000)])
def test_a_wild_cell_changes_next_to_nothing(rng, wild, count):
    rows, new = pair(rng, 4, count), pair(rng, 4, 2000)
    clean = fit(rows).score(new)
    rows[0, 0] = wild
    model = fit(rows)
    assert model.score(new) > clean - 0.1 * len(new)
    assert model.quantile(0, 0.5, given={1: 1.0}) == pytest.approx(0.7, abs=0.25)


@pytest.mark.parametrize("budget", ["auto", 2])
def test_rounding_and_copies_cost_either_search_little(rng, budget):
    rows, new = pair(rng, 4), pair(rng, 4, 2000)
    tables = rows, np.round(2 * rows) / 2, np.tile(rows, (3, 1))
    clean, rounded, copied = (SVSKDE(budget, random_state=0).fit(own) for own in tables)
    assert rounded.score(new) > clean.score(new) - 0.15 * len(new)
    assert copied.score(new) == pytest.approx(clean.score(new))
    assert "on 900 rows" in words(copied) and "took out 600 rows" in words(copied)


@pytest.mark.parametrize("draw", [cases.survey, cases.importance])
def test_the_test_keeps_its_size_under_weights_that_follow_the_values(rng, draw):
    def rejects():
        rows, given = draw(rng, 3)
        mass = given["sample_weight"] / given["sample_weight"].sum()
        chance = significance(rows, mass, None, (), 9, rng)
        return chance.p_value(chance.strongest.log_p) <= 0.1

    # Of 100 tests at exactly 10%, more than 19 reject once in 500 tries.
    assert sum(rejects() for _ in range(100)) <= 19


def test_a_sample_of_rows_has_the_heavy_ones_and_stands_for_all(rng):
    mass = np.append(np.full(10, 0.05), np.linspace(0, 1, 990) / 990)
    samples = [sample_of_rows(mass, 100, rng) for _ in range(300)]
    assert all((chosen[:10] == np.arange(10)).all() for chosen, _ in samples)
    means = [chosen @ weights for chosen, weights in samples]
    assert np.mean(means) == pytest.approx(np.arange(1000) @ mass, rel=0.02)


def test_a_link_among_a_few_heavy_rows_is_found(rng):
    weights = np.where(np.arange(20_000) % 100, 1e-7, 1)
    model = SVSKDE(max_search_rows=500, random_state=0)
    assert block(model.fit(pair(rng, 3, 20_000), sample_weight=weights)) == (0, 1)


@pytest.mark.filterwarnings("ignore:Extreme cells")
@pytest.mark.parametrize("named", [{}, {"budget": 2}, {"tau": [0, 1, 1, 0], "bandwidth": 0.1}])
@pytest.mark.parametrize("wild", [0.0, 40.0])
def test_the_summarys_gain_is_what_new_rows_gain(rng, named, wild):
    rows, new = pair(rng, 4), pair(rng, 4, 3000)
    rows[150, 0] = wild
    model = SVSKDE(**named, random_state=0).fit(rows)
    gain, error = map(float, re.search(r"gains (\S+) .*?S.E. (\S+)\)", words(model)).groups())
    truth = (model.score(new) - SVSKDE(tau=[0] * 4).fit(rows).score(new)) / len(new)
    assert abs(gain - truth) < 3 * error < 1.5 and "%" not in words(model)
    assert ("does harm" in words(model)) == ("tau" in named)


def test_links_lists_what_passed_and_the_summary_what_the_block_leaves_out(rng, tmp_path):
    x, y, z = rng.normal(size=(3, 300))
    rows = np.column_stack([pair(rng, 2, rho=0.9), x, y, abs(z) * np.sign(x * y), x[::-1]])
    table = pd.DataFrame(rows, columns=list("abcdef"))
    model = SVSKDE(tau=[1, 1, 0, 0, 0, 0]).fit(table)
    assert model.links_["columns"].tolist() == [("a", "b"), ("c", "d", "e")]
    assert model.links_["in_block"].tolist() == [True, False]
    assert (model.links_["p_value"] < 1e-6).all()
    assert re.search(r"outside the block: c, d, e .* for independent. BlockKDE", words(model))
    (model := fit(table[list("abf")])).save(tmp_path / "m")
    pd.testing.assert_frame_equal(load(tmp_path / "m").links_, model.links_)
    assert "BlockKDE" not in words(model) and not hasattr(SVSKDE(), "links_")
    assert fit(table[list("acf")]).links_.shape == (0, 3)


def test_links_has_every_pair_of_a_table_in_which_all_are_dependent(rng):
    rows = rng.normal(size=(150, 1)) + 0.2 * rng.normal(size=(150, 60))
    links = SVSKDE(tau=[0] * 60).fit(rows).links_
    assert sum(len(own) == 2 for own in links["columns"]) == 60 * 59 // 2


@pytest.mark.parametrize(("size", "level"), [(2, 0.95), (4, 0.8), (40, 0.95)])
def test_the_interval_covers_the_smoothed_density(rng, size, level):
    model = SVSKDE(None, [1, 1] + [0] * (size - 2), 0.35, [0.35] * size, None)
    covariance = (1 + 0.35**2) * np.eye(size)
    covariance[0, 1] = covariance[1, 0] = 0.7

    def coverage():
        points = pair(rng, size, 40)
        low, high = model.fit(pair(rng, size, 200)).density_interval(points, level).T
        truth = multivariate_normal(cov=covariance).pdf(points)
        return np.mean((low <= truth) & (truth <= high))

    assert np.mean([coverage() for _ in range(40)]) == pytest.approx(level + 0.01, abs=0.035)


def test_the_interval_is_in_the_datas_units_and_wider_for_a_series(rng):
    rows = np.exp(series(rng, 2))
    points = np.vstack([rows[:50], [[1e200, 1]]])
    widths = []
    for model in (fit(rows), fit(rng.permutation(rows))):
        low, high = model.density_interval(points).T
        density = np.exp(model.score_samples(points))
        assert ((low <= density) & (density <= high)).all() and high[-1] == 0
        widths.append(np.median(high[:-1] / low[:-1]))
    assert widths[0] > 2 * widths[1]
    with pytest.raises(ValueError, match="level must lie between"):
        model.density_interval(points, 95)


def test_memory_grows_only_as_the_columns_do(rng):
    rows = rng.normal(size=(30, 3000))
    fit(rows[:, :3])
    tracemalloc.start()
    fit(rows).summary()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    # One number for each pair would take 36 MB, and the test has 16 such.
    assert peak < 100e6
    with pytest.raises(ValueError, match="at most 10,000 columns, but there are 10,001"):
        fit(rng.normal(size=(3, 10_001)))


@pytest.mark.slow
def test_the_command_counts_the_columns_that_it_uses_and_reports_on_the_block(rng, svskde):
    rows = pair(rng, 1001, 80, 0.95)[:, ::-1]
    pd.DataFrame(rows).add_prefix("v").round(3).to_csv("wide.csv", index=False)
    assert "3 variables" in svskde("fit wide.csv -o m --columns v1,v2,v3").err
    assert "at most 500 columns, but 1,001" in svskde("fit wide.csv -o m", 1).err
    assert "Drawing the report" in svskde("fit wide.csv -o m --method svs --report r.html").err
    opening = Path("r.html").read_text("utf-8").partition("<img")[0]
    assert "Joint block: v999, v1000." in opening and "<td>v999, v1000</td>" in opening
