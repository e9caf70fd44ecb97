"""The building as shapes in a local frame: what the checks, the engine and the 3D view start from."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from shapely.geometry.base import BaseGeometry

from evac_studio.scenario.building import Floor, Stair
from evac_studio.scenario.scenario import Scenario
from evac_studio.space.geometry.shapes import as_polygons, strip
from evac_studio.space.geometry.walls import CutWalls, cut_walls

# A stair end this close to its floor still lands on it.
LANDING_TOLERANCE = 0.15
# An exit opens the outline this close to it, and lies on the doors and stair ends this close to it.
EXIT_TOLERANCE = 0.3
# Areas drawn edge to edge may miss each other by rounding; such seams are closed.
_SEAM = 1e-4
_HAIRLINE, _SHARPEST = 2e-5, 1000.0


@dataclass(frozen=True)
class Flight:
    """A stair between two floors. `corners` runs start, start, end, end, anticlockwise round the footprint."""

    stair: Stair
    corners: NDArray[np.float64]
    floors: tuple[int, int]
    elevations: tuple[float, float]

    @cached_property
    def footprint(self) -> shapely.Polygon:
        return shapely.Polygon(self.corners)

    @property
    def is_sound(self) -> bool:
        """Whether the two lines span a proper quadrilateral."""
        return bool(self.footprint.is_valid and self.footprint.area > 1e-3)

    def end_line(self, end: int) -> NDArray[np.float64]:
        """The line at the start (0) or the end (1), with the flight on its left."""
        return self.corners[2 * end : 2 * end + 2]

    @property
    def run(self) -> NDArray[np.float64]:
        """From the middle of the start to the middle of the end, on the plan."""
        return np.asarray(self.end_line(1).mean(axis=0) - self.end_line(0).mean(axis=0))

    @property
    def rise(self) -> float:
        return self.elevations[1] - self.elevations[0]

    @property
    def width(self) -> float:
        """The clear width between its sides."""
        return float(shapely.distance(*shapely.linestrings([self.corners[1:3], self.corners[[3, 0]]])))

    def squareness(self, end: int) -> float:
        """The clear width at an end, as a share of that end's length."""
        line = self.end_line(end)
        sides = shapely.linestrings([self.corners[[3, 0]], self.corners[1:3]][:: 2 * end - 1])
        return float(min(shapely.distance(shapely.points(line), sides).min() / math.dist(*line), 1.0))


@dataclass(frozen=True)
class FloorShape:
    """One floor. `slab` is its areas less the stairwells; `walkable` also lacks walls and obstacles."""

    floor: Floor
    slab: BaseGeometry
    walls: CutWalls
    obstacles: tuple[shapely.Polygon, ...]
    walkable: BaseGeometry


@dataclass(frozen=True)
class Layout:
    """Local coordinates are the scenario's less `origin`; heights are unchanged.

    A surface is anything walked on: the floors in the scenario's order, then the flights.
    """

    scenario: Scenario
    origin: NDArray[np.float64]
    floors: tuple[FloorShape, ...]
    flights: tuple[Flight, ...]

    def local(self, points: ArrayLike) -> NDArray[np.float64]:
        given = np.asarray(points, dtype=np.float64)
        return given - self.origin if given.size else np.empty((0, 2))

    @property
    def surfaces(self) -> list[BaseGeometry]:
        return [shape.walkable for shape in self.floors] + [flight.footprint for flight in self.flights]

    @property
    def surface_ids(self) -> list[str]:
        return [shape.floor.id for shape in self.floors] + [flight.stair.id for flight in self.flights]

    def floor_index(self, floor_id: str) -> int:
        return self.surface_ids.index(floor_id)


def build_layout(scenario: Scenario) -> Layout:
    """Works for any scenario, however unfinished. Stairs whose lines span no area are left out."""
    origin = _origin(scenario)
    drawn = (build_flight(scenario, stair, origin) for stair in scenario.stairs if stair.end)
    flights = tuple(flight for flight in drawn if flight.is_sound)
    floors = tuple(_floor_shape(floor, index, flights, origin) for index, floor in enumerate(scenario.floors))
    return Layout(scenario, origin, floors, flights)


