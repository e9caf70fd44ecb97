"""One writer at a time in a results folder.

The lock is the operating system's, on a file in the folder, so it ends with its program however that ends.
"""

import inspect
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import wraps
from itertools import takewhile
from pathlib import Path
from typing import ParamSpec, TypeVar

from evac_studio.errors import InputError
from evac_studio.storage import sharing

Arguments = ParamSpec("Arguments")
Outcome = TypeVar("Outcome")

LOCK_FILE = ".evac-studio.lock"

# Another program may be holding the lock only to see whether it is free.
_PATIENCE_SECONDS = 0.3
# Each thread with each folder that it holds, so that it may lock that folder again.
_held: set[tuple[int, str]] = set()


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Refuse every other writer until the block ends. A new folder in which nothing was written is removed again."""
    holder = (threading.get_ident(), os.path.realpath(folder))
    with ExitStack() as stack:
        if holder not in _held:
            place = Path(holder[1])
            new = list(takewhile(lambda path: not os.path.lexists(path), (place, *place.parents)))
            stack.callback(_remove_if_empty, new)
            if _is_refused(place, stack):
                raise InputError(
                    f"Another run or study is writing in {folder}. Wait until it has ended, or choose another folder."
                )
            _held.add(holder)
            stack.callback(_held.discard, holder)
        yield


def require_free(folder: Path) -> None:
    if os.path.lexists(folder / LOCK_FILE):
        with locked(folder):
            pass


def locking(parameter: str) -> Callable[[Callable[Arguments, Outcome]], Callable[Arguments, Outcome]]:
    """A decorator: the folder that is passed as `parameter`, if any, is locked for the whole call."""

    def decorate(function: Callable[Arguments, Outcome]) -> Callable[Arguments, Outcome]:
        signature = inspect.signature(function)

        @wraps(function)
        def guarded(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Outcome:
            folder = signature.bind(*arguments, **keywords).arguments.get(parameter)
            with ExitStack() if folder is None else locked(Path(folder)):
                return function(*arguments, **keywords)

        return guarded

    return decorate


def _is_refused(folder: Path, stack: ExitStack) -> bool:
    """Take the lock until `stack` closes, unless somebody else has it."""
    from filelock import FileLock, Timeout

    try:
        folder.mkdir(parents=True, exist_ok=True)
        # The fallback would be a plain file, which a killed program leaves behind.
        stack.enter_context(FileLock(folder / LOCK_FILE, timeout=_PATIENCE_SECONDS, fallback_to_soft=False))
    except Timeout:
        return True
    except (OSError, NotImplementedError):
        # Some network drives have no locks, and work there goes on. An unwritable folder is reported by its writer.
        return False
    # On Windows the library removes the file. Elsewhere that is safe only while the lock is held.
    if not sharing.OPEN_FILES_ARE_LOCKED:
        stack.callback(_remove_quietly, folder / LOCK_FILE)
    return False


def _remove_quietly(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _remove_if_empty(folders: list[Path]) -> None:
    with suppress(OSError):
        for folder in folders:
            folder.rmdir()
