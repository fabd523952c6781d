"""Vectors as a type of compiled code, with their operators and the functions of `lanes`.

An operator acts on all lanes at once, and a single number stands for itself in every lane. LLVM
splits a vector over whatever registers the processor has.
"""

import inspect
import operator
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any, NamedTuple

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from netblocks.runtime import lanes
from netblocks.runtime.lanes import WIDTH

_VECTOR, _INDEX = ir.VectorType(ir.DoubleType(), WIDTH), ir.IntType(32)


class VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any, width: int) -> None:
        self.dtype, self.width = dtype, width
        super().__init__(f"Vector({dtype}, {width})")


@register_model(VectorType)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: VectorType) -> None:
        element = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, kind.width))


_LANES = VectorType(types.float64, WIDTH)


class Table(NamedTuple):
    """An array, as an instruction receives it."""

    data: Any
    element: Any
    has_lanes: bool


def define(function: Any, arity: int, result: Any, emit: Callable[..., Any]) -> None:
    """``emit(builder, *arguments)`` gets each array as a `Table`, and each number as it is.

    ``result`` is the type returned, or a function of the arguments' types that gives it.
    """

    def typer(*kinds: Any) -> Any:
        return result if isinstance(result, types.Type) else result(*kinds)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        unpack = partial(_unpacked, context, builder)
        emitted = emit(builder, *map(unpack, signature.args, values))
        return context.get_dummy_value() if signature.return_type == types.none else emitted

    typers = [
        lambda: typer(),
        lambda a: typer(a),
        lambda a, b: typer(a, b),
        lambda a, b, c: typer(a, b, c),
    ]
    type_callable(function)(lambda context: typers[arity])
    if not inspect.isbuiltin(function):
        lower_builtin(function, types.VarArg(types.Any))(lower)
        return
    for kinds in product([VectorType, types.Number], repeat=arity):
        if VectorType in kinds:
            lower_builtin(function, *kinds)(lower)


def _unpacked(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, types.Integer):
        return context.cast(builder, value, kind, types.intp)
    if not isinstance(kind, types.Array):
        return value
    if kind.ndim > 1 and kind.layout != "C":
        raise TypeError("a table of lanes must be C-ordered")
    data = context.make_array(kind)(context, builder, value).data
    return Table(data, context.get_data_type(kind.dtype), kind.ndim > 1)


def common_type(*kinds: Any) -> Any:
    """The most precise of the vector types, if there is one."""
    vectors = [kind for kind in kinds if isinstance(kind, VectorType)]
    return max(vectors, key=lambda kind: kind.dtype == types.float64, default=None)


def alike(builder: Any, *values: Any) -> list[Any]:
    """The values, all of their `common_type`."""
    vectors = [value.type for value in values if isinstance(value.type, ir.VectorType)]
    kind = max(vectors, key=lambda kind: kind.element == ir.DoubleType(), default=_VECTOR)
    return [spread(builder, value, kind) for value in values]


def spread(builder: Any, value: Any, kind: Any = _VECTOR) -> Any:
    """A number, or a vector that is no more precise, as a vector of this kind."""
    if isinstance(value.type, ir.VectorType):
        return builder.fpext(value, kind)
    if isinstance(value.type, ir.IntType):
        convert = builder.trunc if isinstance(kind.element, ir.IntType) else builder.sitofp
    else:
        convert = builder.fpext if kind.element == ir.DoubleType() else builder.fptrunc
    first = builder.insert_element(kind(ir.Undefined), convert(value, kind.element), _INDEX(0))
    return _lane(builder, first, 0)


def address(builder: Any, table: Table, row: Any, width: int) -> Any:
    entry = ir.VectorType(table.element, width) if table.has_lanes else table.element
    return builder.gep(builder.bitcast(table.data, entry.as_pointer()), [row])


def load(builder: Any, table: Table, row: Any, width: int = WIDTH) -> Any:
    return builder.load(address(builder, table, row, width), align=4 if table.has_lanes else None)


