"""Asking the processor for memory before it is needed.

People are scattered over a raster far larger than the caches, so loops over them would mostly wait for their cells.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload
from numpy.typing import NDArray

from evac_studio.kernels.compiler import OVERLOAD_OPTIONS, Indices, inlined, unsigned, wide

_PEOPLE_AHEAD = 6


def prefetch(array: NDArray[Any], index: int) -> None:
    """A hint that row `index` will be read soon. Any index is harmless, and plain Python does nothing."""


def _typed_hint(_typing: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        pointer, word = builder.inttoptr(arguments[0], ir.IntType(8).as_pointer()), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer.type, word, word, word])
        # For reading, into all levels of the data cache.
        builder.call(
            builder.module.declare_intrinsic("llvm.prefetch", [pointer.type], kind), [pointer, *map(word, (0, 3, 1))]
        )
        return context.get_dummy_value()

    return types.void(types.intp), generate


_hint: Any = intrinsic(_typed_hint)


@overload(prefetch, jit_options=OVERLOAD_OPTIONS)
def _compiled_prefetch(array: Any, index: Any) -> Any:
    def compiled(array: Any, index: Any) -> Any:
        _hint(wide(array.ctypes.data) + index * array.strides[0])

    return compiled


@inlined
def upcoming(persons: Indices, index: int) -> int:
    """The person whose memory to ask for while working on the one at `index`."""
    return unsigned(persons[unsigned(min(index + _PEOPLE_AHEAD, len(persons) - 1))])
