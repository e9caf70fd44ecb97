"""The import dialog's row of tools, with Undo and Redo."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QToolButton, QWidget

from evac_studio.gui.importing.pending import PendingImport
from evac_studio.gui.importing.tools import Tool
from evac_studio.gui.toolkit.theme import Theme
from evac_studio.gui.toolkit.widgets import configured, row

_BUTTON_WIDTHS = (40, 52)


class ToolStrip(QWidget):
    """`buttons` go by their titles."""

    picked = Signal(object)

    def __init__(self, groups: list[list[Tool]], pending: PendingImport, theme: Theme) -> None:
        super().__init__()
        self._pending, self._theme, self._row = pending, theme, row(self, spacing=1)
        self.buttons: dict[str, QToolButton] = {}
        tools = QActionGroup(self)
        for group in groups:
            for tool in group:
                action = self._add(tool.title, tool.icon, [tool.key], tool.tip, partial(self.picked.emit, tool))
                tools.addAction(configured(action, checkable=True))
            self._row.addSpacing(12)
        self._row.addStretch()
        self._add("Undo", "undo", ["Ctrl+Z"], "Take back the last choice or correction.", partial(pending.step, -1))
        self._add("Redo", "redo", ["Ctrl+Y", "Ctrl+Shift+Z"], "Make it again.", partial(pending.step, 1))
        pending.chosen.connect(self._follow_history)
        self._follow_history()

    def pick(self, title: str) -> None:
        self.buttons[title].defaultAction().trigger()

    def allow(self, title: str, allowed: bool) -> None:
        action = self.buttons[title].defaultAction()
        if action.isChecked() and not allowed:
            self.pick("Pan")
        action.setEnabled(allowed)

    def _add(self, title: str, icon: str, keys: list[str], tip: str, handler: Callable[[], object]) -> QAction:
        action = QAction(self._theme.icon(icon), title, self)
        action.setShortcuts([QKeySequence(key) for key in keys])
        action.setToolTip(f"{tip} ({keys[0]})")
        action.triggered.connect(lambda: handler())
        button = configured(
            QToolButton(), objectName="tool", iconSize=QSize(20, 20), focusPolicy=Qt.FocusPolicy.NoFocus
        )
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
        button.setDefaultAction(action)
        configured(button, minimumWidth=_BUTTON_WIDTHS[0], maximumWidth=_BUTTON_WIDTHS[1])
        self._row.addWidget(button, 1)
        self.buttons[title] = button
        return action

    def _follow_history(self) -> None:
        self.allow("Undo", self._pending.can_step(-1))
        self.allow("Redo", self._pending.can_step(1))
