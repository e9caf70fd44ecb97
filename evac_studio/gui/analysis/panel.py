"""The side panel: a run's main figures, its bottlenecks, and the maps to lay on the floor."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QLabel, QListWidgetItem, QStackedWidget, QWidget

from evac_studio.gui.analysis.analyst import Analyst
from evac_studio.gui.analysis.controls import Excuse, button_for
from evac_studio.gui.analysis.ranking import Ranking
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.playback.panels.inspector import facts_table
from evac_studio.gui.toolkit.widgets import SAFETY_ROLES, column, configured, label, row, set_role
from evac_studio.render.replay import TRAILS, offered_maps
from evac_studio.results import wording
from evac_studio.results.analysis.maps import MEANINGS

if TYPE_CHECKING:
    from evac_studio.results.analysis.findings import Findings


class AnalysisPanel(QWidget):
    def __init__(self, shell: Shell, analyst: Analyst) -> None:
        super().__init__()
        self._analyst, self._player, self._theme = analyst, analyst.player, shell.theme
        self.excuse, self.figures = Excuse(analyst), QLabel(textFormat=Qt.TextFormat.RichText, wordWrap=True)
        self.bottlenecks, self._no_queue = Ranking(shell.theme), label("No queue worth naming formed.", "muted")
        self.outcome, self.verdict = label(role="heading"), label()
        self.map = QComboBox()
        self.map.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.trails = configured(QCheckBox("Trails"), toolTip="Show where people walked in the last 10 s")
        self._stack = QStackedWidget()
        self._lay_out(shell)
        self.bottlenecks.itemClicked.connect(self._fly)
        self.bottlenecks.itemActivated.connect(self._fly)
        self.map.activated.connect(self._choose_map)
        self.trails.clicked.connect(self._choose_trails)
        analyst.changed.connect(self._show_findings)
        shell.theme.changed.connect(self._show_figures)
        self._player.run_changed.connect(self._list_maps)
        self._player.view.settings_changed.connect(self._follow_view)
        self._list_maps()

    def set_in_sight(self, in_sight: bool) -> None:
        """A run is analysed only while somebody looks."""
        self._analyst.set_watching(self, in_sight)

    def _lay_out(self, shell: Shell) -> None:
        found = QWidget()
        column(
            found,
            self.verdict,
            self.outcome,
            self.figures,
            label("Bottlenecks", "heading"),
            self._no_queue,
            self.bottlenecks,
            spacing=6,
        )
        self._stack.addWidget(self.excuse)
        self._stack.addWidget(found)
        layout = column(self, self._stack, label("On the floor", "heading"), margin=10, spacing=6)
        layout.setStretch(0, 1)
        choices = row(None, self.map, self.trails, spacing=10)
        choices.setStretch(0, 1)
        layout.addLayout(choices)
        layout.addSpacing(4)
        buttons = (
            button_for(shell.actions["charts"], "Charts…"),
            button_for(shell.actions["export_report"], "Report…"),
        )
        layout.addLayout(row(None, *buttons, spacing=6))

    def _show_findings(self) -> None:
        findings = self._analyst.findings
        self._stack.setCurrentIndex(int(findings is not None))
        self.bottlenecks.show_ranked(findings.bottlenecks if findings else [])
        self._no_queue.setVisible(not self.bottlenecks.count())
        self._show_figures()

    def _show_figures(self) -> None:
        findings = self._analyst.findings
        self.outcome.setText(wording.what_happened(findings.result.record) if findings else "")
        self.verdict.setText(findings.result.verdict or "" if findings else "")
        safety = findings.result.record.notes.get("safety") if findings else None
        set_role(self.verdict, SAFETY_ROLES.get(safety, "heading"))
        set_role(self.outcome, "" if safety else "heading")
        self.verdict.setVisible(bool(self.verdict.text()))
        self.figures.setText(facts_table(_main_figures(findings), self._theme) if findings else "")

    def _fly(self, item: QListWidgetItem) -> None:
        if findings := self._analyst.findings:
            chosen = findings.bottlenecks[self.bottlenecks.row(item)]
            self._player.fly_to(chosen.surface, chosen.position, chosen.time)

    def _list_maps(self) -> None:
        stage = self._player.stage
        self.map.clear()
        self.map.addItem("No map", None)
        for legend in offered_maps(stage) if stage else ():
            self.map.addItem(legend.title, legend.key)
        for control in (self.map, self.trails):
            control.setEnabled(stage is not None)
        self._follow_view()

    def _follow_view(self) -> None:
        settings = self._player.view.settings
        self.map.setCurrentIndex(max(self.map.findData(settings.map), 0))
        # Rich text, so that the tip wraps.
        self.map.setToolTip(f"<p>{MEANINGS.get(self.map.currentData(), 'The map to lay on the floor in 3D')}</p>")
        self.trails.setChecked(TRAILS in settings.overlays)

    def _choose_map(self) -> None:
        self._player.show_map(self.map.currentData())

    def _choose_trails(self, shown: bool) -> None:
        self._player.show_overlay(TRAILS, shown)


def _main_figures(findings: "Findings") -> Iterator[tuple[str, str]]:
    result = findings.result
    yield "Evacuated", f"{result.outcomes['evacuated']:,} of {len(result.record.outcome):,}"
    yield "Evacuation time", wording.evacuation_time(result.record)
    yield "By hand", findings.by_hand
    yield "Peak density", f"{findings.peak_density:.1f} persons/m²"
    if alarm := wording.alarm(result.record, result.scenario):
        yield "Alarm", alarm
    if not result.verdict and findings.least_margin is not None:
        yield "Least margin", f"{findings.least_margin:.0f} s to the flames"
    yield "Door mode", result.scenario.model.door_mode
