"""The walkable space as square cells, linked to their neighbours wherever no wall lies between."""

import math
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Flags, Floats, Indices, Singles, inlined, kernel, wide
from evac_studio.space.barriers import ALL_BUT_NECKS, REACH, Barriers, nearest_distance, reached_surface
from evac_studio.space.rasters.lattice import TILE, Lattice, build_lattice, square

CELL_SIZE = 0.2
EAST, WEST, NORTH, SOUTH = range(4)

# Plans are drawn on round numbers. Centres sit a hair off them, so that none lies exactly on a line.
_NUDGE_X, _NUDGE_Y = 1.3e-4, 2.9e-4
# A centre this near a wall counts as inside it, whichever side the nudge put it on.
_LEAST_CLEARANCE = 1e-3


@bundle
class Raster(NamedTuple):
    """One row a cell. `links` gives the neighbours east, west, north and south, or -1; they join floors to stairs.

    `clearance` is the distance to the nearest wall, up to `REACH`. No segment touches a `plain` cell.
    """

    lattice: Lattice
    surface: Indices
    column: Indices
    row: Indices
    links: Indices
    clearance: Singles
    plain: Flags


def build_raster(surfaces: list[BaseGeometry], barriers: Barriers, lines: int, size: float = CELL_SIZE) -> Raster:
    covered = [covered_squares(surface, size) for surface in surfaces]
    surface = np.repeat(np.arange(len(surfaces), dtype=np.int32), [len(squares) for squares in covered])
    column, row = np.ascontiguousarray(np.concatenate(covered).T, dtype=np.int32)
    clearance, plain = np.empty(len(surface), dtype=np.float32), np.empty(len(surface), dtype=bool)
    all_open = np.ones(lines, dtype=bool)
    _measure(barriers, all_open, size, surface, column, row, clearance, plain)
    kept = clearance > _LEAST_CLEARANCE
    surface, column, row = surface[kept], column[kept], row[kept]
    lattice = build_lattice(size, len(surfaces), surface, column, row)
    links = np.full((len(surface), 4), -1, dtype=np.int32)
    raster = Raster(lattice, surface, column, row, links, clearance[kept], plain[kept])
    _link(raster, barriers, all_open)
    return raster


def centres(raster: Raster, cells: NDArray[np.integer] | slice = slice(None)) -> Floats:
    """The middles of some cells, or of all, as rows of x, y."""
    squares = np.column_stack([raster.column[cells], raster.row[cells]])
    return np.asarray((squares + 0.5) * raster.lattice.size + (_NUDGE_X, _NUDGE_Y))


def covered_squares(surface: BaseGeometry, size: float) -> NDArray[np.int32]:
    """The columns and rows of the squares whose centres lie on a surface, tile by tile."""
    if surface.is_empty:
        return np.empty((0, 2), dtype=np.int32)
    shapely.prepare(surface)
    tiles = _touched_tiles(surface, size * TILE)
    whole = shapely.contains_properly(surface, _boxes(tiles, size * TILE))
    within_tile = np.stack(np.meshgrid(np.arange(TILE), np.arange(TILE)), axis=-1).reshape(-1, 2)
    squares = tiles[:, None].astype(np.int32) * TILE + within_tile.astype(np.int32)
    inside = np.ones(squares.shape[:2], dtype=bool)
    x, y = np.moveaxis((squares[~whole] + 0.5) * size + (_NUDGE_X, _NUDGE_Y), -1, 0)
    inside[~whole] = shapely.contains_xy(surface, x, y)
    return np.asarray(squares[inside])


def _touched_tiles(surface: BaseGeometry, width: float) -> NDArray[np.int64]:
    """Found by halving squares, so that the empty parts of a wide site cost nothing."""
    bounds = np.reshape(surface.bounds, (2, 2))
    levels = max(0, math.ceil(math.log2(np.ptp(bounds, axis=0).max() / width)))
    quarters = np.array([[0, 0], [1, 0], [0, 1], [1, 1]])
    tiles = np.floor(bounds[0] / (width * 2**levels)).astype(np.int64) + quarters
    for level in range(levels, -1, -1):
        tiles = tiles[shapely.intersects(surface, _boxes(tiles, width * 2**level))]
        if level:
            tiles = (2 * tiles[:, None] + quarters).reshape(-1, 2)
    return np.asarray(tiles)


def _boxes(tiles: NDArray[np.int64], width: float) -> NDArray[np.object_]:
    return np.asarray(shapely.box(*(tiles * width).T, *((tiles + 1) * width).T))


@inlined
def centre_of(size: float, column: int, row: int) -> tuple[float, float]:
    return (column + 0.5) * size + _NUDGE_X, (row + 0.5) * size + _NUDGE_Y


@inlined
def centre(raster: Raster, cell: int) -> tuple[float, float]:
    return centre_of(raster.lattice.size, raster.column[cell], raster.row[cell])


