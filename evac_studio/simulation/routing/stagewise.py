"""Routing `stagewise`: replanning at each vertex against predicted congestion, after Chen and others (2019)."""

from collections.abc import Iterable

import numpy as np

from evac_studio.kernels.compiler import Indices
from evac_studio.scenario.parts.stagewise import Stagewise
from evac_studio.simulation.annotations import Inspection, Legend, Strokes, Table
from evac_studio.simulation.display.strokes import marks
from evac_studio.simulation.frames import TICKS_PER_SECOND
from evac_studio.simulation.routing.graph import forecast as kernels
from evac_studio.simulation.routing.graph.base import GraphRouting
from evac_studio.simulation.routing.graph.display import graph_strokes
from evac_studio.simulation.routing.graph.forecast import BINS, SLOT, SLOTS, Choices, Forecast, Judgement
from evac_studio.simulation.routing.graph.itineraries import LEAST_SHARE
from evac_studio.simulation.routing.graph.legs import Traffic, route_on
from evac_studio.simulation.world import World
from evac_studio.space.fields import UNREACHED
from evac_studio.space.navigation.route_graph import Graph

# The lowest mean speed in equation 9, in m/s.
_SLOWEST = 0.1
# People count toward an edge's speed once they have had this many seconds to get going.
_STARTING = 1.5
# Between vertices people think again at every so many turns to plan.
_ROUNDS_BETWEEN_THOUGHTS = 4
# Under the paper's rules any gain counts that is more than a tie, of this many seconds.
_TIE = 0.1
_SHOWN_AHEAD = 10.0
_CONGESTION = Legend("congestion", f"Most people due at once, next {_SHOWN_AHEAD:.0f} s", "persons", high=20.0)


