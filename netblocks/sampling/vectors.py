"""A type for compiled code that holds one number for each of `LANES` runs.

Its operators act on all lanes at once, and a scalar operand stands for itself in every lane.
LLVM splits a vector over whatever registers the processor has. Nothing is reordered or fused, so
that all processors round alike. This module imports numba, so import it on first use.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

LANES = 64

Vector: TypeAlias = Any

_INT32 = ir.IntType(32)
# The instruction for floats, and the one for whole numbers.
_ARITHMETIC = {
    operator.add: ("fadd", "add"),
    operator.sub: ("fsub", "sub"),
    operator.mul: ("fmul", "mul"),
    operator.truediv: ("fdiv", None),
    operator.and_: (None, "and_"),
    operator.xor: (None, "xor"),
    operator.lshift: (None, "shl"),
    operator.rshift: (None, "lshr"),
}
_COMPARISONS = {operator.lt: "<", operator.le: "<=", operator.ge: ">="}


class VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Vector({dtype})")


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: VectorType) -> None:
        element = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, LANES))


def _instruction(typer: Callable[..., Any]) -> Callable[..., Any]:
    """``typer`` gives the type of the result, and a function that emits the code for it."""
    return intrinsic(typer)


@_instruction
def load(_: Any, table: Any, row: Any) -> Any:
    """A row of a table with `LANES` columns."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, table, *values), align=4)

    return VectorType(table.dtype)(table, types.intp), emit


@_instruction
def store(_: Any, table: Any, row: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes = _spread(context, builder, values[2], value, table.dtype)
        builder.store(lanes, _address(context, builder, table, *values[:2]), align=4)

    return types.none(table, types.intp, value), emit


@_instruction
def prefetch(_: Any, table: Any, row: Any) -> Any:
    """Start to bring a row into the cache."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = builder.bitcast(_address(context, builder, table, *values), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [first.type, _INT32, _INT32, _INT32])
        fetch = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for line in range(0, LANES * table.dtype.bitwidth // 8, 64):
            builder.call(fetch, [builder.gep(first, [_INT32(line)]), *map(_INT32, (1, 3, 1))])

    return types.none(table, types.intp), emit


@_instruction
def lane_numbers(_: Any) -> Any:
    numbers = ir.VectorType(_INT32, LANES)(list(range(LANES)))
    return VectorType(types.uint32)(), lambda *_: numbers


@_instruction
def like(_: Any, table: Any, value: Any) -> Any:
    """A vector or a scalar, as a vector of a table's precision."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _spread(context, builder, values[1], value, table.dtype)

    return VectorType(table.dtype)(table, value), emit


@_instruction
def to_float(_: Any, whole: Any) -> Any:
    """Whole numbers below 2³¹, in single precision."""
    kind = ir.VectorType(ir.FloatType(), LANES)
    return VectorType(types.float32)(whole), lambda c, builder, s, v: builder.sitofp(v[0], kind)


@_instruction
def same_bits(_: Any, value: Any) -> Any:
    """Single-precision numbers read as whole ones, or the other way about."""
    other = VectorType(types.uint32 if value.dtype == types.float32 else types.float32)
    return other(value), lambda c, builder, s, v: builder.bitcast(v[0], c.get_value_type(other))


@_instruction
def where(_: Any, mask: Any, chosen: Any, other: Any) -> Any:
    kind = _common(chosen, other)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(values[0], *_operands(context, builder, values[1:], (chosen, other)))

    return kind(mask, chosen, other), emit


@_instruction
def earlier(_: Any, left: Any, right: Any) -> Any:
    """The smaller of two times, which are −∞ or not negative.

    Their bits are compared, since LLVM makes a masked store of the plain form, and AMD's is slow.
    """

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        whole = ir.VectorType(ir.IntType(left.dtype.bitwidth), LANES)
        first, second = (builder.bitcast(value, whole) for value in values)
        least = builder.select(builder.icmp_signed("<", first, second), first, second)
        return builder.bitcast(least, values[0].type)

    return left(left, right), emit


@_instruction
def ones_where(_: Any, mask: Any) -> Any:
    kind = ir.VectorType(_INT32, LANES)
    return VectorType(types.int32)(mask), lambda c, builder, s, v: builder.zext(v[0], kind)


@_instruction
def lanes_of(_: Any, mask: Any) -> Any:
    """A number whose bit k says whether lane k is true."""

    return types.int64(mask), lambda c, builder, s, v: builder.bitcast(v[0], ir.IntType(LANES))


@_instruction
def bit_count(_: Any, word: Any) -> Any:
    return types.int64(types.int64), lambda c, builder, s, v: builder.ctpop(v[0])


@_instruction
def lowest_bit(_: Any, word: Any) -> Any:
    return types.int64(types.int64), lambda c, builder, s, v: builder.cttz(v[0], cgutils.true_bit)


@_instruction
def highest_bit(_: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.sub(values[0].type(63), builder.ctlz(values[0], cgutils.true_bit))

    return types.int64(types.int64), emit


def _address(context: Any, builder: Any, table: Any, value: Any, row: Any) -> Any:
    data = context.make_array(table)(context, builder, value).data
    rows = builder.bitcast(data, context.get_value_type(VectorType(table.dtype)).as_pointer())
    return builder.gep(rows, [row])


def _spread(context: Any, builder: Any, value: Any, kind: Any, dtype: Any) -> Any:
    """A scalar, or a vector that is no more precise, as a vector of this dtype."""
    target = context.get_value_type(VectorType(dtype))
    if isinstance(kind, VectorType):
        return value if kind.dtype == dtype else builder.fpext(value, target)
    scalar = context.cast(builder, value, kind, dtype)
    first = builder.insert_element(target(ir.Undefined), scalar, _INT32(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INT32, LANES)(None))


def _common(*kinds: Any) -> Any:
    """The most precise of the vector types, if there is one."""
    vectors = [kind for kind in kinds if isinstance(kind, VectorType)]
    return max(vectors, key=lambda kind: kind.dtype == types.float64, default=None)


def _operands(context: Any, builder: Any, values: Any, kinds: Any) -> list[Any]:
    dtype = _common(*kinds).dtype
    return [_spread(context, builder, *pair, dtype) for pair in zip(values, kinds, strict=True)]


def _define(operation: Callable[..., Any]) -> None:
    @_instruction
    def apply(_: Any, left: Any, right: Any) -> Any:
        kind = _common(left, right)

        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            operands = _operands(context, builder, values, (left, right))
            if operation in _COMPARISONS:
                return builder.fcmp_ordered(_COMPARISONS[operation], *operands)
            for_floats, for_whole = _ARITHMETIC[operation]
            name = for_floats if isinstance(kind.dtype, types.Float) else for_whole
            return getattr(builder, str(name))(*operands)

        result = VectorType(types.boolean) if operation in _COMPARISONS else kind
        return result(left, right), emit

    def choose(left: Any, right: Any) -> Any:
        return (lambda left, right: apply(left, right)) if _common(left, right) else None

    overload(operation, strict=False, jit_options={"forceinline": True})(choose)


for _operation in (*_ARITHMETIC, *_COMPARISONS):
    _define(_operation)
