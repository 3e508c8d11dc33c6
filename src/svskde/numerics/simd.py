"""A short vector of floats for Numba, with an `exp2` that works on all of them at once.

Numba does not vectorise ``math.exp``, nor a loop with an inner loop over variables. These
operations emit LLVM's portable vector instructions, which LLVM lowers to whatever the CPU
has. No fast-math flag is set, so sums are taken in the order written.
"""

import hashlib
import operator
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.dispatcher import Dispatcher
from numba.extending import intrinsic, models, overload, register_model

from svskde.numerics.code_cache import cache_on_disk
from svskde.numerics.types import Array

# The floats in a vector. Each has a place there, which is called its lane.
LANES = 32
LOG2_E = float(np.log2(np.e))
# exp2 clamps here: even the square of 2**-450 stays clear of subnormals, which are slow.
EXP2_FLOOR = -450.0
# A histogram bin is a float's exponent and this many leading bits of its mantissa.
BIN_BITS = 6
LANE_NUMBERS = np.arange(float(LANES))

# 2**r on [-1/2, 1/2], interpolated at Chebyshev nodes; lowest power first.
_EXP2_POLYNOMIAL = (
    1.0000000000000135,
    0.6931471805599462,
    0.2402265069564034,
    0.05550410866465167,
    0.009618129193934313,
    0.0013333558200794592,
    0.0001540343375125101,
    1.5252672924850737e-05,
    1.325964524488711e-06,
    1.0205905413765595e-07,
)
# Adding this rounds a float to an integer, which is left in the low bits of the mantissa.
_ROUNDER = 1.5 * 2.0**52

_FLOATS = ir.VectorType(ir.DoubleType(), LANES)
_INTEGERS = ir.VectorType(ir.IntType(64), LANES)


def _without_compiler(*arguments: Any, **keywords: Any) -> NoReturn:
    raise ValueError(
        "NUMBA_DISABLE_JIT is set, but svskde's sums exist only as compiled code. Unset it."
    )


def _digest_of_imports(function: Callable[..., Any]) -> str:
    """Of this file, and of those whose compiled functions the function's module has imported.

    Their names hold digests in turn, so this reaches all the code that it can call.
    """
    called = [own.py_func for own in function.__globals__.values() if isinstance(own, Dispatcher)]
    others = [own for own in called if own.__module__ != function.__module__]
    files = sorted({__file__, *(own.__code__.co_filename for own in others)})
    parts = [
        *(Path(file).read_bytes() for file in files),
        *(own.__qualname__.encode() for own in others),
    ]
    return hashlib.sha256(b"".join(parts)).hexdigest()[:8]


def compiled(function: Callable[..., Any], **options: Any) -> Any:
    """Compile on first use, release the GIL, and cache on disk where that is writable."""
    if numba.config.DISABLE_JIT:
        return _without_compiler
    # Numba's cache watches only a function's own file. The name makes it watch the others too.
    function.__qualname__ += f"_{_digest_of_imports(function)}"
    dispatcher = numba.njit(function, nogil=True, error_model="numpy", **options)
    cache_on_disk(dispatcher, function)
    return dispatcher


def inner(function: Callable[..., Any]) -> Any:
    """Like `compiled`, for a function in a hot loop. It counts no references, so makes no array."""
    return compiled(function, _nrt=False)


def vectorised(function: Callable[..., Any]) -> Any:
    """Like `compiled`, for plain loops whose sums LLVM may reorder."""
    return compiled(function, fastmath={"reassoc", "contract", "nsz"})


@compiled
def aligned_zeros(size: int) -> Array:
    """Zeros that start on a cache line, so that no vector straddles two."""
    buffer = np.zeros(size + 8)
    skip = np.intp((64 - buffer.ctypes.data % 64) % 64) // 8
    return buffer[skip : skip + size]


class _VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__(name=f"float64x{LANES}")


