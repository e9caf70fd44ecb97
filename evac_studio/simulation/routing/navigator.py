"""Shortest paths to the exits over all storeys, kept up to date as doors shut and fire and smoke spread."""

import math
from typing import NamedTuple

import numpy as np

from evac_studio.kernels.compiler import Flags, Floats, Indices, Singles
from evac_studio.kernels.threads import Threads
from evac_studio.simulation.crowd.people import People
from evac_studio.simulation.crowd.population import Roster
from evac_studio.simulation.display.strokes import Polyline
from evac_studio.simulation.hazards.fire import Fire
from evac_studio.simulation.hazards.smoke import Smoke
from evac_studio.simulation.passages.gates import Gates
from evac_studio.simulation.routing.following import measure_ways, no_courses
from evac_studio.simulation.routing.path_store import PathStore, Rules
from evac_studio.simulation.routing.raster_fields import RasterFields
from evac_studio.simulation.routing.tolls import classify_bodies
from evac_studio.simulation.routing.walking_time import goes_by_time, slow_zones, together
from evac_studio.space.barriers import LINE
from evac_studio.space.fields import UNREACHED
from evac_studio.space.navigation.roadmap import build_roadmap
from evac_studio.space.navigation.shortest_paths import Paths
from evac_studio.space.terrain import Terrain
from evac_studio.space.topology.destinations import destinations

# The roadmap's spacing in metres. It must be fine only for the way round a fire, which has no corners.
_SPACING, _SPACING_WITH_FIRE = 1.5, 0.6
# It widens so that its lattice has no more nodes than this, for one exit and for all of them together.
_MOST_NODES, _MOST_NODES_IN_ALL, _MOST_IN_ALL_WITH_FIRE = 30_000, 400_000, 1_000_000
# Routes follow the fire twice a second, and half a second later for each further this many cells.
_TICKS_PER_REPLAN, _CELLS_PER_REPLAN = 10, 250_000

Goal = tuple[int, ...]


class Reach(NamedTuple):
    """For some people: the distance to a goal, the way there, and the line that it ends at.

    Narrow gaps and the nearness of flames count as further distance.
    """

    distance: Singles
    way: Indices
    exit: Indices

    @property
    def found(self) -> Flags:
        return self.distance < UNREACHED


