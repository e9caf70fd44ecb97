"""The plan of one level: its floor, walls, columns and doors."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from evac_studio.formats.drawing import Keys
from evac_studio.formats.ifc.levels import HEADROOM, SAME_LEVEL, Level
from evac_studio.formats.ifc.model import Element, Model
from evac_studio.formats.ifc.sections import (
    box_axis,
    closed,
    cut_lines,
    longer,
    opened,
    section,
    shadow,
    united,
)
from evac_studio.formats.plans.segments import filled
from evac_studio.space.geometry.shapes import as_polygons, left_of, strip, unit
from evac_studio.space.smoke.ceilings import USUAL_CEILING

Line = NDArray[np.float64]

# A frame and an open leaf take this many metres of a door's width, and the frame half of it of its height.
FRAME = 0.1
# What is solid at these heights above the floor is in the way. They are odd, so as to lie in no face.
_HEIGHTS = (0.4513, 1.0513, 1.6013)
# A gap of this many metres in the outer walls does not let the outdoors in.
_CRACK = 0.3
# Panes are lengthened by this at both ends, in place of their mullions.
_MULLION = 0.06
# A frame reaches this far into its wall.
_INTO_JAMB = 0.02
_THICKEST_WALL, _RECTANGULAR = 1.2, 0.88
# The two sides of a door are looked at from this far.
_PROBE = 0.75
_LOWEST_DOOR = 1.5
_NARROWEST_FLOOR = 0.5
# A railing that is higher than this from foot to top climbs with a stair.
_HIGHEST_RAILING = 1.45


class Doorway(NamedTuple):
    """`line` spans the whole opening in the wall."""

    line: Line
    bottom: float
    height: float

    def sides(self) -> Line:
        """A point on each."""
        across = left_of(unit(self.line[1] - self.line[0]))
        return np.asarray(self.line.mean(axis=0) + np.outer((1, -1), _PROBE * across))

    def keys(self, ceiling: float) -> Keys:
        line = longer(self.line, -FRAME / 2)
        return {"line": line.round(3).tolist(), "height": round(min(self.height - FRAME / 2, ceiling), 2)}


@dataclass(eq=False)
class Storey:
    """`outer` are the doors that have the outdoors on one side."""

    level: Level
    floor: BaseGeometry
    walls: list[Keys] = field(default_factory=list)
    obstacles: list[tuple[BaseGeometry, float]] = field(default_factory=list)
    inner: list[Doorway] = field(default_factory=list)
    outer: list[Doorway] = field(default_factory=list)

    @property
    def ceiling(self) -> float:
        return self.level.ceiling or USUAL_CEILING


def doorway_of(door: Element) -> Doorway | None:
    """None for a hatch."""
    if door.line is None or door.top - door.bottom < _LOWEST_DOOR or math.dist(*door.line) < 3 * FRAME:
        return None
    return Doorway(door.line, door.bottom, door.top - door.bottom)


def draw_storey(model: Model, level: Level, doorways: list[Doorway]) -> Storey:
    heights, storey = [level.elevation + each for each in _HEIGHTS], Storey(level, level.slab)
    standing = [each for each in model.elements if each.bottom < heights[-1] and each.top > heights[0]]
    solids = [(each, section(each.triangles, heights)) for each in standing if each.kind in ("wall", "column")]
    panes = [pane for each in standing if each.kind == "glazing" for pane in _panes(each, heights)]
    frames = [(longer(each.line, _INTO_JAMB), FRAME) for each in doorways]
    low = united(_too_low(each, level) for each in standing if each.kind in ("slab", "roof"))
    railings = [(each, shadow(each.triangles)) for each in standing if each.kind == "railing"]
    solid = united(shape for _, shape in solids + railings)
    fence = [strip(line, -deep / 2, deep / 2) for line, deep in panes + frames]
    # On split levels, the doors and rooms of the other one are indoors too.
    fence += [strip(each.line, -FRAME, FRAME) for each in standing if each.kind == "door" and each.line is not None]
    fence += [shadow(each.triangles) for each in standing if each.kind == "space"]
    indoors = _indoors(level, united([*fence, solid, low]))
    for doorway in doorways:
        (storey.inner if shapely.contains_xy(indoors, *doorway.sides().T).all() else storey.outer).append(doorway)
    sills = (_sill(each.line, level.slab) for each in doorways)
    floor = opened(united([level.slab, *sills]) & indoors - low, 0.05)
    # A porch's railing or column encloses itself, but is no floor.
    outlying = solid - opened(floor, _NARROWEST_FLOOR).buffer(_CRACK, join_style="mitre")
    storey.floor = opened(floor - outlying, 0.05)
    shapely.prepare(storey.floor)
    passages = united(strip(each.line, -_CRACK, _CRACK) for each in doorways)
    for element, shape in solids:
        for part in (part for part in shape.geoms if storey.floor.dwithin(part, 0.05)):
            _add_solid(storey, element, part, passages)
    for element, shape in railings:
        if abs(element.bottom - level.elevation) <= SAME_LEVEL and element.top - element.bottom < _HIGHEST_RAILING:
            for part in (part for part in closed(shape, _CRACK).geoms if _divides(part, storey.floor)):
                _add_solid(storey, element, part, passages)
    storey.walls += [_wall(*each) for each in panes + frames if storey.floor.dwithin(shapely.LineString(each[0]), 0.1)]
    storey.walls = list({str(wall): wall for wall in storey.walls}.values())
    return storey


def _divides(railing: BaseGeometry, floor: BaseGeometry) -> bool:
    """One along a void or a balcony's edge does not: the floor ends there anyway."""
    return bool((railing - floor.boundary.buffer(_CRACK) & floor).area > 0.2 * railing.area)


