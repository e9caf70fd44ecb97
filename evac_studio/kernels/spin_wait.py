"""Waiting for another thread without going to sleep.

Waking a thread takes as long as a step of a thousand people, and a tick hands work over a dozen times.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload
from numpy.typing import NDArray

from evac_studio.kernels.compiler import OVERLOAD_OPTIONS, kernel, wide

Counter = NDArray[np.int64]

# A few tenths of a millisecond. After that the caller sleeps, so that an idle or crowded machine loses little.
_GLANCES, _GRACE = 10_000, 200


def new_counter() -> Counter:
    """Only the first entry counts. The rest keep other data off its cache line."""
    return np.zeros(16, dtype=np.int64)


def _glance(counter: Counter) -> int:
    """The count, read anew each time."""
    return int(counter[0])


def _typed_load(_typing: Any, address: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        if builder.module.triple.startswith("x86"):
            # Leaves the core to its other hardware thread meanwhile.
            pause = builder.module.declare_intrinsic("llvm.x86.sse2.pause", fnty=ir.FunctionType(ir.VoidType(), []))
            builder.call(pause, [])
        word = ir.IntType(64)
        return builder.load_atomic(builder.inttoptr(arguments[0], word.as_pointer()), "acquire", 8)

    return types.int64(types.intp), generate


_load: Any = intrinsic(_typed_load)


@overload(_glance, jit_options=OVERLOAD_OPTIONS)
def _compiled_glance(counter: Any) -> Any:
    def compiled(counter: Any) -> Any:
        return _load(wide(counter.ctypes.data))

    return compiled


@kernel
def signal_and_spin(own: Counter, rings: int, other: Counter, awaited: int, grace: bool) -> None:
    """Set one's own count, and wait a moment for the other thread's to reach `awaited`.

    With `grace`, wait a little longer, until the other thread has let go of the GIL. Asking for it sooner means sleep.
    """
    own[0] = rings
    for _ in range(_GLANCES):
        if _glance(other) >= awaited:
            for _ in range(_GRACE * grace):
                _glance(other)
            return
