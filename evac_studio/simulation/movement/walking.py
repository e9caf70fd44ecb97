"""Carrying out a move, whatever model proposed it: never through a wall, on to stairs, and out of exits."""

import math
from typing import NamedTuple

from evac_studio.kernels.compiler import Flags, Floats, Indices, inlined, kernel, wide
from evac_studio.simulation import passages
from evac_studio.simulation.passages import Log
from evac_studio.simulation.people import EVACUATED, OFF_PLAN, TRAPPED, People
from evac_studio.space.barriers import (
    ALONG_X,
    ALONG_Y,
    BEYOND,
    KIND,
    LINE,
    REACH,
    SENSE,
    Barriers,
    beside,
    crossed_at,
    is_solid,
    nearby,
    offset_from,
    trace,
)
from evac_studio.space.boundaries import PORTAL, WALL

# Whoever is pushed into a wall stops this far before it.
_SKIN = 2e-3
_MOST_SLIDES = 3
_MOST_CROSSINGS = 8


class Doorways(NamedTuple):
    """The gates' live arrays, and where the exits and the last resorts end among the lines."""

    passable: Flags
    credit: Floats
    exit_count: int
    way_out_count: int


@inlined
def own_line(people: People, person: int, exit_count: int) -> int:
    """The stair off the plan that somebody has chosen, and so may enter; else -1."""
    return wide(people.exit[person] if people.exit[person] >= exit_count else -1)


@kernel
def walk_freely(
    first: int,
    last: int,
    persons: Indices,
    people: People,
    velocity: Floats,
    step: float,
    barriers: Barriers,
    room: Floats,
    hindered: Indices,
) -> tuple[int, int]:
    """Move those whose step crosses nothing. Returns the range of `hindered` that now lists the others.

    `room` is how far each person can walk, in any direction, before it is worth looking for walls and lines again.
    """
    end = first
    for person in persons[first:last]:
        if people.state[person] > TRAPPED:
            continue
        x, y = people.position[person, 0], people.position[person, 1]
        east, north = velocity[person, 0], velocity[person, 1]
        stride = step * (abs(east) + abs(north))
        if not stride < REACH:
            # Also catches NaN, so that no model can put somebody nowhere.
            scale, stride = 0.99 * REACH / stride, REACH
            east, north = (east * scale, north * scale) if scale > 0.0 else (0.0, 0.0)
        people.velocity[person, 0], people.velocity[person, 1] = east, north
        to_x, to_y = x + step * east, y + step * north
        room[person] -= stride
        if room[person] < _SKIN:
            meets, distance = _look_round(barriers, people.surface[person], x, y, to_x, to_y)
            room[person] = distance - stride
            if meets:
                hindered[end], end = person, end + 1
                continue
        people.position[person, 0], people.position[person, 1] = to_x, to_y
    return first, end


@inlined
def _look_round(barriers: Barriers, surface: int, x: float, y: float, to_x: float, to_y: float) -> tuple[bool, float]:
    """Whether a move crosses any segment, and the distance from its start to the nearest, up to `REACH`."""
    first, last = nearby(barriers, surface, x, y)
    meets, nearest = False, REACH * REACH
    for segment in barriers.listed[first:last]:
        east, north = offset_from(barriers, segment, x, y)
        nearest = min(nearest, east * east + north * north)
        meets |= crossed_at(barriers, segment, x, y, to_x, to_y) >= 0.0
    return meets, math.sqrt(nearest)


@kernel
def walk_hindered(
    hindered: Indices,
    people: People,
    step: float,
    time: float,
    barriers: Barriers,
    doorways: Doorways,
    log: Log,
    end_time: Floats,
) -> None:
    """Slide the hindered along walls and take them over lines. Runs on one thread, since gates serve one by one."""
    for person in hindered:
        x, y = people.position[person, 0], people.position[person, 1]
        to_x, to_y = x + step * people.velocity[person, 0], y + step * people.velocity[person, 1]
        to_x, to_y = _slide(person, people, barriers, doorways, to_x, to_y)
        people.velocity[person, 0], people.velocity[person, 1] = (to_x - x) / step, (to_y - y) / step
        share = _cross(person, people, barriers, doorways, log, to_x, to_y, time, step)
        if people.state[person] > TRAPPED:
            end_time[person], to_x, to_y = time + share * step, x + share * (to_x - x), y + share * (to_y - y)
        people.position[person, 0], people.position[person, 1] = to_x, to_y


