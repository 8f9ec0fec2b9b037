"""Arithmetic on named tuples of floats, field by field, in Python and inside kernels alike.

numba cannot loop over a tuple's fields to build another, so each function has a twin that writes
the unrolled instructions. They take on the fast-math flags of the kernel that calls them.
"""

from collections.abc import Callable
from typing import Any, TypeVar

from numba.core import cgutils, types
from numba.extending import lower_builtin, type_callable

from epiecon.arrays import Floats

Record = TypeVar("Record", bound=tuple[float, ...])


def add_scaled(base: Record, weight: float, other: Record) -> Record:
    """Return base + weight × other."""
    return type(base)(*(a + weight * b for a, b in zip(base, other, strict=True)))  # type: ignore[arg-type]


def zero_below(record: Record, floor: float) -> Record:
    """Clear the fields that are not above a floor: arithmetic on subnormal numbers is very slow."""
    return type(record)(*(value if value > floor else 0.0 for value in record))  # type: ignore[arg-type]


def read_row(kind: type[Record], table: Floats, row: int, first_column: int) -> Record:
    """Read a record from as many columns as it has fields."""
    return kind(*table[row, first_column:][: len(kind._fields)].tolist())  # type: ignore[attr-defined]


def _each_field(function: Any, typer: Any, *takes: Any) -> Callable[[Any], None]:
    """Compile `function` from the decorated one, which computes the field at one position."""

    def register(field: Any) -> None:
        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            result = signature.return_type
            fields = [field(context, builder, signature, at, *values) for at in range(len(result))]
            return context.make_tuple(builder, result, fields)

        type_callable(function)(lambda _: typer)
        lower_builtin(function, *takes)(lower)  # type: ignore[no-untyped-call]

    return register


_RECORD, _FLOAT, _INDEX = types.NamedUniTuple, types.float64, types.intp


@_each_field(add_scaled, lambda base, weight, other: base, _RECORD, _FLOAT, _RECORD)
def _(_context: Any, ir: Any, _signature: Any, at: int, base: Any, weight: Any, other: Any) -> Any:
    return ir.fadd(ir.extract_value(base, at), ir.fmul(weight, ir.extract_value(other, at)))


@_each_field(zero_below, lambda record, floor: record, _RECORD, _FLOAT)
def _(_context: Any, ir: Any, _signature: Any, at: int, record: Any, floor: Any) -> Any:
    value = ir.extract_value(record, at)
    return ir.select(ir.fcmp_ordered(">", value, floor), value, value.type(0.0))


def _row_type(kind: Any, table: Any, row: Any, first_column: Any) -> Any:
    return _RECORD(_FLOAT, len(kind.instance_class._fields), kind.instance_class)  # type: ignore[no-untyped-call]


@_each_field(read_row, _row_type, types.NamedTupleClass, types.Array, _INDEX, _INDEX)
def _(
    context: Any, ir: Any, signature: Any, at: int, _: Any, table: Any, row: Any, first: Any
) -> Any:
    kind = signature.args[1]
    array, cell = context.make_array(kind)(context, ir, table), [row, ir.add(first, first.type(at))]
    return ir.load(cgutils.get_item_pointer(context, ir, kind, array, cell, wraparound=True))  # type: ignore[no-untyped-call]
