"""A vector of 32-bit integers for kernels, which LLVM maps onto whatever vector unit the CPU has.

Numba's own vectoriser gives up on the router's table-driven loops, so the vectors are explicit.
They support `+ - * & |`, lane by lane. Everything here but `lane_array` works only inside a kernel.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

LANES = 16
EXPONENT_BIAS = 127
_CACHE_LINE_BYTES = 64
_INT32 = ir.IntType(32)
_VECTOR = ir.VectorType(_INT32, LANES)
_BYTES = ir.VectorType(ir.IntType(8), 4 * LANES)
_ZEROS = ir.Constant(_VECTOR, None)


def lane_array(rows: int) -> NDArray[np.int32]:
    """Return zeros for `rows` vectors, each within one cache line."""
    padded = np.zeros(rows * LANES + _CACHE_LINE_BYTES // 4, np.int32)
    skip = -padded.ctypes.data % _CACHE_LINE_BYTES // 4
    return padded[skip : skip + rows * LANES]


class VectorType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name=f"int32x{LANES}")


_vector = VectorType()


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _row_address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [args[1]])


@intrinsic
def load(typing_context: Any, array: Any, row: Any) -> Any:
    """Read vector number `row` of a `lane_array`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_row_address(context, builder, signature, args), align=4)

    return _vector(array, types.int64), emit


@intrinsic
def store(typing_context: Any, array: Any, row: Any, vector: Any) -> Any:
    """Write vector number `row` of a `lane_array`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _row_address(context, builder, signature, args), align=4)

    return types.void(array, types.int64, _vector), emit


@intrinsic
def splat(typing_context: Any, value: Any) -> Any:
    """Put one value in every lane."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = builder.insert_element(_ZEROS, builder.trunc(args[0], _INT32), _INT32(0))
        return builder.shuffle_vector(first, _ZEROS, _ZEROS)

    return _vector(types.int64), emit


def _call(builder: Any, name: str, *args: Any, returns: Any = _VECTOR) -> Any:
    prototype = ir.FunctionType(returns, [arg.type for arg in args])
    function = cgutils.get_or_insert_function(builder.module, prototype, f"llvm.{name}.v{LANES}i32")
    return builder.call(function, args)


def _unary(instruction: Callable[..., Any], returns: Any = _vector) -> Any:
    def unary(typing_context: Any, a: Any) -> Any:
        return returns(_vector), lambda context, builder, signature, args: instruction(builder, *args)

    return intrinsic(unary)


def _binary(instruction: Callable[..., Any]) -> Any:
    def binary(typing_context: Any, a: Any, b: Any) -> Any:
        return _vector(_vector, _vector), lambda context, builder, signature, args: instruction(builder, *args)

    return intrinsic(binary)


def _any_set(builder: Any, a: Any) -> Any:
    bits = builder.bitcast(builder.icmp_signed("!=", a, _ZEROS), ir.IntType(LANES))
    return builder.icmp_signed("!=", bits, bits.type(0))


def _exponent(builder: Any, a: Any) -> Any:
    """AVX2 cannot count trailing zeros, but it converts to floats in one step."""
    bits = builder.bitcast(builder.sitofp(a, ir.VectorType(ir.FloatType(), LANES)), _VECTOR)
    return builder.lshr(builder.shl(bits, _VECTOR([1] * LANES)), _VECTOR([24] * LANES))


def _count_bits_by_byte(builder: Any, a: Any) -> Any:
    """AVX2 counts bits by the byte. Adding up a lane's bytes costs as much again, so a caller does that just once."""
    count = cgutils.get_or_insert_function(
        builder.module, ir.FunctionType(_BYTES, [_BYTES]), f"llvm.ctpop.v{4 * LANES}i8"
    )
    return builder.bitcast(builder.call(count, [builder.bitcast(a, _BYTES)]), _VECTOR)


def _sum_bytes(builder: Any, a: Any) -> Any:
    for bits, mask in ((8, 0x00FF00FF), (16, 0xFFFF)):
        low, high = a, builder.lshr(a, _VECTOR([bits] * LANES))
        a = builder.add(builder.and_(low, _VECTOR([mask] * LANES)), builder.and_(high, _VECTOR([mask] * LANES)))
    return a


minimum = _binary(lambda builder, a, b: _call(builder, "smin", a, b))
maximum = _binary(lambda builder, a, b: _call(builder, "smax", a, b))
# Comparisons give all ones where they hold and zero elsewhere, ready for `&`.
differs = _binary(lambda builder, a, b: builder.sext(builder.icmp_signed("!=", a, b), _VECTOR))
exceeds = _binary(lambda builder, a, b: builder.sext(builder.icmp_signed(">", a, b), _VECTOR))
# Up to 31 counts can be added before a byte overflows.
count_bits_by_byte = _unary(_count_bits_by_byte)
sum_bytes = _unary(_sum_bytes)
# For lanes with one bit set: its place, plus EXPONENT_BIAS. It is 0 for a lane with none.
exponent = _unary(_exponent)
any_set = _unary(_any_set, types.boolean)
least = _unary(lambda builder, a: _call(builder, "vector.reduce.smin", a, returns=_INT32), types.int32)


def _define_operator(python_operator: Any, instruction: Callable[..., Any]) -> None:
    type_callable(python_operator)(lambda context: lambda a, b: _vector if a == b == _vector else None)
    lower_builtin(python_operator, VectorType, VectorType)(
        lambda context, builder, signature, args: instruction(builder, *args)
    )


_define_operator(operator.add, ir.IRBuilder.add)
_define_operator(operator.sub, ir.IRBuilder.sub)
_define_operator(operator.mul, ir.IRBuilder.mul)
_define_operator(operator.and_, ir.IRBuilder.and_)
_define_operator(operator.or_, ir.IRBuilder.or_)


@intrinsic
def count_bits(typing_context: Any, word: Any) -> Any:
    """Count the bits of one 64-bit word."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.ctpop(args[0])

    return types.int64(types.uint64), emit
