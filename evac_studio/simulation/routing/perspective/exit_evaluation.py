"""Weighing the ways out for some people: their routes through their rooms, the queues, and the choice."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.compiler import Flags, Floats, Indices
from evac_studio.simulation.crowd.people import MOVING
from evac_studio.simulation.routing.perspective import choice, foresight, search
from evac_studio.simulation.routing.perspective.choice import Choices, Search
from evac_studio.simulation.routing.perspective.decision_state import DecisionState
from evac_studio.simulation.routing.perspective.equations import DIRECT, ROUND
from evac_studio.simulation.routing.perspective.escape_graph import EscapeGraph
from evac_studio.simulation.routing.perspective.foresight import (
    DESPERATE,
    Building,
    Choosers,
    Deadlines,
    Prospect,
    Rules,
)
from evac_studio.simulation.routing.perspective.planner import Planner
from evac_studio.simulation.routing.perspective.queues import STEPS, Queues, book_all
from evac_studio.space.design_flows import DESIGN_DOOR_FLOW, DESIGN_STAIR_FLOW

if TYPE_CHECKING:
    from evac_studio.scenario.parts.perspective import Perspective
    from evac_studio.simulation.world import World

_FLOW_WINDOW = 5.0
_STAIR_SHARE = DESIGN_STAIR_FLOW / DESIGN_DOOR_FLOW


@dataclass(frozen=True)
class Survey:
    """A row for each of `choosers.persons`, and a column for each slot of their room.

    `route` is the representative route's kind, and `course` says how it sets off. `lost_route` marks those whose
    present route has become unsafe.
    """

    choosers: Choosers
    rules: Rules
    route: NDArray[np.int8]
    course: Floats
    lost_route: Flags


class Judge:
    """Only `choose` changes anything, so that the rest can also explain a decision."""

    def __init__(self, world: World, parameters: Perspective) -> None:
        self._world, self._parameters = world, parameters
        self._state, self._network = world.shared(DecisionState), world.shared(EscapeGraph)
        self.planner = Planner(world, parameters)
        margins = (parameters.precaution, parameters.berth, parameters.comfortable_width, parameters.risk_exponent)
        self._rules = Rules._make((parameters.additions, *map(float, margins), foresight.CAUTIOUS))
        graph = self._network.graph
        targets, offers = len(graph.vertex), int(np.diff(graph.first_entry)[graph.before].sum())
        self.search = Search(
            np.full((targets, len(Prospect._fields)), np.inf),
            np.zeros(targets, dtype=np.int32),
            np.zeros(targets, dtype=np.int32),
            np.empty(2 * (targets + offers) + 1, dtype=np.int64),
            np.zeros_like(self._network.spare),
        )
        self._flows, self._period = np.empty((2, 0)), -1

    def building(self, persons: Indices, *, with_queues: bool = True) -> Building:
        """As some people find it. The queues hold everybody who is under way, whatever their routing."""
        world, network = self._world, self._network
        legs, bodies = network.plain_legs, world.people.body
        queues = Queues(np.zeros((len(network.headway) * with_queues, STEPS + 1), np.int32), self._passing_times())
        deadlines = Deadlines(np.empty((0, 0)), np.empty((0, 0, 0)), np.empty((0, 0)))
        if with_queues:
            moving = world.present[world.people.state[world.present] == MOVING]
            book_all(queues, network.graph, legs, network.plans, bodies, moving)
        if with_queues and self._parameters.additions:
            deadlines = self.planner.outlook.deadlines(bodies[persons])
        return Building(network.graph, legs, network.legs, network.gait, queues, deadlines)

    def survey(
        self, building: Building, persons: Indices, options: Flags, daring: int, only: Indices | None = None
    ) -> Survey:
        """The routes through each person's room that lead on to their `options`, or to the `only` slot of each."""
        network, state, shape = self._network, self._state, (len(persons), self._network.slots)
        group, exits, bodies = network.groups(persons, options)
        rest = np.array([network.shortest_onward(*each)[1] for each in zip(exits, bodies, strict=True)])
        tables = (np.full(shape, value) for value in (np.inf, np.inf, 1.0, 0.0, np.inf))
        choosers = Choosers._make((persons, state.perspective[persons], state.given_up[persons], *tables, group, rest))
        wanted = np.ones(shape, dtype=bool) if only is None else only[:, None] == np.arange(network.slots)
        foresight.measure_first_legs(building, self._world.people, choosers, wanted)
        kinds = np.full(shape, ROUND if daring == DESPERATE else DIRECT, dtype=np.int8)
        survey = Survey(
            choosers, self._rules._replace(daring=daring), kinds, np.zeros((*shape, 2)), np.zeros(len(persons), bool)
        )
        for body in np.unique(bodies).tolist() if self.planner.outlook.sees_fire else ():
            is_near = self.planner.is_near_fire(persons, body, choosers.walk)
            for slot in np.flatnonzero(is_near.any(axis=0)).tolist():
                rows = np.flatnonzero(is_near[:, slot])
                kinds[rows, slot] = ROUND
                self._note_routes(survey, rows[self.planner.has_route(persons[rows], slot, body)], slot, body)
        return survey

    def choose(self, building: Building, survey: Survey) -> Choices:
        """The nearest choose first."""
        choosers, plans, count = survey.choosers, self._network.plans, len(survey.choosers.persons)
        order = np.argsort(choosers.walk.min(axis=1), kind="stable").astype(np.int32)
        # The threshold doubles with each turn after the first, so that nobody goes to and fro.
        reluctance = 2.0 ** (np.clip(plans.turns[choosers.persons] - 1, 0, 20) * self._parameters.additions)
        choices = Choices._make(
            (self._parameters.exit_threshold * reluctance, *np.zeros((2, count), bool), *np.zeros((2, count), np.int32))
        )
        choice.choose(order, building, survey.rules, self._world.people, choosers, plans, self.search, choices)
        return choices

    def _note_routes(self, survey: Survey, rows: NDArray[np.intp], slot: int, body: int) -> None:
        choosers, persons, planner = survey.choosers, survey.choosers.persons[rows], self.planner
        if not rows.size:
            return
        if survey.rules.daring == DESPERATE:
            choosers.spare[rows, slot] = planner.outlook.time_to_spare(slot, body, planner.cells(persons))
            return
        routes = planner.routes(persons, slot, body, bool(survey.rules.daring))
        survey.route[rows, slot] = routes.chosen
        survey.course[rows, slot] = routes.of_chosen(routes.found)[:, search.BEARING : search.SETS_OFF + 1]
        choosers.walk[rows, slot], choosers.risk[rows, slot] = (
            routes.of_chosen(routes.times),
            routes.of_chosen(routes.risks),
        )
        choosers.hidden[rows, slot] = routes.shadow
        following = planner.following(persons, slot)
        is_unsafe = (following >= 0) & np.isinf(routes.times[np.arange(len(rows)), following])
        is_replaced = (routes.chosen != DIRECT) & (following > DIRECT)
        survey.lost_route[rows] |= is_unsafe & (is_replaced | (routes.chosen >= ROUND))

    def _passing_times(self) -> Floats:
        """By vertex: from the flow that is expected of its width, or that it has just been seen to pass if more."""
        world, state, since = self._world, self._state, self._world.time - _FLOW_WINDOW
        if self._period != world.gates.period:
            self._period = world.gates.period
            self._flows = np.reshape(
                [self._expected_and_most(each) for each in range(len(self._network.headway))], (-1, 2)
            ).T
        recent = np.concatenate([world.people.exit[world.log.end_time > since], state.passed[state.passed_at > since]])
        seen = np.bincount(recent[recent >= 0], minlength=self._flows.shape[1]) / _FLOW_WINDOW
        return np.asarray(1 / np.maximum(np.minimum(np.maximum(self._flows[0], seen), self._flows[1]), 1e-6))

    def _expected_and_most(self, vertex: int) -> tuple[float, float]:
        terrain, gates, flow = self._world.terrain, self._world.gates, self._parameters.exit_flow
        if (index := self._network.route_graph.vertices[vertex].passage) < 0:
            return flow * terrain.lines[vertex].width, gates.flow_of(vertex)
        passage = terrain.topology.passages[index]
        return flow * passage.width * (_STAIR_SHARE if passage.kind == "stair_end" else 1.0), gates.flow_through(index)
