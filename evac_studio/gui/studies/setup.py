"""The form that sets a study up."""

import html
import json
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QCompleter,
    QFormLayout,
    QGridLayout,
    QLineEdit,
    QListView,
    QPushButton,
    QSpinBox,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from evac_studio.errors import InputError
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.studies.choices import Choice, choices_for
from evac_studio.gui.studies.widgets import FolderField
from evac_studio.gui.toolkit.widgets import ElidingLineEdit, configured, label
from evac_studio.kernels.threads import usable_cores
from evac_studio.scenario.scenario import Scenario
from evac_studio.scenario.shapes import Point
from evac_studio.studies.running.runner import MAX_RUNS, MAX_WORKERS
from evac_studio.studies.sweeps.design import Design, parse_sweeps, parse_values, value_text

_USUAL_RUNS = 20


def _as_typed(value: object) -> str:
    """Text that would be read as a number or as several values is quoted."""
    try:
        is_plain = parse_values("", value_text(value)) == [value]
    except InputError:
        is_plain = False
    return value_text(value) if is_plain else json.dumps(value, ensure_ascii=False)


class SweepRow(QWidget):
    """One varied value: what it is, and the list to try."""

    changed = Signal()
    removed = Signal(QWidget)
    pick_requested = Signal(QWidget)

    def __init__(self, shell: Shell, choices: list[Choice]) -> None:
        super().__init__()
        self.what = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert, maxVisibleItems=16)
        self.what.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        if (field := self.what.lineEdit()) and (completer := self.what.completer()):
            field.setPlaceholderText("Choose, search, or type a path")
            completer.setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
            completer.setFilterMode(Qt.MatchFlag.MatchContains)
            completer.setPopup(configured(QListView(), objectName="completions"))
        self.values = configured(ElidingLineEdit(), placeholderText="Values, with commas between")
        self.remove = configured(QToolButton(), toolTip="Do not vary this")
        self.pick = configured(QToolButton(), toolTip="Add a point by clicking on the plan")
        self._help = label(role="muted")
        shell.theme.set_icon(self.remove, "delete")
        shell.theme.set_icon(self.pick, "fire")
        self._arrange()
        self.offer(choices)
        self.what.currentTextChanged.connect(self._propose)
        self.values.textChanged.connect(self.changed)
        self.remove.clicked.connect(lambda: self.removed.emit(self))
        self.pick.clicked.connect(lambda: self.pick_requested.emit(self))

    @property
    def choice(self) -> Choice | None:
        return self._choices.get(self.what.currentText())

    @property
    def path(self) -> str:
        return self.choice.path if self.choice else self.what.currentText().strip()

    def offer(self, choices: list[Choice], path: str | None = None) -> None:
        path = (self.path if self.what.count() else "") if path is None else path
        self._choices: dict[str, Choice] = {}
        for choice in choices:
            self._choices[choice.path if choice.title in self._choices else choice.title] = choice
        self.what.blockSignals(True)
        self.what.clear()
        self.what.addItems(list(self._choices))
        self.what.setEditText(next((title for title, each in self._choices.items() if each.path == path), path))
        self.what.blockSignals(False)
        self._describe()

    def add_point(self, point: Point) -> None:
        added = value_text([round(coordinate, 2) for coordinate in point])
        self.values.setText(", ".join(filter(None, (self.values.text().strip(" ,"), added))))

    def _arrange(self) -> None:
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 6)
        grid.setSpacing(3)
        grid.addWidget(self.what, 0, 0)
        grid.addWidget(self.remove, 0, 1)
        grid.addWidget(self.values, 1, 0)
        grid.addWidget(self.pick, 1, 1)
        grid.addWidget(self._help, 2, 0)

    def _propose(self) -> None:
        if self.choice:
            self.values.setText(self.choice.proposal)
        self._describe()
        self.changed.emit()

    def _describe(self) -> None:
        choice = self.choice
        self._help.setText(choice.help if choice else "")
        self._help.setVisible(bool(choice))
        self.what.setToolTip(f"<p>{html.escape(self.path or 'What to vary')}</p>")
        self.pick.setVisible(bool(choice and choice.floor))


