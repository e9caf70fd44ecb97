"""The dialog that previews a building model: the storeys to take, and the people in its rooms."""

from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QComboBox,
    QHeaderView,
    QListWidget,
    QListWidgetItem,
    QSpinBox,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from evac_studio.errors import InputError
from evac_studio.formats.ifc import occupants
from evac_studio.formats.ifc.building import Building, as_scenario, contents, survey
from evac_studio.formats.ifc.reader import read_model
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.importing.base_dialog import BaseImportDialog
from evac_studio.gui.importing.ifc_view import BuildingView
from evac_studio.gui.importing.report import Report
from evac_studio.gui.toolkit.tasks import Task
from evac_studio.gui.toolkit.widgets import column, configured, label, row
from evac_studio.phrases import counted
from evac_studio.scenario.limits import MAX_PEOPLE
from evac_studio.scenario.scenario import Scenario
from evac_studio.space.geometry.layout import Layout, build_layout

_BY_LOAD, _PEOPLE = 0, 2
_VALUE = Qt.ItemDataRole.DisplayRole


class _Plan(NamedTuple):
    scenario: Scenario
    layout: Layout
    rooms: list[occupants.Room]


def read_building(path: Path, task: Task) -> Building:
    """On the task's thread."""
    model = read_model(path, lambda text, share: task.report(text, 0.75 * share))
    return survey(model, lambda text, share: task.report(text, 0.75 + 0.25 * share))


def _plan_of(building: Building, storeys: list[str]) -> _Plan:
    if not storeys:
        raise InputError("Tick at least one storey.")
    scenario = as_scenario(building, storeys)
    return _Plan(scenario, build_layout(scenario), occupants.find_rooms(building, scenario))


class BuildingDialog(BaseImportDialog):
    def __init__(self, shell: Shell, building: Building) -> None:
        super().__init__(shell, building.name)
        self._building = building
        self.plan: _Plan | None = None
        self._task: Task | None = None
        self.view, self.storeys = BuildingView(shell.theme.dark), QListWidget()
        for level in (each.level for each in reversed(building.storeys)):
            item = QListWidgetItem(f"{level.name} · {level.elevation:g} m", self.storeys)
            item.setData(Qt.ItemDataRole.UserRole, level.name)
            item.setCheckState(Qt.CheckState.Checked)
        self.method = configured(QComboBox(), toolTip="Loads follow from a room's name: 10 m² a person, unless known")
        self.method.addItems(["By occupant load", "Spread evenly"])
        self.people = configured(QSpinBox(maximum=MAX_PEOPLE, singleStep=10, value=100), enabled=False)
        self.rooms = configured(QTableWidget(0, 3), accessibleName="Rooms and their people")
        self.report = Report(shell.theme)
        self._lay_out()
        self.storeys.itemChanged.connect(self._work_out)
        self.method.activated.connect(self._fill_rooms)
        self.people.valueChanged.connect(self._fill_rooms)
        self.rooms.itemChanged.connect(self._sum_up)
        self._work_out()

    def _lay_out(self) -> None:
        side, main, choice = QWidget(), QWidget(), QWidget()
        self.storeys.setFixedHeight(130)
        self.report.setFixedHeight(116)
        self.rooms.setHorizontalHeaderLabels(["Room", "m²", "People"])
        self.rooms.verticalHeader().hide()
        self.rooms.setWordWrap(False)
        self.storeys.setSpacing(2)
        self.rooms.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.rooms.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        row(choice, self.method, self.people, spacing=8)
        titles = label("Storeys to take", "heading"), label("People", "heading")
        column(side, titles[0], self.storeys, titles[1], choice, self.rooms, spacing=8)
        column(main, self.view, self.report, spacing=10).setStretch(0, 1)
        self._arrange(main, side)

    def _work_out(self) -> None:
        if self._task:
            self._task.cancel()
        items, building = map(self.storeys.item, range(self.storeys.count())), self._building
        names = [item.data(Qt.ItemDataRole.UserRole) for item in items if item.checkState() == Qt.CheckState.Checked]
        self.plan = None
        self.import_button.setEnabled(False)
        self.summary.setText("Working…")
        # The shell is the parent, since a cancelled task may outlive the dialog.
        self._task = Task(self._shell, lambda _: _plan_of(building, names), self._show_plan, self._show_failure)
        self._task.start()

    def _show_plan(self, plan: _Plan) -> None:
        self._task, self.plan = None, plan
        left_out = [f"Left out: {each.text}." for each in self._building.failures]
        faults = [*occupants.closed_rooms(plan.rooms), *self._building.warnings, *left_out]
        self.report.show_lines(faults, self._building.notes)
        self.view.show_layout(plan.layout)
        self.import_button.setEnabled(True)
        self._fill_rooms()

    def _show_failure(self, error: Exception) -> None:
        self._task = None
        self.view.show_layout(None)
        self.summary.setText(str(error))
        if not isinstance(error, InputError):
            raise error

    def _fill_rooms(self) -> None:
        rooms, is_by_load = self.plan.rooms if self.plan else [], self.method.currentIndex() == _BY_LOAD
        counts = occupants.by_load(rooms) if is_by_load else occupants.spread(rooms, self.people.value())
        self.people.setEnabled(not is_by_load)
        self.rooms.blockSignals(True)
        self.rooms.setRowCount(len(rooms))
        for index, (room, count) in enumerate(zip(rooms, counts, strict=True)):
            for place, value in enumerate((f"{room.name} · {room.floor}", round(room.area), count)):
                self.rooms.setItem(index, place, item := QTableWidgetItem())
                item.setData(_VALUE, value)
                if place != _PEOPLE:
                    item.setFlags(Qt.ItemFlag.ItemIsEnabled)
        self.rooms.blockSignals(False)
        self._sum_up()

    def _counts(self) -> list[int]:
        items = (self.rooms.item(index, _PEOPLE) for index in range(self.rooms.rowCount()))
        return [max(item.data(_VALUE), 0) for item in items if item]

    def _sum_up(self) -> None:
        if self.plan:
            people = counted(sum(self._counts()), "person", "people")
            self.summary.setText(f"{contents(self._building, self.plan.scenario)} It gets {people}.")

    def _import(self) -> bool:
        if not self.plan:
            return False
        scenario = occupants.with_occupants(self.plan.scenario, self.plan.rooms, self._counts())
        if not self._shell.open_scenario(scenario, modified=True):
            return False
        self._shell.show_panes("both")
        self._shell.actions["zoom_fit"].trigger()
        self._shell.status("Imported. Compare it with your model, and its exits above all.")
        return True

    def _stop_work(self) -> None:
        if self._task:
            self._task.cancel()
        self.view.stop()
