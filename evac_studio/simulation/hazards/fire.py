"""The fire as the rest of the engine sees it: what burns now, how near it is, and what it threatens."""

from functools import cached_property

import numpy as np
import shapely

from evac_studio.kernels.compiler import Flags, Floats, Indices, Singles
from evac_studio.scenario.chance import stream_key
from evac_studio.simulation.frames import TICK
from evac_studio.simulation.hazards.spread import FRONT_CELLS_PER_TICK, ignitions
from evac_studio.simulation.hazards.threat import ThreatEstimator
from evac_studio.space.fields import UNREACHED, Marcher
from evac_studio.space.rasters.raster import cells_near, centres
from evac_studio.space.terrain import Terrain

# People look at the fire four times a second.
_TICKS_PER_LOOK = 5
# The distance to the flames is known at least this far, in metres.
_LEAST_RANGE = 5.0
# A seed that was put on a wall or an obstacle lights the floor this close to it.
SEED_REACH = 1.0
# People tell this many fires apart. Further ones become known with these, in turn.
_MOST_TOLD_APART = 3


class Fire:
    """`burning` and `ignition_times` hold the past only. `version` changes when `flame_distance` does.

    `flame_distance` is the walking distance from each cell to the nearest burning one, or `UNREACHED` if far.

    With limited perception, somebody may not know of each fire. An `unknown` has a bit set for each of those, in
    the order in which they broke out, and is below `kinds_of_knowledge`. The smoke has the `smoke_bit`. Of a
    known fire, people know the cells that are `noticed`. `known_version` changes with whatever anybody knows.
    """

    def __init__(self, terrain: Terrain, marcher: Marcher, seed: int) -> None:
        self._terrain, self._marcher = terrain, marcher
        self._order, self._times = _whole_spread(terrain, seed)
        self._range = max(_LEAST_RANGE, terrain.layout.scenario.model.alarm_distance + 0.5)
        scenario = terrain.layout.scenario
        fires = sum(len(floor.fires) for floor in scenario.floors)
        self.told_apart = min(fires, _MOST_TOLD_APART) if scenario.model.perception else 0
        self.smoke_bit = 1 << self.told_apart if scenario.model.perception and scenario.model.smoke else 0
        self.kinds_of_knowledge = (1 << self.told_apart) + self.smoke_bit
        self._threats: dict[int, Singles] = {}
        self._distances: dict[int, Singles] = {}
        self._count = 0
        self._threat: Singles | None = None
        self._bits: Indices | None = None
        self.version = self.known_version = 0
        self.is_burning = np.zeros(len(terrain.cell_length), dtype=bool)
        self.noticed = np.zeros_like(self.is_burning)
        self.flame_distance = np.full(len(self.is_burning), UNREACHED, dtype=np.float32)

    @property
    def burning(self) -> Indices:
        return self._order[: self._count]

    @property
    def ignition_times(self) -> Singles:
        return self._times[: self._count]

    def update(self, ticks: int) -> None:
        if self._count < len(self._order):
            count = int(self._times.searchsorted(np.float32(ticks * TICK), side="right"))
            self.is_burning[self._order[self._count : count]] = True
            self._count = count
        if ticks % _TICKS_PER_LOOK == 0:
            self._look(self._count)

    def restore(self, ticks: int, burning: Indices, times: Singles) -> None:
        """Take on a recorded state. The fire spreads no further, and all of it counts as noticed."""
        self._order, self._times = np.array(burning, dtype=np.int32), np.array(times, dtype=np.float32)
        self._count = len(burning)
        self.is_burning[:] = False
        self.is_burning[self._order] = True
        self._look(int(self._times.searchsorted(np.float32((ticks - ticks % _TICKS_PER_LOOK) * TICK), side="right")))
        self.noticed[:] = self.is_burning
        if self.told_apart and self.version:
            self._note_news()

    @cached_property
    def _estimator(self) -> ThreatEstimator:
        return ThreatEstimator(self._terrain, self._marcher)

    def bits(self) -> Indices:
        """For each cell that burned at the last look, its fire's bit in an `unknown`."""
        if self._bits is None:
            fire = self._estimator.speeds(*self._at_last_look())[1]
            self._bits = np.asarray(1 << fire % max(self.told_apart, 1), dtype=np.int32)
        return self._bits

    def notice(self, cells: Indices, within: float) -> None:
        """Make known whatever burns within a walk of some cells."""
        burning = self._order[: self.version]
        hidden = burning[~self.noticed[burning]]
        if cells.size and hidden.size:
            found = hidden[self._marcher.march(cells, 0.0, self._terrain.cell_length, limit=within)[hidden] <= within]
            self.noticed[found] = True
            if found.size:
                self._note_news()

    def threat(self) -> Singles:
        """Seconds until each cell burns, as estimated at the last look; `UNREACHED` where no threat is seen."""
        if self._threat is None:
            self._threat = self._estimator.estimate(*self._at_last_look())
        return self._threat

    def known_threat(self, unknown: int) -> Singles:
        if not self.told_apart:
            return self.threat()
        unknown &= ~self.smoke_bit
        if unknown not in self._threats:
            self._threats[unknown] = self._estimator.estimate(*self._at_last_look(), self._is_known(unknown))
        return self._threats[unknown]

    def known_distance(self, unknown: int) -> Singles:
        if not (self.told_apart and self.version):
            return self.flame_distance
        unknown &= ~self.smoke_bit
        if unknown not in self._distances:
            known = self._order[: self.version][self._is_known(unknown)]
            self._distances[unknown] = self._marcher.march(known, 0.0, self._terrain.cell_length, limit=self._range)
        return self._distances[unknown]

    def _at_last_look(self) -> tuple[Indices, Singles]:
        return self._order[: self.version], self._times[: self.version]

    def _is_known(self, unknown: int) -> Flags:
        return np.asarray(self.noticed[self._order[: self.version]] & (self.bits() & unknown == 0))

    def _note_news(self) -> None:
        self._threats, self._distances = {}, {}
        self.known_version += 1

    def _look(self, count: int) -> None:
        if count != self.version:
            self.version, self._threat, self._bits = count, None, None
            if not self.told_apart:
                self.known_version = count
            lengths = self._terrain.cell_length
            self._marcher.march(self._order[:count], 0.0, lengths, limit=self._range, out=self.flame_distance)


