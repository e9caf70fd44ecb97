"""The cells of the cellular automaton, each with the eight steps that walls leave it."""

from typing import NamedTuple

import numpy as np
import shapely

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Flags, Floats, Indices, inlined, kernel, wide
from evac_studio.space.barriers import LINE, Barriers, reached_surface, trace
from evac_studio.space.rasters.lattice import Lattice, square
from evac_studio.space.rasters.raster import Raster, centre, centre_of

# The Moore field: four straight steps, then four diagonal ones. Step `k ^ 1` undoes step `k`.
STEP_X = (1, -1, 0, 0, 1, -1, 1, -1)
STEP_Y = (0, 0, 1, -1, 1, -1, -1, 1)
STRAIGHT_STEPS = 4
# A step must miss every corner by this much, so that mirror images of a plan get the same steps.
_CORNER_MARGIN = 7e-4


@bundle
class Board(NamedTuple):
    """The first `len(steps)` cells are floor. The rest are exit cells, just beyond an exit or a last resort.

    `steps[cell, k]` is the cell that step `k` leads to, or -1; `gate[cell, k]` is the door, stair or exit that it
    passes, or -1. `under` is the cell of the engine's finer raster at a cell's centre.
    """

    size: float
    lattice: Lattice
    centre: Floats
    surface: Indices
    steps: Indices
    gate: Indices
    under: Indices


def build_board(raster: Raster, under: Indices, centres: Floats, barriers: Barriers, kinds: list[str]) -> Board:
    """`kinds` gives the kind of each line."""
    steps, gate = np.full((2, len(under), len(STEP_X)), -1, dtype=np.int32)
    indoors = np.array([kind not in ("exit", "last_resort") for kind in kinds], dtype=bool)
    counters = np.array([kind == "counter" for kind in kinds], dtype=bool)
    _find_steps(raster, barriers, indoors, counters, under, steps, gate)
    _share_stair_gates(steps, gate)
    board = Board(float(raster.lattice.size), raster.lattice, centres, raster.surface, steps, gate, under)
    return _with_exit_cells(board, raster)


def cut_steps(board: Board, surface: int, gaps: Floats) -> None:
    """Remove the steps across some lines on one surface."""
    cells = np.flatnonzero(board.surface[: len(board.steps)] == surface)
    lines = shapely.STRtree(shapely.linestrings(gaps))
    near = np.unique(lines.query(shapely.points(board.centre[cells]), "dwithin", distance=1.5 * board.size)[0])
    index, step = np.nonzero(board.steps[cells[near]] >= 0)
    cell = cells[near][index]
    if cell.size:
        moves = shapely.linestrings(np.stack([board.centre[cell], board.centre[board.steps[cell, step]]], axis=1))
        crossing = lines.query(moves, "intersects")[0]
        board.steps[cell[crossing], step[crossing]] = -1


def _share_stair_gates(steps: Indices, gate: Indices) -> None:
    """Nothing stops a step off a stair, so it learns its gate from the step back."""
    cell, step = np.nonzero((gate >= 0) & (steps >= 0))
    gate[steps[cell, step], step ^ 1] = gate[cell, step]


def _with_exit_cells(board: Board, raster: Raster) -> Board:
    """Each lane through an exit ends in an exit cell, which diagonal steps may also enter, from either side."""
    cell, step = np.nonzero(board.steps < -1)
    offset = np.column_stack([STEP_X, STEP_Y])[step]
    line = -2 - board.steps[cell, step]
    keys = np.column_stack([line, raster.column[cell] + offset[:, 0], raster.row[cell] + offset[:, 1]])
    number = np.unique(keys, axis=0, return_inverse=True)[1].reshape(-1)
    straight = step < STRAIGHT_STEPS
    # Twice the middle of a straight step is the same from both sides of an exit in an inner wall.
    crossings = 2 * keys[straight] - np.column_stack([np.zeros_like(line), offset])[straight]
    _, first, lane = np.unique(crossings, axis=0, return_index=True, return_inverse=True)
    exit_cell = np.full(len(cell), -1)
    exit_cell[number[straight]] = len(board.steps) + lane.reshape(-1)
    board.steps[cell, step], board.gate[cell, step] = exit_cell[number], line
    before = cell[straight][first]
    return board._replace(
        centre=np.concatenate([board.centre, board.centre[before] + board.size * offset[straight][first]]),
        surface=np.concatenate([board.surface, board.surface[before]]),
    )


