"""The object that lives on a run's thread: it paces the session and publishes its frames."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial, wraps
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Qt, QTimer, Signal, Slot

from evac_studio.errors import InputError
from evac_studio.gui.playback.runs.warm_up import Compiler, on_compiling
from evac_studio.gui.toolkit.tasks import Cancelled
from evac_studio.render.moment import NO_EXTRAS, Extras
from evac_studio.render.replay import measured_maps
from evac_studio.scenario.scenario import Scenario
from evac_studio.simulation.annotations import Request
from evac_studio.simulation.frames import Frame, RunRecord

if TYPE_CHECKING:
    from evac_studio.gui.playback.runs.session import Session
    from evac_studio.results.result import Result

# All in seconds of the wall clock.
_FRAME_INTERVAL = 0.025
_WORK_PER_FRAME = 0.022
_LONGEST_STEP = 0.25
_EXTRAS_INTERVAL = 0.2
_RECORD_INTERVAL = 0.5
# Maps, overlays and statistics may each take this share of the time.
_SIDE_WORK_SHARE = 0.12
_FASTEST_REPLAY = 32.0


@dataclass(frozen=True, eq=False)
class Update:
    """`extras` is the models' answer at the present of a live run, and None in replay."""

    frame: Frame
    extras: Extras | None
    duration: float
    record: RunRecord
    result: "Result | None"


class _Chore:
    """Work that is repeated at an interval, or more rarely if it is slow."""

    def __init__(self, interval: float) -> None:
        self._interval, self._due = interval, 0.0

    def run(self, work: Callable[[], Any], otherwise: Any, *, at_once: bool) -> Any:
        started = monotonic()
        if started < self._due and not at_once:
            return otherwise
        result = work()
        self._due = started + max(self._interval, (monotonic() - started) / _SIDE_WORK_SHARE)
        return result


def _command(method: Callable[..., None]) -> Callable[..., None]:
    """Passes over a command that comes too early or too late, and reports one that fails."""

    @wraps(method)
    def guarded(self: "Worker", *arguments: Any) -> None:
        if self._session is not None and not self.cancelled:
            try:
                with self._telling_of_compiling():
                    method(self, self._session, *arguments)
            except Exception as error:
                self._fail(self._session, error)

    return guarded


