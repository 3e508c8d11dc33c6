"""An SVS density as a table's, in the caller's own columns."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from svskde.blockkde.columns.variable import Variable
from svskde.blockkde.model.density import TableDensity
from svskde.blockkde.model.kernel_sets import Kernels, Term, block_of
from svskde.blockkde.model.posterior import posteriors
from svskde.numerics.types import Array
from svskde.numerics.weights import effective_size
from svskde.svs.density import SvsDensity
from svskde.svs.warped import warps_of
from svskde.svs.whitening import LinearMap

# Undoing a whitening multiplies the blocks out. This many of the products are kept.
_UNMIXED_KERNELS = 2**17
_FEWEST_EFFECTIVE_KERNELS = 200


def as_table(density: SvsDensity) -> TableDensity:
    if density.linear.mixing is None:
        sets = {
            own: Kernels(
                density.rows[:, own], density.mass, np.diag(density.widths[list(own)] ** 2)
            )
            for own in density.block_columns
        }
    else:
        sets = {tuple(range(density.size)): _unmixed(density, density.linear.mixing)}
    terms = {own: Term((kernels,), warps_of(density, own)) for own, kernels in sets.items()}
    blocks = (block_of(own, density.linear, [term]) for own, term in terms.items())
    return TableDensity((Variable(),) * density.size, tuple(blocks))


def is_exact(density: SvsDensity) -> bool:
    """Whether `as_table` is."""
    count = len(density.block_columns)
    return (
        density.linear.mixing is None
        or count == 1
        or len(density.rows) ** count <= _UNMIXED_KERNELS
    )


def reordered(density: SvsDensity, order: Sequence[int]) -> SvsDensity:
    """For a whitened density. Unlike a marginal of its table, this is exact."""
    offset, scale, mixing = (
        density.linear.offset,
        density.linear.scale,
        np.asarray(density.linear.mixing),
    )
    return replace(
        density, linear=LinearMap(*(own[list(order)] for own in (offset, scale, mixing)))
    )


def check_enough_kernels(conditional: TableDensity) -> None:
    """For a conditional of a table that is not exact."""
    cells = conditional.cells(conditional.given_row)
    (posterior,) = posteriors(conditional.packed[0], cells)
    if effective_size(np.exp(posterior.logs)) < _FEWEST_EFFECTIVE_KERNELS:
        raise ValueError(
            "After whitening, a conditional is approximate, and these values leave too few kernels "
            "for a good one. Condition on fewer or more typical values, or fit with "
            "scaling='standardize', whose conditionals are exact."
        )


def _unmixed(density: SvsDensity, mixing: Array) -> Kernels:
    """Mixing ties all blocks into one, with a kernel for each choice of one row in every block.

    Where those are too many, a fixed Sobol sample of the choices stands for them.
    """
    rows, mass, blocks = density.rows, density.mass, density.block_columns
    if is_exact(density):
        choices = list(np.indices([len(rows)] * len(blocks)).reshape(len(blocks), -1))
        weights = np.prod(mass[choices], axis=0)
    else:
        from scipy.stats import qmc  # Slow to import, and seldom needed.

        levels = qmc.Sobol(len(blocks), rng=0).random(_UNMIXED_KERNELS).T
        choices = [
            _at_levels(rows[:, own[0]], mass, level)
            for own, level in zip(blocks, levels, strict=True)
        ]
        weights = np.full(_UNMIXED_KERNELS, 1 / _UNMIXED_KERNELS)
    centres, back = np.empty((len(weights), density.size)), np.linalg.inv(mixing)
    for block, choice in zip(blocks, choices, strict=True):
        centres[:, block] = rows[:, block][choice]
    return Kernels(centres @ back, weights, (back.T * density.widths**2) @ back)


def _at_levels(column: Array, mass: Array, levels: Array) -> Array:
    """The rows at these quantiles of one column, so that even levels cover it evenly."""
    order = np.argsort(column, kind="stable")
    cumulative = np.cumsum(mass[order])
    return order[np.searchsorted(cumulative, levels * cumulative[-1])]
