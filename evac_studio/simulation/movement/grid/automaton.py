"""The update rules of Yue and others (2014, section 2.4), for people who each have their own speed.

A step lasts a whole number of ticks, and holds both its cells meanwhile. Everybody whose step has just ended
chooses at once, from the same state. At equal speeds that is the paper's parallel update.
"""

import math
from typing import NamedTuple

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Flags, Floats, Indices, inlined, kernel, wide
from evac_studio.kernels.draws import uniform
from evac_studio.simulation.crowd.people import TRAPPED, People
from evac_studio.simulation.movement.grid.board import STEP_X, STEP_Y, Board
from evac_studio.simulation.movement.grid.off_grid import Progress, cell_to_rejoin, leaves_cells
from evac_studio.simulation.movement.grid.payoffs import (
    STAY,
    Setting,
    best_step,
    direction_parameters,
    step_length,
)
from evac_studio.simulation.movement.walking import Doorways, first_blocker
from evac_studio.simulation.passages.crossings import CrossingLog
from evac_studio.space.barriers import KIND, Barriers
from evac_studio.space.boundaries import WALL

# Whoever wants less than this share of their own speed stands still.
_RESTING = 0.1
_ARRIVED = 1e-7
# The draws of one person in one tick: one for each step's detour, then these.
_TIE_DRAW, _SWAP_DRAW, _CONFLICT_DRAW, _DRAWS = range(STAY, STAY + 4)
_HEAD_ON = -0.5
_DOUBT_GROWTH, _DOUBT_DECAY, _MOST_DOUBT = 0.5, 0.7, 3.0
TRAIL = 4


class GridRules(NamedTuple):
    tick: float
    true_diagonals: bool
    key: int


@bundle
class Walkers(NamedTuple):
    """One row a person. They go from `cell` to `target`, the same cell while they stand, and -1 once gone.

    `wish` is the step last chosen, `due` the tick of the next choice, `stride` the metres a tick, and `carry` the
    part of a tick that rounding owes them. `trail` and `doubt` get them out of corners, see `_shake_loose`.
    """

    cell: Indices
    target: Indices
    wish: Indices
    due: Indices
    stride: Floats
    carry: Floats
    trail: Indices
    doubt: Floats
    progress: Progress


@bundle
class Occupancy(NamedTuple):
    """One row a cell: how many hold it, the last to take it, when a leaver lets go of it, and the best bidder."""

    holders: Indices
    occupant: Indices
    held_until: Indices
    bidder: Indices


@bundle
class Workspace(NamedTuple):
    choosing: Indices
    slopes: Floats
    occupied: Flags


@kernel
def play(
    board: Board,
    around: Setting,
    rules: GridRules,
    people: People,
    walkers: Walkers,
    cells: Occupancy,
    scratch: Workspace,
    now: int,
) -> None:
    """End the steps that are over, and begin the next."""
    count = 0
    for person in range(len(walkers.cell)):
        if walkers.progress.off_grid[person] and people.state[person] <= TRAPPED:
            _rejoin(board, around, rules, people, walkers, cells, person, now)
        elif walkers.cell[person] >= 0 and _end_step(board, rules, people, walkers, cells, person, now):
            scratch.choosing[count], count = person, count + 1
    for person in scratch.choosing[:count]:
        _choose(board, around, rules, people, walkers, cells, scratch, person, now)
    for person in scratch.choosing[:count]:
        _act(board, rules, people, walkers, cells, person, now)


@inlined
def _end_step(
    board: Board, rules: GridRules, people: People, walkers: Walkers, cells: Occupancy, person: int, now: int
) -> bool:
    """Returns whether somebody is ready to choose."""
    cell, target = walkers.cell[person], walkers.target[person]
    if people.state[person] > TRAPPED:
        _leave(board, rules, people, walkers, cells, person, now)
        return False
    if now < walkers.due[person]:
        return False
    if target != cell:
        east, north = _to_target(board, people, walkers, person)
        if abs(east) + abs(north) > _ARRIVED:
            return False
        cells.holders[cell] -= 1
        walkers.cell[person] = target
    walkers.wish[person] = STAY
    if target >= len(board.steps):
        _go_off_grid(walkers, cells, person)
    return not (walkers.progress.off_grid[person] or _is_resting(people, person))


@inlined
def _go_off_grid(walkers: Walkers, cells: Occupancy, person: int) -> None:
    """Until the next free cell."""
    walkers.wish[person], cells.occupant[walkers.cell[person]] = STAY, -1
    walkers.progress.off_grid[person], walkers.progress.stamp[person] = True, -1


