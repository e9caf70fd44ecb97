"""Where somebody on the grid wants to step: equation 3 of Yue and others (2014)."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.compiler import Flags, Floats, Indices, Singles, inlined, kernel, wide
from evac_studio.simulation.crowd.people import People
from evac_studio.simulation.movement.grid.board import STEP_X, STEP_Y, STRAIGHT_STEPS, Board
from evac_studio.simulation.routing.following import Courses, is_current
from evac_studio.space.fields import UNREACHED
from evac_studio.space.navigation.shortest_paths import NOWHERE, STAMP, Paths, find_path

STAY = len(STEP_X)
BARRED = -math.inf
_MOST_WAYS = 1 << 24
# Payoffs within this share of max(D) count as equal.
_TIE = 0.02
_FLAME_MARGIN = 0.3


class Setting(NamedTuple):
    """What people go by: the navigator's paths, the flames, and the lines that are open.

    Those `assigned` to an exit take no other that lies `on_outline`. `distance` remembers each cell's last, under
    its `stamp`.
    """

    paths: Paths
    courses: Courses
    flame_distance: Singles
    is_open: Flags
    assigned: Indices
    on_outline: Flags
    distance: Floats
    stamp: NDArray[np.int64]


@inlined
def step_length(step: int) -> float:
    """In cells."""
    return 1.0 if step < STRAIGHT_STEPS else math.sqrt(2.0)


@inlined
def direction_parameters(board: Board, around: Setting, people: People, person: int, cell: int, slopes: Floats) -> None:
    """D for each of the eight steps: the fall of the distance to the exit, for each metre of the step.

    For those who are not following one of the navigator's ways, the distance falls along their `direction`.
    """
    east, north, way = people.direction[person, 0], people.direction[person, 1], people.way[person]
    here = distance_from(board, around, way, cell) if is_on_way(around, people, person) else UNREACHED
    for step in range(STAY):
        other, gate = board.steps[cell, step], board.gate[cell, step]
        slope = (east * STEP_X[step] + north * STEP_Y[step]) / step_length(step)
        if other < 0:
            slope = BARRED
        elif other < len(board.steps):
            if _is_toward_flames(board, around, cell, other):
                slope = BARRED
            elif here < UNREACHED:
                there = distance_from(board, around, way, other)
                slope = (here - there) / (board.size * step_length(step)) if there < UNREACHED else BARRED
        if gate >= 0 and (slope < 0.0 or not _lets_pass(board, around, people, person, cell, other, gate)):
            slope = BARRED
        slopes[step] = slope


@inlined
def is_on_way(around: Setting, people: People, person: int) -> bool:
    way, waypoint = people.way[person], around.courses.waypoint[person]
    if way < 0 or waypoint == NOWHERE or not is_current(around.paths, around.courses, person, way):
        return False
    east, north = around.courses.direction[person, 0], around.courses.direction[person, 1]
    return east * people.direction[person, 0] + north * people.direction[person, 1] > 0.995


@inlined
def stamp_of(around: Setting, way: int) -> int:
    """A number for a way as it is now."""
    return int(around.paths.ways[way, STAMP] * _MOST_WAYS + way)


@inlined
def distance_from(board: Board, around: Setting, way: int, cell: int) -> float:
    """From a cell's centre, along a way."""
    stamp = stamp_of(around, way)
    if around.stamp[cell] != stamp:
        place = (wide(board.surface[cell]), board.centre[cell, 0], board.centre[cell, 1])
        around.distance[cell], around.stamp[cell] = find_path(around.paths, wide(way), *place, wide(NOWHERE))[1], stamp
    return float(around.distance[cell])


@inlined
def _is_toward_flames(board: Board, around: Setting, cell: int, other: int) -> bool:
    there = around.flame_distance[board.under[other]]
    return there < _FLAME_MARGIN and there <= around.flame_distance[board.under[cell]]


@inlined
def _lets_pass(board: Board, around: Setting, people: People, person: int, cell: int, other: int, gate: int) -> bool:
    if other >= len(board.steps):
        if around.on_outline[gate] and gate != people.exit[person] == around.assigned[person] >= 0:
            return False
        return around.is_open[gate] or (gate == people.exit[person] and gate >= around.paths.barriers.exit_count)
    return around.is_open[gate] or board.surface[other] < board.surface[cell]


@kernel
def best_step(slopes: Floats, occupied: Flags, chance: float) -> int:
    """The step, or `STAY`, with the largest payoff P = D + E. `chance`, from 0 to 1, picks among equals."""
    steepest = 0.0
    for step in range(STAY):
        steepest = max(steepest, slopes[step])
    best = 0.0
    for step in range(STAY):
        best = max(best, _payoff(slopes, occupied, steepest, step))
    enough, equals = best - _TIE * steepest, 0
    for step in range(STAY + 1):
        equals += _payoff(slopes, occupied, steepest, step) >= enough
    wanted = wide(chance * equals)
    for step in range(STAY):
        if _payoff(slopes, occupied, steepest, step) >= enough:
            if wanted == 0:
                return step
            wanted -= 1
    return STAY


@inlined
def _payoff(slopes: Floats, occupied: Flags, steepest: float, step: int) -> float:
    if step == STAY:
        return 0.0
    return slopes[step] + (-steepest if occupied[step] else steepest)
