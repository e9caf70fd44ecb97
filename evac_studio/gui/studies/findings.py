"""What a study has found so far: the table of variants, the charts, and the single runs."""

from dataclasses import dataclass

from PySide6.QtCore import QModelIndex, Qt, QTimer, Signal
from PySide6.QtGui import QPixmap, QResizeEvent, QShowEvent
from PySide6.QtWidgets import (
    QLabel,
    QPlainTextEdit,
    QPushButton,
    QSizePolicy,
    QStackedWidget,
    QTabBar,
    QVBoxLayout,
    QWidget,
)

from evac_studio.gui.studies.table import GrowingTable, Rows
from evac_studio.gui.toolkit.tasks import Task, reraise
from evac_studio.gui.toolkit.theme import Theme
from evac_studio.gui.toolkit.widgets import SAFETY_ROLES, label, set_role
from evac_studio.results import worst_fire
from evac_studio.results.wording import NONE
from evac_studio.scenario.limits import MAX_NAME_LENGTH
from evac_studio.scenario.scenario import Scenario
from evac_studio.simulation.smoke.verdict import Safety
from evac_studio.studies.sweeps import safety, summary
from evac_studio.studies.sweeps.journal import Key
from evac_studio.studies.sweeps.study import Study

_TABS = {
    "times": "Times",
    "margins": "Margins",
    "worst_fire": "Worst fire",
    "differences": "Differences",
    "curves": "Curves",
    "outcomes": "Outcomes",
    "exits": "Exits",
    "runs": "Single runs",
    "warnings": "Warnings",
}
_NOTHING = {
    "margins": "Margins need smoke. Choose its source in the scenario's models.",
    "worst_fire": "Tick “Put the fire in each room in turn” to map the margin that each fire leaves.",
    "differences": "Differences need two variants with evacuation times.",
    "outcomes": "Everybody got out in every run.",
}
_RUN_HEADER = ("Variant", "Seed", "Time (s)", "Evacuated", "Not out", "Status")
_PIXELS_PER_INCH = 100
_REDRAW_MILLISECONDS = 150


@dataclass(frozen=True)
class _View:
    """All that is shown, worked out in the background. `chart` is empty if the tab has nothing to draw."""

    study: Study
    variants: Rows
    keys: list[Key]
    runs: Rows
    lead: tuple[Safety | None, str]
    advice: str
    warnings: list[str]
    tab: str
    chart: bytes


def _prepare(study: Study, tab: str, pixels: tuple[int, int], ratio: float, colours: dict[str, str]) -> _View:
    from evac_studio.results.charts.style import png
    from evac_studio.studies.sweeps.charts import CHARTS, recolour, study_chart, worst_fire_chart

    chart, size = b"", (pixels[0] / _PIXELS_PER_INCH, pixels[1] / _PIXELS_PER_INCH)
    figure = worst_fire_chart(study, size) if tab == "worst_fire" else None
    if tab in CHARTS and CHARTS[tab].applies(study):
        figure = study_chart(study, tab, size)
        recolour(figure, ground=colours["panel"], ink=colours["text"], rule=colours["hover"])
    if figure:
        chart = png(figure, round(_PIXELS_PER_INCH * ratio))
    keys = sorted(study.readings)
    variants, runs = [each.cells() for each in study.summaries], [_run_cells(study, key) for key in keys]
    warnings = study.warnings + study.failures + study.run_warnings
    fire = worst_fire.finding(study.room_fires) if study.room_fires else None
    advice = "\n".join(filter(None, (fire, summary.advice(study.summaries))))
    return _View(study, variants, keys, runs, safety.lead(study.summaries), advice, warnings, tab, chart)


def _first_tab(study: Study) -> str:
    return "worst_fire" if study.design.move_fire else "margins" if study.has_smoke else "times"


def _run_cells(study: Study, key: Key) -> tuple[str, ...]:
    reading = study.readings[key]
    counts = (reading.outcomes.get("evacuated", 0), reading.not_out)
    return (
        study.design.variants[key[0]].label,
        str(key[1]),
        summary.seconds(reading.evacuation_time),
        *(str(count) if reading.outcomes else NONE for count in counts),
        reading.status.replace("_", " "),
    )


def _titled_run(study: Study, key: Key) -> Scenario:
    """The 3D view and its videos show the name, so it tells the variant."""
    scenario = study.scenario_of(*key)
    if len(study.summaries) == 1:
        return scenario
    name = " ".join(f"{study.design.variants[key[0]].label} · {scenario.name}".split())
    return scenario.changed(name=name[:MAX_NAME_LENGTH])


