"""The questions that exports share."""

from collections.abc import Callable

from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QWidget

from evac_studio.gui.core.shell import Shell
from evac_studio.gui.toolkit import dialogs
from evac_studio.gui.toolkit.widgets import column, configured, label
from evac_studio.storage.outputs import WouldOverwrite


class TablesDialog(QDialog):
    """Says what a folder of CSV files will hold. It offers one `option`, and decimal commas as last chosen."""

    def __init__(self, shell: Shell, title: str, text: str, option: str) -> None:
        super().__init__(shell.window)
        self.setWindowTitle(title)
        self._settings = shell.settings
        self.option = QCheckBox(option)
        self.decimal_comma = configured(
            QCheckBox("Use semicolons and decimal commas"),
            checked=bool(shell.settings.value("decimal_comma", False, bool)),
            toolTip="For spreadsheets that are set to write 1,5 for one and a half",
        )
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.export = buttons.addButton("Choose folder…", QDialogButtonBox.ButtonRole.AcceptRole)
        self.export.setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        column(self, label(text), self.option, self.decimal_comma, buttons, margin=12, spacing=10)

    def accept(self) -> None:
        self._settings.setValue("decimal_comma", self.decimal_comma.isChecked())
        super().accept()


def may_write(parent: QWidget, check: Callable[[], object], conflict: str) -> bool:
    """Asks, if `check` finds earlier files."""
    try:
        check()
    except WouldOverwrite:
        return dialogs.ask(parent, "Replace the earlier files?", conflict, "Replace", "Cancel") == "Replace"
    return True
