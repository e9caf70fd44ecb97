"""A run seen as a tape: what lies behind its end is replayed, and what lies beyond is simulated. No Qt."""

import math
import time as clock
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Self

from evac_studio.render.moment import NO_EXTRAS, Extras
from evac_studio.render.replay import NOTHING, extras_from
from evac_studio.results.recording.reader import Recording, between
from evac_studio.results.recording.writer import RecordingWriter
from evac_studio.results.result import Result
from evac_studio.scenario.scenario import Scenario
from evac_studio.simulation.annotations import Request
from evac_studio.simulation.frames import TICK, TICKS_PER_SECOND, Frame, RunRecord

if TYPE_CHECKING:
    from evac_studio.simulation.engine import Simulation

_SAME_TIME = 1e-6
# Up to this crowd, exported trajectories need no interpolation.
_MOST_RECORDED_FINELY = 2000


class Session:
    """For one thread. `result` is there once nothing more will be simulated."""

    def __init__(self, folder: Path, live: "tuple[Simulation, RecordingWriter] | None" = None) -> None:
        self.result = None if live else Result.load(folder)
        self._recording = Recording(folder)
        if live is None:
            self._recording.verify()
        self.stage = live[0].stage if live else self._recording.stage
        self._live = live
        self._previous: Frame | None = None
        self._newest = self._recording.frame(-1)
        self._ticks_between_frames = TICKS_PER_SECOND // self._recording.frame_rate

    @classmethod
    def simulate(cls, scenario: Scenario, folder: Path, progress: Callable[[str], object]) -> Self:
        """Start a run. Its first tick is taken here, so that all that it needs has been compiled on return."""
        from evac_studio.simulation.engine import Simulation

        simulation = Simulation(scenario, progress=progress)
        writer = None
        try:
            progress("Starting")
            writer = RecordingWriter(folder, simulation, fine=len(simulation.stage.crowd) <= _MOST_RECORDED_FINELY)
            session = cls(folder, (simulation, writer))
            session.reach(TICK)
        except BaseException as error:
            _abandon(simulation, writer, error)
            raise
        return session

    @property
    def duration(self) -> float:
        return self._newest.time

    @property
    def frame_interval(self) -> float:
        return self._ticks_between_frames * TICK

    def is_present(self, time: float) -> bool:
        """Whether `time` lies in the last tick of a run that goes on."""
        return self._live is not None and time >= (self._previous or self._newest).time - _SAME_TIME

    def reach(self, time: float, seconds: float = math.inf) -> float:
        """Simulate up to `time`, but give up after `seconds` of work. Returns how far the run now goes toward it."""
        if self._live and time > self.duration + _SAME_TIME:
            self._advance(*self._live, time, clock.monotonic() + seconds)
        return min(time, self.duration)

    def _advance(self, simulation: "Simulation", writer: RecordingWriter, time: float, deadline: float) -> None:
        self._previous = None
        while simulation.time < time - _SAME_TIME and not simulation.finished:
            if simulation.time + TICK >= time - _SAME_TIME:
                self._previous = self._newest if self._newest.time == simulation.time else simulation.frame()
            simulation.advance()
            writer.capture()
            if clock.monotonic() > deadline:
                break
        self._newest = simulation.frame()
        if simulation.finished:
            self.stop()

    def flush(self) -> None:
        """Put the run on disk up to its next regular frame. A frame in between would show that it was watched."""
        if self._live:
            ticks = self._live[0].ticks
            self.reach((ticks + -ticks % self._ticks_between_frames) * TICK)
        if self._live and self._recording.duration < self.duration - _SAME_TIME:
            self._live[1].flush()
            self._recording.refresh()

    def flush_if_due(self) -> bool:
        """As `flush`, but only if that takes no further tick."""
        is_due = self._live is not None and self._live[0].ticks % self._ticks_between_frames == 0
        if is_due:
            self.flush()
        return is_due

    def frame_at(self, time: float) -> Frame:
        if time >= self.duration - _SAME_TIME:
            return self._newest
        if self._previous and self.is_present(time):
            return between(self._previous, self._newest, time)
        if time > self._recording.duration + _SAME_TIME:
            self.flush()
        return self._recording.frame_at(time)

    def annotate(self, request: Request) -> Extras:
        """About the present of a run that goes on."""
        if self._live is None or request == NOTHING:
            return NO_EXTRAS
        return extras_from(self._live[0].annotate(request), self.stage)

    def record(self) -> RunRecord:
        if self._live:
            return self._live[0].record()
        return self.result.record if self.result else self._recording.record()

    def stop(self) -> None:
        """End the simulation, and keep what was recorded."""
        if self._live:
            (simulation, writer), self._live = self._live, None
            simulation.close()
            writer.close()
            self._recording.refresh()
            self.result = Result(self.stage, simulation.record(), self._recording.folder)

    def abandon(self, error: BaseException) -> None:
        """After an error, which may have left the simulation in the middle of a tick."""
        if self._live:
            live, self._live = self._live, None
            _abandon(*live, error)
            self._recording.refresh()
            self._newest = self._recording.frame(-1)
            self.result = Result.load(self._recording.folder)


def _abandon(simulation: "Simulation", writer: RecordingWriter | None, error: BaseException) -> None:
    simulation.close()
    if writer:
        writer.__exit__(type(error), error)
