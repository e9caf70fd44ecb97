"""The tool buttons, with the current tool's options below them."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QToolButton, QWidget

from evac_studio.gui.core.shell import Shell
from evac_studio.gui.editor.tools.base import Tool
from evac_studio.gui.forms.field import Context, Update
from evac_studio.gui.forms.form import Form
from evac_studio.gui.forms.nested import Fold
from evac_studio.gui.toolkit.widgets import clear, column, configured, label

_COLUMNS = 4


def _buttons(actions: Sequence[QAction]) -> QWidget:
    box = QWidget()
    grid = QGridLayout(box)
    grid.setContentsMargins(0, 0, 0, 0)
    grid.setSpacing(1)
    for index, action in enumerate(actions):
        button = configured(
            QToolButton(), objectName="tool", iconSize=QSize(20, 20), focusPolicy=Qt.FocusPolicy.NoFocus
        )
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
        button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        button.setDefaultAction(action)
        grid.addWidget(button, *divmod(index, _COLUMNS))
    return box


class Toolbox(QWidget):
    def __init__(self, shell: Shell, actions: Sequence[QAction], more: Sequence[QAction], plan: QWidget) -> None:
        super().__init__()
        self._shell, self._plan = shell, plan
        self._tool: Tool | None = None
        self.form: Form | None = None
        self._options = column(None, margin=3)
        self._more_actions, self.more = more, Fold(_buttons(more), unfolded=False)
        self.more.set_title("Lifts, ramps and zones")
        self.more.button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.note = label(role="muted")
        layout = column(self, _buttons(actions), self.more, margin=5, spacing=2)
        layout.addLayout(self._options)
        layout.addWidget(self.note)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self.setMinimumWidth(224)
        for signal in (shell.document.changed, shell.document.floor_changed):
            signal.connect(self._refresh)

    def show_tool(self, tool: Tool) -> None:
        clear(self._options)
        self._tool, self.form = tool, None
        self.note.hide()
        if self.more.content.isHidden() and any(action.isChecked() for action in self._more_actions):
            self.more.toggle()
        if tool.options:
            self.form = Form(
                type(tool.options), Context(self._shell.theme, tool.choices, title_letters=10), self._commit
            )
            self._options.addWidget(self.form)
            self._refresh()

    def _commit(self, update: Update) -> None:
        if self._tool:
            self._tool.options = update(self._tool.options)
            self._refresh()
            self._plan.setFocus()

    def _refresh(self) -> None:
        tool = self._tool
        if tool and tool.options and self.form:
            # A storey that was chosen may be gone, or have become the current one.
            stale = {key: names[0] for key, names in tool.choices().items() if getattr(tool.options, key) not in names}
            tool.options = tool.options.changed(**stale)
            self.form.show_objects([tool.options], tool.hidden_options)
            self.note.setText(tool.note)
            self.note.setVisible(bool(tool.note))
