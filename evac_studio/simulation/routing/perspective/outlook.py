"""The predicted fire at the moment of a decision, and the fields that routes are sought on."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from evac_studio.kernels.compiler import Singles
from evac_studio.simulation.hazards.threat import HORIZON
from evac_studio.simulation.routing.perspective.fields import march_above, measure_slowness
from evac_studio.simulation.routing.perspective.walks import Hazards, Trail
from evac_studio.space.fields import UNREACHED

if TYPE_CHECKING:
    from evac_studio.simulation.world import World

# A fire that has not been seen to spread is kept clear of as if it crept at this speed, in m/s.
_CREEP = 0.002
# The safest way gives up distance from the fire to stay this far from walls, in metres.
_WALL_ROOM = 0.5
_SPARE_POINTS = 1024


class Outlook:
    """Fields are made when asked for, from the state at the last `refresh` alone, so asking never changes a run."""

    def __init__(self, world: World) -> None:
        self._world = world
        cells = len(world.terrain.cell_length)
        self.threat = np.full(cells, UNREACHED, dtype=np.float32)
        self.slowness = np.zeros(cells, dtype=np.float32)
        self.fields = np.empty((1, cells), dtype=np.float32)
        self.trail = Trail(np.empty((cells + _SPARE_POINTS, 5)), np.empty(cells + _SPARE_POINTS, dtype=np.int32))
        self._heap = np.empty(5 * cells + 1, dtype=np.int64)
        self._rows: dict[tuple[str, int, int], int] = {}
        self._fresh: set[tuple[str, int, int]] = set()
        self._fire_version, self._period, self._navigator_version = 0, -1, -1

    @property
    def sees_fire(self) -> bool:
        return self._fire_version > 0

    def refresh(self) -> None:
        world, terrain = self._world, self._world.terrain
        if self._period != world.gates.period:
            self._fresh.clear()
        if (self._fire_version, self._navigator_version) != (world.fire.version, world.navigator.version):
            self._fresh = {key for key in self._fresh if key[0] == "direct"}
        if self._fire_version != world.fire.version:
            np.minimum(world.fire.threat(), world.fire.flame_distance / np.float32(_CREEP), out=self.threat)
            measure_slowness(terrain.raster.links, terrain.cell_length, self.threat, self.slowness)
        self._fire_version, self._period = world.fire.version, world.gates.period
        self._navigator_version = world.navigator.version

    def ground(self, body: int) -> Hazards:
        terrain = self._world.terrain
        links = self._world.navigator.raster.links[body]
        return Hazards(terrain.raster, links, terrain.relief.slope, self.threat, self.slowness)

    def time_left(self, line: int) -> float:
        """Until an exit burns, on average over its width."""
        cells = self._world.navigator.raster.exit_cells.seeds[line][0]
        return float(self.threat[cells].mean()) if cells.size else 0.0

    def direct(self, line: int, body: int) -> int:
        """The row in `fields` of the distance to an exit as if nothing burned. This may replace `fields`."""
        row, is_fresh = self._row("direct", line, body)
        if not is_fresh:
            raster = self._world.navigator.raster
            seeds, distances = raster.exit_cells.seeds[line]
            links = raster.links[body]
            self._world.marcher.march(seeds, distances, raster.plain_cost, links=links, out=self.fields[row])
        return row

    def safest(self, line: int, body: int) -> int:
        """The row in `fields` whose way down reaches an exit with most time to spare at its tightest place.

        Its value is how much sooner than at the exit one must be at a cell, as the distance walked in that time.
        """
        row, is_fresh = self._row("safest", line, body)
        if not is_fresh:
            raster, values = self._world.navigator.raster, self.fields[row]
            cost = np.where(raster.cost < UNREACHED, raster.plain_cost, raster.cost)
            seeds, distances = raster.exit_cells.free_seeds(line, cost)
            floor = self._head_start(min(float(self.threat[seeds].max(initial=0.0)), HORIZON))
            values.fill(UNREACHED)
            values[seeds] = np.maximum(distances, floor[seeds])
            march_above(raster.links[body], cost, floor, seeds, values, self._heap)
        return row

    def refuge(self, body: int) -> int:
        """The row in `fields` that leads to where the fire comes last, if the time won is more than the walk takes."""
        row, is_fresh = self._row("refuge", -1, body)
        if not is_fresh:
            raster = self._world.navigator.raster
            cells = np.flatnonzero(raster.cost < UNREACHED).astype(np.int32)
            values = np.maximum(self._head_start(HORIZON)[cells], 0)
            self._world.marcher.march(cells, values, raster.cost, links=raster.links[body], out=self.fields[row])
        return row

    def _head_start(self, last_moment: float) -> Singles:
        crowding = 1.5 * np.maximum(_WALL_ROOM - self._world.terrain.raster.clearance, 0)
        speed = float(self._world.people.free_speed.mean())
        return np.asarray((last_moment - self.threat + crowding * self.slowness) * speed, dtype=np.float32)

    def _row(self, kind: str, line: int, body: int) -> tuple[int, bool]:
        key = (kind, line, body)
        row, is_fresh = self._rows.setdefault(key, len(self._rows)), key in self._fresh
        self._fresh.add(key)
        if row == len(self.fields):
            self.fields, filled = np.empty((2 * row, len(self.threat)), dtype=np.float32), self.fields
            self.fields[:row] = filled
        return row, is_fresh
