"""Work that runs off the GUI thread, with progress and cancelling."""

from collections.abc import Callable
from typing import Any, TypeVar

from PySide6.QtCore import QEventLoop, QObject, Qt, QThread, Signal
from PySide6.QtGui import QGuiApplication

from evac_studio.errors import InputError
from evac_studio.storage.csv_files import for_spreadsheets

Result = TypeVar("Result")


class Cancelled(BaseException):
    """Unwinds a task that the user cancelled. It is no `Exception`, so that handlers on the way let it pass."""


class Task(QThread):
    """Runs `work(task)` on its own thread, then `done(result)` or `failed(error)` on the GUI thread.

    The work must touch no widget. After `cancel`, neither callback is called.
    """

    progressed = Signal(str, float)
    ended = Signal()

    def __init__(
        self,
        parent: QObject,
        work: Callable[["Task"], Any],
        done: Callable[[Any], object],
        failed: Callable[[Exception], object],
    ) -> None:
        super().__init__(parent)
        self.cancelled = False
        self._work, self._done, self._failed = work, done, failed
        self._result: Any = None
        self._error: Exception | None = None
        self.finished.connect(self._deliver)

    def report(self, text: str = "", fraction: float | None = None) -> None:
        """For the work to call often: shows its progress, and ends it if it was cancelled."""
        if self.cancelled:
            raise Cancelled
        self.progressed.emit(text, -1.0 if fraction is None else fraction)

    def cancel(self) -> None:
        self.cancelled = True

    def run(self) -> None:
        try:
            with for_spreadsheets():
                self._result = self._work(self)
        except Cancelled:
            self.cancelled = True
        except Exception as error:
            self._error = error

    def _deliver(self) -> None:
        self.wait()
        self.ended.emit()
        self.setParent(None)
        self.deleteLater()
        if self.cancelled:
            return
        if self._error is None:
            self._done(self._result)
        else:
            self._failed(self._error)


def reraise(error: Exception) -> None:
    """A `failed` callback for work that is not expected to fail."""
    raise error


def while_painting(owner: QObject, work: Callable[[], Result]) -> Result:
    """The result of work that takes a moment. The window goes on painting, and the user's input waits its turn."""
    results: list[Result] = []
    errors: list[Exception] = []
    task, loop = Task(owner, lambda _: work(), results.append, errors.append), QEventLoop()
    task.ended.connect(loop.quit)
    task.start()
    QGuiApplication.setOverrideCursor(Qt.CursorShape.BusyCursor)
    loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    QGuiApplication.restoreOverrideCursor()
    if not results:
        raise errors[0] if errors else InputError("The work was cancelled.")
    return results[0]


def stop_tasks(owner: QObject) -> None:
    """Cancel every task below `owner`, and wait for them."""
    tasks = owner.findChildren(Task)
    for task in tasks:
        task.cancel()
    for task in tasks:
        task.wait()
