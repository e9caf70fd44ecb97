"""Garbage collection on the GUI thread only: a QObject that is destroyed on a worker crashes the program."""

import gc
import sys

from PySide6.QtCore import QObject, QTimer

_INTERVAL_MILLISECONDS = 500
# So many new modules mean that a library was loaded, which happens only a few times in a sitting.
_LIBRARY_MODULES = 20


class Collector(QTimer):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        gc.disable()
        self._modules = 0
        self.timeout.connect(self._collect)
        self.start(_INTERVAL_MILLISECONDS)

    def _collect(self) -> None:
        if len(sys.modules) - self._modules >= _LIBRARY_MODULES:
            # Libraries' objects live for good, and searching them would stall the window at every full collection.
            self._modules = len(sys.modules)
            gc.freeze()
            return
        counts = zip(gc.get_count(), gc.get_threshold(), strict=True)
        if due := [generation for generation, (count, limit) in enumerate(counts) if count > limit]:
            gc.collect(max(due))
