"""Small controls that the analysis panel and its window share."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QPushButton, QWidget

from evac_studio.gui.analysis.analyst import Analyst
from evac_studio.gui.toolkit.widgets import column, label


def button_for(action: QAction, text: str) -> QPushButton:
    button = QPushButton(text, autoDefault=False)
    button.setToolTip(action.statusTip())
    button.setEnabled(action.isEnabled())
    button.clicked.connect(action.trigger)
    action.enabledChanged.connect(button.setEnabled)
    return button


class Excuse(QWidget):
    """Says why there is no analysis yet, and offers the step that leads to one."""

    def __init__(self, analyst: Analyst) -> None:
        super().__init__()
        self._analyst = analyst
        self._text = label(role="muted")
        self._text.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.button = QPushButton(autoDefault=False)
        self.button.clicked.connect(self._go_on)
        layout = column(self, self._text, spacing=10)
        layout.addWidget(self.button, alignment=Qt.AlignmentFlag.AlignHCenter)
        layout.insertStretch(0)
        layout.addStretch()
        analyst.changed.connect(self._update)
        self._update()

    def _update(self) -> None:
        analyst = self._analyst
        self._text.setText(analyst.excuse)
        self.button.setVisible(analyst.may_retry or analyst.player.running)
        self.button.setText("Analyse" if analyst.may_retry else "Finish the run now")
        self.button.setToolTip("" if analyst.may_retry else "Simulate the rest as fast as possible")

    def _go_on(self) -> None:
        if self._analyst.may_retry:
            self._analyst.start()
        else:
            self._analyst.player.finish()
