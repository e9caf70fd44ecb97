"""Asking for the true distance between two points that were clicked."""

from collections.abc import Callable

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLineEdit, QWidget

from evac_studio.errors import InputError
from evac_studio.gui.toolkit.numbers import metres, parse_number
from evac_studio.gui.toolkit.widgets import column, configured, label


class LengthDialog(QDialog):
    """`scale(metres)` takes the answer. If it raises `InputError`, the question stays open."""

    def __init__(self, parent: QWidget, title: str, now: float, scale: Callable[[float], object]) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self._scale = scale
        self.length = configured(QLineEdit(placeholderText="Such as 12.5"), accessibleName="True distance in metres")
        self.remark = label(f"On the plan they are now {metres(now)} apart.", "muted")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        buttons.addButton("Scale", QDialogButtonBox.ButtonRole.AcceptRole).setProperty("primary", True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.finished.connect(self.deleteLater)
        question = label("How many metres lie between the two points?", wrap=False)
        column(self, question, self.length, self.remark, buttons, margin=16, spacing=8)

    def accept(self) -> None:
        try:
            self._scale(parse_number(self.length.text().strip().removesuffix("m")))
        except InputError as error:
            self.remark.setText(str(error))
            self.remark.setProperty("role", "error")
            self.remark.style().polish(self.remark)
            self.adjustSize()
            return
        super().accept()
