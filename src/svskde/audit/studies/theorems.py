"""Theorems 1 to 4 in numbers, and the dependence that Table 2 neglects."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import ndtri

from svskde.core.product import svs_density
from svskde.core.types import Array, Columns
from svskde.core.whitening import LinearMap
from svskde.replication.designs import Mixture, log_normal
from svskde.replication.ise import ExactIse
from svskde.replication.oracle import Mise, optimum, product_of_marginals, svs_blocks
from svskde.running.seeds import stream

# J1's first three variables at its centre, with unequal τ so that the misprint in Theorem 1 shows.
_TAU = np.array([2, 1, 0])
_BLOCKS = ([0, 1], [2])
_POINT = np.zeros(3)
_EXACT_SIZES = [10**power for power in range(2, 13)]
_LARGEST_SIMULATED = 1000


def _widths(count: float) -> Array:
    """Kernel S.D.s at the optimal rates, which meet the paper's assumption A6."""
    return np.append(count ** (-1 / 6) / np.sqrt(_TAU[:2]), count**-0.2)


def _at_point(mixture: Mixture, variances: Array) -> Array:
    """Each block's density at the point, after smoothing."""
    smooth = mixture.smoothed(variances)
    return np.exp([smooth.marginal(b).log_density(_POINT[None, b])[0] for b in _BLOCKS])


def pointwise(truth: Mixture, count: float) -> dict[str, float]:
    """The estimator's exact bias and variance at the point, and what the theorems give."""
    variances = _widths(count) ** 2
    true, means = _at_point(truth, 0 * variances), _at_point(truth, variances)
    roughness = np.array([np.prod(4 * np.pi * variances[b]) ** -0.5 for b in _BLOCKS])
    relative = (roughness * _at_point(truth, variances / 2) / means**2 - 1) / count
    # ∂²f/∂x_j². On J1 the blocks are independent, so g* = f.
    precisions = np.linalg.inv(truth.covariances)
    slopes = np.einsum("kij,kj->ki", precisions, _POINT - truth.means)
    heights = truth.weights * np.exp(log_normal(_POINT - truth.means, truth.covariances))
    curvature = heights @ (slopes**2 - np.einsum("kjj->kj", precisions))
    return {
        "density": true.prod(),
        "bias": means.prod() - true.prod(),
        "bias_formula": variances @ curvature / 2,
        "bias_printed": (variances * np.maximum(_TAU, 1)) @ curvature / 2,
        "variance": means.prod() ** 2 * np.expm1(np.log1p(relative).sum()),
        "variance_formula": true.prod() ** 2 * (roughness / true).sum() / count,
        "variance_limit": true.prod() ** 2 * roughness[0] / true[0] / count,
    }


def _simulated(truth: Mixture, count: int, repeats: int, root: int) -> Array:
    generator, plain = stream(root, "theorems", count), LinearMap(np.zeros(3), np.ones(3))
    mass = np.full(count, 1 / count)
    fits = (
        svs_density(plain, truth.sample(count, generator), mass, _TAU, _widths(count))
        for _ in range(repeats)
    )
    return np.exp([fit.log_density(_POINT[None])[0] for fit in fits])


def _pointwise_records(
    truth: Mixture, sizes: Sequence[int], repeats: int, root: int
) -> list[tuple]:
    records: list[tuple] = []
    for count in _EXACT_SIZES:
        at = pointwise(truth, float(count))
        records += [
            ("bias", "exact", count, at["bias"] / at["bias_formula"]),
            ("bias", "printed", count, at["bias"] / at["bias_printed"]),
            ("variance", "exact", count, at["variance"] / at["variance_formula"]),
        ]
    for count in sorted(sizes):
        at, values = pointwise(truth, count), _simulated(truth, count, repeats, root)
        bias = np.array([values.mean() - at["density"], values.std(ddof=1) / np.sqrt(repeats)])
        squares = (values - values.mean()) ** 2 / at["variance_formula"]
        records += [
            ("bias", "simulated", count, *(bias / [at["bias_formula"], abs(at["bias_formula"])])),
            (
                "variance",
                "simulated",
                count,
                squares.sum() / (repeats - 1),
                squares.std() / repeats**0.5,
            ),
        ]
        if count in (min(sizes), max(sizes)):
            scores = np.sort(values - at["density"] - at["bias"]) / np.sqrt(at["variance_limit"])
            normal = ndtri((np.arange(repeats) + 0.5) / repeats)
            records += [
                ("normal", f"N = {count:,}", *pair) for pair in zip(normal, scores, strict=True)
            ]
    return records


