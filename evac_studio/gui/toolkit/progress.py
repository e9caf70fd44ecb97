"""A running task in the status bar."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QLabel, QProgressBar, QToolButton, QWidget

from evac_studio.gui.toolkit.tasks import Task
from evac_studio.gui.toolkit.widgets import configured

_STEPS = 1000


class TaskProgress(QWidget):
    def __init__(self, title: str, task: Task) -> None:
        super().__init__()
        self._title, self._task = title, task
        self._label = QLabel(f"{title}…", textFormat=Qt.TextFormat.PlainText)
        self._bar = QProgressBar(minimum=0, maximum=0, textVisible=False)
        self._bar.setFixedSize(160, 8)
        self._button = configured(QToolButton(), text="Cancel", toolTip="Stop this work")
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 0, 8, 0)
        for widget in (self._label, self._bar, self._button):
            row.addWidget(widget)
        self._button.clicked.connect(self._cancel)
        task.progressed.connect(self._show)
        # A question that follows the task would hold the deletion up.
        task.ended.connect(self.hide)
        task.ended.connect(self.deleteLater)

    def _show(self, text: str, fraction: float) -> None:
        if not self._task.cancelled:
            self._label.setText(f"{self._title}: {text}" if text else f"{self._title}…")
            self._bar.setMaximum(0 if fraction < 0 else _STEPS)
            self._bar.setValue(round(max(fraction, 0) * _STEPS))

    def _cancel(self) -> None:
        self._task.cancel()
        self._label.setText(f"{self._title}: cancelling…")
        self._button.setEnabled(False)
