"""The status bar's button that sets the hand calculation beside the time of the run in view."""

import html
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QToolButton

from evac_studio.gui.playback.player import Player
from evac_studio.gui.toolkit.tasks import Task, reraise

if TYPE_CHECKING:
    from evac_studio.results.result import Result


class BesideRun(QToolButton):
    def __init__(self, player: Player) -> None:
        super().__init__()
        self._player = player
        self._result: Result | None = None
        self.hide()
        player.run_changed.connect(self._follow_run)

    def _follow_run(self) -> None:
        result = self._player.result
        if result is not self._result:
            self._result = result
            self.hide()
            if result and result.status != "stopped":
                task = Task(self, lambda _: (result, *_compared(result)), self._show, reraise)
                task.start(Task.Priority.LowPriority)

    def _show(self, found: tuple["Result", str, str]) -> None:
        result, text, tip = found
        if result is self._result:
            self.setText(text)
            self.setToolTip(f"<p>By hand: {html.escape(tip)}.</p>")
            self.show()


def _compared(result: "Result") -> tuple[str, str]:
    from evac_studio.hand_calculation import wording
    from evac_studio.hand_calculation.calculation import calculate
    from evac_studio.results.wording import number

    calculation, alarm = calculate(result.scenario), result.record.notes.get("alarm_time")
    out, everybody = result.outcomes["evacuated"], sum(result.outcomes.values())
    whom = f" for {out:,} of {everybody:,}" if out < everybody else ""
    text = f"Simulated {number(result.evacuation_time, 0, 's')}{whom}, by hand {wording.time_text(calculation, alarm)}"
    return text, wording.brief(calculation, alarm)
