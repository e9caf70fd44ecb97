"""Streaming a run to disk as it goes."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import fields
from pathlib import Path
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from evac_studio.errors import InputError
from evac_studio.results.recording import contents
from evac_studio.results.recording.blocks import Arrays, write_block
from evac_studio.results.recording.packing import pack
from evac_studio.simulation.annotations import Annotations, Request
from evac_studio.simulation.frames import TICKS_PER_SECOND, Frame, RunRecord, Stage
from evac_studio.storage.atomic import replacing
from evac_studio.storage.sharing import FileInUse
from evac_studio.version import __version__

_STEPS = {"position": 0.005, "velocity": 0.05, "heading": math.tau / 128}
_FINE_STEPS = _STEPS | {"position": 0.0001}
# A number that people are coloured by, and that keeps changing, is rounded to so many steps of its scale.
_SHADES = 200
# Up to so many people, so many frames a second.
_FRAME_RATES = ((20_000, 5), (math.inf, 2))
_FINE_FRAME_RATE = 10

# Writing a clip has a fixed cost, so those of small crowds are longer.
_FRAMES_IN_CLIP, _MOST_FRAMES_IN_CLIP = 20, 100
_LEAST_ROWS_IN_CLIP, _MOST_ROWS_IN_CLIP = 10_000, 1_000_000
_TICKS_BETWEEN_RECORDS = 30 * TICKS_PER_SECOND
# The record grows with the run, so it is renewed ever more seldom, and its share of the cost stays level.
_RECORD_GROWTH = 1.1
_FIRE_FIELDS = ("burning", "ignition_times")
_PACKED_FIELDS = [field.name for field in fields(Frame) if field.name not in ("time", "traits", "air", *_FIRE_FIELDS)]


class Source(Protocol):
    """What a recording needs of a simulation."""

    @property
    def stage(self) -> Stage: ...
    @property
    def ticks(self) -> int: ...
    def frame(self) -> Frame: ...
    def record(self) -> RunRecord: ...
    def annotate(self, request: Request) -> Annotations: ...


class RecordingWriter:
    """Records `source` into a results folder, starting with its present moment.

    Call `capture` after every tick and `close` at the end. A `fine` recording has ten frames a second and
    positions to 0.1 mm, whatever the size of the crowd.
    """

    def __init__(self, folder: Path, source: Source, *, fine: bool = False) -> None:
        people = len(source.stage.crowd)
        rate = _FINE_FRAME_RATE if fine else next(rate for most, rate in _FRAME_RATES if people <= most)
        self._source = source
        self._stage_path, self._frames_path, self._record_path = contents.files_in(folder)
        self._steps = _FINE_STEPS if fine else _STEPS
        scales = (legend for legend in source.stage.colourings if not legend.categories and legend.high > legend.low)
        self._shade_steps = {contents.TRAIT + each.key: (each.high - each.low) / _SHADES for each in scales}
        self._ticks_between_frames = TICKS_PER_SECOND // rate
        rows = min(max(_FRAMES_IN_CLIP * people, _LEAST_ROWS_IN_CLIP), _MOST_ROWS_IN_CLIP)
        self._frames_in_clip = min(max(rows // max(people, 1), 2), _MOST_FRAMES_IN_CLIP)
        self._pending: list[Frame] = []
        self._shapes: list[tuple[str, tuple[int, ...]]] = []
        self._last_tick, self._next_record = -1, 0.0
        self._frames_written = self._cells_written = 0
        with self._reporting_failure():
            self._frames_path.parent.mkdir(parents=True, exist_ok=True)
            self._file = self._frames_path.open("xb")
        facts, arrays = contents.stage_contents(source.stage)
        head = {"format": contents.FORMAT, "version": __version__, "frame_rate": rate}
        _write_file(self._stage_path, head | facts, arrays, deflate=True)
        self.flush()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        if error_type is None:
            self.close()
            return
        # The source may be in the middle of a tick, so only the frames already taken are kept.
        with suppress(InputError, OSError), self._file:
            self._write_clip()

    def capture(self) -> None:
        """Take a frame if one is due."""
        ticks = self._source.ticks
        if ticks % _TICKS_BETWEEN_RECORDS == 0 and ticks >= self._next_record:
            self._next_record = ticks * _RECORD_GROWTH
            self.flush()
        elif ticks % self._ticks_between_frames == 0:
            self._take_frame()

    def flush(self) -> None:
        """Put everything up to the present moment on disk, where a reader finds it."""
        self._take_frame()
        self._write_clip()
        try:
            self._write_record(closed=False)
        except FileInUse:
            # The earlier record stays true, and the next one makes up for this.
            if not self._record_path.exists():
                raise

    def close(self) -> None:
        if self._file.closed:
            return
        with self._reporting_failure(), self._file:
            self._take_frame()
            self._write_clip()
            self._write_record(closed=True)

    def _take_frame(self) -> None:
        if self._source.ticks == self._last_tick:
            return
        self._last_tick = self._source.ticks
        frame = self._source.frame()
        shapes = [(key, values.shape) for key, values in frame.traits.items()]
        if shapes != self._shapes:
            self._write_clip()
            self._shapes = shapes
        self._pending.append(frame)
        if len(self._pending) >= self._frames_in_clip:
            self._write_clip()

    def _write_clip(self) -> None:
        frames, self._pending = self._pending, []
        if not frames:
            return
        series = {name: [getattr(frame, name) for frame in frames] for name in _PACKED_FIELDS}
        series |= {contents.TRAIT + key: [frame.traits[key] for frame in frames] for key in frames[0].traits}
        arrays: Arrays = {}
        steps = dict(self._steps)
        for name, values in series.items():
            rows = np.array(values)
            if name in self._shade_steps and _is_varying(rows):
                steps[name] = self._shade_steps[name]
            arrays |= pack(name, rows, steps.get(name))
        facts: dict[str, Any] = {
            "times": [float(frame.time) for frame in frames],
            "burning": [len(frame.burning) for frame in frames],
            "steps": steps,
            "shapes": {name: values[0].shape for name, values in series.items()},
        }
        airs = list({id(frame.air): frame.air for frame in frames if frame.air is not None}.values())
        if airs:
            # The air changes once a second, so frames share it.
            rows_of = {id(air): row for row, air in enumerate(airs)}
            facts[contents.AIR] = {"rows": [rows_of[id(frame.air)] for frame in frames], "shape": airs[0].shape}
            arrays |= pack(contents.AIR, np.array(airs), None)
        with self._reporting_failure():
            self._write_new_fire(frames[-1])
            write_block(self._file, facts, arrays)
            self._file.flush()
        self._frames_written += len(frames)

    def _write_new_fire(self, frame: Frame) -> None:
        if len(frame.burning) > self._cells_written:
            write_block(self._file, {}, {name: getattr(frame, name)[self._cells_written :] for name in _FIRE_FIELDS})
            self._cells_written = len(frame.burning)

    def _write_record(self, *, closed: bool) -> None:
        facts, arrays = contents.record_contents(self._source.record())
        # Most runs end before the fire has come far, and the safety margin needs to know when it would have.
        if closed and self._cells_written:
            key = "flame_threat" if self._source.stage.places else "threat"
            forecast = self._source.annotate(Request(map=key)).map_values
            arrays |= {} if forecast is None else {contents.FORECAST: forecast}
        _write_file(self._record_path, facts | {"frames": self._frames_written, "closed": closed}, arrays)

    @contextmanager
    def _reporting_failure(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(
                f"Cannot record in {self._frames_path.parent}: {error.strerror or error}. "
                "Choose another folder, or check its permissions and free space."
            ) from error


def _is_varying(rows: NDArray[Any]) -> bool:
    """Whether these are fractions that change from frame to frame, and none too odd to be rounded."""
    return rows.dtype.kind == "f" and bool((rows[0] != rows[-1]).any() and rows.min() > -1e4 and rows.max() < 1e4)


def _write_file(path: Path, facts: dict[str, Any], arrays: Arrays, *, deflate: bool = False) -> None:
    with replacing(path) as draft, draft.open("wb") as file:
        write_block(file, facts, arrays, deflate=deflate)
