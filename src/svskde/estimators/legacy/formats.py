"""Formats 1 and 2, as today's densities. Their scores are unchanged."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from svskde.blockkde.columns.boundary import BoundaryMap
from svskde.blockkde.columns.heaps import Heaps
from svskde.blockkde.columns.rules import Rule
from svskde.blockkde.columns.variable import CONTINUOUS, INTEGER, Variable
from svskde.blockkde.model import block as today
from svskde.blockkde.model.density import TableDensity
from svskde.blockkde.model.kernel_sets import Kernels, Term, block_of
from svskde.estimators.legacy.normal_scores import NormalScores
from svskde.numerics.types import Array, Columns
from svskde.numerics.warp import Warp
from svskde.svs.density import SvsDensity
from svskde.svs.whitening import LinearMap


@dataclass(frozen=True, eq=False)
class Block:
    columns: Columns
    terms: tuple[Term, ...]


@dataclass(frozen=True, eq=False)
class _LayeredBlock:
    columns: Columns
    layers: tuple[today.Layer, ...]
    rows: Array
    mass: Array


@dataclass(frozen=True, eq=False)
class ProductDensity:
    """A linear map, and then blocks. The first pickles name this class, and `Block`."""

    linear: LinearMap
    blocks: tuple[Any, ...]


def upgraded(stored: dict[str, Any]) -> dict[str, Any]:
    """Only a bare product is left to convert, since what it becomes depends on its estimator."""
    product = stored["density"]
    if not isinstance(product, ProductDensity):
        return stored
    if stored["kind"] == "SVSKDE" or product.linear.mixing is not None:
        return stored | {"density": _svs(product)}
    if stored["kind"] == "BlockKDE" and stored["version"] == 1:
        product = replace(product, blocks=tuple(map(_with_guard_marked, product.blocks)))
    variables = (Variable(),) * len(product.linear.offset)
    return stored | {"density": _table(variables, product, (), (), None)}


def from_first_pickles(attributes: dict[str, Any], kind: str) -> dict[str, Any]:
    """Those held the objects themselves, and not a file. This takes them out of `attributes`."""
    names = attributes.get("feature_names_in_")
    stored = {"kind": kind, "version": 1, "density": attributes.pop("_product")}
    stored["names"] = None if names is None else list(names)
    if kind != "Density":
        stored["rows"] = attributes.pop("_rows")
        stored["results"] = {name: attributes[name] for name in attributes["_result_names"]}
    return upgraded(stored)


def _with_guard_marked(block: Block) -> Block:
    """Format 1 has no mark for it, but it was always a block's first term."""
    return replace(block, terms=(replace(block.terms[0], is_guard=True), *block.terms[1:]))


def _svs(product: ProductDensity) -> SvsDensity:
    sets = [block.terms[0].kernels[0] for block in product.blocks]
    columns = tuple(block.columns for block in product.blocks)
    order = np.argsort(np.concatenate(columns))
    rows = np.hstack([kernels.centres for kernels in sets])[:, order]
    widths = np.sqrt(np.concatenate([np.diag(kernels.covariance) for kernels in sets]))[order]
    if not all(np.array_equal(kernels.weights, sets[0].weights) for kernels in sets):
        raise ValueError("its blocks weigh the rows differently")
    return SvsDensity(product.linear, rows, sets[0].weights, widths, columns)


def _table(
    variables: tuple[Variable, ...],
    product: ProductDensity | None,
    blocks: tuple[today.Block, ...],
    rules: tuple[Rule, ...],
    fixed: Array | None,
) -> TableDensity:
    """Format 2 had two models: a product for complete measurements, and else plain clusters."""
    if product is None:
        variables = tuple(replace(own, is_coarse=own.kind == INTEGER) for own in variables)
        return TableDensity(variables, blocks, rules, fixed)
    varied = [j for j, variable in enumerate(variables) if not variable.is_constant]
    # Its draws were not rounded.
    variables = tuple(
        replace(own, step=0.0) if own.kind == CONTINUOUS else own for own in variables
    )
    blocks = tuple(_product_block(own, product.linear, varied) for own in product.blocks)
    return TableDensity(variables, blocks, rules, fixed)


def _product_block(
    old: Block | _LayeredBlock, linear: LinearMap, varied: Sequence[int]
) -> today.Block:
    measured = tuple(varied[k] for k in old.columns)
    if isinstance(old, Block):
        return replace(block_of(old.columns, linear, old.terms), measured=measured)
    offset, scale = linear.offset[list(old.columns)], linear.scale[list(old.columns)]
    states = np.empty((len(old.rows), 0), np.int32)
    return today.Block(measured, (), (), offset, scale, old.layers, old.rows, states, old.mass)


def _layer(
    warps: tuple[Warp, ...],
    weights: Array,
    means: Array,
    roots: Array,
    labels: Array | None,
    bandwidths: Array,
    shares: Array,
    is_guard: bool,
) -> today.Layer:
    layer = today.Layer(
        weights, means, roots, np.empty((len(weights), 0)), warps=warps, is_guard=is_guard
    )
    widths = np.column_stack([bandwidths, 0 * bandwidths, shares])
    return layer if labels is None else replace(layer, labels=labels, widths=widths)


def _mixture(weights: Array, centres: Array, covariances: Array, tables: Array) -> today.Layer:
    return today.Layer(weights, centres, np.linalg.cholesky(covariances), tables)


def _factor(
    measured: Columns,
    tabled: Columns,
    sizes: Columns,
    layers: tuple[today.Layer, ...],
    offset: Array,
    scale: Array,
) -> today.Block:
    no_rows = np.empty((0, len(measured))), np.empty((0, len(tabled)), np.int32), np.empty(0)
    return today.Block(measured, tabled, sizes, offset, scale, layers, *no_rows)


def _variable(*fields: Any) -> Variable:
    """Heaps were the edges and levels of a CDF. Now they lead to the margin's own values."""
    variable, cdf = Variable(*fields[:-1]), fields[-1]
    if cdf is None or not isinstance(margin := variable.transform, NormalScores):
        return variable
    edges, levels = cdf
    return replace(variable, heaps=Heaps(edges, np.interp(levels, margin.levels, margin.edges)))


# These tags have gone, or meant something else then.
READERS: dict[str, Callable[..., Any]] = {
    "product": ProductDensity,
    "block": Block,
    "term": Term,
    "kernels": Kernels,
    "layered": _LayeredBlock,
    "layer": _layer,
    "table": _table,
    "variable": _variable,
    "squeeze": BoundaryMap,
    "factor": _factor,
    "part": lambda mixture: mixture,
    "mixture": _mixture,
}
