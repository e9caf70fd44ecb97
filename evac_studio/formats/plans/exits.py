"""Exits: doors and marked openings in the outer boundary, and the goals that a simulation's file states. In metres."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from evac_studio.formats.drawing import Keys, Layer
from evac_studio.formats.plans.door_layers import width_of
from evac_studio.formats.plans.doors import NARROWEST_DOOR, Doorway, door_swings, long_axis
from evac_studio.formats.plans.outline import Outline, leads_outside
from evac_studio.formats.plans.segments import (
    Floats,
    Shapes,
    as_array,
    clusters,
    filled,
    lengths,
    of_dimension,
    segments_of,
)
from evac_studio.formats.plans.sheet import Mark, Sheet
from evac_studio.formats.plans.wall_junctions import lengthened

_MARK_REACH = 1.0
_ON_THE_EDGE = 0.3
_OPENING_WIDTH = (0.6, 6.0)
# A goal area is reached from any side, but a line must be wide enough for a body to aim at.
_SHORTEST_EXIT = 0.6


class Unmarked(NamedTuple):
    """What becomes an exit without a mark: outer doors, where the drawing marks none, and gaps in the outer wall."""

    doors: bool
    gaps: bool


@dataclass
class Openings:
    """`gaps` are those in the outer wall that stay shut. `refused` counts the marks that made no exit."""

    doors: list[Doorway] = field(default_factory=list)
    exits: list[tuple[Doorway, Keys]] = field(default_factory=list)
    gaps: list[Doorway] = field(default_factory=list)
    outer_doors_taken: int = 0
    gaps_taken: int = 0
    refused: int = 0
    inside: int = 0
    off_the_floor: int = 0


def sort_openings(
    sheet: Sheet, doors: list[Doorway], outline: Outline, walls: Shapes, unmarked: Unmarked, notes: list[str]
) -> Openings:
    """`walls` are their bodies. A door to a courtyard or a void leads nowhere, so holes count as inside."""
    building, result = filled(outline.floor), Openings()
    shapely.prepare([outline.floor, building])
    on_floor = [door for door in doors if outline.floor.dwithin(shapely.Point(door.middle), door.depth / 2 + 0.1)]
    result.off_the_floor, doors = len(doors) - len(on_floor), on_floor
    low, high = _OPENING_WIDTH
    result.gaps = [gap for gap in outline.openings if low <= lengths(gap.line) <= high and leads_outside(gap, building)]
    keys = _apply_marks(sheet, doors, _Boundary(outline.floor, building, shapely.STRtree(walls)), result, notes)
    outer = [leads_outside(door, building) for door in doors]
    is_marked = bool(result.exits) or any(door.is_exit and out for door, out in zip(doors, outer, strict=True))
    for index, door in enumerate(doors):
        if outer[index] and (door.is_exit or (unmarked.doors and not is_marked)):
            result.exits.append((door, keys.get(index, {})))
            result.outer_doors_taken += not door.is_exit
        else:
            result.doors.append(door)
            result.refused += door.is_exit
    if unmarked.gaps:
        result.exits += [(gap, {}) for gap in result.gaps]
        result.gaps_taken, result.gaps = len(result.gaps), []
    return result


@dataclass(frozen=True)
class _Boundary:
    floor: BaseGeometry
    building: BaseGeometry
    walls: shapely.STRtree

    def runs_along(self, line: Floats, reach: float) -> bool:
        """Whether a line follows the outer boundary, and does not merely lead up to it."""
        distances = shapely.distance(self.building.boundary, shapely.points(np.linspace(line[0], line[1], 5)))
        ends = shapely.get_coordinates(shapely.shortest_line(shapely.points(line), self.building.boundary))[1::2]
        return bool(distances.max() <= reach and lengths(ends) > 0.85 * lengths(line))

    def has_wall(self, shape: BaseGeometry, reach: float) -> bool:
        return bool(len(self.walls.query(shape, "dwithin", distance=reach)))


def _apply_marks(
    sheet: Sheet, doors: list[Doorway], boundary: _Boundary, result: Openings, notes: list[str]
) -> dict[int, Keys]:
    """Marks the doors in place, and returns their keys by index. Other exits go to `result`."""
    keys: dict[int, Keys] = {}
    lines = shapely.STRtree([shapely.LineString(door.line) for door in doors])
    for layer, _ in sheet.layers("exit"):
        for mark, given in _whole_marks(sheet.with_settings(layer)):
            in_gap = [gap for gap in result.gaps if _marks_a_gap(mark, gap)]
            if len(near := lines.query_nearest(mark.centroid, _MARK_REACH)):
                doors[near[0]], keys[near[0]] = replace(doors[near[0]], is_exit=True), given
            elif in_gap:
                result.gaps = [gap for gap in result.gaps if gap is not in_gap[0]]
                result.exits.append((in_gap[0], given))
            elif (line := _exit_of_mark(mark, given, _states_exits(layer), boundary, notes)) is not None:
                result.exits.append((Doorway(line), given))
                result.inside += not boundary.building.boundary.dwithin(mark.convex_hull, _MARK_REACH)
            elif not any(mark.dwithin(shapely.LineString(door.line), _MARK_REACH) for door, _ in result.exits):
                result.refused += 1
    return keys


def _states_exits(layer: Layer) -> bool:
    """A map's or a simulation's exits are meant as such. An architect's exit layer also holds routes and signs."""
    return layer.role == "exit" or layer.name.lower().startswith("jps")