_vector = _VectorType()


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, front_type: Any) -> None:
        super().__init__(manager, front_type, _FLOATS)


def _indices(values: list[int]) -> Any:
    return ir.Constant(ir.VectorType(ir.IntType(32), len(values)), values)


def _constant(value: float) -> Any:
    return ir.Constant(_FLOATS, [value] * LANES)


def _operand(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """Turn an array into its data pointer, and a float into a vector. Leave the rest."""
    if isinstance(kind, types.Array):
        return context.make_array(kind)(context, builder, value).data
    if kind != types.float64:
        return value
    first = builder.insert_element(_constant(0.0), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _indices([0] * LANES))


def _emit(result: Any, emit: Callable[..., Any], *kinds: Any) -> tuple[Any, Any]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(signature.args, arguments, strict=True)
        value = emit(builder, *(_operand(context, builder, *pair) for pair in pairs))
        return context.get_dummy_value() if result is types.none else value

    return result(*kinds), generate


def _address(builder: Any, data: Any, offset: Any, kind: Any = _FLOATS) -> Any:
    return builder.bitcast(builder.gep(data, [offset]), kind.as_pointer())


def _fma(builder: Any, *operands: Any) -> Any:
    kind = ir.FunctionType(_FLOATS, [_FLOATS] * 3)
    name = f"llvm.fmuladd.v{LANES}f64"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), operands)


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


@intrinsic
def splat(typing: Any, value: Any) -> Any:
    """The same float in every lane."""
    return _emit(_vector, lambda builder, vector: vector, types.float64)


@intrinsic
def load(typing: Any, array: Any, offset: Any) -> Any:
    """LANES floats from a C-contiguous array, at a flat offset. Bounds are not checked."""

    def emit(builder: Any, data: Any, at: Any) -> Any:
        return builder.load(_address(builder, data, at), align=8)

    return _emit(_vector, emit, array, types.intp)


@intrinsic
def store(typing: Any, array: Any, offset: Any, vector: Any) -> Any:
    """The inverse of `load`."""

    def emit(builder: Any, data: Any, at: Any, value: Any) -> None:
        builder.store(value, _address(builder, data, at), align=8)

    return _emit(types.none, emit, array, types.intp, vector)


@intrinsic
def fma(typing: Any, a: Any, b: Any, c: Any) -> Any:
    """a * b + c."""
    return _emit(_vector, _fma, a, b, c)


@intrinsic
def larger(typing: Any, a: Any, b: Any) -> Any:
    """The lane-wise maximum."""
    return _emit(_vector, _larger, a, b)


def _masked(relation: str) -> Any:
    @intrinsic
    def keep(typing: Any, a: Any, b: Any, value: Any, otherwise: Any) -> Any:
        def emit(builder: Any, left: Any, right: Any, yes: Any, no: Any) -> Any:
            return builder.select(builder.fcmp_ordered(relation, left, right), yes, no)

        return _emit(_vector, emit, a, b, value, otherwise)

    return keep


# (a, b, value, otherwise): `value` in the lanes where a < b, or a != b.
where_less = _masked("<")
where_unequal = _masked("!=")


