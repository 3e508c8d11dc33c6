"""The compiled pass that bins the pairs of rows by their distance.

It works in single precision, which halves its traffic to memory. No operation is fused or
reordered, so every CPU gives the same bits.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from svskde.numerics.simd import aligned_zeros, compiled
from svskde.numerics.types import Array

# A bin is a float's exponent and this many leading bits of its mantissa.
BITS = 5
# The rows whose distances are found at once, and those that are then binned at once.
_LANES, _GROUP = 32, 8
_FLOAT, _INTEGER = ir.FloatType(), ir.IntType(32)


def _data(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """The arguments, with each array as a pointer to its data."""
    return [
        context.make_array(kind)(context, builder, value).data
        if isinstance(kind, types.Array)
        else value
        for kind, value in zip(signature.args, arguments, strict=True)
    ]


def _at(builder: Any, data: Any, offset: Any, count: int) -> Any:
    """The address of a vector of so many of an array's items."""
    kind = ir.VectorType(data.type.pointee, count)
    return builder.bitcast(builder.gep(data, [offset]), kind.as_pointer())


def _filled(builder: Any, value: Any, count: int, ones: int = 0) -> Any:
    """A vector of so many ones, and then of this value."""
    base = ir.Constant(ir.VectorType(_FLOAT, count), [1.0] * count)
    order = ir.Constant(ir.VectorType(_INTEGER, count), [1] * ones + [0] * (count - ones))
    return builder.shuffle_vector(builder.insert_element(base, value, _INTEGER(0)), base, order)


@intrinsic
def _distances(
    typing: Any,
    points: Any,
    size: Any,
    step: Any,
    row: Any,
    first: Any,
    top: Any,
    u: Any,
    keys: Any,
) -> Any:
    """Write u = 1 + q, at most `top`, and its bin, from one row to _LANES rows from `first` on.

    `points` holds `size` variables, `step` items apart.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        points, size, step, row, first, top, u, keys = _data(context, builder, signature, arguments)
        total = cgutils.alloca_once_value(builder, _filled(builder, _FLOAT(1.0), _LANES))
        with cgutils.for_range(builder, size) as loop:
            column = builder.gep(points, [builder.mul(loop.index, step)])
            own = _filled(builder, builder.load(builder.gep(column, [row])), _LANES)
            gaps = builder.fsub(builder.load(_at(builder, column, first, _LANES), align=4), own)
            builder.store(builder.fadd(builder.load(total), builder.fmul(gaps, gaps)), total)
        found, tops = builder.load(total), _filled(builder, top, _LANES)
        found = builder.select(builder.fcmp_ordered("<", found, tops), found, tops)
        builder.store(found, _at(builder, u, first, _LANES), align=4)
        whole = ir.VectorType(_INTEGER, _LANES)
        leading = builder.lshr(builder.bitcast(found, whole), whole([23 - BITS] * _LANES))
        bins = builder.sub(leading, whole([127 << BITS] * _LANES))
        builder.store(bins, _at(builder, keys, first, _LANES), align=4)

    return types.none(points, *[types.intp] * 4, types.float32, u, keys), generate


def _adder(width: int) -> Any:
    @intrinsic
    def add(typing: Any, bins: Any, keys: Any, u: Any, weights: Any, row: Any, first: Any) -> Any:
        """Bin the pairs of one row with _GROUP rows from `first` on. Bounds are not checked.

        A pair adds the sum of its two rows of `weights`, with the second half of that times u.
        """

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
            bins, keys, u, weights, row, first = _data(context, builder, signature, arguments)

            def entry(table: Any, place: Any) -> Any:
                return _at(builder, table, builder.mul(place, place.type(width)), width)

            own = builder.load(entry(weights, row), align=4)
            # All is read before the first bin is written, so that no read waits for a write.
            additions = []
            for step in range(_GROUP):
                other = builder.add(first, first.type(step))
                pair = builder.fadd(own, builder.load(entry(weights, other), align=4))
                factors = _filled(builder, builder.load(builder.gep(u, [other])), width, width // 2)
                key = builder.zext(builder.load(builder.gep(keys, [other])), first.type)
                additions.append((entry(bins, key), builder.fmul(pair, factors)))
            for address, amount in additions:
                total = builder.fadd(builder.load(address, align=4), amount)
                builder.store(total, address, align=4)

        return types.none(bins, keys, u, weights, types.intp, types.intp), generate

    return add


_add_four, _add_eight = _adder(4), _adder(8)


@compiled
def bin_pairs(columns: Array, scales: Array, weights: Array, out: Array) -> None:
    """For each row t of `scales`, sum weights[t, i] + weights[t, k] over each bin's pairs i < k.

    `columns` is (d, n), and `weights` is (t, n, 2 or 4). out[t, weight] gets, for each bin, that
    sum and then the same times u. Pairs beyond the last bin but one are dropped.
    """
    _, count, width = weights.shape
    padded, last = -(-count // _LANES) * _LANES, out.shape[2] // 2 - 1
    top = np.float32(0.999 * 2.0 ** ((last + 1) >> BITS))
    points = aligned_zeros(len(columns) * padded).view(np.float32)
    own, bins = (
        aligned_zeros(padded * width).view(np.float32),
        aligned_zeros((last + 1) * width).view(np.float32),
    )
    u, keys = aligned_zeros(padded).view(np.float32), aligned_zeros(padded).view(np.int32)
    for t in range(len(scales)):
        joint = np.flatnonzero(scales[t])
        for place, j in enumerate(joint):
            for i in range(count):
                points[place * padded + i] = columns[j, i] * scales[t, j]
        for i in range(count):
            for k in range(width):
                own[2 * i * width + k] = own[(2 * i + 1) * width + k] = weights[t, i, k]
        for row in range(1, count):
            for first in range(0, row, _LANES):
                _distances(points, len(joint), padded, row, first, top, u, keys)
            # The last group may run past the pairs of this row.
            for other in range(row, -(-row // _GROUP) * _GROUP):
                keys[other] = last
            for first in range(0, row, _GROUP):
                if width == 2:
                    _add_four(bins, keys, u, own, row, first)
                else:
                    _add_eight(bins, keys, u, own, row, first)
        for k in range(width):
            for half in range(2 * last):
                out[t, k, half] = bins[half * width + k]
            out[t, k, -2] = out[t, k, -1] = 0.0
        bins[:] = 0.0
