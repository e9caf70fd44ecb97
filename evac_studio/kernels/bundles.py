"""Long-lived tuples of arrays, passed to kernels as one pointer.

Numba passes a tuple as all the words of all its arrays: hundreds, at each call from Python and between kernels.
That is most of the time of a small crowd's tick, and most of what there is to compile.
"""

import hashlib
import struct
from collections.abc import Iterator
from functools import cached_property
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core.typing.templates import AttributeTemplate
from numba.np.arrayobj import populate_array

Fields = TypeVar("Fields", bound=type)

_extending: Any = extending
_types: Any = types
_typeof: Any = numba.typeof
_populate_array: Any = populate_array
_WORD = ir.IntType(64)


def bundle(fields: Fields) -> Fields:
    """For a NamedTuple that Python makes and passes many times. Kernels can only read its fields by name.

    A field annotated as `Annotated[Floats, 2]` has that many columns, which the compiler then knows.
    """
    shared = {name: getattr(fields, name) for name in ("__module__", "__qualname__", "__doc__", "__annotations__")}
    return cast(Fields, type(fields.__name__, (_Bundle, fields), shared))


class _Bundle:
    """Its table holds the address and the shape of each array, and the value of each number."""

    _fields: tuple[str, ...]

    @cached_property
    def _table(self) -> Any:
        return np.array([word for name in self._fields for word in _words(getattr(self, name))], dtype=np.int64)

    @cached_property
    def _address(self) -> int:
        for name, columns in self._columns().items():
            if getattr(self, name).shape[1:] != (columns,):
                raise TypeError(f"{type(self).__name__}.{name} must have {columns} columns.")
        return int(self._table.ctypes.data)

    @classmethod
    def _columns(cls) -> dict[str, int]:
        return {
            name: each.__metadata__[0] for name, each in cls.__annotations__.items() if hasattr(each, "__metadata__")
        }

    def __getstate__(self) -> None:
        """A copy has other addresses."""


def _words(value: Any) -> Iterator[int]:
    if isinstance(value, np.ndarray):
        yield value.ctypes.data
        yield from (*value.shape, *value.strides)
    elif isinstance(value, _Bundle):
        yield value._address
    elif isinstance(value, tuple):
        for each in value:
            yield from _words(each)
    else:
        yield struct.unpack("q", struct.pack("d", value))[0] if isinstance(value, float | np.floating) else int(value)


def _size(kind: Any) -> int:
    if isinstance(kind, _types.Array):
        return int(1 + 2 * kind.ndim)
    return sum(map(_size, kind)) if isinstance(kind, _types.BaseTuple) else 1


class _BundleType(types.Type):
    def __init__(self, name: str, members: dict[str, Any], columns: dict[str, int]) -> None:
        self.members, self.columns = members, columns
        digest = hashlib.sha256(repr((members, columns)).encode()).hexdigest()[:12]
        _types.Type.__init__(self, f"{name}_{digest}")


def _type_of(value: _Bundle, _context: Any) -> _BundleType:
    members = {name: _typeof(getattr(value, name)) for name in value._fields}
    return _BundleType(type(value).__name__, members, value._columns())


class _Model(_extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _BundleType) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


class _Members(AttributeTemplate):
    key = _BundleType

    def generic_resolve(self, kind: _BundleType, name: str) -> Any:  # type: ignore[override]
        return kind.members.get(name)


def _unbox(_kind: _BundleType, value: Any, unboxing: Any) -> Any:
    python, builder = unboxing.pyapi, unboxing.builder
    address = python.object_getattr_string(value, "_address")
    failed = builder.icmp_unsigned("==", address, address.type(None))
    table = numba.core.cgutils.alloca_once(builder, python.voidptr)
    with builder.if_then(builder.not_(failed), likely=True):
        builder.store(python.long_as_voidptr(address), table)
        python.decref(address)
    return _extending.NativeValue(builder.bitcast(builder.load(table), _WORD.as_pointer()), is_error=failed)


def _member(context: Any, builder: Any, kind: _BundleType, table: Any, name: str) -> Any:
    before = list(kind.members.values())[: list(kind.members).index(name)]
    return _read(context, builder, table, sum(map(_size, before)), kind.members[name], kind.columns.get(name))


def _read(context: Any, builder: Any, table: Any, start: int, kind: Any, columns: int | None = None) -> Any:
    def word(offset: int, stored: Any = _WORD) -> Any:
        loaded = builder.load(builder.bitcast(builder.gep(table, [_WORD(start + offset)], True), stored.as_pointer()))
        # No write to an array changes the table, so LLVM need not read it again after one.
        loaded.set_metadata("invariant.load", builder.module.add_metadata([]))
        return loaded

    if isinstance(kind, _types.BaseTuple):
        starts = np.cumsum([start, *map(_size, kind)]).tolist()
        values = [_read(context, builder, table, at, each) for at, each in zip(starts, kind, strict=False)]
        return context.make_tuple(builder, kind, values)
    if isinstance(kind, _BundleType):
        return word(0, _WORD.as_pointer())
    if not isinstance(kind, _types.Array):
        stored = _types.float64 if isinstance(kind, _types.Float) else _types.int64
        return context.cast(builder, word(0, context.get_value_type(stored)), stored, kind)
    array, item = context.make_array(kind)(context, builder), context.get_data_type(kind.dtype)
    size = context.get_abi_sizeof(item)
    shape, strides = ([word(first + axis) for axis in range(kind.ndim)] for first in (1, 1 + kind.ndim))
    if columns:
        shape[1] = _WORD(columns)
    if columns and kind.layout == "C":
        strides = [_WORD(columns * size), _WORD(size)]
    _populate_array(array, word(0, item.as_pointer()), shape, strides, size, None)
    return array._getvalue()


_extending.typeof_impl.register(_Bundle)(_type_of)
_extending.register_model(_BundleType)(_Model)
_extending.infer_getattr(_Members)
_extending.unbox(_BundleType)(_unbox)
_extending.lower_getattr_generic(_BundleType)(_member)
