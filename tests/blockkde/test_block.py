"""BlockKDE and its parts."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import kstest, multivariate_normal
from sklearn.decomposition import FactorAnalysis

import naive_block
from support import em_rows
from svskde import BlockKDE
from svskde.blockkde.columns.association import Associations
from svskde.blockkde.fitting import em
from svskde.blockkde.fitting.maximising import Shrinkage
from svskde.blockkde.fitting.starts import seeded_labels
from svskde.blockkde.model.block import Block
from svskde.numerics.weights import uniform_scores
from svskde.research.comparison import designs
from svskde.research.paper.designs import Mixture, ar1


def even(rows):
    return np.full(len(rows), 1 / len(rows))


def clusters(rows, draws, shrinkage):
    found = em.fit_clusters(em_rows(rows), rows, seeded_labels(rows, even(rows), draws), shrinkage)
    return found, found.roots @ found.roots.transpose(0, 2, 1)


def test_it_finds_several_blocks(rng):
    model = BlockKDE(random_state=0).fit(designs.blocks(600, rng)[:, :15])
    assert [b for b in model.blocks_ if len(b) > 1] == [
        (0, 1),
        (2, 3),
        (4, 5, 6),
        (7, 8),
        (9, 10, 11),
    ]
    assert model.gain_ == pytest.approx(model.history_.query("kept")["gain"].sum())


def test_independent_heavy_tailed_columns_stay_apart(rng):
    assert len(BlockKDE(random_state=0).fit(rng.standard_t(2, (400, 6))).blocks_) == 6


def test_on_gaussian_data_it_is_as_good_as_the_gaussian(rng):
    train, test = (ar1(6, 0.5).sample(count, rng) for count in (300, 5000))
    gaussian = multivariate_normal(train.mean(axis=0), np.cov(train.T)).logpdf(test).mean()
    assert BlockKDE(random_state=0).fit(train).score_samples(test).mean() > gaussian - 0.01


def test_the_reported_gain_predicts_new_rows(rng):
    train, test = (designs.blocks(count, rng)[:, :2] for count in (1000, 5000))
    model = BlockKDE(random_state=0).fit(train)
    apart = sum(model.marginal([j]).score(test[:, [j]]) for j in range(2))
    assert model.gain_ == pytest.approx((model.score(test) - apart) / 5000, abs=0.1)


def test_one_cluster_is_the_sample_gaussian_and_kernels_keep_its_variance(rng):
    rows = rng.exponential(size=(500, 3)).cumsum(axis=1)
    found, covariances = clusters(rows, np.zeros(1), Shrinkage())
    np.testing.assert_allclose(covariances[0], np.cov(rows.T), rtol=1e-6)
    layer = replace(found, weights=np.zeros(1), widths=np.array([[0.4, 0, 1]]))
    block = Block((0, 1, 2), (), (), 0, 1, (layer,), rows, np.empty((500, 0)), even(rows))
    _, centres, within, _ = zip(*naive_block.components(block, layer), strict=True)
    np.testing.assert_allclose(np.cov(centres, rowvar=False) + within[0], np.cov(rows.T), rtol=1e-6)


def test_em_recovers_a_mixture_and_its_fast_density_is_right(rng):
    covariances = np.array([[[1, 0.8], [0.8, 1]], [[0.5, 0], [0, 2]]])
    rows = Mixture(np.array([0.3, 0.7]), np.array([[0, 0], [5.0, 0]]), covariances).sample(
        3000, rng
    )
    found, fitted = clusters(rows, np.array([0.2, 0.7]), Shrinkage())
    order = np.argsort(found.weights)
    np.testing.assert_allclose(fitted[order], covariances, atol=0.15)
    expected = Mixture(found.weights, found.means, fitted).log_density(rows)
    np.testing.assert_allclose(em.log_density(em_rows(rows), found), expected, rtol=1e-10)


def test_shrinking_to_the_tree_keeps_a_chain_and_drops_the_rest(rng):
    order = [3, 0, 4, 1, 2]
    rows = ar1(5, 0.7).sample(400, rng)
    _, fitted = clusters(rows[:, order], np.zeros(1), Shrinkage(to_tree=1))
    covariance = fitted[0][np.ix_(np.argsort(order), np.argsort(order))]
    np.testing.assert_allclose(np.diag(covariance, 1), np.diag(np.cov(rows.T), 1), rtol=1e-6)
    np.testing.assert_allclose(np.triu(np.linalg.inv(covariance), 2), 0, atol=1e-6)


def test_pair_tests_keep_their_level(rng):
    rows = rng.standard_cauchy((300, 60))
    scores = uniform_scores(rows, even(rows))
    assert kstest(scores[:, 0], "uniform").statistic < 1 / 300
    p_values = Associations(rows, even(rows), [False] * 60).p_values[np.triu_indices(60, 1)]
    assert 0.02 < np.mean(p_values < 0.05) < 0.06


def mean_correlation(rows, pairs):
    return np.corrcoef(np.asarray(rows, dtype=float).T)[pairs].mean()


def with_factors(rng, count, size, factors, share):
    """Columns that correlate at `share` if they have the same factor, and a mask of those pairs."""
    own = np.arange(size) % factors
    common = rng.normal(size=(count, factors))[:, own]
    rows = np.sqrt(share) * common + np.sqrt(1 - share) * rng.normal(size=(count, size))
    return rows, (own[:, None] == own) & ~np.eye(size, dtype=bool)


@pytest.mark.parametrize("design", [(120, 36, 2, 0.4), (800, 16, 1, 0.06)])
def test_shared_factors_are_kept_as_well_as_by_factor_analysis(rng, design):
    (rows, pairs), (new, _) = with_factors(rng, *design), with_factors(rng, 2000, *design[1:])
    model = BlockKDE(random_state=0).fit(rows)
    assert model.score(new) / 2000 > FactorAnalysis(design[2]).fit(rows).score(new) - 0.4
    expected = mean_correlation(rows, pairs)
    assert mean_correlation(model.sample(20_000, 0), pairs) == pytest.approx(expected, rel=0.1)


@pytest.mark.parametrize("cuts", [[0.4], [-1, -0.2, 0.9]], ids=["flags", "ratings"])
def test_shared_factors_are_kept_among_levels_and_measurements(rng, cuts):
    rows, pairs = with_factors(rng, 250, 24, 2, 0.45)
    rows[:, 4:] = np.digitize(rows[:, 4:], cuts)
    model = BlockKDE(random_state=0).fit(np.where(rng.random(rows.shape) < 0.05, np.nan, rows))
    expected = mean_correlation(rows, pairs)
    assert mean_correlation(model.sample(20_000, 0), pairs) == pytest.approx(expected, rel=0.13)
