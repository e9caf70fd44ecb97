"""The route graph during a run: its distances round fire and shut doors, and everybody's route on it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from evac_studio.kernels.compiler import Flags, Floats, Indices, Singles
from evac_studio.simulation.annotations import Strokes
from evac_studio.simulation.routing.capacity import exit_capacity, mean_speed, passage_capacity
from evac_studio.simulation.routing.graph import itineraries
from evac_studio.simulation.routing.graph.itineraries import Ground, Hops, Itineraries
from evac_studio.simulation.routing.graph.legs import (
    Legs,
    Spots,
    Traffic,
    distances_from_spots,
    route_on,
    search_onward,
)
from evac_studio.space.fields import UNREACHED
from evac_studio.space.navigation.roadmap import locate_nodes
from evac_studio.space.navigation.route_graph import build_route_graph

if TYPE_CHECKING:
    from evac_studio.simulation.world import World

_LONGEST_ROUTE = 512
# Following the fire may take this many seconds for each roadmap's worth of nodes, up to a longest lag.
_SECONDS_PER_ROADMAP, _LONGEST_LAG = 1.0, 4.0


class Network:
    """All routings of a run share one, so that each sees where the others send their people.

    `headway` holds, for each vertex, the seconds that it takes to pass one person.
    """

    def __init__(self, world: World, exit_count: int | None = None) -> None:
        self.world, navigator, count = world, world.navigator, world.count
        roadmap = navigator.paths.roadmap
        self.exit_count = world.terrain.exit_count if exit_count is None else exit_count
        self.route_graph = build_route_graph(world.terrain, roadmap, self.exit_count)
        self.graph = graph = self.route_graph.graph
        self.speed, targets = mean_speed(world), len(graph.vertex)
        flows = (
            passage_capacity(world, each.passage) if each.passage >= 0 else exit_capacity(world, each.lines[0])
            for each in self.route_graph.vertices
        )
        self.headway = 1 / np.fromiter(flows, dtype=float)
        self._ways = np.zeros((len(navigator.bodies), targets), dtype=np.int32)
        node = np.concatenate([np.full(count, -1, dtype=np.int32), graph.landing])
        self._spots = Spots(node, np.append(roadmap.room, np.int32(-1))[node], roadmap.place[node], count)
        self.free_traffic = Traffic(np.full(targets, np.inf), np.zeros(targets))
        longest = min(len(graph.first_target) + 2, _LONGEST_ROUTE)
        self.plans = Itineraries(
            np.empty((count, longest), dtype=np.int32),
            np.zeros(count, dtype=np.int32),
            np.full(count, -1, dtype=np.int32),
            detour=np.zeros(count, dtype=bool),
            guided=np.zeros(count, dtype=bool),
            arrived=np.zeros(count, dtype=bool),
            turns=np.zeros(count, dtype=np.int32),
            located_at=np.zeros((count, 2)),
        )
        self.spare, self.distances = np.empty(longest, dtype=np.int32), np.empty(longest)
        self._hops = Hops(np.full(targets, -1, np.int64), np.empty((targets, 4), np.int32), np.empty((targets, 2)))
        self._heap = np.empty(targets + int(np.diff(graph.first_entry)[graph.before].sum()) + 1, dtype=np.int64)
        self._work = (
            np.bincount(roadmap.room, minlength=len(graph.first_target) - 1)
            * np.diff(graph.first_target)
            / len(roadmap.room)
        )
        self._endangered = np.empty(0, dtype=np.int32)
        self._version, self._period, self._due, self._located_at = navigator.version, -1, 0.0, -1
        self.picture: tuple[Strokes, ...] | None = None
        self.refresh()

    @property
    def legs(self) -> Legs:
        return Legs(self.world.navigator.paths, self._ways, self._spots)

    @property
    def ground(self) -> Ground:
        return Ground(self.graph, self.legs, self.world.navigator.courses, self._hops)

    @property
    def room_of(self) -> Indices:
        """Each person's room, or -1."""
        return self._spots.room[: self.world.count]

    def locate(self, *, anew: bool = False) -> None:
        """Find the room of everybody present, once a tick."""
        world = self.world
        if anew:
            self._spots.node[: world.count] = -1
        if anew or self._located_at != world.ticks:
            self._located_at = world.ticks
            itineraries.locate(world.present, self.legs, self.route_graph.enclosing, world.people, self.plans)

    def with_spots(self, points: Floats, surfaces: Indices) -> tuple[Legs, Indices]:
        """The legs with further spots, and the numbers of these."""
        paths, own = self.world.navigator.paths, self._spots
        node = locate_nodes(paths.roadmap, paths.barriers, self.route_graph.enclosing, points, surfaces)
        room = np.append(paths.roadmap.room, np.int32(-1))[node]
        spots = own._replace(
            node=np.append(own.node, node), room=np.append(own.room, room), place=np.vstack([own.place, points])
        )
        return self.legs._replace(spots=spots), np.arange(len(own.node), len(spots.node), dtype=np.int32)

    def refresh(self, *, at_once: bool = False) -> None:
        """Measure again: all rooms when a door has changed, else those that the fire has touched."""
        world, navigator = self.world, self.world.navigator
        if self._period != world.gates.period:
            self._period, changed = world.gates.period, np.arange(len(self._work))
        elif self._version != navigator.version and (at_once or world.time >= self._due):
            changed = np.union1d(self._endangered, navigator.store.rooms_near_hazard())
            self._due = world.time + min(_SECONDS_PER_ROADMAP * self._work[changed].sum(), _LONGEST_LAG)
        else:
            return
        self._version, self._endangered, self.picture = navigator.version, navigator.store.rooms_near_hazard(), None
        for room in changed.tolist():
            for target in self.route_graph.targets_of(room):
                for body, ways in enumerate(self._ways):
                    given = (self.route_graph.segments[target], navigator.rules(body), room)
                    ways[target] = navigator.store.way(("leg", target, body), *given)

    def restore(self) -> None:
        """A recording keeps the next target and the exit. Between them the shortest route is assumed."""
        plans, present = self.plans, self.world.present
        self.refresh(at_once=True)
        self.locate(anew=True)
        plans.length[:] = 0
        persons = present[(plans.target[present] >= 0) & (self.room_of[present] >= 0)]
        group, exits, bodies = self.groups(persons, self.world.people.exit[persons, None] == np.arange(self.exit_count))
        for index, body in enumerate(bodies.tolist()):
            onward = self.search(exits[index], body)[0]
            route_on(self.graph, onward, persons[group == index], plans.target, plans.route, plans.length)

    def review(self, persons: Indices) -> None:
        """Bring some people's routes into line with their ways and with the state of the building."""
        itineraries.review(persons, self.ground, self.world.people, self.plans, self.distances)

    def forget(self, persons: Indices) -> None:
        plans = self.plans
        plans.detour[persons], plans.guided[persons], plans.length[persons], plans.target[persons] = False, False, 0, -1

    def review_all_but(self, members: Indices) -> None:
        """Routings off the graph keep no routes, but their people queue too."""
        if len(members) < self.world.count:
            others = np.setdiff1d(self.world.present, members, assume_unique=True)
            self.review(others[~self.plans.detour[others]])

    def guide(self, persons: Indices, formerly: Indices) -> Indices:
        """Lead some people to their next target, and release those who were `formerly` led. Returns the first."""
        people = self.world.people
        people.via[formerly] = -1
        people.via[persons] = self._ways[people.body[persons], self.plans.target[persons]]
        return persons

    def search(
        self, exits: Flags, body: int, traffic: Traffic | None = None, *, avoided: int = -1, legs: Legs | None = None
    ) -> tuple[Indices, Singles]:
        """For each target, the next one on the quickest route to any of `exits`, and the seconds that it takes."""
        goals = (self.graph.beyond < 0) & np.take(exits, self.graph.vertex, mode="clip")
        return self.search_from(np.where(goals, 0.0, UNREACHED), body, traffic, avoided=avoided, legs=legs)

    def search_from(
        self, known: Floats, body: int, traffic: Traffic | None = None, *, avoided: int = -1, legs: Legs | None = None
    ) -> tuple[Indices, Singles]:
        """The same for any goals: the targets whose time is `known`."""
        onward, times = np.empty_like(self.graph.vertex), known.astype(np.float32)
        given = (int(body), int(avoided), traffic or self.free_traffic, self.speed)
        search_onward(self.graph, legs or self.legs, *given, onward, times, self._heap)
        return onward, times

    def distances_to(self, target: int, persons: Indices, legs: Legs | None = None) -> Singles:
        """From people in the target's room."""
        distances = np.empty(len(persons), dtype=np.float32)
        distances_from_spots(legs or self.legs, self.world.people.body[persons], int(target), persons, distances)
        return distances

    def groups(self, persons: Indices, options: Flags) -> tuple[Indices, Flags, Indices]:
        """People with the same exits to choose from and the same body: each one's group, and each group's two."""
        bodies = self.world.people.body[persons]
        if not len(persons) or ((options == options[0]).all() and (bodies == bodies[0]).all()):
            return np.zeros(len(persons), dtype=np.int32), options[:1].copy(), bodies[:1]
        rows = np.column_stack([np.packbits(options, axis=1), bodies.astype(np.uint8)])
        _, firsts, group = np.unique(rows.view(f"V{rows.shape[1]}"), return_index=True, return_inverse=True)
        return group.reshape(-1).astype(np.int32), options[firsts], bodies[firsts]

    def vertex_name(self, vertex: int) -> str:
        own, terrain = self.route_graph.vertices[vertex], self.world.terrain
        x, y = own.ends.mean(axis=0) + terrain.layout.origin
        return terrain.lines[own.lines[0]].id if own.lines else f"gap at ({x:.1f}, {y:.1f})"
