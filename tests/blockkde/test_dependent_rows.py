"""Rows that are worth fewer than they are: series, groups and uneven weights."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats
from sklearn.datasets import load_iris, load_wine

from svskde import SVSKDE, BlockKDE, load
from svskde.blockkde.fitting.folds import fold, memory_of, split
from svskde.research.comparison import held_out, peers


def chain(rng, count=2000, size=5, memory=0.95):
    noise = rng.normal(size=(count + 500, size))
    return signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise, axis=0)[500:]


def memory(rows):
    return memory_of(rows, list(range(rows.shape[1])))


@pytest.mark.parametrize("seed", range(3))
def test_a_chain_is_detected_and_fitted_as_well_as_by_a_gaussian(seed):
    rng = np.random.default_rng(seed)
    rows, new = chain(rng), rng.normal(size=(5000, 5))
    with pytest.warns(UserWarning, match="serial dependence"):
        model = BlockKDE(random_state=0).fit(rows)
    gaussian = stats.multivariate_normal(rows.mean(axis=0), np.cov(rows.T)).logpdf(new).mean()
    assert model.score(new) / 5000 > gaussian - 0.1
    assert len(model.blocks_) == 5 and "folded by runs" in model.summary()


@pytest.mark.filterwarnings("ignore:Successive")
def test_real_dependence_within_a_chain_is_still_found(rng):
    rows = chain(rng, 4000, 3, 0.9)
    rows[:, 1] = rows[:, 0] ** 2 + 0.4 * rows[:, 1]
    assert BlockKDE(random_state=0).fit(rows).blocks_ == ((0, 1), (2,))
    flagged = pd.DataFrame(rows[:, [0, 2]]).assign(flag=chain(rng, 4000, 1, 0.9) > 0)
    assert len(BlockKDE(random_state=0).fit(flagged).blocks_) == 3


def test_the_memory_is_the_correlation_time(rng):
    assert memory(chain(rng, 50_000, 3, 0.9)) == pytest.approx(1.9 / 0.1, rel=0.2)
    assert memory(np.hstack([chain(rng, size=2), rng.normal(size=(2000, 4))])) > 10


def test_a_sorted_table_is_no_series(rng):
    x = rng.normal(size=1000)
    rows = np.column_stack(
        [
            x,
            np.sin(2 * x) + rng.normal(size=1000) / 50,
            x + rng.normal(size=1000),
            rng.integers(0, 4, 1000),
        ]
    )
    orders = [
        x.argsort(),
        (-x).argsort(),
        x.round(1).argsort(),
        np.lexsort([x, rows[:, 3]]),
        rows[:, 3].argsort(),
    ]
    assert [memory(rows[order]) for order in orders] == [1] * 5
    assert (
        memory(rows[x.argsort(), 2:]) == memory(load_iris().data) == memory(load_wine().data) == 1
    )
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        one, two = (BlockKDE(random_state=0).fit(own[:, :3]) for own in (rows, rows[orders[0]]))
    assert two.gain_ == pytest.approx(one.gain_, abs=0.15)


def test_groups_never_straddle_a_fold(rng):
    units = rng.integers(0, 23, 400)
    parts = split(400, units, rng)
    assert sorted(np.concatenate(parts)) == [*range(400)] and np.ptp([*map(len, parts)]) < 25
    assert sum(len(set(units[part])) for part in parts) == 23


@pytest.mark.slow
def test_repeated_measures_are_not_memorised(rng, tmp_path):
    people = np.arange(60).repeat(20)
    rows = rng.normal(size=(60, 4))[people] + 0.1 * rng.normal(size=(1200, 4))
    order, new = rng.permutation(1200), rng.normal(size=(3000, 4))
    naive = BlockKDE(random_state=0).fit(rows[order])
    BlockKDE(random_state=0).fit(rows[order], groups=[f"p{k}" for k in people[order]]).save(
        tmp_path / "m"
    )
    model = load(tmp_path / "m")
    assert (
        naive.score(new) / 3000 + 1
        < stats.norm.logpdf(new).sum() / 3000
        < model.score(new) / 3000 + 0.2
    )
    assert len(model.blocks_) == 4 and "in 60 groups, and are worth about 6" in model.summary()
    assert np.mean(model.outliers(new)["p_value"] < 0.05) < 0.15


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        ([1, 2], "each of the 200 rows"),
        ([1] * 200, "at least 2 groups"),
        ([1, 2, 3, None] * 50, "no label for row 3"),
    ],
)
def test_bad_groups_are_named(curved, groups, message):
    with pytest.raises(ValueError, match=message):
        BlockKDE().fit(curved, groups=groups)


def test_the_command_takes_groups(svskde, curved):
    curved.assign(chain=np.arange(200) % 4).to_csv("chains.csv", index=False)
    assert (
        "3 variables" in (said := svskde("fit chains.csv -o m --groups chain").err)
        and "in 4 groups" in said
    )
    assert "no column 'link'" in svskde("fit chains.csv -o m --groups link", 1).err


def test_uneven_weights_keep_the_spread_unless_they_leave_too_few_rows(rng):
    rows = rng.normal(size=(1000, 3))
    with pytest.raises(ValueError, match=r"1,000 rows are worth only \d+, .* whole counts"):
        BlockKDE().fit(rows, sample_weight=np.exp(2.6 * rows[:, 0]))
    weights = np.exp(1.5 * rows[:, 0])
    model = BlockKDE(random_state=0).fit(rows, sample_weight=weights)
    deviations = np.sqrt(np.diag(np.cov(rows.T, aweights=weights)))
    np.testing.assert_allclose(model.sample(50_000, 0).std(axis=0), deviations, rtol=0.2)
    assert np.ptp(model.quantile(1, [0.05, 0.95])) == pytest.approx(3.29 * deviations[1], rel=0.2)


def test_svs_names_a_cell_that_hides_a_correlation(rng):
    table = pd.DataFrame(
        rng.multivariate_normal([0, 0], [[1, 0.8], [0.8, 1]], 300), columns=["a", "b"]
    )
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        SVSKDE(tau=[1, 1], bandwidth=0.3).fit(np.exp(table))
    table.loc[17, "b"] = 1e4
    with pytest.warns(UserWarning, match="10000 at row 17 of column 'b'"):
        SVSKDE(tau=[1, 1], bandwidth=0.3).fit(table)


def test_the_comparison_tests_a_series_by_runs_and_tunes_its_peers_so(rng):
    rows = held_out.prepared("macrodata", chain(rng, 200, 3), 1000, 0)
    methods = {"KDE": peers.sklearn_kde}
    by_runs, leaky = (
        held_out.held_out_logs(name, rows, methods, 5, 1, 0) for name in ("macrodata", "iris")
    )
    assert memory(rows) > 5 and by_runs["row"].tolist() == [*range(40)]
    assert by_runs["log_density"].mean() < leaky["log_density"].mean() - 1
    assert peers._best_bandwidth(rows, True) > 1.5 * peers._best_bandwidth(rows, False)


@pytest.mark.parametrize("kind", [str, int])
def test_whole_weights_are_copies_of_the_rows_even_in_a_sparse_table(rng, kind):
    first = rng.integers(0, 6, 3000)
    rows = pd.DataFrame({"u": first, "v": (first + (rng.random(3000) > 0.9)) % 6}).astype(kind)
    counts = rows.value_counts().sort_index()
    cells = counts.index.to_frame(index=False)
    weighted = BlockKDE(random_state=0).fit(cells, sample_weight=counts)
    copied = BlockKDE(random_state=0).fit(cells.loc[cells.index.repeat(counts)])
    np.testing.assert_allclose(weighted.score_samples(cells), copied.score_samples(cells))
    share = (rows["v"][first == 3] == kind(3)).mean()
    assert weighted.probability({"v": kind(3)}, {"u": kind(3)}) == pytest.approx(share, abs=0.07)
    with pytest.raises(ValueError, match="pass its whole counts"):
        BlockKDE().fit(cells, sample_weight=counts / counts.sum())


def test_a_column_of_times_does_not_hide_a_series(rng):
    rows = np.column_stack([chain(rng, 600, 4, 0.9), np.arange(600) * 0.37])
    with pytest.warns(UserWarning, match="serial dependence"):
        assert len(BlockKDE(random_state=0).fit(rows).blocks_) == 5


def test_many_clusters_in_the_order_of_their_label_are_no_series(rng):
    towns = np.arange(60).repeat(15)
    rows = rng.normal(size=(60, 3))[towns] + rng.normal(0, 0.4, (900, 3))
    assert memory_of(np.column_stack([rows, rng.permutation(60)[towns]]), [0, 1, 2]) == 1


def test_long_chains_in_groups_keep_their_own_memory(rng):
    rows = np.vstack([chain(rng, 500, 4) for _ in range(4)])
    folds = fold(rows, np.full(2000, 1 / 2000), [0, 1, 2, 3], np.arange(2000) // 500, rng)
    assert folds.worth < 2000 / 25


def test_a_panel_of_short_series_is_detected_despite_its_jumps():
    def panel(rng):
        levels = 2 * np.sort(rng.normal(size=11)).reshape(-1, 1, 1)
        return (levels + rng.normal(0.02, 0.15, (11, 20, 3)).cumsum(axis=1)).reshape(-1, 3)

    assert sum(memory(panel(np.random.default_rng(seed))) > 1 for seed in range(20)) >= 17
