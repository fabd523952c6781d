"""The instructions for vectors that hold one number for each of `LANES` runs.

A *table* has a column for each run. This module imports numba, so import it on first use.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils

from netblocks.runtime import vectors
from netblocks.runtime.vectors import Table, VectorType

LANES = 64

Vector: TypeAlias = Any

_INT32 = ir.IntType(32)
_FLOATS, _WHOLE = ir.VectorType(ir.FloatType(), LANES), ir.VectorType(_INT32, LANES)
_SINGLE, _BITS = VectorType(types.float32, LANES), VectorType(types.uint32, LANES)


def _instruction(result: Any) -> Callable[[Any], Callable[..., Any]]:
    """Compiled code calls the function that emits an instruction, but without the builder."""

    def register(emit: Any) -> Any:
        vectors.define(emit, emit.__code__.co_argcount - 1, result, emit)
        return emit

    return register


def _row_of(table: Any, _: Any) -> VectorType:
    return VectorType(table.dtype, LANES)


@_instruction(_row_of)
def load(builder: Any, table: Table, row: Any) -> Any:
    return vectors.load(builder, table, row, LANES)


@_instruction(types.none)
def store(builder: Any, table: Table, row: Any, value: Any) -> None:
    vectors.store(builder, table, row, value, LANES)


@_instruction(types.none)
def prefetch(builder: Any, table: Table, row: Any) -> None:
    """Start to bring a row into the cache."""
    first = builder.bitcast(vectors.address(builder, table, row, LANES), cgutils.voidptr_t)
    kind = ir.FunctionType(ir.VoidType(), [first.type, _INT32, _INT32, _INT32])
    fetch = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    for line in range(0, LANES * (8 if table.element == ir.DoubleType() else 4), 64):
        builder.call(fetch, [builder.gep(first, [_INT32(line)]), *map(_INT32, (1, 3, 1))])


@_instruction(_BITS)
def lane_numbers(builder: Any) -> Any:
    return _WHOLE(list(range(LANES)))


@_instruction(_row_of)
def like(builder: Any, table: Table, value: Any) -> Any:
    """A vector or a number, as a vector of a table's precision."""
    return vectors.spread(builder, value, ir.VectorType(table.element, LANES))


@_instruction(_SINGLE)
def to_float(builder: Any, whole: Any) -> Any:
    """Whole numbers below 2³¹, in single precision."""
    return builder.sitofp(whole, _FLOATS)


@_instruction(lambda kind: _BITS if kind == _SINGLE else _SINGLE)
def same_bits(builder: Any, value: Any) -> Any:
    """Single-precision numbers read as whole ones, or the other way about."""
    return builder.bitcast(value, _WHOLE if value.type == _FLOATS else _FLOATS)


@_instruction(lambda _, *kinds: vectors.common_type(*kinds))
def where(builder: Any, mask: Any, chosen: Any, other: Any) -> Any:
    return builder.select(mask, *vectors.alike(builder, chosen, other))


@_instruction(vectors.common_type)
def earlier(builder: Any, left: Any, right: Any) -> Any:
    """The smaller of two times, which are −∞ or not negative.

    Their bits are compared, since LLVM makes a masked store of the plain form, and AMD's is slow.
    """
    whole = _WHOLE if left.type == _FLOATS else ir.VectorType(ir.IntType(64), LANES)
    first, second = builder.bitcast(left, whole), builder.bitcast(right, whole)
    least = builder.select(builder.icmp_signed("<", first, second), first, second)
    return builder.bitcast(least, left.type)


@_instruction(VectorType(types.int32, LANES))
def ones_where(builder: Any, mask: Any) -> Any:
    return builder.zext(mask, _WHOLE)


@_instruction(types.int64)
def lanes_of(builder: Any, mask: Any) -> Any:
    """A number whose bit k says whether lane k is true."""
    return builder.bitcast(mask, ir.IntType(LANES))


@_instruction(types.int64)
def bit_count(builder: Any, word: Any) -> Any:
    return builder.ctpop(word)


@_instruction(types.int64)
def lowest_bit(builder: Any, word: Any) -> Any:
    return builder.cttz(word, cgutils.true_bit)


@_instruction(types.int64)
def highest_bit(builder: Any, word: Any) -> Any:
    return builder.sub(word.type(63), builder.ctlz(word, cgutils.true_bit))
