"""Each person's representative route to one passage of their room (section 3.6)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.compiler import Flags, Floats, Indices
from evac_studio.simulation.routing.perspective import equations, search
from evac_studio.simulation.routing.perspective.decision_state import DecisionState
from evac_studio.simulation.routing.perspective.equations import DIRECT, LEFT, RIGHT, ROUND, SAFEST
from evac_studio.simulation.routing.perspective.escape_graph import EscapeGraph
from evac_studio.simulation.routing.perspective.fire_forecast import Outlook
from evac_studio.simulation.routing.perspective.foresight import DARING_BERTH, DARING_SPEED, WARY_MARGINS, WARY_SPEED
from evac_studio.simulation.routing.perspective.search import (
    CUT,
    FIRST,
    LEAST,
    LEAST_GAP,
    MOST,
    MOST_GAP,
    Goal,
    Searchers,
)
from evac_studio.simulation.routing.perspective.walks import Hazards, Trail
from evac_studio.space.fields import UNREACHED

if TYPE_CHECKING:
    from evac_studio.scenario.parts.perspective import Perspective
    from evac_studio.simulation.world import World

# Within this many metres of a passage the margins shrink, so that nobody turns away on its threshold.
_THRESHOLD_ZONE = 3.0
_SEARCHES_PER_THREAD = 100


@dataclass(frozen=True)
class Routes:
    """All kinds of route to one passage, with a row for each person and a column for each kind.

    `times` are infinite for those that do not exist or are discarded. `chosen` is the representative one.
    `shadow` is the radius round the passage within which flames hide the crowd.
    """

    found: Floats
    intermediate: Floats
    times: Floats
    risks: Floats
    chosen: NDArray[np.int8]
    shadow: Floats

    def of_chosen(self, values: Floats) -> Floats:
        return np.asarray(values[np.arange(len(self.chosen)), self.chosen])


class Planner:
    """Changes nothing, so that it can also explain a decision."""

    def __init__(self, world: World, parameters: Perspective) -> None:
        self._world, self._parameters = world, parameters
        self._state, self._network = world.shared(DecisionState), world.shared(EscapeGraph)
        self.outlook = Outlook(world, max(parameters.comfortable_width, WARY_MARGINS * parameters.berth))

    def is_near_fire(self, persons: Indices, body: int, walks: Floats) -> Flags:
        """Of some walks through people's rooms, those of one class of body that the fire may come near."""
        rooms, outlook = self._network.room_of[persons], self.outlook
        warning = outlook.prediction(body).warning[rooms] - WARY_MARGINS * self._parameters.precaution
        warning[~outlook.watched(body)[rooms] | (self._world.people.body[persons] != body)] = np.inf
        return np.asarray(np.isfinite(walks) & (warning[:, None] < walks / WARY_SPEED))

    def cells(self, persons: Indices) -> Indices:
        return self.outlook.cells.within(self._world.people.cell[persons], self._network.room_of[persons])

    def has_route(self, persons: Indices, slot: int, body: int) -> Flags:
        """Whether the raster joins them to a target. In a nook that is finer than its cells, it may not."""
        row, cells = self.outlook.direct(slot, body), self.cells(persons)
        return np.asarray((cells >= 0) & (self.outlook.fields[row, cells] < UNREACHED))

    def routes(self, persons: Indices, slot: int, body: int, daring: bool) -> Routes:
        """For people of one class of body, to whom `has_route` applies. The `daring` drop their margins."""
        people, state, parameters = self._world.people, self._state, self._parameters
        found, shadow = self._search(persons, slot, body, daring)
        perspective, following = state.perspective[persons, None], self.following(persons, slot)
        intermediate = equations.intermediate_perspective(found[..., FIRST], found[..., CUT], found[..., MOST])
        foresight = np.where(self.doubts(persons, slot) | (state.daring[persons, None] > 0) | daring, 1.0, perspective)
        speeds = np.column_stack([each[persons] for each in (people.free_speed, people.down_speed, people.up_speed)])
        speed = np.take_along_axis(speeds, self._network.gait[self._network.targets_at(persons, slot), None], axis=1)
        times = equations.route_time(equations.blend(perspective, found[..., LEAST], found[..., MOST]), speed)
        times[equations.is_discarded(foresight, intermediate)] = np.inf
        gaps = equations.blend(perspective, found[..., LEAST_GAP], found[..., MOST_GAP])
        risks = equations.risks(gaps, float(parameters.comfortable_width), float(parameters.risk_exponent))
        current = np.where(following >= 0, state.detour[persons], np.int8(DIRECT))
        chosen = equations.choose_route(times, current, parameters.route_threshold)
        return Routes(found, intermediate, times, risks, chosen, shadow)

    def following(self, persons: Indices, slot: int) -> NDArray[np.int8]:
        """The kind of route that each person is on, or -1 if it does not lead to this slot."""
        is_own = self._network.plans.target[persons] == self._network.targets_at(persons, slot)
        return np.where(is_own, self._state.route[persons], np.int8(-1))

    def doubts(self, persons: Indices, slot: int) -> Flags:
        """For each person and kind of route: they have given up a route to this passage, and are not on this one."""
        is_wary = (
            self._state.has_given_up(persons, self._network.targets_at(persons, slot)) & self._parameters.additions
        )
        return np.asarray(is_wary[:, None] & (self.following(persons, slot)[:, None] != np.arange(SAFEST + 1)))

    def goal(self, slot: int, body: int) -> Goal:
        outlook, parameters = self.outlook, self._parameters
        direct = outlook.direct(slot, body)
        round_flames = outlook.round_flames(slot, body) if parameters.additions else direct
        angle, width = math.radians(parameters.exploration_angle), float(parameters.comfortable_width)
        return Goal(outlook.fields[direct], outlook.fields[round_flames], angle, width)

    def searchers(self, persons: Indices, goal: Goal, doubts: Flags, daring: bool) -> Searchers:
        """`doubts` has a column for each kind of route sought. Whoever doubts them all takes more care."""
        people, parameters, wary = self._world.people, self._parameters, doubts.all(axis=1)
        cells, traits = self.cells(persons), np.empty((len(persons), 5))
        speed = np.where(wary, WARY_SPEED, 1.0) * (DARING_SPEED if daring else 1.0)
        margins = np.where(wary, WARY_MARGINS, 1.0) * np.minimum(goal.direct[cells] / _THRESHOLD_ZONE, 1.0)
        traits[:, search.SPEED] = speed * people.free_speed[persons]
        traits[:, search.DOWN_SPEED] = speed * people.down_speed[persons]
        traits[:, search.UP_SPEED] = speed * people.up_speed[persons]
        traits[:, search.PRECAUTION] = 0.0 if daring else margins * parameters.precaution
        traits[:, search.BERTH] = margins * (min(DARING_BERTH, parameters.berth) if daring else parameters.berth)
        return Searchers(people.position[persons], cells, traits)

    def _search(self, persons: Indices, slot: int, body: int, daring: bool) -> tuple[Floats, Floats]:
        """The way round and the safest way are sought only where the paper's routes fail, or while they are in use."""
        found, shadow = np.zeros((len(persons), SAFEST + 1, len(search.FINDINGS))), np.zeros(len(persons))
        outlook, goal, doubts = self.outlook, self.goal(slot, body), self.doubts(persons, slot)
        ground, following = outlook.ground(body), self.following(persons, slot)
        searchers = self.searchers(persons, goal, doubts[:, :ROUND], daring)
        given = (ground, goal, searchers, outlook.trail, found, shadow)
        self._world.threads.run(_search_sides, len(persons), *given, least=_SEARCHES_PER_THREAD)
        is_open = goal.round_flames[searchers.cell] < UNREACHED
        for kind in (ROUND, SAFEST) if self._parameters.additions else ():
            is_safe = found[:, :kind, CUT] == np.inf
            rows = np.flatnonzero(is_open & (~is_safe.any(axis=1) | ((following == kind) & ~is_safe[:, DIRECT])))
            if not rows.size:
                continue
            searchers, some = self.searchers(persons[rows], goal, doubts[rows, kind, None], daring), found[rows, kind]
            if kind == ROUND:
                sides = found[rows, LEFT : RIGHT + 1]
                hopeful = (sides[..., CUT] <= sides[..., FIRST]).all(axis=1) | (following[rows] == ROUND)
                search.search_round(ground, goal, searchers, hopeful, outlook.trail, some)
            else:
                row = outlook.safest(slot, body)
                search.search_safest(ground, goal, outlook.fields[row], searchers, outlook.trail, some)
            found[rows, kind] = some
        return found, shadow


def _search_sides(
    first: int,
    last: int,
    ground: Hazards,
    goal: Goal,
    searchers: Searchers,
    trail: Trail,
    found: Floats,
    shadow: Floats,
) -> None:
    """Each further thread needs a trail of its own."""
    rows, own = slice(first, last), Trail(*map(np.empty_like, trail)) if first else trail
    some = Searchers._make(each[rows] for each in searchers)
    search.search_sides(ground, goal, some, own, found[rows], shadow[rows], np.empty(found.shape[2]))
