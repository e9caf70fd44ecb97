"""What somebody expects of a way out, passage by passage: equations 4, 5 and A1 over the rooms of a building.

The walk through their own room is the paper's route. What lies beyond it is hidden, as the far side of the fire is in
the paper: the least ideal view expects a free walk there, and the most ideal one every queue, narrowing and cut.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Flags, Floats, Indices, Singles, inlined, kernel, wide
from evac_studio.simulation.crowd.people import People
from evac_studio.simulation.routing.graph.legs import Legs, distance_to, landing
from evac_studio.simulation.routing.perspective.equations import crowd_time, exit_time, risk
from evac_studio.simulation.routing.perspective.escape_graph import DOWN, LEVEL
from evac_studio.simulation.routing.perspective.queues import Queues, people_ahead
from evac_studio.space.fields import UNREACHED
from evac_studio.space.navigation.route_graph import Graph

# People seek a way with their margins; then without, and counting on more speed; then the one that they miss by least.
CAUTIOUS, DARING, DESPERATE = range(3)
DARING_SPEED, DARING_BERTH = 1.3, 0.2
# A way that was given up is taken again only if it would be safe at this share of the speed, with this many times
# the margins. Without that, every wobble of the estimate would turn people round.
WARY_SPEED, WARY_MARGINS = 0.85, 1.5
# The safest way gives up distance from the fire to stay this far from walls, in metres.
WALL_ROOM = 0.5
# To the desperate, each second too late weighs as much as this many seconds of walking.
_LATENESS = 10.0
# The safest way from a passage may lose this many metres of its lead to the walls beside that.
_FOLLOWING = 1.0

# What is worst about a way, in rising order. From `TOO_LATE` on, it is discarded.
NOTHING, QUEUE, NARROW, TOO_LATE, CUT_AHEAD, UNSAFE, BARRED = range(7)


class Rules(NamedTuple):
    additions: bool
    precaution: float
    berth: float
    comfortable_width: float
    risk_exponent: float
    daring: int


class Deadlines(NamedTuple):
    """By class of body and target, in seconds from now: when it burns, and for each slot of the room behind it, the
    latest time to set off for that. `slowness` is the seconds that the fire needs for a metre in the room before it.
    """

    closes: Floats
    latest: Floats
    slowness: Floats


@bundle
class Building(NamedTuple):
    """`legs` have true lengths, and `open_legs` tell what flames bar now."""

    graph: Graph
    legs: Legs
    open_legs: Legs
    gait: NDArray[np.int64]
    queues: Queues
    deadlines: Deadlines


@bundle
class Choosers(NamedTuple):
    """A row for each of `persons`, and in the tables a column for each slot of their room.

    `walk` and `risk` are those of the representative route, and infinite if there is none. Flames hide the crowd within
    `hidden` metres of the target, and `spare` is how long the walk could wait. `group` is the row of `rest`, which has
    the metres from each target to the exits that somebody may choose.
    """

    persons: Indices
    perspective: Floats
    given_up: Indices
    distance: Floats
    walk: Floats
    risk: Floats
    hidden: Floats
    spare: Floats
    group: Indices
    rest: Singles


class Prospect(NamedTuple):
    """A way up to some passage. Times are from now: through the `first` room, on foot alone, and in both ideal views.

    `queue` is the longest wait that counts, `late` the most by which a deadline is missed, and `total` equation A1 with
    a free walk onward. `worst` is what is worst about it, at the target `passage`.
    """

    distance: float
    first: float
    walk: float
    least: float
    most: float
    queue: float
    risk: float
    late: float
    wary: float
    total: float
    worst: float
    passage: float


@inlined
def discarded(worst: int, target: int) -> Prospect:
    return Prospect(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, math.inf, float(worst), float(target))


@inlined
def walking_time(building: Building, people: People, person: int, target: int, length: float) -> float:
    gait = building.gait[target]
    return float(
        length
        / (people.free_speed if gait == LEVEL else people.down_speed if gait == DOWN else people.up_speed)[person]
    )


@inlined
def _has_given_up(choosers: Choosers, row: int, target: int) -> bool:
    found = False
    for each in choosers.given_up[row]:
        found |= each == target
    return found


@inlined
def _foresight(rules: Rules, choosers: Choosers, row: int, wary: float) -> float:
    """Whoever has turned back from a way, or has no safe one, knows what to expect."""
    return 1.0 if wary > 0.0 or rules.daring > CAUTIOUS else float(choosers.perspective[row])


@inlined
def _lateness(rules: Rules, wary: float, time: float, deadline: float, slowness: float) -> float:
    """Equation 1, with its sign reversed."""
    if rules.daring > CAUTIOUS:
        return time / DARING_SPEED + DARING_BERTH * slowness - deadline
    margin = rules.precaution + rules.berth * slowness
    return (time / WARY_SPEED + WARY_MARGINS * margin if wary > 0.0 else time + margin) - deadline


@inlined
def _is_foreseen(rules: Rules, foresight: float, first: float, cut: float, whole: float) -> bool:
    """Equation 5, in seconds."""
    return rules.daring < DESPERATE and foresight > max(cut - first, 0.0) / whole


@kernel
def set_out(
    building: Building, rules: Rules, people: People, choosers: Choosers, row: int, target: int, is_own: bool
) -> Prospect:
    """The way to a target of somebody's own room. `is_own` says that it is the one that they are heading for."""
    slot = target - building.graph.first_target[building.graph.before[target]]
    distance, walk = choosers.distance[row, slot], choosers.walk[row, slot]
    if walk == math.inf:
        return discarded(UNSAFE if distance < math.inf else BARRED, target)
    wary, own_risk = rules.additions and not is_own and _has_given_up(choosers, row, target), choosers.risk[row, slot]
    worst, late = float(NARROW if own_risk > 1.0 else NOTHING), max(-choosers.spare[row, slot], 0.0)
    walked = Prospect(distance, walk, walk, walk, walk, 0.0, own_risk, late, 1.0 * wary, 0.0, worst, float(target))
    return _pass(building, rules, people, choosers, row, walked, target, choosers.hidden[row, slot])


