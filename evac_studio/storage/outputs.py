"""Making sure, before long work, that its output can be written and replaces nothing by surprise."""

import os
import tempfile
from collections.abc import Iterable
from pathlib import Path

from evac_studio.errors import InputError


class WouldOverwrite(InputError):
    """Raised only where overwriting was not allowed, so that a window can ask and try again."""


def check_folder(folder: Path, names: Iterable[str], *, overwrite: bool = False) -> None:
    """Refuse a folder that cannot be written, or that holds any of `names` already. Nothing is created."""
    _require_writable(folder)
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
    try:
        for name in names:
            (folder / name).unlink(missing_ok=True)
    except OSError as error:
        raise _unwritable(folder, error.strerror) from error


def _require_writable(folder: Path) -> None:
    try:
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists() or path.is_symlink())
        if not nearest.is_dir():
            raise _unwritable(folder, f"{nearest} is not a folder")
        # Permissions do not tell of read-only mounts and full disks; trying does.
        with tempfile.TemporaryFile(dir=nearest) as trial:
            trial.write(b"trial")
    except OSError as error:
        raise _unwritable(folder, error.strerror) from error


def _require_replaceable(path: Path) -> None:
    if path.is_dir():
        raise InputError(f"{path} is a folder, where a file is to be written. Choose another name.")
    if path.exists() and not os.access(path, os.W_OK):
        raise InputError(f"{path} is read-only. Choose another place, or change its permissions.")


def _unwritable(folder: Path, cause: str | None) -> InputError:
    return InputError(f"Cannot write in {folder}: {cause}. Choose another folder, or check its permissions.")
