"""Puts the hand calculation into the window."""

from typing import TYPE_CHECKING

from evac_studio.gui.core.shell import Shell
from evac_studio.gui.editor.plan_editor import PlanEditor
from evac_studio.gui.hand_calculation.beside_run import BesideRun
from evac_studio.gui.hand_calculation.calculator import Calculator
from evac_studio.gui.hand_calculation.overlay import TravelOverlay
from evac_studio.gui.hand_calculation.panel import HandPanel
from evac_studio.gui.playback.player import player_of
from evac_studio.space.problems import Problem

if TYPE_CHECKING:
    from evac_studio.gui.hand_calculation.view import Mark

# In pixels: what the panel needs to show some rows.
_HEIGHT = 240


def install(shell: Shell) -> None:
    editor, calculator = shell.find(PlanEditor), Calculator(shell)
    overlay = TravelOverlay(shell, editor.canvas, calculator)

    def show_panel() -> None:
        editor.reveal()
        shell.show_bottom_panel(panel)
        above, below = shell.window.rows.sizes()
        shell.window.rows.setSizes([above + below - max(below, _HEIGHT), max(below, _HEIGHT)])

    def show_map(shown: bool) -> None:
        overlay.show(shown)
        if shown:
            editor.reveal()

    def show_room(mark: "Mark") -> None:
        overlay.chosen = mark
        shell.document.set_floor(mark.floor)
        switch.setChecked(True)
        show_map(True)

    def show_passage(mark: "Mark") -> None:
        editor.show_problem(Problem("warning", mark.text, mark.floor, mark.subject, mark.path[0]))

    tip = "The evacuation time by SFPE's method, travel distances and capacities, with no simulation"
    shell.add_action(
        "hand_calculation", "Run", "Hand calculation", show_panel, tip=tip, section="by hand", shortcut="F9"
    )
    tip = "Colour the plan by the walk to the nearest exit, with each room's longest path"
    switch = shell.add_action(
        "travel_map", "View", "Travel distances", show_map, tip=tip, section="plan", shortcut="Shift+F9", checked=False
    )
    panel, beside = HandPanel(shell, calculator, switch), BesideRun(player_of(shell))
    panel.room_chosen.connect(show_room)
    panel.passage_chosen.connect(show_passage)
    beside.clicked.connect(show_panel)
    shell.add_bottom_panel(panel, "Hand calculation")
    shell.window.statusBar().addPermanentWidget(beside)
    for service in (calculator, overlay, panel, beside):
        shell.provide(service)