@kernel
def go_on(
    building: Building,
    rules: Rules,
    people: People,
    choosers: Choosers,
    row: int,
    before: Prospect,
    entry: int,
    target: int,
    is_own: bool,
) -> Prospect:
    """The way that leads on from the passage `entry` to a target of the room behind it."""
    person, graph, deadlines = choosers.persons[row], building.graph, building.deadlines
    body, spot = people.body[person], landing(building.legs, entry)
    length, is_doubted = (
        distance_to(building.legs, body, target, spot),
        not is_own and _has_given_up(choosers, row, target),
    )
    if max(length, distance_to(building.open_legs, body, target, spot)) >= UNREACHED or (
        is_doubted and not rules.additions
    ):
        return discarded(BARRED, target)
    distance, first, walk, least, most, queue, own_risk, late, wary, _, worst, passage = before
    time, wary = walking_time(building, people, person, target, length), max(wary, 1.0 * is_doubted)
    latest, slowness = (
        deadlines.latest[body, entry, target - graph.first_target[graph.before[target]]],
        deadlines.slowness[body, target],
    )
    if rules.additions and latest < math.inf:
        foresight, whole = _foresight(rules, choosers, row, wary), most + time + _rest(people, choosers, row, target)
        lateness = _lateness(rules, wary, most, latest, slowness)
        if lateness > 0.0 and _is_foreseen(rules, foresight, first, walk + 0.5 * time, whole):
            return discarded(CUT_AHEAD, target)
        gap = WALL_ROOM + max(latest - most, 0.0) / max(slowness, 1e-9)
        gap += (1.0 - foresight) * (rules.comfortable_width - gap)
        late, narrowing = max(late, lateness), risk(gap, rules.comfortable_width, rules.risk_exponent)
        # A fire that only follows people through the passage behind them narrows nothing.
        if narrowing > own_risk and latest < deadlines.closes[body, entry] - _FOLLOWING * slowness:
            own_risk, worst, passage = narrowing, float(NARROW), float(target)
    walked = Prospect(
        distance + length,
        first,
        walk + time,
        least + time,
        most + time,
        queue,
        own_risk,
        late,
        wary,
        0.0,
        worst,
        passage,
    )
    return _pass(building, rules, people, choosers, row, walked, target, math.inf if rules.additions else 0.0)


