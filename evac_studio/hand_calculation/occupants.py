"""Where people start, when they set off and how fast they walk, without any draw of chance."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from evac_studio.hand_calculation.room_walks import Floats, RoomWalks
from evac_studio.hand_calculation.storey import Storey
from evac_studio.scenario.crowd import ADULT_SPEED, Crowd, Walker
from evac_studio.scenario.distributions import Distribution, draw
from evac_studio.scenario.mobility import ROLLING_SPEED
from evac_studio.scenario.shapes import Point
from evac_studio.space.design_flows import USUAL_STAIR_SHARES
from evac_studio.space.geometry.shapes import as_polygons

# The delays of a crowd are cut into so many equal shares.
_BANDS = 8
_DRAWS = 4000
# A crowd that covers fewer of a room's places than this gets places of its own.
_FEWEST_PLACES = 6
_REACH = 0.05


class Spread(NamedTuple):
    """Part of a crowd in one room: for each place, its share of the crowd and its walks to the room's doors."""

    room: int
    shares: Floats
    walks: Floats


def spread(storey: Storey, crowd: Crowd) -> tuple[list[Spread], int]:
    """Evenly over its polygon, or at its positions; and how many people it has."""
    if crowd.positions is not None:
        return _at_points(storey, crowd.positions), len(crowd.positions)
    found, area = _in_polygon(storey, crowd.vertices())
    return found, round((crowd.density or 0.0) * area) if crowd.count is None else crowd.count


def _at_points(storey: Storey, positions: tuple[Point, ...]) -> list[Spread]:
    points = np.array(positions)
    point, room = storey.tree.query_nearest(shapely.points(points), _REACH, all_matches=False)
    found = []
    for each in np.unique(room).tolist():
        walks = _walks_from(storey.rooms[each], points[point[room == each]].tobytes())
        found.append(Spread(each, np.full(len(walks), 1 / len(points)), walks))
    return found


@lru_cache(maxsize=1024)
def _in_polygon(storey: Storey, ring: tuple[Point, ...]) -> tuple[list[Spread], float]:
    rooms = np.sort(storey.tree.query(_polygon(ring), "intersects")).tolist()
    parts = [(room, *part) for room in rooms if (part := _part_in(storey.rooms[room], ring))]
    total = sum(area for _, area, _ in parts)
    return [Spread(room, np.full(len(walks), area / total / len(walks)), walks) for room, area, walks in parts], total


@lru_cache(maxsize=1024)
def _polygon(ring: tuple[Point, ...]) -> shapely.Geometry:
    return shapely.make_valid(shapely.Polygon(ring))


@lru_cache(maxsize=4096)
def _part_in(room: RoomWalks, ring: tuple[Point, ...]) -> tuple[float, Floats] | None:
    """The m² of a polygon in a room, and the walks from its places. A sliver holds nobody."""
    part = room.floor & _polygon(ring)
    if part.area <= 0.02 * part.length:
        return None
    inside = np.flatnonzero(shapely.contains_xy(part, *room.places.T))
    if len(inside) >= min(_FEWEST_PLACES, len(room.places)):
        return part.area, room.from_starts[inside]
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(as_polygons(part)))
    return part.area, room.from_points(shapely.get_coordinates(shapely.centroid(triangles)))


@lru_cache(maxsize=1024)
def _walks_from(room: RoomWalks, points: bytes) -> Floats:
    """Somebody who is drawn on the very edge starts from the nearest place on the floor."""
    nearest = shapely.shortest_line(room.floor, shapely.points(np.frombuffer(points).reshape(-1, 2)))
    return room.from_points(shapely.get_coordinates(nearest)[::2])


@lru_cache(maxsize=1024)
def start_times(crowd: Crowd, people: int) -> tuple[Floats, Floats]:
    """Some delays, and the share of the crowd that has each. The last is that of the last person, and has no share."""
    is_spread = isinstance(crowd.delay, Distribution) or crowd.arrival is not None
    bands = min(_BANDS, max(people, 1)) if is_spread else 1
    ranks = np.append((np.arange(bands) + 0.5) / bands, people / (people + 1))
    delays = _draws(crowd.delay, "delay")[(ranks * _DRAWS).astype(int)]
    if crowd.helpers_needed:
        delays = delays + _draws(crowd.preparation, "preparation").mean()
    if crowd.arrival:
        delays = delays + crowd.arrival.start + ranks * people / crowd.arrival.rate
    return delays, np.append(np.full(bands, 1 / bands), 0.0)


@lru_cache(maxsize=1024)
def own_speeds(crowd: Crowd) -> Floats:
    """For each of the `SLOPES`: the crowd's mean speed, and that of its slowest group."""
    speeds = np.array([_mean_speeds(walker, crowd) for walker in crowd.groups or (crowd,)])
    shares = [group.share for group in crowd.groups] or None
    return np.array([1 / np.average(1 / speeds, axis=0, weights=shares), speeds.min(axis=0)])


def _mean_speeds(walker: Walker, crowd: Crowd) -> list[float]:
    is_aided = crowd.mobility != "walking" and walker.speed == ADULT_SPEED
    level = ROLLING_SPEED if is_aided else float(_draws(walker.speed, "speed").mean())
    on_ramp = level if crowd.ramp_speed is None else float(_draws(crowd.ramp_speed, "ramp_speed").mean())
    given = {"stair_down_speed": walker.stair_down_speed, "stair_up_speed": walker.stair_up_speed}
    on_stairs = (
        share * level if value is None else float(_draws(value, key).mean())
        for (key, value), share in zip(given.items(), USUAL_STAIR_SHARES, strict=True)
    )
    return [level, *on_stairs, on_ramp]


@lru_cache(maxsize=256)
def _draws(value: float | Distribution, key: str) -> Floats:
    """In order, and always the same, as a table of the distribution's quantiles."""
    return np.sort(draw(Crowd.model_construct(**{key: value}), key, np.random.default_rng(0), _DRAWS))  # type: ignore[arg-type]
