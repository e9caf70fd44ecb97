"""Rooms as smoke fills them, cut into zones that are small enough for a layer to appear in all of one at once."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from evac_studio.scenario.building import Obstacle
from evac_studio.space.geometry.layout import Layout, build_layout
from evac_studio.space.geometry.shapes import as_polygons, left_of, unit
from evac_studio.space.smoke.ceilings import ceiling_heights
from evac_studio.space.topology.topology import Topology, build_topology

Shapes = NDArray[np.object_]
Numbers = NDArray[np.intp]

# No zone is longer than this many times its ceiling's height.
_LONGEST = 3.0
# A piece with less than this share of the largest of its room joins a neighbour.
_LEAST_SHARE = 0.2
# An obstacle that ends within this many metres of the ceiling stops smoke.
_TO_THE_CEILING = 0.1
# Corners are rounded to this many metres, so that neighbours share them.
GRID = 1e-6
# A sensor on a wall measures the room within this many metres.
SENSOR_REACH = 0.15


@dataclass(frozen=True, eq=False)
class Zoning:
    """One row a zone. `topology` is the plan's without its furniture, and `room` counts in that.

    `ceilings` has the height over each surface.
    """

    topology: Topology
    ceilings: list[float]
    rooms: Shapes
    shapes: Shapes
    room: Numbers
    surface: Numbers

    @cached_property
    def spans(self) -> NDArray[np.float64]:
        """The lowest and the highest point of each zone's air."""
        layout = self.topology.layout
        levels = [(each.floor.elevation,) * 2 for each in layout.floors]
        levels += [(min(each.elevations), max(each.elevations)) for each in layout.flights]
        return np.asarray((levels + np.outer(self.ceilings, (0, 1)))[self.surface])

    def nearest(self, zones: Numbers, point: NDArray[np.float64]) -> int:
        return int(zones[shapely.distance(self.shapes[zones], shapely.Point(point)).argmin()])

    def at(self, floor: int, point: NDArray[np.float64], reach: float = 0.0) -> int:
        """The zone at a point of a floor or of a flight from it, or the nearest within reach, or -1."""
        flights = enumerate(self.topology.layout.flights, len(self.topology.layout.floors))
        surfaces = [floor, *(surface for surface, flight in flights if floor in flight.floors)]
        near = self.tree.query(shapely.Point(point), "dwithin", distance=reach)
        near = np.sort(near[np.isin(self.surface[near], surfaces)])
        return self.nearest(near[np.argsort(self.surface[near], kind="stable")], point) if near.size else -1

    @cached_property
    def tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.shapes)


@lru_cache(maxsize=1)
def find_zones(plan: Topology) -> Zoning:
    """A run takes over those that its checks have just found."""
    ceilings = ceiling_heights(plan.layout)
    topology = _without_furniture(plan, ceilings)
    faces, of_face = topology.faces, topology.rooms.of_face
    order = np.argsort(of_face, kind="stable")
    members = np.split(order, of_face[order].searchsorted(np.arange(1, topology.rooms.total)))[: topology.rooms.total]
    rooms = np.array([_as_one(faces.shapes[own]) for own in members], dtype=object)
    surfaces = np.array([faces.surface[own[0]] for own in members], dtype=np.intp)
    floors = len(topology.layout.floors)
    pieces = [
        _without_crumbs(cut_up(room, _LONGEST * ceilings[surface])) if surface < floors else [room]
        for room, surface in zip(rooms, surfaces.tolist(), strict=True)
    ]
    room = np.repeat(np.arange(len(rooms)), [len(each) for each in pieces])
    shapes = np.array([shape for each in pieces for shape in each], dtype=object)
    return Zoning(topology, ceilings, rooms, shapes, room, surfaces[room])


def _as_one(faces: Shapes) -> BaseGeometry:
    """A sliver between things that all but touch would vanish on the grid."""
    whole = as_polygons(shapely.union_all(faces, grid_size=GRID))
    return shapely.union_all(shapely.buffer(faces, 10 * GRID, join_style="mitre")) if whole.is_empty else whole


def stops_smoke(obstacle: Obstacle, ceiling: float) -> bool:
    return obstacle.height >= ceiling - _TO_THE_CEILING


def _without_furniture(plan: Topology, ceilings: list[float]) -> Topology:
    scenario = plan.layout.scenario
    floors = tuple(
        floor.model_copy(update={"obstacles": tuple(each for each in floor.obstacles if stops_smoke(each, top))})
        for floor, top in zip(scenario.floors, ceilings, strict=False)
    )
    if all(len(new.obstacles) == len(old.obstacles) for new, old in zip(floors, scenario.floors, strict=True)):
        return plan
    bare: Layout = build_layout(scenario.model_copy(update={"floors": floors}))
    return build_topology(bare)


def cut_up(shape: BaseGeometry, longest: float) -> list[BaseGeometry]:
    """Along a grid that lies square to the shape's own walls, so that turning the plan changes nothing."""
    if as_polygons(shape).is_empty:
        return [shape]
    along = _main_direction(shape)
    axes = np.array([along, left_of(along)])
    turned = shapely.get_coordinates(shape) @ axes.T
    low, high = turned.min(axis=0), turned.max(axis=0)
    counts = np.maximum(np.ceil((high - low) / longest - 1e-4), 1).astype(int)
    if counts.max() == 1:
        return [shape]
    xs, ys = (np.linspace(low[axis], high[axis], counts[axis] + 1) for axis in (0, 1))
    for cuts in (xs, ys):
        cuts[[0, -1]] += (-1, 1)
    boxes = shapely.box(xs[:-1, None], ys[:-1], xs[1:, None], ys[1:]).ravel()
    cells = shapely.transform(boxes, lambda points: points @ axes)
    cells = cells[np.sort(shapely.STRtree(cells).query(shape, "intersects"))]
    parts = shapely.get_parts(shapely.intersection(cells, shape, grid_size=GRID))
    return list(parts[shapely.area(parts) > GRID]) or [shape]


def _main_direction(shape: BaseGeometry) -> NDArray[np.float64]:
    """The mean direction of the edges, taking those at right angles as alike."""
    rings = (shapely.get_coordinates(part.exterior) for part in as_polygons(shape).geoms)
    steps = np.concatenate([np.diff(ring, axis=0) for ring in rings]) @ np.array([1, 1j])
    angle = float(np.angle((np.abs(steps) * np.exp(4j * np.angle(steps))).sum())) / 4
    return unit(np.array([math.cos(angle), math.sin(angle)]))


def _without_crumbs(pieces: list[BaseGeometry]) -> list[BaseGeometry]:
    least = _LEAST_SHARE * max(piece.area for piece in pieces)
    kept = sorted(pieces, key=lambda piece: -round(piece.area, 4))
    while len(kept) > 1 and kept[-1].area < least:
        crumb = kept.pop()
        host = int(shared_lengths(np.array(kept, dtype=object), crumb).round(4).argmax())
        kept[host] = shapely.union(kept[host], crumb, grid_size=GRID)
        kept.sort(key=lambda piece: -round(piece.area, 4))
    return kept


def shared_lengths(first: Shapes, second: Shapes | BaseGeometry) -> NDArray[np.float64]:
    """The metres along which shapes touch."""
    reach = 20 * GRID
    overlap = shapely.intersection(first, shapely.buffer(second, reach, join_style="mitre"))
    return np.asarray(shapely.area(overlap) / reach)
