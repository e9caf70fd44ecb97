"""Unexpected errors: a log, a dialog, and the user's work kept."""

import logging
import platform
import sys
import threading
import traceback
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal

from evac_studio.errors import OUT_OF_MEMORY, InputError, is_out_of_memory
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.files.recovery import Recovery
from evac_studio.gui.toolkit import dialogs
from evac_studio.version import __version__

_LOG_BYTES = 1_000_000
_log = logging.getLogger("evac_studio")


class CrashGuard(QObject):
    """Takes over Python's hooks for uncaught exceptions, on all threads, until the window closes."""

    _caught = Signal(object)

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell = shell
        self.log = shell.home / "evac-studio.log"
        self._told: set[str] = set()
        self._handler = RotatingFileHandler(self.log, maxBytes=_LOG_BYTES, backupCount=1, encoding="utf-8", delay=True)
        self._handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
        with suppress(OSError):
            shell.home.mkdir(parents=True, exist_ok=True)
            self.log.touch()
            _log.addHandler(self._handler)
        # Queued, since the error may come from another thread or from the middle of painting.
        self._caught.connect(self._tell, Qt.ConnectionType.QueuedConnection)
        self._hooks = (sys.excepthook, threading.excepthook)
        sys.excepthook = self._catch
        threading.excepthook = lambda info: self._catch(info.exc_type, info.exc_value or info.exc_type(), None)
        shell.on_close(self._retire)

    def _catch(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        if is_out_of_memory(error):
            error = InputError(OUT_OF_MEMORY)
        if not isinstance(error, InputError):
            _log.error("Evac Studio %s on %s", __version__, platform.platform(), exc_info=error)
        self._caught.emit(error)

    def _tell(self, error: BaseException) -> None:
        if isinstance(error, InputError):
            self._shell.show_error("That did not work", error)
            return
        kept = self._shell.find(Recovery).save_now()
        place = "".join(traceback.format_tb(error.__traceback__))
        # A fault in painting comes again with every frame, and would bury the window in dialogs.
        if place in self._told:
            self._shell.status(f"The unexpected error came again: {error}. See {self.log}")
            return
        self._told.add(place)
        work = "Your work is still open, and safe on the disk." if kept else "Your work is still open. Save it now."
        text = f"{work}\n\n{type(error).__name__}: {error}\n\nPlease report this, with the log at {self.log}"
        dialogs.tell(
            self._shell.window, "Something went wrong in Evac Studio.", text, "".join(traceback.format_exception(error))
        )

    def _retire(self) -> None:
        sys.excepthook, threading.excepthook = self._hooks
        _log.removeHandler(self._handler)
        self._handler.close()
