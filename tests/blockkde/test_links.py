"""Columns that are plainly linked stay linked in the model."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal

from svskde import BlockKDE
from svskde.blockkde.columns.association import Associations
from svskde.blockkde.fitting.block_search import linked_groups
from svskde.estimators.fitted import fitted_table

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def fit(table):
    return BlockKDE(random_state=0).fit(table)


def test_a_chain_of_links_makes_one_group():
    assert linked_groups((0, 1, 2, 3, 5, 6), [(5, 0), (1, 2, 5)]) == [(0, 1, 2, 5), (3,), (6,)]


@pytest.mark.parametrize("seed", range(3))
def test_a_relation_that_no_rule_finds_cuts_no_link(seed):
    size, crowding, noise = np.random.default_rng(seed).normal(size=(3, 250))
    area = np.exp(5 + 1.2 * size).round()
    people = (area * np.exp(4 + 0.5 * crowding)).round()
    table = pd.DataFrame({"area": area, "people": people, "density": people / area})
    table["rent"] = np.exp(6 + 0.15 * size + 0.3 * noise).round()
    real, drawn = (own.corr("spearman") for own in (table, fit(table).sample(4000, 0)))
    assert drawn["area"]["rent"] > 0.8 * real["area"]["rent"]


@pytest.mark.parametrize("gaps", [0, 0.1])
def test_three_columns_whose_pairs_are_independent_are_one_block(rng, gaps):
    rows = rng.normal(size=(600, 6))
    rows[:, 4] = np.abs(rows[:, 4]) * np.sign(rows[:, 0] * rows[:, 2])
    rows[rng.random(rows.shape) < gaps] = np.nan
    assert fit(rows).blocks_ == ((0, 2, 4), (1,), (3,), (5,))


def test_columns_that_only_lack_values_together_are_not_linked(rng):
    rows = rng.normal(size=(600, 4))
    rows[:250, :3] = np.nan
    assert len(fit(rng.permutation(rows)).blocks_) == 4


def test_a_link_between_columns_of_many_labels_is_found(rng):
    first, other = rng.integers(1000, size=(2, 8000))
    rows = np.column_stack([first, np.where(rng.random(8000) < 0.4, first, other), other // 7])
    rows[:, 2] = rng.permutation(rows[:, 2])
    p_values = Associations(rows * 1.0, np.full(8000, 1 / 8000), [True] * 3).p_values
    assert p_values[0, 1] < 1e-6 and p_values[2].min() > 0.01


def purchases(rng, count):
    """Prices follow from the week and the store, so rows recur without being copies."""
    week, store = rng.integers(20, size=count), rng.integers(4, size=count)
    listed = rng.choice([1.69, 1.75, 1.86, 1.99, 2.09], (20, 2))[week]
    cuts = rng.choice([0, 0, 0, 0, 0.1, 0.2, 0.37, 0.5], (20, 4, 2))[week, store]
    parts = {"listed": listed, "cut": cuts, "sale": listed - cuts, "share": cuts / listed}
    table = pd.concat(
        [pd.DataFrame(own.round(6)).add_prefix(k) for k, own in parts.items()], axis=1
    )
    return table.assign(week=week, store=store, first=rng.random(count) < 0.5 + cuts @ [0.7, -0.7])


def test_rows_that_recur_by_chance_count_in_full_for_a_link(rng):
    table = purchases(rng, 1000)
    real, drawn = (own.corr()["first"]["cut0"] for own in (table, fit(table).sample(5000, 0)))
    assert drawn > 0.6 * real > 0.1


@pytest.mark.slow
def test_a_chain_of_36_discrete_columns_keeps_its_links(rng):
    hidden = signal.lfilter([0.7], [1, -0.7], rng.normal(size=(1000, 60)))[:, -36:].T
    cuts = [0.4], [-1, 0, 1], [-1.2, -0.4, 0.4, 1.2]
    table = pd.DataFrame({f"c{j}": np.digitize(z, cuts[j % 3]) for j, z in enumerate(hidden)})
    real, drawn = (np.diag(own.corr("spearman"), 1) for own in (table, fit(table).sample(8000, 0)))
    assert np.median(drawn / real) > 0.85


def test_flags_ratings_and_spikes_keep_their_links_in_a_wide_block(rng):
    hidden = signal.lfilter([0.7], [1, -0.7], rng.normal(size=(800, 30)))[:, -16:].T
    recorded = [
        np.exp,
        lambda z: z > 0.4,
        lambda z: np.where(abs(z) < 0.5, 0, z),
        lambda z: np.digitize(z, [-1, 0, 1]),
    ]
    table = pd.DataFrame({f"c{j}": recorded[j % 4](own) for j, own in enumerate(hidden)})
    real, drawn = (np.diag(own.corr("spearman"), 1) for own in (table, fit(table).sample(8000, 0)))
    assert (drawn / real).min() > 0.75 and np.median(drawn / real) > 0.85


@pytest.mark.parametrize("options", [1, 3])
def test_pairs_of_labels_that_recur_are_a_link_and_not_copies(rng, options):
    town = rng.integers(300, size=3000)
    code = rng.permutation(303)[town + rng.integers(options, size=3000)]
    model = fit(pd.DataFrame({"town": town, "code": code}).astype(str).radd("k"))
    assert model.blocks_ == ((0, 1),)
    # Tables that grew with the square of the labels would take minutes and gigabytes.
    layers = fitted_table(model).table.blocks[0].layers
    assert max(layer.tables.size for layer in layers) < 20 * 3000


def test_a_column_with_a_comb_keeps_both_its_link_and_its_likelihood(rng):
    z = rng.normal(size=(8000, 3))
    comb = np.round(2 * z[:, 0]) + rng.uniform(-0.05, 0.05, 8000)
    rows = np.column_stack([comb, z[:, 1] + z[:, 0] / 3, np.exp(z[:, 1]) + z[:, 2] / 20])
    model, alone = fit(rows[:6000]), fit(rows[:6000, :1])
    margin = model.marginal(0).score_samples(rows[6000:, :1]).mean()
    assert (
        model.blocks_ == ((0, 1, 2),)
        and margin > alone.score_samples(rows[6000:, :1]).mean() - 0.15
    )
