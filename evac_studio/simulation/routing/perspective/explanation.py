"""Why one person goes where they go: their routes as strokes, and their weighing of routes and ways out as tables."""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from evac_studio.kernels.compiler import Indices
from evac_studio.simulation.annotations import Inspection, Strokes, Table
from evac_studio.simulation.crowd.people import MOVING
from evac_studio.simulation.display.strokes import Polyline, marks, polylines
from evac_studio.simulation.routing.graph.display import route_line
from evac_studio.simulation.routing.graph.legs import follow
from evac_studio.simulation.routing.perspective import choice, foresight
from evac_studio.simulation.routing.perspective.decision_state import DecisionState
from evac_studio.simulation.routing.perspective.equations import DIRECT, LEFT, RIGHT, ROUND, ROUTE_NAMES, SAFEST
from evac_studio.simulation.routing.perspective.escape_graph import EscapeGraph
from evac_studio.simulation.routing.perspective.exit_evaluation import Judge, Survey
from evac_studio.simulation.routing.perspective.foresight import DESPERATE, NOTHING, Building, Prospect
from evac_studio.simulation.routing.perspective.planner import Routes
from evac_studio.simulation.routing.perspective.queues import book, is_on_route
from evac_studio.simulation.routing.perspective.route_lines import Sketcher, joined
from evac_studio.simulation.routing.perspective.search import CUT, LEAST, MOST
from evac_studio.space.fields import UNREACHED

if TYPE_CHECKING:
    from evac_studio.simulation.world import World

# Indices of the view's colours for categories.
_LEAST_COLOUR, _MOST_COLOUR, _POINT_COLOUR, _UNSAFE_COLOUR = 1, 4, 3, 5
_NOTHING = "–"
_MOST_ROWS = 8
# By `foresight.NOTHING` and the like, and by `foresight.CAUTIOUS` and the like.
_REASONS = ("", "queue at {}", "narrow before {}", "too late at {}", "cut before {}", "unsafe to {}", "cut off from {}")
_MANNERS = ("", ", without margins", ", against the odds")


class Way(NamedTuple):
    route: Indices
    prospect: Prospect


