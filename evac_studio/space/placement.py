"""Where people stand at the start: at random and without overlap, or packed where they are too many for that."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from evac_studio.errors import InputError
from evac_studio.scenario.chance import stream
from evac_studio.scenario.crowd import Crowd
from evac_studio.scenario.distributions import Distribution, draw
from evac_studio.space.bodies import LEAST_GAP, WIDE_FOR_ALL, least_gap
from evac_studio.space.geometry.layout import Layout
from evac_studio.space.geometry.shapes import as_polygons, left_of, unit
from evac_studio.space.topology.passages import Passage
from evac_studio.space.topology.reachability import SMALLEST_ROOM
from evac_studio.space.topology.topology import Topology

# Bodies are rows of x, y, radius.
Bodies = NDArray[np.float64]

_NOBODY: Bodies = np.empty((0, 3))
_ROUNDS_OF_DARTS = 60
# Below this share of the densest packing, there is surely room and counting the places is not worth its time.
_SURELY_FITS = 0.3
_OFF_THE_WALL = 0.02
_STRIP_WIDTH = 2.0
_GRID = 2e-4


class _Frame(NamedTuple):
    """A crowd's own axes, from its polygon's first side. Places are drawn in them, so that a plan that is shifted,
    turned or mirrored has everybody where they were."""

    origin: NDArray[np.float64]
    axes: NDArray[np.float64]

    def into(self, bodies: Bodies) -> Bodies:
        return np.column_stack([(bodies[:, :2] - self.origin) @ self.axes.T, bodies[:, 2:]])

    def out_of(self, bodies: Bodies) -> Bodies:
        return np.column_stack([bodies[:, :2] @ self.axes + self.origin, bodies[:, 2:]])

    def shape(self, geometry: BaseGeometry) -> BaseGeometry:
        """Rounded, so that it comes out the same to the last digit."""
        turned = shapely.make_valid(shapely.transform(geometry, self.into))
        return as_polygons(
            shapely.set_precision(shapely.set_precision(as_polygons(turned), _GRID), 0).simplify(2 * _GRID).normalize()
        )


@dataclass(frozen=True)
class _Demand:
    """A crowd in a polygon. `region` is where centres may lie, and `own_region` the same in its `frame`."""

    crowd: Crowd
    count: int
    radius: float
    frame: _Frame
    region: BaseGeometry
    own_region: BaseGeometry

    @property
    def area_each(self) -> float:
        return 2 * math.sqrt(3) * self.radius**2


# The checks and the run ask for the same, floor by floor.
_DEMANDS: WeakKeyDictionary[Topology, dict[int, list[_Demand]]] = WeakKeyDictionary()


def head_count(layout: Layout, floor: int, crowd: Crowd) -> int:
    if crowd.positions is not None:
        return len(crowd.positions)
    if crowd.count is not None:
        return crowd.count
    people = (crowd.density or 0.0) * (layout.floors[floor].walkable & _outline(layout, crowd)).area
    return 2 * round(people / 2) if crowd.pairs else round(people)


def largest_radius(crowd: Crowd) -> float:
    """No body is wider. Of a distribution without an upper end, the widest thousandth is cut back to this."""
    if isinstance(crowd.radius, Distribution) and (crowd.radius.uniform or crowd.radius.max is not None):
        return max(crowd.radius.bounds(crowd.settings()["radius"])[1], crowd.least_radius)
    return float(draw(crowd, "radius", np.random.default_rng(0), 1000).max(initial=crowd.least_radius))


def room_for(topology: Topology) -> dict[str, int]:
    """How many people fit, for each crowd in a polygon, beside the other crowds on its floor."""
    layout = topology.layout
    room: dict[str, int] = {}
    for floor, shape in enumerate(layout.floors):
        demands, arriving = _present_and_arriving(topology, floor)
        room |= {each.crowd.id: 0 if each.region.is_empty else each.count for each in arriving}
        given = [crowd for crowd in shape.floor.crowds if crowd.positions is not None and not crowd.arrival]
        standing = np.concatenate([_NOBODY, *(_given(layout, floor, crowd, 0) for crowd in given)])
        if _surely_fit(demands, standing):
            room |= {demand.crowd.id: int(demand.region.area / demand.area_each) for demand in demands}
        else:
            room |= {demand.crowd.id: places for demand, _, places in _packed(demands, standing, 0)}
    return room


def place(topology: Topology, seed: int) -> dict[str, Bodies]:
    """The bodies of each crowd, by its id."""
    layout = topology.layout
    bodies: dict[str, Bodies] = {}
    for floor, shape in enumerate(layout.floors):
        crowds = shape.floor.crowds
        given = {crowd.id: _given(layout, floor, crowd, seed) for crowd in crowds if crowd.positions is not None}
        standing = [given[crowd.id] for crowd in crowds if crowd.id in given and not crowd.arrival]
        demands, arriving = _present_and_arriving(topology, floor)
        bodies |= given | _place_all(demands, np.concatenate([_NOBODY, *standing]), seed)
        bodies |= {each.crowd.id: _in_turn(each, seed) for each in arriving}
    return bodies


def _present_and_arriving(topology: Topology, floor: int) -> tuple[list[_Demand], list[_Demand]]:
    demands = _demands(topology, floor)
    return [each for each in demands if not each.crowd.arrival], [each for each in demands if each.crowd.arrival]


def _in_turn(demand: _Demand, seed: int) -> Bodies:
    """People who arrive over time use the same places again."""
    places = np.resize(_shuffled_places(demand, seed), (demand.count, 2))
    return np.column_stack([places, _radii(demand.crowd, demand.count, seed)])


def arrival_places(topology: Topology, floor: int, crowd: Crowd, seed: int) -> NDArray[np.float64]:
    """All points of its polygon at which a crowd may appear, in the order in which it tries them."""
    return _shuffled_places(next(each for each in _demands(topology, floor) if each.crowd.id == crowd.id), seed)


def _shuffled_places(demand: _Demand, seed: int) -> NDArray[np.float64]:
    places = demand.frame.out_of(_places(demand, _NOBODY))[:, :2]
    return stream(seed, "placement", demand.crowd.id).permutation(places)


def start_faces(topology: Topology, floor: int) -> dict[str, NDArray[np.intp]]:
    """For each crowd of a floor, the faces in which somebody of it may start."""
    layout, found = topology.layout, {}
    for crowd in layout.floors[floor].floor.crowds:
        faces = (
            topology.faces_at(floor, _given(layout, floor, crowd, 0)[:, :2])
            if crowd.positions
            else np.empty(0, np.intp)
        )
        found[crowd.id] = np.unique(faces[faces >= 0])
    return found | {
        each.crowd.id: topology.faces_in(floor, each.region) for each in _demands(topology, floor) if each.count
    }


def _outline(layout: Layout, crowd: Crowd) -> BaseGeometry:
    return shapely.make_valid(shapely.Polygon(layout.local(crowd.vertices())))


def _radii(crowd: Crowd, count: int, seed: int) -> NDArray[np.float64]:
    drawn = draw(crowd, "radius", stream(seed, "radius", crowd.id), count)
    return np.clip(drawn, crowd.least_radius, largest_radius(crowd))


def _given(layout: Layout, floor: int, crowd: Crowd, seed: int) -> Bodies:
    """People stand exactly where the file says, unless that is on the very edge of the floor."""
    points = layout.local(crowd.vertices())
    walkable = layout.floors[floor].walkable
    edge = walkable.boundary
    shapely.prepare(edge)
    for index in np.flatnonzero(shapely.dwithin(edge, shapely.points(points), _OFF_THE_WALL)):
        point = shapely.Point(points[index])
        if not (nearby := (walkable & point.buffer(10 * _OFF_THE_WALL)).buffer(-_OFF_THE_WALL)).is_empty:
            points[index] = shapely.shortest_line(nearby, point).coords[0]
    return np.column_stack([points, _radii(crowd, len(points), seed)])


def _demands(topology: Topology, floor: int) -> list[_Demand]:
    """Small polygons come first, since a large crowd round them can give way."""
    known = _DEMANDS.setdefault(topology, {})
    if floor not in known:
        crowds = [crowd for crowd in topology.layout.floors[floor].floor.crowds if crowd.polygon is not None]
        own = [each for each in topology.passages if each.surface == floor and LEAST_GAP <= each.width < WIDE_FOR_ALL]
        pockets = _pockets(topology, floor) if crowds else shapely.Polygon()
        demands = (_demand(topology.layout, floor, crowd, own, pockets) for crowd in crowds)
        known[floor] = sorted(demands, key=lambda demand: demand.own_region.area)
    return known[floor]


def _demand(layout: Layout, floor: int, crowd: Crowd, narrow: list[Passage], pockets: BaseGeometry) -> _Demand:
    """Centres keep a radius from the walls. Where there is less room, as in a row of seats, people stand sideways."""
    outline, radius = _outline(layout, crowd), largest_radius(crowd)
    frame, near = _frame(layout.local(crowd.vertices())), outline.buffer(2 * radius, join_style="mitre")
    surroundings = frame.shape(layout.floors[floor].walkable & near)
    region, depth = _shrunk(surroundings, radius), float(least_gap(radius))
    if any(depth <= passage.width < 2 * radius + _OFF_THE_WALL for passage in narrow):
        sideways = _shrunk(surroundings, depth / 2, "mitre")
        region |= as_polygons(sideways - region.simplify(radius / 4).buffer(2 * radius, join_style="bevel"))
    region, pockets = as_polygons(region & frame.shape(outline)), frame.shape(pockets & near)
    if region.intersects(pockets) and not (elsewhere := as_polygons(region - pockets)).is_empty:
        region = elsewhere
    on_plan = shapely.transform(region, frame.out_of)
    shapely.prepare([region, on_plan])
    return _Demand(crowd, head_count(layout, floor, crowd), radius, frame, on_plan, region)


def _frame(ring: NDArray[np.float64]) -> _Frame:
    along = unit(next(side for side in np.diff(ring, axis=0) if side.any()))
    return _Frame(ring[0], np.array([along, left_of(along) * (1 if shapely.LinearRing(ring).is_ccw else -1)]))


def _shrunk(floor: BaseGeometry, by: float, corners: Literal["round", "mitre"] = "round") -> BaseGeometry:
    """Where a gap is exactly twice as wide, the library may return a shape that touches itself."""
    return as_polygons(shapely.make_valid(floor.buffer(-by, join_style=corners)))


def _pockets(topology: Topology, floor: int) -> BaseGeometry:
    """The closed spaces that are too small to be rooms. Nobody is put there."""
    faces, reach = topology.faces, topology.reachability(LEAST_GAP)
    sealed = np.flatnonzero((faces.surface == floor) & ~reach.has_way_out())
    area = np.bincount(reach.part[sealed], shapely.area(faces.shapes[sealed]))
    return shapely.union_all(faces.shapes[sealed[area[reach.part[sealed]] < SMALLEST_ROOM]])


def _surely_fit(demands: list[_Demand], standing: Bodies) -> bool:
    for demand in demands:
        rivals = sum(other.count for other in demands if demand.region.intersects(other.region))
        rivals += int(shapely.contains_xy(demand.region, *standing[:, :2].T).sum())
        if max(rivals, demand.count) * demand.area_each > _SURELY_FITS * demand.region.area:
            return False
    return True


def _place_all(demands: list[_Demand], standing: Bodies, seed: int) -> dict[str, Bodies]:
    # The last attempt is the one that `room_for` counted with, so it succeeds whenever the checks pass.
    attempts = (_scattered(demands, standing, seed), _packed(demands, standing, seed), _packed(demands, standing, 0))
    for attempt in attempts:
        placed = {}
        for demand, bodies, _ in attempt:
            if len(bodies) < demand.count:
                break
            placed[demand.crowd.id] = _neighbours_together(
                np.column_stack([bodies[:, :2], _radii(demand.crowd, demand.count, seed)]), demand.frame
            )
        else:
            return placed
    raise InputError(f"Crowd '{demand.crowd.id}' does not fit. Enlarge its polygon or lower its count.")


def _scattered(demands: list[_Demand], standing: Bodies, seed: int) -> Iterator[tuple[_Demand, Bodies, int]]:
    for demand in demands:
        bodies = _throw_darts(demand, standing, seed)
        if len(bodies) < demand.count:
            bodies = next(_packed([demand], standing, seed))[1]
        standing = np.concatenate([standing, bodies])
        yield demand, bodies, len(bodies)


def _throw_darts(demand: _Demand, standing: Bodies, seed: int) -> Bodies:
    """Everybody still without a place tries a random one, round after round. Nobody, if that fails."""
    if demand.own_region.is_empty:
        return _NOBODY
    generator = stream(seed, "placement", demand.crowd.id)
    parts = shapely.get_parts(demand.own_region)
    triangles, part = shapely.get_parts(shapely.constrained_delaunay_triangles(parts), return_index=True)
    corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
    # Each part gets people by its floor, which reaches a radius further than their centres do.
    areas = shapely.area(triangles) * (1 + demand.radius * shapely.length(parts) / shapely.area(parts))[part]
    bodies = np.column_stack([np.zeros((demand.count, 2)), _radii(demand.crowd, demand.count, seed)])
    standing = _near(standing, demand)
    missing = np.arange(demand.count)
    tries = 1
    for _ in range(_ROUNDS_OF_DARTS):
        if not missing.size:
            break
        who = np.tile(missing, tries)
        chosen = corners[generator.choice(len(areas), len(who), p=areas / areas.sum())]
        points = np.einsum("nk,nkd->nd", generator.dirichlet(np.ones(3), len(who)), chosen)
        darts = np.column_stack([points, bodies[who, 2]])
        hits = np.flatnonzero(_clear_of(darts, standing))
        hits = hits[np.unique(who[hits], return_index=True)[1]]
        hits = hits[_thinned(darts[hits])]
        bodies[who[hits]] = darts[hits]
        standing = np.concatenate([standing, darts[hits]])
        missing = np.setdiff1d(missing, who[hits])
        if not hits.size and tries > 1:
            break
        tries = min(1 + demand.count // max(missing.size, 1), 2 * tries + 4) + 200 // max(missing.size, 1)
    return _NOBODY if missing.size else demand.frame.out_of(bodies)


def _packed(demands: list[_Demand], standing: Bodies, seed: int) -> Iterator[tuple[_Demand, Bodies, int]]:
    """Each crowd on a random choice of closely packed places, with the number of those places."""
    for demand in demands:
        places = demand.frame.out_of(_places(demand, _near(standing, demand)))
        bodies = stream(seed, "placement", demand.crowd.id).permutation(places)[: demand.count]
        standing = np.concatenate([standing, bodies])
        yield demand, bodies, len(places)


def _places(demand: _Demand, standing: Bodies) -> Bodies:
    """A honeycomb, or places along the edge with a honeycomb inside, which suits narrow rows better."""
    if demand.own_region.is_empty:
        return _NOBODY
    spacing = 2 * demand.radius + 1e-3
    packed = honeycomb(demand.own_region, spacing)
    rings = shapely.get_rings(shapely.get_parts(demand.own_region))
    along = [shapely.line_interpolate_point(ring, np.arange(0, ring.length, spacing / 4)) for ring in rings]
    edge, inner = (
        np.column_stack([points, np.full(len(points), demand.radius)])
        for points in (shapely.get_coordinates(np.concatenate(along)), packed)
    )
    edge, inner = edge[_clear_of(edge, standing)], inner[_clear_of(inner, standing)]
    edge = edge[_thinned(edge)]
    return max(inner, np.concatenate([edge, inner[_clear_of(inner, edge)]]), key=len)


def honeycomb(region: BaseGeometry, spacing: float) -> NDArray[np.float64]:
    west, south, east, north = region.bounds
    columns = np.arange(west + 1e-6, east, spacing)
    rows = []
    for index, y in enumerate(np.arange(south + 1e-6, north, spacing * math.sqrt(3) / 2)):
        x = columns + index % 2 * spacing / 2
        x = x[shapely.contains_xy(region, x, y)]
        rows.append(np.column_stack([x, np.full(len(x), y)]))
    return np.concatenate([np.empty((0, 2)), *rows])


def _near(bodies: Bodies, demand: _Demand) -> Bodies:
    """Those that may be in a crowd's way, in its frame."""
    bodies = demand.frame.into(bodies)
    bounds = np.reshape(demand.own_region.bounds, (2, 2))
    reach = bodies[:, 2:] + demand.radius
    return bodies[((bodies[:, :2] > bounds[0] - reach) & (bodies[:, :2] < bounds[1] + reach)).all(axis=1)]


