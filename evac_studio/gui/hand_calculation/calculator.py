"""Following the document with a hand calculation, off the GUI thread and only while somebody looks."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal

from evac_studio.gui.core.shell import Shell
from evac_studio.gui.toolkit.tasks import Task, reraise
from evac_studio.scenario.scenario import Scenario

if TYPE_CHECKING:
    from evac_studio.gui.hand_calculation.view import Details, Headline


class Calculator(QObject):
    """`timed` carries the time as soon as it is known; `changed` follows each new `details`."""

    timed = Signal(object)
    changed = Signal()
    _timed = Signal(object, object)

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._document = shell.document
        self.details: Details | None = None
        self._task: Task | None = None
        self._watchers: set[QObject] = set()
        # An edit and the change of floor that it brings start one calculation.
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._start)
        self._timed.connect(self._pass_on)
        self._document.changed.connect(self._soon.start)
        self._document.floor_changed.connect(self._soon.start)
        self._document.replaced.connect(self._forget)
        shell.on_close(self._watchers.clear)

    @property
    def is_current(self) -> bool:
        shown, document = self.details, self._document
        return shown is not None and shown.scenario is document.scenario and shown.floor == document.floor_id

    def set_watching(self, watcher: QObject, watching: bool) -> None:
        if watching:
            self._watchers.add(watcher)
            self._soon.start()
        else:
            self._watchers.discard(watcher)

    def _forget(self) -> None:
        self.details = None
        self.changed.emit()

    def _start(self) -> None:
        if self._task:
            self._task.cancel()
        elif self._watchers and not self.is_current:
            scenario, floor = self._document.scenario, self._document.floor_id
            self._task = Task(self, lambda task: self._work(task, scenario, floor), self._take, reraise)
            self._task.ended.connect(self._note_end)
            self._task.start()

    def _work(self, task: Task, scenario: Scenario, floor: str) -> "Details":
        from evac_studio.gui.hand_calculation import view
        from evac_studio.hand_calculation.calculation import calculate

        calculation = calculate(scenario)
        self._timed.emit(scenario, view.headline(calculation))
        task.report()
        return view.details(calculation, scenario, floor)

    def _pass_on(self, scenario: Scenario, headline: "Headline") -> None:
        if scenario is self._document.scenario:
            self.timed.emit(headline)

    def _note_end(self) -> None:
        if self._task and self._task.cancelled:
            self._soon.start()
        self._task = None

    def _take(self, details: "Details") -> None:
        self.details = details
        self.changed.emit()
