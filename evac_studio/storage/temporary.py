"""Temporary names in a folder that may prove unwritable.

On Windows before Python 3.13, `tempfile` takes a refusal there for a name that is taken, and tries two billion more.
"""

import uuid
from contextlib import suppress
from pathlib import Path

from evac_studio.storage.sharing import with_retries


def unique_word() -> str:
    return uuid.uuid4().hex[:12]


def draft_beside(path: Path) -> Path:
    """An unused, hidden name with the same suffix."""
    return path.with_name(f".{unique_word()}.part{path.suffix}")


def try_writing(folder: Path) -> None:
    """Raises `OSError` if no file can be made. Permissions do not tell of read-only mounts and full disks."""
    trial = draft_beside(folder / "trial")
    try:
        trial.write_bytes(b"trial")
    finally:
        with suppress(OSError):
            with_retries(trial.unlink)
