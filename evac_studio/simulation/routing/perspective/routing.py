"""Routing `perspective`: who decides when, what is tried when no exit is safe, and what is remembered."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.compiler import Flags, Indices
from evac_studio.scenario.parts.perspective import Perspective
from evac_studio.simulation.annotations import Inspection, Legend
from evac_studio.simulation.people import MOVING, TRAPPED
from evac_studio.simulation.routing.base import Routing
from evac_studio.simulation.routing.perspective.equations import DIRECT, LEFT, RIGHT, ROUND, ROUTE_NAMES, SAFEST
from evac_studio.simulation.routing.perspective.explanation import Explainer
from evac_studio.simulation.routing.perspective.fields import Bearings, follow_bearings, swerve
from evac_studio.simulation.routing.perspective.judge import Judge, Verdict
from evac_studio.simulation.routing.perspective.queues import Queues, join
from evac_studio.simulation.routing.perspective.thoughts import HIDDEN, SEEN_AGAIN, Thoughts
from evac_studio.simulation.strokes import Polyline
from evac_studio.simulation.world import World


class PerspectiveRouting(Routing):
    def __init__(self, world: World, parameters: Perspective, members: Indices) -> None:
        super().__init__(world, parameters, members)
        self.interval, self._exit_interval = parameters.route_interval, parameters.exit_interval
        self._thoughts = world.shared(Thoughts)
        self._thoughts.perspective[members] = world.roster.draw("perspective")[members]
        self._judge = Judge(world, parameters, self._thoughts)
        self._outlook = self._judge.planner.outlook
        self._explainer = Explainer(world, self._judge, self._thoughts)
        self._courses = Bearings(np.full(world.count, -1, dtype=np.int32), *np.zeros((2, world.count)))
        self._last_exit = np.full(world.count, -1, dtype=np.int32)
        self._exits_due, self._planned_for = 0.0, -1

    def decide(self, persons: Indices) -> Indices:
        world = self.world
        if world.every(self.interval) or self._planned_for != world.navigator.version:
            self._planned_for = world.navigator.version
            self._outlook.refresh()
            if world.time >= self._exits_due - 1e-9:
                self._exits_due = world.time + self._exit_interval
            else:
                persons = self._review_routes(persons)
        else:
            persons = persons[world.people.lost[persons]]
        return self._choose_exits(persons) if persons.size and world.terrain.way_out_count else persons

    def steer(self) -> None:
        super().steer()
        if self._outlook.sees_fire:
            world, links = self.world, self.world.navigator.raster.links
            space = (world.terrain.raster, world.terrain.barriers, world.gates.open, links, self._outlook.fields)
            follow_bearings(self.members, world.people, *space, self._courses)
            swerve(
                self.members,
                world.people,
                world.log.at_bay,
                links,
                world.fire.flame_distance,
                self._outlook.slowness,
            )

    def fall_back(self, persons: Indices) -> None:
        super().fall_back(persons)
        if self._outlook.sees_fire:
            people = self.world.people
            trapped = self.members[people.state[self.members] == TRAPPED]
            self._courses.sets_off[trapped] = -1.0
            for body in np.unique(people.body[trapped]).tolist():
                self._courses.field[trapped[people.body[trapped] == body]] = self._outlook.refuge(body)

    def _review_routes(self, persons: Indices) -> Indices:
        """Plan the route to each person's present exit again, and return those who have none."""
        exits = self.world.people.exit[persons]
        verdict = self._judge.survey(persons, exits[:, None] == np.arange(self.world.terrain.way_out_count))
        verdict.exit[np.isinf(verdict.prospects.route_time).all(axis=1)] = -1
        self._adopt(verdict)
        return np.asarray(persons[verdict.exit < 0])

    def _choose_exits(self, persons: Indices) -> Indices:
        """Returns those who must search or wait for a door, which is the base class's business."""
        queues, passed_on = self._judge.queues(), [persons[:0]]
        for resort, daring in self._resorts():
            if resort == "stairs" and not daring:
                elsewhere = self._has_hope_elsewhere(persons)
                passed_on.append(persons[elsewhere])
                persons = persons[~elsewhere]
            if persons.size:
                persons = self._try(persons, self._choices(persons, resort), daring, queues)
        uncertain = self._may_find_more(persons)
        self.assign(persons[~uncertain], -1, -1)
        self.world.people.state[persons[~uncertain]] = TRAPPED
        unserved = np.concatenate([*passed_on, persons[uncertain]])
        for without in (persons, unserved):
            self._thoughts.route[without] = self._courses.field[without] = -1
            self._thoughts.daring[without] = False
        return unserved

    def _resorts(self) -> Iterator[tuple[str, bool]]:
        """What people try, in order: first with their margins, and then without."""
        if (self.world.assigned >= 0).any():
            yield "assigned", False
        for daring in (False, True) if self._outlook.sees_fire else (False,):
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

    def _try(self, persons: Indices, choices: Flags, daring: bool, queues: Queues) -> Indices:
        """Let people choose, and return those who find nothing. They keep their place in the queue meanwhile."""
        if not choices.any():
            return persons
        people, verdict = self.world.people, self._judge.survey(persons, choices, daring=daring)
        before = verdict.exit.copy()
        self._judge.choose(verdict, queues)
        rows = np.flatnonzero((verdict.exit < 0) & (before >= 0) & (people.state[persons] == MOVING))
        join(queues, before[rows], verdict.prospects.place[rows, before[rows]], 1)
        rows = np.flatnonzero(before >= 0)
        rows = rows[choices[rows, before[rows]] & np.isinf(verdict.prospects.total[rows, before[rows]])]
        self._thoughts.wary[persons[rows], before[rows]] = True
        self._adopt(verdict)
        return np.asarray(persons[verdict.exit < 0])

    def _has_hope_elsewhere(self, persons: Indices) -> Flags:
        """Who can reach no exit that they know, but one that they have yet to find or that has yet to open."""
        hopes = self._may_find_more(persons)
        if hopes.any():
            navigator, some = self.world.navigator, persons[hopes]
            is_way_out = navigator.reach(some, navigator.exits, waiting=True).found
            hopes[hopes] = is_way_out & ~self.to_nearest_known(some).found
        return hopes

    def _may_find_more(self, persons: Indices) -> Flags:
        gates = self.world.gates
        return np.asarray(~self.world.knows[persons].all(axis=1) | (gates.opening != gates.open).any())

    def _adopt(self, verdict: Verdict) -> None:
        people, rows = self.world.people, np.flatnonzero(verdict.exit >= 0)
        persons, exits = verdict.persons[rows], verdict.exit[rows]
        routes = verdict.route[rows, exits]
        self._count_changes(persons, exits, routes)
        if self._outlook.sees_fire:
            self._remember(verdict)
        self.assign(persons, exits, self.to_exits(persons, exits).way)
        if self._outlook.sees_fire:
            self._set_courses(persons, exits, routes, verdict.course[rows, exits])
        self._thoughts.route[persons], self._thoughts.daring[persons] = routes, verdict.daring
        self._last_exit[persons] = np.where(people.state[persons] == MOVING, exits, -1)

    def _count_changes(self, persons: Indices, exits: Indices, routes: NDArray[np.int8]) -> None:
        """Going straight on at the end of a detour is no change, nor is anything before setting off."""
        thoughts, before = self._thoughts, self._last_exit[persons]
        thoughts.exit_changes[persons] += (before >= 0) & (before != exits)
        thoughts.route_changes[persons] += (
            (before == exits) & (routes != DIRECT) & (routes != thoughts.detour[persons, exits])
        )

    def _remember(self, verdict: Verdict) -> None:
        thoughts, persons, prospects = self._thoughts, verdict.persons, verdict.prospects
        lost = persons[verdict.lost_route]
        thoughts.wary[lost, self.world.people.exit[lost]] = True
        has_route, view = np.isfinite(prospects.route_time), thoughts.view[persons]
        thoughts.detour[persons] = np.where(
            has_route & (verdict.route != DIRECT), verdict.route, thoughts.detour[persons]
        )
        view[has_route & (view == HIDDEN)] = SEEN_AGAIN
        view[prospects.hidden > 0] = HIDDEN
        thoughts.view[persons] = view

    def _set_courses(self, persons: Indices, exits: Indices, routes: NDArray[np.int8], course: Any) -> None:
        courses, bodies = self._courses, self.world.people.body[persons]
        courses.bearing[persons] = course[:, 0]
        courses.sets_off[persons] = np.where((routes == LEFT) | (routes == RIGHT), course[:, 1], -1.0)
        keys = np.ravel_multi_index((exits, bodies, routes == SAFEST), shape := self._kinds_of_field())
        for key in np.unique(keys[routes != ROUND]).tolist():
            line, body, is_safest = map(int, np.unravel_index(key, shape))
            courses.field[persons[keys == key]] = (self._outlook.safest if is_safest else self._outlook.direct)(
                line, body
            )
            if not is_safest:
                direct = self.world.navigator.way((line,), body, heed_fire=False)
                self.world.people.via[persons[(keys == key) & (routes != ROUND)]] = direct
        courses.field[persons[routes == ROUND]] = -1

    def _kinds_of_field(self) -> tuple[int, int, int]:
        return self.world.terrain.way_out_count, len(self.world.navigator.bodies), 2

    def traits(self) -> dict[str, NDArray[Any]]:
        # Replay needs the times of leaving for the flow through each exit.
        return self._thoughts.traits() | {"end_time": self.world.log.end_time}

    def restore(self) -> None:
        self._outlook.refresh()

    def colourings(self) -> Iterable[Legend]:
        yield Legend("perspective", "Perspective", danger_at_low=True)
        yield Legend("route", "Route", categories=ROUTE_NAMES)

    def route(self, person: int) -> Polyline | None:
        return self._explainer.route_taken(person) or super().route(person)

    def inspect(self, person: int) -> Inspection:
        return self._explainer.inspect(person)

    def columns(self) -> dict[str, NDArray[Any]]:
        return {key: self._thoughts.traits()[key] for key in ("perspective", "exit_changes", "route_changes")}
