"""Run, pause, step, stop, loop and speed: the actions, and the strip that holds them with the timeline."""

import math
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLabel, QToolButton, QWidget

from evac_studio.gui.core.shell import Shell
from evac_studio.gui.playback.panels.timeline import Timeline
from evac_studio.gui.playback.player import Player
from evac_studio.render.wording import clock

SPEEDS = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, math.inf)
_BUTTONS = ("rewind", "step_back", "play", "step", "stop")


class Transport(QWidget):
    def __init__(self, shell: Shell, player: Player) -> None:
        super().__init__()
        self._shell, self._player = shell, player
        self._add_actions()
        self.timeline = Timeline(player, shell.theme)
        self.clock = QLabel(alignment=Qt.AlignmentFlag.AlignCenter)
        self.clock.setToolTip("Simulated time, in minutes and seconds")
        self.clock.setProperty("role", "heading")
        self.clock.setFixedWidth(self.clock.fontMetrics().horizontalAdvance("0:00:00.0") + 8)
        self.speed = QComboBox()
        self.speed.setToolTip("Simulated seconds per second. The results do not depend on it.")
        self.speed.addItems([f"{speed:g}×" if speed < math.inf else "Fastest" for speed in SPEEDS])
        self.speed.activated.connect(lambda index: player.set_speed(SPEEDS[index]))
        row = QHBoxLayout(self)
        row.setContentsMargins(6, 3, 8, 2)
        row.setSpacing(2)
        for widget in (*map(self._button, _BUTTONS), self.clock, self.timeline, self._button("loop"), self.speed):
            row.addWidget(widget, int(widget is self.timeline))
        player.state_changed.connect(self._show_state)
        player.time_changed.connect(self._show_time)
        self._show_state()

    def _add_actions(self) -> None:
        shell, player = self._shell, self._player
        add = partial(shell.add_action, menu="Run")
        tip = "Evacuate the building from the start"
        run = add("run", text="Run", handler=player.run_document, tip=tip, shortcut="F5", section="run")
        shell.add_to_toolbar(run, group="run", primary=True)
        shell.theme.set_icon(run, "play", "on_accent")
        run.setIconVisibleInMenu(False)
        for name, text, handler, tip, keys, section in (
            ("play", "Play", player.play_or_pause, "Play or pause the run or its replay", "F6", "run"),
            ("stop", "Stop", player.stop, "End the simulation, and keep what it has done so far", "Shift+F5", "run"),
            ("step", "Step forward", player.step, "Go on by one recorded frame", ".", "move"),
            ("step_back", "Step back", partial(player.step, back=True), "Go back by one recorded frame", ",", "move"),
            ("rewind", "Go to start", partial(player.seek, 0.0), "Go back to the first moment", "Ctrl+Home", "move"),
        ):
            add(name, text=text, handler=handler, tip=tip, shortcut=keys, section=section, icon=name.replace("_", "-"))
        for name, steps, tip, keys in (("faster", 1, "Double", "Ctrl+."), ("slower", -1, "Halve", "Ctrl+,")):
            shift = partial(self._shift_speed, steps)
            add(name, text=name.title(), handler=shift, tip=f"{tip} the speed", shortcut=keys, section="speed")
        tip = "Replay from the start at the end"
        add("loop", text="Loop", handler=player.set_loop, tip=tip, icon="loop", checked=False, section="speed")

    def _button(self, name: str) -> QToolButton:
        button = QToolButton()
        button.setIconSize(QSize(20, 20))
        button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        button.setDefaultAction(self._shell.actions[name])
        return button

    def _shift_speed(self, steps: int) -> None:
        self._player.set_speed(SPEEDS[min(max(self.speed.currentIndex() + steps, 0), len(SPEEDS) - 1)])

    def _show_state(self) -> None:
        player, actions = self._player, self._shell.actions
        text = "Pause" if player.playing else "Play"
        if actions["play"].text() != text:
            actions["play"].setToolTip(actions["play"].toolTip().replace(actions["play"].text(), text, 1))
            actions["play"].setText(text)
            self._shell.theme.set_icon(actions["play"], text.lower())
        actions["stop"].setEnabled(player.running)
        actions["loop"].setChecked(player.loop)
        for name in ("rewind", "step_back"):
            actions[name].setEnabled(player.stage is not None)
        self.speed.setCurrentIndex(min(range(len(SPEEDS)), key=lambda each: abs(1 / SPEEDS[each] - 1 / player.speed)))
        self._show_time()

    def _show_time(self) -> None:
        self.clock.setText(clock(self._player.time))
