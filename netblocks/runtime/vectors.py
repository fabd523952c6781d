"""Teaches numba the functions of `lanes`. LLVM splits the vectors to fit any processor."""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from netblocks.runtime import lanes
from netblocks.runtime.lanes import WIDTH

_VECTOR, _INDEX = ir.VectorType(ir.DoubleType(), WIDTH), ir.IntType(32)
_FUSED = ("contract",)


class LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("Lanes")


@register_model(LanesType)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_LANES = LanesType()


def _define(function: Any, arity: int, result: Any, emit: Callable[..., Any]) -> None:
    """``emit(builder, *arguments)`` gets each table as a pointer, and each number as it is.

    ``result`` is the type returned, or a function of the arguments' types that gives it.
    """

    def typer(*kinds: Any) -> Any:
        return result if isinstance(result, types.Type) else result(*kinds)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        unpack = partial(_unpacked, context, builder)
        emitted = emit(builder, *map(unpack, signature.args, values))
        return context.get_dummy_value() if signature.return_type == types.none else emitted

    typers = [lambda a: typer(a), lambda a, b: typer(a, b), lambda a, b, c: typer(a, b, c)]
    type_callable(function)(lambda context: typers[arity - 1])
    if function.__module__ == lanes.__name__:
        lower_builtin(function, types.VarArg(types.Any))(lower)
        return
    mixed = [(LanesType, LanesType), (LanesType, types.Number), (types.Number, LanesType)]
    for kinds in mixed if arity == 2 else [(LanesType,)]:
        lower_builtin(function, *kinds)(lower)


def _unpacked(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, types.Integer):
        return context.cast(builder, value, kind, types.intp)
    if not isinstance(kind, types.Array):
        return value
    if kind.ndim > 1 and kind.layout != "C":
        raise TypeError("a table of lanes must be C-ordered")
    data = context.make_array(kind)(context, builder, value).data
    return data, _VECTOR if kind.ndim > 1 else context.get_data_type(kind.dtype)


def _address(builder: Any, table: Any, row: Any) -> Any:
    data, entry = table
    return builder.gep(builder.bitcast(data, entry.as_pointer()), [row])


def _load(builder: Any, table: Any, row: Any) -> Any:
    return builder.load(_address(builder, table, row), align=8 if table[1] == _VECTOR else None)


def _store(builder: Any, table: Any, row: Any, value: Any) -> None:
    if table[1] == _VECTOR:
        builder.store(_spread(builder, value), _address(builder, table, row), align=8)
    else:
        builder.store(value, _address(builder, table, row))


def _shuffle(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INDEX, WIDTH)(order))


