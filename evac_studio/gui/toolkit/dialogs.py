"""Message boxes and file choosers. Their text is always plain, since it quotes users' names."""

import re
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSettings, QSize, Qt
from PySide6.QtWidgets import QApplication, QFileDialog, QHeaderView, QMessageBox, QTreeView, QWidget

Icon = QMessageBox.Icon

_LONGEST_MESSAGE = 1200
_CHOOSER_SIZE = QSize(820, 500)


def message_box(parent: QWidget, icon: Icon, title: str, text: str) -> QMessageBox:
    box = QMessageBox(icon, "Evac Studio", title, parent=parent)
    box.setInformativeText(text[:_LONGEST_MESSAGE] + "…" * (len(text) > _LONGEST_MESSAGE))
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    if len(text) > _LONGEST_MESSAGE:
        box.setDetailedText(text)
    return box


def tell(parent: QWidget, title: str, text: str, details: str = "", icon: Icon = Icon.Warning) -> None:
    """Show a message and return at once."""
    box = message_box(parent, icon, title, text)
    if details:
        box.setDetailedText(details)
    box.addButton(QMessageBox.StandardButton.Ok)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def ask(parent: QWidget, title: str, text: str, *choices: str) -> str:
    """Wait for one of `choices`. The first is the default, and Escape gives the last."""
    box = message_box(parent, Icon.Question, title, text)
    roles = [QMessageBox.ButtonRole.AcceptRole] + [QMessageBox.ButtonRole.DestructiveRole] * (len(choices) - 2)
    roles.append(QMessageBox.ButtonRole.RejectRole)
    buttons = [box.addButton(choice, role) for choice, role in zip(choices, roles, strict=True)]
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(buttons[-1])
    box.exec()
    clicked = box.clickedButton()
    box.deleteLater()
    return next((choice for choice, button in zip(choices, buttons, strict=True) if button is clicked), choices[-1])


class FileChooser:
    """File dialogs that start in the folder last used. Each returns None if the user cancels."""

    def __init__(self, parent: QWidget, settings: QSettings) -> None:
        self._parent, self._settings = parent, settings

    def to_open(self, title: str, filters: str) -> Path | None:
        dialog = self._dialog(title, filters)
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
        return self._choose(dialog)

    def to_save(self, title: str, name: str, filters: str) -> Path | None:
        """`name` is the proposal. Its suffix is added to a name that is typed without one."""
        dialog = self._dialog(title, filters)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(Path(name).suffix)
        dialog.selectFile(name)
        dialog.filterSelected.connect(partial(_follow_filter, dialog))
        return self._choose(dialog)

    def folder(self, title: str) -> Path | None:
        dialog = self._dialog(title, "")
        dialog.setFileMode(QFileDialog.FileMode.Directory)
        dialog.setOption(QFileDialog.Option.ShowDirsOnly)
        return self._choose(dialog)

    def _dialog(self, title: str, filters: str) -> QFileDialog:
        # Over the window that asks, which then gets the keyboard back.
        parent = QApplication.activeWindow() or self._parent
        dialog = QFileDialog(parent, title, str(self._settings.value("folder", str(Path.home()))), filters)
        dialog.resize(_CHOOSER_SIZE)
        # Only Qt's own dialog has this table, whose columns are too narrow for their dates.
        if table := dialog.findChild(QTreeView):
            table.header().setStretchLastSection(False)
            table.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
            table.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        return dialog

    def _choose(self, dialog: QFileDialog) -> Path | None:
        path = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
        dialog.deleteLater()
        if path:
            self._settings.setValue("folder", str(path.parent))
        return path


def _follow_filter(dialog: QFileDialog, chosen: str) -> None:
    """Qt changes the suffix of a typed name, but would give a name without one the old suffix."""
    if found := re.search(r"\*(\.\w+)", chosen):
        dialog.setDefaultSuffix(found[1])
