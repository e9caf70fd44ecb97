"""Slow work that follows each result, and that nothing waits for."""

from collections.abc import Callable
from typing import Generic, TypeVar

from PySide6.QtCore import QObject

from evac_studio.gui.toolkit.tasks import Task

Result = TypeVar("Result")


class LatestTask(Generic[Result]):
    """One task at a time, since this work cannot be interrupted. Of the requests made meanwhile, the last counts."""

    def __init__(self, owner: QObject, arrived: Callable[[], object]) -> None:
        self.result: Result | None = None
        self._owner, self._arrived = owner, arrived
        self._task: Task | None = None
        self._waiting: Callable[[], Result] | None = None

    @property
    def is_working(self) -> bool:
        return self._task is not None

    def request(self, work: Callable[[], Result]) -> None:
        if self._task:
            self._waiting = work
        else:
            self._task = Task(self._owner, lambda _: work(), self._take, self._fail)
            self._task.start()

    def stop(self) -> None:
        if self._task:
            self._task.cancel()
        self._task = self._waiting = None

    def _take(self, result: Result | None) -> None:
        waiting, self._task, self._waiting = self._waiting, None, None
        if waiting:
            self.request(waiting)
        else:
            self.result = result
            self._arrived()

    def _fail(self, error: Exception) -> None:
        self._take(None)
        raise error
