"""A zone or a refuge as a place to wait in. People go well inside, so that those behind them can enter."""

import math

import numpy as np
import shapely

from evac_studio.kernels.compiler import Flags, Indices
from evac_studio.scenario.building import Refuge, Zone
from evac_studio.scenario.mobility import AIDS
from evac_studio.simulation.errands.guidance import Guidance, Task
from evac_studio.simulation.routing.navigator import Reach
from evac_studio.space.geometry.shapes import as_polygons
from evac_studio.space.placement import honeycomb
from evac_studio.space.topology.destinations import floor_of, inner_part

# People walk up to this many metres into an area, and leave this many free before its doors and stairs.
_DEPTH, _BEFORE_OPENINGS = 8.0, 1.5
_ELBOW, _THERE = 0.1, 0.15
_MOST_SPOTS = 20_000


class WaitingArea:
    def __init__(self, guidance: Guidance, floor: int, area: Zone | Refuge, task: Task, radius: float) -> None:
        """`radius` is that of the widest who may come."""
        self._guidance, self._task, self.floor = guidance, task, floor
        topology, roadmap = guidance.world.terrain.topology, guidance.world.navigator.paths.roadmap
        self.region = floor_of(topology.layout, floor, area)
        shapely.prepare(self.region)
        nodes = np.flatnonzero(roadmap.surface == floor)
        inner = inner_part(self.region).buffer(0.01)
        self._nodes = tuple(nodes[shapely.contains_xy(inner, roadmap.place[nodes])].tolist())
        openings = [each.ends for each in topology.passages if each.surface == floor and each.lines]
        free = inner_part(self.region, 1.2 * radius)
        clear = as_polygons(
            free - shapely.buffer(shapely.multilinestrings(openings or np.empty((0, 2, 2))), _BEFORE_OPENINGS)
        )
        spacing = max(2 * radius + _ELBOW, math.sqrt(free.area / _MOST_SPOTS))
        self._spots = np.empty((0, 2)) if free.is_empty else honeycomb(free if clear.is_empty else clear, spacing)
        self._holder = np.full(len(self._spots), -1, dtype=np.int32)
        # For each who is still walking to their spot: which, and when they give up.
        self._settling: dict[int, tuple[int, float]] = {}

    def reach(self, persons: Indices) -> Reach:
        return self._guidance.reach(persons, self._nodes)

    def has_entered(self, persons: Indices, reach: Reach) -> Flags:
        """Or is as near as a body gets to a thin strip along a wall."""
        people = self._guidance.world.people
        inside = shapely.contains_xy(self.region, people.position[persons])
        return np.asarray(
            (people.surface[persons] == self.floor) & (inside | (reach.distance < 1.5 * people.radius[persons]))
        )

    def settle(self, person: int) -> None:
        """Send somebody who has entered to the furthest free spot in plain view."""
        world, alone = self._guidance.world, np.array([person], dtype=np.int32)
        start, holders = world.people.position[person], self._holder[self._holder >= 0]
        self._holder[np.isin(self._holder, holders[self._guidance.task[holders] != self._task])] = -1
        apart = np.linalg.norm(self._spots - start, axis=1)
        free = np.flatnonzero((self._holder < 0) & (apart < 2 * _DEPTH))
        free = free[self._guidance.in_view(person, self.floor, start, self._spots[free])]
        self._guidance.lead(alone, -1)
        if free.size:
            spot = int(free[np.abs(apart[free] - _DEPTH).argmin()])
            length = AIDS[world.roster.crowds[world.roster.crowd[person]].mobility].length
            is_covered = np.linalg.norm(self._spots - self._spots[spot], axis=1) <= length
            self._holder[is_covered & (self._holder < 0)] = person
            self._settling[person] = spot, world.time + 3.0 + 2 * apart[spot] / world.people.free_speed[person]

    def is_settling(self, persons: Indices) -> Flags:
        return np.array([person in self._settling for person in persons.tolist()], dtype=bool)

    def leave(self, persons: Indices) -> None:
        self._holder[np.isin(self._holder, persons)] = -1
        for person in persons.tolist():
            self._settling.pop(person, None)

    def steer(self) -> None:
        """Called every tick."""
        world, people = self._guidance.world, self._guidance.world.people
        for person, (spot, until) in list(self._settling.items()):
            offset = self._spots[spot] - people.position[person]
            distance = math.hypot(*offset)
            if distance < _THERE or world.time > until or self._guidance.task[person] != self._task:
                del self._settling[person]
            else:
                people.direction[person] = offset / distance
