"""Which run the window shows, and the way in for other features."""

import math
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QLockFile, QObject, Signal

from evac_studio.errors import InputError
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.playback.runs.history import RunHistory
from evac_studio.gui.playback.runs.run import Run
from evac_studio.gui.playback.view.state import ViewState
from evac_studio.render.moment import Moment
from evac_studio.render.video.viewpoints import FILE_NAME, load_viewpoints
from evac_studio.scenario.scenario import Scenario
from evac_studio.simulation.frames import Stage

if TYPE_CHECKING:
    from evac_studio.results.result import Result


def player_of(shell: Shell) -> "Player":
    return shell.find(Player)


class Player(QObject):
    """A run works on its own copy of the scenario, so the document may be edited meanwhile.

    An edit brings the drawing back into the 3D view as soon as the run is not playing. The run is kept.
    """

    # Another run is shown, or this one became ready, ended or was stopped.
    run_changed = Signal()
    time_changed = Signal(float)
    # Anything that a control shows has changed: playing, speed, loop, activity, or the run itself.
    state_changed = Signal()
    moment_changed = Signal()
    # The index of a surface, and a point in the local frame.
    flight_requested = Signal(int, object)

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.view = ViewState(self)
        self.history = RunHistory(shell.home / "runs")
        self.current: Run | None = None
        self.speed, self.loop = 1.0, False
        self._shell = shell
        self._lock: QLockFile | None = None
        self._document_at_start: Scenario | None = None
        self._shows_drawing = self._replacing_document = self._adopt_scenario = False
        self._announced: tuple[object, ...] = (None, None, None)
        self.view.settings_changed.connect(self._pass_on_settings)
        shell.document.changed.connect(self._follow_edit)
        shell.document.replaced.connect(self._follow_replacement)
        shell.on_close(self._shut_down)

    @property
    def stage(self) -> Stage | None:
        return self.current.stage if self.current and self.current.latest else None

    @property
    def folder(self) -> Path | None:
        """The results folder that holds the run's recording."""
        return self.current.folder if self.current and self.stage else None

    @property
    def result(self) -> "Result | None":
        """None while the run goes on."""
        return self.current.result if self.current else None

    @property
    def running(self) -> bool:
        """Whether there is more to simulate, paused or not."""
        return self.current is not None and self.current.is_live

    @property
    def playing(self) -> bool:
        return self.current is not None and self.current.playing

    @property
    def time(self) -> float:
        return self.current.latest.frame.time if self.current and self.current.latest else 0.0

    @property
    def duration(self) -> float:
        return self.current.latest.duration if self.current and self.current.latest else 0.0

    @property
    def moment(self) -> Moment | None:
        """None while the 3D view is to show the drawing."""
        return self.current.moment if self.current and not self._shows_drawing else None

    @property
    def is_outdated(self) -> bool:
        """Whether the document was changed, in a way that matters to a run, since this one began."""
        then, now = self._document_at_start, self._shell.document.scenario
        if self.current is None or then is None or then is now:
            return False
        return any(getattr(then, name) != getattr(now, name) for name in ("floors", "stairs", "model", "run"))

    def run_document(self) -> None:
        self.run(self._shell.document.scenario)

    def run(self, scenario: Scenario) -> None:
        """Simulate any scenario and watch it. The document is left as it is."""
        try:
            folder = self.history.new_folder(scenario.name)
        except InputError as error:
            self._shell.show_error("The run cannot start", error)
            return
        self._begin(folder, scenario).command("play")
        self.history.prune()

    def open_results(self, folder: Path, *, with_scenario: bool = False) -> None:
        """Replay saved results. `with_scenario` also makes their scenario the document, without asking."""
        from evac_studio.results.recording.contents import files_in
        from evac_studio.results.recording.reader import Recording

        folder = Path(folder).absolute()
        if not files_in(folder)[0].exists():
            # This raises the error that says what a results folder is, before the shown run is given up.
            Recording(folder)
        saved = load_viewpoints(folder / FILE_NAME) if (folder / FILE_NAME).exists() else ()
        self._begin(folder, None)
        self._adopt_scenario = with_scenario
        self.view.set_saved(saved)

    def play_or_pause(self) -> None:
        if self.current is None or (self._shows_drawing and self.is_outdated):
            self.run_document()
        else:
            self._command("pause" if self.playing else "play")

    def pause(self) -> None:
        if self.playing:
            self._command("pause")

    def step(self, *, back: bool = False) -> None:
        """By one recorded frame. With no run, it starts one and holds it at its first moment."""
        if self.current is None and not back:
            self.run_document()
            self._command("pause")
        else:
            self._command("back" if back else "forward")

    def stop(self) -> None:
        """End the simulation. What it has done so far can be replayed and exported."""
        if self.stage is None:
            self.close_run()
        else:
            self._command("stop")

    def finish(self) -> None:
        """Simulate the rest as fast as possible. The chosen speed holds again afterwards."""
        if self.current and self.running:
            self.current.worker.hurry = True
            self.seek(math.inf)
            self._command("play")

    def seek(self, time: float) -> None:
        if self.current:
            self._shows_drawing = False
            self.current.seek(time)
            self.state_changed.emit()

    def set_speed(self, speed: float) -> None:
        """Simulated seconds per second, or infinity for as fast as possible."""
        self.speed = speed
        self._pass_on_settings()

    def set_loop(self, loop: bool) -> None:
        self.loop = loop
        self._pass_on_settings()

    def fly_to(self, surface: int, point: tuple[float, float], time: float | None = None) -> None:
        """Bring the camera to a point in the local frame, and the run, paused, to a moment."""
        if time is not None:
            self.pause()
        self.seek(self.time if time is None else time)
        self._reveal()
        self.flight_requested.emit(surface, point)

    def show_map(self, key: str | None) -> None:
        self.view.change(map=key)
        self._show_run()

    def show_overlay(self, key: str, shown: bool) -> None:
        self.view.set_overlay(key, shown)
        self._show_run()

    def close_run(self) -> None:
        run, self.current, self._lock = self.current, None, None
        self._shows_drawing = self._adopt_scenario = False
        if run:
            run.close()
        self.view.change(person=None)
        self._announce()

    def _begin(self, folder: Path, scenario: Scenario | None) -> Run:
        self.close_run()
        self._lock = self.history.hold(folder)
        self._document_at_start = self._shell.document.scenario
        self.current = run = Run(self, folder, scenario, self.view.settings)
        run.state_changed.connect(self._announce)
        run.activity_changed.connect(self.state_changed)
        run.moment_changed.connect(self._announce_moment)
        run.failed.connect(self._report)
        self._pass_on_settings()
        self._reveal()
        return run

    def _command(self, name: str) -> None:
        if self.current:
            self._shows_drawing = name == "stop" and self.is_outdated
            self.current.command(name)

    def _show_run(self) -> None:
        self._shows_drawing = False
        self._reveal()
        self._announce()

    def _reveal(self) -> None:
        """This also puts the start page away."""
        self._shell.show_panes("3d" if self._shell.window.panes == "3d" else "both")

    def _pass_on_settings(self) -> None:
        if self.current:
            self.current.worker.speed, self.current.worker.loop = self.speed, self.loop
            self.current.show(self.view.settings)
        self.state_changed.emit()

    def _announce(self) -> None:
        if self._adopt_scenario and self.stage:
            self._adopt(self.stage.layout.scenario)
        now = (self.current, self.stage, self.result)
        if any(old is not new for old, new in zip(self._announced, now, strict=True)):
            self._announced = now
            self.run_changed.emit()
        self.state_changed.emit()
        self.moment_changed.emit()

    def _announce_moment(self) -> None:
        self.moment_changed.emit()
        self.time_changed.emit(self.time)

    def _adopt(self, scenario: Scenario) -> None:
        """Unless the user has gone on drawing while the results were read."""
        self._adopt_scenario, document = False, self._shell.document
        if document.scenario is self._document_at_start and document.scenario != scenario:
            self._document_at_start, self._replacing_document = scenario, True
            document.replace(scenario)
            self._replacing_document = False

    def _follow_edit(self) -> None:
        self._shows_drawing = self.is_outdated and not self.playing
        self._announce()

    def _follow_replacement(self) -> None:
        self.view.look(None)
        if not self._replacing_document:
            self.view.set_saved(())
            self.close_run()

    def _report(self, error: Exception) -> None:
        is_simulated, is_ready = self.current is not None and self.current.scenario is not None, self.stage is not None
        if not is_ready:
            self.close_run()
        if not isinstance(error, InputError):
            raise error
        unready = "The run cannot start" if is_simulated else "The results cannot be opened"
        self._shell.show_error("The run cannot go on" if is_ready else unready, error)

    def _shut_down(self) -> None:
        self.close_run()
        for run in self.findChildren(Run):
            run.wait()
