"""A thread for work of which only the newest request matters."""

import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from typing import Any

from PySide6.QtCore import QObject, QThread, Signal

from evac_studio.gui.toolkit.tasks import Cancelled

_NOTHING = object()

Handler = Callable[[Any], Any]


class NewestOnly(QThread):
    """Answers requests one at a time, and skips those that a newer one has overtaken.

    `tools` is entered on the thread, and gives the function that answers. If it fails, the thread ends.
    """

    answered = Signal(object)
    failed = Signal(object)

    def __init__(self, parent: QObject, tools: Callable[[], AbstractContextManager[Handler]]) -> None:
        super().__init__(parent)
        self._tools = tools
        self._request: Any = _NOTHING
        self._stopping = self._started = False
        self._wake = threading.Condition()

    def submit(self, request: Any) -> None:
        with self._wake:
            self._request = request
            self._wake.notify()
        if not (self._started or self._stopping):
            self._started = True
            self.start()

    def stop(self) -> None:
        """Ask the thread to end, without waiting for it."""
        with self._wake:
            self._stopping = True
            self._wake.notify()

    def rest(self, seconds: float = 0.0) -> None:
        """For the work to call: leaves the processor to others, and unwinds the work if the thread is to end."""
        with self._wake:
            if self._wake.wait_for(lambda: self._stopping, seconds):
                raise Cancelled

    def run(self) -> None:
        try:
            with self._tools() as answer:
                for request in self._requests():
                    self._answer(answer, request)
        except Cancelled:
            pass
        except Exception as error:
            self.failed.emit(error)

    def _answer(self, answer: Handler, request: Any) -> None:
        try:
            self.answered.emit(answer(request))
        except Exception as error:
            self.failed.emit(error)

    def _requests(self) -> Iterator[Any]:
        while True:
            with self._wake:
                self._wake.wait_for(lambda: self._stopping or self._request is not _NOTHING)
                request, self._request = self._request, _NOTHING
            if self._stopping:
                return
            yield request


def stop_all(owner: QObject) -> None:
    """End every such thread below `owner`, and wait for them."""
    threads = owner.findChildren(NewestOnly)
    for thread in threads:
        thread.stop()
    for thread in threads:
        thread.wait()
