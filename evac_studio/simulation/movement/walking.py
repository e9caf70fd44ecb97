"""Carrying out a move, whatever model proposed it: never through a wall, on to stairs, and out of exits."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Flags, Floats, Indices, inlined, kernel, unsigned, wide
from evac_studio.simulation.crowd.people import EVACUATED, OFF_PLAN, TRAPPED, People, own_line
from evac_studio.simulation.passages.crossings import CrossingLog, has_ticket, note_crossing, take_ticket
from evac_studio.space.barriers import (
    ALL_KINDS,
    ALONG_X,
    ALONG_Y,
    BEYOND,
    KIND,
    LINE,
    PASSAGE,
    REACH,
    Barriers,
    beside,
    carries,
    is_solid,
    nearest_distance,
    next_crossing,
)
from evac_studio.space.boundaries import PORTAL, THRESHOLD

# Whoever is pushed into a wall stops this far before it.
_SKIN = 2e-3
_MOST_SLIDES = 3
_MOST_CROSSINGS = 32
# People do not arrive like clockwork, so a gate keeps unused capacity of this many headways, and this many seconds.
_SPARE_HEADWAYS, _SPARE_SECONDS = 0.5, 0.15


@bundle
class Doorways(NamedTuple):
    """The live arrays of `Gates`. `clear` is each segment's clear width, and `steps` what it asks."""

    is_open: Flags
    clear: Floats
    headway: Floats
    free_at: Floats
    quota: Indices
    steps: NDArray[np.uint8]


@kernel
def walk_freely(
    first: int,
    last: int,
    persons: Indices,
    people: People,
    velocity: Floats,
    step: float,
    barriers: Barriers,
    is_open: Flags,
    room: Floats,
    hindered: Indices,
) -> tuple[int, int]:
    """Move those whose step crosses nothing. Returns the range of `hindered` that now lists the others.

    `room` is how far each person can walk, in any direction, before it is worth looking for walls and lines again.
    """
    end = first
    for listed in persons[first:last]:
        person = unsigned(listed)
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
            surface = people.surface[person]
            room[person] = nearest_distance(barriers, is_open, ALL_KINDS, surface, x, y) - stride
            if room[person] < _SKIN and next_crossing(barriers, surface, x, y, to_x, to_y, -1.0, -1)[0] >= 0:
                hindered[end], end = person, end + 1
                continue
        people.position[person, 0], people.position[person, 1] = to_x, to_y
    return first, end


@kernel
def walk_hindered(
    hindered: Indices,
    people: People,
    step: float,
    time: float,
    barriers: Barriers,
    doorways: Doorways,
    log: CrossingLog,
    end_time: Floats,
) -> None:
    """Slide the hindered along walls and take them over lines. Runs on one thread, since gates serve one by one."""
    for listed in hindered:
        person = unsigned(listed)
        x, y = people.position[person, 0], people.position[person, 1]
        to_x, to_y = x + step * people.velocity[person, 0], y + step * people.velocity[person, 1]
        to_x, to_y = _slide(person, people, barriers, doorways, log, to_x, to_y, time)
        people.velocity[person, 0], people.velocity[person, 1] = (to_x - x) / step, (to_y - y) / step
        share = _cross(person, people, barriers, doorways, log, to_x, to_y, time, step)
        if people.state[person] > TRAPPED:
            end_time[person], to_x, to_y = time + share * step, x + share * (to_x - x), y + share * (to_y - y)
        people.position[person, 0], people.position[person, 1] = to_x, to_y


@inlined
def _slide(
    person: int,
    people: People,
    barriers: Barriers,
    doorways: Doorways,
    log: CrossingLog,
    to_x: float,
    to_y: float,
    time: float,
) -> tuple[float, float]:
    """Where a move ends if it slides along whatever is in its way."""
    for _ in range(_MOST_SLIDES):
        blocker = first_blocker(person, people, barriers, doorways, log, to_x, to_y, time)
        if blocker < 0:
            return to_x, to_y
        back = _SKIN - beside(barriers, blocker, to_x, to_y)[1]
        to_x, to_y = to_x - back * barriers.shape[blocker, ALONG_Y], to_y + back * barriers.shape[blocker, ALONG_X]
    return people.position[person, 0], people.position[person, 1]


