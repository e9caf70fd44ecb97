"""Compiled kernels on disk, such that a damaged file is compiled again and never run.

Numba's own files have no checksum, and share an index that two processes can each rewrite without the other's entry.
Here each signature has one file of its own.
"""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

from evac_studio.errors import InputError
from evac_studio.storage.atomic import replacing

_CHECKSUM_BYTES = hashlib.sha256().digest_size


class CheckedCache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _CheckedFiles(Path(self.cache_path), self._impl.filename_base)  # type: ignore[assignment, attr-defined]

    def save_overload(self, sig: Any, data: Any) -> None:
        # With a full disk or a locked file, the run goes on and the next one compiles again.
        with suppress(OSError, InputError):
            super().save_overload(sig, data)


class _CheckedFiles:
    """In the place of numba's `IndexDataCacheFile`. A key holds the signature and the kind of processor."""

    def __init__(self, folder: Path, name: str) -> None:
        self._folder, self._name = folder, name

    def save(self, key: Any, compiled: Any) -> None:
        content = dumps((key, compiled))
        with replacing(self._path(key)) as draft:
            draft.write_bytes(hashlib.sha256(content).digest() + content)

    def load(self, key: Any) -> Any:
        try:
            stored = self._path(key).read_bytes()
        except OSError:
            return None
        checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        if hashlib.sha256(content).digest() != checksum:
            return None
        # A class that the signature names may have moved since.
        with suppress(ImportError, AttributeError):
            stored_key, compiled = pickle.loads(content)
            return compiled if stored_key == key else None
        return None

    def flush(self) -> None:
        for path in self._folder.glob(f"{self._name}.*.bin"):
            path.unlink(missing_ok=True)

    def _path(self, key: Any) -> Path:
        return self._folder / f"{self._name}.{hashlib.sha256(repr(key).encode()).hexdigest()[:12]}.bin"
