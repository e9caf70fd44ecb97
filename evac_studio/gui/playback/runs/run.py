"""The window's handle on one run: its threads, and the newest news from them."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QThread, Signal

from evac_studio.gui.playback.newest import Handler, NewestOnly
from evac_studio.gui.playback.runs.warm_up import Compiler
from evac_studio.gui.playback.runs.worker import Update, Worker
from evac_studio.render.moment import NO_EXTRAS, Extras, Moment, alarm_of
from evac_studio.render.replay import NOTHING, Replay, combined, split_request
from evac_studio.render.settings import ViewSettings
from evac_studio.results.recording.reader import Recording
from evac_studio.scenario.scenario import Scenario
from evac_studio.simulation.annotations import Request
from evac_studio.simulation.frames import Frame, Stage

if TYPE_CHECKING:
    from evac_studio.results.result import Result

_SHORTEST_REPLAY_INTERVAL = 0.12


class Run(QObject):
    """`activity` names what is being prepared, if anything. `stage` and `latest` are None until it is ready."""

    state_changed = Signal()
    moment_changed = Signal()
    activity_changed = Signal()
    failed = Signal(object)
    _commanded = Signal(str)
    _closing = Signal()
    _replay_progressed = Signal(str)

    def __init__(self, parent: QObject, folder: Path, scenario: Scenario | None, settings: ViewSettings) -> None:
        """Without a scenario, it replays what is in the folder."""
        super().__init__(parent)
        self.folder, self.scenario = folder, scenario
        self.stage: Stage | None = None
        self.latest: Update | None = None
        self.activity, self.playing = "", False
        self._settings, self._closed = settings, False
        self._requests = (NOTHING, NOTHING)
        self._modelled = self._measured = self._extras = NO_EXTRAS
        self._replay_due = 0.0
        self._compiler = Compiler()
        self._replayer = NewestOnly(self, self._replay_tools)
        self._replayer.answered.connect(self._take_replayed)
        self._replayer.failed.connect(self._give_up_extras)
        self._replay_progressed.connect(self._show_replay_activity)
        self.worker, self._thread = Worker(folder, scenario), QThread(self)
        self._start_worker()

    def _start_worker(self) -> None:
        self.worker.moveToThread(self._thread)
        self._thread.started.connect(self.worker.open)
        self._commanded.connect(self.worker.obey)
        self._closing.connect(self.worker.close)
        self.worker.progressed.connect(self._show_activity)
        self.worker.opened.connect(self._take_stage)
        self.worker.updated.connect(self._take_update)
        self.worker.reached_end.connect(self._come_to_rest)
        self.worker.failed.connect(self._report)
        self._thread.start()

    @property
    def result(self) -> "Result | None":
        return self.latest.result if self.latest else None

    @property
    def is_live(self) -> bool:
        """Whether there is, or will be, more to simulate."""
        return self.scenario is not None and self.result is None

    @property
    def moment(self) -> Moment | None:
        return (
            Moment(self.stage.layout, self.stage, self.latest.frame, self._extras, alarm_of(self.latest.record))
            if self.stage and self.latest
            else None
        )

    def command(self, name: str) -> None:
        """One of play, pause, stop, forward and back. Only the first leaves it playing."""
        self.playing = name == "play"
        if self.stage:
            self._commanded.emit(name)
        self.state_changed.emit()

    def seek(self, time: float) -> None:
        self.worker.sought.append(time)
        if self.stage:
            self._commanded.emit("seek")

    def show(self, settings: ViewSettings) -> None:
        """Fetch the maps, overlays and inspection that `settings` call for."""
        self._settings = settings
        if self.stage and (requests := split_request(settings, self.stage)) != self._requests:
            self._requests = requests
            self.worker.request, self.worker.keep_recording_fresh = requests[0], requests[1] != NOTHING
            self._commanded.emit("refresh")

    def close(self) -> None:
        """Say nothing more, and end the threads without waiting for them. It deletes itself once they have ended."""
        self._closed = True
        self._thread.finished.connect(self._delete_when_idle)
        self._replayer.finished.connect(self._delete_when_idle)
        self.worker.cancel()
        self._replayer.stop()
        self._compiler.cancel()
        self._closing.emit()
        self.blockSignals(True)

    def wait(self) -> None:
        self._thread.wait()
        self._replayer.wait()

    def _delete_when_idle(self) -> None:
        if not (self._thread.isRunning() or self._replayer.isRunning()):
            self.wait()
            self.stage = self.latest = None
            self._modelled = self._measured = self._extras = NO_EXTRAS
            self.deleteLater()

    def _show_activity(self, text: str) -> None:
        self.activity = text
        self.activity_changed.emit()

    def _show_replay_activity(self, text: str) -> None:
        """Meanwhile, a map of another moment must not pass for this one's."""
        self._set_extras(NO_EXTRAS, self._measured)
        self._show_activity(text)
        self.moment_changed.emit()

    def _take_stage(self, stage: Stage) -> None:
        self.stage = stage
        self.show(self._settings)
        for name in ("seek", "refresh", "play")[: 3 if self.playing else 2]:
            self._commanded.emit(name)

    def _take_update(self, update: Update) -> None:
        if self._closed:
            return
        before, self.latest = self.latest, update
        of_models, of_recording = self._requests
        modelled = update.extras or (NO_EXTRAS if of_models == NOTHING else self._modelled)
        self._set_extras(modelled, NO_EXTRAS if of_recording == NOTHING else self._measured)
        wanted = (NOTHING if update.extras else of_models, of_recording)
        if wanted != (NOTHING, NOTHING):
            self._replayer.submit((update.frame, *wanted))
        if before is None:
            self._show_activity("")
        if before is None or before.result is not update.result:
            self.state_changed.emit()
        self.moment_changed.emit()

    def _take_replayed(self, answer: tuple[Request, Extras, Request, Extras]) -> None:
        if self._closed or self.latest is None:
            return
        of_models, modelled, of_recording, measured = answer
        self._set_extras(
            modelled if self.latest.extras is None and of_models == self._requests[0] else self._modelled,
            measured if of_recording == self._requests[1] else self._measured,
        )
        if self.activity:
            self._show_activity("")
        self.moment_changed.emit()

    def _set_extras(self, modelled: Extras, measured: Extras) -> None:
        if modelled is not self._modelled or measured is not self._measured:
            self._modelled, self._measured, self._extras = modelled, measured, combined(modelled, measured)

    def _come_to_rest(self) -> None:
        self.playing = False
        self.state_changed.emit()

    def _report(self, error: Exception) -> None:
        self.failed.emit(error)

    def _give_up_extras(self, error: Exception) -> None:
        """Said once: the next frame would only fail again."""
        if self._requests != (NOTHING, NOTHING):
            self._requests = (NOTHING, NOTHING)
            self._set_extras(NO_EXTRAS, NO_EXTRAS)
            self._show_activity("")
            self.failed.emit(error)

    @contextmanager
    def _replay_tools(self) -> Iterator[Handler]:
        """On the replay thread."""

        def report(text: str) -> None:
            self._replayer.rest()
            self._replay_progressed.emit(text)

        def answer(job: tuple[Frame, Request, Request]) -> tuple[Request, Extras, Request, Extras]:
            frame, of_models, of_recording = job
            self._replayer.rest(max(self._replay_due - monotonic(), 0) if self.playing else 0)
            started = monotonic()
            if of_recording != NOTHING and not replay.recording.closed:
                replay.recording.refresh()
            ask_models = partial(replay.modelled, frame, of_models)
            modelled = self._compiler.with_kernels(ask_models, replay.close, scenario, report)
            measured = replay.measured(frame.time, of_recording)
            self._replay_due = monotonic() + min(max(monotonic() - started, _SHORTEST_REPLAY_INTERVAL), 1.0)
            return of_models, modelled, of_recording, measured

        recording = Recording(self.folder)
        scenario = recording.stage.layout.scenario
        with closing(Replay(recording, lambda _: report("Preparing maps and routes for replay"))) as replay:
            yield answer
