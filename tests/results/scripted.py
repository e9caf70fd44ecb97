"""Runs whose every movement is known beforehand, so that what is measured in them can be worked by hand."""

import numpy as np
import shapely

from evac_studio.results.recording.writer import RecordingWriter
from evac_studio.results.result import Result
from evac_studio.simulation.annotations import Annotations
from evac_studio.simulation.frames import OUTCOME_OF_STATE, TICK, Cells, Crossings, Frame, RunRecord, Stage, State
from evac_studio.space.geometry.layout import build_layout

CELL = 0.2


class Scripted:
    """Stands in for a simulation of one floor. `places(time)` gives everybody's x and y.

    `gone_at` says when each leaves, `fire` maps x, y to a time of ignition, and `forecast` is the threat everywhere.
    """

    def __init__(self, scenario, places, *, gone_at=np.inf, state=State.MOVING, fire=None, forecast=np.nan):
        layout = build_layout(scenario)
        self.places, self.state, self.forecast, self.ticks = places, state, forecast, 0
        self.count = len(places(0.0))
        self.gone_at = np.broadcast_to(np.asarray(gone_at, float), self.count)
        column, row = (axis.ravel().astype(np.int32) for axis in np.mgrid[:200, :100])
        kept = shapely.contains_xy(layout.floors[0].walkable, (column + 0.5) * CELL, (row + 0.5) * CELL)
        cells = Cells(CELL, column[kept], row[kept], np.zeros(kept.sum(), np.int32), np.zeros(kept.sum(), np.float32))
        ones = np.ones(self.count, np.float32)
        self.stage = Stage(layout, cells, (), np.zeros(self.count, np.int32), 0.2 * ones, ones, (), (), {})
        self.fire = {self.cell_at(*place): time for place, time in (fire or {}).items()}

    def cell_at(self, x, y):
        cells = self.stage.cells
        return int(np.flatnonzero((cells.column == int(x / CELL)) & (cells.row == int(y / CELL)))[0])

    def frame(self):
        time = self.ticks * TICK
        burning = {cell: start for cell, start in self.fire.items() if start <= time}
        return Frame(
            time=time,
            position=np.column_stack([self.places(time), np.zeros(self.count)]).astype(np.float32),
            velocity=np.zeros((self.count, 2), np.float32),
            heading=np.zeros(self.count, np.float32),
            surface=np.zeros(self.count, np.int16),
            state=np.where(self.gone_at <= time, State.EVACUATED, self.state).astype(np.uint8),
            traits={},
            burning=np.array(list(burning), np.int32),
            ignition_times=np.array(list(burning.values()), np.float32),
            line_states=np.zeros(0, np.uint8),
        )

    def record(self):
        frame, zeros, none = self.frame(), np.zeros(self.count), np.zeros(0, np.int32)
        ended = np.where(self.gone_at <= frame.time, self.gone_at, np.nan)
        outcome, exits = OUTCOME_OF_STATE[frame.state], np.full(self.count, -1, np.int32)
        crossings = Crossings(np.zeros(0), none, none, np.zeros(0, np.int8))
        return RunRecord("complete", frame.time, outcome, exits, zeros, ended, zeros, zeros, crossings, {}, {}, {}, ())

    def annotate(self, request):
        return Annotations(request, np.full(len(self.stage.cells.row), self.forecast, np.float32))

    def play(self, writer, seconds):
        for _ in range(round(seconds / TICK)):
            self.ticks += 1
            writer.capture()

    def result(self, folder, seconds):
        with RecordingWriter(folder, self) as writer:
            self.play(writer, seconds)
        return Result.load(folder)
