"""Small pieces that the study and validation windows share."""

import os
import re
from collections.abc import Iterable
from itertools import chain, count
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QToolButton, QWidget

from evac_studio.errors import InputError
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.toolkit import dialogs
from evac_studio.gui.toolkit.tasks import Task
from evac_studio.gui.toolkit.widgets import ElidingLineEdit, configured, row
from evac_studio.storage import outputs
from evac_studio.studies.running.runner import Runner

_LONGEST_NAME = 60


def runner_for(task: Task, workers: int | None = None, scheduler: str | None = None) -> Runner:
    """A runner that shows its progress in the task, and stops when that is cancelled."""

    def report(title: str, done: int, total: int) -> None:
        task.report(f"{title}: {done:,} of {total:,}", done / total) if total else task.report(title)

    return Runner(workers, scheduler, progress=report, cancelled=lambda: task.cancelled)


def open_in_browser(shell: Shell, path: Path) -> None:
    if not QDesktopServices.openUrl(QUrl.fromLocalFile(str(path))):
        shell.show_error("The report is ready, but no program opened it", f"Open this file yourself: {path}")


def _unused_folder(wanted: Path) -> Path:
    stem = re.sub(r" \(\d+\)$", "", wanted.name)
    numbered = (wanted.parent / f"{stem} ({number})" for number in count(2))
    return next(folder for folder in chain([wanted], numbered) if not os.path.lexists(folder))


class FolderField(QWidget):
    """Where results go: a path to type, and a button to browse."""

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell = shell
        self.text = configured(
            ElidingLineEdit(), toolTip="The folder for the results. It is made if it does not exist."
        )
        self.browse = configured(QToolButton(), toolTip="Choose a folder")
        shell.theme.set_icon(self.browse, "open")
        self.browse.clicked.connect(self._browse)
        row(self, self.text, self.browse, spacing=2)

    def path(self) -> Path:
        if not self.text.text().strip():
            raise InputError("There is no folder for the results. Type or choose one.")
        return self._base() / os.path.expanduser(self.text.text().strip())  # noqa: PTH111 - Path's raises on "~x"

    def set_path(self, folder: Path) -> None:
        self.text.setText(str(folder))

    def propose(self, name: str) -> None:
        """A new folder beside the user's other work."""
        safe = re.sub(r'[<>:"/\\|?*]', "-", name)[-_LONGEST_NAME:].strip(" .")
        self.set_path(_unused_folder(self._base() / safe))

    def settle(self, names: Iterable[str]) -> tuple[Path, bool] | None:
        """The folder to write `names` in, and whether to replace earlier ones; None if the user gives up."""
        folder = self.path()
        try:
            outputs.check_folder(folder, names)
        except outputs.WouldOverwrite:
            other = _unused_folder(folder)
            question = f"“{folder.name}” holds results already. The new ones can go into “{other.name}” instead."
            answer = dialogs.ask(self, "Keep the earlier results?", question, "Keep both", "Replace", "Cancel")
            if answer == "Keep both":
                self.set_path(other)
            return {"Keep both": (other, False), "Replace": (folder, True)}.get(answer)
        return folder, False

    def _base(self) -> Path:
        saved = self._shell.document.path
        return saved.parent if saved else Path(str(self._shell.settings.value("folder", str(Path.home()))))

    def _browse(self) -> None:
        if folder := self._shell.choose.folder("Folder for the results"):
            self.set_path(folder)