class Navigator:
    """A way holds the shortest paths to a goal (some exits) for one class of body. Ways are made when asked for.

    They depend on the state at the last replanning alone, so asking for one never changes a run. `version`
    counts the replannings; after one, ask for each way again before following it.
    """

    def __init__(
        self,
        terrain: Terrain,
        roster: Roster,
        people: People,
        gates: Gates,
        fire: Fire,
        smoke: Smoke | None,
        threads: Threads,
    ) -> None:
        self._smoke = smoke
        self._terrain, self._people, self._gates, self._fire, self._threads = terrain, people, gates, fire, threads
        self.exits: Goal = tuple(range(terrain.exit_count))
        self.last_resorts: Goal = tuple(range(terrain.exit_count, terrain.way_out_count))
        by_time = goes_by_time(roster, terrain.layout.scenario)
        self._widths = classify_bodies(terrain, people, by_time, doors_change=gates.widths_vary)
        self.bodies = [
            each._replace(unknown=unknown) for unknown in range(fire.kinds_of_knowledge) for each in self._widths
        ]
        self._slow_zones = slow_zones(terrain) if by_time.any() else None
        timed_rows = fire.kinds_of_knowledge if self._slow_zones else 0
        self._hazard_rows = [each.unknown + timed_rows * each.by_time for each in self.bodies]
        self._has_surcharge = [False] * (fire.kinds_of_knowledge + timed_rows)
        patients = roster.members(lambda crowd: crowd.helpers_needed).tolist()
        goals = [*destinations(terrain.topology), *((people.surface[each], people.position[each]) for each in patients)]
        roadmap = build_roadmap(terrain.topology, terrain.segments, terrain.barriers, _spacing(terrain), goals)
        self.store = PathStore(terrain, roadmap, gates, self.bodies, self._hazard_rows)
        self.raster = RasterFields(terrain, people, self.bodies, self.store)
        self.courses = no_courses(len(people.body))
        self._interval = _TICKS_PER_REPLAN * (1 + len(terrain.cell_length) // _CELLS_PER_REPLAN)
        self._segments: dict[Goal, Indices] = {}
        self._period, self._hazard_versions, self.version = -1, (0, 0), 0
        if self._slow_zones:
            self._follow_hazards()

    @property
    def paths(self) -> Paths:
        """Asking for a way may replace these by larger ones."""
        return self.store.paths

    def update(self, ticks: int, *, at_once: bool = False) -> None:
        doors_changed = self._period != self._gates.period
        versions = (self._fire.known_version, self._smoke.version if self._smoke else 0)
        fire_changed = self._hazard_versions != versions and (at_once or ticks % self._interval == 0)
        if doors_changed:
            self._period = self._gates.period
            self.store.follow_doors()
            self.raster.follow_doors()
        if fire_changed:
            self._hazard_versions = versions
            self._follow_hazards()
        self.version += doors_changed or fire_changed

    def _follow_hazards(self) -> None:
        kinds, costs = range(self._fire.kinds_of_knowledge), self._smoke.costs if self._smoke else None
        distances = [self._fire.known_distance(unknown) for unknown in kinds]
        smokes = [None if unknown & self._fire.smoke_bit else costs for unknown in kinds]
        if self._slow_zones:
            distances, smokes = distances * 2, [*smokes, *(together(self._slow_zones, each) for each in smokes)]
        self._has_surcharge = [
            bool(smoke or each.min(initial=UNREACHED) < UNREACHED)
            for each, smoke in zip(distances, smokes, strict=True)
        ]
        self.store.follow_hazard(*self.raster.follow_hazards(distances, smokes))

    def set_unknown(self, unknown: Indices) -> None:
        """Put everybody in the class of those who do not know of the same fires."""
        widths = len(self._widths)
        self._people.body[:] = self._people.body % widths + widths * unknown

    def rules(self, body: int, *, waiting: bool = False, heed_fire: bool = True) -> Rules:
        """`waiting` takes the doors that will open as open."""
        return Rules(
            body, waiting and self._gates.will_open, heed_fire and self._has_surcharge[self._hazard_rows[body]]
        )

    def way(self, goal: Goal, body: int, *, waiting: bool = False, heed_fire: bool = True) -> int:
        """The way to the nearest line of `goal`."""
        rules = self.rules(body, waiting=waiting, heed_fire=heed_fire)
        return self.store.way(
            (goal, body, rules.waiting, heed_fire or not self._has_surcharge[self._hazard_rows[body]]),
            self._segments_of(goal),
            rules,
        )

    def way_to(self, nodes: Goal, body: int, *, waiting: bool = False) -> int:
        """The way to the nearest of some nodes of the roadmap."""
        rules = self.rules(body, waiting=waiting)
        return self.store.way_to_nodes(("nodes", nodes, body, rules.waiting), np.array(nodes, dtype=np.int32), rules)

    def is_usable(self, line: int, body: int) -> bool:
        """Whether an exit is open and wide enough."""
        return bool(np.isfinite(self.store.arrivals(self.rules(body))[self._segments_of((line,))]).any())

    def _segments_of(self, goal: Goal) -> Indices:
        if goal not in self._segments:
            self._segments[goal] = np.flatnonzero(np.isin(self._terrain.barriers.lines, goal).any(axis=1)).astype(
                np.int32
            )
        return self._segments[goal]

    def reach(self, persons: Indices, goal: Goal, *, waiting: bool = False, heed_fire: bool = True) -> Reach:
        """How far some people are from the nearest line of `goal`."""
        ways, bodies = np.full(len(persons), -1, dtype=np.int32), self._people.body[persons]
        for body in range(len(self.bodies) if goal else 0):
            if (own := bodies == body).any():
                ways[own] = self.way(goal, body, waiting=waiting, heed_fire=heed_fire)
        distance, ends = self.along(persons, ways)
        exits = self._terrain.barriers.role[ends, LINE] if len(goal) != 1 else np.full_like(ends, goal[0])
        return Reach(distance, ways, exits)

    def along(self, persons: Indices, ways: Indices) -> tuple[Singles, Indices]:
        """How far each person has to go on a way of their own, which may be -1, and the segment that it ends on."""
        distance, ends = np.empty(len(persons), dtype=np.float32), np.empty(len(persons), dtype=np.int32)
        given = (
            np.ascontiguousarray(persons, np.int32),
            np.ascontiguousarray(ways, np.int32),
            self._people,
            self.paths,
            self.courses,
        )
        self._threads.run(measure_ways, len(persons), *given, distance, ends)
        return distance, ends

    def remaining(self, persons: Indices) -> Singles:
        """How far some people have to go on their own ways; `UNREACHED` for those with none."""
        return self.along(persons, self._people.way[persons])[0]

    def walking_distances(self, points: Floats, surfaces: Indices) -> Singles:
        """The metres from some points to the exit that the slimmest body would take."""
        return self.store.lengths(self.way(self.exits, 0), points, surfaces)

    def path(self, way: int, person: int) -> Polyline:
        return self.store.polyline(way, self._people.position[person], int(self._people.surface[person]))


def _spacing(terrain: Terrain) -> float:
    layout = terrain.layout
    area, has_fire = (
        sum(surface.area for surface in layout.surfaces),
        any(floor.fires for floor in layout.scenario.floors),
    )
    nodes = min(
        _MOST_NODES, (_MOST_IN_ALL_WITH_FIRE if has_fire else _MOST_NODES_IN_ALL) / max(terrain.way_out_count, 1)
    )
    return max(_SPACING_WITH_FIRE if has_fire else _SPACING, math.sqrt(area / nodes))
