"""Weighing the exits for some people: their routes, their queues, and the choice."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.compiler import Flags, Floats, Indices
from evac_studio.simulation.people import MOVING
from evac_studio.simulation.routing.perspective import equations, search
from evac_studio.simulation.routing.perspective.planner import Planner
from evac_studio.simulation.routing.perspective.queues import STEPS, Queues, Waits, choose_exits, join
from evac_studio.simulation.routing.perspective.thoughts import SEEN_AGAIN, Thoughts

if TYPE_CHECKING:
    from evac_studio.scenario.parts.perspective import Perspective
    from evac_studio.simulation.world import World

# The steps of distance are finest near an exit: 0.1 m at 4 m from it, and the last is at 2.6 km.
_STEPS_PER_ROOT_METRE = 40
# An exit that was given up must last this many times as long as its queue to be taken again, and the daring
# count on its lasting this much longer than it seems.
_LEEWAY = 1.3
_FLOW_WINDOW = 5.0


@dataclass(frozen=True)
class Verdict:
    """A row for each of `persons`, and a column for each way out. `exit` is the choice, or -1.

    `route` is the representative route's kind, or -1 where none was sought; `course` says how it sets off.
    `lost_route` marks those whose present route has become unsafe.
    """

    persons: Indices
    prospects: Waits
    route: NDArray[np.int8]
    course: Floats
    lost_route: Flags
    exit: Indices
    daring: bool


class Judge:
    """Changes nothing but the queues that it is given, so that it can also explain a decision."""

    def __init__(self, world: World, parameters: Perspective, thoughts: Thoughts) -> None:
        self._world, self._parameters, self._thoughts = world, parameters, thoughts
        self.planner = Planner(world, parameters, thoughts)
        self._lines = world.terrain.way_out_count
        widths = np.array([line.width for line in world.terrain.lines[: self._lines]])
        self._expected_flow = parameters.exit_flow * widths
        self._most_flow = np.array([world.gates.flow_of(line) for line in range(self._lines)])

    def queues(self) -> Queues:
        """Everybody who is under way to an exit, whatever their routing."""
        people, present = self._world.people, self._world.present
        persons = present[(people.state[present] == MOVING) & (people.exit[present] >= 0)]
        exits, places = people.exit[persons], np.empty(len(persons), dtype=np.int32)
        for line in np.unique(exits).tolist():
            places[exits == line] = _places(self._distances(persons[exits == line], line))
        queues = Queues(np.zeros((self._lines, STEPS + 1), dtype=np.int32), 1 / np.maximum(self._flows(), 1e-6))
        join(queues, exits, places, 1)
        return queues

    def survey(self, persons: Indices, options: Flags, *, daring: bool = False) -> Verdict:
        """Find the routes to each person's `options`. The verdict's `exit` is still the present one."""
        people, shape = self._world.people, options.shape
        verdict = Verdict(
            persons,
            _no_prospects(shape),
            np.full(shape, -1, dtype=np.int8),
            np.zeros((*shape, 2)),
            np.zeros(len(persons), dtype=bool),
            people.exit[persons],
            daring,
        )
        for line in range(self._lines):
            if (rows := np.flatnonzero(options[:, line] | (verdict.exit == line))).size:
                distances = self._distances(persons[rows], line)
                verdict.prospects.place[rows, line] = _places(distances)
                wanted = options[rows, line] & self._world.navigator.reach(persons[rows], (line,)).found
                if not self.planner.outlook.sees_fire:
                    self._note_plain_routes(verdict, rows[wanted], line, distances[wanted])
                elif wanted.any():
                    self._note_routes(verdict, rows[wanted], line, daring)
        return verdict

    def choose(self, verdict: Verdict, queues: Queues) -> None:
        """The nearest choose first. Those who find no exit leave the queues."""
        persons, prospects = verdict.persons, verdict.prospects
        order = np.argsort(prospects.route_time.min(axis=1), kind="stable").astype(np.int32)
        # The threshold doubles with each change after the first, so that nobody goes to and fro.
        reluctance = 2.0 ** np.clip(self._thoughts.exit_changes[persons] - 1, 0, 20)
        counted = self._world.people.state[persons] == MOVING
        choose_exits(order, prospects, queues, counted, self._parameters.exit_threshold * reluctance, verdict.exit)

    def _flows(self) -> Floats:
        """Persons/s through each exit: what is expected of its width, or what it has just been seen to pass if more."""
        world = self._world
        recent = world.people.exit[world.log.end_time > world.time - _FLOW_WINDOW]
        seen = np.bincount(recent[recent >= 0], minlength=self._lines) / _FLOW_WINDOW
        return np.asarray(np.minimum(np.maximum(self._expected_flow, seen), self._most_flow))

    def _distances(self, persons: Indices, line: int) -> NDArray[np.float32]:
        """To an exit as if nothing burned."""
        people, outlook = self._world.people, self.planner.outlook
        if not outlook.sees_fire:
            return self._world.navigator.reach(persons, (line,)).distance
        rows = np.array([outlook.direct(line, body) for body in range(len(self._world.navigator.bodies))])
        return np.asarray(outlook.fields[rows[people.body[persons]], people.cell[persons]])

    def _note_plain_routes(self, verdict: Verdict, rows: NDArray[np.intp], line: int, lengths: Floats) -> None:
        speeds = self._world.people.free_speed[verdict.persons[rows]]
        verdict.prospects.route_time[rows, line] = equations.route_time(lengths, speeds)
        verdict.route[rows, line] = equations.DIRECT

    def _note_routes(self, verdict: Verdict, rows: NDArray[np.intp], line: int, daring: bool) -> None:
        persons, prospects, thoughts = verdict.persons[rows], verdict.prospects, self._thoughts
        routes = self.planner.routes(persons, line, daring)
        verdict.route[rows, line] = routes.chosen
        verdict.course[rows, line] = routes.of_chosen(routes.found)[:, search.BEARING : search.SETS_OFF + 1]
        prospects.route_time[rows, line] = routes.of_chosen(routes.times)
        prospects.risk[rows, line] = routes.of_chosen(routes.risks)
        prospects.hidden[rows, line] = _places(routes.shadow) * (thoughts.view[persons, line] != SEEN_AGAIN)
        is_current, following = verdict.exit[rows] == line, thoughts.route[persons]
        is_unsafe = np.isinf(routes.times[np.arange(len(rows)), following])
        is_replaced = (routes.chosen != equations.DIRECT) & (following > equations.DIRECT)
        verdict.lost_route[rows] |= is_current & is_unsafe & (is_replaced | (routes.chosen >= equations.ROUND))
        wary, time_left = thoughts.wary[persons, line] & ~is_current, self.planner.outlook.time_left(line)
        time_left = time_left * _LEEWAY if daring else time_left - self._parameters.precaution
        prospects.time_left[rows, line] = np.where(wary, time_left / _LEEWAY, time_left)
        prospects.foresight[rows, line] = np.where(wary, 1.0, thoughts.perspective[persons])


def _places(distances: NDArray[np.floating]) -> Indices:
    return np.minimum(np.sqrt(distances) * _STEPS_PER_ROOT_METRE, STEPS - 1).astype(np.int32)


def _no_prospects(shape: tuple[int, ...]) -> Waits:
    return Waits(
        route_time=np.full(shape, np.inf),
        risk=np.ones(shape),
        place=np.zeros(shape, dtype=np.int32),
        hidden=np.zeros(shape, dtype=np.int32),
        foresight=np.zeros(shape),
        time_left=np.full(shape, np.inf),
        crowd_time=np.zeros(shape),
        total=np.full(shape, np.inf),
        burns_first=np.zeros(shape, dtype=bool),
    )
