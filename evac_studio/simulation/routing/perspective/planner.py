"""Each person's representative route to one exit (section 3.6)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.compiler import Flags, Floats, Indices
from evac_studio.simulation.routing.perspective import equations, search
from evac_studio.simulation.routing.perspective.equations import DIRECT, LEFT, RIGHT, ROUND, SAFEST
from evac_studio.simulation.routing.perspective.outlook import Outlook
from evac_studio.simulation.routing.perspective.search import CUT, FIRST, LEAST, MOST, Goal, Searchers
from evac_studio.simulation.routing.perspective.thoughts import Thoughts

if TYPE_CHECKING:
    from evac_studio.scenario.parts.perspective import Perspective
    from evac_studio.simulation.world import World

# A route that was given up is taken again only if it would be safe at this share of the speed, with this many
# times the margins. Without that, every wobble of the estimate would turn people round.
_WARY_SPEED, _WARY_MARGINS = 0.85, 1.5
# Those with no safe route run for it: they count on more speed than they have, and keep only this far from flames.
_DARING_SPEED, _DARING_BERTH = 1.3, 0.2
# Within this many metres of an exit the margins shrink, so that nobody turns away on its threshold.
_THRESHOLD_ZONE = 3.0


@dataclass(frozen=True)
class Routes:
    """All kinds of route to one exit, with a row for each person and a column for each kind.

    `times` are infinite for those that do not exist or are discarded. `chosen` is the representative one.
    `shadow` is the radius round the exit within which flames hide the crowd.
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

    def __init__(self, world: World, parameters: Perspective, thoughts: Thoughts) -> None:
        self._world, self._parameters, self._thoughts = world, parameters, thoughts
        self.outlook = Outlook(world)

    def routes(self, persons: Indices, line: int, daring: bool) -> Routes:
        """For people who can still reach `line`. The `daring` drop their margins."""
        people, thoughts, parameters = self._world.people, self._thoughts, self._parameters
        found, shadow = np.zeros((len(persons), SAFEST + 1, len(search.FINDINGS))), np.zeros(len(persons))
        bodies = people.body[persons]
        for body in range(len(self._world.navigator.bodies)):
            if (own := np.flatnonzero(bodies == body)).size:
                found[own], shadow[own] = self._search(persons[own], line, body, daring)
        perspective = thoughts.perspective[persons, None]
        intermediate = equations.intermediate_perspective(found[..., FIRST], found[..., CUT], found[..., MOST])
        foresight = np.where(self.doubts(persons, line) | thoughts.daring[persons, None] | daring, 1.0, perspective)
        lengths = equations.blend(perspective, found[..., LEAST], found[..., MOST])
        times = equations.route_time(lengths, people.free_speed[persons, None])
        times[equations.is_discarded(foresight, intermediate)] = np.inf
        extremes = equations.risk(found[..., search.LEAST_GAP : search.MOST_GAP + 1], parameters.comfortable_width)
        risks = equations.blend(perspective, extremes[..., 0], extremes[..., 1])
        chosen = equations.choose_route(times, thoughts.detour[persons, line], parameters.route_threshold)
        return Routes(found, intermediate, times, risks, chosen, shadow)

    def doubts(self, persons: Indices, line: int) -> Flags:
        """For each person and kind of route: they have given up a route to this exit, and are not on this one."""
        current = np.where(self._world.people.exit[persons] == line, self._thoughts.route[persons], -1)
        return np.asarray(self._thoughts.wary[persons, line, None] & (current[:, None] != np.arange(SAFEST + 1)))

    def goal(self, line: int, body: int) -> Goal:
        row, angle = self.outlook.direct(line, body), math.radians(self._parameters.exploration_angle)
        round_flames = self._world.navigator.raster.round_flames(line, body)
        return Goal(self.outlook.fields[row], round_flames, angle, float(self._parameters.comfortable_width))

    def searchers(self, persons: Indices, goal: Goal, doubts: Flags, daring: bool) -> Searchers:
        """`doubts` has a column for each kind of route sought. Whoever doubts them all takes more care."""
        people, parameters, wary = self._world.people, self._parameters, doubts.all(axis=1)
        cells, traits = people.cell[persons], np.empty((len(persons), 5))
        speed = np.where(wary, _WARY_SPEED, 1.0) * (_DARING_SPEED if daring else 1.0)
        margins = np.where(wary, _WARY_MARGINS, 1.0) * np.minimum(goal.direct[cells] / _THRESHOLD_ZONE, 1.0)
        traits[:, search.SPEED] = speed * people.free_speed[persons]
        traits[:, search.DOWN_SPEED] = speed * people.down_speed[persons]
        traits[:, search.UP_SPEED] = speed * people.up_speed[persons]
        traits[:, search.PRECAUTION] = 0.0 if daring else margins * parameters.precaution
        traits[:, search.BERTH] = margins * (min(_DARING_BERTH, parameters.berth) if daring else parameters.berth)
        return Searchers(people.position[persons], cells, traits)

    def _search(self, persons: Indices, line: int, body: int, daring: bool) -> tuple[Floats, Floats]:
        """The way round and the safest way are sought only where the paper's routes fail, or while they are in use."""
        found, shadow = np.zeros((len(persons), SAFEST + 1, len(search.FINDINGS))), np.zeros(len(persons))
        outlook, goal, doubts = self.outlook, self.goal(line, body), self.doubts(persons, line)
        ground = outlook.ground(body)
        searchers = self.searchers(persons, goal, doubts[:, :ROUND], daring)
        search.search_sides(ground, goal, searchers, outlook.trail, found, shadow, np.empty(found.shape[2]))
        following = np.where(self._world.people.exit[persons] == line, self._thoughts.route[persons], -1)
        for kind in (ROUND, SAFEST):
            is_safe = found[:, :kind, CUT] == np.inf
            rows = np.flatnonzero(~is_safe.any(axis=1) | ((following == kind) & ~is_safe[:, DIRECT]))
            if not rows.size:
                continue
            searchers, some = self.searchers(persons[rows], goal, doubts[rows, kind, None], daring), found[rows, kind]
            if kind == ROUND:
                sides = found[rows, LEFT : RIGHT + 1]
                hopeful = (sides[..., CUT] <= sides[..., FIRST]).all(axis=1) | (following[rows] == ROUND)
                search.search_round(ground, goal, searchers, hopeful, outlook.trail, some)
            else:
                row = outlook.safest(line, body)
                search.search_safest(ground, goal, outlook.fields[row], searchers, outlook.trail, some)
            found[rows, kind] = some
        return found, shadow