@kernel
def _find_steps(
    raster: Raster, barriers: Barriers, indoors: Flags, counters: Flags, under: Indices, steps: Indices, gate: Indices
) -> None:
    """A step out of the building gets -2 less the number of its line."""
    for cell in range(len(steps)):
        x, y = centre(raster, cell)
        surface = wide(raster.surface[cell])
        for step in range(len(STEP_X) if under[cell] >= 0 else 0):
            column, row = raster.column[cell] + STEP_X[step], raster.row[cell] + STEP_Y[step]
            other = square(raster.lattice, surface, column, row)
            if other < 0 or not (raster.plain[cell] and raster.plain[other]):
                to_x, to_y = centre_of(raster.lattice.size, column, row)
                left = _outcome(barriers, indoors, surface, x, y, to_x, to_y, step, _CORNER_MARGIN)
                right = _outcome(barriers, indoors, surface, x, y, to_x, to_y, step, -_CORNER_MARGIN)
                other = -1 if left != right else left if left < 0 else square(raster.lattice, left, column, row)
                if reached_surface(barriers, counters, surface, x, y, to_x, to_y) < 0:
                    blocker = trace(barriers, counters, wide(-1), surface, x, y, to_x, to_y)[1]
                    gate[cell, step] = barriers.role[blocker, LINE]
            steps[cell, step] = other if other < 0 or under[other] >= 0 else -1


@inlined
def _outcome(
    barriers: Barriers,
    indoors: Flags,
    surface: int,
    x: float,
    y: float,
    to_x: float,
    to_y: float,
    step: int,
    aside: float,
) -> int:
    """The surface on which a step ends when shifted `aside`; -1 at a wall; -2 less its line at a way out."""
    east, north = -aside * STEP_Y[step], aside * STEP_X[step]
    reached, blocker, _ = trace(barriers, indoors, wide(-1), surface, x + east, y + north, to_x + east, to_y + north)
    if blocker < 0:
        return reached
    line = barriers.role[blocker, LINE]
    return -2 - line if line >= 0 else -1


@kernel
def seat(board: Board, homes: Indices, is_open: Flags, taken: Flags, seen: Indices, queue: Indices) -> None:
    """Turn `homes` into distinct cells: whoever finds theirs taken gets the nearest free one, or -1.

    They stay in their own room while it has space.
    """
    for person, home in enumerate(homes):
        if home >= 0:
            homes[person] = -2 - home if taken[home] else home
            taken[home] = True
    for person, mark in enumerate(homes):
        if mark < -1:
            found = _nearest_free(board, -2 - mark, is_open, False, taken, seen, 2 * person, queue)
            if found < 0:
                found = _nearest_free(board, -2 - mark, is_open, True, taken, seen, 2 * person + 1, queue)
            homes[person] = found
            if found >= 0:
                taken[found] = True


@inlined
def _nearest_free(
    board: Board, home: int, is_open: Flags, next_door: bool, taken: Flags, seen: Indices, search: int, queue: Indices
) -> int:
    queue[0], seen[home] = home, search
    head, tail = 0, 1
    while head < tail:
        cell, head = queue[head], head + 1
        if not taken[cell]:
            return cell
        for step in range(len(STEP_X)):
            other, gate = board.steps[cell, step], board.gate[cell, step]
            if 0 <= other < len(board.steps) and seen[other] != search and (gate < 0 or (next_door and is_open[gate])):
                queue[tail], seen[other], tail = other, search, tail + 1
    return -1
