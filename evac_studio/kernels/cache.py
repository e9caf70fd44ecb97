"""Where compiled kernels are kept.

Numba notices a change in a kernel's own file only. Here the folder is named after that file and every file of
ours that it imports, so a changed helper can never leave stale code behind.
"""

import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, Self

import numba
import platformdirs

from evac_studio.storage.temporary import try_writing

_PACKAGE = Path(__file__).resolve().parent.parent
_IMPORT = re.compile(r"^from evac_studio\.([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)
# Kernels take the scenario's values and shapes as arguments, so nothing in these modules is compiled in.
_NEVER_COMPILED = (
    "scenario",
    "storage",
    "errors",
    "kernels.cache",
    "space.geometry.layout",
    "space.geometry.walls",
    "space.topology.topology",
)


@cache
def cache_folder() -> Path:
    """`EVAC_STUDIO_CACHE`, else the user's cache folder, else a temporary one if that is read-only."""
    folder = Path(os.environ.get("EVAC_STUDIO_CACHE") or platformdirs.user_cache_dir("evac-studio")) / "kernels"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        try_writing(folder)
    except OSError:
        return Path(tempfile.mkdtemp(prefix="evac-studio-"))
    return folder


@cache
def _read(path: Path) -> tuple[bytes, tuple[Path, ...]]:
    """A file's digest, and the files of ours that it imports."""
    source = path.read_text(encoding="utf-8")
    modules = [
        module
        for package, names in _IMPORT.findall(source)
        if not package.startswith(_NEVER_COMPILED)
        for module in (package, *(f"{package}.{name}" for name in re.findall(r"\w+", names)))
    ]
    files = (_PACKAGE.joinpath(*module.split(".")).with_suffix(".py") for module in modules)
    # Compiled code names the module that it came from, so a file that has moved counts as changed.
    place = path.relative_to(_PACKAGE).as_posix() if path.is_relative_to(_PACKAGE) else path.name
    return hashlib.sha256(f"{place}\n{source}".encode()).digest(), tuple(file for file in files if file.is_file())


@cache
def source_key(path: Path) -> str:
    """Changes whenever the file, or any of ours that it depends on, does."""
    seen, waiting = set(), [path]
    while waiting:
        if (file := waiting.pop()) not in seen:
            seen.add(file)
            waiting.extend(_read(file)[1])
    digests = b"".join(sorted(_read(file)[0] for file in seen))
    return hashlib.sha256(digests + numba.__version__.encode()).hexdigest()[:20]


class SourceKeyedLocator:
    """Numba's cache locator protocol."""

    def __init__(self, function: Callable[..., Any], file: str) -> None:
        self._py_file = file
        self._key = source_key(Path(file).resolve())
        self._line = function.__code__.co_firstlineno

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> Self:
        return cls(function, file)

    def get_cache_path(self) -> str:
        return str(cache_folder() / f"{Path(self._py_file).stem}-{self._key}")

    def ensure_cache_path(self) -> None:
        Path(self.get_cache_path()).mkdir(parents=True, exist_ok=True)

    def get_source_stamp(self) -> str:
        return self._key

    def get_disambiguator(self) -> str:
        return str(self._line)
