"""One run under fixed shares, watched: which way people took at each junction, and when the last of them got out."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np
import shapely

from evac_studio.kernels.compiler import Floats
from evac_studio.scenario.scenario import Scenario
from evac_studio.simulation.routing.fixed_split import FixedSplitRouting
from evac_studio.simulation.routing.graph.legs import follow
from evac_studio.space.fields import UNREACHED
from evac_studio.studies.running.jobs import simulating

# Shares are not worth setting for fewer people than this.
_FEWEST = 10
# A vertex by which this share of a junction's people arrive is no way on.
_ARRIVING = 0.15
_TICKS_PER_LOOK = 10

Point = tuple[float, float]
# A floor's id and a point on it.
Place = tuple[str, Point]
Uses = dict[str | Point, "Use"]


@dataclass(frozen=True)
class Use:
    """Of one branch: its people, and when the last of them left the building, or one more would have."""

    persons: int
    finish: float


@dataclass(frozen=True)
class Survey:
    """`lost` counts those who did not get out, and `time` is that of the last who did, or the time limit."""

    time: float
    lost: int
    junctions: dict[Place, Uses]


def survey(scenario: Scenario) -> Survey:
    with simulating(scenario) as simulation:
        logs = [_Log(routing) for routing in simulation.routings if isinstance(routing, FixedSplitRouting)]
        while not simulation.finished:
            for log in logs if simulation.ticks % _TICKS_PER_LOOK == 0 else ():
                log.look()
            simulation.advance()
        record = simulation.record()
    ends = np.nan_to_num(record.end_time, nan=record.simulated_time)
    junctions = {place: uses for log in logs for place, uses in log.junctions(ends).items()}
    return Survey(record.evacuation_time or record.simulated_time, len(ends) - record.outcomes["evacuated"], junctions)


class _Log:
    """For each room: the target that each person last had there, by which vertices they came, and when first."""

    def __init__(self, routing: FixedSplitRouting) -> None:
        self._members, self._network, self._terrain = routing.members, routing.network, routing.world.terrain
        self._last = np.full(routing.world.count, -1)
        self._taken: dict[int, dict[int, int]] = defaultdict(dict)
        self._arrivals: dict[int, Counter[int]] = defaultdict(Counter)
        self._entered: dict[int, float] = {}

    def look(self) -> None:
        graph, targets, members = self._network.graph, self._network.plans.target, self._members
        for person in members[(targets[members] != self._last[members]) & (targets[members] >= 0)].tolist():
            room, last = int(graph.before[targets[person]]), self._last[person]
            if last >= 0 and graph.beyond[last] == room and person not in self._taken[room]:
                self._arrivals[room][int(graph.vertex[last])] += 1
            self._taken[room][person] = self._last[person] = int(targets[person])
            self._entered.setdefault(room, self._network.world.time)

    def junctions(self, ends: Floats) -> dict[Place, Uses]:
        busy_until = np.zeros(len(self._network.headway))
        for choices in self._taken.values():
            np.maximum.at(busy_until, self._network.graph.vertex[list(choices.values())], ends[list(choices)])
        crowded = (room for room, choices in self._taken.items() if len(choices) >= _FEWEST)
        found = {room: self._uses(room, ends, busy_until) for room in crowded}
        return {self._place(room): uses for room, uses in found.items() if len(uses) > 1}

    def _uses(self, room: int, ends: Floats, busy_until: Floats) -> Uses:
        """An unused branch promises less the longer its vertices are busy with other people."""
        network, graph, uses = self._network, self._network.graph, {}
        persons, targets = np.array(list(self._taken[room].items())).T
        onward, times = network.search(np.ones(self._terrain.exit_count, dtype=bool), 0, avoided=room)
        for target in network.route_graph.targets_of(room):
            field = network.world.navigator.store.values(network.legs.way[0, target])
            arriving = self._arrivals[room][int(graph.vertex[target])] >= _ARRIVING * len(persons)
            if times[target] < UNREACHED and field.min() < UNREACHED and not arriving:
                own, vertices = ends[persons[targets == target]], graph.vertex[follow(onward, target)]
                walk = times[target] + field[field < UNREACHED].mean() / network.speed
                unused = max(self._entered[room] + walk, busy_until[vertices].mean())
                uses[self._name(target)] = Use(len(own), float(own.max() if own.size else unused))
        return uses

    def _name(self, target: int) -> str | Point:
        vertex = self._network.route_graph.vertices[self._network.graph.vertex[target]]
        return self._terrain.lines[vertex.lines[0]].id if vertex.lines else self._point(vertex.ends.mean(axis=0))

    def _place(self, room: int) -> Place:
        """The point of a room that is furthest from its edges."""
        topology = self._terrain.topology
        faces = np.flatnonzero(topology.rooms.of_face == room)
        middle = shapely.maximum_inscribed_circle(shapely.union_all(topology.faces.shapes[faces]), 0.05).coords[0]
        return self._terrain.layout.surface_ids[topology.faces.surface[faces[0]]], self._point(np.array(middle))

    def _point(self, place: Floats) -> Point:
        x, y = (place + self._terrain.layout.origin).round(2).tolist()
        return x, y