@inlined
def _rest(people: People, choosers: Choosers, row: int, target: int) -> float:
    return float(choosers.rest[choosers.group[row], target] / people.free_speed[choosers.persons[row]])


@kernel
def _pass(
    building: Building,
    rules: Rules,
    people: People,
    choosers: Choosers,
    row: int,
    walked: Prospect,
    target: int,
    hidden: float,
) -> Prospect:
    """Add the queue at a target, of which the part within `hidden` metres is out of sight."""
    distance, first, walk, least, most, queue, own_risk, late, wary, _, worst, passage = walked
    queues, vertex, rest = building.queues, wide(building.graph.vertex[target]), _rest(people, choosers, row, target)
    wait, seen, foresight = 0.0, 0.0, _foresight(rules, choosers, row, wary)
    if rules.additions or building.graph.beyond[target] < 0:
        ahead = people_ahead(queues, vertex, distance)
        unseen = people_ahead(queues, vertex, min(hidden, distance)) if hidden > 0.0 else 0.0
        seen = crowd_time(ahead - unseen, queues.passing_time[vertex])
        wait = crowd_time(ahead, queues.passing_time[vertex]) if rules.additions else seen
    if rules.additions and wait > most:
        body, deadlines = people.body[choosers.persons[row]], building.deadlines
        lateness = _lateness(rules, wary, wait, deadlines.closes[body, target], deadlines.slowness[body, target])
        if lateness > 0.0 and _is_foreseen(rules, foresight, first, wait - lateness, wait + rest):
            return discarded(TOO_LATE, target)
        late = max(late, lateness)
    before = least + foresight * (most - least)
    least, most = max(least, seen), max(most, wait)
    time, queue = least + foresight * (most - least), max(queue, seen + foresight * (wait - seen))
    if time > before and (worst != NARROW or time > own_risk * walk):
        worst, passage = float(QUEUE), float(target)
    total = (
        time + rest + _LATENESS * late if rules.daring == DESPERATE else exit_time(walk + rest, time + rest, own_risk)
    )
    return Prospect(distance, first, walk, least, most, queue, own_risk, late, wary, total, worst, passage)


@kernel
def estimate(
    building: Building, rules: Rules, people: People, choosers: Choosers, row: int, route: Indices, is_own: bool
) -> Prospect:
    found = set_out(building, rules, people, choosers, row, wide(route[0]), is_own)
    for index in range(1, len(route)):
        if found.total < math.inf:
            found = go_on(
                building, rules, people, choosers, row, found, wide(route[index - 1]), wide(route[index]), is_own
            )
    return found


@kernel
def measure_first_legs(building: Building, people: People, choosers: Choosers, wanted: Flags) -> None:
    """Fill `distance` and `walk` as if no fire were near, where a target is `wanted` and not barred."""
    graph = building.graph
    for row, person in enumerate(choosers.persons):
        room, body = building.legs.spots.room[person], people.body[person]
        for slot in range(graph.first_target[room + 1] - graph.first_target[room]):
            target = graph.first_target[room] + slot
            if wanted[row, slot] and choosers.rest[choosers.group[row], target] < UNREACHED:
                length = distance_to(building.legs, body, target, person)
                if max(length, distance_to(building.open_legs, body, target, person)) < UNREACHED:
                    choosers.distance[row, slot] = length
                    choosers.walk[row, slot] = walking_time(building, people, person, target, length)