@inlined
def _rejoin(
    board: Board,
    around: Setting,
    rules: GridRules,
    people: People,
    walkers: Walkers,
    cells: Occupancy,
    person: int,
    now: int,
) -> None:
    cell = cell_to_rejoin(board, around, people, walkers.progress, person)
    if cell >= 0 and not _is_occupied(cells, cell, now):
        walkers.progress.off_grid[person], walkers.progress.tries[person] = False, 0
        walkers.target[person], walkers.stride[person] = cell, people.free_speed[person] * rules.tick
        cells.holders[cell] += 1
        cells.occupant[cell] = person


@inlined
def _leave(
    board: Board, rules: GridRules, people: People, walkers: Walkers, cells: Occupancy, person: int, now: int
) -> None:
    """Rule v: an exit cell is left one step after it was entered, so it passes one person every second step."""
    cell, target, end = walkers.cell[person], walkers.target[person], max(walkers.due[person], now)
    cells.holders[cell] -= 1
    cells.held_until[cell] = end
    if target != cell:
        cells.holders[target] -= 1
        cells.held_until[target] = end + math.floor(board.size / people.free_speed[person] / rules.tick + 1e-6)
    walkers.cell[person], walkers.target[person] = -1, -1


@inlined
def _is_resting(people: People, person: int) -> bool:
    return people.speed[person] < _RESTING * min(people.free_speed[person], people.up_speed[person])


@inlined
def _is_occupied(cells: Occupancy, cell: int, now: int) -> bool:
    return cells.holders[cell] > 0 or cells.held_until[cell] > now


@inlined
def _draw(rules: GridRules, person: int, now: int, purpose: int) -> float:
    return uniform(rules.key, person, now * _DRAWS + purpose)


@inlined
def _choose(
    board: Board,
    around: Setting,
    rules: GridRules,
    people: People,
    walkers: Walkers,
    cells: Occupancy,
    scratch: Workspace,
    person: int,
    now: int,
) -> None:
    """Rules i and ii, and a bid for rule iii."""
    cell, slopes, occupied = walkers.cell[person], scratch.slopes, scratch.occupied
    direction_parameters(board, around, people, wide(person), wide(cell), slopes)
    ahead = 0
    for step in range(STAY):
        other = board.steps[cell, step]
        occupied[step] = other >= 0 and _is_occupied(cells, other, now)
        ahead = step if slopes[step] > slopes[ahead] else ahead
    if slopes[ahead] <= 0.0 or not occupied[ahead]:
        circling = _shake_loose(rules, walkers, slopes, person, slopes[ahead] <= 0.0, now)
        if leaves_cells(board, around, people, walkers.progress, person, cell, circling):
            cells.occupant[cell] = -1
            return
    else:
        walkers.trail[person, :], walkers.doubt[person] = -1, 0.0
        walkers.progress.tries[person] = max(walkers.progress.tries[person] - 1, 0)
    wish = best_step(slopes, occupied, _draw(rules, person, now, _TIE_DRAW))
    meets = (
        slopes[ahead] > 0.0
        and occupied[ahead]
        and _is_head_on(people, walkers, cells, person, board.steps[cell, ahead])
    )
    if meets and _draw(rules, person, now, _SWAP_DRAW) < 0.5:
        wish = ahead
    walkers.wish[person] = wish
    if wish != STAY and not occupied[wish]:
        target = board.steps[cell, wish]
        rival = cells.bidder[target]
        if rival < 0 or _draw(rules, person, now, _CONFLICT_DRAW) > _draw(rules, rival, now, _CONFLICT_DRAW):
            cells.bidder[target] = person


@inlined
def _shake_loose(rules: GridRules, walkers: Walkers, slopes: Floats, person: int, pinned: bool, now: int) -> bool:
    """Cells are coarser than routes, so a corner can hold somebody whom nobody hinders. Then they try at random.

    Returns whether it does.
    """
    trail, cell = walkers.trail[person], walkers.cell[person]
    circling = pinned
    for index in range(TRAIL - 1, -1, -1):
        circling |= index > 0 and trail[index] == cell and trail[0] != cell
        trail[index] = trail[index - 1] if index else cell
    doubt = walkers.doubt[person]
    doubt = walkers.doubt[person] = min(doubt + _DOUBT_GROWTH, _MOST_DOUBT) if circling else _DOUBT_DECAY * doubt
    if doubt > 0.5 * _DOUBT_GROWTH:
        for step in range(STAY):
            slopes[step] += doubt * _draw(rules, person, now, step)
    return circling


