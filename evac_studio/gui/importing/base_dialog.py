"""What both import dialogs have: a picture, a side panel, and a foot with a summary, Import and Cancel."""

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from evac_studio.errors import InputError
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.toolkit.dialogs import tell
from evac_studio.gui.toolkit.widgets import column, label, row

_ROOMY = QSize(1280, 760)
_SIDE_WIDTH = 350


class BaseImportDialog(QDialog):
    """The open document is not touched until it is accepted."""

    def __init__(self, shell: Shell, name: str) -> None:
        super().__init__(shell.window)
        self.setWindowTitle(f"Import {name}")
        self._shell, self.summary = shell, label()
        self._buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.import_button = self._buttons.addButton("Import", QDialogButtonBox.ButtonRole.AcceptRole)
        self.import_button.setProperty("primary", True)
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)

    def _arrange(self, main: QWidget, side: QWidget, *in_the_foot: QWidget) -> None:
        side.setFixedWidth(_SIDE_WIDTH)
        foot = row(None, self.summary, *in_the_foot, self._buttons, spacing=12)
        foot.setStretch(0, 1)
        whole = column(self, margin=12, spacing=8)
        whole.addLayout(row(None, main, side, spacing=14), 1)
        whole.addLayout(foot)
        wanted = (self._shell.window.size() * 0.9).expandedTo(_ROOMY)
        self.resize(wanted.boundedTo(self.screen().availableSize() * 0.94))
        self.import_button.setDefault(True)

    def _import(self) -> bool:
        """Says whether the result was taken. It may raise `InputError`."""
        raise NotImplementedError

    def _stop_work(self) -> None:
        raise NotImplementedError

    def accept(self) -> None:
        try:
            if self._import():
                super().accept()
        except InputError as error:
            tell(self, "Import did not work", str(error))

    def done(self, result: int) -> None:
        self._stop_work()
        super().done(result)
        self.deleteLater()
