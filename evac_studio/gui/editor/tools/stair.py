"""The tools for stairs, ramps and escalators: any shape, over any range of storeys, in one action."""

from collections.abc import Callable
from contextlib import suppress

from evac_studio.gui.core.document import Ref
from evac_studio.gui.editor.drawing.pen import Pen
from evac_studio.gui.editor.drawing.symbols import draw_item, draw_landing
from evac_studio.gui.editor.model.directions import Running, belt_speed
from evac_studio.gui.editor.model.edits import with_new
from evac_studio.gui.editor.model.proposed_stairs import proposed_at, with_proposed_stairs
from evac_studio.gui.editor.model.stairs import Footprint, Shape, flight, footprint, storeys_passed, with_stairs
from evac_studio.gui.editor.model.storeys import empty_storey, storey_above, storey_below, storeys
from evac_studio.gui.editor.tools.base import Pointer
from evac_studio.gui.editor.tools.sketch import AimedSketch
from evac_studio.scenario.base import Frozen, Number, setting
from evac_studio.scenario.building import ESCALATOR_SPEED, Area, Floor
from evac_studio.scenario.scenario import Scenario
from evac_studio.scenario.shapes import Point

Placing = Callable[..., tuple[Scenario, list[Ref]]]

_NEXT, _OFF_THE_PLAN = "(next storey)", "(off the plan)"


class FlightOptions(Frozen):
    width: Number = setting(1.2, "Width", "The clear width of a flight.", unit="m", within=(0.3, 50.0))
    to: str = setting(_NEXT, "Leads to", "It is repeated between all storeys from this one to that.")


class StairOptions(FlightOptions):
    shape: Shape = setting("straight", "Shape", "An L or a U has two flights and a landing half-way.")


class EscalatorOptions(FlightOptions):
    runs: Running = setting("up", "Runs", "A stopped escalator is walked like a stair.")


class StairTool(AimedSketch):
    name, title, shortcut = "stair", "Stair", "S"
    tip = "Draw a straight, L or U stair to another storey"
    options: FlightOptions = StairOptions()
    most = 2
    next_hint = "Click where the first flight ends."

    def reset(self) -> None:
        super().reset()
        self._proposed: Footprint | None = None

    def _aim(self, pointer: Pointer) -> None:
        """A click on treads of the line underlay takes them as they are drawn."""
        lines, alone = self.bench.underlay_lines, pointer.shift or self.options.to == _OFF_THE_PLAN
        flights = lines.underlay.flights if lines and not (pointer.dragging or pointer.control) else ()
        self._proposed = proposed_at(flights, pointer.point, alone=alone)

    def release(self, pointer: Pointer) -> None:
        if (plan := self._proposed) and self.points and not pointer.dragging:
            self.reset()
            with self.bench.attempt():
                self._build(plan, with_proposed_stairs)
        else:
            super().release(pointer)

    @property
    def hint(self) -> str:
        if self.busy:
            return super().hint
        target = self._target()
        if self._proposed:
            leads = f"to {target.id}" if target else "off the plan"
            return f"Click to make these treads the {self.name} from this end {leads}. Shift: one flight only."
        if target is None:
            return "Drag in the direction of the stair. It leads off the plan, so people take it as a last resort."
        way = "up" if target.elevation > self.bench.document.floor.elevation else "down"
        new = "" if target in self.bench.document.scenario.floors else "a new storey, "
        return f"Drag along the middle of the first flight, from where it leaves this storey {way} to {new}{target.id}."

    def choices(self) -> dict[str, list[str]]:
        here = self.bench.document.floor
        others = [floor.id for floor in storeys(self.bench.document.scenario) if floor.elevation != here.elevation]
        return {"to": [_NEXT, *reversed(others), *[_OFF_THE_PLAN] * (self.name == "stair")]}

    def _keys(self) -> dict[str, object]:
        """Of each flight, besides its ends."""
        return {}

    def _target(self) -> Floor | None:
        scenario, here = self.bench.document.scenario, self.bench.document.floor
        if self.options.to == _OFF_THE_PLAN:
            return None
        if self.options.to in self.choices()["to"][1:]:
            return scenario.floor(self.options.to)
        return storey_above(scenario, here) or storey_below(scenario, here) or empty_storey(scenario)

    def _footprint(self, points: list[Point]) -> Footprint:
        options = self.options
        shape = options.shape if isinstance(options, StairOptions) and options.to != _OFF_THE_PLAN else "straight"
        return footprint(shape, points[0], points[1], options.width)

    def commit(self, points: list[Point]) -> None:
        self._build(self._footprint(points), with_stairs)

    def _build(self, plan: Footprint, place: Placing) -> None:
        document, target = self.bench.document, self._target()
        if target is None:
            self.bench.add("Draw stair", [flight(plan.flights[0], document.floor_id, None)])
            return
        scenario = (
            document.scenario if target in document.scenario.floors else with_new(document.scenario, [("", target)])
        )
        scenario, refs = place(scenario, plan, storeys_passed(scenario, document.floor, target), **self._keys())
        document.edit(f"Draw {self.name}", scenario, select=refs)

    def paint(self, pen: Pen) -> None:
        if self._proposed and not self.typed:
            self._paint_footprint(pen, self._proposed)
        else:
            super().paint(pen)

    def paint_made(self, pen: Pen, points: list[Point]) -> None:
        with suppress(ValueError):
            self._paint_footprint(pen, self._footprint(points))

    def _paint_footprint(self, pen: Pen, plan: Footprint) -> None:
        here = self.bench.document.floor_id
        if plan.landing:
            draw_landing(pen, Area(polygon=plan.landing))
        for lines in plan.flights:
            draw_item(pen, self.bench.sheet, flight(lines, here, f"not {here[:100]}", **self._keys()))


class RampTool(StairTool):
    name, title, shortcut = "ramp", "Ramp", "Shift+S"
    tip = "Draw a ramp to another storey. Wheelchairs and beds can take it"
    options = StairOptions(width=1.5)

    def _keys(self) -> dict[str, object]:
        return {"kind": "ramp"}


class EscalatorTool(StairTool):
    name, title, shortcut = "escalator", "Escalator", "Shift+E"
    tip = "Draw an escalator to another storey. It runs up or down, or stands"
    options: EscalatorOptions = EscalatorOptions(width=1.0)

    def _keys(self) -> dict[str, object]:
        here = self.bench.document.floor
        rise = (self._target() or here).elevation - here.elevation
        return {"kind": "escalator", "speed": belt_speed(self.options.runs, ESCALATOR_SPEED, rise)}
