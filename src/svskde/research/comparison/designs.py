"""Simulated data beyond the paper's, for the comparison of estimators."""

import numpy as np

from svskde.numerics.types import Array


def _one_of_each(count: int, generator: np.random.Generator) -> Array:
    """Fifteen variables: a parabola, a ring, clusters, a funnel, a skewed chain, three singles."""
    z = generator.standard_normal((15, count))
    angle = generator.uniform(0, 2 * np.pi, count)
    corners = np.array([[0, 0, 0], [3, 3, 0], [0, 3, 3]])[generator.integers(3, size=count)]
    chain = np.exp(0.4 * np.cumsum(z[9:12], axis=0))
    return np.column_stack(
        [
            *(z[0], z[0] ** 2 + 0.5 * z[1]),
            *(np.cos(angle) + 0.2 * z[2], np.sin(angle) + 0.2 * z[3]),
            corners + z[4:7].T,
            *(z[7], np.exp(z[7] / 2) * z[8]),
            chain.T,
            *(z[12], generator.gamma(2, size=count), generator.uniform(size=count)),
        ]
    )


def blocks(count: int, generator: np.random.Generator) -> Array:
    """Thirty variables: ten independent non-Gaussian blocks, and six single variables."""
    return np.hstack([_one_of_each(count, generator) for _ in range(2)])


def heavy_tails(count: int, generator: np.random.Generator) -> Array:
    """Eight variables with Student's t₃ tails: two correlated triples, and two singles."""
    root = np.linalg.cholesky(0.5 + 0.5 * np.eye(3))
    triples = [
        generator.standard_normal((count, 3))
        @ root.T
        / np.sqrt(generator.chisquare(3, (count, 1)) / 3)
        for _ in range(2)
    ]
    return np.hstack([*triples, generator.standard_t(3, (count, 2))])


SAMPLERS = {"blocks": blocks, "heavy_tails": heavy_tails}
