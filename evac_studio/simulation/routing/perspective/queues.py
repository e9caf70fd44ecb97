"""Exit choice (appendix A). People decide one by one, so that a whole queue does not leave for the same empty exit."""

import math
from typing import NamedTuple

from evac_studio.kernels.compiler import Flags, Floats, Indices, inlined, kernel, wide
from evac_studio.simulation.routing.perspective.equations import choose_exit, crowd_time, exit_time

# Those heading for an exit are counted in this many steps of distance from it.
STEPS = 2048


class Queues(NamedTuple):
    """For each exit: a Fenwick tree of the people heading there by `place`, and the seconds for one to pass."""

    counts: Indices
    passing_time: Floats


class Waits(NamedTuple):
    """What people expect of each exit, a row each. `place` is the step of their distance from it.

    The crowd nearer to it than step `hidden` is behind flames. `time_left` is until the exit becomes unsafe, and
    `foresight` the perspective from which that is judged.
    The choice fills in `crowd_time`, `total` and `burns_first`.
    """

    route_time: Floats
    risk: Floats
    place: Indices
    hidden: Indices
    foresight: Floats
    time_left: Floats
    crowd_time: Floats
    total: Floats
    burns_first: Flags


@inlined
def _add(queues: Queues, line: int, place: int, people: int) -> None:
    node = place + 1
    while node <= STEPS:
        queues.counts[line, node] += people
        node += node & -node


@inlined
def _nearer_than(queues: Queues, line: int, place: int) -> int:
    people, node = 0, wide(place)
    while node > 0:
        people += queues.counts[line, node]
        node -= node & -node
    return people


@kernel
def join(queues: Queues, lines: Indices, places: Indices, people: int) -> None:
    for index, line in enumerate(lines):
        _add(queues, line, places[index], people)


@kernel
def burns_before_turn(route_time: float, waiting_time: float, time_left: float, perspective: float) -> bool:
    """Equation 5 in time: the walk is the first sub-route and the wait the second, which the fire may cut."""
    return waiting_time > time_left and perspective > (time_left - route_time) / waiting_time


@kernel
def choose_exits(
    order: Indices, prospects: Waits, queues: Queues, counted: Flags, thresholds: Floats, exits: Indices
) -> None:
    """Replace each row's current exit by its choice, or by -1. Those `counted` are in the queues, and move with it."""
    for row in order:
        if counted[row] and exits[row] >= 0:
            _add(queues, exits[row], prospects.place[row, exits[row]], -1)
        if exits[row] >= 0 and _is_open_to_view(prospects, row, exits[row]):
            # Else whole queues would set off past the flames, from both sides, for exits that only look empty.
            prospects.hidden[row, :] = 0
        for line in range(len(queues.passing_time)):
            _judge(prospects, queues, row, line)
        exits[row] = choose_exit(prospects.total[row], wide(exits[row]), thresholds[row])
        if counted[row] and exits[row] >= 0:
            _add(queues, exits[row], prospects.place[row, exits[row]], 1)


@inlined
def _is_open_to_view(prospects: Waits, row: int, line: int) -> bool:
    return bool(prospects.route_time[row, line] < math.inf and prospects.hidden[row, line] == 0)


@inlined
def _judge(prospects: Waits, queues: Queues, row: int, line: int) -> None:
    walk, place = prospects.route_time[row, line], prospects.place[row, line]
    prospects.total[row, line] = math.inf
    if walk < math.inf:
        ahead = 0.5 * (_nearer_than(queues, line, place) + _nearer_than(queues, line, place + 1))
        wait = crowd_time(ahead, queues.passing_time[line])
        unseen = _nearer_than(queues, line, min(prospects.hidden[row, line], place))
        prospects.crowd_time[row, line] = seen = crowd_time(ahead - unseen, queues.passing_time[line])
        foresight = prospects.foresight[row, line]
        own_wait = seen + foresight * (wait - seen)
        too_late = own_wait > walk and burns_before_turn(walk, own_wait, prospects.time_left[row, line], foresight)
        prospects.burns_first[row, line] = too_late
        if not too_late:
            prospects.total[row, line] = exit_time(walk, seen, prospects.risk[row, line])