@inlined
def _slide(
    person: int, people: People, barriers: Barriers, doorways: Doorways, to_x: float, to_y: float
) -> tuple[float, float]:
    """Where a move ends if it slides along whatever is solid in its way."""
    x, y, surface = people.position[person, 0], people.position[person, 1], wide(people.surface[person])
    own = own_line(people, person, doorways.exit_count)
    if own >= 0 and doorways.credit[own] < 1.0:
        own = -1
    for _ in range(_MOST_SLIDES):
        reached, blocker, _share = trace(barriers, doorways.passable, own, surface, x, y, to_x, to_y)
        if blocker < 0 or not is_solid(barriers, blocker, reached, doorways.passable, own):
            return to_x, to_y
        back = _SKIN - beside(barriers, blocker, to_x, to_y)[1]
        to_x, to_y = to_x - back * barriers.shape[blocker, ALONG_Y], to_y + back * barriers.shape[blocker, ALONG_X]
    return x, y


@inlined
def _cross(
    person: int,
    people: People,
    barriers: Barriers,
    doorways: Doorways,
    log: Log,
    to_x: float,
    to_y: float,
    time: float,
    step: float,
) -> float:
    """Pass the lines on a free move, in order. Returns the share of the move made before leaving the building."""
    x, y = people.position[person, 0], people.position[person, 1]
    done = -1.0
    for _ in range(_MOST_CROSSINGS):
        first, last = nearby(barriers, people.surface[person], x, y)
        share = 2.0
        for index in range(first, last):
            at = crossed_at(barriers, barriers.listed[index], x, y, to_x, to_y)
            if done < at < share and barriers.role[barriers.listed[index], KIND] != WALL:
                share = at
        if share > 1.0:
            break
        # Lines often coincide, as a counter does with a door: all of them are passed together.
        for index in range(first, last):
            segment = barriers.listed[index]
            at = crossed_at(barriers, segment, x, y, to_x, to_y)
            if share <= at <= share + 1e-6 and barriers.role[segment, KIND] != WALL:
                _pass(person, people, barriers, doorways, log, segment, time + share * step)
        if people.state[person] > TRAPPED:
            return share
        done = share + 1e-6
    return 1.0


@inlined
def _pass(
    person: int, people: People, barriers: Barriers, doorways: Doorways, log: Log, segment: int, time: float
) -> None:
    line, sense = barriers.role[segment, LINE], barriers.role[segment, SENSE]
    if barriers.role[segment, KIND] == PORTAL:
        # Flights are numbered after all floors.
        entering = barriers.role[segment, BEYOND] > people.surface[person]
        people.surface[person] = barriers.role[segment, BEYOND]
        if entering:
            log.entered_by[person] = sense
            _charge(doorways, line, 1.0)
        elif log.entered_by[person] == sense:
            doorways.credit[line] += 1.0
        else:
            _note(log, people, person, line, sense, time)
        return
    if line < doorways.way_out_count:
        if people.state[person] > TRAPPED:
            return
        people.state[person], people.exit[person] = EVACUATED if line < doorways.exit_count else OFF_PLAN, line
        sense = 1
    # Being pushed back over a line returns the place that was used.
    pushed_back = log.last_crossed[person] == -sense * (line + 1)
    log.last_crossed[person] = 0 if pushed_back else sense * (line + 1)
    _charge(doorways, line, -1.0 if pushed_back else 1.0)
    _note(log, people, person, line, sense, time)


@inlined
def _charge(doorways: Doorways, line: int, persons: float) -> None:
    doorways.credit[line] -= persons
    if doorways.credit[line] < 1.0:
        doorways.passable[line] = False


@inlined
def _note(log: Log, people: People, person: int, line: int, sense: int, time: float) -> None:
    row = log.size[0]
    if row < len(log.times):
        log.size[0] += 1
        log.times[row] = time
        log.entries[row, passages.PERSON], log.entries[row, passages.LINE] = person, line
        log.entries[row, passages.SENSE], log.entries[row, passages.VISIT] = sense, log.visit[person]
    log.last_crossing[person, 0], log.last_crossing[person, 1] = people.position[person, 0], people.position[person, 1]