def store(builder: Any, table: Table, row: Any, value: Any, width: int = WIDTH) -> None:
    if table.has_lanes:
        value = spread(builder, value, ir.VectorType(table.element, width))
    builder.store(value, address(builder, table, row, width), align=4 if table.has_lanes else None)


def _shuffle(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INDEX, len(order))(order))


def _lane(builder: Any, vector: Any, lane: int) -> Any:
    return _shuffle(builder, vector, [lane] * vector.type.count)


def _last(builder: Any, value: Any) -> Any:
    return builder.extract_element(spread(builder, value), _INDEX(WIDTH - 1))


def _arithmetic(instruction: str, builder: Any, *values: Any) -> Any:
    """Only the solver's vectors fuse products with sums: a sample is the same on any processor."""
    left, right = alike(builder, *values)
    if isinstance(left.type.element, ir.IntType):
        return getattr(builder, instruction)(left, right)
    flags = ("contract",) if left.type == _VECTOR else ()
    return getattr(builder, f"f{instruction}")(left, right, flags=flags)


_add, _subtract, _multiply, _divide = (
    partial(_arithmetic, name) for name in ("add", "sub", "mul", "div")
)


def _comparison(symbol: str, builder: Any, *values: Any) -> Any:
    return builder.fcmp_ordered(symbol, *alike(builder, *values))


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
    value, threshold, result = (spread(builder, x) for x in values)
    return builder.select(builder.fcmp_ordered(">", value, threshold), result, _VECTOR(None))


def _columns(builder: Any, table: Any) -> list[Any]:
    return [load(builder, table, _INDEX(k)) for k in range(WIDTH)]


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
    inverses = _VECTOR(None)
    for k in range(WIDTH):
        pivot = builder.extract_element(columns[k], _INDEX(k))
        inverse = builder.fdiv(pivot.type(1.0), pivot)
        inverses = builder.insert_element(inverses, inverse, _INDEX(k))
        step = builder.insert_element(columns[k], pivot.type(0.0), _INDEX(k))
        step = _multiply(builder, step, inverse)
        for j in range(k + 1, len(columns)):
            removed = _multiply(builder, step, _lane(builder, columns[j], k))
            columns[j] = _subtract(builder, columns[j], removed)
    return _multiply(builder, columns[-1], inverses)


def _entry_of(table: Any, row: Any) -> Any:
    return _LANES if table.ndim > 1 else table.dtype


def _mask_of(*kinds: Any) -> Any:
    kind = common_type(*kinds)
    return kind and VectorType(types.boolean, kind.width)


define(lanes.load, 2, _entry_of, load)
define(lanes.store, 3, types.none, store)
define(lanes.spread, 1, _LANES, spread)
define(lanes.last, 1, types.float64, _last)
define(lanes.is_uniform, 1, types.boolean, _is_uniform)
define(lanes.total, 1, types.float64, partial(_reduce, _add))
define(lanes.largest, 1, types.float64, _largest)
define(lanes.if_above, 3, _LANES, _if_above)
define(lanes.square_root, 1, _LANES, partial(_intrinsic, "sqrt"))
define(lanes.swap_pairs, 1, _LANES, partial(_shuffle, order=[k ^ 1 for k in range(WIDTH)]))
define(lanes.transform, 2, _LANES, _transform)
define(lanes.solve_shifted, 3, _LANES, _solve_shifted)
define(abs, 1, common_type, partial(_intrinsic, "fabs"))
for _name, _emit in ("add", _add), ("sub", _subtract), ("mul", _multiply), ("truediv", _divide):
    define(getattr(operator, _name), 2, common_type, _emit)
    define(getattr(operator, f"i{_name}"), 2, common_type, _emit)
for _name, _instruction in ("and_", "and_"), ("xor", "xor"), ("rshift", "lshr"):
    define(getattr(operator, _name), 2, common_type, partial(_arithmetic, _instruction))
for _name, _symbol in ("lt", "<"), ("le", "<="), ("ge", ">="):
    define(getattr(operator, _name), 2, _mask_of, partial(_comparison, _symbol))
