"""Keeping a current for each of the navigator's ways that a crowd follows."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from evac_studio.kernels.compiler import Indices, Singles
from evac_studio.kernels.dispatch import Repeated
from evac_studio.simulation.frames import TICK
from evac_studio.simulation.movement.headway.currents import ALONE, find_sides, join_currents, smooth
from evac_studio.simulation.routing.following import APPROACH
from evac_studio.space.fields import UNREACHED
from evac_studio.space.raster import Raster

if TYPE_CHECKING:
    from evac_studio.simulation.world import World

# Fields are smoothed over this many metres, which covers the width of all but the largest corridors.
_SMOOTHING = 6.0
_INTERVAL = 0.5
# Smoothing costs several replannings, so a current follows the fire only this often, in the navigator's versions.
_VERSIONS_PER_CURRENT = 4


class Streams:
    """A current covers its way only as far out as its furthest follower, and a little more."""

    def __init__(self, world: World) -> None:
        self._world = world
        self._join = Repeated(join_currents)
        self._crowding = np.zeros(world.count)
        self._currents = np.empty((1, len(world.terrain.cell_length)), dtype=np.float32)
        self._current_of_way = np.empty(0, dtype=np.int32)
        self._made: dict[int, tuple[float, int, int]] = {}

    def bend_directions(self, neighbours: Indices) -> None:
        """Called once a tick, with the number of each person's neighbours."""
        world = self._world
        if world.every(_INTERVAL):
            self._refresh(neighbours)
        world.threads.run(
            self._join.call,
            len(world.present),
            world.present,
            world.people,
            neighbours,
            self._crowding,
            world.terrain.raster,
            world.navigator.ways,
            self._current_of_way,
            self._currents,
            world.fire.flame_distance,
            TICK,
        )

    def _refresh(self, neighbours: Indices) -> None:
        world, people, fields = self._world, self._world.people, self._world.navigator.ways.fields
        persons = world.present[neighbours[world.present] > ALONE]
        persons = persons[(people.way[persons] >= 0) & (people.cell[persons] >= 0)]
        ways = people.way[persons]
        distances = fields[ways, people.cell[persons]]
        furthest = np.zeros(len(fields), dtype=np.float32)
        np.maximum.at(furthest, ways, np.where(distances < UNREACHED, distances, np.float32(0)))
        for way in np.flatnonzero(furthest).tolist():
            extent, version, period = self._made.get(way, (0.0, 0, 0))
            outdated = world.navigator.version - version >= _VERSIONS_PER_CURRENT or period != world.gates.period
            if outdated or furthest[way] + _SMOOTHING > extent:
                self._make(way, float(furthest[way]) + 2.5 * _SMOOTHING)

    def _make(self, way: int, extent: float) -> None:
        world, ways = self._world, self._world.navigator.ways
        if way not in self._made:
            missing = max(way + 1 - len(self._current_of_way), 0)
            self._current_of_way = np.pad(self._current_of_way, (0, missing), constant_values=-1)
            self._current_of_way[way] = len(self._made)
            if len(self._made) == len(self._currents):
                self._currents = np.resize(self._currents, (2 * len(self._made), self._currents.shape[1]))
        self._made[way] = extent, world.navigator.version, world.gates.period
        distance, current = ways.fields[way], self._currents[self._current_of_way[way]]
        make_current(world.terrain.raster, ways.links[ways.link_set[way]], distance, extent, current)


def make_current(raster: Raster, links: Indices, distance: Singles, extent: float, current: Singles) -> None:
    """Fill `current` with a distance field, smoothed from its exits out to `extent`."""
    current[:] = distance
    cells = np.flatnonzero((distance > APPROACH) & (distance < extent)).astype(np.int32)
    black = (raster.column[cells] + raster.row[cells]) % 2 == 0
    cells = np.concatenate([cells[black], cells[~black]])
    sides, gain = np.empty((len(cells), 4), dtype=np.int32), np.empty(len(cells), dtype=np.float32)
    coupling = (_SMOOTHING / raster.lattice.size) ** 2
    find_sides(links, distance, cells, coupling, sides, gain)
    smooth(cells, sides, gain, distance, coupling, current)
