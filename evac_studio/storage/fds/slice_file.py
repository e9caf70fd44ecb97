"""One .sf file, of which only the values that are asked for are ever in memory."""

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from evac_studio.errors import InputError

# Fortran records, each between two copies of its length: three names, and the first and last index along each axis.
_HEAD = struct.Struct("<" + "i30xi" * 3 + "i6ii")
_LENGTHS = (30,) * 6 + (24,)
# A frame begins with the record of its time, and the length of that of its values.
_FRAME_HEAD = struct.Struct("<ifii")
_REMEDY = "Copy the case's files again, or run FDS anew."


class SliceFile:
    """`low` and `high` are its first and last index along x, y and z. It keeps no file open."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with self._open() as file:
            head, size = file.read(_HEAD.size), file.seek(0, 2)
        if len(head) < _HEAD.size:
            raise InputError(f"The FDS slice {path} is cut off before its first frame. {_REMEDY}")
        numbers = _HEAD.unpack(head)
        self.low, self.high = np.reshape(numbers[7:13], (3, 2)).T
        if numbers[:7] != _LENGTHS or (self.low < 0).any() or (self.high < self.low).any():
            raise InputError(f"{path} is no FDS slice file. {_REMEDY}")
        self.shape = self.high - self.low + 1
        self._bytes = 4 * int(np.prod(self.shape, dtype=object))
        self._frame_size = _FRAME_HEAD.size + self._bytes + 4
        self._frames, rest = divmod(size - _HEAD.size, self._frame_size)
        self.is_cut_off = rest > 0
        if not self._frames:
            raise InputError(f"The FDS slice {path} is cut off before the end of its first frame. {_REMEDY}")

    @cached_property
    def frames(self) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
        """Their numbers and times. Where a restart went back in time, its frames replace the earlier ones."""
        times = np.empty(self._frames)
        with self._open() as file:
            for frame in range(self._frames):
                file.seek(_HEAD.size + frame * self._frame_size)
                before, times[frame], after, length = _FRAME_HEAD.unpack(file.read(_FRAME_HEAD.size))
                if (before, after) != (4, 4) or length != self._bytes or not np.isfinite(times[frame]):
                    raise InputError(f"The FDS slice {self.path} is damaged at frame {frame + 1}. {_REMEDY}")
        kept = np.flatnonzero(times < np.append(np.minimum.accumulate(times[::-1])[-2::-1], np.inf))
        return kept, times[kept]

    def values(self, frame: int, indices: NDArray[np.int64]) -> NDArray[np.float32]:
        """At some indices into a frame, along which x runs fastest."""
        first, count = int(indices.min()), int(np.ptp(indices)) + 1
        with self._open() as file:
            file.seek(_HEAD.size + frame * self._frame_size + _FRAME_HEAD.size + 4 * first)
            return np.frombuffer(file.read(4 * count), "<f4", count)[indices - first]

    @contextmanager
    def _open(self) -> Iterator[BinaryIO]:
        try:
            with self.path.open("rb", buffering=0) as file:
                yield file
        except InputError:
            raise
        except (OSError, ValueError, struct.error) as error:
            cause = error.strerror if isinstance(error, OSError) else "it has changed"
            raise InputError(f"Cannot read the FDS slice {self.path}: {cause}. {_REMEDY}") from None
