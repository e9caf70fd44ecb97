"""Autosave, and bringing work back after the program was killed."""

import logging
import uuid
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from evac_studio.errors import InputError
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.toolkit import dialogs
from evac_studio.gui.toolkit.tasks import Task
from evac_studio.scenario.files import load, save
from evac_studio.scenario.scenario import Scenario
from evac_studio.storage.atomic import write_text

_DELAY_MILLISECONDS = 1500


def _lock_for(copy: Path) -> QLockFile:
    """Only the death of its process frees it, however old it is."""
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)
    return lock


def _remove(copy: Path) -> None:
    for path in (copy, copy.with_suffix(".origin")):
        with suppress(OSError):
            path.unlink()


class Recovery(QObject):
    """Each window keeps its unsaved work as an ordinary scenario file, `copy`, and holds a lock on it."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell, self._document = shell, shell.document
        self.copy = shell.home / "recovery" / f"{uuid.uuid4().hex}.json"
        self._lock = _lock_for(self.copy)
        self._task: Task | None = None
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MILLISECONDS)
        self._timer.timeout.connect(self._autosave)
        for signal in (self._document.changed, self._document.file_changed):
            signal.connect(self._schedule)
        shell.on_close(self._close)

    def _schedule(self) -> None:
        # The timer is not put back by further edits, or steady work would never be saved.
        if not self._timer.isActive():
            self._timer.start()
        if not (self._document.modified or self._task):
            _remove(self.copy)

    def _autosave(self) -> None:
        scenario, origin = self._document.scenario, self._document.path
        if self._task:
            self._timer.start()
        elif not self._document.modified:
            _remove(self.copy)
        else:
            self._task = Task(self, lambda _: self._write(scenario, origin), lambda _: None, self._failed)
            self._task.ended.connect(self._idle)
            self._task.start()

    def _idle(self) -> None:
        self._task = None

    def _failed(self, error: Exception) -> None:
        logging.getLogger(__name__).warning("Autosave failed: %s", error)
        self._shell.status(f"Autosave failed, so save your work yourself. {error}")

    def _write(self, scenario: Scenario, origin: Path | None) -> None:
        self.copy.parent.mkdir(parents=True, exist_ok=True)
        if not self._lock.isLocked():
            self._lock.tryLock(0)
        write_text(self.copy.with_suffix(".origin"), str(origin or ""))
        save(scenario, self.copy)

    def save_now(self) -> bool:
        """Whether all work is now on the disk, in the user's file or in the copy."""
        if self._task:
            self._task.wait()
        try:
            if self._document.modified:
                self._write(self._document.scenario, self._document.path)
        except (OSError, ValueError):
            return False
        return True

    def _close(self) -> None:
        self._timer.stop()
        if self._task:
            self._task.wait()
        _remove(self.copy)
        self._lock.unlock()

    def offer(self) -> bool:
        """Ask about work that a killed studio left behind, the newest first. Returns whether some was opened."""
        for copy in sorted(self.copy.parent.glob("[!.]*.json"), key=lambda path: -path.stat().st_mtime):
            lock = _lock_for(copy)
            if lock.tryLock(0):
                try:
                    if self._offer_one(copy):
                        return True
                finally:
                    lock.unlock()
        return False

    def _offer_one(self, copy: Path) -> bool:
        try:
            scenario = load(copy)
        except InputError as error:
            kept = copy.replace(copy.with_suffix(".unreadable"))
            self._shell.show_error("Unsaved work could not be recovered", f"{error}\n\nThe file is kept as {kept}.")
            return False
        origin = None
        with suppress(OSError, UnicodeError):
            origin = Path(text) if (text := copy.with_suffix(".origin").read_text("utf-8")) else None
        when = datetime.fromtimestamp(copy.stat().st_mtime)
        title = f"Recover the unsaved work on “{origin.name if origin else scenario.name}”?"
        text = f"Evac Studio was not closed properly. It kept your work as it was on {when:%d %B at %H:%M}."
        answer = dialogs.ask(self._shell.window, title, text, "Recover", "Discard", "Ask next time")
        if answer == "Recover":
            # A file that was saved since then is newer work, which Save must not replace unasked.
            newer = origin and origin.exists() and origin.stat().st_mtime > when.timestamp()
            self._document.replace(scenario, None if newer else origin, modified=True)
        if answer == "Discard" or (answer == "Recover" and self.save_now()):
            _remove(copy)
        return answer == "Recover"
