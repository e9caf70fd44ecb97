"""The panel below the plan: the time by hand, the user's limits, travel distances, and people against capacity."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtGui import QAction, QHideEvent, QShowEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QLabel, QPushButton, QScrollArea, QSplitter, QTabWidget, QWidget

from evac_studio.gui.analysis.table import FigureTable
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.forms.field import Context
from evac_studio.gui.forms.form import FormDialog
from evac_studio.gui.hand_calculation.calculator import Calculator
from evac_studio.gui.toolkit.widgets import column, configured, label, row, set_role, with_units_attached
from evac_studio.results.report.document import Table
from evac_studio.scenario.egress_limits import DISCLAIMER, PRESETS, EgressLimits

if TYPE_CHECKING:
    from evac_studio.gui.hand_calculation.view import Headline

_CALCULATING = "Calculating…"


class HandPanel(QSplitter):
    """`room_chosen` and `passage_chosen` carry the mark of the row that was clicked."""

    room_chosen = Signal(object)
    passage_chosen = Signal(object)

    def __init__(self, shell: Shell, calculator: Calculator, map_switch: QAction) -> None:
        super().__init__(childrenCollapsible=False)
        self._shell, self._calculator = shell, calculator
        self.time, self.working = label(_CALCULATING, "heading"), label()
        self.judgement, self.notes = label(), label(role="muted")
        self.preset = configured(QComboBox(), toolTip=f"The limits to judge by. {DISCLAIMER}")
        self.preset.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.preset.addItem("No limits", None)
        for key, (title, _) in PRESETS.items():
            self.preset.addItem(title, key)
        self.edit_limits = configured(QPushButton("Limits…"), toolTip="Set limits of your own")
        self.show_map = configured(QCheckBox("On the plan"), toolTip=map_switch.statusTip())
        self.travel, self.loads = FigureTable(), FigureTable()
        self.tabs = configured(QTabWidget(), documentMode=True)
        self._arrange()
        calculator.timed.connect(self._show_time)
        calculator.changed.connect(self._show_details)
        shell.document.changed.connect(self._show_preset)
        self.preset.activated.connect(self._choose_preset)
        self.edit_limits.clicked.connect(self._ask_for_limits)
        self.show_map.clicked.connect(map_switch.trigger)
        map_switch.toggled.connect(self.show_map.setChecked)
        self.travel.clicked.connect(self._choose_room)
        self.loads.clicked.connect(self._choose_passage)

    def showEvent(self, event: QShowEvent) -> None:
        self._calculator.set_watching(self, True)

    def hideEvent(self, event: QHideEvent) -> None:
        self._calculator.set_watching(self, False)

    def _arrange(self) -> None:
        words, side = QWidget(), QWidget()
        column(words, self.time, self.judgement, self.working, self.notes, margin=2).addStretch(1)
        scroll = QScrollArea(widgetResizable=True)
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroll.setWidget(words)
        choices = row(None, self.preset, self.edit_limits)
        choices.setStretch(0, 1)
        column(side, scroll, margin=6).addLayout(choices)
        self.tabs.tabBar().setDrawBase(False)
        self.tabs.addTab(self.travel, "Travel")
        self.tabs.addTab(self.loads, "Capacity")
        corner = QWidget()
        row(corner, self.show_map, margin=6)
        self.tabs.setCornerWidget(corner)
        self.addWidget(side)
        self.addWidget(self.tabs)
        self.setSizes([3500, 6500])

    def _show_time(self, headline: "Headline") -> None:
        _say(self.time, headline.time, "heading" if headline.is_whole else "error")
        _say(self.working, headline.working)

    def _show_details(self) -> None:
        details = self._calculator.details
        if details is None:
            _say(self.time, _CALCULATING, "heading")
            _say(self.working, "")
        is_kept, sentence = details.judgement if details else (None, "")
        _say(self.judgement, "" if is_kept is None else sentence, "error" if is_kept is False else "")
        _say(self.notes, "\n".join([*details.notes, *[DISCLAIMER] * (is_kept is not None)]) if details else "", "muted")
        _refill(self.travel, details.travel if details else Table((), ()))
        _refill(self.loads, details.loads if details else Table((), ()))

    def _show_preset(self) -> None:
        limits = self._shell.document.scenario.limits
        self.preset.setCurrentIndex(self.preset.findData(limits.preset) if limits else 0)

    def _choose_preset(self) -> None:
        key, limits = self.preset.currentData(), self._shell.document.scenario.limits or EgressLimits()
        self._set_limits(limits.changed(preset=key) if key else None)
        if key == "own":
            self._ask_for_limits()

    def _ask_for_limits(self) -> None:
        limits = self._shell.document.scenario.limits or EgressLimits()
        title, preset = PRESETS[limits.preset]

        def take() -> None:
            """Only what differs from the preset is kept, so that another preset can still replace the rest."""
            same = [key for key, figure in preset.items() if getattr(dialog.value, key) == figure]
            self._set_limits(dialog.value.changed(**dict.fromkeys(same)))

        note = f"{title}. What is not set is not judged. {DISCLAIMER}"
        dialog = FormDialog(self, "Limits", note, limits.filled(), Context(self._shell.theme), skip=("preset",))
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.accepted.connect(take)
        dialog.open()

    def _set_limits(self, limits: EgressLimits | None) -> None:
        self._shell.document.edit("Change limits", self._shell.document.scenario.changed(limits=limits))

    def _choose_room(self, index: QModelIndex) -> None:
        if details := self._calculator.details:
            self.room_chosen.emit(details.rooms[self.travel.row_at(index)])

    def _choose_passage(self, index: QModelIndex) -> None:
        if details := self._calculator.details:
            self.passage_chosen.emit(details.passages[self.loads.row_at(index)])


def _say(text: QLabel, words: str, role: str = "") -> None:
    text.setText(with_units_attached(words))
    text.setVisible(bool(words))
    set_role(text, role)


def _refill(view: FigureTable, table: Table) -> None:
    """An edit leaves the sorting and the scroll position as they were."""
    header, scrolled = view.horizontalHeader(), view.verticalScrollBar().value()
    sorting = header.sortIndicatorSection(), header.sortIndicatorOrder()
    was_sorted = view.model().rowCount() > 0 and 0 <= sorting[0] < len(table.header)
    view.show_table(table)
    if was_sorted:
        view.sortByColumn(*sorting)
    view.verticalScrollBar().setValue(scrolled)
