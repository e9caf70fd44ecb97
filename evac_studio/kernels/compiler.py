"""The decorators of all compiled code.

Kernels release the GIL and do not allocate: callers pass in every array. Without numba's reference counting,
handing NamedTuples of arrays from helper to helper costs nothing.
"""

from collections.abc import Callable
from typing import Annotated, Any, TypeVar, cast

import numba
import numba.extending
import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.cache_files import CheckedCache

Function = TypeVar("Function", bound=Callable[..., Any])

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Indices = NDArray[np.int32]
Flags = NDArray[np.bool_]
Pairs = Annotated[Floats, 2]

# Conversions for use in kernels, where numpy's scalars are plain numbers. `wide` keeps a callee to one signature.
wide = cast(Callable[[Any], int], np.int64)
single = cast(Callable[[Any], float], np.float32)

_njit: Any = numba.njit
_config: Any = numba.config
# Infinity and NaN keep their meaning.
_FAST_MATH = {"nsz", "arcp", "contract", "afn", "reassoc"}
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "_nrt": False,
    "error_model": "numpy",
    "fastmath": _FAST_MATH,
    "no_cfunc_wrapper": True,
}
# For the compiled twin of a plain function, given with `numba.extending.overload`.
OVERLOAD_OPTIONS: Any = {"forceinline": True, "_nrt": False}


def kernel(function: Function) -> Function:
    """A function that Python calls. It is compiled on first use and kept on disk."""
    usual = _config.CACHE_LOCATOR_CLASSES
    _config.CACHE_LOCATOR_CLASSES = "evac_studio.kernels.cache.SourceKeyedLocator"
    try:
        compiled = _njit(**_OPTIONS)(function)
        compiled._cache = CheckedCache(function)
        return cast(Function, compiled)
    finally:
        _config.CACHE_LOCATOR_CLASSES = usual


def inlined(function: Function) -> Function:
    """A small helper, merged into the kernels that call it. Python cannot call it; use `.py_func` there."""
    return cast(Function, _njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function))


def unsigned(index: Any) -> int:
    """An index that the compiler knows not to be negative, which spares a test at each use."""
    return wide(np.uint32(index))


_jitable: Any = numba.extending.register_jitable
_jitable(**OVERLOAD_OPTIONS)(unsigned)
