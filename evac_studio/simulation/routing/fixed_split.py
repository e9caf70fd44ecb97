"""Routing `fixed_split`: fixed shares at junctions, the baseline of Chen and others (2019)."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import shapely

from evac_studio.kernels.compiler import Flags, Floats, Indices
from evac_studio.scenario.parts.stagewise import Branch, FixedSplit, Split
from evac_studio.simulation.annotations import Inspection, Strokes
from evac_studio.simulation.routing.graph.base import GraphRouting
from evac_studio.simulation.routing.graph.display import graph_strokes
from evac_studio.simulation.routing.graph.itineraries import adopt_all
from evac_studio.simulation.routing.graph.legs import follow
from evac_studio.simulation.world import World
from evac_studio.space.fields import UNREACHED

# Before anybody has been seen in a room. Beyond an exit lies room -1.
_NOWHERE = -2
# This near the flames, in metres, people stop following the signs.
_SHY = 2.0


@dataclass
class _Junction:
    """`branches` marks the targets of each. `owed` counts how many people each is behind its share."""

    room: int
    shares: Floats
    branches: list[Flags]
    owed: Floats
    served: Flags


class FixedSplitRouting(GraphRouting):
    """Away from the junctions that have shares, people take the shortest way."""

    interval = 0.5

    def __init__(self, world: World, parameters: FixedSplit, members: Indices) -> None:
        super().__init__(world, parameters, members)
        self._junctions = [self._junction(split) for split in parameters.splits]
        self._came_from, self._room = np.full((2, world.count), _NOWHERE, dtype=np.int32)

    def plan(self, persons: Indices) -> None:
        """Each junction deals with each person once, so that no shares can send anybody round in circles."""
        room = self.network.room_of[persons]
        moved = persons[room != self._room[persons]]
        self._came_from[moved], self._room[persons] = self._room[moved], room
        plans, near_fire = self.network.plans, self.world.fire.flame_distance[self.world.people.cell[persons]] < _SHY
        plans.detour[persons[near_fire]], plans.guided[persons[near_fire]] = False, False
        for junction in self._junctions:
            arrivals = persons[(room == junction.room) & ~junction.served[persons]]
            if arrivals.size:
                junction.served[arrivals] = True
                group, exits, bodies = self.network.groups(arrivals, self.options(arrivals))
                for index, body in enumerate(bodies.tolist()):
                    self._divide(junction, arrivals[group == index], exits[index], body)

    def _divide(self, junction: _Junction, persons: Indices, exits: Flags, body: int) -> None:
        network = self.network
        offers = [self._offer(junction.room, branch, persons, exits, body) for branch in junction.branches]
        chosen = share_out(np.column_stack([seconds for seconds, _, _ in offers]), junction.shares, junction.owed)
        for branch, (_, choice, routes) in enumerate(offers):
            for index in np.unique(choice[chosen == branch]).tolist():
                takers = persons[(chosen == branch) & (choice == index)]
                adopt_all(network.ground, self.world.people, network.plans, takers, routes[index])

    def _offer(
        self, room: int, branch: Flags, persons: Indices, exits: Flags, body: int
    ) -> tuple[Floats, Indices, list[Indices]]:
        """Each person's time by a branch, infinite if it is barred or leads back, and which of some routes it takes."""
        network = self.network
        after, times = network.search(exits, body, avoided=room)
        before, times = network.search_from(np.where(branch, times, UNREACHED), body, avoided=room)
        routes, columns = [], []
        for target in network.route_graph.targets_of(room):
            route = follow(before, target)
            route += follow(after, route[-1])[1:]
            if times[target] < UNREACHED and len(set(network.graph.before[route])) == len(route) <= len(network.spare):
                distances = network.distances_to(target, persons)
                barred = (distances >= UNREACHED) | (self._came_from[persons] == network.graph.beyond[target])
                routes.append(np.array(route, dtype=np.int32))
                columns.append(np.where(barred, np.inf, distances / network.speed + times[target]))
        seconds = np.column_stack(columns or [np.full(len(persons), np.inf)])
        return seconds.min(axis=1), seconds.argmin(axis=1).astype(np.int32), routes

    def _junction(self, split: Split) -> _Junction:
        terrain, graph = self.world.terrain, self.network.graph
        floor = terrain.layout.floor_index(split.floor)
        legs, spot = self.network.with_spots(terrain.layout.local([split.at]), np.array([floor]))
        shares = np.array([branch.share for branch in split.branches], dtype=float)
        branches = [np.isin(graph.vertex, self._vertices(floor, branch)) for branch in split.branches]
        room = int(legs.spots.room[spot[0]])
        return _Junction(room, shares, branches, np.zeros_like(shares), np.zeros(self.world.count, dtype=bool))

    def _vertices(self, floor: int, branch: Branch) -> list[int]:
        """A stair has two. A point means the nearest vertex on its floor."""
        vertices, terrain = self.network.route_graph.vertices, self.world.terrain
        if isinstance(branch.to, str):
            return [index for index, each in enumerate(vertices) if terrain.line_index[branch.to] in each.lines]
        point = shapely.Point(terrain.layout.local(branch.to))
        near = [vertex for vertex in np.unique(self.network.graph.vertex).tolist() if vertices[vertex].surface == floor]
        return sorted(near, key=lambda vertex: shapely.LineString(vertices[vertex].ends).distance(point))[:1]

    def overlays(self) -> dict[str, str]:
        return {"route_graph": "Route graph"}

    def strokes(self, key: str) -> Iterable[Strokes]:
        return graph_strokes(self.network)

    def inspect(self, person: int) -> Inspection:
        return Inspection((("Route", "a signed branch" if self.network.plans.detour[person] else "the shortest"),))


def share_out(seconds: Floats, shares: Floats, owed: Floats) -> Indices:
    """A branch for each row of `seconds`, or -1. The counts follow the shares, and `owed` carries their fractions.

    Each branch gets those who lose least by it, so that the streams do not cross.
    """
    chosen = np.full(len(seconds), -1, dtype=np.int32)
    patterns, pattern = np.unique(np.isfinite(seconds) & (shares > 0), axis=0, return_inverse=True)
    for index, usable in enumerate(patterns):
        rows, branches = np.flatnonzero(pattern.reshape(-1) == index), np.flatnonzero(usable)
        if branches.size:
            counts = _quotas(len(rows), shares * usable / shares[usable].sum(), owed)
            for place, branch in enumerate(branches.tolist()):
                others = seconds[rows][:, branches[place + 1 :]].min(axis=1, initial=UNREACHED)
                rows = rows[np.argsort(seconds[rows, branch] - others, kind="stable")]
                chosen[rows[: counts[branch]]], rows = branch, rows[counts[branch] :]
    return chosen


def _quotas(persons: int, shares: Floats, owed: Floats) -> Indices:
    counts = np.floor(persons * shares).astype(np.int32)
    owed += persons * shares - counts
    for _ in range(persons - counts.sum()):
        branch = np.argmax(np.where(shares > 0, owed, -np.inf))
        counts[branch] += 1
        owed[branch] -= 1
    return counts
