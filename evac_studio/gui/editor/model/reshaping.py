"""Moving, turning and reshaping objects. Doors and exits go with the wall that they sit in."""

import math
from collections.abc import Iterable, Mapping
from itertools import pairwise

import shapely

from evac_studio.errors import InputError
from evac_studio.gui.core.document import Ref
from evac_studio.gui.editor.model.outlines import (
    Move,
    Outline,
    Segment,
    between,
    moved,
    outlines,
    rings_of,
    tidy,
    with_outlines,
)
from evac_studio.gui.editor.model.sheet import Sheet
from evac_studio.scenario.building import Area, Counter, Obstacle, Opening, Wall, Window
from evac_studio.scenario.crowd import Crowd
from evac_studio.scenario.shapes import Named, Point
from evac_studio.space.shapes import as_polygons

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
    return {ref: moved(item, move) for ref, item in with_openings(sheet, items).items()}


def with_vertex_moved(sheet: Sheet, items: Items, vertex: Point, target: Point) -> dict[Ref, Named]:
    """Every one of `items` that has this vertex follows it."""

    def move(point: Point) -> Point:
        return target if point == vertex else point

    changes = {ref: moved(item, move) for ref, item in items.items() if vertex in item.vertices()}
    for ref, edge in sheet.openings_on(changes).items():
        if vertex in edge.segment:
            fixed = edge.segment[1] if edge.segment[0] == vertex else edge.segment[0]
            line = sheet.openings[ref].vertices()
            if math.dist(fixed, target) > _ON_EDGE:
                fitted = fit_into((fixed, target), math.dist(fixed, edge.spot), math.dist(*line))
                changes[ref] = sheet.openings[ref].changed(line=fitted)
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


def with_width(item: Opening | Counter | Window, width: float) -> Named:
    """Wider or narrower about its middle."""
    half = width / math.dist(*item.line) / 2
    return item.changed(line=(between(*item.line, 0.5 - half), between(*item.line, 0.5 + half)))


def _has_corners(item: Named) -> bool:
    return isinstance(item, Wall | Area | Obstacle) or (isinstance(item, Crowd) and item.polygon is not None)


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
