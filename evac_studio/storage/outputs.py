"""Making sure, before long work, that its output can be written and replaces nothing by surprise."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from evac_studio.errors import InputError
from evac_studio.storage import sharing
from evac_studio.storage.folder_lock import require_free
from evac_studio.storage.temporary import draft_beside, try_writing


class WouldOverwrite(InputError):
    """Raised only where overwriting was not allowed, so that a window can ask and try again."""


def check_folder(folder: Path, names: Iterable[str], *, overwrite: bool = False) -> None:
    """Refuse a folder that cannot be written, is being written, or holds any of `names`. Nothing is created."""
    _require_writable(folder)
    require_free(folder)
    present = [name for name in names if os.path.lexists(folder / name)]
    if present and not overwrite:
        raise WouldOverwrite(
            f"{folder} already holds results ({present[0]}). Choose another folder, or allow overwriting "
            "(--overwrite; in Python, overwrite=True)."
        )
    for name in present:
        _require_replaceable(folder / name)


def check_file(path: Path, *, overwrite: bool = False) -> None:
    """Refuse a file that cannot be written, or that exists already. Nothing is created."""
    _require_writable(path.parent)
    if os.path.lexists(path):
        _require_replaceable(path)
        if not overwrite:
            raise WouldOverwrite(f"{path} exists already. Choose another name, or allow overwriting (--overwrite).")


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _unwritable(folder, error.strerror) from error


def remove(folder: Path, names: Iterable[str]) -> None:
    """Remove all of the files, or none: each is first moved aside, which is refused whenever removing it would be."""
    moved: dict[Path, Path] = {}
    try:
        for path in filter(os.path.lexists, [folder / name for name in names]):
            _require_no_folder(path)
            moved[path] = sharing.with_retries(path.rename, draft_beside(path))
    except BaseException as error:
        for original, aside in moved.items():
            with suppress(OSError):
                sharing.with_retries(aside.rename, original)
        if isinstance(error, OSError):
            raise sharing.in_use(path) if sharing.is_in_use(error) else _unwritable(folder, error.strerror) from error
        raise
    for aside in moved.values():
        with suppress(OSError):
            sharing.with_retries(aside.unlink)


def _require_writable(folder: Path) -> None:
    try:
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists() or path.is_symlink())
        if not nearest.is_dir():
            raise _unwritable(folder, f"{nearest} is not a folder")
        try_writing(nearest)
    except OSError as error:
        raise _unwritable(folder, error.strerror) from error


def _require_no_folder(path: Path) -> None:
    if path.is_dir():
        raise InputError(f"{path} is a folder, where a file is to be written. Choose another name.")


def _require_replaceable(path: Path) -> None:
    _require_no_folder(path)
    if path.exists() and not os.access(path, os.W_OK):
        raise InputError(f"{path} is read-only. Choose another place, or change its permissions.")
    if sharing.OPEN_FILES_ARE_LOCKED:
        try:
            # Giving a file its own name changes nothing, and is refused while it is open.
            sharing.with_retries(path.rename, path)
        except PermissionError as error:
            raise sharing.in_use(path) from error


def _unwritable(folder: Path, cause: str | None) -> InputError:
    return InputError(f"Cannot write in {folder}: {cause}. Choose another folder, or check its permissions.")
