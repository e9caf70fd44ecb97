"""Zones change people's speed, and count them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.compiler import Floats, Indices, inlined, kernel
from evac_studio.kernels.dispatch import Repeated
from evac_studio.simulation.crowd.people import People
from evac_studio.simulation.frames import Table
from evac_studio.simulation.part import Part
from evac_studio.simulation.world import World
from evac_studio.space.topology.destinations import floor_of


class Outlines(NamedTuple):
    """The zones of surface `s` begin at `first_zone[s]`, and the corners of zone `z` at `first_corner[z]`."""

    first_zone: Indices
    first_corner: Indices
    corners: Floats
    bounds: Floats
    speed_factor: Floats


class Zones(Part):
    def __init__(self, world: World) -> None:
        super().__init__(world)
        layout = world.terrain.layout
        self._zones = [(index, zone) for index, floor in enumerate(world.scenario.floors) for zone in floor.zones]
        rings = [layout.local(zone.polygon) for _, zone in self._zones]
        self._outlines = Outlines(
            np.searchsorted([floor for floor, _ in self._zones], np.arange(len(layout.surfaces) + 1)).astype(np.int32),
            np.cumsum([0, *map(len, rings)]).astype(np.int32),
            np.concatenate(rings),
            np.array([[*ring.min(axis=0), *ring.max(axis=0)] for ring in rings]),
            np.array([zone.speed_factor for _, zone in self._zones], dtype=float),
        )
        self._area = np.array([floor_of(layout, *each).area for each in self._zones])
        self._count, self._peak = np.zeros((2, len(rings)), dtype=np.int32)
        self._first, self._last, self._peak_time = np.full((3, len(rings)), np.nan)
        self._counts: list[Indices] = []
        self._enter = Repeated(_enter)

    @classmethod
    def is_needed(cls, world: World) -> bool:
        return any(floor.zones for floor in world.scenario.floors)

    def update(self) -> None:
        world, count = self.world, self._count
        was_occupied = count > 0
        self._enter.call(world.present, world.people, self._outlines, count)
        self._last[was_occupied] = world.time
        if (is_peak := count > self._peak).any():
            self._peak[is_peak], self._peak_time[is_peak] = count[is_peak], world.time
            self._first[is_peak] = np.fmin(self._first[is_peak], world.time)
        if world.every(1.0):
            self._counts.append(count.copy())

    def series(self) -> dict[str, NDArray[np.float64]]:
        counts = np.array(self._counts, dtype=float).T
        return {f"zone {zone.id}": own for (_, zone), own in zip(self._zones, counts, strict=True)}

    def tables(self) -> dict[str, Table]:
        floors = self.world.terrain.layout.surface_ids
        table: Table = {
            "zone": np.array([zone.id for _, zone in self._zones]),
            "floor": np.array([floors[floor] for floor, _ in self._zones]),
            "area": self._area,
            "peak_count": self._peak.copy(),
            "peak_density": self._peak / np.where(self._area > 0, self._area, np.nan),
            "peak_time": self._peak_time.copy(),
            "first_time": self._first.copy(),
            "clearing_time": np.where(self._count > 0, np.nan, self._last),
            "still_inside": self._count.copy(),
        }
        return {"zones": table}


@kernel
def _enter(persons: Indices, people: People, outlines: Outlines, count: Indices) -> None:
    count[:] = 0
    for person in persons:
        x, y, surface = people.position[person, 0], people.position[person, 1], people.surface[person]
        for zone in range(outlines.first_zone[surface], outlines.first_zone[surface + 1]):
            if _contains(outlines, zone, x, y):
                count[zone] += 1
                people.pace[person] *= outlines.speed_factor[zone]


@inlined
def _contains(outlines: Outlines, zone: int, x: float, y: float) -> bool:
    bounds, corners, inside = outlines.bounds, outlines.corners, False
    if bounds[zone, 0] <= x <= bounds[zone, 2] and bounds[zone, 1] <= y <= bounds[zone, 3]:
        before = outlines.first_corner[zone + 1] - 1
        for corner in range(outlines.first_corner[zone], outlines.first_corner[zone + 1]):
            x0, y0, x1, y1 = corners[before, 0], corners[before, 1], corners[corner, 0], corners[corner, 1]
            if (y0 > y) != (y1 > y) and x < x0 + (y - y0) * (x1 - x0) / (y1 - y0):
                inside = not inside
            before = corner
    return inside