class StagewiseRouting(GraphRouting):
    interval = 0.5

    def __init__(self, world: World, parameters: Stagewise, members: Indices) -> None:
        super().__init__(world, parameters, members)
        self._judgement = Judgement(
            float(parameters.largest_weight),
            float(parameters.full_crowd),
            float(parameters.window),
            parameters.additions and parameters.queues,
            float(parameters.threshold) if parameters.additions else _TIE,
            LEAST_SHARE if parameters.additions else 0.0,
        )
        self._junction = _junctions(self.network.graph)

    def plan(self, persons: Indices) -> None:
        """Those who lose least by a detour get the first chance of it."""
        plans = self.network.plans
        due = plans.arrived[persons]
        if self._judgement.queues:
            due |= self.world.ticks // round(self.interval * TICKS_PER_SECOND) % _ROUNDS_BETWEEN_THOUGHTS == 0
        persons = persons[due]
        plans.arrived[persons] = False
        if persons.size:
            forecast = self.forecast()
            choices = self._choices(persons, forecast)
            given = (self.network.ground, self._judgement, forecast, self.world.people, plans)
            kernels.replan(persons, *given, choices, False)
            order = np.argsort(choices.extra, kind="stable")[: np.count_nonzero(~np.isnan(choices.extra))]
            kernels.replan(persons[order], *given, choices._replace(group=choices.group[order]), True)

    def _traffic(self, persons: Indices) -> Traffic:
        """Equation 10. The edges that end at one target share their mean speed."""
        people, network, count = self.world.people, self.network, len(self.network.graph.vertex)
        persons = persons[~(self.world.time - self.world.log.start_time[persons] < _STARTING)]
        target = network.plans.target[persons]
        along = np.einsum("nd,nd->n", people.velocity[persons], people.direction[persons])
        walkers = np.bincount(target, minlength=count)
        speed = np.maximum(np.bincount(target, along, count) / np.maximum(walkers, 1), _SLOWEST)
        return Traffic(
            np.where(walkers > 0, speed, np.inf),
            kernels.MOST_HEADWAYS * walkers * network.headway[network.graph.vertex],
        )

    def forecast(self) -> Forecast:
        network, everybody = self.network, self.under_way()
        tables = (np.zeros((len(network.headway), columns), dtype=np.float32) for columns in (BINS, BINS + 1))
        arrivals = np.zeros((self._junction.max(initial=0) + 1, SLOTS), dtype=np.float32)
        forecast = Forecast(self._traffic(everybody), self._junction, network.headway, arrivals, *tables)
        kernels.predict(everybody, network.ground, self.world.people, network.plans, forecast)
        return forecast

    def _choices(self, persons: Indices, forecast: Forecast) -> Choices:
        network = self.network
        group, exits, bodies = network.groups(persons, self.options(persons))
        onward = [network.search(known, body, forecast.traffic)[0] for known, body in zip(exits, bodies, strict=True)]
        return Choices(group, np.array(onward), exits, network.spare, np.empty(len(persons)))

    def overlays(self) -> dict[str, str]:
        return {"route_graph": "Route graph", "congestion": "Predicted congestion"}

    def strokes(self, key: str) -> Iterable[Strokes]:
        if key == "route_graph":
            yield from graph_strokes(self.network)
            return
        graph, nodes = self.network.graph, self.network.legs.paths.roadmap
        targets = np.flatnonzero(self._junction >= 0)
        points, surfaces = nodes.place[graph.anchor[targets]], nodes.surface[graph.anchor[targets]]
        arrived = np.cumsum(self.forecast().arrivals[self._junction[targets]], axis=1)
        span = max(round(2 * self._judgement.window / SLOT), 1)
        peak = (arrived - np.pad(arrived, ((0, 0), (span, 0)))[:, :SLOTS])[:, : round(_SHOWN_AHEAD / SLOT)].max(axis=1)
        due = peak >= 0.5
        points, surfaces, peak = points[due], surfaces[due], peak[due]
        yield marks(
            self.world.terrain, "Predicted congestion", points, surfaces, legend=_CONGESTION, values=peak, width=10.0
        )

    def inspect(self, person: int) -> Inspection:
        network, people, plans = self.network, self.world.people, self.network.plans
        if person not in self.under_way():
            return Inspection()
        forecast = self.forecast()
        given = (network.ground, self._judgement, forecast, people, int(person))
        here, chosen = kernels.weight_here(*given[:3], int(person)), None
        rows: list[tuple[str, ...]] = []
        for route in self._candidates(person, forecast):
            found = kernels.estimate(*given, here, route)
            if found.free < UNREACHED:
                chosen = len(rows) if route[0] == plans.target[person] else chosen
                names = (network.vertex_name(network.graph.vertex[route[end]]) for end in (0, -1))
                rows.append((*names, f"{found.free:.1f}", f"{found.weighted:.1f}", f"{found.queued:.1f}"))
        header = ("Next target", "Exit", "Free (s)", "Weighted (s)", "With queues (s)")
        facts = (("Route", "a detour" if plans.detour[person] else "the shortest"),)
        return Inspection(facts, (Table("Ways on", header, tuple(rows), chosen),))

    def _candidates(self, person: int, forecast: Forecast) -> Iterable[Indices]:
        """The present route, and the quickest by each other target of the room."""
        network, plans = self.network, self.network.plans
        choices = self._choices(np.array([person], dtype=np.int32), forecast)
        room = network.room_of[person]
        targets = np.array(network.route_graph.targets_of(room), dtype=np.int32)
        routes, lengths = np.empty((len(targets), len(network.spare)), dtype=np.int32), np.empty_like(targets)
        route_on(network.graph, choices.onward[0], np.arange(len(targets), dtype=np.int32), targets, routes, lengths)
        for target, route, length in zip(targets, routes, lengths, strict=True):
            if target == plans.target[person]:
                yield plans.route[person, : plans.length[person]]
            elif length and choices.exits[0, network.graph.vertex[route[length - 1]]]:
                yield route[:length]


def _junctions(graph: Graph) -> Indices:
    """For each target, a number for the exit or the room with three or more passages that it leads into; else -1."""
    rooms = len(graph.first_target) - 1
    sides = np.unique(np.column_stack([np.append(graph.before, graph.beyond), np.tile(graph.vertex, 2)]), axis=0)
    passages = np.bincount(sides[sides[:, 0] >= 0, 0], minlength=rooms)
    is_junction, junction = (graph.beyond < 0) | (passages[graph.beyond] >= 3), np.full_like(graph.vertex, -1)
    places = np.where(graph.beyond < 0, rooms + graph.vertex, graph.beyond)
    junction[is_junction] = np.unique(places[is_junction], return_inverse=True)[1]
    return junction