def _folded(combine: Callable[..., Any]) -> Any:
    @intrinsic
    def fold(typing: Any, vector: Any) -> Any:
        def emit(builder: Any, value: Any) -> Any:
            while (half := value.type.count // 2) > 0:
                low = builder.shuffle_vector(value, value, _indices(list(range(half))))
                high = builder.shuffle_vector(value, value, _indices(list(range(half, 2 * half))))
                value = combine(builder, low, high)
            return builder.extract_element(value, ir.IntType(32)(0))

        return _emit(types.float64, emit, vector)

    return fold


# The sum of the lanes, and the largest of them.
total = _folded(lambda builder, a, b: builder.fadd(a, b))
largest = _folded(_larger)


@intrinsic
def exp2(typing: Any, vector: Any) -> Any:
    """2**x for x <= 0, to 3e-14 relative, clamped at EXP2_FLOOR."""

    def emit(builder: Any, x: Any) -> Any:
        x = _larger(builder, x, _constant(EXP2_FLOOR))
        rounded = builder.fadd(x, _constant(_ROUNDER))
        rest = builder.fsub(x, builder.fsub(rounded, _constant(_ROUNDER)))
        power = _constant(_EXP2_POLYNOMIAL[-1])
        for coefficient in _EXP2_POLYNOMIAL[-2::-1]:
            power = _fma(builder, power, rest, _constant(coefficient))
        shift = ir.Constant(_INTEGERS, [52] * LANES)
        exponent = builder.shl(builder.bitcast(rounded, _INTEGERS), shift)
        return builder.bitcast(builder.add(builder.bitcast(power, _INTEGERS), exponent), _FLOATS)

    return _emit(_vector, emit, vector)


@intrinsic
def store_bins(typing: Any, keys: Any, offset: Any, vector: Any) -> Any:
    """Store each lane's bin, counted from that of 1.0, as an offset for `add_to_bins`."""

    def emit(builder: Any, data: Any, at: Any, value: Any) -> None:
        def each(number: int) -> Any:
            return ir.Constant(_INTEGERS, [number] * LANES)

        bins = builder.lshr(builder.bitcast(value, _INTEGERS), each(52 - BIN_BITS))
        offsets = builder.shl(builder.sub(bins, each(1023 << BIN_BITS)), each(2))
        builder.store(offsets, _address(builder, data, at, _INTEGERS), align=8)

    return _emit(types.none, emit, keys, types.intp, vector)


@intrinsic
def add_to_bins(typing: Any, bins: Any, keys: Any, offset: Any, values: Any) -> Any:
    """Add four vectors, lane by lane, to the four-float bins that `store_bins` chose."""

    def emit(builder: Any, data: Any, key_data: Any, at: Any, vectors: Any) -> None:
        a, b, c, d = cgutils.unpack_tuple(builder, vectors)

        def mix(x: Any, y: Any, pattern: list[int]) -> Any:
            """Shuffle within each four lanes. In `pattern`, 4 to 7 name lanes of y."""
            order = [k + p % 4 + p // 4 * LANES for k in range(0, LANES, 4) for p in pattern]
            return builder.shuffle_vector(x, y, _indices(order))

        # A 4 x 4 transpose, spelled out in the two steps that CPUs do well.
        even, odd, low, high = [0, 4, 2, 6], [1, 5, 3, 7], [0, 1, 4, 5], [2, 3, 6, 7]
        pairs = [(mix(a, b, pattern), mix(c, d, pattern)) for pattern in (even, odd)]
        turned = [mix(*pair, pattern) for pattern in (low, high) for pair in pairs]
        for first in range(0, LANES, 8):
            # A group's keys are read before its bins are written, so no read waits for a write.
            places = {lane: builder.add(at, at.type(lane)) for lane in range(first, first + 8)}
            own = {lane: builder.load(builder.gep(key_data, [k])) for lane, k in places.items()}
            for lane, key in own.items():
                source, start = turned[lane % 4], lane - lane % 4
                entry = builder.shuffle_vector(source, source, _indices([*range(start, start + 4)]))
                address = _address(builder, data, key, entry.type)
                builder.store(builder.fadd(builder.load(address, align=8), entry), address, align=8)

    return _emit(types.none, emit, bins, keys, types.intp, values)


def _define(symbol: Any, instruction: str) -> None:
    @intrinsic
    def apply(typing: Any, a: Any, b: Any) -> Any:
        return _emit(_vector, lambda builder, x, y: getattr(builder, instruction)(x, y), a, b)

    @overload(symbol)
    def choose(a, b):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
        # Numba wants this signature and the lambda's to be equal, annotations included.
        if _vector in (a, b) and {a, b} <= {_vector, types.float64}:
            return lambda a, b: apply(a, b)
        return None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")
