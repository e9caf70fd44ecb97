"""The smoke as the rest of the engine sees it: the air of now, what it costs a route, and what it threatens."""

import math

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.compiler import Floats, Singles
from evac_studio.kernels.dispatch import Repeated
from evac_studio.simulation import registry
from evac_studio.simulation.frames import EXTINCTION, TICKS_PER_SECOND, TIME_LEFT, Places
from evac_studio.simulation.hazards.threat import HORIZON
from evac_studio.simulation.passages.crossings import CrossingRecorder
from evac_studio.simulation.smoke.air import NO_THREAT, at_height, clean_air
from evac_studio.simulation.smoke.avoidance import SmokeCosts, levels_of, smoke_costs
from evac_studio.simulation.smoke.sensors import Sensors
from evac_studio.simulation.smoke.source import Source
from evac_studio.simulation.smoke.tenability import highest_heads, judge, limits_of, no_judgement
from evac_studio.space.fields import UNREACHED, Marcher
from evac_studio.space.smoke.room_names import space_areas
from evac_studio.space.smoke.zones import find_zones
from evac_studio.space.terrain import Terrain

# Routes follow the smoke every so many seconds.
_REPLAN_INTERVAL = 4
# After a run the smoke is followed until its time limit, but for no more than so many seconds.
_LONGEST_SEQUEL = 7200


class Smoke:
    """The air as recorded. `version` changes when `costs` do, and `threat_version` when `threat` does.

    Delays count from `delays_from`.
    """

    delays_from = 0.0

    def __init__(self, terrain: Terrain, marcher: Marcher, places: Places) -> None:
        self._terrain, self._marcher, self.places = terrain, marcher, places
        self.rules = terrain.layout.scenario.model.tenability
        self.air = clean_air(len(places.room))
        self.snapshot = self.air.astype(np.float16)
        self._heads, self._levels = highest_heads(places, self.rules), np.zeros(len(self.air), dtype=np.int32)
        self._time_left = np.full(len(self.air), UNREACHED, dtype=np.float32)
        self.costs: SmokeCosts | None = None
        self.version = self.threat_version = 0

    def update(self, ticks: int, crossings: CrossingRecorder) -> None:
        """Called once a tick."""

    def restore(self, snapshot: NDArray[np.float16]) -> None:
        self.air[:], self.snapshot, levels = snapshot, snapshot, self._levels
        self._levels = np.zeros_like(levels)
        self._look(levels)

    def breathed(self) -> Floats:
        """By place, the five values of the air at head height."""
        return at_height(self.air, self._heads)

    def threat(self) -> Singles:
        """Seconds until each cell is untenable, as estimated from the past; `UNREACHED` where no threat is seen."""
        return self._time_left[self.places.of_cell]

    def time_left(self) -> Singles:
        """The same for the air of this very second, and also where it is everywhere alike."""
        left = self.air[self.places.of_cell, TIME_LEFT].astype(np.float32)
        return np.where(left < HORIZON, left, np.float32(np.nan))

    def _look(self, priced: NDArray[np.int32]) -> None:
        self._levels = levels_of(self.breathed(), self._levels)
        if (self._levels != priced).any():
            self.costs = smoke_costs(self._terrain, self._marcher, self._levels[self.places.of_cell])
            self.version += 1
        left = np.where(self.air[:, TIME_LEFT] < HORIZON, self.air[:, TIME_LEFT], UNREACHED).astype(np.float32)
        # A threat that is everywhere alike says nothing of where to go.
        if left.min() == left.max():
            left.fill(UNREACHED)
        if (left != self._time_left).any():
            self._time_left, self.threat_version = left, self.threat_version + 1


class LiveSmoke(Smoke):
    """The air from the scenario's source, a second at a time. It has been judged up to `second`."""

    def __init__(self, terrain: Terrain, marcher: Marcher) -> None:
        scenario, self.zoning = terrain.layout.scenario, find_zones(terrain.topology)
        given = scenario.model.smoke
        assert given
        self.source: Source = registry.part_class(registry.SMOKE_SOURCES[given.type])(
            self.zoning, terrain.raster, given
        )
        super().__init__(terrain, marcher, self.source.places)
        self.limits = limits_of(self.places, self.rules, space_areas(self.zoning))
        self.judgement, self._judge = no_judgement(len(self.air)), Repeated(judge)
        self._heights = self.places.top - self.places.bottom
        self.most_extinction = np.zeros(len(self.air))
        self.sensors, self.second = Sensors(scenario), -1
        self._passed_at, self._crossings_seen = np.full(len(terrain.lines), -math.inf), 0

    def update(self, ticks: int, crossings: CrossingRecorder) -> None:
        if ticks % TICKS_PER_SECOND:
            return
        self._crossings_seen = crossings.note_latest(self._passed_at, self._crossings_seen)
        self._next_second(self.air)
        self.snapshot = np.minimum(self.air, NO_THREAT).astype(np.float16)
        np.maximum(self.most_extinction, self.breathed()[:, EXTINCTION], out=self.most_extinction)
        if self.sensors.all:
            self.sensors.note(self.source.measure(self.air))
            self.delays_from = self.sensors.alarm_time if self.sensors.has_detectors else 0.0
        if self.second % _REPLAN_INTERVAL == 0:
            self._look(self._levels)

    def follow_to_the_end(self) -> None:
        """With nobody left, go on until all is untenable or no more is known. The air of now stays as it is."""
        end = min(self._terrain.layout.scenario.run.max_time, self.second + _LONGEST_SEQUEL, self.source.known_until)
        air = self.air.copy()
        while self.second + 1 <= end and self._next_second(air):
            pass

    def _next_second(self, air: Floats) -> int:
        self.second += 1
        self.source.advance(self.second, self._passed_at, air)
        return int(self._judge.call(air, self._heights, self.limits, self.judgement, self.second))