class Explainer:
    """Everything is worked out again for the present moment, so it may be a decision ahead of the person."""

    def __init__(self, world: World, judge: Judge) -> None:
        self._world, self._judge, self._planner = world, judge, judge.planner
        self._state, self._network = world.shared(DecisionState), world.shared(EscapeGraph)

    def route_taken(self, person: int) -> Polyline | None:
        """None if they have no route on the graph."""
        network, kind, daring = self._network, int(self._state.route[person]), bool(self._state.daring[person])
        if not is_on_route(network.graph, network.legs, network.plans, person):
            return None
        route = network.plans.route[person, : network.plans.length[person]]
        slot, first_leg = int(network.slot[route[0]]), None
        if kind in (LEFT, RIGHT, SAFEST) and self._is_near_fire(person, slot):
            sketcher = Sketcher(self._world, self._planner, person, slot)
            if kind == SAFEST:
                first_leg = sketcher.safest(daring)
            elif extremes := sketcher.extremes(kind, daring):
                first_leg = sketcher.onward(extremes.most_ideal) if extremes.is_cut else extremes.most_ideal
        return route_line(network, person, route, first_leg)

    def inspect(self, person: int) -> Inspection:
        facts, strokes = tuple(self._facts(person)), list(self._deciding_passage(person))
        ways = self._weigh(person) if self._network.room_of[person] >= 0 else []
        if not ways:
            return Inspection(facts, (), tuple(strokes))
        tables, slot = self._tables_of_ways(person, ways), self._slot_of_interest(person, ways)
        if self._is_near_fire(person, slot):
            alone, daring = np.array([person], dtype=np.int32), bool(self._state.daring[person])
            routes = self._planner.routes(alone, slot, int(self._world.people.body[person]), daring)
            tables.append(self._table_of_routes(person, slot, routes))
            strokes += self._strokes(person, slot, daring) if routes.found[0, DIRECT, CUT] < np.inf else ()
        return Inspection(facts, tuple(tables), tuple(strokes))

    def _facts(self, person: int) -> Iterator[tuple[str, str]]:
        state = self._state
        yield "Perspective", f"{state.perspective[person]:.2f}"
        yield (
            "Route",
            (ROUTE_NAMES[state.route[person]] if state.route[person] >= 0 else "none") + _MANNERS[state.daring[person]],
        )
        yield "Changes", f"{state.exit_changes[person]} of exit, {state.route_changes[person]} of route"
        if state.reason[person] != NOTHING:
            yield (
                f"Turned at {state.turned_at[person]:.0f} s",
                self._reason(state.reason[person], state.decided_by[person]),
            )

    def _deciding_passage(self, person: int) -> Iterator[Strokes]:
        if self._state.reason[person] != NOTHING:
            nodes, anchor = (
                self._network.legs.paths.roadmap,
                self._network.graph.anchor[self._state.decided_by[[person]]],
            )
            place = (nodes.place[anchor], nodes.surface[anchor])
            yield marks(self._world.terrain, "Passage that decided", *place, colour=_UNSAFE_COLOUR, width=14.0)

    def _name(self, target: int) -> str:
        return self._network.vertex_name(self._network.graph.vertex[target])

    def _reason(self, worst: float, target: float) -> str:
        return _REASONS[int(worst)].format(self._name(int(target))) or _NOTHING

    def _is_near_fire(self, person: int, slot: int) -> bool:
        planner, alone, body = self._planner, np.array([person], dtype=np.int32), int(self._world.people.body[person])
        is_watched = planner.outlook.sees_fire and planner.outlook.watched(body)[self._network.room_of[person]]
        return bool(is_watched and planner.has_route(alone, slot, body)[0])

    def _weigh(self, person: int) -> list[Way]:
        """The best way by each passage of their room: to a known exit, or off the plan if they have turned to that."""
        world, network, alone = self._world, self._network, np.array([person], dtype=np.int32)
        exits, body = world.terrain.exit_count, int(world.people.body[person])
        options = np.zeros((1, network.exit_count), dtype=bool)
        options[:, :exits], options[:, exits:] = world.knows[alone], not 0 <= world.people.exit[person] < exits
        building = self._judge.building(alone)
        book(
            building.queues,
            network.graph,
            building.legs,
            network.plans,
            body,
            person,
            -int(world.people.state[person] == MOVING),
        )
        survey = self._judge.survey(building, alone, options, min(int(self._state.daring[person]), DESPERATE - 1))
        if is_on_route(network.graph, network.legs, network.plans, person):
            choice.mind_hidden_crowds(building, survey.rules, survey.choosers, 0, int(network.plans.target[person]))
        onward, rest = network.shortest_onward(options[0], body)
        targets = network.route_graph.targets_of(network.room_of[person])
        return [self._way_by(building, survey, target, onward) for target in targets if rest[target] < UNREACHED]

    def _way_by(self, building: Building, survey: Survey, target: int, onward: Indices) -> Way:
        """Their own, or the best. If all are discarded, the shortest shows why."""
        network, search, person = self._network, self._judge.search, int(survey.choosers.persons[0])
        walk = np.where(np.arange(network.slots) == network.slot[target], survey.choosers.walk, np.inf)
        given = (building, survey.rules, self._world.people, survey.choosers._replace(walk=walk), 0)
        is_own = bool(network.plans.length[person] and network.plans.target[person] == target)
        if is_own:
            route = network.plans.route[person, : network.plans.length[person]]
        elif length := choice.best_way(*given, -1, np.inf, search):
            route = search.route[:length].copy()
        else:
            route = np.array(follow(onward, target), dtype=np.int32)
        return Way(route, foresight.estimate(*given, route, is_own))

    def _slot_of_interest(self, person: int, ways: list[Way]) -> int:
        """That of their own passage. For those who have given up on the exits, one of these: its routes show why."""
        network, exits = self._network, self._world.terrain.exit_count
        targets = [int(way.route[0]) for way in ways if network.graph.vertex[way.route[-1]] < exits]
        if not targets or network.plans.target[person] in targets:
            targets = [int(way.route[0]) for way in ways if network.plans.target[person] in (-1, way.route[0])]
        alone = np.array([person], dtype=np.int32)
        plain = network.plain_legs
        return int(
            network.slot[
                min(
                    targets or [int(ways[0].route[0])], key=lambda target: network.distances_to(target, alone, plain)[0]
                )
            ]
        )

    def _tables_of_ways(self, person: int, ways: list[Way]) -> list[Table]:
        own = self._network.plans.target[person]
        best = sorted(ways, key=lambda way: (way.route[0] != own, way.prospect.total))[:_MOST_ROWS]
        ways = sorted(best, key=lambda way: way.route[0])
        chosen = next((row for row, way in enumerate(ways) if way.route[0] == own), None)
        rows = tuple(map(self._cells, ways))
        tables = [Table("Ways out, in seconds", ("Way", "Route", "Queue", "Risk", "Total"), rows, chosen)]
        if any(way.prospect.worst != NOTHING for way in ways):
            reasons = (self._reason(way.prospect.worst, way.prospect.passage) for way in ways)
            worst = tuple((row[0], reason) for row, reason in zip(rows, reasons, strict=True))
            tables.append(Table("What decides", ("Way", "Worst passage"), worst, chosen))
        return tables

    def _cells(self, way: Way) -> tuple[str, ...]:
        name, found = " → ".join(dict.fromkeys(self._name(way.route[end]) for end in (0, -1))), way.prospect
        figures = (f"{found.walk:.1f}", f"{found.queue:.1f}", f"×{found.risk:.1f}", f"{found.total:.1f}")
        return name, *(figures if found.total < np.inf else (_NOTHING,) * 4)

    def _table_of_routes(self, person: int, slot: int, routes: Routes) -> Table:
        found, speed, alone = routes.found[0], self._world.people.free_speed[person], np.array([person], dtype=np.int32)
        is_direct = found[DIRECT, CUT] == np.inf
        kinds = [kind for kind in range(len(found)) if found[kind, MOST] > 0 or kind < (LEFT if is_direct else ROUND)]
        rows = tuple(
            (ROUTE_NAMES[kind], _NOTHING, _NOTHING, "unsafe" if kind == DIRECT else "none")
            if routes.intermediate[0, kind] == 0
            else (
                ROUTE_NAMES[kind],
                f"{found[kind, LEAST] / speed:.1f}",
                f"{found[kind, MOST] / speed:.1f}" if found[kind, CUT] == np.inf else "cut",
                f"{routes.times[0, kind]:.1f}" if routes.times[0, kind] < np.inf else "discarded",
            )
            for kind in kinds
        )
        following, name = self._planner.following(alone, slot)[0], self._name(self._network.targets_at(alone, slot)[0])
        header = ("Route", "Least ideal", "Most ideal", "Own")
        return Table(f"Routes to {name}", header, rows, kinds.index(following) if following in kinds else None)

    def _strokes(self, person: int, slot: int, daring: bool) -> Iterator[Strokes]:
        terrain, sketcher = self._world.terrain, Sketcher(self._world, self._planner, person, slot)
        yield polylines(
            terrain, "Direct route, unsafe", [sketcher.direct()], colour=_UNSAFE_COLOUR, width=1.0, dashed=True
        )
        if sides := [each for side in (LEFT, RIGHT) if (each := sketcher.extremes(side, daring))]:
            least, most, points, _ = zip(*sides, strict=True)
            yield polylines(terrain, "Least ideal routes", least, colour=_LEAST_COLOUR, dashed=True)
            yield polylines(terrain, "Most ideal routes", most, colour=_MOST_COLOUR)
            yield marks(terrain, "Intermediate points", *reduce(joined, points), colour=_POINT_COLOUR)
