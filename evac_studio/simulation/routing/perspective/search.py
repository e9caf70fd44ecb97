"""Composing the extreme routes (section 3.3): intermediate points to the left and right of the predicted fire."""

import math
from typing import Any, NamedTuple

import numpy as np

from evac_studio.kernels.compiler import Flags, Floats, Indices, Singles, inlined, kernel
from evac_studio.simulation.routing.perspective.equations import DIRECT, LEFT, RIGHT
from evac_studio.simulation.routing.perspective.walks import (
    AT_FIRE,
    AT_WALL,
    LENGTH,
    START,
    TIME,
    TURNS,
    Hazards,
    Trail,
    Venturer,
    at_a_glance,
    cast,
    cross_section,
    follow,
    in_sight,
    line_to,
    put,
    stride,
)
from evac_studio.space.fields import cell_descent

# What is found out about a route. The first four are lengths: of the least and the most ideal route, and up to
# the first intermediate point and to the cut, which is infinite if there is none. Then the narrowest
# cross-section of each extreme, the first sub-route's bearing, and the direct field's value where it sets off.
# All zeros, a cut at the very start, stand for no route.
LEAST, MOST, FIRST, CUT, LEAST_GAP, MOST_GAP, BEARING, SETS_OFF = FINDINGS = range(8)
# The columns of `Searchers.traits`.
SPEED, DOWN_SPEED, UP_SPEED, PRECAUTION, BERTH = range(5)

_SWEEP_STEP, _HALVINGS = math.radians(12), 3
# A line of sight is followed this far past the place where the last one met the fire, in metres.
_LOOK_PAST = 8.0
# An intermediate point lies between these distances past that place.
_LEAST_ADVANCE, _ADVANCE = 0.4, 1.2
# A wall this much nearer than the fire only hides the fire's edge.
_HIDING = 1.0
_MOST_POINTS = 24
_FEW_POINTS = 5
_WHOLE: Any = np.bool_(True)
_UNTIL_UNSAFE: Any = np.bool_(False)


class Searchers(NamedTuple):
    """The people who look for routes, a row each."""

    position: Floats
    cell: Indices
    traits: Floats


class Goal(NamedTuple):
    """Distances to one exit, as if nothing burned and round the flames of now, and how routes to it are sought."""

    direct: Singles
    round_flames: Singles
    exploration_angle: float
    comfortable_width: float


@inlined
def _set_out(ground: Hazards, searchers: Searchers, row: int, trail: Trail) -> Venturer:
    cell, traits = searchers.cell[row], searchers.traits[row]
    put(trail, 0, cell, searchers.position[row, 0], searchers.position[row, 1], 0.0, 0.0)
    threat = float(ground.threat[cell])
    return Venturer(traits[SPEED], traits[DOWN_SPEED], traits[UP_SPEED], traits[PRECAUTION], traits[BERTH], threat)


@kernel
def search_sides(
    ground: Hazards, goal: Goal, searchers: Searchers, trail: Trail, found: Floats, shadow: Floats, scratch: Floats
) -> None:
    """The direct route if it is safe, else those to its left and right."""
    for row in range(len(searchers.cell)):
        walker = _set_out(ground, searchers, row, trail)
        last, unsafe = follow(ground, walker, goal.direct, trail, START, _WHOLE)
        _describe(ground, goal, trail, last, unsafe, found[row, DIRECT])
        if unsafe >= 0:
            shadow[row] = _shadow(ground, trail, last)
            for side in range(LEFT, RIGHT + 1):
                route = found[row, side]
                _compose(ground, goal, walker, side, trail, route)
                if route[FIRST] < route[CUT] < math.inf and _is_barred_already(ground, goal, side, trail, scratch):
                    route[CUT] = route[FIRST]


@inlined
def _shadow(ground: Hazards, trail: Trail, last: int) -> float:
    """The radius round an exit that flames on the direct route hide, taking them to be as wide as they are deep."""
    near, far, whole = math.inf, 0.0, trail.points[last, LENGTH]
    for index in range(1, last + 1):
        if ground.threat[trail.cells[index]] == 0.0:
            near, far = min(near, trail.points[index - 1, LENGTH]), trail.points[index, LENGTH]
    return min(whole * (far - near) / (far + near), whole - far) if far > near else 0.0


@kernel
def search_round(
    ground: Hazards, goal: Goal, searchers: Searchers, hopeful: Flags, trail: Trail, found: Floats
) -> None:
    """The way round the flames of now. For the `hopeful`, its first sub-route is the part in sight."""
    for row in range(len(searchers.cell)):
        walker = _set_out(ground, searchers, row, trail)
        last, unsafe = follow(ground, walker, goal.round_flames, trail, START, _WHOLE)
        _describe(ground, goal, trail, last, unsafe, found[row])
        if unsafe >= 0 and hopeful[row]:
            found[row, FIRST] = trail.points[_last_in_sight(ground, trail, unsafe), LENGTH]


