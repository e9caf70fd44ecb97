"""The plan editor as a whole: the canvas, its tools, and what the status bar says about them."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QActionGroup

from evac_studio.gui.core.shell import Shell
from evac_studio.gui.editor.canvas import PlanCanvas
from evac_studio.gui.editor.model.outlines import bounds_of, centre_of
from evac_studio.gui.editor.panels.toolbox import Toolbox
from evac_studio.gui.editor.tools import shapes
from evac_studio.gui.editor.tools.base import Tool
from evac_studio.gui.editor.tools.fill import FillTool
from evac_studio.gui.editor.tools.lift import LiftTool
from evac_studio.gui.editor.tools.measuring import MeasureTool, PickTool
from evac_studio.gui.editor.tools.occupants import OccupantTool
from evac_studio.gui.editor.tools.openings import DoorTool, ExitTool, WindowTool
from evac_studio.gui.editor.tools.select import SelectTool
from evac_studio.gui.editor.tools.sensors import DetectorTool, SensorTool
from evac_studio.gui.editor.tools.stair import EscalatorTool, RampTool, StairTool
from evac_studio.gui.editor.workbench import Workbench
from evac_studio.gui.toolkit.widgets import label
from evac_studio.scenario.shapes import Point
from evac_studio.space.problems import Problem

_TOOLS: tuple[type[Tool], ...] = (
    *(SelectTool, shapes.RoomTool, shapes.AreaTool, shapes.RectangleTool),
    *(shapes.WallTool, DoorTool, ExitTool, StairTool),
    *(shapes.ObstacleTool, shapes.CrowdTool, shapes.FireTool, shapes.CounterTool),
    *(FillTool, shapes.HoleTool, shapes.PersonTool, MeasureTool),
    *(WindowTool, SensorTool, DetectorTool, OccupantTool),
)
# Most buildings need none of these, so their buttons are folded away.
_MORE_TOOLS: tuple[type[Tool], ...] = (RampTool, EscalatorTool, LiftTool, shapes.RefugeTool, shapes.ZoneTool)
# How much of the plan is shown round a place, in metres.
_SURROUNDINGS = 5.0


class PlanEditor(QObject):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell = shell
        self.bench = Workbench(shell)
        self.tools = {kind.name: kind(self.bench) for kind in _TOOLS + _MORE_TOOLS}
        self._picker = self.tools["pick"] = PickTool(self.bench)
        self.canvas = PlanCanvas(self.bench, self.tools["select"])
        self._group = QActionGroup(self, exclusionPolicy=QActionGroup.ExclusionPolicy.ExclusiveOptional)
        self._add_tool_actions()
        actions = self._group.actions()
        self.toolbox = Toolbox(shell, actions[: len(_TOOLS)], actions[len(_TOOLS) :], self.canvas)
        self._coordinates = label(wrap=False)
        self._coordinates.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        shell.window.statusBar().addPermanentWidget(self._coordinates)
        self.canvas.used.connect(self._show_status)
        self.canvas.escaped.connect(self._escape)
        shell.points_requested.connect(self._pick)
        shell.document.floor_changed.connect(self._drop_gesture)
        shell.document.changed.connect(self._drop_drag)
        shell.document.replaced.connect(self._start_afresh)
        self.use("select")

    def _add_tool_actions(self) -> None:
        for kind in _TOOLS + _MORE_TOOLS:
            action = self._shell.add_action(
                f"tool_{kind.name}",
                "Draw",
                kind.title,
                partial(self._choose, kind.name),
                tip=kind.tip,
                section="tools",
                icon=kind.name,
                shortcut=kind.shortcut,
                checked=False,
            )
            self._group.addAction(action)

    def _choose(self, name: str, checked: bool) -> None:
        self._shell.window.statusBar().clearMessage()
        self.reveal()
        self.use(name)

    def reveal(self) -> None:
        self._shell.show_panes("plan" if self._shell.window.panes == "plan" else "both")
        self.canvas.setFocus()

    def use(self, name: str) -> None:
        self.canvas.tool.reset()
        self.canvas.tool = tool = self.tools[name]
        for action in self._group.actions():
            action.setChecked(action.objectName() == f"tool_{name}")
        self.toolbox.show_tool(tool)
        self.canvas.setCursor(tool.cursor)
        self.canvas.update()
        self._show_status()

    def _escape(self) -> None:
        if self.canvas.tool.name == "select":
            self._shell.document.select([])
        self.use("select")

    def _start_afresh(self) -> None:
        self.canvas.marker = None
        self.canvas.setFocus()
        self.use("select" if self.bench.sheet.items else "room")

    def _drop_gesture(self) -> None:
        self.canvas.tool.reset()
        self._show_status()

    def _drop_drag(self) -> None:
        """Undo in the middle of a drag may take away what is being dragged."""
        self.tools["select"].reset()

    def _pick(self, count: int, hint: str, done: Callable[[list[Point]], object]) -> None:
        def picked(points: list[Point]) -> None:
            self.use("select")
            done(points)

        self._picker.ask(count, hint, picked)
        self._choose("pick", True)

    def _show_status(self) -> None:
        self._shell.window.hint.setText(self.canvas.tool.hint)
        point = self.canvas.pointer
        self._coordinates.setText(
            f"x {point[0]:.2f}   y {point[1]:.2f}   grid {self.canvas.grid_step:g} m" if point else ""
        )

    def show_selection(self) -> None:
        document = self._shell.document
        if bounds := bounds_of(document.items[ref] for ref in document.selection):
            self.reveal()
            self.canvas.look_at(bounds)

    def show_problem(self, problem: Problem) -> None:
        document = self._shell.document
        if problem.floor:
            document.set_floor(problem.floor)
        document.select([problem.subject] if problem.subject else [])
        bounds = bounds_of(document.items[ref] for ref in document.selection)
        if point := problem.position or (bounds and centre_of(bounds)):
            self._choose("select", True)
            x, y = self.canvas.marker = point
            self.canvas.look_at((x - _SURROUNDINGS, y - _SURROUNDINGS, x + _SURROUNDINGS, y + _SURROUNDINGS))
