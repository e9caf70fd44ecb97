"""Where the cells miss a way that is wide enough for them, as at a slant or beside a post, people walk it freely."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.compiler import Flags, Floats, Indices, inlined, wide
from evac_studio.simulation.crowd.people import People
from evac_studio.simulation.movement.grid.board import Board
from evac_studio.simulation.movement.grid.payoffs import Setting, distance_from, is_on_way, stamp_of
from evac_studio.space.barriers import reached_surface
from evac_studio.space.fields import UNREACHED
from evac_studio.space.rasters.lattice import square_at

# People leave the cells after this many free choices that got them no nearer. One in a corner counts this much more,
# and one in a queue is taken off again.
_MOST_TRIES, _IN_CORNER = 24, 3


class Progress(NamedTuple):
    """One row a person: the `least` distance that they have reached on the way with that `stamp`, and the `tries`
    since. Those who are `off_grid` hold their last cell until they reach another.
    """

    stamp: NDArray[np.int64]
    least: Floats
    tries: Indices
    off_grid: Flags


def no_progress(off_grid: Flags) -> Progress:
    count = len(off_grid)
    return Progress(np.full(count, -1, np.int64), np.zeros(count), np.zeros(count, np.int32), off_grid)


@inlined
def leaves_cells(
    board: Board, around: Setting, people: People, progress: Progress, person: int, cell: int, in_corner: bool
) -> bool:
    """For somebody whom nobody hinders."""
    if not is_on_way(around, people, person):
        return False
    stamp, here = stamp_of(around, people.way[person]), distance_from(board, around, people.way[person], cell)
    if stamp != progress.stamp[person] or here < progress.least[person]:
        progress.stamp[person], progress.least[person], progress.tries[person] = stamp, here, 0
    progress.tries[person] += 1 + _IN_CORNER * in_corner
    progress.off_grid[person] = progress.tries[person] > _MOST_TRIES
    return bool(progress.off_grid[person])


@inlined
def cell_to_rejoin(board: Board, around: Setting, people: People, progress: Progress, person: int) -> int:
    """The cell under somebody who is off the grid, if it lies past the place that held them; else -1."""
    x, y, surface = people.position[person, 0], people.position[person, 1], wide(people.surface[person])
    cell, way = square_at(board.lattice, surface, x, y), people.way[person]
    if cell < 0 or board.under[cell] < 0:
        return wide(-1)
    is_same_way = way >= 0 and stamp_of(around, way) == progress.stamp[person]
    enough = progress.least[person] - board.size if is_same_way else UNREACHED
    if way >= 0 and distance_from(board, around, way, cell) >= enough:
        return wide(-1)
    to_x, to_y = board.centre[cell, 0], board.centre[cell, 1]
    return wide(cell if reached_surface(around.paths.barriers, around.is_open, surface, x, y, to_x, to_y) >= 0 else -1)
