"""Every drawn object as lists of points, so that one piece of code moves, reshapes and draws them all."""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar, cast

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from evac_studio.scenario.building import (
    Area,
    Counter,
    Door,
    Exit,
    Fire,
    Floor,
    Obstacle,
    Opening,
    Refuge,
    Sensor,
    Stair,
    Wall,
    Window,
    Zone,
)
from evac_studio.scenario.crowd import Crowd
from evac_studio.scenario.lifts import Lift
from evac_studio.scenario.shapes import Named, Point
from evac_studio.space.geometry.points import Segment as Segment
from evac_studio.space.geometry.points import between as between
from evac_studio.space.geometry.points import tidy as tidy

Item = TypeVar("Item", bound=Named)
Bounds = tuple[float, float, float, float]
Move = Callable[[Point], Point]


class Shaft(Named):
    """What one storey shows of a lift: its door there, and the outlines of the cars behind that."""

    line: Segment
    cars: tuple[tuple[Point, ...], ...]

    def vertices(self) -> tuple[Point, ...]:
        return self.line


KIND_OF: dict[type[Named], str] = {
    Floor: "floors",
    Area: "areas",
    Wall: "walls",
    Door: "doors",
    Obstacle: "obstacles",
    Exit: "exits",
    Fire: "fires",
    Counter: "counters",
    Window: "windows",
    Sensor: "sensors",
    Crowd: "crowds",
    Zone: "zones",
    Refuge: "refuges",
    Stair: "stairs",
    Lift: "lifts",
    Shaft: "lifts",
}


class Outline(NamedTuple):
    points: tuple[Point, ...]
    closed: bool = False

    def path(self) -> tuple[Point, ...]:
        """A ring returns to its start, and a single point is a segment of no length."""
        return self.points + self.points[:1] if self.closed or len(self.points) == 1 else self.points

    def segments(self) -> list[Segment]:
        return list(pairwise(self.path()))


def rectangle(corner: Point, opposite: Point) -> tuple[Point, ...]:
    return corner, (opposite[0], corner[1]), opposite, (corner[0], opposite[1])


def rings_of(polygon: shapely.Polygon) -> list[tuple[Point, ...]]:
    """The outer ring, then the holes."""
    return [tuple(map(tidy, ring.coords[:-1])) for ring in shapely.get_rings(polygon)]


def outlines(item: Named) -> list[Outline]:
    """The points that can be edited."""
    match item:
        case Wall(points=points):
            return [Outline(points[:-1], True) if len(points) > 3 and points[0] == points[-1] else Outline(points)]
        case Area():
            return [Outline(ring, True) for ring in (item.polygon, *item.holes)]
        case Obstacle() | Crowd() | Zone() | Refuge() if item.polygon:
            return [Outline(item.polygon, True)]
        case Stair():
            return [Outline(end.line) for end in item.ends]
        case Lift():
            return [Outline(stop.line) for stop in item.stops]
        case Opening() | Counter() | Window() | Shaft():
            return [Outline(item.line)]
    return [Outline((point,)) for point in item.vertices()]


def silhouette(item: Named) -> list[Outline]:
    """The lines that are seen and clicked: the outlines, but a flight's footprint, and a lift's cars too."""
    if isinstance(item, Stair) and item.end:
        (first, second), (third, fourth) = item.start.line, item.end.line
        alike = np.dot(np.subtract(second, first), np.subtract(fourth, third)) > 0
        return [Outline((first, second, fourth, third) if alike else (first, second, third, fourth), True)]
    if isinstance(item, Shaft):
        return [Outline(item.line), *(Outline(car, True) for car in item.cars)]
    return outlines(item)


def as_geometry(item: Named) -> BaseGeometry:
    """A wall is its centre line."""
    if isinstance(item, Shaft):
        return shapely.MultiPolygon(map(shapely.Polygon, item.cars))
    shapes = silhouette(item)
    if shapes and shapes[0].closed and not isinstance(item, Wall):
        return shapely.Polygon(shapes[0].points, [hole.points for hole in shapes[1:]])
    return (
        shapely.MultiPoint(item.vertices())
        if isinstance(item, Crowd | Fire | Sensor)
        else shapely.LineString(item.vertices())
    )


