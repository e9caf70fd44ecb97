"""The dialog that previews an import. The open document is not touched until it is accepted."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLineEdit, QPlainTextEdit, QProgressBar, QWidget

from evac_studio.errors import InputError
from evac_studio.formats.drawing import Drawing, Progress
from evac_studio.formats.plans.convert import Converted, contents, convert
from evac_studio.formats.plans.proposal import Proposal, propose
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.importing.layers import LayerList
from evac_studio.gui.importing.options import Options
from evac_studio.gui.importing.preview import Preview, Sketch
from evac_studio.gui.toolkit.dialogs import tell
from evac_studio.gui.toolkit.tasks import Task
from evac_studio.gui.toolkit.widgets import column, configured, label, row

_AREA_PER_PERSON = 10.0
_MOST_PROPOSED = 1000


@dataclass(frozen=True)
class Studied:
    """A drawing with all that takes time before the dialog can open."""

    path: Path
    drawing: Drawing
    proposal: Proposal
    sketch: Sketch


def study(path: Path, drawing: Drawing, progress: Progress) -> Studied:
    proposal = propose(drawing, progress)
    return Studied(path, drawing, proposal, Sketch(drawing, proposal.roles))


class ImportDialog(QDialog):
    """`finish(dialog)` takes the result, and says whether it did; it may raise `InputError`."""

    def __init__(self, shell: Shell, studied: Studied, finish: Callable[["ImportDialog"], bool]) -> None:
        super().__init__(shell.window)
        self.setWindowTitle(f"Import {studied.path.name}")
        self.drawing, self._shell, self._finish = studied.drawing, shell, finish
        self.converted: Converted | None = None
        self._task: Task | None = None
        self._people_proposed = 0
        self.preview = Preview(studied.sketch, shell.theme.colours)
        self.layers = LayerList(studied.drawing, studied.proposal.roles, shell.theme.colours)
        self.options = Options(studied.proposal.scale, shell.document.scenario)
        self.summary = label()
        self.report = configured(QPlainTextEdit(readOnly=True), accessibleName="Notes and what was skipped")
        self._bar = QProgressBar(maximum=100, textVisible=False)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.import_button = buttons.addButton("Import", QDialogButtonBox.ButtonRole.AcceptRole)
        self.import_button.setProperty("primary", True)
        self._lay_out(buttons)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.layers.picked.connect(self.preview.highlight)
        self.layers.roles_changed.connect(self._convert)
        self.options.changed.connect(self._convert)
        self._convert()

    def _lay_out(self, buttons: QDialogButtonBox) -> None:
        side, main = QWidget(), QWidget()
        side.setFixedWidth(340)
        self.report.setFixedHeight(116)
        self._bar.setFixedSize(160, 8)
        column(side, self.layers, self.options, spacing=10).setStretch(0, 1)
        column(main, self.preview, self.report, spacing=10).setStretch(0, 1)
        foot = row(None, self.summary, self._bar, buttons, spacing=12)
        foot.setStretch(0, 1)
        whole = column(self, margin=14, spacing=10)
        whole.addLayout(row(None, main, side, spacing=14), 1)
        whole.addLayout(foot)
        self.resize(self._shell.window.size().boundedTo(self.screen().availableSize()) * 0.86)
        self.import_button.setDefault(True)
        self.preview.setFocus()

    def _convert(self) -> None:
        if self._task:
            self._task.cancel()
        drawing, roles, scale = self.drawing, self.layers.roles, self.options.scale
        outer_exits = self.options.outer_exits.isChecked()
        self.preview.show_layers(roles, scale)
        self._show_outcome(None, "Working…", "")
        self._bar.setValue(0)
        self._bar.show()
        # The shell is the parent, since a cancelled task may outlive the dialog.
        self._task = Task(
            self._shell,
            lambda task: convert(drawing, roles, scale, outer_exits=outer_exits, progress=task.report),
            self._show_result,
            self._show_failure,
        )
        self._task.progressed.connect(self._show_progress)
        self._task.start()

    def _show_progress(self, text: str, share: float) -> None:
        if self._task and self.sender() is self._task:
            self.summary.setText(f"{text}…")
            self._bar.setValue(round(100 * share))

    def _show_result(self, converted: Converted) -> None:
        self._task = None
        notes = list(converted.notes)
        if not converted.floor.exits and not self.options.adds_storey:
            notes.append("No exit was found. Draw one with the exit tool after importing.")
        skipped = ["Skipped:", *(f"  • {line}" for line in converted.skipped)] if converted.skipped else []
        report = "\n".join([*notes, *(skipped or ["Nothing was skipped."])])
        self._show_outcome(converted, f"Makes {contents(converted.floor)}.", report)
        self.preview.show_result(converted.floor)
        self._propose_people(converted)
        if self.focusWidget() in (None, self.preview):
            self.import_button.setFocus()

    def _propose_people(self, converted: Converted) -> None:
        if self.options.people.value() == self._people_proposed:
            wanted = 0 if converted.floor.crowds else max(1, round(converted.area / _AREA_PER_PERSON))
            self._people_proposed = min(wanted, _MOST_PROPOSED)
            self.options.people.setValue(self._people_proposed)

    def _show_failure(self, error: Exception) -> None:
        self._task = None
        self._show_outcome(None, "Nothing can be imported with these choices.", str(error))
        if not isinstance(error, InputError):
            raise error

    def _show_outcome(self, converted: Converted | None, summary: str, report: str) -> None:
        self.converted = converted
        self.import_button.setEnabled(converted is not None)
        self.summary.setText(summary)
        self.report.setPlainText(report)
        self._bar.hide()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter in a text field confirms that field only."""
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter) or not isinstance(self.focusWidget(), QLineEdit):
            super().keyPressEvent(event)

    def accept(self) -> None:
        try:
            if self.converted and self._finish(self):
                super().accept()
        except InputError as error:
            tell(self, "Import did not work", str(error))

    def done(self, result: int) -> None:
        if self._task:
            self._task.cancel()
        super().done(result)
        self.deleteLater()
