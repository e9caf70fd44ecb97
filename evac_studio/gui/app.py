"""Starting the studio."""

import os
import signal
import sys
from pathlib import Path

from platformdirs import user_data_path
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from evac_studio.gui.core.shell import Shell
from evac_studio.gui.files.commands import Files
from evac_studio.gui.files.crashes import CrashGuard
from evac_studio.gui.files.recovery import Recovery
from evac_studio.gui.start.page import examples
from evac_studio.gui.toolkit.collector import Collector
from evac_studio.gui.window import build_window
from evac_studio.scenario.files import load, locate
from evac_studio.scenario.scenario import Scenario

# While a worker computes in Python, the GUI thread waits this long for each of its turns.
_THREAD_SWITCH_SECONDS = 0.0005


def main(scenario: str | os.PathLike[str] | None = None, run: bool = False) -> int:
    """Open the window on a file or an example, with `run` evacuating at once. Returns the exit status."""
    given = None if scenario is None else (locate(scenario), load(scenario))
    application = QApplication(sys.argv[:1])
    application.setApplicationName("Evac Studio")
    prepare_threads(application)
    # Ctrl+C in the terminal ends the program like a kill, so that unsaved work is offered next time.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    shell = build_window(user_data_path("evac-studio", appauthor=False))
    CrashGuard(shell)
    shell.window.show()
    QTimer.singleShot(0, shell, lambda: greet(shell, given, run))
    return application.exec()


def prepare_threads(application: QApplication) -> None:
    sys.setswitchinterval(_THREAD_SWITCH_SECONDS)
    Collector(application)


def greet(shell: Shell, given: tuple[Path, Scenario] | None, run: bool) -> None:
    """Lost work comes first; then the file that was asked for, a running example for a newcomer, or the start page."""
    newcomer = not shell.settings.value("greeted", False, bool)
    shell.settings.setValue("greeted", True)
    first = next(iter(examples().values()), None) if run or newcomer else None
    if not (given or first):
        shell.actions["examples"].trigger()
    if shell.find(Recovery).offer():
        return
    if given:
        shell.find(Files).adopt(given[0], run, given[1])
    elif first:
        shell.find(Files).open(first, play=True)
