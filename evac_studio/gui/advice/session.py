"""The advice that the window holds, and the background work on it."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject

from evac_studio.errors import InputError
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.studies.background import BackgroundWork
from evac_studio.gui.studies.widgets import runner_for
from evac_studio.gui.toolkit.tasks import Task, stop_tasks
from evac_studio.results.simulate import simulate
from evac_studio.scenario.scenario import Scenario
from evac_studio.storage.folder_lock import locked
from evac_studio.studies.advice import conduct
from evac_studio.studies.advice.advice import Advice
from evac_studio.studies.advice.journal import Journal, digest
from evac_studio.studies.running.jobs import Job


class AdviceSession(BackgroundWork):
    """`changed` follows every new `advice`, and the start and end of `task`. `problem` says why the last one failed.

    Finished runs are kept while the window is open, so that starting again goes on where it stopped.
    """

    def __init__(self, shell: Shell, parent: QObject) -> None:
        super().__init__(shell, parent)
        self._journal = Journal()
        self.advice: Advice | None = None
        self.problem = ""
        self._scratch = tempfile.TemporaryDirectory(prefix="evac-studio-advice-", ignore_cleanup_errors=True)
        self._latest = Path(self._scratch.name, "latest")
        self._recorded: set[Path] = set()
        shell.on_close(self._close)

    @property
    def is_current(self) -> bool:
        """Whether the advice is for the plan as it is now."""
        return self.advice is not None and self.advice.scenario == self._shell.document.scenario

    def run(self, question: conduct.Question, workers: int | None, scheduler: str | None) -> None:
        def work(task: Task) -> tuple[Advice, str]:
            task.report("Checking the plan")
            question.require_runnable()
            with runner_for(task, workers, scheduler) as runner:
                advice = conduct.advise(question, runner, self._journal)
            conduct.begin_in(self._latest, advice.scenario, Journal())
            conduct.save(advice, self._latest)
            return advice, "\n".join(f"A run failed. {failure}" for failure in runner.failures[:1])

        self.problem = ""
        self._begin("The advice", work, self._hold, self._fail)

    def record(self, scenarios: list[Scenario], done: Callable[[list[Path]], object]) -> None:
        """Runs to watch. Workers make them, at once and without holding the window up."""
        folders = [Path(self._scratch.name, digest(each)) for each in scenarios]
        jobs = [
            Job(each, each.run.seed, partial(_record, folder=folder))
            for each, folder in zip(scenarios, folders, strict=True)
            if folder not in self._recorded
        ]

        def work(task: Task) -> None:
            with runner_for(task) as runner:
                runner.run(jobs, "Running before and after")
            if runner.failures:
                raise InputError(runner.failures[0].message)

        def keep(_: None) -> None:
            self._recorded.update(folders)
            done(folders)

        self._begin("The comparison", work, keep) if jobs else done(folders)

    def save(self, folder: Path) -> None:
        """With the runs, so that the command line can go on from them."""
        if advice := self.advice:

            def work(task: Task) -> None:
                with locked(folder):
                    conduct.begin_in(folder, advice.scenario, self._journal.copy())
                    conduct.save(advice, folder)

            self._begin("Saving the advice", work, lambda _: self._shell.status(f"The advice is in {folder}"))

    def _hold(self, outcome: tuple[Advice, str]) -> None:
        self.advice, self.problem = outcome
        self._shell.advice_folder = self._latest
        self._shell.status("The advice is ready. Run > Advise shows it.")
        self.changed.emit()

    def _fail(self, error: Exception) -> None:
        if not isinstance(error, InputError):
            raise error
        self.problem = str(error)
        self._shell.status("The advice did not work. Run > Advise says why.")
        self.changed.emit()

    def _close(self) -> None:
        stop_tasks(self._shell)
        self._scratch.cleanup()


def _record(scenario: Scenario, folder: Path) -> None:
    simulate(scenario, folder=folder, overwrite=True, threads=1)