class Findings(QWidget):
    """`watch_requested` carries the scenario of a run to show in 3D; `shown` follows each refresh."""

    watch_requested = Signal(object)
    shown = Signal()

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self._study: Study | None = None
        self.view: _View | None = None
        self._task: Task | None = None
        self._timer = QTimer(self, singleShot=True, interval=_REDRAW_MILLISECONDS)
        self.variants, self.runs = GrowingTable(summary.HEADER), GrowingTable(_RUN_HEADER)
        self.variants.setToolTip("Double-click a variant to watch its slowest run.")
        self.lead, self.advice = label(), label()
        font = self.lead.font()
        font.setBold(True)
        self.lead.setFont(font)
        self.tabs = QTabBar(drawBase=False, expanding=False)
        self.chart = QLabel(alignment=Qt.AlignmentFlag.AlignCenter)
        self.chart.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.warnings = QPlainTextEdit(readOnly=True)
        self.watch = QPushButton("Watch in 3D", autoDefault=False)
        self.watch.setEnabled(False)
        self.watch.setToolTip("Run the selected seed again in the 3D view. It gives the same result.")
        self._pages = QStackedWidget()
        self._pages.setMinimumHeight(220)
        self._drawn_for = self._pages.size()
        self._arrange()
        theme.changed.connect(self._refresh)
        self._timer.timeout.connect(self._refresh)
        self.tabs.currentChanged.connect(self._turn_page)
        self.runs.selectionModel().selectionChanged.connect(self._enable_watch)
        self.runs.model().modelReset.connect(self._enable_watch)
        self.runs.doubleClicked.connect(self._watch_selected)
        self.watch.clicked.connect(self._watch_selected)
        self.variants.doubleClicked.connect(self._watch_slowest)

    def show_study(self, study: Study) -> None:
        if not self._study or _first_tab(study) != _first_tab(self._study):
            self.tabs.setCurrentIndex(list(_TABS).index(_first_tab(study)))
        self._study = study
        self._timer.start()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._timer.start()

    def showEvent(self, event: QShowEvent) -> None:
        self._timer.start()

    @property
    def _tab(self) -> str:
        return list(_TABS)[self.tabs.currentIndex()]

    def _arrange(self) -> None:
        for title in _TABS.values():
            self.tabs.addTab(title)
        runs_page = QWidget()
        page = QVBoxLayout(runs_page)
        page.setContentsMargins(0, 0, 0, 0)
        page.addWidget(self.runs)
        page.addWidget(self.watch, alignment=Qt.AlignmentFlag.AlignRight)
        for widget in (self.chart, runs_page, self.warnings):
            self._pages.addWidget(widget)
        self._column = column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        for part in (self.lead, self.variants, self.advice, self.tabs):
            column.addWidget(part)
        column.addWidget(self._pages, stretch=1)

    def _turn_page(self) -> None:
        self._pages.setCurrentIndex({"runs": 1, "warnings": 2}.get(self._tab, 0))
        self._refresh()

    def _refresh(self) -> None:
        if self._task:
            self._timer.start()
        elif (study := self._study) and self.isVisible():
            self._drawn_for = self._pages.size()
            request = (self._tab, (self._pages.width(), self._pages.height()), self.devicePixelRatioF())
            colours = dict(self._theme.colours)
            self._task = Task(self, lambda task: _prepare(study, *request, colours), self._show, reraise)
            self._task.ended.connect(self._forget_task)
            self._task.start()

    def _forget_task(self) -> None:
        self._task = None

    def _show(self, view: _View) -> None:
        selected = self._selected_key()
        before, self.view = self.view, view
        if not before or before.study is not view.study:
            self._show_tables(view, selected)
        self.variants.fit_rows(tallest=self.height() // 3)
        # The table may have changed the room that the chart has.
        if self._column.activate() and self._pages.size() != self._drawn_for:
            self._timer.start()
        if view.tab == self._tab:
            self._show_chart(view)
        self.shown.emit()

    def _show_tables(self, view: _View, selected: Key | None) -> None:
        self.variants.show_rows(view.variants)
        self.runs.show_rows(view.runs, view.keys.index(selected) if selected in view.study.readings else None)
        self._enable_watch()
        judged, sentence = view.lead if view.keys else (None, "Waiting for the first run…")
        self.lead.setText(sentence)
        set_role(self.lead, SAFETY_ROLES.get(judged, "heading"))
        self.advice.setText(view.advice if view.keys else "")
        self.warnings.setPlainText("\n\n".join(view.warnings) or "There are no warnings.")
        count = f" ({len(view.warnings)})" if view.warnings else ""
        self.tabs.setTabText(len(_TABS) - 1, _TABS["warnings"] + count)

    def _show_chart(self, view: _View) -> None:
        picture = QPixmap()
        if view.chart and picture.loadFromData(view.chart):
            picture.setDevicePixelRatio(self.devicePixelRatioF())
            self.chart.setPixmap(picture)
        else:
            nothing = _NOTHING.get(view.tab) if view.study.summaries[0].measured else None
            self.chart.setText(nothing or "There is nothing to draw yet.")

    def _selected_key(self) -> Key | None:
        rows = self.runs.chosen_rows()
        return self.view.keys[rows[0]] if rows and self.view else None

    def _enable_watch(self) -> None:
        self.watch.setEnabled(self._selected_key() is not None)

    def _watch_selected(self) -> None:
        if self.view and (key := self._selected_key()):
            self.watch_requested.emit(_titled_run(self.view.study, key))

    def _watch_slowest(self, index: QModelIndex) -> None:
        if view := self.view:
            keys = [key for key in view.keys if key[0] == self.variants.row_at(index)]
            if slowest := max(keys, key=lambda key: view.study.readings[key].simulated_time or 0, default=None):
                self.watch_requested.emit(_titled_run(view.study, slowest))
