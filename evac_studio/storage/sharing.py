"""Windows' rule that a file which some program has open cannot be replaced, renamed or removed.

A virus scanner, a synchronising client or our own replay lets go within moments. A spreadsheet does not.
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from evac_studio.errors import InputError

Outcome = TypeVar("Outcome")

OPEN_FILES_ARE_LOCKED = sys.platform == "win32"

# In seconds, about three in all.
_PAUSES = (0.005, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.5)


class FileInUse(InputError):
    """The file is as it was."""


def in_use(path: Path) -> FileInUse:
    return FileInUse(
        f"Cannot replace {path}: it is open in another program, such as Excel, or protected. "
        "Close it there and try again, or choose another place."
    )


def is_in_use(error: OSError) -> bool:
    """Windows often gives no more than "access denied" for a sharing violation."""
    return OPEN_FILES_ARE_LOCKED and isinstance(error, PermissionError)


def with_retries(operation: Callable[..., Outcome], *arguments: Any) -> Outcome:
    """Carry out a file operation, waiting a little for a file that is in use."""
    for pause in _PAUSES:
        try:
            return operation(*arguments)
        except OSError as error:
            if not is_in_use(error):
                raise
        time.sleep(pause)
    return operation(*arguments)
