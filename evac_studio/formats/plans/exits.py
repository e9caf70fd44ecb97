"""Exits: those that a drawing marks, and those proposed where its doors lead outside. In metres."""

from dataclasses import dataclass, field, replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from evac_studio.formats.drawing import Keys
from evac_studio.formats.plans.doors import NARROWEST_DOOR, Doorway, door_swings, long_axis
from evac_studio.formats.plans.joints import lengthened
from evac_studio.formats.plans.outline import Outline, leads_outside
from evac_studio.formats.plans.segments import Shapes, as_array, clusters, lengths, of_dimension

_MARK_REACH = 1.0
_OPENING_WIDTH = (0.6, 6.0)
# A goal area is reached from any side, but a line must be wide enough for a body to aim at.
_SHORTEST_EXIT = 0.6


@dataclass
class Openings:
    """`proposed` says in words which exits the drawing did not mark itself."""

    doors: list[Doorway] = field(default_factory=list)
    exits: list[tuple[Doorway, Keys]] = field(default_factory=list)
    proposed: str = ""
    off_the_floor: int = 0


def sort_openings(
    doors: list[Doorway], marks: list[tuple[BaseGeometry, Keys]], outline: Outline, propose: bool
) -> Openings:
    floor, result = outline.floor, Openings()
    shapely.prepare(floor)
    doors = list(doors)
    keys: dict[int, Keys] = {}
    lines = shapely.STRtree([shapely.LineString(door.line) for door in doors])
    for mark, given in _whole_marks(marks):
        if len(near := lines.query_nearest(mark.centroid, _MARK_REACH)):
            doors[near[0]], keys[near[0]] = replace(doors[near[0]], is_exit=True), given
        elif exit_ := _exit_of_mark(mark, outline):
            result.exits.append((exit_, given))
        else:
            result.off_the_floor += 1
    propose = propose and not result.exits and not any(door.is_exit for door in doors)
    for index, door in enumerate(doors):
        if not shapely.dwithin(floor, shapely.Point(door.middle), door.depth / 2 + 0.1):
            result.off_the_floor += 1
        elif door.is_exit or (propose and leads_outside(door, floor)):
            result.exits.append((door, keys.get(index, {})))
        else:
            result.doors.append(door)
    if propose and result.exits:
        result.proposed = "outer door"
    elif propose:
        low, high = _OPENING_WIDTH
        result.exits = [(gap, {}) for gap in outline.openings if low <= lengths(gap.line) <= high]
        result.proposed = "gap" if result.exits else ""
    return result


def _whole_marks(marks: list[tuple[BaseGeometry, Keys]]) -> list[tuple[BaseGeometry, Keys]]:
    """Loose lines that touch are one mark. Swings on an exit layer have become doors already."""
    named = [(shape, keys) for shape, keys in marks if keys]
    loose = as_array([shape for shape, keys in marks if not keys])
    swept = as_array([shapely.LineString(swing.arc) for swing in door_swings(loose)])
    joined = (shapely.geometrycollections(loose[members]) for members in clusters(loose, 0.02))
    return named + [(mark, {}) for mark in joined if not shapely.dwithin(swept, mark, 0.01).any()]


def _exit_of_mark(mark: BaseGeometry, outline: Outline) -> Doorway | None:
    hull = mark.convex_hull
    gaps = [gap for gap in outline.openings if hull.centroid.distance(shapely.LineString(gap.line)) < _MARK_REACH]
    if gaps:
        return gaps[0]
    if hull.length == 0:
        return _on_the_outline(hull, outline.floor)
    inside: Shapes = of_dimension([hull & outline.floor], 2)
    if len(inside):
        line = long_axis(max(inside, key=lambda part: part.area))
    elif hull.area == 0:
        line = long_axis(hull)
    else:
        # A goal area just outside: its side that faces the floor.
        line = long_axis(hull.buffer(0.05) & outline.floor.boundary or hull)
    if lengths(line) < 0.05 or not shapely.dwithin(outline.floor, shapely.LineString(line), 0.3):
        return None
    missing = (_SHORTEST_EXIT if hull.area else NARROWEST_DOOR) - float(lengths(line))
    return Doorway(lengthened(line[None], max(0.0, missing) / 2)[0])


def _on_the_outline(point: shapely.Point, floor: BaseGeometry) -> Doorway | None:
    """A point has no width, so it gets that of a single door."""
    rings = shapely.get_rings(shapely.get_parts(floor))
    ring = rings[np.argmin(shapely.distance(rings, point))]
    if ring.distance(point) < _MARK_REACH:
        middle = ring.project(point)
        return Doorway(
            shapely.get_coordinates([ring.interpolate((middle + side) % ring.length) for side in (-0.5, 0.5)])
        )
    return Doorway(np.add(point.coords[0], [[-0.5, 0], [0.5, 0]])) if floor.contains(point) else None