@kernel
def first_blocker(
    person: int,
    people: People,
    barriers: Barriers,
    doorways: Doorways,
    log: CrossingLog,
    to_x: float,
    to_y: float,
    time: float,
) -> int:
    """The segment that stops a move, because it is solid, too narrow, or has just let somebody through; else -1."""
    x, y, surface = people.position[person, 0], people.position[person, 1], wide(people.surface[person])
    own, segment, share = own_line(people, person, barriers.exit_count), wide(-1), -1.0
    for _ in range(_MOST_CROSSINGS):
        segment, share = next_crossing(barriers, surface, x, y, to_x, to_y, share, segment)
        if segment < 0:
            break
        if (
            is_solid(barriers, segment, surface, doorways.is_open, own)
            or doorways.clear[segment] < people.least_gap[person]
            or doorways.steps[segment] > people.steps[person]
        ):
            return segment
        for place in range(barriers.lines.shape[1] + 1):
            gate = _gate(barriers, segment, surface, place, len(doorways.is_open))
            if gate >= 0 and doorways.free_at[gate] > time and not has_ticket(log, person, gate):
                return segment
        if people.on_errand[person]:
            if barriers.role[segment, KIND] == THRESHOLD:
                return segment
        elif _way_out(barriers, segment, own) >= 0:
            return segment if people.state[person] == TRAPPED else wide(-1)
        if barriers.role[segment, KIND] == PORTAL:
            surface, segment = wide(barriers.role[segment, BEYOND]), wide(-1)
    return segment


@inlined
def _gate(barriers: Barriers, segment: int, surface: int, place: int, lines: int) -> int:
    """One of a segment's lines, or after those its passage; -1 for none. A flight limits only those who enter it."""
    if place == barriers.lines.shape[1]:
        return wide(lines + barriers.role[segment, PASSAGE] if barriers.role[segment, PASSAGE] >= 0 else -1)
    line = barriers.lines[segment, place]
    return wide(-1 if line >= barriers.first_stair and barriers.role[segment, BEYOND] < surface else line)


@inlined
def _way_out(barriers: Barriers, segment: int, own: int) -> int:
    """The line by which crossing a segment leaves the building, or -1. Those bound for another exit walk on."""
    if own >= 0 and carries(barriers, segment, own):
        return own
    line = barriers.role[segment, LINE]
    is_bound = 0 <= own < barriers.exit_count and barriers.role[segment, KIND] != THRESHOLD
    return wide(line if line < barriers.way_out_count and not is_bound else -1)


@inlined
def _cross(
    person: int,
    people: People,
    barriers: Barriers,
    doorways: Doorways,
    log: CrossingLog,
    to_x: float,
    to_y: float,
    time: float,
    step: float,
) -> float:
    """Pass the lines on a free move, in order. Returns the share of the move made before leaving the building."""
    x, y, segment, share = people.position[person, 0], people.position[person, 1], wide(-1), -1.0
    own = own_line(people, person, barriers.exit_count)
    for _ in range(_MOST_CROSSINGS):
        surface = wide(people.surface[person])
        segment, share = next_crossing(barriers, surface, x, y, to_x, to_y, share, segment)
        if segment < 0:
            break
        _use_capacity(person, people, barriers, doorways, log, segment, time)
        way_out = wide(-1) if people.on_errand[person] else _way_out(barriers, segment, own)
        _count(person, people, barriers, log, segment, way_out, time + share * step)
        if way_out >= 0:
            people.state[person], people.exit[person] = (
                EVACUATED if way_out < barriers.exit_count else OFF_PLAN,
                way_out,
            )
            return share
        if barriers.role[segment, KIND] == PORTAL:
            people.surface[person], segment = barriers.role[segment, BEYOND], wide(-1)
    return 1.0


@inlined
def _use_capacity(
    person: int, people: People, barriers: Barriers, doorways: Doorways, log: CrossingLog, segment: int, time: float
) -> None:
    for place in range(barriers.lines.shape[1] + 1):
        gate = _gate(barriers, segment, people.surface[person], place, len(doorways.is_open))
        is_limited = gate >= 0 and (doorways.headway[gate] > 0.0 or doorways.quota[gate] > 0)
        if is_limited and not has_ticket(log, person, gate):
            spare = _SPARE_HEADWAYS * doorways.headway[gate] + _SPARE_SECONDS
            doorways.free_at[gate] = max(doorways.free_at[gate], time - spare) + doorways.headway[gate]
            if doorways.quota[gate] > 0:
                doorways.quota[gate] -= 1
                doorways.free_at[gate] = doorways.free_at[gate] if doorways.quota[gate] else math.inf
            take_ticket(log, people, person, gate)


@inlined
def _count(
    person: int, people: People, barriers: Barriers, log: CrossingLog, segment: int, way_out: int, time: float
) -> None:
    """A stair counts those who leave it by the other end, and an exit only those who leave by it."""
    for place in range(barriers.lines.shape[1]):
        line, sense = barriers.lines[segment, place], barriers.senses[segment, place]
        if line >= barriers.first_stair:
            # Flights are numbered after all floors.
            if barriers.role[segment, BEYOND] > people.surface[person]:
                log.entered_by[person] = sense
            elif log.entered_by[person] != sense:
                note_crossing(log, people, person, line, sense, time)
        elif line >= barriers.way_out_count or line == way_out >= 0:
            note_crossing(log, people, person, line, sense, time)
