"""The tools that draw plain shapes."""

from typing import Self

from pydantic import StrictInt, model_validator

from evac_studio.errors import InputError
from evac_studio.gui.editor.model.edits import added, ref_of, replaced
from evac_studio.gui.editor.model.reshaping import with_hole
from evac_studio.gui.editor.tools.sketch import PointTool, Region, Sketch
from evac_studio.scenario.base import Frozen, Number, setting
from evac_studio.scenario.building import Area, Counter, Fire, Obstacle, Refuge, Wall, Zone
from evac_studio.scenario.crowd import Crowd
from evac_studio.scenario.limits import MAX_PEOPLE
from evac_studio.scenario.shapes import Named, Point


class WallOptions(Frozen):
    thickness: Number = setting(0.2, "Thickness", "Of the walls that you draw next.", unit="m", within=(0.0, 10.0))


class CrowdOptions(Frozen):
    count: StrictInt | None = setting(20, "People", "In the crowds that you draw next.", within=(0, MAX_PEOPLE))
    density: Number | None = setting(
        None, "Density", "Instead of a count: people per walkable area.", unit="/m²", within=(0.0, 10.0)
    )

    @model_validator(mode="after")
    def _one_of_them(self) -> Self:
        if self.count is None and self.density is None:
            raise ValueError("give a number of people or a density.")
        return self

    def crowd(self, ring: tuple[Point, ...]) -> Crowd:
        return Crowd(polygon=ring, count=self.count, density=self.density)


class RoomTool(Region):
    name, title, shortcut = "room", "Room", "R"
    tip = "Draw a floor and the walls round it at once"
    options: WallOptions = WallOptions()

    def fill(self, ring: tuple[Point, ...]) -> list[Named]:
        area = Area(polygon=ring)
        return [area, Wall(points=area.polygon + area.polygon[:1], thickness=self.options.thickness)]


class AreaTool(Region):
    name, title, shortcut = "area", "Floor", "P"
    tip = "Draw a floor area as a polygon"
    first_hint = "Click the corners of the floor."

    def fill(self, ring: tuple[Point, ...]) -> list[Named]:
        return [Area(polygon=ring)]


class RectangleTool(AreaTool):
    name, title, shortcut = "rectangle", "Rectangle", "B"
    tip = "Draw a rectangular floor area"
    first_hint = "Drag a rectangle of floor, or click its first corner."
    next_hint = "Click the opposite corner. 6x4 types a size."
    most = 2


class HoleTool(Region):
    name, title, shortcut = "hole", "Hole", "H"
    tip = "Cut an atrium, a shaft or a notch out of the floor"

    def fill(self, ring: tuple[Point, ...]) -> list[Named]:
        return [Area(polygon=ring)]

    def commit(self, points: list[Point]) -> None:
        document, hole = self.bench.document, self.make(points)[0].vertices()
        areas = [area for area in document.floor.areas if ref_of(area) not in self.bench.sheet.locked]
        left = {ref_of(area): pieces for area in areas if (pieces := with_hole(area, hole)) != [area]}
        if not left:
            raise InputError("There is no unlocked floor here to cut a hole into.")
        scenario = replaced(document.scenario, {ref: pieces[0] if pieces else None for ref, pieces in left.items()})
        scenario, _ = added(scenario, document.floor_id, [piece for pieces in left.values() for piece in pieces[1:]])
        document.edit("Cut hole", scenario, select=[])


class ObstacleTool(Region):
    name, title, shortcut = "obstacle", "Obstacle", "O"
    tip = "Draw furniture, a column or anything else that people walk round"

    def fill(self, ring: tuple[Point, ...]) -> list[Named]:
        return [Obstacle(polygon=ring)]


class ZoneTool(Region):
    name, title, shortcut = "zone", "Zone", "Shift+Z"
    tip = "Draw an area that is measured in the results. It can slow people down, or be the goal of an errand"

    def fill(self, ring: tuple[Point, ...]) -> list[Named]:
        return [Zone(polygon=ring)]


class RefugeTool(Region):
    name, title, shortcut = "refuge", "Refuge", "Shift+R"
    tip = "Draw an area in which people wait who cannot leave, such as those in wheelchairs and beds"

    def fill(self, ring: tuple[Point, ...]) -> list[Named]:
        return [Refuge(polygon=ring)]


class CrowdTool(Region):
    name, title, shortcut = "crowd", "Crowd", "C"
    tip = "Draw the area in which a crowd starts"
    options: CrowdOptions = CrowdOptions()

    def fill(self, ring: tuple[Point, ...]) -> list[Named]:
        return [self.options.crowd(ring)]


class WallTool(Sketch):
    name, title, shortcut = "wall", "Wall", "W"
    tip = "Draw a wall along its centre line"
    first_hint = "Click where the wall starts, or drag a straight one."
    next_hint = "Click the next corner; Enter or a double click ends the wall."
    options: WallOptions = WallOptions()

    def make(self, points: list[Point]) -> list[Named]:
        return [Wall(points=tuple(points), thickness=self.options.thickness)]


class CounterTool(Sketch):
    name, title, shortcut = "counter", "Counter", "N"
    tip = "Draw a line that counts the people who cross it"
    first_hint = "Drag the counting line, or click its two ends."
    most = 2

    def make(self, points: list[Point]) -> list[Named]:
        return [Counter(line=(points[0], points[1]))]


class FireTool(PointTool):
    name, title, shortcut = "fire", "Fire", "F"
    tip = "Place the seed of a fire"
    first_hint = "Click where the fire starts."

    def make(self, points: list[Point]) -> list[Named]:
        return [Fire(position=points[0])]


class PersonTool(Sketch):
    name, title, shortcut = "place-person", "Person", "A"
    tip = "Place people one by one"
    first_hint = "Click where a person stands. Further clicks add to the selected crowd."
    most = least = 1

    def make(self, points: list[Point]) -> list[Named]:
        return [Crowd(positions=tuple(points))]

    def commit(self, points: list[Point]) -> None:
        for ref, item in self.bench.selected().items():
            if isinstance(item, Crowd) and item.positions is not None and not item.pairs:
                self.bench.change("Place person", {ref: item.changed(positions=(*item.positions, *points), count=None)})
                return
        self.bench.add("Place person", self.make(points))
