"""Calling a kernel thousands of times a second without numba working out its argument types each time."""

from collections.abc import Callable
from typing import Any


class Repeated:
    """A kernel for one place in the code that always passes the same types.

    The first call goes through numba's checks, which take longer than a step of a small crowd. The rest skip them,
    so a later call with other types, or with a strided slice, reads garbage.
    """

    def __init__(self, kernel: Any) -> None:
        self._kernel = kernel
        self.call: Callable[..., Any] = self._first_call

    def _first_call(self, *arguments: Any) -> Any:
        outcome = self._kernel(*arguments)
        compiled = list(getattr(self._kernel, "overloads", {}).values())
        self.call = compiled[0].entry_point if len(compiled) == 1 else self._kernel
        return outcome
