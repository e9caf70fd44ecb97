"""The live list of problems. The checks run off the GUI thread, on the newest scenario only."""

import html
from concurrent.futures import wait
from contextlib import closing
from functools import partial

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QToolButton

from evac_studio.gui.core.shell import Shell
from evac_studio.gui.toolkit.tasks import Task, reraise
from evac_studio.gui.toolkit.widgets import configured
from evac_studio.phrases import counted
from evac_studio.scenario.scenario import Scenario
from evac_studio.space.problems import Problem

_CALM_MILLISECONDS = 300
_MOST_LISTED = 300
# Some steps of the checks cannot be interrupted, and with more objects than this they would stall the window.
_MOST_IN_THIS_PROCESS = 3000
_POLL_SECONDS = 0.1


def _check(scenario: Scenario) -> list[Problem]:
    from evac_studio.space.checks import find_problems

    return find_problems(scenario)


def _check_apart(scenario: Scenario, task: Task) -> list[Problem]:
    from evac_studio.space.checks import find_problems
    from evac_studio.studies.running.local import LocalWorkers

    with closing(LocalWorkers(1, 1)) as workers:
        found = workers.submit(find_problems, scenario)
        while not wait([found], _POLL_SECONDS).done:
            task.report()
        return list(found.result())


class ProblemList(QListWidget):
    """`summary` is for the status bar. `checked` is the scenario that `problems` are about."""

    chosen = Signal(object)

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        configured(self, wordWrap=True, iconSize=QSize(16, 16), objectName="problems")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self._shell = shell
        self.problems: list[Problem] = []
        self.checked: Scenario | None = None
        self._task: Task | None = None
        self.summary = configured(QToolButton(), toolTip="Show the list of problems", text="Checking…")
        self.summary.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        # With its icon from the start, so that the status bar does not grow when the first check ends.
        shell.theme.set_icon(self.summary, "ok", "disabled")
        self.summary.clicked.connect(lambda: shell.show_bottom_panel(self))
        self._calm = QTimer(self, singleShot=True, interval=_CALM_MILLISECONDS)
        self._calm.timeout.connect(self._start)
        self._calm.start()
        shell.document.changed.connect(self._follow_edit)
        shell.document.replaced.connect(self._forget)
        shell.theme.changed.connect(self._list)
        shell.on_close(self._calm.stop)
        for signal in (self.itemClicked, self.itemActivated):
            signal.connect(self._choose)

    def _forget(self) -> None:
        self.problems, self.checked = [], None
        self._list()

    def _follow_edit(self) -> None:
        if self._task:
            self._task.cancel()
        self._calm.start()

    def _start(self) -> None:
        document = self._shell.document
        scenario, is_huge = document.scenario, len(document.items) > _MOST_IN_THIS_PROCESS
        if self._task:
            self._calm.start()
        elif scenario is not self.checked:
            work = partial(_check_apart, scenario) if is_huge else lambda _: _check(scenario)
            self._task = Task(self, work, partial(self._found, scenario), reraise)
            self._task.ended.connect(self._idle)
            self._task.start(Task.Priority.LowPriority)

    def _idle(self) -> None:
        self._task = None

    def _found(self, scenario: Scenario, problems: list[Problem]) -> None:
        self.problems, self.checked = problems, scenario
        self._list()

    def _list(self) -> None:
        theme = self._shell.theme
        self.clear()
        for problem in self.problems[:_MOST_LISTED]:
            item = QListWidgetItem(theme.icon(problem.severity, problem.severity), problem.message, self)
            effect = "This error stops a run." if problem.severity == "error" else "A warning does not stop a run."
            item.setToolTip(f"<p>{html.escape(problem.message)}</p><p>{effect}</p>")
        if len(self.problems) > _MOST_LISTED:
            self._note(f"… and {len(self.problems) - _MOST_LISTED:,} more.")
        if self.checked and not self.problems:
            self._note("No problems found. The scenario is ready to run.").setIcon(theme.icon("ok", "success"))
        self._summarise()

    def _note(self, text: str) -> QListWidgetItem:
        item = QListWidgetItem(text, self)
        item.setFlags(Qt.ItemFlag.ItemIsEnabled)
        return item

    def _summarise(self) -> None:
        counts = {word: sum(problem.severity == word for problem in self.problems) for word in ("error", "warning")}
        words = [counted(count, word) for word, count in counts.items() if count]
        self.summary.setText(", ".join(words) or ("No problems" if self.checked else "Checking…"))
        worst = self.problems[0].severity if self.problems else ""
        self._shell.theme.set_icon(self.summary, worst or "ok", worst or ("success" if self.checked else "disabled"))
        tabs = self._shell.window.bottom
        tabs.setTabText(tabs.indexOf(self), f"Problems ({len(self.problems):,})" if self.problems else "Problems")

    def _choose(self, item: QListWidgetItem) -> None:
        if self.row(item) < min(len(self.problems), _MOST_LISTED):
            self.chosen.emit(self.problems[self.row(item)])
