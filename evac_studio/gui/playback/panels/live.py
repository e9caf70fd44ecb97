"""The counts of the moment on show, and the evacuation curve."""

import html
from collections import deque
from collections.abc import Iterable
from time import monotonic

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QLabel, QSizePolicy, QWidget

from evac_studio.gui.core.shell import Shell
from evac_studio.gui.playback.panels.curve import Curve
from evac_studio.gui.playback.player import Player
from evac_studio.gui.toolkit.widgets import SAFETY_ROLES, label, set_role
from evac_studio.phrases import counted
from evac_studio.render.wording import SHORT_OUTCOMES
from evac_studio.results.wording import evacuation_time, not_evacuated, what_happened, why_no_time

_REFRESH_MILLISECONDS = 200
_MOST_WARNINGS = 12
# Every other outcome is a warning.
_ROLES = {"remaining": "", "evacuated": "", "burned": "error", "incapacitated": "error"}
_ALWAYS_COUNTED = ("remaining", "evacuated", "burned", "confined")
_TIPS = {
    "remaining": "Still in the building, or yet to arrive",
    "sheltered": "Waiting in a refuge",
    "evacuated": "Reached an exit",
    "burned": "Caught by the fire",
    "incapacitated": "Overcome by toxic gas or heat",
    "confined": "Alive and still in the building, with no way out",
    "unknown_destiny": "Took a stair that leads off the plan: their destiny is unknown",
}


class LivePanel(QWidget):
    def __init__(self, shell: Shell, player: Player) -> None:
        super().__init__()
        self._player = player
        self.counts = {name: QLabel() for name in SHORT_OUTCOMES}
        self._captions = {name: label(text, "muted", wrap=False) for name, text in SHORT_OUTCOMES.items()}
        self.verdict = QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self.verdict.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.verdict.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._progress: deque[tuple[float, float]] = deque(maxlen=12)
        self.curve = Curve(player, shell.theme)
        row = QHBoxLayout(self)
        row.setContentsMargins(12, 4, 0, 0)
        row.addLayout(self._figures())
        row.addWidget(self.curve, 1)
        self._soon = QTimer(self, singleShot=True, interval=_REFRESH_MILLISECONDS)
        self._soon.timeout.connect(self._refresh)
        player.time_changed.connect(self._refresh_soon)
        player.state_changed.connect(self._start_afresh)
        self._refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh_soon()

    def _figures(self) -> QGridLayout:
        grid = QGridLayout()
        grid.setHorizontalSpacing(14)
        grid.setVerticalSpacing(0)
        for column, (name, figure) in enumerate(self.counts.items()):
            font = figure.font()
            font.setPixelSize(20)
            font.setBold(True)
            figure.setFont(font)
            for row, widget in enumerate((figure, self._captions[name])):
                widget.setToolTip(_TIPS.get(name, ""))
                grid.addWidget(widget, row, column)
        grid.setColumnMinimumWidth(0, 64)
        grid.setRowMinimumHeight(2, 6)
        grid.addWidget(self.verdict, 3, 0, 1, -1)
        grid.setRowStretch(3, 1)
        return grid

    def _start_afresh(self) -> None:
        self._progress.clear()
        self._refresh_soon()

    def _refresh_soon(self) -> None:
        if not self._soon.isActive():
            self._soon.start()

    def _refresh(self) -> None:
        latest = self._player.current.latest if self._player.current else None
        stage, outcomes = self._player.stage, latest.frame.outcomes() if latest else {}
        for name, figure in self.counts.items():
            figure.setText(f"{outcomes[name]:,}" if name in outcomes else "–")
            set_role(figure, _ROLES.get(name, "warning") if outcomes.get(name) else "muted")
        # Hardly any building has a stair off the plan, and the curve can use the room.
        has_last_resort = stage is not None and any(line.kind == "last_resort" for line in stage.lines)
        for name in self.counts.keys() - _ALWAYS_COUNTED:
            for widget in (self.counts[name], self._captions[name]):
                widget.setVisible(has_last_resort if name == "unknown_destiny" else name in outcomes)
        self._progress.append((monotonic(), self._player.time))
        text, role = self._verdict()
        self.verdict.setText(text)
        set_role(self.verdict, role)
        if self.isVisible():
            self.curve.refresh()

    def _verdict(self) -> tuple[str, str]:
        player, result = self._player, self._player.result
        if player.current is None:
            return "Press Run (F5) to evacuate the building.", "muted"
        if player.current.latest is None or player.stage is None:
            return "Preparing…", "muted"
        warnings = player.current.latest.record.warnings
        more = (
            f" {warnings[-1]}" + (f" ({len(warnings) - 1} more warnings)" if warnings[1:] else "") if warnings else ""
        )
        self.verdict.setToolTip(_paragraphs(warnings[:_MOST_WARNINGS]))
        if result is None:
            state = f"Running{self._pace()}" if player.playing else "Paused"
            return f"{state}, with seed {player.stage.layout.scenario.run.seed}.{more}", "warning" if more else "muted"
        happened, others = what_happened(result.record), not_evacuated(result.record)
        roles = {_ROLES.get(name) or "warning" for name in others}
        paragraphs = [happened, *filter(None, [result.verdict]), *warnings[:_MOST_WARNINGS]]
        if result.verdict:
            roles.add(SAFETY_ROLES[result.record.notes["safety"]])
            # That all got out must not stand before a verdict which says that they did so too late.
            happened = f"{happened} {result.verdict}" if others else f"{result.verdict} {happened}"
            more = f" The run has {counted(len(warnings), 'warning')}." if warnings else ""
        elif others or more:
            roles.add("warning")
            if result.evacuation_time is None:
                more = f" No evacuation time: {why_no_time(result.record)}.{more}"
            elif others:
                more = f" Evacuation time {evacuation_time(result.record)}.{more}"
        # The panel may be too low for all of it.
        self.verdict.setToolTip(_paragraphs(paragraphs))
        return happened + more, next((role for role in ("error", "warning") if role in roles), "heading")

    def _pace(self) -> str:
        """The speed that is reached, where it is not the one asked for."""
        (then, began), (now, reached) = self._progress[0], self._progress[-1]
        pace = (reached - began) / (now - then) if now - then > 1.5 else self._player.speed
        return f" at {pace:.{int(pace < 10)}f}× real time" if 0 < pace < 0.8 * self._player.speed else ""


def _paragraphs(texts: Iterable[str]) -> str:
    return "".join(f"<p>{html.escape(each)}</p>" for each in texts)