def _whole_spread(terrain: Terrain, seed: int) -> tuple[Indices, Singles]:
    """People do not affect the fire, so all of it is drawn at the start and revealed as time passes."""
    scenario = terrain.layout.scenario
    fires = [
        (cell, fire)
        for surface, floor in enumerate(scenario.floors)
        for fire in floor.fires
        if (cell := _seed_cell(terrain, surface, terrain.layout.local([fire.position]))) >= 0
    ]
    if not fires:
        return np.empty(0, dtype=np.int32), np.empty(0, dtype=np.float32)
    seeds = np.array([cell for cell, _ in fires], dtype=np.int32)
    starts = np.array([fire.starts_at for _, fire in fires], dtype=np.float64)
    speeds = np.array([max(fire.spread_speed, 1e-12) for _, fire in fires])
    ticks = FRONT_CELLS_PER_TICK * terrain.raster.lattice.size / speeds
    key = stream_key(seed, "fire")
    return ignitions(terrain.raster.links, seeds, starts, ticks, key, scenario.run.max_time)


def _seed_cell(terrain: Terrain, surface: int, point: Floats) -> int:
    """The cell under a seed: on its floor, else on a stair from that floor, else the nearest one close by."""
    layout, raster = terrain.layout, terrain.raster
    flights = [index for index, flight in enumerate(layout.flights, len(layout.floors)) if surface in flight.floors]
    for each in (surface, *flights):
        cell = int(terrain.cells_at(point, np.array([each]))[0])
        if cell >= 0 and shapely.intersects_xy(layout.surfaces[each], *point[0]):
            return cell
    cells = cells_near(raster, surface, np.repeat(point, 2, axis=0), SEED_REACH)
    distances = np.linalg.norm(centres(raster, cells) - point, axis=1)
    return int(cells[distances.argmin()]) if (distances <= SEED_REACH).any() else -1
