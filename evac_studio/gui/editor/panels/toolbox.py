"""The tool buttons, with the current tool's options below them."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QToolButton, QWidget

from evac_studio.gui.core.shell import Shell
from evac_studio.gui.editor.tools.base import Tool
from evac_studio.gui.forms.field import Context, Update
from evac_studio.gui.forms.form import Form
from evac_studio.gui.toolkit.widgets import clear, column, configured

_COLUMNS = 4


class Toolbox(QWidget):
    def __init__(self, shell: Shell, actions: Sequence[QAction], plan: QWidget) -> None:
        super().__init__()
        self._shell, self._plan = shell, plan
        self._tool: Tool | None = None
        self.form: Form | None = None
        grid = QGridLayout()
        grid.setSpacing(1)
        for index, action in enumerate(actions):
            button = configured(
                QToolButton(), objectName="tool", iconSize=QSize(20, 20), focusPolicy=Qt.FocusPolicy.NoFocus
            )
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
            button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            button.setDefaultAction(action)
            grid.addWidget(button, *divmod(index, _COLUMNS))
        self._options = column(None, margin=3)
        layout = column(self, margin=5, spacing=2)
        layout.addLayout(grid)
        layout.addLayout(self._options)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self.setMinimumWidth(224)
        for signal in (shell.document.changed, shell.document.floor_changed):
            signal.connect(self._refresh)

    def show_tool(self, tool: Tool) -> None:
        clear(self._options)
        self._tool, self.form = tool, None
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
            self.form.show_objects([tool.options])
