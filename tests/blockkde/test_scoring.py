"""The one compiled scoring path, and what follows from it, against its naive twin."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import softmax

import naive_block
from svskde import BlockKDE, load
from svskde.blockkde.columns.variable import Cells
from svskde.blockkde.model.column_given import state_chances
from svskde.blockkde.model.draws import draw_cells
from svskde.blockkde.model.packing import PackedBlock
from svskde.blockkde.model.posterior import posteriors
from svskde.blockkde.model.scoring import log_density
from svskde.numerics.normal_boxes import box_chance

SHAPES = [(1, ()), (2, (3,)), (0, (2, 4)), (3, ()), (5, (2, 2, 6)), (9, (3,)), (20, ())]


def random_cells(rng, block, count, gaps=0.0, intervals=0.0, spread=2.0):
    shape = count, len(block.columns)
    low = np.where(rng.random(shape) < gaps, np.nan, spread * rng.normal(size=shape))
    high = low + rng.uniform(0.05, 2, shape) * (rng.random(shape) < intervals)
    states = np.full(shape, -1)
    states[:, block.tabled] = rng.integers(
        np.array(block.sizes, int), size=(count, len(block.sizes))
    )
    return Cells(np.where(np.isnan(low), -1, states), low, high, np.zeros(count))


def one_row(cells, i):
    return Cells(cells.states[[i]], cells.low[[i]], cells.high[[i]], cells.logs[[i]])


@pytest.mark.parametrize(("size", "sizes"), SHAPES)
@pytest.mark.parametrize(("gaps", "intervals"), [(0, 0), (0.4, 0), (0, 0.4), (0.3, 0.5)])
def test_points_intervals_levels_and_gaps_score_as_the_naive_sum(size, sizes, gaps, intervals):
    rng = np.random.default_rng([size, int(10 * gaps), int(10 * intervals)])
    block = naive_block.random_block(rng, size, sizes, count=12)
    cells = random_cells(rng, block, 2 + 12 // (size + 1), gaps, intervals, spread=1.0)
    found = log_density(PackedBlock(block), cells)
    tolerance = 1e-4 if intervals else 1e-9
    np.testing.assert_allclose(found, naive_block.log_density(block, cells), atol=tolerance, rtol=0)
    assert log_density(PackedBlock(block), one_row(cells, 1))[0] == found[1]


@pytest.mark.parametrize("spread", [1, 1e3, 1e50])
def test_many_clusters_and_kernels_near_and_far(rng, spread):
    block = naive_block.random_block(rng, 3, (2,), count=90, most_clusters=2)
    block = replace(block, layers=block.layers[:2])
    many = naive_block.random_block(rng, 3, (2,), count=40, most_clusters=70)
    for own in (block, many):
        cells = random_cells(rng, own, 3, gaps=0.2, spread=spread)
        expected = naive_block.log_density(own, cells)
        np.testing.assert_allclose(log_density(PackedBlock(own), cells), expected, 1e-11, 1e-9)


@pytest.mark.parametrize("keep", [[0], [3, 1], [4, 2, 0], [4]])
def test_a_marginal_scores_as_gaps_do(rng, keep):
    block = naive_block.random_block(rng, 3, (2, 3))
    cells, is_kept = random_cells(rng, block, 20, 0.1), np.isin(range(5), keep)
    ends = (np.where(is_kept, own, np.nan) for own in (cells.low, cells.high))
    expected = log_density(
        PackedBlock(block), Cells(np.where(is_kept, cells.states, -1), *ends, cells.logs)
    )
    part = Cells(
        *(own[:, keep].copy() for own in (cells.states, cells.low, cells.high)), cells.logs
    )
    np.testing.assert_allclose(
        log_density(PackedBlock(block.marginal(keep)), part), expected, atol=1e-10
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_moments_and_draws_of_gaps_are_the_naive_ones(seed):
    rng = np.random.default_rng(seed)
    block = naive_block.random_block(rng, 5, (3, 2), count=12)
    block = replace(block, layers=tuple(replace(layer, warps=()) for layer in block.layers))
    cells = random_cells(rng, block, 1, intervals=0.6, spread=1.0)
    cells.low[:, [1, 3]], cells.high[:, [1, 3]], cells.states[:, 5] = np.nan, np.nan, -1

    def mixed_moments(weights, means, covariances):
        mean = weights @ means
        return mean, np.tensordot(weights, covariances, 1) + np.cov(
            means.T, aweights=weights, ddof=0
        )

    naive = naive_block.weighed(block, cells.low[0], cells.high[0], cells.states[0])
    logs, means, covariances, tables = map(np.array, zip(*naive, strict=True))
    mean, covariance = mixed_moments(softmax(logs), means, covariances)
    chances = softmax(logs) @ tables[:, :3]

    (posterior,) = posteriors(PackedBlock(block), cells)
    found = mixed_moments(np.exp(posterior.logs), *posterior.moments([1, 3]))
    np.testing.assert_allclose(np.vstack(found), np.vstack([mean, covariance]), atol=1e-4)
    np.testing.assert_allclose(state_chances(posterior, 5)[0], chances, atol=1e-5)

    states, latents = draw_cells(
        PackedBlock(block), cells, np.zeros(100_000, int), rng.random(100_000), rng
    )
    drawn = (np.column_stack([latents[1], latents[3]]) - block.offset[[1, 3]]) / block.scale[[1, 3]]
    np.testing.assert_allclose(drawn.mean(axis=0), mean, atol=0.02)
    np.testing.assert_allclose(np.cov(drawn.T), covariance, atol=0.04)
    np.testing.assert_allclose(np.bincount(states[5]) / 100_000, chances, atol=0.007)


def test_intervals_sum_to_one_and_are_near_the_true_boxes(rng):
    block = naive_block.random_block(rng, 2, ())
    layer = replace(block.layers[0], widths=np.empty((0, 3)), warps=())
    block = replace(block, layers=(layer,), offset=np.zeros(2), scale=np.ones(2))
    cuts = np.array([-np.inf, *np.arange(-4, 4.1, 0.25), np.inf])
    corners = np.indices((len(cuts) - 1,) * 2).reshape(2, -1).T.copy()
    cells = Cells(0 * corners, cuts[corners], cuts[corners + 1], np.zeros(len(corners)))
    chances = np.exp(log_density(PackedBlock(block), cells))
    normals = layer.weights, layer.means, layer.roots @ layer.roots.mT
    exact = [box_chance(*normals, *ends) for ends in zip(cells.low, cells.high, strict=True)]
    assert chances.sum() == pytest.approx(1, abs=1e-7) and np.abs(chances - exact).sum() < 1e-3


def test_many_rows_get_many_clusters_and_a_small_file(rng, tmp_path):
    centres = rng.uniform(-1, 1, (150, 3))
    rows, new = (
        centres[rng.integers(150, size=n)] + 0.01 * rng.normal(size=(n, 3)) for n in (9000, 300)
    )
    BlockKDE(random_state=0).fit(rows).save(tmp_path / "model")
    truth = -np.log(150) - 3 * np.log(0.01 * np.sqrt(2 * np.pi * np.e))
    assert load(tmp_path / "model").score(new) / 300 > truth - 0.5
    assert (tmp_path / "model").stat().st_size < 3 * rows.nbytes + 1e6
