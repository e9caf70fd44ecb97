"""The plan's part of the View menu: zooming, the grid and snapping."""

from functools import partial

from PySide6.QtGui import QActionGroup, QKeySequence

from evac_studio.gui.core.shell import Shell
from evac_studio.gui.editor.plan_editor import PlanEditor

_ZOOM_STEP = 1.4
_GRID_STEPS = (0.0, 0.01, 0.05, 0.1, 0.25, 0.5, 1.0)
_SWITCHES = (
    ("grid", "View/Plan", "Grid", "Show the grid", "G"),
    ("ghost", "View/Plan", "Storey below as a ghost", "Show the storey below, and snap to it", ""),
    ("line_underlay", "View/Plan", "Line underlay", "Show the imported drawing, snap to it and fill its rooms", ""),
    ("labels", "View/Plan", "Names and widths", "Label exits, doors, crowds and stairs", ""),
    ("snap_grid", "Draw/Snap to", "Grid", "Round points to the grid", ""),
    ("snap_objects", "Draw/Snap to", "Vertices, midpoints and edges", "Let drawn objects attract points", ""),
    ("snap_angles", "Draw/Snap to", "Angles", "Let level, upright and diagonal directions attract points", ""),
)


def add_view_commands(shell: Shell, editor: PlanEditor) -> None:
    canvas, bench = editor.canvas, editor.bench
    for name, text, handler, tip, icon, keys in (
        ("zoom_fit", "Fit plan", canvas.fit, "Show the whole storey", "fit", "Ctrl+0"),
        ("zoom_selection", "Zoom to selection", editor.show_selection, "Fill the plan with the selection", "", "Z"),
        ("zoom_in", "Zoom in", partial(canvas.zoom, _ZOOM_STEP), "Enlarge the plan", "", "Ctrl++"),
        ("zoom_out", "Zoom out", partial(canvas.zoom, 1 / _ZOOM_STEP), "Shrink the plan", "", "Ctrl+-"),
    ):
        shell.add_action(name, "View", text, handler, tip=tip, section="zoom", icon=icon, shortcut=keys)
    shell.actions["zoom_in"].setShortcuts([QKeySequence("Ctrl++"), QKeySequence("Ctrl+=")])
    shell.add_to_toolbar(shell.actions["zoom_fit"], group="storey")
    for name, menu, text, tip, keys in _SWITCHES:
        switch = partial(bench.switch, name)
        shell.add_action(
            f"plan_{name}", menu, text, switch, tip=tip, section="plan", shortcut=keys, checked=bench.switches[name]
        )

    def set_grid(step: float, checked: bool) -> None:
        bench.grid_step = step
        bench.redrawn.emit()

    steps = QActionGroup(shell)
    for step in _GRID_STEPS:
        text, tip = (f"{step:g} m", "Keep this step at any zoom") if step else ("Follows the zoom", "Finer when nearer")
        handler = partial(set_grid, step)
        steps.addAction(
            shell.add_action(
                f"grid_{step:g}", "Draw/Grid step", text, handler, tip=tip, section="plan", checked=not step
            )
        )
