"""How compiled code sees the tables: a row is one pointer, and a table is a pointer and a length.

numba's own array is seven words long, and it copies them all whenever one is passed, so a call with `Tables` would
move a hundred words. It also tests every index for being negative, and must assume that any write may change any
value. Here a named tuple of arrays is a row like any other, and the compiler is told that different fields never
overlap. The price is that an index may not be negative, and that there are no slices.
"""

from __future__ import annotations

import hashlib
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import config, from_dtype, types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global
from numba.extending import (
    NativeValue,
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    unbox,
)
from numba.np.arrayobj import populate_array

CACHE_LINE, _WORD = 64, 8
_GRID = types.Array(types.float64, 2, "C")
"""An array of two dimensions stays numba's own. None of them is on the common path."""


class _Field(NamedTuple):
    offset: int
    kind: Any


class RowType(types.Type):
    def __init__(self, fields: dict[str, _Field], size: int) -> None:
        self.fields, self.size = fields, size
        super().__init__(f"Row{hashlib.sha256(repr(fields).encode()).hexdigest()[:10]}")


class TableType(types.Type):
    def __init__(self, entry: Any) -> None:
        self.entry = entry
        super().__init__(f"Table[{entry}]")


register_model(RowType)(models.OpaqueModel)


@register_model(TableType)
class _TableModel(models.StructModel):
    def __init__(self, manager: Any, kind: TableType) -> None:
        super().__init__(manager, kind, [("start", types.voidptr), ("length", types.int64)])


@dataclass(frozen=True)
class Slices:
    """A table of named tuples that is given by its fields. For a long one that is much quicker than a list."""

    named: Any
    """Each of its fields is an array, with the entries of one row after those of another."""
    starts: Sequence[Any]
    """For each field, where each row's entries begin and the last one's end. None if each has a single record."""


class Pinned:
    """A named tuple of arrays, records and other such tuples, as an argument for compiled code, which shares them."""

    def __init__(self, named: Any) -> None:
        self._kept: list[Any] = [named]
        (self.address,), self.kind = self._words_for(named)

    def _words_for(self, value: Any) -> tuple[list[int], Any]:
        """What stands for the value in its parent, and its type."""
        if isinstance(value, Slices):
            return self._table_of(value)
        if isinstance(value, tuple | list):
            rows = [self._row_of(each) for each in (value if isinstance(value, list) else [value])]
            self._kept.append(table := np.array([words for words, _ in rows], np.int64))
            if isinstance(value, list):
                return [table.ctypes.data, len(rows)], _table_type(rows[0][1])
            return [table.ctypes.data], rows[0][1]
        array = np.asarray(value)  # a record stays a view of its table
        kind = _entry_type(array.dtype)
        return [array.ctypes.data, *array.shape], (kind, _table_type(kind), _GRID)[array.ndim]

    def _table_of(self, slices: Slices) -> tuple[list[int], Any]:
        columns, fields = list[Any](), []
        for name, array, starts in zip(slices.named._fields, slices.named, slices.starts, strict=True):
            kind, offset = _entry_type(array.dtype), _WORD * len(columns)
            fields.append((name, _Field(offset, kind if starts is None else _table_type(kind))))
            columns.append(
                array.ctypes.data
                + array.itemsize * (np.arange(len(array), dtype=np.int64) if starts is None else starts[:-1])
            )
            columns += [] if starts is None else [np.diff(starts)]
        self._kept.append(table := np.stack(columns, axis=1, dtype=np.int64))
        return [table.ctypes.data, len(table)], _table_type(_row_type(tuple(fields), _WORD * len(columns)))

    def _row_of(self, named: Any) -> tuple[list[int], RowType]:
        words, fields = list[int](), []
        for name, value in zip(named._fields, named, strict=True):
            if value is not None:
                own, kind = self._words_for(value)
                fields.append((name, _Field(_WORD * len(words), kind)))
                words += own
        return words, _row_type(tuple(fields), _WORD * len(words))


@cache
def _row_type(fields: tuple[tuple[str, _Field], ...], size: int) -> RowType:
    return RowType(dict(fields), size)


@cache
def _table_type(entry: Any) -> TableType:
    return TableType(entry)


@cache
def _entry_type(dtype: Any) -> Any:
    if dtype.fields is None:
        return from_dtype(dtype)
    return RowType({name: _Field(at, from_dtype(own)) for name, (own, at) in dtype.fields.items()}, dtype.itemsize)


@unbox(RowType)
def _unbox(kind: RowType, pinned: Any, context: Any) -> Any:
    address = context.pyapi.object_getattr_string(pinned, "address")
    pointer = context.pyapi.long_as_voidptr(address)
    context.pyapi.decref(address)
    return NativeValue(pointer)


def _widened(kind: Any) -> Any:
    """Small integers are read as full ones, so that a rule is compiled for one kind of integer only."""
    return types.int64 if isinstance(kind, types.Integer) else kind


def _tag(builder: Any, name: str) -> Any:
    """Tells LLVM that reads and writes with different names never overlap."""
    root, start = builder.module.add_metadata(["rcmsim"]), cgutils.intp_t(0)
    node = builder.module.add_metadata([name, root, start])
    return builder.module.add_metadata([node, node, start])


def _moved(builder: Any, pointer: Any, offset: Any, to: Any) -> Any:
    return builder.bitcast(builder.gep(pointer, [offset], inbounds=True), to.as_pointer())