def cropped(item: Named, geometry: BaseGeometry, bounds: Bounds) -> list[Named]:
    """The pieces of a long wall, a large polygon or a list of people that lie in `bounds`. Only for drawing."""
    if isinstance(item, Shaft):
        return [item]
    reach = item.thickness if isinstance(item, Wall) else 0.0
    inside = shapely.clip_by_rect(geometry, *(np.add(bounds, (-reach, -reach, reach, reach))))
    if isinstance(item, Crowd) and item.positions:
        return [item.model_copy(update={"positions": shapely.get_coordinates(inside).tolist()})]
    if isinstance(item, Wall):
        return [item.model_copy(update={"points": tuple(part.coords)}) for part in shapely.get_parts(inside) if part]
    parts = [[ring.tolist() for ring in _ring_arrays(part)] for part in shapely.get_parts(inside) if part]
    return [item.model_copy(update={"polygon": rings[0], "holes": rings[1:]}) for rings in parts]


def _ring_arrays(polygon: shapely.Polygon) -> list[np.ndarray]:
    points, ring = shapely.get_coordinates(shapely.get_rings(polygon), return_index=True)
    return np.split(points, np.flatnonzero(np.diff(ring)) + 1)


def with_outlines(item: Item, shapes: Sequence[Outline]) -> Item:
    """The reverse of `outlines`. Raises `ValueError` if the points make no proper shape."""
    first = shapes[0]
    match item:
        case Wall():
            return item.changed(points=first.points + first.points[:1] if first.closed else first.points)
        case Area():
            return item.changed(polygon=first.points, holes=tuple(hole.points for hole in shapes[1:]))
        case Crowd(polygon=None):
            return item.changed(positions=tuple(point for shape in shapes for point in shape.points), count=None)
        case Fire() | Sensor():
            return cast("Item", item.changed(position=first.points[0]))
        case Stair():
            ends = [end.changed(line=shape.points) for end, shape in zip(item.ends, shapes, strict=True)]
            return item.changed(**dict(zip(("start", "end"), ends, strict=False)))
        case Lift():
            stops = (stop.changed(line=shape.points) for stop, shape in zip(item.stops, shapes, strict=True))
            return item.changed(stops=tuple(stops))
        case Door() if item.one_way:
            line = (first.points[0], first.points[1])
            return item.changed(line=line, one_way=normal_toward(line, item.one_way))
    return item.changed(**{"polygon" if first.closed else "line": first.points})


def moved(item: Item, move: Move) -> Item:
    shapes = [Outline(tuple(tidy(move(point)) for point in shape.points), shape.closed) for shape in outlines(item)]
    if isinstance(item, Door) and item.one_way:
        x, y = between(*item.line)
        turned = np.subtract(move((x + item.one_way[0], y + item.one_way[1])), move((x, y)))
        return with_outlines(item.model_copy(update={"one_way": tidy(turned)}), shapes)
    return with_outlines(item, shapes) if shapes else item


def with_line(item: Item, line: Segment) -> Item:
    """A one-way door keeps its direction as nearly as it can."""
    return with_outlines(item, [Outline(line)])


def normal_toward(line: Segment, direction: Point) -> Point:
    """The unit vector across a line, on the side that `direction` points to."""
    east, north = np.subtract(line[1], line[0])
    left = np.array([-north, east]) / (np.hypot(east, north) or 1.0)
    return tidy(left if left @ direction >= 0 else -left)


def bounds_of(items: Iterable[Named]) -> Bounds | None:
    points = [point for item in items for point in item.vertices()]
    if not points:
        return None
    xs, ys = [point[0] for point in points], [point[1] for point in points]
    return min(xs), min(ys), max(xs), max(ys)


def centre_of(bounds: Bounds) -> Point:
    return tidy(((bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2))
