"""Click inside closed walls, or in a room of the line underlay, to make a floor or a crowd."""

from typing import Literal

import shapely

from evac_studio.errors import InputError
from evac_studio.gui.editor.drawing.pen import Pen
from evac_studio.gui.editor.model.line_underlay import UnderlayLines
from evac_studio.gui.editor.model.rooms import Rings, Rooms, partitions
from evac_studio.gui.editor.model.sheet import Sheet
from evac_studio.gui.editor.tools.base import Pointer, Tool
from evac_studio.gui.editor.tools.shapes import CrowdOptions
from evac_studio.scenario.base import setting
from evac_studio.scenario.building import Area
from evac_studio.scenario.shapes import Point

# Finding the rooms of a larger plan takes long enough to be felt, so it waits for a click and goes to a task.
MOST_SEGMENTS_PREVIEWED = 2000
BOUNDARIES = ("walls", "doors", "exits", "areas")
# A room of real walls that is at most this much larger than the underlay's is the same room, traced.
_SAME_ROOM = 1.3


class FillOptions(CrowdOptions):
    makes: Literal["automatic", "floor", "crowd"] = setting(
        "automatic", "Makes", "Automatic: a floor where there is none yet, and else a crowd."
    )


class _Fillable:
    """The underlay's details close a room only where its walls close none, and only if the search is `thorough`."""

    def __init__(self, sheet: Sheet, lines: UnderlayLines | None, *, thorough: bool) -> None:
        self.sheet, self.lines, self.is_thorough = sheet, lines, thorough or not lines
        self._built = Rooms(sheet, BOUNDARIES)
        underlaid = [lines.walls, *([lines.segments] if thorough else [])] if lines else []
        self._drawn = [Rooms(sheet, BOUNDARIES, segments) for segments in underlaid]

    def around(self, point: Point, *, bare: bool) -> Rings:
        built = self._built.around(point)
        drawn = next(filter(None, (rooms.around(point) for rooms in self._drawn)), []) if bare else []
        return built if not drawn or (built and _area(built) <= _SAME_ROOM * _area(drawn)) else drawn


def _area(rings: Rings) -> float:
    return float(shapely.Polygon(rings[0], rings[1:]).area)


class FillTool(Tool):
    name, title, shortcut = "fill", "Fill", "I"
    tip = "Click inside closed walls, or in a room of the line underlay, to make a floor or a crowd"
    options: FillOptions = FillOptions()

    def reset(self) -> None:
        self._found: _Fillable | None = None
        self._rings: Rings = []
        self._as_floor = True

    def leave(self) -> None:
        self._rings = []

    @property
    def hint(self) -> str:
        if self._rings:
            return f"Click to fill this room with {'floor' if self._as_floor else 'a crowd'}."
        return "Click inside closed walls. A bare room gets a floor; one that has a floor gets a crowd."

    def _rooms(self) -> _Fillable | None:
        sheet, lines = self.bench.sheet, self.bench.underlay_lines
        if not (self._found and self._found.sheet is sheet and self._found.lines is lines):
            room = MOST_SEGMENTS_PREVIEWED - len(sheet.segments)
            walls, every = (len(lines.walls), len(lines.segments)) if lines else (0, 0)
            self._found = _Fillable(sheet, lines, thorough=walls + every <= room) if walls <= room else None
        return self._found

    def move(self, pointer: Pointer) -> None:
        rooms, bare = self._rooms(), not self.bench.sheet.has_floor(pointer.point)
        self._rings = rooms.around(pointer.point, bare=bare) if rooms else []
        self._as_floor = self.options.makes == "floor" or (self.options.makes != "crowd" and bare)

    def press(self, pointer: Pointer) -> None:
        self.move(pointer)
        if self._rings or (self._found and self._found.is_thorough):
            self._fill()
            return
        sheet, lines = self.bench.sheet, self.bench.underlay_lines

        def found(rooms: _Fillable) -> None:
            if self.bench.sheet is sheet:
                self._found = rooms
                self.move(pointer)
                self._fill()

        self.bench.shell.run_task("Finding the room", lambda task: _Fillable(sheet, lines, thorough=True), found)

    def double_click(self, pointer: Pointer) -> None:
        self.press(pointer)

    def _fill(self) -> None:
        rings, self._rings, lines = self._rings, [], self.bench.underlay_lines
        with self.bench.attempt():
            if not rings:
                raise InputError("No closed walls surround this point. Close the gap with a wall or a door.")
            if self._as_floor:
                walls = partitions(self.bench.sheet, lines, rings) if lines else []
                self.bench.add("Fill with floor", [Area(polygon=rings[0], holes=tuple(rings[1:])), *walls])
            else:
                self.bench.add("Fill with crowd", [self.options.crowd(rings[0])])

    def paint(self, pen: Pen) -> None:
        pen.use("accent", 1.5)
        pen.fill(self._rings if self._as_floor else self._rings[:1], "accent" if self._as_floor else "crowd", 0.18)