def _read(context: Any, builder: Any, address: Any, kind: Any, name: str) -> Any:
    value = builder.load(address)
    if kind != types.int8:  # that is the flag to halt, which another thread sets
        value.set_metadata("tbaa", _tag(builder, name))
    else:
        value = builder.load_atomic(address, "monotonic", 1)
    return context.cast(builder, value, kind, _widened(kind))


def _write(context: Any, builder: Any, address: Any, value: Any, given: Any, kind: Any, name: str) -> None:
    builder.store(context.cast(builder, value, given, kind), address).set_metadata("tbaa", _tag(builder, name))


@infer_getattr
class _Fields(AttributeTemplate):
    key = RowType

    def generic_resolve(self, row: RowType, name: str) -> Any:
        return _widened(row.fields[name].kind) if name in row.fields else None


@lower_getattr_generic(RowType)
def _get_field(context: Any, builder: Any, row: RowType, pointer: Any, name: str) -> Any:
    offset, kind = row.fields[name]
    if isinstance(kind, types.Number):
        address = _moved(builder, pointer, cgutils.intp_t(offset), context.get_value_type(kind))
        return _read(context, builder, address, kind, f"{row}.{name}")

    def word(index: int, of: Any = cgutils.intp_t) -> Any:
        value = builder.load(_moved(builder, pointer, cgutils.intp_t(offset + _WORD * index), of))
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    if isinstance(kind, RowType):
        return word(0, cgutils.voidptr_t)
    if isinstance(kind, TableType):
        return cgutils.make_anonymous_struct(builder, [word(0, cgutils.voidptr_t), word(1)])
    size, grid = cgutils.intp_t(_WORD), context.make_array(kind)(context, builder)
    data, strides = word(0, ir.DoubleType().as_pointer()), [builder.mul(word(2), size), size]
    return populate_array(grid, data, [word(1), word(2)], strides, size, meminfo=None)._getvalue()


@lower_setattr_generic(RowType)
def _set_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    (row, given), (pointer, value) = signature.args, arguments
    offset, kind = row.fields[name]
    address = _moved(builder, pointer, cgutils.intp_t(offset), context.get_value_type(kind))
    _write(context, builder, address, value, given, kind, f"{row}.{name}")


def _entry_address(context: Any, builder: Any, table: TableType, value: Any, index: Any) -> Any:
    is_row = isinstance(table.entry, RowType)
    offset = builder.mul(index, cgutils.intp_t(table.entry.size if is_row else table.entry.bitwidth // 8))
    entry = cgutils.int8_t if is_row else context.get_value_type(table.entry)
    return _moved(builder, builder.extract_value(value, 0), offset, entry)


def _checked_address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    index = context.cast(builder, arguments[1], signature.args[1], types.int64)
    if config.BOUNDSCHECK:
        with builder.if_then(builder.icmp_unsigned(">=", index, builder.extract_value(arguments[0], 1))):
            context.call_conv.return_user_exc(builder, IndexError, (f"an index is outside {signature.args[0]}",))
    return _entry_address(context, builder, signature.args[0], arguments[0], index)


def _on_tables(function: Any, result: Callable[[TableType], Any]) -> None:
    @infer_global(function)
    class Call(AbstractTemplate):
        metadata = {"target": "cpu"}  # so that it is tried before numba's dozens, which is quicker to compile

        def generic(self, arguments: Any, keywords: Any) -> Any:
            is_table = bool(arguments) and isinstance(arguments[0], TableType)
            return result(arguments[0])(*map(types.unliteral, arguments)) if is_table else None


_on_tables(operator.getitem, lambda table: _widened(table.entry))
_on_tables(operator.setitem, lambda table: types.none)
_on_tables(len, lambda table: types.int64)


@lower_builtin(operator.getitem, TableType, types.Integer)
def _get_entry(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    table, address = signature.args[0], _checked_address(context, builder, signature, arguments)
    return address if isinstance(table.entry, RowType) else _read(context, builder, address, table.entry, table.name)


@lower_builtin(operator.setitem, TableType, types.Integer, types.Any)
def _set_entry(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    (table, _, given), address = signature.args, _checked_address(context, builder, signature, arguments)
    _write(context, builder, address, arguments[2], given, table.entry, table.name)
    return context.get_dummy_value()


@lower_builtin(len, TableType)
def _length(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.extract_value(arguments[0], 1)


def _fetch(builder: Any, pointer: Any, offset: int) -> None:
    address = builder.gep(builder.bitcast(pointer, cgutils.voidptr_t), [cgutils.intp_t(offset)])
    kind = ir.FunctionType(ir.VoidType(), [address.type, *[cgutils.int32_t] * 3])
    for_writing, keep, is_data = (cgutils.int32_t(flag) for flag in (1, 3, 1))
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    builder.call(function, [address, for_writing, keep, is_data])


@intrinsic
def prefetch(typing: Any, table: Any, index: Any) -> Any:
    """Asks the processor to fetch `table[index]` into its cache."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        _fetch(builder, _entry_address(context, builder, table, *arguments), 0)

    return types.void(table, types.int64), generate


@intrinsic
def prefetch_row(typing: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        for offset in (*range(0, row.size, CACHE_LINE), row.size - 1):
            _fetch(builder, arguments[0], offset)

    return types.void(row), generate