@inlined
def _is_head_on(people: People, walkers: Walkers, cells: Occupancy, person: int, cell: int) -> bool:
    """Whether the cell is held by somebody who wants the opposite way, or none."""
    other = cells.occupant[cell]
    if other < 0 or walkers.target[other] != cell:
        return False
    direction = people.direction
    agreement = direction[person, 0] * direction[other, 0] + direction[person, 1] * direction[other, 1]
    return agreement < _HEAD_ON or _is_resting(people, other)


@inlined
def _act(
    board: Board, rules: GridRules, people: People, walkers: Walkers, cells: Occupancy, person: int, now: int
) -> None:
    """Rules iii and iv."""
    cell, wish, speed = walkers.cell[person], walkers.wish[person], people.speed[person]
    if walkers.target[person] != cell:
        return
    if wish != STAY:
        target = board.steps[cell, wish]
        other = cells.occupant[target]
        if cells.bidder[target] == person:
            cells.bidder[target] = -1
            _begin(board, rules, walkers, cells, person, wish, speed, now)
            return
        if other >= 0 and walkers.cell[other] == walkers.target[other] == target:
            resting = _is_resting(people, other)
            if (resting or walkers.wish[other] == wish ^ 1) and board.steps[target, wish ^ 1] == cell:
                _begin(board, rules, walkers, cells, person, wish, speed, now)
                own_speed = min(speed, people.free_speed[other]) if resting else people.speed[other]
                _begin(board, rules, walkers, cells, other, wish ^ 1, own_speed, now)
                return
    walkers.due[person] = now + _ticks(rules, walkers, person, board.size / speed)


@inlined
def _begin(
    board: Board, rules: GridRules, walkers: Walkers, cells: Occupancy, person: int, step: int, speed: float, now: int
) -> None:
    target, length = board.steps[walkers.cell[person], step], board.size * step_length(step)
    ticks = _ticks(rules, walkers, person, (length if rules.true_diagonals else board.size) / speed)
    walkers.target[person], walkers.wish[person] = target, step
    walkers.due[person], walkers.stride[person] = now + ticks, length / ticks
    cells.holders[target] += 1
    cells.occupant[target] = person


@inlined
def _ticks(rules: GridRules, walkers: Walkers, person: int, seconds: float) -> int:
    exact = seconds / rules.tick + walkers.carry[person]
    ticks = max(math.floor(exact + 0.5), 1)
    walkers.carry[person] = max(exact - ticks, -0.5)
    return ticks


@inlined
def _to_target(board: Board, people: People, walkers: Walkers, person: int) -> tuple[float, float]:
    cell, target, step = walkers.cell[person], walkers.target[person], walkers.wish[person]
    x, y = board.centre[target, 0], board.centre[target, 1]
    if target >= len(board.steps):
        # An exit cell lies beyond its exit, from whichever side it is entered.
        x, y = board.centre[cell, 0] + board.size * STEP_X[step], board.centre[cell, 1] + board.size * STEP_Y[step]
    return x - people.position[person, 0], y - people.position[person, 1]


@kernel
def glide(
    persons: Indices,
    board: Board,
    barriers: Barriers,
    doorways: Doorways,
    log: CrossingLog,
    people: People,
    walkers: Walkers,
    cells: Occupancy,
    time: float,
    tick: float,
    velocity: Floats,
) -> None:
    """The velocities that carry people from centre to centre. They wait at a full door, and turn at a shut one."""
    for person in persons:
        velocity[person, 0], velocity[person, 1] = 0.0, 0.0
        cell, target = walkers.cell[person], walkers.target[person]
        if cell == target:
            continue
        east, north = _to_target(board, people, walkers, person)
        share = min(walkers.stride[person] / max(math.sqrt(east * east + north * north), _ARRIVED), 1.0)
        east, north = share * east, share * north
        to_x, to_y = people.position[person, 0] + east, people.position[person, 1] + north
        blocker = first_blocker(wide(person), people, barriers, doorways, log, to_x, to_y, time)
        if blocker >= 0:
            is_wall, is_shut = barriers.role[blocker, KIND] == WALL, doorways.clear[blocker] < people.least_gap[person]
            if is_wall or (is_shut and walkers.wish[person] == STAY):
                # They are off the line between the cells, as after sliding along a door that another took first.
                cells.holders[target] -= 1
                walkers.target[person] = cell
                _go_off_grid(walkers, cells, person)
            elif is_shut:
                walkers.cell[person], walkers.target[person], walkers.wish[person] = target, cell, STAY
                cells.occupant[cell] = person
            continue
        velocity[person, 0], velocity[person, 1] = east / tick, north / tick
    for person in persons:
        if walkers.progress.off_grid[person]:
            velocity[person, 0] = people.speed[person] * people.direction[person, 0]
            velocity[person, 1] = people.speed[person] * people.direction[person, 1]