class SetupForm(QWidget):
    """It follows the open scenario. `pick_requested` asks for a point on the plan for a row."""

    changed = Signal()
    pick_requested = Signal(QWidget)

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell = shell
        self._scenario: Scenario | None = None
        self._followed: Scenario | None = None
        self._choices: list[Choice] = []
        self.rows: list[SweepRow] = []
        self._name = label(role="heading")
        self._saved_note = label("This is the scenario as the study saved it, not the open plan.", "muted")
        self.use_open_plan = QPushButton("Use the open plan", autoDefault=False)
        self.use_open_plan.clicked.connect(lambda: self._take(shell.document.scenario))
        self.runs = QSpinBox(minimum=1, maximum=MAX_RUNS, value=_USUAL_RUNS)
        self.runs.setToolTip("How many seeds each variant runs on. All variants get the same ones.")
        self.block_exits = configured(
            QCheckBox("Block each exit in turn"), toolTip="Adds a variant for each exit, with it shut."
        )
        self.move_fire = configured(
            QCheckBox("Put the fire in each room in turn"), toolTip="Finds the worst fire, and maps the margins."
        )
        self.add = configured(
            QPushButton("Vary a value", autoDefault=False), toolTip="Try several values of any setting."
        )
        shell.theme.set_icon(self.add, "plus")
        self.block_stairs = configured(
            QCheckBox("Block each stair in turn"), toolTip="Adds a variant for each stairway, shut on all its storeys."
        )
        self.block_stairs.toggled.connect(self.changed)
        self.folder = FolderField(shell)
        self.workers = QSpinBox(minimum=1, maximum=MAX_WORKERS, value=usable_cores())
        self.workers.setToolTip("How many runs go at once on this machine.")
        self.scheduler = QLineEdit(placeholderText="None: use this machine")
        self.scheduler.setToolTip("The address of a dask scheduler, as in tcp://HOST:8786.")
        self._rows_layout = QVBoxLayout()
        self._arrange()
        self.add.clicked.connect(lambda: self.add_row().what.setFocus())
        self.runs.valueChanged.connect(self.changed)
        self.block_exits.toggled.connect(self.changed)
        self.move_fire.toggled.connect(self.changed)
        self.scheduler.textChanged.connect(lambda text: self.workers.setEnabled(not text.strip()))

    def follow(self, scenario: Scenario) -> None:
        if scenario is not self._followed:
            self._followed = scenario
            self._take(scenario)

    def fill(self, design: Design, folder: Path) -> None:
        """As a saved study was set up, with its own scenario until the open one changes or is asked for."""
        self._followed = self._shell.document.scenario
        self._take(design.scenario)
        for row in list(self.rows):
            self._remove_row(row)
        for path, values in design.vary.items():
            row = self.add_row()
            row.offer(self._choices, path)
            row.values.setText(", ".join(map(_as_typed, values)))
        self.runs.setValue(design.runs)
        self.block_exits.setChecked(design.block_exits)
        self.block_stairs.setChecked(design.block_stairs)
        self.move_fire.setChecked(design.move_fire)
        self.folder.set_path(folder)

    def _take(self, scenario: Scenario) -> None:
        if self._scenario is None or scenario.name != self._scenario.name:
            self.folder.propose(f"{scenario.name} study")
        is_saved = scenario is not self._followed and scenario != self._followed
        for widget in (self._saved_note, self.use_open_plan):
            widget.setVisible(is_saved)
        self._scenario, self._choices = scenario, choices_for(scenario)
        self._name.setText(scenario.name)
        self.block_stairs.setVisible(bool(scenario.stairs))
        for row in self.rows:
            row.offer(self._choices)
        self.changed.emit()

    def add_row(self) -> SweepRow:
        row = SweepRow(self._shell, self._choices)
        row.changed.connect(self.changed)
        row.removed.connect(self._remove_row)
        row.pick_requested.connect(self.pick_requested)
        self.rows.append(row)
        self._rows_layout.addWidget(row)
        return row

    def design(self) -> Design:
        filled = [row for row in self.rows if row.path or row.values.text().strip()]
        if not all(row.path and row.values.text().strip() for row in filled):
            raise InputError("Choose what to vary, and list its values.")
        vary = parse_sweeps(f"{row.path}={row.values.text()}" for row in filled)
        switches = self.block_exits.isChecked(), self.move_fire.isChecked()
        scenario = self._scenario or self._shell.document.scenario
        block_stairs = self.block_stairs.isChecked() and bool(scenario.stairs)
        return Design(scenario, self.runs.value(), vary, *switches, block_stairs=block_stairs)

    def machines(self) -> tuple[int | None, str | None]:
        """The number of local workers, or else a scheduler."""
        address = self.scheduler.text().strip()
        return (None, address) if address else (self.workers.value(), None)

    def _remove_row(self, row: SweepRow) -> None:
        self.rows.remove(row)
        row.hide()
        row.deleteLater()
        self.changed.emit()

    def _arrange(self) -> None:
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        for widget in (self._name, self._saved_note, self.use_open_plan):
            form.addRow(widget)
        form.addRow("Runs of each", self.runs)
        form.addRow(self._heading("Variants"))
        form.addRow(self.block_exits)
        form.addRow(self.block_stairs)
        form.addRow(self.move_fire)
        form.addRow(self._rows_layout)
        form.addRow(self.add)
        form.addRow(self._heading("Where"))
        form.addRow("Folder", self.folder)
        form.addRow("Workers", self.workers)
        form.addRow("Cluster", self.scheduler)

    def _heading(self, text: str) -> QWidget:
        heading = label(text, "heading")
        heading.setContentsMargins(0, 10, 0, 0)
        return heading