def _origin(scenario: Scenario) -> NDArray[np.float64]:
    """The south-west corner of all floor, so that rasters line up with the outline."""
    corners = [point for floor in scenario.floors for area in floor.areas for point in area.polygon]
    return np.asarray(np.min(corners, axis=0)) if corners else np.zeros(2)


def build_flight(scenario: Scenario, stair: Stair, origin: NDArray[np.float64]) -> Flight:
    start, end = (np.array(each.line) - origin for each in stair.ends)
    # The two lines may be drawn in the same direction or in opposite ones.
    orders = [np.vstack([start, end[::-1]]), np.vstack([start, end])]
    corners = max(orders, key=lambda ring: (shapely.Polygon(ring).is_valid, shapely.Polygon(ring).area))
    if not shapely.LinearRing(corners).is_ccw:
        corners = corners[[1, 0, 3, 2]]
    ids = [floor.id for floor in scenario.floors]
    first, last = (ids.index(each.floor) for each in stair.ends)
    return Flight(stair, corners, (first, last), (scenario.floors[first].elevation, scenario.floors[last].elevation))


def _floor_shape(floor: Floor, index: int, flights: tuple[Flight, ...], origin: NDArray[np.float64]) -> FloorShape:
    def polygon(ring: ArrayLike) -> shapely.Polygon:
        local = shapely.Polygon(np.asarray(ring) - origin)
        return local if local.is_valid else local.buffer(0)

    areas = [polygon(area.polygon) - shapely.union_all(list(map(polygon, area.holes))) for area in floor.areas]
    ends = [(flight, end) for flight in flights for end in (0, 1) if flight.floors[end] == index]
    slab = _joined(areas)
    aprons = [strip(flight.end_line(end), -LANDING_TOLERANCE, LANDING_TOLERANCE / 2) for flight, end in ends]
    # A flight may also lead straight out of the building.
    exits = shapely.multipoints([np.mean(each.line, axis=0) - origin for each in floor.exits] or np.empty((0, 2)))
    landed = [each for each in aprons if each.intersection(slab).area > 1e-6 or each.dwithin(exits, LANDING_TOLERANCE)]
    walls = cut_walls(floor, origin)
    # Rooms are often drawn up to the faces of their walls, which would leave doorways without floor.
    shapely.prepare(slab)
    sills = [hole for hole in walls.openings.values() if slab.dwithin(hole, _SEAM) and not slab.covers(hole)]
    # A door through two walls has floor between them too.
    slab = _joined([slab, *(sill.convex_hull for sill in sills)])
    slab = shapely.union_all([slab, *landed]) - shapely.union_all([flight.footprint for flight, _ in ends])
    obstacles = tuple(polygon(obstacle.polygon) for obstacle in floor.obstacles)
    walkable = slab - shapely.union_all([walls.solid, *obstacles])
    return FloorShape(
        floor, as_polygons(slab), walls, obstacles, _without_hairlines(as_polygons(walkable.simplify(1e-7)))
    )


def _without_hairlines(walkable: shapely.MultiPolygon) -> shapely.MultiPolygon:
    """Solids that touch leave cracks between them where rounding falls that way."""
    if shapely.minimum_clearance(walkable) > _HAIRLINE:
        return walkable
    shrunk = walkable.buffer(-_HAIRLINE / 2, join_style="mitre", mitre_limit=_SHARPEST)
    return as_polygons(shrunk.buffer(0.45 * _HAIRLINE, join_style="mitre", mitre_limit=_SHARPEST).simplify(1e-7))


def _joined(areas: list[BaseGeometry]) -> BaseGeometry:
    if len(areas) < 2:
        return areas[0] if areas else shapely.Polygon()
    grown = shapely.union_all(shapely.buffer(areas, _SEAM, join_style="mitre"))
    return grown.buffer(-_SEAM, join_style="mitre")
