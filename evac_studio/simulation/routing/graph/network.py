"""The route graph during a run: its distances round fire and shut doors, and everybody's route on it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from evac_studio.kernels.compiler import Flags, Floats, Indices, Singles
from evac_studio.simulation.annotations import Strokes
from evac_studio.simulation.routing.capacity import capacity, mean_speed
from evac_studio.simulation.routing.graph import itineraries
from evac_studio.simulation.routing.graph.itineraries import Ground, Hops, Itineraries
from evac_studio.simulation.routing.graph.legs import Legs, Traffic, search_onward
from evac_studio.space.fields import UNREACHED
from evac_studio.space.graph.route_graph import build_route_graph

if TYPE_CHECKING:
    from evac_studio.simulation.world import World

_LONGEST_ROUTE = 512
# Where cuts meet at a corner, a region may touch a vertex with a cell or two. Routes avoid that, at this many metres.
_SLIVER_TOLL = 2.0
# Following the fire may take this many seconds for each raster's worth of cells, up to a longest lag.
_SECONDS_PER_RASTER, _LONGEST_LAG = 1.0, 4.0


class Network:
    """All routings of a run share one, so that each sees where the others send their people.

    `headway` holds, for each vertex, the seconds that it takes to pass one person.
    """

    def __init__(self, world: World) -> None:
        self.world, navigator, count = world, world.navigator, world.count
        self.route_graph = build_route_graph(world.terrain, [navigator.seeds(line)[0] for line in navigator.exits])
        self.graph = graph = self.route_graph.graph
        self.speed = mean_speed(world)
        self.headway = 1 / np.array([capacity(world, cut.ends, cut.width, cut.line) for cut in self.route_graph.cuts])
        bodies, cells, targets = len(navigator.body_widths), len(graph.cells), len(graph.vertex)
        self.legs = Legs(np.empty((bodies, graph.first_value[-1]), np.float32), np.empty((bodies, cells, 4), np.int32))
        self.free_traffic = Traffic(np.full(targets, np.inf), np.zeros(targets))
        longest = min(len(graph.first_cell) + 2, _LONGEST_ROUTE)
        self.plans = Itineraries(
            np.empty((count, longest), dtype=np.int32),
            np.zeros(count, dtype=np.int32),
            np.full(count, -1, dtype=np.int32),
            detour=np.zeros(count, dtype=bool),
            guided=np.zeros(count, dtype=bool),
            arrived=np.zeros(count, dtype=bool),
            turns=np.zeros(count, dtype=np.int32),
        )
        self.spare, self.distances = np.empty(longest, dtype=np.int32), np.empty(longest)
        self._hops = Hops(np.empty(cells, np.int32), np.empty(cells, np.int32), np.full(cells, -1, np.int64))
        self._heap = np.empty(targets + int(np.diff(graph.first_entry)[graph.before].sum()) + 1, dtype=np.int64)
        sizes = np.array([len(cells) for cells, _ in self.route_graph.crossings], dtype=np.int64)
        whole = np.zeros(len(self.headway), dtype=np.int64)
        np.maximum.at(whole, graph.vertex, sizes)
        self._tolls = np.where((sizes <= 2) & (3 * sizes <= whole[graph.vertex]), _SLIVER_TOLL, 0).astype(np.float32)
        self._cost, self._period, self._due = navigator.cost, -1, 0.0
        self.picture: tuple[Strokes, ...] | None = None
        self.refresh()

    @property
    def ground(self) -> Ground:
        navigator = self.world.navigator
        return Ground(self.graph, self.legs, self.world.terrain.raster, navigator.ways, self._hops, navigator.version)

    def refresh(self, *, at_once: bool = False) -> None:
        """Measure again: all regions when a door has changed, else those that the fire has touched."""
        world, graph = self.world, self.graph
        if self._period != world.gates.period:
            self._period = world.gates.period
            self._relink()
            changed = np.arange(len(graph.first_cell) - 1)
        elif self._cost is not world.navigator.cost and (at_once or world.time >= self._due):
            changed = np.unique(graph.region[self._cost != world.navigator.cost])
            work = (np.diff(graph.first_cell) * np.diff(graph.first_target))[changed].sum() / len(graph.cells)
            self._due = world.time + min(_SECONDS_PER_RASTER * work, _LONGEST_LAG)
        else:
            return
        self._cost, self.picture = world.navigator.cost, None
        for region in changed.tolist():
            self._measure(region)

    def review(self, persons: Indices) -> None:
        """Bring some people's routes into line with their ways and with the state of the building."""
        itineraries.review(persons, self.ground, self.world.people, self.plans, self.distances)

    def search(
        self, exits: Flags, body: int, traffic: Traffic | None = None, *, avoided: int = -1
    ) -> tuple[Indices, Singles]:
        """For each target, the next one on the quickest route to any of `exits`, and the seconds that it takes."""
        goals = (self.graph.beyond < 0) & np.take(exits, self.graph.vertex, mode="clip")
        return self.search_from(np.where(goals, 0.0, UNREACHED), body, traffic, avoided=avoided)

    def search_from(
        self, known: Floats, body: int, traffic: Traffic | None = None, *, avoided: int = -1
    ) -> tuple[Indices, Singles]:
        """The same for any goals: the targets whose time is `known`."""
        onward, times = np.empty_like(self.graph.vertex), known.astype(np.float32)
        given = (int(body), int(avoided), traffic or self.free_traffic, self.speed)
        search_onward(self.graph, self.legs, *given, onward, times, self._heap)
        return onward, times

    def distances_to(self, target: int, persons: Indices) -> Singles:
        """From people in the target's region."""
        people, graph = self.world.people, self.graph
        return np.asarray(
            self.legs.values[people.body[persons], graph.first_value[target] + graph.local[people.cell[persons]]]
        )

    def groups(self, persons: Indices, options: Flags) -> tuple[Indices, Flags, Indices]:
        """People with the same exits to choose from and the same body: each one's group, and each group's two."""
        bodies = self.world.people.body[persons]
        if not len(persons) or ((options == options[0]).all() and (bodies == bodies[0]).all()):
            return np.zeros(len(persons), dtype=np.int32), options[:1].copy(), bodies[:1]
        rows = np.column_stack([np.packbits(options, axis=1), bodies.astype(np.uint8)])
        _, firsts, group = np.unique(rows.view(f"V{rows.shape[1]}"), return_index=True, return_inverse=True)
        return group.reshape(-1).astype(np.int32), options[firsts], bodies[firsts]

    def vertex_name(self, vertex: int) -> str:
        cut, terrain = self.route_graph.cuts[vertex], self.world.terrain
        x, y = cut.ends.mean(axis=0) + terrain.layout.origin
        return terrain.lines[cut.line].id if cut.line >= 0 else f"gap at ({x:.1f}, {y:.1f})"

    def _relink(self) -> None:
        graph = self.graph
        for body, links in enumerate(self.legs.links):
            beside = self.world.navigator.links(body)[graph.cells]
            within = (beside >= 0) & (graph.region[beside] == graph.region[graph.cells, None])
            links[:] = np.where(within, graph.local[beside], -1)

    def _measure(self, region: int) -> None:
        graph, cost = self.graph, self._cost[self.route_graph.cells_of(region)]
        for body, (values, links) in enumerate(zip(*self.legs, strict=True)):
            within = links[graph.first_cell[region] : graph.first_cell[region + 1]]
            for target in self.route_graph.targets_of(region):
                cells, distances = self._seeds(target, body)
                field = values[graph.first_value[target] : graph.first_value[target + 1]]
                self.world.marcher.march(graph.local[cells], distances, cost, links=within, out=field)

    def _seeds(self, target: int, body: int) -> tuple[Indices, Singles]:
        """The cells from which a body can cross a target now, and what crossing costs there."""
        navigator, cost, (cells, sides) = self.world.navigator, self._cost, self.route_graph.crossings[target]
        if self.graph.beyond[target] < 0:
            line = int(self.graph.vertex[target])
            cells, distances = navigator.doorsteps.free_seeds(line, cost)
            usable = (self.graph.region[cells] == self.graph.before[target]) & navigator.is_usable(line, body)
        else:
            beyond = navigator.links(body)[cells, sides]
            distances, usable = cost[beyond], (beyond >= 0) & (cost[beyond] < UNREACHED)
        usable &= cost[cells] < UNREACHED
        return cells[usable], distances[usable] + self._tolls[target]
