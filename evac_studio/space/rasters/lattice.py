"""A sparse square grid over all surfaces, whose memory follows the squares in use."""

import math
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Indices, inlined, unsigned

_SHIFT = 4
TILE = 1 << _SHIFT


@bundle
class Lattice(NamedTuple):
    """Finds the number of a square through its tile of 16 x 16.

    Each row of `frames` describes one surface's rectangle of tiles: first column, first row, columns, rows,
    and its start in `tiles`.
    """

    size: float
    frames: Annotated[NDArray[np.int64], 5]
    tiles: Indices
    squares: Indices


def build_lattice(size: float, surfaces: int, surface: Indices, column: Indices, row: Indices) -> Lattice:
    """The squares are numbered as given, and must be sorted by surface."""
    frames = np.zeros((surfaces, 5), dtype=np.int64)
    place = np.zeros(len(surface), dtype=np.int64)
    starts = np.searchsorted(surface, np.arange(surfaces + 1))
    total = 0
    for index in np.flatnonzero(np.diff(starts)):
        own = slice(starts[index], starts[index + 1])
        across, up = column[own] >> _SHIFT, row[own] >> _SHIFT
        columns, rows = int(np.ptp(across)) + 1, int(np.ptp(up)) + 1
        frames[index] = across.min(), up.min(), columns, rows, total
        place[own] = total + (up - up.min()).astype(np.int64) * columns + across - across.min()
        total += columns * rows
    used = np.zeros(total, dtype=bool)
    used[place] = True
    tiles = np.where(used, np.cumsum(used, dtype=np.int32) - 1, -1).astype(np.int32)
    squares = np.full(int(used.sum()) * TILE * TILE, -1, dtype=np.int32)
    squares[(tiles[place] * TILE + (row & (TILE - 1))) * TILE + (column & (TILE - 1))] = np.arange(len(surface))
    return Lattice(size, frames, tiles, squares)


@inlined
def slot_of(lattice: Lattice, surface: int, column: int, row: int) -> int:
    """Where `squares` holds a square's number, or -1."""
    frames, surface = lattice.frames, unsigned(surface)
    across, up = (column >> _SHIFT) - frames[surface, 0], (row >> _SHIFT) - frames[surface, 1]
    if across < 0 or up < 0 or across >= frames[surface, 2] or up >= frames[surface, 3]:
        return -1
    tile = lattice.tiles[unsigned(frames[surface, 4] + up * frames[surface, 2] + across)]
    if tile < 0:
        return -1
    return (tile * TILE + (row & (TILE - 1))) * TILE + (column & (TILE - 1))


@inlined
def square(lattice: Lattice, surface: int, column: int, row: int) -> int:
    """The number of a square, or -1."""
    slot = slot_of(lattice, surface, column, row)
    return lattice.squares[slot] if slot >= 0 else -1


@inlined
def square_at(lattice: Lattice, surface: int, x: float, y: float) -> int:
    return square(lattice, surface, math.floor(x / lattice.size), math.floor(y / lattice.size))
