"""Where people stand before a lift's doors, and where its cars are."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from evac_studio.scenario.lifts import Lift
from evac_studio.space.geometry.layout import Layout
from evac_studio.space.geometry.shapes import left_of, unit
from evac_studio.space.topology.passages import Ends

# A door may be drawn in the middle of its wall, so floor is looked for up to this far from it, in metres.
_THICKEST = 0.5
# People board from this far before the wall.
_STANDING_OFF = 0.55
_AREA_EACH, _DEPTH_OVER_WIDTH, _BETWEEN_CARS = 0.2, 1.25, 0.3


class Lobby(NamedTuple):
    """A lift's stop in the local frame. `outward` points from the shaft to the `spot` that people board from.

    Without floor on either side of the door there is no `spot`. It `is_free_standing` with the same floor on both.
    """

    floor: int
    door: Ends
    outward: Ends
    spot: Ends | None
    is_free_standing: bool = False

    @property
    def width(self) -> float:
        return math.dist(*self.door)


def lobbies(layout: Layout, lift: Lift) -> list[Lobby]:
    """One for each stop, in their order."""
    return [_lobby(layout, layout.floor_index(stop.floor), layout.local(stop.line)) for stop in lift.stops]


def _lobby(layout: Layout, floor: int, door: Ends) -> Lobby:
    """A shaft may be drawn as a small closed room, so the lobby is on the side with more floor."""
    normal, parts = left_of(unit(door[1] - door[0])), shapely.get_parts(layout.floors[floor].walkable)
    sides = [(*found, way * normal) for way in (1, -1) for found in _floor_before(parts, door, way * normal)]
    if not sides:
        return Lobby(floor, door, normal, None)
    _, spot, outward = max(sides, key=lambda side: parts[side[0]].area)
    return Lobby(floor, door, outward, spot, len(sides) == 2 and sides[0][0] == sides[1][0])


def _floor_before(parts: np.ndarray, door: Ends, normal: Ends) -> Iterator[tuple[int, Ends]]:
    """The first piece of floor on one side, if there is any: its number, and the spot on it."""
    middle = door.mean(axis=0)
    ray = shapely.LineString([middle + 1e-3 * normal, middle + (_THICKEST + 2 * _STANDING_OFF) * normal])
    spans = [
        (*np.sort((shapely.get_coordinates(piece) - middle) @ normal)[[0, -1]].tolist(), index)
        for index in np.flatnonzero(shapely.intersects(parts, ray)).tolist()
        for piece in shapely.get_parts(parts[index] & ray)
    ]
    for near, far, index in sorted(span for span in spans if span[0] <= _THICKEST and span[1] - span[0] > 0.3)[:1]:
        yield index, middle + min(near + _STANDING_OFF, (near + far) / 2) * normal


def car_size(lift: Lift) -> tuple[float, float]:
    """Its width and depth."""
    width = math.sqrt(max(lift.capacity, 5) * _AREA_EACH / _DEPTH_OVER_WIDTH)
    return width, _DEPTH_OVER_WIDTH * width


def car_middles(lift: Lift, lobby: Lobby) -> Ends:
    """The cars stand side by side behind the door. They take up no floor."""
    width, depth = car_size(lift)
    aside = (np.arange(lift.cars) - (lift.cars - 1) / 2) * (width + _BETWEEN_CARS)
    behind = lobby.door.mean(axis=0) - (depth + _BETWEEN_CARS) / 2 * lobby.outward
    return np.asarray(behind + aside[:, None] * left_of(lobby.outward))


def car_corners(lift: Lift, lobby: Lobby) -> Ends:
    """Four for each car, in order round it."""
    box = np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)]) * car_size(lift)
    return np.asarray(car_middles(lift, lobby)[:, None] + box @ np.array([left_of(lobby.outward), lobby.outward]))