def _overlaps(first: Bodies, second: Bodies) -> NDArray[np.int64]:
    """The pairs of indices, one from each, of bodies that overlap."""
    if not len(first) or not len(second):
        return np.empty((2, 0), dtype=np.int64)
    from scipy.spatial import KDTree

    reach = first[:, 2].max() + second[:, 2].max()
    first_tree, second_tree = (KDTree(bodies[:, :2], balanced_tree=False) for bodies in (first, second))
    near = first_tree.sparse_distance_matrix(second_tree, reach, output_type="ndarray")
    return np.array([near["i"], near["j"]])[:, near["v"] < first[near["i"], 2] + second[near["j"], 2]]


def _clear_of(candidates: Bodies, standing: Bodies) -> NDArray[np.bool_]:
    clear = np.ones(len(candidates), dtype=bool)
    clear[_overlaps(candidates, standing)[0]] = False
    return clear


def _thinned(bodies: Bodies) -> NDArray[np.bool_]:
    """Which bodies stay if each gives way to those before it."""
    pairs = _overlaps(bodies, bodies)
    pairs = pairs[:, pairs[0] < pairs[1]]
    stays = [True] * len(bodies)
    for earlier, later in pairs[:, np.argsort(pairs[0], kind="stable")].T.tolist():
        if stays[earlier]:
            stays[later] = False
    return np.array(stays, dtype=bool)


def _neighbours_together(bodies: Bodies, frame: _Frame) -> Bodies:
    """In winding strips, so that people with near numbers stand near each other."""
    x, y = frame.into(bodies)[:, :2].round(6).T
    strip = np.floor(y / _STRIP_WIDTH)
    return bodies[np.lexsort((np.where(strip % 2, -x, x), strip))]
