"""A product of kernel blocks as factors, so that one set of code answers questions of both."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from svskde.model.blocks import Block
from svskde.model.factor import Factor, Part
from svskde.model.kernels import Kernels
from svskde.model.layers import LayeredBlock, Normals
from svskde.model.mixture import Mixture
from svskde.model.product import ProductDensity


def factors_of(product: ProductDensity, columns: Sequence[int]) -> tuple[Factor, ...]:
    """`columns` are the numbers that the product's variables are to have."""
    offset, scale = product.linear.offset, product.linear.scale
    return tuple(
        Factor(tuple(columns[j] for j in own), (), (), _parts(block), offset[own], scale[own])
        for block in product.unmixed()
        for own in [list(block.columns)]
    )


def _parts(block: Block | LayeredBlock) -> tuple[Part, ...]:
    """One for each distinct set of warps."""
    if isinstance(block, LayeredBlock):
        return tuple(Part(_spelled_out(own), own.warps, own.is_guard) for own in block.normals)
    alike = defaultdict(list)
    for term in block.terms:
        alike[tuple((id(w.knots), id(w.slopes)) for w in term.warps), term.is_guard].append(term)
    return tuple(
        Part(_mixture([k for term in terms for k in term.kernels]), terms[0].warps, is_guard)
        for (_, is_guard), terms in alike.items()
    )


def _mixture(sets: list[Kernels]) -> Mixture:
    return Mixture(
        np.concatenate([kernels.weights for kernels in sets]),
        np.concatenate([kernels.centres for kernels in sets]),
        np.array([kernels.covariance for kernels in sets]),
        np.empty((len(sets), 0)),
        np.repeat(np.arange(len(sets)), [len(kernels.weights) for kernels in sets]),
    )


def _spelled_out(normals: Normals) -> Mixture:
    covariances = normals.roots @ normals.roots.transpose(0, 2, 1)
    tables = np.empty((len(covariances), 0))
    return Mixture(normals.weights, normals.centres, covariances, tables, normals.shapes)