def _spread(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    if isinstance(value.type, ir.IntType):
        value = builder.sitofp(value, ir.DoubleType())
    return _lane(builder, builder.insert_element(_VECTOR(ir.Undefined), value, _INDEX(0)), 0)


def _lane(builder: Any, vector: Any, lane: int) -> Any:
    return _shuffle(builder, vector, [lane] * WIDTH)


def _last(builder: Any, value: Any) -> Any:
    return builder.extract_element(_spread(builder, value), _INDEX(WIDTH - 1))


def _arithmetic(instruction: str, builder: Any, *values: Any) -> Any:
    return getattr(builder, instruction)(*(_spread(builder, x) for x in values), flags=_FUSED)


_add, _subtract, _multiply, _divide = (
    partial(_arithmetic, name) for name in ("fadd", "fsub", "fmul", "fdiv")
)


def _intrinsic(name: str, builder: Any, vector: Any) -> Any:
    kind = ir.FunctionType(_VECTOR, [_VECTOR])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64")
    return builder.call(function, [vector])


def _reduce(combine: Callable[..., Any], builder: Any, vector: Any) -> Any:
    for step in 4, 2, 1:
        other = _shuffle(builder, vector, [lane ^ step for lane in range(WIDTH)])
        vector = combine(builder, vector, other)
    return _last(builder, vector)


def _larger(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", left, right), left, right)


def _largest(builder: Any, vector: Any) -> Any:
    size, infinite = _intrinsic("fabs", builder, vector), _VECTOR([float("inf")] * WIDTH)
    size = builder.select(builder.fcmp_ordered("<", size, infinite), size, infinite)
    return _reduce(_larger, builder, size)


def _is_uniform(builder: Any, value: Any) -> Any:
    if value.type != _VECTOR:
        return cgutils.true_bit
    differs = builder.fcmp_unordered("!=", value, _lane(builder, value, WIDTH - 1))
    return builder.icmp_unsigned(
        "==", builder.bitcast(differs, ir.IntType(WIDTH)), ir.IntType(WIDTH)(0)
    )


def _if_above(builder: Any, *values: Any) -> Any:
    value, threshold, result = (_spread(builder, x) for x in values)
    return builder.select(builder.fcmp_ordered(">", value, threshold), result, _VECTOR(None))


def _columns(builder: Any, table: Any) -> list[Any]:
    return [_load(builder, table, _INDEX(k)) for k in range(WIDTH)]


def _transform(builder: Any, table: Any, value: Any) -> Any:
    """By the matrix's diagonals, whose shuffles are cheaper than those of its columns."""
    columns, sums = _columns(builder, table), list[Any]()
    for step in range(WIDTH):
        diagonal, order = _VECTOR(None), [lane ^ step for lane in range(WIDTH)]
        for lane, column in enumerate(order):
            entry = builder.extract_element(columns[column], _INDEX(lane))
            diagonal = builder.insert_element(diagonal, entry, _INDEX(lane))
        term = _multiply(builder, diagonal, _shuffle(builder, value, order))
        sums.append(term if step % 4 == 0 else _add(builder, term, sums.pop()))
    return _add(builder, *sums)


def _solve_shifted(builder: Any, table: Any, diagonal: Any, value: Any) -> Any:
    """Gauss-Jordan elimination, a column at a time."""
    units = [_VECTOR([float(lane == k) for lane in range(WIDTH)]) for k in range(WIDTH)]
    shifts = [_multiply(builder, diagonal, unit) for unit in units]
    columns = [*map(partial(_add, builder), _columns(builder, table), shifts), value]
    for k, unit in enumerate(units):
        pivot = builder.extract_element(columns[k], _INDEX(k))
        inverse = builder.fdiv(pivot.type(1.0), pivot)
        step = _multiply(builder, _subtract(builder, columns[k], unit), inverse)
        for j in range(k + 1, len(columns)):
            removed = _multiply(builder, step, _lane(builder, columns[j], k))
            columns[j] = _subtract(builder, columns[j], removed)
    return columns[-1]


def _entry_of(table: Any, row: Any) -> Any:
    return _LANES if table.ndim > 1 else table.dtype


def _if_any_lanes(*kinds: Any) -> Any:
    return _LANES if _LANES in kinds else None


_define(lanes.load, 2, _entry_of, _load)
_define(lanes.store, 3, types.none, _store)
_define(lanes.spread, 1, _LANES, _spread)
_define(lanes.last, 1, types.float64, _last)
_define(lanes.is_uniform, 1, types.boolean, _is_uniform)
_define(lanes.total, 1, types.float64, partial(_reduce, _add))
_define(lanes.largest, 1, types.float64, _largest)
_define(lanes.if_above, 3, _LANES, _if_above)
_define(lanes.square_root, 1, _LANES, partial(_intrinsic, "sqrt"))
_define(lanes.swap_pairs, 1, _LANES, partial(_shuffle, order=[k ^ 1 for k in range(WIDTH)]))
_define(lanes.transform, 2, _LANES, _transform)
_define(lanes.solve_shifted, 3, _LANES, _solve_shifted)
_define(abs, 1, _if_any_lanes, partial(_intrinsic, "fabs"))
for _name, _emit in ("add", _add), ("sub", _subtract), ("mul", _multiply), ("truediv", _divide):
    _define(getattr(operator, _name), 2, _if_any_lanes, _emit)
    _define(getattr(operator, f"i{_name}"), 2, _if_any_lanes, _emit)