def _sill(line: Line, slab: BaseGeometry) -> BaseGeometry:
    """The floor in a doorway, up to the slabs on its two sides."""
    near = strip(line, -_PROBE, _PROBE) & slab
    return united([strip(line, -_CRACK / 2, _CRACK / 2), near]).convex_hull


def _panes(element: Element, heights: list[float]) -> list[tuple[Line, float]]:
    """A window or a pane is a wall from end to end. A curtain wall in one piece may go round corners."""
    if element.line is not None:
        return [(longer(element.line, _INTO_JAMB), FRAME)]
    points = np.concatenate([cut_lines(element.triangles, height) for height in heights]).reshape(-1, 2)
    if not len(points):
        return []
    line, depth = box_axis(points)
    if depth <= _THICKEST_WALL / 2:
        return [(longer(line, _MULLION), max(depth, 0.04))]
    rings = (part.exterior.simplify(0.15) for part in closed(section(element.triangles, heights), _CRACK).geoms)
    corners = [shapely.get_coordinates(ring) for ring in rings]
    return [(ring[index : index + 2], 0.04) for ring in corners for index in range(len(ring) - 1)]


def _too_low(element: Element, level: Level) -> BaseGeometry:
    """Where a landing or a pitched roof leaves no room to stand."""
    if element.top - element.bottom < 1.0:
        is_above = element.top > level.elevation + SAME_LEVEL + 0.1
        return shadow(element.triangles) if is_above else shapely.MultiPolygon()
    steps = np.arange(level.elevation + 0.0513, level.elevation + HEADROOM - 0.4, 0.1)
    return closed(section(element.triangles, steps), _CRACK)


def _indoors(level: Level, fence: BaseGeometry) -> BaseGeometry:
    """What the walls enclose. Where they have a gap, all that has something above it."""
    enclosed = filled(closed(fence, _CRACK))
    if (enclosed & level.cover).area < 0.6 * level.cover.area:
        return filled(united([enclosed, level.cover]))
    return enclosed


def _add_solid(storey: Storey, element: Element, part: shapely.Polygon, passages: BaseGeometry) -> None:
    height = element.top - storey.level.elevation
    line, depth = box_axis(shapely.get_coordinates(part))
    is_straight = depth <= _THICKEST_WALL and part.area >= _RECTANGULAR * depth * math.dist(*line)
    if element.kind == "wall" and is_straight and height >= HEADROOM:
        if math.dist(*line) > 0.02:
            storey.walls.append(_wall(line, depth))
    elif part.interiors:
        storey.floor = as_polygons(storey.floor - (part - passages))
    else:
        own = part if element.kind == "column" else part - passages
        height = storey.ceiling if height >= HEADROOM else height
        storey.obstacles += [(each, height) for each in as_polygons(own).geoms]


def _wall(line: Line, depth: float) -> Keys:
    return {"points": line.round(3).tolist(), "thickness": round(depth, 3)}
