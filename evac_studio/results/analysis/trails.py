"""The ways that people have walked."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evac_studio.results.analysis.sampling import Every, moments
from evac_studio.results.recording.blocks import Arrays
from evac_studio.results.recording.reader import Recording
from evac_studio.results.statistics import Table
from evac_studio.simulation.annotations import Strokes
from evac_studio.simulation.frames import State
from evac_studio.space.geometry.layout import Layout

_INTERVAL = 0.4
_SHORTEST_PIECE = 0.15


@dataclass(frozen=True)
class Trails:
    """Straight pieces: `ends` has the shape (pieces, 2, 3). `people` says how many were followed."""

    ends: NDArray[np.float32]
    surface: NDArray[np.int32]
    person: NDArray[np.intp]
    people: int

    def table(self, layout: Layout) -> Table:
        order = np.argsort(self.person, kind="stable")
        ends = self.ends[order] + np.append(layout.origin, 0)
        points = {
            f"{axis}_{end}": ends[:, at, index]
            for at, end in enumerate(("from", "to"))
            for index, axis in enumerate("xyz")
        }
        return {
            "agent": self.person[order],
            "floor": np.array(layout.surface_ids, dtype=str)[self.surface[order]],
        } | points


class TrailLog:
    """Follows everybody, or in a larger crowd `most` people spread evenly through it."""

    def __init__(self, people: int, most: int) -> None:
        self._followed = np.arange(0, people, max(1, math.ceil(people / most)))
        self._was_away = np.zeros(len(self._followed), dtype=bool)
        self._due = Every(_INTERVAL)
        self._last: NDArray[np.float32] | None = None
        self._pieces = [(np.empty((0, 2, 3), np.float32), np.empty(0, np.int32), np.empty(0, np.intp))]

    def observe(self, time: float, moment: Arrays, *, final: bool = False) -> None:
        if not (self._due(time) or final):
            return
        position = moment["position"][self._followed]
        if self._last is None:
            self._last = position
        state = moment["state"][self._followed]
        self._last[self._was_away] = position[self._was_away]
        self._was_away = (state == State.RIDING) | (state == State.EXPECTED)
        ended = final | (state > State.TRAPPED)
        moved = np.linalg.norm(position - self._last, axis=1) > np.where(ended, 0, _SHORTEST_PIECE)
        if moved.any():
            people = self._followed[moved]
            ends = np.stack([self._last[moved], position[moved]], axis=1)
            self._pieces.append((ends, moment["surface"][people].astype(np.int32), people))
            self._last[moved] = position[moved]

    def trails(self) -> Trails:
        ends, surface, person = (np.concatenate(parts) for parts in zip(*self._pieces, strict=True))
        return Trails(ends, surface, person, len(self._followed))


def trails(recording: Recording, time: float, seconds: float = 10.0, most: int = 2000) -> Strokes:
    """What people walked in the last `seconds` before `time`, for the 3D view."""
    log = TrailLog(len(recording.stage.crowd), most)
    start, stop = recording.index_at(time - seconds), recording.index_at(time) + 1
    for then, moment in moments(recording, start, stop):
        log.observe(then, moment, final=then == recording.times[stop - 1])
    walked = log.trails()
    label = f"Trails, last {seconds:g} s"
    return Strokes(label, walked.ends.reshape(-1, 3), np.repeat(walked.surface, 2), colour=4, width=1.2)
