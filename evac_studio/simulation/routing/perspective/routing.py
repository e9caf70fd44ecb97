"""Routing `perspective`: who decides when, what is tried when no exit is safe, and what is remembered."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.compiler import Flags, Floats, Indices
from evac_studio.scenario.parts.perspective import Perspective
from evac_studio.simulation.annotations import Inspection, Legend
from evac_studio.simulation.crowd.people import MOVING, TRAPPED
from evac_studio.simulation.display.strokes import Polyline
from evac_studio.simulation.routing.base import Routing
from evac_studio.simulation.routing.graph.itineraries import keep_track
from evac_studio.simulation.routing.perspective.choice import Choices
from evac_studio.simulation.routing.perspective.decision_state import DecisionState
from evac_studio.simulation.routing.perspective.equations import DIRECT, LEFT, RIGHT, ROUTE_NAMES, SAFEST
from evac_studio.simulation.routing.perspective.escape_graph import EscapeGraph
from evac_studio.simulation.routing.perspective.exit_evaluation import Judge, Survey
from evac_studio.simulation.routing.perspective.explanation import Explainer
from evac_studio.simulation.routing.perspective.fields import Bearings, follow_bearings, swerve
from evac_studio.simulation.routing.perspective.foresight import (
    CAUTIOUS,
    DARING,
    DESPERATE,
    NOTHING,
    TOO_LATE,
    Building,
)
from evac_studio.simulation.world import World


class PerspectiveRouting(Routing):
    """People follow the navigator from passage to passage, but for a detour past the fire within their room."""

    def __init__(self, world: World, parameters: Perspective, members: Indices) -> None:
        super().__init__(world, parameters, members)
        self.interval, self._parameters = parameters.route_interval, parameters
        self._state, self._network = world.shared(DecisionState), world.shared(EscapeGraph)
        self._state.perspective[members] = world.roster.draw("perspective")[members]
        self._judge = Judge(world, parameters)
        self._outlook = self._judge.planner.outlook
        self._explainer = Explainer(world, self._judge)
        self._courses = Bearings._make((*np.full((3, world.count), -1, dtype=np.int32), *np.zeros((2, world.count))))
        self._last_exit, self._worst, self._passage = np.full((3, world.count), -1, dtype=np.int32)
        self._guided = np.empty(0, dtype=np.int32)
        self._exits_due, self._planned_for = 0.0, (-1, -1)

    def update(self) -> None:
        network, plans, state = self._network, self._network.plans, self._state
        network.locate()
        targets = plans.target[self.members]
        keep_track(self.members, network.ground, self.world.people, plans)
        if (is_new := plans.arrived[self.members]).any():
            persons, targets = self.members[is_new], targets[is_new]
            passed = network.graph.beyond[targets] == network.room_of[persons]
            state.note_passing(persons[passed], network.graph.vertex[targets[passed]], self.world.time)
            plans.arrived[persons], self._courses.field[persons] = False, -1
            state.route[persons] = state.detour[persons] = DIRECT
        super().update()

    def decide(self, persons: Indices) -> Indices:
        world, network = self.world, self._network
        versions = (world.navigator.version, world.gates.period)
        if world.every(self.interval) or self._planned_for != versions:
            is_due = world.time >= self._exits_due - 1e-9 or self._planned_for[1] != world.gates.period
            self._planned_for = versions
            network.refresh()
            self._outlook.refresh()
            if is_due:
                self._exits_due = world.time + self._parameters.exit_interval
            else:
                persons = self._review_routes(persons)
        else:
            persons = persons[world.people.lost[persons]]
        return self._choose_ways(persons) if persons.size and world.terrain.way_out_count else persons

    def steer(self) -> None:
        world, people, plans = self.world, self.world.people, self._network.plans
        is_guided = plans.guided[self.members] | (self._state.route[self.members] > DIRECT)
        guided = self.members[is_guided & (np.minimum(people.way, plans.target)[self.members] >= 0)]
        self._guided = self._network.guide(guided, self._guided)
        super().steer()
        if self._outlook.sees_fire:
            links, cells, slowness = (
                world.navigator.raster.links,
                self._outlook.cells,
                self._outlook.prediction(0).slowness,
            )
            space = (world.terrain.raster, world.terrain.barriers, world.gates.open, links, cells.links, cells.room)
            follow_bearings(self.members, people, *space, self._outlook.fields, self._courses)
            swerve(self.members, people, world.log.at_bay, links, world.fire.flame_distance, slowness)

    def fall_back(self, persons: Indices) -> None:
        super().fall_back(persons)
        self._network.review(persons)
        if self._outlook.sees_fire:
            people, courses = self.world.people, self._courses
            trapped = self.members[(people.state[self.members] == TRAPPED) & ~people.on_errand[self.members]]
            courses.sets_off[trapped], courses.direct[trapped] = -1.0, -1
            for body in np.unique(people.body[trapped]).tolist():
                courses.field[trapped[people.body[trapped] == body]] = self._outlook.refuge(body)

    def _review_routes(self, persons: Indices) -> Indices:
        """Plan the route to each person's next passage again, and return those who have none."""
        network, people, targets = self._network, self.world.people, self._network.plans.target[persons]
        is_planned = (
            (self._state.route[persons] >= 0)
            & (network.plans.length[persons] > 0)
            & (people.exit[persons] >= 0)
            & (targets >= 0)
        )
        is_planned[is_planned] = network.graph.before[targets[is_planned]] == network.room_of[persons[is_planned]]
        building, left = self._judge.building(persons, with_queues=False), [persons[~is_planned]]
        levels = self._state.daring[persons]
        for daring in np.unique(levels[is_planned]).tolist():
            some = persons[is_planned & (levels == daring)]
            options = people.exit[some, None] == np.arange(network.exit_count)
            survey = self._judge.survey(building, some, options, daring, network.slot[network.plans.target[some]])
            found = np.isfinite(survey.choosers.walk).any(axis=1)
            self._adopt(survey, np.flatnonzero(found))
            left.append(some[~found])
        return np.concatenate(left)

    def _choose_ways(self, persons: Indices) -> Indices:
        """Returns those who must search or wait for a door, which is the base class's business."""
        network, plans = self._network, self._network.plans
        network.review_all_but(self.members)
        is_placed = network.room_of[persons] >= 0
        passed_on, persons = [persons[~is_placed]], persons[is_placed]
        # By the paper's rules people keep their route past a fire, even where another has become shorter.
        if self._parameters.additions or not self._outlook.sees_fire:
            self._take_shortest_ways(persons[~plans.detour[persons]])
        building, self._worst[persons] = self._judge.building(persons), NOTHING
        for resort, daring in self._resorts():
            if resort == "stairs" and daring == CAUTIOUS:
                elsewhere = self._has_hope_elsewhere(persons)
                passed_on.append(persons[elsewhere])
                persons = persons[~elsewhere]
            if persons.size:
                persons = self._try(building, persons, self._choices(persons, resort), daring)
        # In the paper, whoever has no safe route is confined, even if the flames have not yet barred every way.
        gives_up = ~self._may_find_more(persons) & (self._outlook.sees_fire and not self._parameters.additions)
        self.assign(persons[gives_up], -1, -1)
        self.world.people.state[persons[gives_up]] = TRAPPED
        self.forget(np.concatenate([*passed_on, persons]))
        return np.concatenate([*passed_on, persons[~gives_up]])

    def forget(self, persons: Indices) -> None:
        self._network.forget(persons)
        self._state.route[persons], self._courses.field[persons], self._state.daring[persons] = -1, -1, 0

    def _take_shortest_ways(self, persons: Indices) -> None:
        """Until another is worthwhile. The graph's own shortest route differs from it in trifles, and is less exact."""
        self.world.people.way[persons] = self._ways_for(persons, self.world.assigned[persons])
        self._network.review(persons)

    def _resorts(self) -> Iterator[tuple[str, int]]:
        """What people try, in order."""
        if (self.world.assigned >= 0).any():
            yield "assigned", CAUTIOUS
        goes_further = self._outlook.sees_fire and self._parameters.additions
        for daring in (CAUTIOUS, DARING, DESPERATE) if goes_further else (CAUTIOUS,):
            yield "known", daring
            yield "stairs", daring

    def _choices(self, persons: Indices, resort: str) -> Flags:
        terrain = self.world.terrain
        choices = np.zeros((len(persons), terrain.way_out_count), dtype=bool)
        if resort == "stairs":
            choices[:, terrain.exit_count :] = True
        else:
            choices[:, : terrain.exit_count] = (
                self.options(persons) if resort == "assigned" else self.world.knows[persons]
            )
        return choices

    def _try(self, building: Building, persons: Indices, options: Flags, daring: int) -> Indices:
        """Let people choose, and return those who find nothing. They keep their place in the queue meanwhile."""
        if not options.any():
            return persons
        survey = self._judge.survey(building, persons, options, daring)
        choices = self._judge.choose(building, survey)
        self._note_changes(persons, choices)
        self._adopt(survey, np.flatnonzero(choices.found))
        return np.asarray(persons[~choices.found])

    def _note_changes(self, persons: Indices, choices: Choices) -> None:
        """The reason for a change is the first one found against the former way. None counts before setting off."""
        state, plans, people = self._state, self._network.plans, self.world.people
        first = (self._worst[persons] == NOTHING) & (choices.worst != NOTHING)
        self._worst[persons[first]], self._passage[persons[first]] = choices.worst[first], choices.passage[first]
        changed = persons[choices.changed]
        before, exits = plans.target[changed], self._exits_of(changed)
        plans.target[changed], plans.detour[changed] = plans.route[changed, 0], True
        turned = before != plans.target[changed]
        state.route[changed[turned]], state.detour[changed[turned]] = -1, DIRECT
        counts = (self._last_exit[changed] >= 0) & (people.state[changed] == MOVING)
        state.exit_changes[changed] += counts & (exits != self._last_exit[changed])
        state.route_changes[changed] += counts & turned & (exits == self._last_exit[changed])
        noted, turned = changed[counts & (self._worst[changed] != NOTHING)], turned & counts & (before >= 0)
        state.reason[noted], state.decided_by[noted] = self._worst[noted], self._passage[noted]
        state.turned_at[noted] = self.world.time
        plans.turns[changed[turned]] += 1
        turned &= (self._worst[changed] >= TOO_LATE) | self._parameters.additions
        state.give_up(changed[turned], before[turned])

    def _exits_of(self, persons: Indices) -> Indices:
        plans = self._network.plans
        return np.asarray(self._network.graph.vertex[plans.route[persons, plans.length[persons] - 1]])

    def _has_hope_elsewhere(self, persons: Indices) -> Flags:
        """Who can reach no exit that they know, but one that they have yet to find or that has yet to open."""
        hopes = self._may_find_more(persons)
        if hopes.any():
            navigator, some = self.world.navigator, persons[hopes]
            is_way_out = navigator.reach(some, navigator.exits, waiting=True).found
            hopes[hopes] = is_way_out & ~self.to_nearest_known(some).found
        return hopes

    def _may_find_more(self, persons: Indices) -> Flags:
        return np.asarray(~self.world.knows[persons].all(axis=1) | self.world.gates.will_open)

    def _adopt(self, survey: Survey, rows: NDArray[np.intp]) -> None:
        network, plans, state, people = self._network, self._network.plans, self._state, self.world.people
        persons = survey.choosers.persons[rows]
        slots, exits = network.slot[plans.target[persons]], self._exits_of(persons)
        routes, lost = survey.route[rows, slots], survey.choosers.persons[survey.lost_route]
        if self._parameters.additions:
            state.give_up(lost, plans.target[lost])
        # Going straight on at the end of a detour is no change.
        swerves = (state.route[persons] >= 0) & (routes != DIRECT) & (routes != state.detour[persons])
        state.route_changes[persons] += swerves & (self._last_exit[persons] >= 0)
        state.route[persons], state.daring[persons] = routes, survey.rules.daring
        state.detour[persons] = np.where(routes != DIRECT, routes, state.detour[persons])
        self.assign(persons, exits, self._ways_for(persons, exits))
        network.review(persons[plans.detour[persons]])
        self._set_courses(persons, slots, routes, survey.course[rows, slots])
        self._last_exit[persons] = np.where(people.state[persons] == MOVING, exits, -1)

    def _ways_for(self, persons: Indices, exits: Indices) -> Indices:
        """The direct way, one for all exits. Where it parts from their route, people are guided to their passage."""
        navigator, bodies = self.world.navigator, self.world.people.body[persons]
        is_alone = (exits >= self.world.terrain.exit_count) | (exits == self.world.assigned[persons])
        keys, ways = np.where(is_alone, exits + 1, 0) * len(navigator.bodies) + bodies, np.empty_like(exits)
        for key in np.unique(keys).tolist():
            line, body = divmod(key, len(navigator.bodies))
            ways[keys == key] = navigator.way((line - 1,) if line else navigator.exits, body, heed_fire=False)
        return ways

    def _set_courses(self, persons: Indices, slots: Indices, routes: NDArray[np.int8], course: Floats) -> None:
        courses, outlook, bodies = self._courses, self._outlook, self.world.people.body[persons]
        is_side, is_safest = (routes == LEFT) | (routes == RIGHT), routes == SAFEST
        courses.field[persons], courses.room[persons] = -1, self._network.room_of[persons]
        courses.bearing[persons], courses.sets_off[persons] = course[:, 0], np.where(is_side, course[:, 1], -1.0)
        for slot, body in sorted(
            set(zip(*(each[is_side | is_safest].tolist() for each in (slots, bodies)), strict=True))
        ):
            alike = (slots == slot) & (bodies == body)
            courses.direct[persons[alike]] = courses.field[persons[alike & is_side]] = outlook.direct(slot, body)
            if (alike & is_safest).any():
                courses.field[persons[alike & is_safest]] = outlook.safest(slot, body)

    def traits(self) -> dict[str, NDArray[Any]]:
        # Replay needs the times of leaving for the flow through each exit.
        return self._state.traits() | {"end_time": self.world.log.end_time, "next_passage": self._network.plans.target}

    def restore(self) -> None:
        self._network.restore()
        self._outlook.refresh()

    def colourings(self) -> Iterable[Legend]:
        yield Legend("perspective", "Perspective", danger_at_low=True)
        yield Legend("route", "Route", categories=ROUTE_NAMES)

    def route(self, person: int) -> Polyline | None:
        return self._explainer.route_taken(person) or super().route(person)

    def inspect(self, person: int) -> Inspection:
        return self._explainer.inspect(person)

    def columns(self) -> dict[str, NDArray[Any]]:
        return {key: self._state.traits()[key] for key in ("perspective", "exit_changes", "route_changes")}
