"""Click a room to fill it, or its whole storey, with as many people as its use allows."""

from functools import partial
from typing import Literal

from evac_studio.errors import InputError
from evac_studio.gui.editor.drawing.pen import Pen
from evac_studio.gui.editor.model import edits
from evac_studio.gui.editor.model.occupants import Filling, filling
from evac_studio.gui.editor.model.rooms import Rings, Rooms
from evac_studio.gui.editor.model.sheet import Sheet
from evac_studio.gui.editor.tools.base import Pointer, Tool
from evac_studio.gui.editor.tools.fill import BOUNDARIES, MOST_SEGMENTS_PREVIEWED
from evac_studio.phrases import counted
from evac_studio.scenario.base import Frozen, Number, setting
from evac_studio.scenario.presets import OCCUPANT_LOADS, OccupantLoad

_OWN = "Your own figure"


class OccupantOptions(Frozen):
    use: str = setting("Office (IBC)", "Use", "IBC: International Building Code. ADB: Approved Document B.")
    area: Number = setting(10.0, "Area each", "Of floor that can be walked on.", unit="m²", within=(0.2, 1000.0))
    fills: Literal["room", "storey"] = setting("room", "Fills", "A storey gets a crowd for each room that has none.")

    @property
    def load(self) -> OccupantLoad:
        return OCCUPANT_LOADS[self.use].value if self.use in OCCUPANT_LOADS else OccupantLoad(self.area)


class OccupantTool(Tool):
    name, title, shortcut = "occupants", "By use", "Shift+C"
    tip = "Fill a room or a storey with people, from the occupant load of its use"
    options: OccupantOptions = OccupantOptions()

    def reset(self) -> None:
        self._found: tuple[Sheet, Rooms] | None = None
        self._aimed: list[Rings] = []

    def choices(self) -> dict[str, list[str]]:
        return {"use": [*OCCUPANT_LOADS, _OWN]}

    @property
    def hidden_options(self) -> tuple[str, ...]:
        return () if self.options.use == _OWN else ("area",)

    @property
    def note(self) -> str:
        if not (preset := OCCUPANT_LOADS.get(self.options.use)):
            return ""
        return f"{preset.value.area:g} m² a person, {'gross' if preset.value.is_gross else 'net'}. {preset.source}."

    @property
    def hint(self) -> str:
        return f"Click to fill the {self.options.fills} with one person for every {self.options.load.area:g} m²."

    def _aim(self, pointer: Pointer) -> None:
        sheet = self.bench.sheet
        if not (self._found and self._found[0] is sheet):
            self._found = sheet, self.bench.worked_out(partial(Rooms, sheet, BOUNDARIES))
        rooms = self._found[1]
        aimed = rooms.all() if self.options.fills == "storey" else [rooms.around(pointer.point)]
        self._aimed = list(filter(None, aimed)) if sheet.has_floor(pointer.point) else []

    def move(self, pointer: Pointer) -> None:
        if len(self.bench.sheet.segments) <= MOST_SEGMENTS_PREVIEWED:
            self._aim(pointer)

    def press(self, pointer: Pointer) -> None:
        with self.bench.attempt():
            self._aim(pointer)
            rooms, self._aimed = self._aimed, []
            if not rooms:
                raise InputError("There is no floor at that point. Click inside a room, or draw its floor first.")
            self._fill(self.bench.worked_out(partial(filling, self.bench.sheet, rooms, self.options.load)))

    def _fill(self, found: Filling) -> None:
        if not found.crowds:
            raise InputError("No room here is empty and has a way out. Delete a crowd, or click one room at a time.")
        document = self.bench.document
        recounted = {edits.ref_of(crowd): crowd for crowd in found.crowds if crowd.id}
        scenario = edits.replaced(document.scenario, recounted)
        scenario, refs = edits.added(scenario, document.floor_id, [crowd for crowd in found.crowds if not crowd.id])
        document.edit(f"Fill {self.options.fills} by use", scenario, select=[*recounted, *refs])
        people = counted(sum(crowd.count or 0 for crowd in found.crowds), "person", "people")
        left_out = f" Left out: {counted(found.rooms_left_out, 'room')} with other people or with no way out."
        self.bench.shell.status(f"{people} on {found.area:,.1f} m².{left_out * bool(found.rooms_left_out)}")

    def paint(self, pen: Pen) -> None:
        pen.use("accent", 1.5)
        for rings in self._aimed:
            pen.fill(rings, "crowd", 0.18)
