"""BlockKDE's compiled scores against the naive sum, and what its models weigh."""

import numpy as np
import pytest
from scipy.special import logsumexp

from svskde import BlockKDE, load
from svskde.model.layers import Layer, LayeredBlock
from svskde.model.warp import Warp, warp_rows


def naive_logs(block, points):
    logs = []
    for layer in block.layers:
        warped, log_jacobian = warp_rows(points, layer.warps)
        normals = [*zip(layer.weights, layer.means, layer.roots, strict=True)]
        for h, share in zip(layer.bandwidths, layer.shares, strict=True):
            used = layer.labels >= 0
            rows, mass = warp_rows(block.rows[used], layer.warps)[0], block.mass[used]
            for row, own, k in zip(rows, mass / mass.sum(), layer.labels[used], strict=True):
                mean = layer.means[k].astype(float)
                normals.append(
                    (
                        share * own,
                        mean + np.sqrt(1 - h * h) * (row - mean),
                        h * layer.roots[k].astype(float),
                    )
                )
        for weight, centre, root in (normal for normal in normals if normal[0]):
            root = root.astype(float)
            squares = (np.linalg.solve(root, (warped - centre).T) ** 2).sum(axis=0)
            logs.append(
                np.log(weight)
                - squares / 2
                - np.log(np.diag(root) * np.sqrt(2 * np.pi)).sum()
                + log_jacobian
            )
    return logsumexp(logs, axis=0)


def random_block(rng, size):
    count, layers = int(rng.integers(2, 150)), []
    rows = 3 * rng.standard_t(3, (count, size))
    for clusters in rng.integers(1, 50, 3):
        roots = np.tril(rng.normal(size=(clusters, size, size)) / size, -1) + np.eye(
            size
        ) * rng.uniform(0.1, 1, (clusters, 1, 1))
        warps = tuple(
            Warp(np.sort(rng.normal(size=9)), rng.uniform(0.2, 3, 9))
            for _ in range(size * rng.integers(2))
        )
        weights = rng.dirichlet(np.ones(clusters)) * (not layers or rng.integers(2))
        labels = np.append(0, rng.integers(-1, clusters, count - 1))
        bandwidths = rng.choice([0.8, 0.4, 0.1], rng.integers(1, 4), replace=False)
        layers.append(
            Layer(
                warps,
                weights,
                rows[rng.integers(count, size=clusters)],
                roots,
                labels,
                bandwidths,
                bandwidths / 9,
            )
        )
    return LayeredBlock(tuple(range(size)), tuple(layers), rows, rng.dirichlet(np.ones(count)))


@pytest.mark.parametrize("size", [1, 2, 3, 5, 9, 20])
def test_the_compiled_sum_is_the_naive_one(size):
    rng = np.random.default_rng(size)
    block = random_block(rng, size)
    points = np.vstack(
        [block.rows[:20], *(scale * rng.normal(size=(15, size)) for scale in (1, 5, 1e3, 1e50))]
    )
    expected = naive_logs(block, points)
    np.testing.assert_allclose(block.log_density(points), expected, atol=1e-9, rtol=1e-11)
    assert block.log_density(points[7:8])[0] == block.log_density(points)[7]
    part = block.marginal([0])
    np.testing.assert_allclose(
        part.log_density(points[:, :1]), naive_logs(part, points[:, :1]), atol=1e-9, rtol=1e-11
    )


def test_many_rows_get_many_clusters_and_a_small_exact_file(rng, tmp_path):
    centres = rng.uniform(-1, 1, (150, 3))
    rows, new = (
        centres[rng.integers(150, size=n)] + 0.01 * rng.normal(size=(n, 3)) for n in (9000, 300)
    )
    BlockKDE(random_state=0).fit(rows).save(tmp_path / "model")
    model = load(tmp_path / "model")
    truth = -np.log(150) - 3 * np.log(0.01 * np.sqrt(2 * np.pi * np.e))
    assert model.score(new) / 300 > truth - 0.5
    assert (tmp_path / "model").stat().st_size < 3 * rows.nbytes + 1e6
    product = model._product.kernels
    (block,) = product.blocks
    assert max(len(layer.weights) for layer in block.layers) > 100
    assert sum(layer.weights.sum() + layer.shares.sum() for layer in block.layers) == pytest.approx(
        1
    )
    expected = naive_logs(block, product.linear.forward(new[:40])) + product.linear.log_jacobian
    np.testing.assert_allclose(model.score_samples(new[:40]), expected, atol=1e-9, rtol=0)
