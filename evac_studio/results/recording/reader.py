"""Reading a recording: finished, still being written, or left by a killed run."""

import math
import os
import zlib
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from evac_studio.errors import InputError
from evac_studio.results.recording import contents
from evac_studio.results.recording.blocks import Arrays, Block, Damaged, read_arrays, read_block, read_data
from evac_studio.results.recording.packing import unpack
from evac_studio.simulation.frames import CARS, Frame, RunRecord
from evac_studio.storage.sharing import with_retries

Clip = tuple[NDArray[np.float64], Arrays]
# Gets the share of some long work that is done. It may raise to give up.
Progress = Callable[[float], object]

_SAME_TIME = 1e-6


class Recording:
    """The recording in a results folder. It keeps no file open. Give each thread its own.

    Anything wrong with the folder raises `InputError`.
    """

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder)
        self._stage_path, self._frames_path, self._record_path = contents.files_in(self.folder)
        if not os.path.isfile(self._stage_path):  # noqa: PTH113 - Path.is_file raises on overlong names
            raise InputError(
                f"{self.folder} holds no recording. Choose the results folder of one run: "
                f"it has a folder named '{contents.FOLDER}' in it."
            )
        with self._open(self._stage_path) as file:
            block = read_block(file, 0)
            require_readable(self.folder, block.facts["format"], contents.FORMAT)
            self.stage = contents.stage_from(block.facts, read_arrays(file, block))
            self.version = str(block.facts["version"])
            self.frame_rate: int = block.facts["frame_rate"]
        self.times: NDArray[np.float64] = np.empty(0)
        self.closed = False
        self._clips: list[Block] = []
        self._first_frames: list[int] = []
        self._fire: Arrays = {"burning": np.empty(0, np.int32), "ignition_times": np.empty(0, np.float32)}
        self._scanned = 0
        self._decoded: dict[int, Arrays] = {}
        self.refresh()

    def __len__(self) -> int:
        return len(self.times)

    @property
    def duration(self) -> float:
        return float(self.times[-1])

    @property
    def fire(self) -> tuple[NDArray[np.int32], NDArray[np.float32]]:
        """The cells that have caught fire by the end, and when each did."""
        return self._fire["burning"], self._fire["ignition_times"]

    def refresh(self) -> None:
        """Take in the frames that were written since the last look."""
        # The record is written after its frames, so it must be read before them.
        with self._open(self._record_path) as file:
            facts = read_block(file, 0).facts
            promised, self.closed = facts["frames"], facts["closed"]
        with self._open(self._frames_path) as file:
            ending = self._scan(file)
            if len(self) < promised:
                raise ending

    def end_at(self, time: float) -> None:
        """Leave out the frames after `time`. The reader must not be refreshed afterwards."""
        self.times = self.times[: self.index_at(time) + 1]
        burning = len(self.frame(-1).burning)
        self._fire = {name: cells[:burning] for name, cells in self._fire.items()}

    def record(self) -> RunRecord:
        """The final record, or the latest: while a run goes on it is renewed now and then."""
        with self._open(self._record_path) as file:
            block = read_block(file, 0)
            return contents.record_from(block.facts, read_arrays(file, block))

    def verify(self) -> None:
        """Read everything once, so that damage shows before long work and not in the middle of it."""
        with self._open(self._frames_path) as file:
            for block in self._clips:
                read_data(file, block)

    def index_at(self, time: float) -> int:
        """The last frame at or before `time`, or else the first."""
        return max(int(np.searchsorted(self.times, time + _SAME_TIME, side="right")) - 1, 0)

    def frame(self, index: int) -> Frame:
        index = range(len(self))[index]
        clip = bisect_right(self._first_frames, index) - 1
        row = index - self._first_frames[clip]
        arrays, air = self._whole_clip(clip), self._clips[clip].facts.get(contents.AIR)
        values: dict[str, Any] = {name: rows[row].copy() for name, rows in arrays.items() if name != contents.AIR}
        values[contents.AIR] = arrays[contents.AIR][air["rows"][row]] if air else None
        names = [name for name in values if name.startswith(contents.TRAIT)]
        traits = {name.removeprefix(contents.TRAIT): values.pop(name) for name in names}
        values |= {name: cells[: self._clips[clip].facts["burning"][row]] for name, cells in self._fire.items()}
        return Frame(time=float(self.times[index]), traits=traits, **values)

    def frame_at(self, time: float) -> Frame:
        """Any moment, also between two recorded frames."""
        index = self.index_at(time)
        before = self.frame(index)
        if index + 1 == len(self) or time <= before.time + _SAME_TIME:
            return before
        return between(before, self.frame(index + 1), time)

    def clips(
        self, *names: str, start: int = 0, stop: int | None = None, progress: Progress | None = None
    ) -> Iterator[Clip]:
        """The fast way through many frames: a few frames' times, and the named arrays with a row for each."""
        stop = len(self) if stop is None else stop
        for block, first in list(zip(self._clips, self._first_frames, strict=True)):
            rows = slice(max(start - first, 0), max(stop - first, 0))
            if times := block.facts["times"][rows]:
                if progress:
                    progress(first / stop)
                yield np.array(times), {name: values[rows] for name, values in self._decode(block, names).items()}

    def fire_forecast(self) -> NDArray[np.float32] | None:
        """For each cell, the predicted time from the end of the run until it burns. None without a fire."""
        with self._open(self._record_path) as file:
            return read_arrays(file, read_block(file, 0)).get(contents.FORECAST)

    def _scan(self, file: BinaryIO) -> Damaged:
        """Index new blocks, and say what ended them. A block that is half written ends them harmlessly."""
        times, fire = [self.times], [self._fire]
        count = len(self)
        while True:
            try:
                block = read_block(file, self._scanned)
                if "times" in block.facts:
                    self._clips.append(block)
                    self._first_frames.append(count)
                    times.append(block.facts["times"])
                    count += len(times[-1])
                else:
                    fire.append(read_arrays(file, block))
            except Damaged as ending:
                self.times = np.concatenate(times)
                self._fire = {name: np.concatenate([part[name] for part in fire]) for name in self._fire}
                return ending
            self._scanned = block.end

    def _whole_clip(self, clip: int) -> Arrays:
        if clip not in self._decoded:
            # Moments between two clips need both.
            self._decoded = {kept: arrays for kept, arrays in self._decoded.items() if abs(kept - clip) == 1}
            block = self._clips[clip]
            self._decoded[clip] = self._decode(block, block.facts["shapes"], with_air=contents.AIR in block.facts)
        return self._decoded[clip]

    def _decode(self, block: Block, names: Iterable[str], *, with_air: bool = False) -> Arrays:
        with self._open(self._frames_path) as file:
            arrays, frames, shapes = read_arrays(file, block), len(block.facts["times"]), block.facts["shapes"]
            found = {name: unpack(name, arrays, frames, shapes[name], block.facts["steps"].get(name)) for name in names}
            if with_air:
                air = block.facts[contents.AIR]
                found[contents.AIR] = unpack(contents.AIR, arrays, air["rows"][-1] + 1, air["shape"], None)
            return found

    @contextmanager
    def _open(self, path: Path) -> Iterator[BinaryIO]:
        remedy = "Copy the results folder again, or run its scenario.json anew."
        try:
            with with_retries(lambda: path.open("rb")) as file:
                yield file
        except InputError:
            raise
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror or error}. {remedy}") from error
        except (ValueError, LookupError, TypeError, zlib.error) as error:
            cause = error if isinstance(error, Damaged) else "its parts do not fit together"
            raise InputError(f"The recording {path} is damaged: {cause}. {remedy}") from error


def between(before: Frame, after: Frame, time: float) -> Frame:
    """People and lifts move smoothly from one frame to the other; all else is as in the earlier one."""
    share = np.float32((time - before.time) / (after.time - before.time))
    turn = (after.heading - before.heading + math.pi) % math.tau - math.pi
    moving = {CARS: before.traits[CARS]} if CARS in before.traits else {}
    return replace(
        before,
        time=time,
        position=before.position + share * (after.position - before.position),
        velocity=before.velocity + share * (after.velocity - before.velocity),
        traits=before.traits | {key: was + share * (after.traits[key] - was) for key, was in moving.items()},
        heading=(before.heading + share * turn).astype(np.float32),
    )


def require_readable(folder: Path, version: int, newest: int) -> None:
    if version > newest:
        raise InputError(
            f"The results in {folder} have format {version}, which is newer than this release reads "
            f"(up to {newest}). Update Evac Studio."
        )
