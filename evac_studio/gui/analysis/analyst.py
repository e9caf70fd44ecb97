"""Analysing the shown run in the background, once somebody looks."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from evac_studio.errors import InputError
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.playback.player import Player
from evac_studio.gui.toolkit.tasks import Task

if TYPE_CHECKING:
    from evac_studio.gui.analysis.pages import Page
    from evac_studio.results.analysis.findings import Findings
    from evac_studio.results.result import Result


class Analyst(QObject):
    """`findings` and `pages` are of the player's run, or None and empty. `excuse` then says why."""

    changed = Signal()

    def __init__(self, shell: Shell, player: Player) -> None:
        super().__init__(player)
        self.player = player
        self.findings: Findings | None = None
        self.pages: list[Page] = []
        self._shell = shell
        self._result: Result | None = None
        self._task: Task | None = None
        self._failure = ""
        self._watchers: set[QObject] = set()
        player.run_changed.connect(self._follow_run)

    @property
    def excuse(self) -> str:
        if self.player.stage is None:
            return "Run the scenario, or open saved results. Their analysis appears here."
        if self._result is None:
            return "The analysis follows when the run has ended."
        return self._failure or ("Analysing the run…" if self._task else "The analysis was cancelled.")

    @property
    def may_retry(self) -> bool:
        return self._result is not None and self.findings is None and self._task is None

    def set_watching(self, watcher: QObject, watching: bool) -> None:
        if watching:
            self._watchers.add(watcher)
            self.start()
        else:
            self._watchers.discard(watcher)

    def start(self) -> None:
        result = self._result
        if result is None or not self.may_retry:
            return
        self._failure = ""
        self._task = self._shell.run_task("Analysing", lambda task: _work(result, task), self._take, self._fail)
        self._task.ended.connect(self._note_end)
        self.changed.emit()

    def _follow_run(self) -> None:
        if self.player.result is not self._result:
            if self._task:
                self._task.cancel()
            self._result, self._task, self.findings, self.pages = self.player.result, None, None, []
            if self._watchers:
                self.start()
        self.changed.emit()

    def _note_end(self) -> None:
        if self.sender() is self._task:
            self._task = None
            self.changed.emit()

    def _take(self, done: tuple["Findings", list["Page"]]) -> None:
        self.findings, self.pages = done
        self.changed.emit()

    def _fail(self, error: Exception) -> None:
        self._failure = f"The run cannot be analysed. {error}"
        self.changed.emit()
        if not isinstance(error, InputError):
            raise error


def _work(result: "Result", task: Task) -> tuple["Findings", list["Page"]]:
    from evac_studio.gui.analysis.pages import pages_of
    from evac_studio.results.analysis.findings import analyse

    findings = analyse(result, lambda share: task.report("", share))
    return findings, pages_of(findings)
