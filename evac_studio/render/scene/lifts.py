"""Lifts: their doors and shafts, and where the cars and their riders are drawn."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from evac_studio.render import palette
from evac_studio.render.scene import meshes
from evac_studio.render.scene.building import DOOR_HEIGHT, FULL_WALL
from evac_studio.render.scene.meshes import Mesh
from evac_studio.render.scene.storeys import Arrangement
from evac_studio.scenario.lifts import Lift
from evac_studio.simulation.frames import CAR_DOOR, CAR_HEADING, CAR_Z, CARS, Frame
from evac_studio.space.geometry.shapes import strip
from evac_studio.space.topology.lift_lobbies import Lobby, car_middles, car_size, lobbies

_CAR_HEIGHT, _CAR_SIDE, _POST = 2.2, 0.55, 0.07
# A door stands at least so far before its line, and this proud of its wall.
_LEAST_FACE, _PROUD = 0.1, 0.03
_ON_THEIR_OWN = ("side_by_side", "single")


@dataclass(frozen=True, eq=False)
class Bank:
    """A lift in a layout. `faces` says how far each stop's wall stands before its door's line."""

    lift: Lift
    lobbies: list[Lobby]
    elevations: NDArray[np.float64]
    faces: list[float]

    @property
    def discharge(self) -> Lobby:
        return self.lobbies[[stop.floor for stop in self.lift.stops].index(self.lift.discharge)]

    @cached_property
    def car(self) -> Mesh:
        """An open cage that faces along x, so that its riders can be seen."""
        aside, ahead = np.divide(car_size(self.lift), 2).tolist()
        across, along = (-aside, aside), (-ahead, ahead)
        sides = [((-ahead, _POST - ahead), across), (along, (-aside, _POST - aside)), (along, (aside - _POST, aside))]
        front = ((ahead - _POST, ahead), across)
        parts = [meshes.block(along, across, (-0.15, 0.03), palette.LIFT)]
        parts += [meshes.block(*side, (0, _CAR_SIDE), palette.LIFT) for side in sides]
        parts += [meshes.block(*side, (_CAR_HEIGHT - _POST, _CAR_HEIGHT), palette.LIFT) for side in (*sides, front)]
        parts += [
            meshes.block(x, y, (0, _CAR_HEIGHT), palette.LIFT) for x, _ in (sides[0], front) for _, y in sides[1:]
        ]
        return meshes.joined(parts)


@lru_cache(maxsize=2)
def banks_of(arrangement: Arrangement) -> list[Bank]:
    layout, banks = arrangement.layout, []
    for lift in layout.scenario.lifts:
        stops, faces = lobbies(layout, lift), []
        for lobby in stops:
            wall = layout.floors[lobby.floor].walls.solid & strip(lobby.door, -0.5, 0.5)
            faces.append(max(wall.area / lobby.width / 2, _LEAST_FACE) + _PROUD)
        elevations = np.array([layout.floors[lobby.floor].floor.elevation for lobby in stops])
        banks.append(Bank(lift, stops, elevations, faces))
    return banks


def in_shaft(
    arrangement: Arrangement, points: NDArray[np.floating], floors: NDArray[np.integer]
) -> tuple[NDArray[np.float32], NDArray[np.bool_]]:
    """Where points in a shaft are drawn, and whether. Each comes with the floor of its nearest stop."""
    places, levels = arrangement.place(points, floors), [each.floor.elevation for each in arrangement.layout.floors]
    if arrangement.mode in _ON_THEIR_OWN:
        return places, arrangement.shown[floors] & (np.abs(points[:, 2] - np.take(levels, floors)) < FULL_WALL)
    # Between storeys that are pulled apart, the shaft is stretched.
    own = [storey.floor for storey in arrangement.storeys]
    places[:, 2] = points[:, 2] + np.interp(points[:, 2], np.take(levels, own), arrangement.offset[own, 2])
    return places, np.ones(len(points), dtype=np.bool_)


def _heading(lobby: Lobby) -> float:
    return math.atan2(lobby.outward[1], lobby.outward[0])


def _at_door(arrangement: Arrangement, lobby: Lobby, mesh: Mesh) -> Mesh:
    return meshes.copies(mesh, arrangement.on_floor(lobby.door.mean(axis=0), lobby.floor), _heading(lobby))


def shafts_mesh(arrangement: Arrangement, wall_height: float) -> Mesh:
    """What stands still: the landing doors, and a guide rail on each side of each car."""
    parts = []
    for bank in banks_of(arrangement):
        aside, levels = car_size(bank.lift)[0] / 2, {}
        for lobby, face in zip(bank.lobbies, bank.faces, strict=True):
            levels[lobby.floor] = float(arrangement.on_floor((0, 0), lobby.floor)[0, 2])
            if arrangement.shown[lobby.floor]:
                parts.append(_at_door(arrangement, lobby, _door(lobby.width / 2, face, wall_height)))
        for lobby in bank.lobbies:
            foot = levels[lobby.floor]
            above = [level for level in levels.values() if level > foot and arrangement.mode not in _ON_THEIR_OWN]
            if arrangement.shown[lobby.floor] or arrangement.mode not in _ON_THEIR_OWN:
                span = (0.0, min(above, default=foot + FULL_WALL) - foot)
                rails = [
                    meshes.block((-0.04, 0.04), (y, y + 0.06), span, palette.STEEL) for y in (aside, -aside - 0.06)
                ]
                places = arrangement.on_floor(car_middles(bank.lift, lobby), lobby.floor)
                parts.append(meshes.copies(meshes.joined(rails), places, [_heading(lobby)] * len(places)))
    return meshes.joined(parts)


def _door(half: float, face: float, wall_height: float) -> Mesh:
    """It faces along x. Its leaves are cut as low as the wall."""
    depth, top = (-face, face + _PROUD), min(wall_height + _PROUD, DOOR_HEIGHT)
    posts = [meshes.block(depth, (y, y + 0.1), (0, DOOR_HEIGHT), palette.LIFT) for y in (half, -half - 0.1)]
    leaves = [meshes.block((-face, face), ends, (0, top), palette.STEEL) for ends in ((-half, -0.01), (0.01, half))]
    header = meshes.block(depth, (-half - 0.1, half + 0.1), (DOOR_HEIGHT, DOOR_HEIGHT + 0.14), palette.LIFT)
    return meshes.joined([*posts, *leaves, header])


def cars_mesh(arrangement: Arrangement, frame: Frame | None, wall_height: float) -> Mesh:
    """The cars, and the gap in each door that stands open. Before a run they wait on the discharge floor."""
    parts, first = [], 0
    for bank in banks_of(arrangement):
        known = frame.traits.get(CARS) if frame else None
        rows = _parked(arrangement, bank) if known is None else known[first : first + bank.lift.cars]
        first += bank.lift.cars
        stops = np.abs(rows[:, CAR_Z, None] - bank.elevations).argmin(axis=1)
        places, shown = in_shaft(arrangement, rows[:, :3], np.array([bank.lobbies[stop].floor for stop in stops]))
        parts.append(meshes.copies(bank.car, places[shown], rows[shown, CAR_HEADING]))
        for stop, opened in zip(stops.tolist(), rows[:, CAR_DOOR].tolist(), strict=True):
            lobby, face = bank.lobbies[stop], bank.faces[stop] + 0.01
            if opened > 0 and arrangement.shown[lobby.floor]:
                half, top = opened * lobby.width / 2, min(wall_height + _PROUD, DOOR_HEIGHT) + 0.01
                gap = meshes.block((-face, face), (-half, half), (0, top), palette.RUBBER)
                parts.append(_at_door(arrangement, lobby, gap))
    return meshes.joined(parts)


def _parked(arrangement: Arrangement, bank: Bank) -> NDArray[np.float64]:
    lobby = bank.discharge
    rest = (arrangement.layout.floors[lobby.floor].floor.elevation, _heading(lobby), 0.0)
    return np.hstack([car_middles(bank.lift, lobby), np.tile(rest, (bank.lift.cars, 1))])


def kept_inside(
    lifts: tuple[Lift, ...], cars: NDArray[np.floating], points: NDArray[np.floating], sizes: NDArray[np.floating]
) -> NDArray[np.floating]:
    """Riders, each of some length and width, moved so that they do not stick out of their cars."""
    own = np.linalg.norm(points[:, None] - cars[:, :3], axis=2).argmin(axis=1)
    room = np.array([car_size(lift)[::-1] for lift in lifts for _ in range(lift.cars)])[own]
    cosine, sine = np.cos(cars[own, CAR_HEADING]), np.sin(cars[own, CAR_HEADING])
    axes, spare = np.array([[cosine, sine], [-sine, cosine]]), np.maximum(room - sizes, 0) / 2
    local = np.clip(np.einsum("abn,nb->na", axes, points[:, :2] - cars[own, :2]), -spare, spare)
    return np.column_stack([cars[own, :2] + np.einsum("abn,na->nb", axes, local), points[:, 2]])
