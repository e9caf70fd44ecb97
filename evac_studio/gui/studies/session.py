"""The study that the window holds, and the background work on it."""

import time
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from evac_studio.gui.core.shell import Shell
from evac_studio.gui.studies.background import BackgroundWork
from evac_studio.gui.studies.widgets import open_in_browser, runner_for
from evac_studio.gui.toolkit.tasks import Task
from evac_studio.results.report.attachments import is_advice_for
from evac_studio.studies.running.runner import Runner
from evac_studio.studies.sweeps.conduct import conduct, starting_point
from evac_studio.studies.sweeps.design import Design
from evac_studio.studies.sweeps.journal import Readings
from evac_studio.studies.sweeps.study import Study

_SECONDS_BETWEEN_UPDATES = 2.0


class StudySession(BackgroundWork):
    """`changed` follows every new `study`, and the start and end of `task`. `opened` gives a design and its folder."""

    opened = Signal(object, object)
    _advanced = Signal(object, object)

    def __init__(self, shell: Shell, parent: QObject) -> None:
        super().__init__(shell, parent)
        self.study: Study | None = None
        self.folder: Path | None = None
        self._advanced.connect(self._hold)

    def run(
        self, design: Design, folder: Path, machines: tuple[int | None, str | None], *, resume: bool, overwrite: bool
    ) -> None:
        def work(task: Task) -> None:
            start = starting_point(design, folder, resume, overwrite)
            with runner_for(task, *machines) as runner:
                self._conduct(start, runner, folder)

        self._begin("The study", work, lambda _: self._shell.status(f"The study is finished. It is in {folder}"))

    def open(self, folder: Path) -> None:
        def take(study: Study) -> None:
            self._hold(study, folder)
            self.opened.emit(study.design, folder)

        self._begin("Opening the study", lambda task: Study.load(folder), take)

    def export_report(self, path: Path) -> None:
        """The file dialog has asked about replacing a file."""
        if study := self.study:
            advice = self._shell.advice_folder

            def work(task: Task) -> None:
                is_own = advice and is_advice_for(study.design.scenario, advice)
                study.save_report(path, overwrite=True, advice=advice if is_own else None)

            self._begin("The report", work, lambda _: open_in_browser(self._shell, path))

    def _conduct(self, start: Study, runner: Runner, folder: Path) -> None:
        """On the task's thread: hands the window a copy of the study now and then, and at the end."""
        latest: Readings | None = None
        told = 0.0

        def watch(readings: Readings) -> None:
            nonlocal latest, told
            latest = readings
            if len(readings) == 1 or time.monotonic() - told > _SECONDS_BETWEEN_UPDATES:
                told = time.monotonic()
                self._advanced.emit(replace(start, readings=dict(readings)), folder)

        try:
            start = conduct(start, runner, folder, watch=watch)
        finally:
            if latest is not None:
                self._advanced.emit(replace(start, readings=latest), folder)

    def _hold(self, study: Study, folder: Path) -> None:
        self.study, self.folder = study, folder
        self.changed.emit()
