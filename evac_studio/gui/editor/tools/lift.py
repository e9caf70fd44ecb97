"""The lift tool."""

from evac_studio.gui.core.document import Ref
from evac_studio.gui.editor.model.lifts import new_lift, with_door
from evac_studio.gui.editor.model.shafts import shaft
from evac_studio.gui.editor.model.storeys import storeys
from evac_studio.gui.editor.tools.openings import OpeningOptions, OpeningTool
from evac_studio.scenario.base import setting
from evac_studio.scenario.lifts import Lift
from evac_studio.scenario.shapes import Named, Point

_NEW = "(a new lift)"


class LiftOptions(OpeningOptions):
    lift: str = setting(_NEW, "Door of", "Choose a lift to move its door on this storey alone, or to add one here.")


class LiftTool(OpeningTool):
    name, title, shortcut = "lift", "Lift", "L"
    tip = "Put a lift's door into a wall. It stops at every storey that has floor there"
    first_hint = "Click the wall that the lift's door is in, or drag along it. The cars stand behind it."
    kind = Lift
    options: LiftOptions = LiftOptions(width=1.1)

    def choices(self) -> dict[str, list[str]]:
        return {"lift": [_NEW, *(lift.id for lift in self.bench.document.scenario.lifts)]}

    def _lift(self, points: list[Point]) -> Lift:
        document, door = self.bench.document, (points[0], points[1])
        chosen = document.items.get(Ref("lifts", self.options.lift))
        if isinstance(chosen, Lift):
            return with_door(chosen, document.floor_id, door)
        return new_lift(storeys(document.scenario), document.floor, door)

    def make(self, points: list[Point]) -> list[Named]:
        return [shaft(self._lift(points), self.bench.document.floor, (points[0], points[1]))]

    def commit(self, points: list[Point]) -> None:
        if (lift := self._lift(points)).id:
            self.bench.change("Place lift door", {Ref("lifts", lift.id): lift})
        else:
            self.bench.add("Draw lift", [lift])