@kernel
def _measure(
    barriers: Barriers,
    all_open: Flags,
    size: float,
    surface: Indices,
    column: Indices,
    row: Indices,
    clearance: Singles,
    plain: Flags,
) -> None:
    for cell in range(len(surface)):
        x, y = centre_of(size, column[cell], row[cell])
        clearance[cell] = nearest_distance(barriers, all_open, 0, surface[cell], x, y)
        to_any = nearest_distance(barriers, all_open, ALL_BUT_NECKS, surface[cell], x, y)
        plain[cell] = size < REACH and to_any >= 0.72 * size


@kernel
def _link(raster: Raster, barriers: Barriers, everything: Flags) -> None:
    for cell in range(len(raster.surface)):
        x, y = centre(raster, cell)
        for forth in (EAST, NORTH):
            column, row = raster.column[cell] + (forth == EAST), raster.row[cell] + (forth == NORTH)
            surface = wide(raster.surface[cell])
            other = square(raster.lattice, surface, column, row)
            if other < 0 or not (raster.plain[cell] and raster.plain[other]):
                next_x, next_y = centre_of(raster.lattice.size, column, row)
                surface = reached_surface(barriers, everything, surface, x, y, next_x, next_y)
                other = square(raster.lattice, surface, column, row) if surface >= 0 else -1
            if other >= 0:
                raster.links[cell, forth], raster.links[other, forth + 1] = other, cell


@inlined
def cell_at(raster: Raster, barriers: Barriers, passable: Flags, surface: int, x: float, y: float) -> int:
    """The nearest cell whose centre can be walked to in a straight line, or -1."""
    size = raster.lattice.size
    cell = square(raster.lattice, surface, math.floor(x / size), math.floor(y / size))
    if cell >= 0 and raster.plain[cell]:
        return cell
    return _nearest_visible_cell(raster, barriers, passable, wide(surface), x, y)


@kernel
def _nearest_visible_cell(raster: Raster, barriers: Barriers, passable: Flags, surface: int, x: float, y: float) -> int:
    size = raster.lattice.size
    best, least = -1, math.inf
    # The point's own square comes first: it usually wins, and then no other needs tracing.
    for step in range(9):
        column, row = math.floor(x / size) + (step + 1) % 3 - 1, math.floor(y / size) + (step // 3 + 1) % 3 - 1
        centre_x, centre_y = centre_of(size, column, row)
        distance = (centre_x - x) ** 2 + (centre_y - y) ** 2
        if distance < least:
            reached = reached_surface(barriers, passable, surface, x, y, centre_x, centre_y)
            cell = square(raster.lattice, reached, column, row) if reached >= 0 else -1
            if cell >= 0:
                best, least = cell, distance
    return best


@kernel
def locate(
    raster: Raster, barriers: Barriers, passable: Flags, points: Floats, surfaces: Indices, cells: Indices
) -> None:
    """`cell_at` for many points."""
    for index in range(len(points)):
        cells[index] = cell_at(raster, barriers, passable, surfaces[index], points[index, 0], points[index, 1])


def cells_near(raster: Raster, surface: int, ends: Floats, distance: float) -> Indices:
    """The cells of a surface that may lie within `distance` of a line, without regard to walls."""
    size = raster.lattice.size
    steps = np.linspace(0.0, 1.0, math.ceil(math.dist(*ends) / size) + 1)[:, None]
    home = np.floor((ends[0] + steps * (ends[1] - ends[0])) / size).astype(np.int32)
    span = math.ceil(distance / size + 0.5)
    around = np.argwhere(np.ones((2 * span + 1,) * 2)).astype(np.int32) - np.int32(span)
    squares = (home[:, None] + around).reshape(-1, 2)
    cells = np.empty(len(squares), dtype=np.int32)
    _look_up(raster.lattice, int(surface), squares, cells)
    return np.unique(cells[cells >= 0])


@kernel
def _look_up(lattice: Lattice, surface: int, squares: Indices, cells: Indices) -> None:
    for index in range(len(squares)):
        cells[index] = square(lattice, surface, squares[index, 0], squares[index, 1])


def links_across(raster: Raster, surface: int, ends: Floats) -> NDArray[np.int64]:
    """The links that cross a line, as indices into the flattened `links`: a row from its left, and one back."""
    cells = cells_near(raster, surface, ends, raster.lattice.size).astype(np.int64)
    near, side = np.nonzero(raster.links[cells] >= 0)
    cell, other = cells[near], raster.links[cells[near], side].astype(np.int64)
    length = math.dist(*ends)
    east, north = (ends[1] - ends[0]) / length
    turn = np.array([[east, -north], [north, east]])
    (along0, left0), (along1, left1) = (((centres(raster, each) - ends[0]) @ turn).T for each in (cell, other))
    crosses = (left0 >= 0) != (left1 >= 0)
    along = along0 + left0 / np.where(crosses, left0 - left1, 1.0) * (along1 - along0)
    crosses &= (along >= -_LEAST_CLEARANCE) & (along <= length + _LEAST_CLEARANCE)
    both = np.array([4 * cell[crosses] + side[crosses], 4 * other[crosses] + (side[crosses] ^ 1)])
    return np.where(left0[crosses] >= 0, both, both[::-1])