class Worker(QObject):
    """Commands come as signals. The public attributes are plain values that the window sets."""

    progressed = Signal(str)
    opened = Signal(object)
    updated = Signal(object)
    reached_end = Signal()
    failed = Signal(object)

    def __init__(self, folder: Path, scenario: Scenario | None) -> None:
        """Without a scenario, it replays what is in the folder."""
        super().__init__()
        self.cancelled = self.hurry = self.loop = self.keep_recording_fresh = False
        self.speed = 1.0
        self.sought: deque[float] = deque(maxlen=1)
        self.request = Request()
        self._folder, self._scenario = folder, scenario
        self._compiler = Compiler()
        self._session: Session | None = None
        self._timer = QTimer(self, interval=round(1000 * _FRAME_INTERVAL), timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self.pump)
        self._time = self._pumped_at = self._flushed_at = 0.0
        self._extras, self._record = NO_EXTRAS, None
        self._annotating, self._recording = _Chore(_EXTRAS_INTERVAL), _Chore(_RECORD_INTERVAL)

    def cancel(self) -> None:
        """From any thread: give up whatever is being prepared."""
        self.cancelled = True
        self._compiler.cancel()

    @Slot()
    def open(self) -> None:
        try:
            self._report("Loading the models" if self._scenario else "Reading the results")
            self._session = self._new_session()
            # The window needs them next, and importing them there would hold it up.
            measured_maps()
        except Cancelled:
            return
        except Exception as error:
            self.failed.emit(error)
            return
        self.opened.emit(self._session.stage)

    @Slot(str)
    def obey(self, command: str) -> None:
        commands = {"play": self._play, "pause": self._pause, "seek": self._seek, "stop": self._stop}
        commands |= {"forward": lambda: self._step(1), "back": lambda: self._step(-1), "refresh": self._publish}
        commands[command]()

    @Slot()
    def pump(self) -> None:
        self._pump()

    @Slot()
    def close(self) -> None:
        self._timer.stop()
        session, self._session = self._session, None
        if session:
            # Nobody is left to tell of a full disk, and what was written stays readable.
            with suppress(InputError):
                session.stop()
        self.thread().quit()

    def _report(self, text: str) -> None:
        if self.cancelled:
            raise Cancelled
        self.progressed.emit(text)

    @contextmanager
    def _telling_of_compiling(self) -> Iterator[None]:
        """A kernel that is first needed in mid-run holds the run up, which must not pass for a hang."""

        def tell() -> None:
            told.append(True)
            self.progressed.emit("Compiling a further part of the models, once only")

        told: list[bool] = []
        try:
            with on_compiling(tell):
                yield
        finally:
            if told:
                self.progressed.emit("")

    def _new_session(self) -> "Session":
        from evac_studio.gui.playback.runs.session import Session
        from evac_studio.results.folders import clear_run

        if self._scenario is None:
            return Session(self._folder)
        start = partial(Session.simulate, self._scenario, self._folder, self._report)
        return self._compiler.with_kernels(start, partial(clear_run, self._folder), self._scenario, self._report)

    @_command
    def _play(self, session: "Session") -> None:
        if session.result and self._time >= session.duration:
            self._time = 0.0
        self._pumped_at = monotonic()
        self._timer.start()

    @_command
    def _pause(self, session: "Session") -> None:
        self._timer.stop()
        self.hurry = False
        if self._time > 0 and session.is_present(self._time):
            session.flush()
            self._time = session.duration
        self._publish()

    @_command
    def _stop(self, session: "Session") -> None:
        self._timer.stop()
        session.stop()
        self._publish()

    @_command
    def _step(self, session: "Session", frames: int) -> None:
        self._timer.stop()
        place = round(self._time / session.frame_interval, 4)
        index = math.floor(place) + 1 if frames > 0 else max(math.ceil(place) - 1, 0)
        self._time = session.reach(index * session.frame_interval)
        if session.is_present(self._time):
            session.flush()
        self._publish()

    @_command
    def _seek(self, session: "Session") -> None:
        """Only the newest of many seeks is carried out."""
        if self.sought:
            sought = self.sought.pop()
            session.flush()
            self._time = min(max(sought, 0.0), session.duration)
            self._publish()

    @_command
    def _pump(self, session: "Session") -> None:
        now = monotonic()
        elapsed, self._pumped_at = min(now - self._pumped_at, _LONGEST_STEP), now
        is_present, was_live = session.is_present(self._time), session.result is None
        speed = math.inf if self.hurry and was_live else self.speed
        speed = speed if is_present else min(speed, _FASTEST_REPLAY)
        self._time = session.reach(self._time + speed * max(elapsed, 1e-4), _WORK_PER_FRAME)
        if self.keep_recording_fresh and now > self._flushed_at + _RECORD_INTERVAL and session.flush_if_due():
            self._flushed_at = now
        at_end = session.result is not None and self._time >= session.duration
        self._publish(at_end or (was_live and session.result is not None))
        if at_end and self.loop and session.duration > 0:
            self._time = 0.0
        elif at_end:
            self._timer.stop()
            self.reached_end.emit()

    @_command
    def _publish(self, session: "Session", in_full: bool = True) -> None:
        frame, extras = session.frame_at(self._time), None
        if session.is_present(self._time):
            extras = self._extras = self._annotating.run(
                lambda: session.annotate(self.request), self._extras, at_once=in_full
            )
        self._record = record = self._recording.run(session.record, self._record, at_once=in_full)
        self.updated.emit(Update(frame, extras, session.duration, record, session.result))

    def _fail(self, session: "Session", error: Exception) -> None:
        self._timer.stop()
        with suppress(InputError):
            was_live = session.result is None
            session.abandon(error)
            if was_live:
                self._time = session.duration
                self._publish()
        self.reached_end.emit()
        self.failed.emit(error)
