"""Moving, turning and reshaping objects. Doors, exits and a storey's lift doors go with the wall that they sit in."""

import math
from collections.abc import Iterable, Mapping
from itertools import pairwise

import shapely

from evac_studio.errors import InputError
from evac_studio.gui.core.document import Ref
from evac_studio.gui.editor.model.lifts import with_door
from evac_studio.gui.editor.model.outlines import (
    Move,
    Outline,
    Segment,
    between,
    moved,
    outlines,
    rings_of,
    tidy,
    with_line,
    with_outlines,
)
from evac_studio.gui.editor.model.sheet import Sheet
from evac_studio.scenario.building import Area, Counter, Obstacle, Opening, Refuge, Wall, Window, Zone
from evac_studio.scenario.crowd import Crowd
from evac_studio.scenario.lifts import Lift
from evac_studio.scenario.shapes import Named, Point
from evac_studio.space.geometry.shapes import as_polygons

Items = Mapping[Ref, Named]

# Segments shorter than this are pieces of a curve, which a door spans instead of fitting into.
_SHORTEST_HOST = 0.5
_ON_EDGE = 1e-4


def shift(east: float, north: float) -> Move:
    return lambda point: (point[0] + east, point[1] + north)


def rotation(centre: Point, degrees: float) -> Move:
    """Anticlockwise."""
    cosine, sine = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))

    def turn(point: Point) -> Point:
        x, y = point[0] - centre[0], point[1] - centre[1]
        return centre[0] + x * cosine - y * sine, centre[1] + x * sine + y * cosine

    return turn


def mirror(centre: Point, *, east_west: bool) -> Move:
    if east_west:
        return lambda point: (2 * centre[0] - point[0], point[1])
    return lambda point: (point[0], 2 * centre[1] - point[1])


def with_openings(sheet: Sheet, items: Items) -> dict[Ref, Named]:
    return {**items, **{ref: sheet.openings[ref] for ref in sheet.openings_on(items)}}


def transformed(sheet: Sheet, items: Items, move: Move) -> dict[Ref, Named]:
    changes = {ref: moved(item, move) for ref, item in with_openings(sheet, items).items()}
    for ref in sheet.lift_doors_on(items):
        changes[ref] = with_door(sheet.lifts[ref], sheet.floor.id, moved(sheet.shafts[ref], move).line)
    return changes


def onto(old: Segment, new: Segment) -> Move:
    """Lays the middle of one line on that of another, by the smaller turn that makes them parallel."""
    before, after = (math.degrees(math.atan2(end[1] - start[1], end[0] - start[0])) for start, end in (old, new))
    (x, y), (new_x, new_y) = between(*old), between(*new)
    turn, step = rotation((x, y), (after - before + 90) % 180 - 90), shift(new_x - x, new_y - y)
    return lambda point: step(turn(point))


def with_vertex_moved(sheet: Sheet, items: Items, vertex: Point, target: Point) -> dict[Ref, Named]:
    """Every one of `items` that has this vertex follows it."""

    def move(point: Point) -> Point:
        return target if point == vertex else point

    changes = {ref: moved(item, move) for ref, item in items.items() if vertex in item.vertices()}
    for ref, edge in (sheet.openings_on(changes) | sheet.lift_doors_on(changes)).items():
        if vertex in edge.segment:
            fixed = edge.segment[1] if edge.segment[0] == vertex else edge.segment[0]
            line = (sheet.shafts.get(ref) or sheet.openings[ref]).line
            if math.dist(fixed, target) > _ON_EDGE:
                fitted = fit_into((fixed, target), math.dist(fixed, edge.spot), math.dist(*line))
                lift = sheet.lifts.get(ref)
                changes[ref] = (
                    with_door(lift, sheet.floor.id, fitted) if lift else with_line(sheet.openings[ref], fitted)
                )
    return changes


def fit_into(segment: Segment, along: float, width: float) -> Segment:
    """An opening centred `along` metres from the segment's start, pushed in so that it does not overhang."""
    length = math.dist(*segment)
    if length >= _SHORTEST_HOST:
        width = min(width, length)
        along = min(max(along, width / 2), length - width / 2)
    return between(*segment, (along - width / 2) / length), between(*segment, (along + width / 2) / length)


def line_width(item: Named) -> float:
    return math.dist(*item.vertices()[:2])


def with_width(item: Opening | Counter | Window | Lift, width: float) -> Named:
    """Wider or narrower about its middle. All the doors of a lift get the width."""

    def resized(start: Point, end: Point) -> Outline:
        half = width / math.dist(start, end) / 2
        return Outline((between(start, end, 0.5 - half), between(start, end, 0.5 + half)))

    return with_outlines(item, [resized(*shape.points) for shape in outlines(item)])


def _has_corners(item: Named) -> bool:
    return isinstance(item, Wall | Area | Obstacle | Zone | Refuge) or (
        isinstance(item, Crowd) and item.polygon is not None
    )


def with_vertex_added(items: Items, point: Point) -> dict[Ref, Named]:
    """A new vertex in each of `items` whose edge passes through `point`."""
    changes = {}
    for ref, item in items.items():
        shapes = outlines(item) if _has_corners(item) and point not in item.vertices() else []
        for number, shape in enumerate(shapes):
            distances = shapely.distance(shapely.linestrings(shape.segments()), shapely.Point(point))
            if distances.min() < _ON_EDGE:
                after = int(distances.argmin()) + 1
                shapes[number] = Outline((*shape.points[:after], tidy(point), *shape.points[after:]), shape.closed)
                changes[ref] = with_outlines(item, shapes)
                break
    return changes


def with_vertex_removed(items: Items, vertex: Point) -> dict[Ref, Named]:
    """A hole that is left with two corners goes altogether."""
    changes = {}
    for ref, item in items.items():
        if vertex in item.vertices():
            shapes = [Outline(tuple(_others(shape.points, vertex)), shape.closed) for shape in outlines(item)]
            if _has_corners(item):
                enough = len(shapes[0].points) >= (3 if shapes[0].closed else 2)
                shapes[1:] = [hole for hole in shapes[1:] if len(hole.points) >= 3]
            else:
                enough = isinstance(item, Crowd) and any(shape.points for shape in shapes)
            if not enough:
                raise InputError(f"'{item.id}' needs all of its points. Delete the whole object instead.")
            changes[ref] = with_outlines(item, shapes)
    return changes


def _others(points: Iterable[Point], vertex: Point) -> Iterable[Point]:
    return (point for point in points if point != vertex)


def without_segment(wall: Wall, segment: Segment) -> list[Wall]:
    """What is left of a wall when one stretch is taken out."""
    points = wall.points
    at = list(pairwise(points)).index(segment)
    pieces = (
        [points[at + 1 :] + points[1 : at + 1]] if points[0] == points[-1] else [points[: at + 1], points[at + 1 :]]
    )
    return [wall.changed(points=piece) for piece in pieces if len(piece) > 1]


def with_hole(area: Area, hole: tuple[Point, ...]) -> list[Area]:
    """What is left of a floor area: none, one or several pieces."""
    whole, cutter = shapely.make_valid(shapely.Polygon(area.polygon, area.holes)), shapely.Polygon(hole)
    if (whole & cutter).area < _ON_EDGE:
        return [area]
    pieces = map(rings_of, as_polygons(whole - cutter).geoms)
    return [area.changed(polygon=rings[0], holes=tuple(rings[1:])) for rings in pieces]