def _mise_records(j1: Mixture, ar1: Mixture, subset: Columns) -> list[tuple]:
    limit = product_of_marginals(ar1, svs_blocks(subset, ar1.size))
    floor = limit.overlap(limit) - 2 * limit.overlap(ar1) + ar1.overlap(ar1)
    mise, records = Mise(ar1, [subset]), []
    for count in map(float, _EXACT_SIZES):
        rates = np.array([count ** (-1 / (len(subset) + 4))]), np.array([count**-0.2])
        records += [
            ("j1", "oracle", count, optimum(j1, (0, 1), count).mise),
            ("ar1", "rates", count, mise(count, *rates)[0]),
            ("ar1", "oracle", count, optimum(ar1, subset, count).mise),
            ("ar1", "floor", count, floor),
        ]
    return records


def theorem_curves(
    j1: Mixture, ar1: Mixture, sizes: Sequence[int], repeats: int, root: int
) -> pd.DataFrame:
    """Points (x, y) of each series in each panel. On AR1 the last three variables are joint."""
    subset = tuple(range(ar1.size))[-3:]
    records = _pointwise_records(j1.marginal([0, 1, 2]), sizes, repeats, root)
    return pd.DataFrame(
        records + _mise_records(j1, ar1, subset), columns=["panel", "series", "x", "y", "se"]
    )


def dependent_mise(truth: Mixture, subset: Columns, count: int, widths: Array) -> float:
    """The MISE with the dependence between the component KDEs included, to first order in 1/N.

    Two blocks draw on the same row with chance 1/N, and then act as one merged block.
    """
    blocks, variances = svs_blocks(subset, truth.size), widths**2

    def pair_mean(parts: Sequence[list[int]]) -> float:
        columns = [j for part in parts for j in part]
        apart = product_of_marginals(truth, parts).smoothed(2 * variances).marginal(columns)
        return apart.overlap(truth.marginal(columns))

    def cross(parts: Sequence[list[int]]) -> float:
        return product_of_marginals(truth, parts).smoothed(variances).overlap(truth)

    means = np.array([pair_mean([block]) for block in blocks])
    selves = np.array([np.prod(4 * np.pi * variances[block]) ** -0.5 for block in blocks])
    squares = means + (selves - means) / count
    square_factor, apart = 1.0, cross(blocks)
    together = apart
    for a, b in combinations(range(len(blocks)), 2):
        covariance = pair_mean([blocks[a], blocks[b]]) - means[a] * means[b]
        square_factor += 4 * covariance / count / (squares[a] * squares[b])
        others = [block for k, block in enumerate(blocks) if k not in (a, b)]
        together += (cross([blocks[a] + blocks[b], *others]) - apart) / count
    return float(squares.prod() * square_factor - 2 * together + truth.overlap(truth))


def dependence_table(truth: Mixture, table2: pd.DataFrame, repeats: int, root: int) -> pd.DataFrame:
    """Each row of our Table 2 with the dependence included: by formula, and by simulation."""
    records = []
    for count, part in table2.groupby("N"):
        row = dict(zip(part["quantity"], part["value"], strict=True))
        subset = tuple(int(j) - 1 for j in row["subset"].split("+"))
        tau = np.isin(np.arange(truth.size), subset).astype(int)
        joint = float(row["h_joint"])
        widths = np.where(tau, joint, float(row.get("h_marginal", joint)))
        neglected = float(row["mise_svs"]) * float(
            part["scale"][part["quantity"] == "mise_svs"].item()
        )
        included = dependent_mise(truth, subset, count, widths)
        generator = stream(root, "dependence", count)
        samples = (
            truth.sample(count, generator) for _ in range(repeats * (count <= _LARGEST_SIMULATED))
        )
        errors = pd.Series(
            [ExactIse(truth, rows, widths)(tau, joint) for rows in samples], dtype=float
        )
        records.append(
            (count, neglected, included, included / neglected - 1, errors.mean(), errors.sem())
        )
    return pd.DataFrame(
        records, columns=["N", "neglected", "included", "change", "simulated", "se"]
    )
