"""What happens to everybody in every tick, whatever the models: starting, and being counted."""

import math

from evac_studio.kernels.compiler import Flags, Floats, Indices, Singles, inlined, kernel, unsigned
from evac_studio.kernels.prefetch import prefetch, upcoming
from evac_studio.simulation.crowd.people import BURNED, MOVING, TRAPPED, WAITING, People, PersonLog
from evac_studio.simulation.passages.crossings import CrossingLog, end_visit
from evac_studio.space.barriers import Barriers
from evac_studio.space.geometry.heights import Relief, height_at
from evac_studio.space.rasters.lattice import Lattice, slot_of, square_at
from evac_studio.space.rasters.raster import Raster, cell_at

_WAITING_SPEED = 0.2
_TURNING_SPEED = 0.5


@kernel
def wake(
    first: int,
    last: int,
    persons: Indices,
    people: People,
    log: PersonLog,
    flame_distance: Singles,
    alarm: float,
    delays_from: float,
    time: float,
) -> None:
    """Start those whose delay is over or whom fire approaches, and let everybody wish for full speed."""
    for listed in persons[first:last]:
        person = unsigned(listed)
        people.pace[person] = 1.0
        if math.isnan(log.start_time[person]):
            cell, since = people.cell[person], log.appears_at[person]
            since = delays_from + log.storey_alarm[person] if math.isnan(since) else since
            if since + log.delay[person] <= time + 1e-9 or (cell >= 0 and flame_distance[cell] <= alarm):
                log.start_time[person] = time
                if people.state[person] == WAITING:
                    people.state[person] = MOVING


@kernel
def set_speeds(first: int, last: int, persons: Indices, people: People, log: PersonLog, relief: Relief) -> None:
    """The speed on the plan that gives each person their own speed along the ground."""
    for listed in persons[first:last]:
        person = unsigned(listed)
        east, north, surface = people.direction[person, 0], people.direction[person, 1], people.surface[person]
        speed = people.free_speed[person]
        if relief.rise[surface] != 0.0 or relief.is_ramp[surface]:
            climb = east * relief.slope[surface, 0] + north * relief.slope[surface, 1]
            up = int(climb > 0.0)
            speeds = people.ramp_speed if relief.is_ramp[surface] else people.up_speed if up else people.down_speed
            speed = speeds[person] / math.sqrt(1.0 + climb * climb)
            speed *= relief.pace[surface, up] if people.by_steepness[person, up] or relief.is_ramp[surface] else 1.0
        resting = math.isnan(log.start_time[person]) or (east == 0.0 and north == 0.0)
        people.speed[person] = 0.0 if resting else speed * people.pace[person]


@kernel
def settle(
    first: int,
    last: int,
    persons: Indices,
    people: People,
    log: PersonLog,
    raster: Raster,
    barriers: Barriers,
    relief: Relief,
    is_open: Flags,
    is_burning: Flags,
    crossings: CrossingLog,
    time: float,
    tick: float,
) -> int:
    """After the tick's moves, which end at `time`. Returns how many people are gone."""
    gone = 0
    for index in range(first, last):
        person, soon = unsigned(persons[index]), upcoming(persons, index)
        prefetch(raster.plain, people.cell[soon])
        prefetch(is_burning, people.cell[soon])
        _prefetch_square(raster.lattice, people, soon)
        x, y, surface = people.position[person, 0], people.position[person, 1], people.surface[person]
        _log_step(person, people, log, x, y, height_at(relief, surface, x, y), tick)
        end_visit(crossings, person, x, y)
        if people.state[person] <= TRAPPED:
            if not (people.coasting[person] and square_at(raster.lattice, surface, x, y) == people.cell[person] >= 0):
                people.cell[person] = cell_at(raster, barriers, is_open, surface, x, y)
            cell = people.cell[person]
            if cell >= 0 and is_burning[cell]:
                people.state[person], people.exit[person], log.end_time[person] = BURNED, -1, time
        if people.state[person] > TRAPPED:
            people.velocity[person, 0], people.velocity[person, 1] = 0.0, 0.0
            gone += 1
    return gone


@inlined
def _prefetch_square(lattice: Lattice, people: People, person: int) -> None:
    column, row = (
        math.floor(people.position[person, 0] / lattice.size),
        math.floor(people.position[person, 1] / lattice.size),
    )
    prefetch(lattice.squares, slot_of(lattice, people.surface[person], column, row))


@inlined
def _log_step(person: int, people: People, log: PersonLog, x: float, y: float, z: float, tick: float) -> None:
    place: Floats = log.last_place
    east, north, up = x - place[person, 0], y - place[person, 1], z - place[person, 2]
    place[person, 0], place[person, 1], place[person, 2] = x, y, z
    walked = math.sqrt(east * east + north * north + up * up)
    log.distance[person] += walked
    if people.state[person] == MOVING and walked < tick * min(_WAITING_SPEED, 0.5 * people.free_speed[person]):
        log.waiting_time[person] += tick
    if people.speed[person] > 0.0:
        # In a jam people face where they want to go, not where they are jostled.
        log.facing[person, 0] = east + tick * _TURNING_SPEED * people.direction[person, 0]
        log.facing[person, 1] = north + tick * _TURNING_SPEED * people.direction[person, 1]