def _whole_marks(marks: list[Mark]) -> list[Mark]:
    """Loose lines that touch are one mark. Swings on an exit layer have become doors already."""
    named = [(shape, keys) for shape, keys in marks if keys]
    loose = as_array([shape for shape, keys in marks if not keys])
    swept = as_array([shapely.LineString(swing.arc) for swing in door_swings(loose)])
    joined = (shapely.geometrycollections(loose[members]) for members in clusters(loose, 0.02))
    return named + [(mark, {}) for mark in joined if not shapely.dwithin(swept, mark, 0.01).any()]


def _marks_a_gap(mark: BaseGeometry, gap: Doorway) -> bool:
    line = shapely.LineString(gap.line)
    return bool(line.dwithin(mark.centroid, _MARK_REACH) and line.dwithin(mark, gap.depth / 2 + _ON_THE_EDGE))


def _exit_of_mark(
    mark: BaseGeometry, keys: Keys, is_stated: bool, boundary: _Boundary, notes: list[str]
) -> Floats | None:
    hull = mark.convex_hull
    if hull.length == 0:
        # A point beside a wall may be a sign.
        is_meant = is_stated or not boundary.has_wall(hull, _MARK_REACH) or boundary.has_wall(hull, 0.02)
        is_near = boundary.building.boundary.dwithin(hull, _MARK_REACH)
        return _on_the_outline(hull, boundary.building, width_of(keys, notes)) if is_meant and is_near else None
    if not _is_line_or_area(mark) and not (is_stated and shapely.is_ring(of_dimension([mark], 1)).any()):
        return None
    line = _line_of(hull, boundary.floor)
    if lengths(line) < 0.05 or not boundary.floor.dwithin(shapely.LineString(line), _ON_THE_EDGE):
        return None
    if not is_stated and not _is_an_opening(hull, line, boundary):
        return None
    missing = (_SHORTEST_EXIT if hull.area else NARROWEST_DOOR) - float(lengths(line))
    return np.asarray(lengthened(line[None], max(0.0, missing) / 2)[0])


def _is_line_or_area(mark: BaseGeometry) -> bool:
    """A route bends, and an arrow or a sign has lines inside its outline."""
    hull = mark.convex_hull
    if hull.area < 0.03 * hull.length or len(of_dimension([mark], 2)):
        return True
    drawn = shapely.union_all(of_dimension([mark], 1))
    return bool(drawn.buffer(0.03).covers(hull.exterior) and drawn.length < 1.05 * hull.length)


def _line_of(hull: BaseGeometry, floor: BaseGeometry) -> Floats:
    if len(inside := of_dimension([hull & floor], 2)):
        return long_axis(max(inside, key=lambda part: part.area))
    # A goal area just outside: its side that faces the floor.
    return long_axis((hull.area and hull.buffer(0.05) & floor.boundary) or hull)


def _is_an_opening(hull: BaseGeometry, line: Floats, boundary: _Boundary) -> bool:
    """On the floor's bare edge, or on an outer wall and as wide as a door can be."""
    middle = shapely.Point(line.mean(axis=0))
    if lengths(line) < _OPENING_WIDTH[0]:
        return False
    if boundary.has_wall(middle, _MARK_REACH):
        is_on_the_wall = boundary.has_wall(middle, 0.05) and boundary.runs_along(line, _MARK_REACH)
        return is_on_the_wall and bool(lengths(line) <= _OPENING_WIDTH[1])
    depth = float(lengths(segments_of([shapely.oriented_envelope(hull)])).min()) if hull.area else 0.0
    return boundary.runs_along(line, _ON_THE_EDGE + depth / 2)


def _on_the_outline(point: shapely.Point, building: BaseGeometry, width: float) -> Floats:
    rings = shapely.get_rings(shapely.get_parts(building))
    ring = rings[np.argmin(shapely.distance(rings, point))]
    places = (ring.project(point) + np.array([-width, width]) / 2) % ring.length
    return np.asarray(shapely.get_coordinates(shapely.line_interpolate_point(ring, places)))
