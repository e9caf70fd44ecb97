"""Help > Validate, and opening one of the validation scenarios in the editor."""

from pathlib import Path
from typing import get_args

from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QListWidget,
    QPushButton,
    QVBoxLayout,
)

from evac_studio.errors import InputError
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.studies.widgets import FolderField, open_in_browser, runner_for
from evac_studio.gui.toolkit import dialogs
from evac_studio.gui.toolkit.tasks import Task
from evac_studio.gui.toolkit.widgets import configured, label
from evac_studio.scenario.parts import Movement
from evac_studio.scenario.scenario import Model, Scenario
from evac_studio.studies import published
from evac_studio.studies.comparison import Comparison

_WIDTH = 480
_EXPLANATION = (
    "Runs the field's standard tests (RiMEA, IMO, NIST) and measured experiments on this machine, and opens a "
    "report with a verdict for each. All of them take several minutes; you can work on meanwhile."
)


class ValidateDialog(QDialog):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell.window)
        self.setWindowTitle("Validate")
        self._shell = shell
        self.movement = configured(QComboBox(), toolTip="The movement model to test.")
        for part in get_args(get_args(Movement)[0]):
            self.movement.addItem(part.title, part.model_fields["type"].default)
        self.movement.setCurrentIndex(self.movement.findData(Model().movement.type))
        self.quick = QCheckBox("Only the quick tests")
        self.folder = FolderField(shell)
        self.folder.propose("Evac Studio validation")
        buttons, self.start = _buttons(self, "Start")
        form = configured(QFormLayout(self), verticalSpacing=10)
        form.setContentsMargins(14, 14, 14, 14)
        form.addRow(label(_EXPLANATION))
        form.addRow("Movement", self.movement)
        form.addRow("Folder", self.folder)
        form.addRow("", self.quick)
        form.addRow(buttons)
        self.resize(_WIDTH, self.heightForWidth(_WIDTH))

    def accept(self) -> None:
        try:
            place = self.folder.settle(published.VALIDATION_FILES)
        except InputError as error:
            dialogs.tell(self, "The validation cannot start", str(error))
            return
        if place:
            _validate(self._shell, *place, self.movement.currentData(), self.quick.isChecked())
            super().accept()


def _validate(shell: Shell, folder: Path, overwrite: bool, movement: str, quick: bool) -> None:
    def work(task: Task) -> list[Comparison]:
        with runner_for(task) as runner:
            return published.validate(folder, runner, movement=movement, quick=quick, overwrite=overwrite)

    def done(rows: list[Comparison]) -> None:
        shell.status(f"{sum(row.passed for row in rows)} of {len(rows)} checks pass. The report is in {folder}")
        open_in_browser(shell, folder / published.REPORT)

    shell.run_task("Validation", work, done)


class ScenarioChooser(QDialog):
    def __init__(self, shell: Shell, scenarios: dict[str, Scenario]) -> None:
        super().__init__(shell.window)
        self.setWindowTitle("Open a validation scenario")
        self.resize(520, 460)
        self._shell, self._scenarios = shell, list(scenarios.values())
        self.titles = QListWidget()
        self.titles.addItems(list(scenarios))
        self._description = label(role="muted")
        self._description.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        buttons, self.choose = _buttons(self, "Open")
        column = QVBoxLayout(self)
        for part in (self.titles, self._description, buttons):
            column.addWidget(part)
        self.titles.currentRowChanged.connect(self._describe)
        self.titles.itemDoubleClicked.connect(self.accept)
        self.titles.setCurrentRow(0)

    def accept(self) -> None:
        super().accept()
        self._shell.open_scenario(self._scenarios[self.titles.currentRow()])

    def _describe(self, row: int) -> None:
        self._description.setText(self._scenarios[row].description)


def choose_scenario(shell: Shell) -> None:
    def work(task: Task) -> dict[str, Scenario]:
        from evac_studio.studies.validation.suite import scenarios

        return scenarios()

    shell.run_task("Listing the scenarios", work, lambda scenarios: ScenarioChooser(shell, scenarios).open())


def _buttons(dialog: QDialog, action: str) -> tuple[QDialogButtonBox, QPushButton]:
    """Also makes the dialog delete itself when it has been answered."""
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
    main = buttons.addButton(action, QDialogButtonBox.ButtonRole.AcceptRole)
    main.setDefault(True)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    dialog.finished.connect(dialog.deleteLater)
    return buttons, main