@kernel
def search_safest(
    ground: Hazards, goal: Goal, safest: Singles, searchers: Searchers, trail: Trail, found: Floats
) -> int:
    """Down the `safest` field for as long as the way round is unsafe. Returns the last point of the last trail."""
    last = 0
    for row in range(len(searchers.cell)):
        walker = _set_out(ground, searchers, row, trail)
        last, unsafe = follow(ground, walker, safest, trail, START, _WHOLE)
        too_soon, soon_enough = 0, last
        while unsafe < 0 and soon_enough - too_soon > _FEW_POINTS:
            middle = (too_soon + soon_enough) // 2
            is_safe = follow(ground, walker, goal.round_flames, trail, middle, _UNTIL_UNSAFE)[1] < 0
            too_soon, soon_enough = (too_soon, middle) if is_safe else (middle, soon_enough)
            follow(ground, walker, safest, trail, too_soon, _WHOLE)
        if unsafe < 0:
            last = follow(ground, walker, goal.round_flames, trail, soon_enough, _WHOLE)[0]
        _describe(ground, goal, trail, last, unsafe, found[row])
    return last


@kernel
def _describe(ground: Hazards, goal: Goal, trail: Trail, last: int, unsafe: int, found: Floats) -> None:
    """A route without intermediate points. Both extremes agree on its length."""
    found[LEAST] = found[MOST] = trail.points[last, LENGTH]
    if unsafe < 0:
        tightest = _tightest(ground, trail, last)
        bearing = line_to(trail, max(tightest - _FEW_POINTS, 0), min(tightest + _FEW_POINTS, last))[1]
        found[MOST_GAP] = cross_section(ground, trail, tightest, bearing, goal.comfortable_width)
        found[LEAST_GAP] = _as_it_is_now(ground, goal, trail, tightest, found[MOST_GAP])
        found[CUT] = math.inf
    else:
        found[FIRST] = found[CUT] = trail.points[unsafe, LENGTH]
        found[LEAST_GAP] = goal.comfortable_width


@inlined
def _as_it_is_now(ground: Hazards, goal: Goal, trail: Trail, index: int, gap: float) -> float:
    """The least ideal view of a cross-section leaves out what the fire will take of it until the point is reached."""
    taken = trail.points[index, TIME] / max(ground.slowness[trail.cells[index]], 1e-9)
    return float(min(gap + taken, goal.comfortable_width))


@inlined
def _tightest(ground: Hazards, trail: Trail, last: int) -> int:
    tightest, least = 0, math.inf
    for index in range(last + 1):
        spare = ground.threat[trail.cells[index]] - trail.points[index, TIME]
        if spare < least:
            tightest, least = index, spare
    return tightest


@inlined
def _last_in_sight(ground: Hazards, trail: Trail, last: int) -> int:
    seen, unseen, index = 0, last + 1, last
    while unseen - seen > 1:
        seen, unseen = (index, unseen) if in_sight(ground, trail, index) else (seen, index)
        index = (seen + unseen) // 2
    return seen


@inlined
def _bearing_down(ground: Hazards, field: Singles, cell: int) -> float:
    east, north = cell_descent(ground.links, field, cell)
    return math.atan2(north, east)


@kernel
def side_route(
    ground: Hazards, goal: Goal, searchers: Searchers, row: int, side: int, trail: Trail, found: Floats
) -> int:
    """Both extreme routes on one side, and the last point of the most ideal one: at the exit, or at the cut."""
    return _compose(ground, goal, _set_out(ground, searchers, row, trail), side, trail, found)[0]


@inlined
def _is_barred_already(ground: Hazards, goal: Goal, side: int, trail: Trail, scratch: Floats) -> bool:
    """Only the fire's future is a matter of perspective: nobody hopes to pass where flames reach the wall now."""
    return _compose(ground, goal, at_a_glance(), side, trail, scratch)[1]


