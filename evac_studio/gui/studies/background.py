"""One piece of background work at a time, for a window that shows its progress."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal

from evac_studio.gui.core.shell import Shell
from evac_studio.gui.toolkit.tasks import Task


class BackgroundWork(QObject):
    """`changed` follows the start and the end of `task`."""

    changed = Signal()
    progressed = Signal(str, float)

    def __init__(self, shell: Shell, parent: QObject) -> None:
        super().__init__(parent)
        self._shell = shell
        self.task: Task | None = None

    def cancel(self) -> None:
        if self.task:
            self.task.cancel()
            self.progressed.emit("Cancelling…", -1.0)

    def _begin(
        self,
        title: str,
        work: Callable[[Task], object],
        done: Callable[..., object],
        failed: Callable[[Exception], object] | None = None,
    ) -> None:
        self.task = self._shell.run_task(title, work, done, failed)
        self.task.progressed.connect(self.progressed)
        self.task.ended.connect(self._end)
        self.progressed.emit("Getting ready…", -1.0)
        self.changed.emit()

    def _end(self) -> None:
        self.task = None
        self.changed.emit()
