"""Checks on a density from a file. Compiled code trusts every size and index that passes them."""

from collections.abc import Iterable
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from svskde.blockkde.columns.curves import Curve
from svskde.blockkde.columns.rules import Linear, Order
from svskde.blockkde.columns.variable import KINDS, Variable
from svskde.blockkde.model.block import Block, Layer
from svskde.blockkde.model.density import TableDensity
from svskde.numerics.types import Array
from svskde.svs.density import SvsDensity
from svskde.svs.warped import WarpedSvs


def require(holds: Any, fault: str) -> None:
    if not np.all(holds):
        raise ValueError(fault)


def _shaped(name: str, array: Array, shape: tuple[int, ...], kinds: str = "f") -> None:
    require(array.shape == shape, f"its {name} have the shape {array.shape}, and not {shape}")
    require(array.dtype.kind in kinds, f"its {name} have the type {array.dtype}")


def _numbers(name: str, array: Array, shape: tuple[int, ...], least: float = -np.inf) -> None:
    _shaped(name, array, shape)
    require(np.isfinite(array), f"its {name} are not all finite")
    require(array >= least, f"its {name} are not all at least {least:g}")


def _each_once(blocks: Iterable[tuple[int, ...]], columns: Iterable[int]) -> None:
    held = sorted(j for block in blocks for j in block)
    require(held == list(columns), "its blocks do not hold each column exactly once")


def check_density(density: Any) -> None:
    require(isinstance(density, SvsDensity | TableDensity), "it holds no density")
    if isinstance(density, SvsDensity):
        _check_svs(density)
        return
    variables, everything = density.variables, range(len(density.variables))
    _each_once(
        (b.columns for b in density.blocks), (j for j in everything if not variables[j].is_constant)
    )
    for variable in variables:
        _check_variable(variable)
    for block in density.blocks:
        _check_block(block, variables)
    for rule in density.rules:
        require({rule.target, *rule.sources} <= set(everything), "a rule names no column of it")
        if isinstance(rule, Linear):
            _numbers(
                "sums",
                np.append(rule.slopes, [rule.intercept, rule.slack]),
                (len(rule.sources) + 2,),
            )
        elif isinstance(rule, Order):
            _numbers("orders", np.array([rule.slope, rule.intercept, rule.slack]), (3,))
        else:
            _numbers("look-ups", np.array([rule.keys, rule.values]), (2, len(rule.keys)))
        if isinstance(rule, Curve):
            _numbers("curves", np.append(rule.reach, [rule.power, rule.shift, rule.slack]), (5,))
            require(len(rule.keys) > 1 and len(rule.signs), "a curve is only a point")
            require(np.diff([rule.keys, rule.values]) != 0, "a curve has no inverse")
    for presence in density.presences:
        require(
            {presence.column, presence.group} <= set(everything), "a rule names no column of it"
        )
        _numbers("groups", presence.levels, (max(len(presence.levels), 1),))
    require(set(density.hidden) < set(everything), "it hides columns that it lacks")
    if density.fixed is not None:
        _shaped("conditions", density.fixed, (len(variables),))
        require(~np.isinf(density.fixed), "its conditions are not all finite")


def _check_svs(density: SvsDensity) -> None:
    linear, (count, size) = density.linear, density.rows.shape
    _each_once(density.block_columns, range(size))
    _numbers("rows", density.rows, (count, size))
    _numbers("weights", density.mass, (count,), 0)
    _numbers("offsets", linear.offset, (size,))
    _numbers("scales and bandwidths", np.array([linear.scale, density.widths]), (2, size), 5e-324)
    if linear.mixing is not None:
        _numbers("whitening weights", linear.mixing, (size, size))
    if isinstance(density, WarpedSvs):
        are_own = set(density.warps) <= set(range(size)) and linear.mixing is None
        require(are_own, "a warp names no column of it")
    _check_total(density.mass.sum())


def _check_total(weight: float) -> None:
    require(abs(weight - 1) < 1e-4, f"its weights sum to {weight:g}, and not to one")


def _check_variable(variable: Variable) -> None:
    require(variable.kind in KINDS and variable.state_count, "a column has no kind or no values")
    _numbers("levels", variable.levels, (len(variable.levels),))
    strays = variable.stray, getattr(variable.transform, "stray", variable.stray)
    require([0 < own < 1 for own in strays], "a chance of stray values is out of range")
    _numbers("steps", np.array([variable.step], float), (1,), 0)
    require(
        [low <= high for low, high in (variable.limits, variable.bounds)],
        "its limits are not in order",
    )
    # These are broken lines: pairs of knots and heights, and then some plain numbers.
    for line in (own for own in (variable.transform, variable.heaps) if is_dataclass(own)):
        parts = [getattr(line, field.name) for field in fields(line)]
        arrays = [part for part in parts if isinstance(part, np.ndarray)]
        for knots, heights in zip(arrays[::2], arrays[1::2], strict=True):
            _numbers("transforms", np.array([knots, heights]), (2, max(len(knots), 2)))
            require(np.diff(knots) >= 0, "a transform's knots do not ascend")
        require(~np.isnan(np.hstack(parts)), "a transform is not all numbers")


def _check_block(block: Block, variables: tuple[Variable, ...]) -> None:
    measured = [j for j in block.columns if variables[j].is_measured]
    tabled = [j for j in block.columns if variables[j].state_count > 1]
    sizes = tuple(variables[j].state_count for j in block.tabled)
    is_alike = sorted(block.measured) == measured and sorted(block.tabled) == tabled
    require(is_alike and block.sizes == sizes, "a block does not match its columns")
    count, size = len(block.mass), len(measured)
    _numbers("offsets", block.offset, (size,))
    _numbers("scales", block.scale, (size,), 5e-324)
    _numbers("weights", block.mass, (count,), 0)
    _shaped("rows", block.rows, (count, size))
    _shaped("states", block.states, (count, len(tabled)), "i")
    require(~np.isinf(block.rows), "its rows are not all finite")
    require(block.states < np.array(sizes, int), "a row has a state that its column lacks")
    for layer in block.layers:
        _check_layer(layer, block)
    _check_total(sum(own.weights.sum() + own.widths[:, 2].sum() for own in block.layers))


def _check_layer(layer: Layer, block: Block) -> None:
    count, size = len(layer.weights), len(block.measured)
    _numbers("weights", layer.weights, (count,), 0)
    _numbers("means", layer.means, (count, size))
    _numbers("covariances", layer.roots, (count, size, size))
    require(np.diagonal(layer.roots, axis1=1, axis2=2) > 0, "a covariance is singular")
    _numbers("tables", layer.tables, (count, sum(block.sizes)), 0)
    _numbers("bandwidths", layer.widths, (len(layer.widths), 3), 0)
    require(
        (layer.widths[:, 0] > 0) & (layer.widths[:, :2].max(axis=1) < 1),
        "a bandwidth is out of range",
    )
    require(len(layer.warps) in (0, size), "a layer lacks warps")
    if len(layer.widths):
        _shaped("labels", layer.labels, block.mass.shape, "i")
        require(0 <= layer.labels.max() < count, "a row is in no cluster of its layer")
        require(block.mass[layer.kernel_rows].any(), "a layer's kernels have no weight")
    _numbers("filled gaps", layer.fills, (np.isnan(block.rows[layer.kernel_rows]).sum(),))
