"""Writing that leaves either the old file or the whole new one."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from evac_studio.errors import InputError
from evac_studio.storage.sharing import in_use, is_in_use, with_retries
from evac_studio.storage.temporary import draft_beside


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, which takes the place of `path` if the block succeeds."""
    target = Path(os.path.realpath(path))
    draft = draft_beside(target)
    try:
        if target.exists() and not os.access(target, os.W_OK):
            raise OSError("The file is read-only")
        yield draft
        with with_retries(draft.open, "rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        _replace(draft, path, target)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}. Any earlier file is unchanged. "
            "Choose another folder, or check its permissions and free space."
        ) from error
    finally:
        with suppress(OSError):
            with_retries(draft.unlink)


def _replace(draft: Path, path: Path, target: Path) -> None:
    try:
        with_retries(draft.replace, target)
    except OSError as error:
        if is_in_use(error):
            raise in_use(path) from error
        raise


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text atomically."""
    with replacing(path) as draft:
        draft.write_bytes(text.encode("utf-8"))