@kernel
def _compose(ground: Hazards, goal: Goal, walker: Venturer, side: int, trail: Trail, found: Floats) -> tuple[int, bool]:
    """Find one intermediate point after another from the trail's start. Returns its last point, and if it is cut.

    The least ideal route goes straight on from the first. Without any, `found` stays as it is.
    """
    points, last, count, is_cut, turns_back = trail.points, START, 0, False, math.inf
    while not is_cut:
        start = last
        last, unsafe = follow(ground, walker, goal.direct, trail, start, _UNTIL_UNSAFE)
        if unsafe < 0:
            break
        last, bearing, is_cut = _next_point(ground, goal, walker, trail, start, unsafe, 1.0 if side == LEFT else -1.0)
        is_cut |= count == _MOST_POINTS
        if not is_cut:
            points[last, TURNS], count = 1.0, count + 1
            _note_point(ground, goal, trail, last, bearing, count == 1, found)
            if goal.direct[trail.cells[last]] >= goal.direct[trail.cells[last - 1]]:
                turns_back = min(turns_back, points[last - 1, LENGTH])
    if count:
        found[MOST], found[CUT] = points[last, LENGTH], math.inf
        if is_cut:
            # Equation 5's intermediate route. Hope ends sooner where it leads away from the exit.
            found[MOST] += goal.direct[trail.cells[last]]
            found[CUT], found[MOST_GAP] = min(points[last, LENGTH], turns_back), 0.0
        found[LEAST] = min(found[LEAST], found[MOST])
    return last, is_cut


@inlined
def _note_point(
    ground: Hazards, goal: Goal, trail: Trail, index: int, bearing: float, is_first: bool, found: Floats
) -> None:
    gap = cross_section(ground, trail, index, bearing, goal.comfortable_width)
    if is_first:
        found[FIRST], found[MOST_GAP], found[BEARING] = trail.points[index, LENGTH], gap, bearing
        found[LEAST_GAP] = _as_it_is_now(ground, goal, trail, index, gap)
        found[LEAST] = found[FIRST] + goal.direct[trail.cells[index]]
        found[SETS_OFF] = goal.direct[trail.cells[index - 1]] if index > 1 else math.inf
    found[MOST_GAP] = min(found[MOST_GAP], gap)


@inlined
def _next_point(
    ground: Hazards, goal: Goal, walker: Venturer, trail: Trail, start: int, unsafe: int, sense: float
) -> tuple[int, float, bool]:
    """Leave the direct route at its first point from which the fire's edge is in sight, and pass that edge.

    Returns the trail's new last point, the bearing to it, and whether a wall cuts the route there.
    """
    while start < unsafe:
        bearing, blocked, clear = _sweep(ground, goal, walker, trail, start, unsafe, sense)
        if clear < 0.0:
            break
        if clear >= blocked - _HIDING:
            distance = max(min(blocked + _ADVANCE, clear - 0.1), 0.0)
            _go_straight(ground, walker, trail, start, bearing, distance)
            return start + 1, bearing, clear < blocked + _LEAST_ADVANCE
        past_the_wall = trail.points[start, LENGTH] + clear + 0.3
        while start < unsafe and trail.points[start, LENGTH] < past_the_wall:
            start += 1
    return unsafe - 1, 0.0, True


@inlined
def _sweep(
    ground: Hazards, goal: Goal, walker: Venturer, trail: Trail, start: int, unsafe: int, sense: float
) -> tuple[float, float, float]:
    """Turn from the unsafe point to one side until a straight walk no longer meets the fire.

    Returns that bearing, how far the last walk got that did meet it, and how far this one gets: -1 if there is none.
    """
    blocked, ahead = line_to(trail, start, unsafe)
    cell = trail.cells[start]
    if blocked < _HIDING:
        ahead = _bearing_down(ground, goal.direct, cell)
    clear, end, _ = cast(ground, walker, trail, start, ahead, blocked)
    if end == AT_WALL and clear < blocked - _HIDING:
        return ahead, blocked, clear
    low, high, halvings = 0.0, math.inf, 0
    while halvings < _HALVINGS:
        turn = min(low + _SWEEP_STEP, 0.5 * (low + high))
        if turn > goal.exploration_angle:
            return ahead, blocked, -1.0
        halvings += high < math.inf
        reach = min(blocked + _LOOK_PAST, max(goal.direct[cell], blocked + _ADVANCE))
        distance, end, _ = cast(ground, walker, trail, start, ahead + sense * turn, reach)
        if end == AT_FIRE:
            low, blocked = turn, distance
        else:
            high, clear = turn, distance
    return ahead + sense * high, blocked, clear


@inlined
def _go_straight(ground: Hazards, walker: Venturer, trail: Trail, start: int, bearing: float, distance: float) -> None:
    cell = cast(ground, walker, trail, start, bearing, distance)[2]
    east, north = distance * math.cos(bearing), distance * math.sin(bearing)
    length, time = stride(ground, walker, cell, east, north)
    before = trail.points[start]
    put(trail, start + 1, cell, before[0] + east, before[1] + north, before[LENGTH] + length, before[TIME] + time)
