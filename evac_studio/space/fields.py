"""Distance fields on the raster, by fast marching, and the way down them."""

import math

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.compiler import Floats, Indices, Singles, inlined, kernel, single
from evac_studio.kernels.heap import Heap, entry, item_of, pop, push
from evac_studio.space.rasters.raster import EAST, NORTH, SOUTH, WEST, Raster, centre

# The value of a cell that cannot be reached, and the cost of one that cannot be entered.
UNREACHED = 1e9

Labels = NDArray[np.int16]


class Marcher:
    """Solves |grad value| = cost on one raster, and keeps the memory for that."""

    def __init__(self, raster: Raster) -> None:
        self._raster = raster
        # A cell enters the heap at most once from each side and once as a seed. Untouched pages cost nothing.
        self._heap = np.empty(5 * len(raster.surface) + 1, dtype=np.int64)
        self._spare_labels = np.zeros(len(raster.surface), dtype=np.int16)

    def march(
        self,
        seeds: Indices,
        seed_values: Singles | float,
        cost: Singles,
        *,
        links: Indices | None = None,
        limit: float = UNREACHED,
        out: Singles | None = None,
        labels: Labels | None = None,
    ) -> Singles:
        """The least cost from any seed to each cell, where `cost` is that of crossing the cell.

        Cells beyond `limit` stay `UNREACHED`. `labels`, set on the seeds, spreads along with the values.
        """
        values = np.empty(len(cost), dtype=np.float32) if out is None else out
        values.fill(UNREACHED)
        np.minimum.at(values, seeds, np.asarray(seed_values, dtype=np.float32))
        links = self._raster.links if links is None else links
        labels = self._spare_labels if labels is None else labels
        _march(links, cost, np.ascontiguousarray(seeds, dtype=np.int32), float(limit), values, labels, self._heap)
        return values


@inlined
def value_beside(links: Indices, values: Singles, cell: int, side: int) -> float:
    other = links[cell, side]
    return values[other] if other >= 0 else single(UNREACHED)


@inlined
def upwind_value(links: Indices, values: Singles, cell: int, cost: float) -> float:
    """A cell's value from its neighbours', for a front that may pass at any angle."""
    across = min(value_beside(links, values, cell, EAST), value_beside(links, values, cell, WEST))
    up = min(value_beside(links, values, cell, NORTH), value_beside(links, values, cell, SOUTH))
    difference = abs(across - up)
    if difference >= cost:
        return single(min(across, up) + cost)
    return single(single(0.5) * (across + up + math.sqrt(single(2.0) * cost * cost - difference**2)))


@kernel
def _march(
    links: Indices, cost: Singles, seeds: Indices, limit: float, values: Singles, labels: Labels, heap: Heap
) -> None:
    size = 0
    for cell in seeds:
        for side in range(4):
            if links[cell, side] >= 0 and values[links[cell, side]] > values[cell]:
                size = push(heap, size, entry(values[cell], cell))
                break
    while size > 0:
        least, size = pop(heap, size)
        cell = item_of(least)
        if least != entry(values[cell], cell):
            continue
        for side in range(4):
            other = links[cell, side]
            if other >= 0 and values[other] > values[cell] and cost[other] < UNREACHED:
                value = max(upwind_value(links, values, other, cost[other]), values[cell])
                if value < values[other] and value < limit and size < len(heap):
                    values[other], labels[other] = value, labels[cell]
                    size = push(heap, size, entry(value, other))


@inlined
def _fall(links: Indices, values: Singles, cell: int, side: int) -> float:
    """How much a value drops toward the lower of two opposite neighbours; negative if that is the second one."""
    forth, back = links[cell, side], links[cell, side + 1]
    # A missing neighbour counts as level. Written without branches, which could not be predicted here.
    forth_drop = values[cell] - values[cell + (forth - cell) * (forth >= 0)]
    back_drop = values[cell] - values[cell + (back - cell) * (back >= 0)]
    return -math.copysign(max(forth_drop, back_drop, single(0.0)), back_drop - forth_drop)


@inlined
def cell_descent(links: Indices, values: Singles, cell: int) -> tuple[float, float]:
    """The unit vector down a field at a cell; zero at its bottom and where it is unreached."""
    if values[cell] >= UNREACHED:
        return 0.0, 0.0
    return unit_vector(float(_fall(links, values, cell, EAST)), float(_fall(links, values, cell, NORTH)))


@inlined
def unit_vector(east: float, north: float) -> tuple[float, float]:
    """Zero stays zero."""
    scale = 1.0 / max(math.sqrt(east * east + north * north), 1e-12)
    return east * scale, north * scale


@inlined
def ascent(links: Indices, values: Singles, cell: int) -> tuple[float, float]:
    """The unit vector up a bounded field, such as away from flames; zero on a summit."""
    east, north = 0.0, 0.0
    for side in range(4):
        other = links[cell, side]
        if other >= 0 and values[cell] < values[other] < UNREACHED:
            gain = (values[other] - values[cell]) * (1 - 2 * (side & 1))
            east, north = east + gain * (side < NORTH), north + gain * (side >= NORTH)
    return unit_vector(east, north)


@inlined
def step_down(
    raster: Raster, links: Indices, values: Singles, cell: int, x: float, y: float
) -> tuple[int, float, float]:
    """Follow a field from a point in `cell` into the next cell. The cell is -1 at the bottom."""
    east, north = cell_descent(links, values, cell)
    if east == 0.0 and north == 0.0:
        return -1, x, y
    centre_x, centre_y = centre(raster, cell)
    half = 0.5 * raster.lattice.size
    to_side = (centre_x + math.copysign(half, east) - x) / east if east != 0.0 else math.inf
    to_top = (centre_y + math.copysign(half, north) - y) / north if north != 0.0 else math.inf
    side = (EAST if east > 0.0 else WEST) if to_side < to_top else (NORTH if north > 0.0 else SOUTH)
    length = max(min(to_side, to_top), 0.0)
    return links[cell, side], x + length * east, y + length * north


def path_down(
    raster: Raster, links: Indices, values: Singles, cell: int, point: Floats, spacing: int = 3
) -> tuple[Floats, Indices]:
    """Points along the way down a field from a point in `cell`, one in `spacing` cells, with their cells."""
    room = 256
    while True:
        points, cells = np.empty((room, 2)), np.empty(room, dtype=np.int32)
        count = _path_down(raster, links, values, int(cell), point[0], point[1], spacing, points, cells)
        if count < room:
            return points[:count], cells[:count]
        room *= 8


@kernel
def _path_down(
    raster: Raster,
    links: Indices,
    values: Singles,
    cell: int,
    x: float,
    y: float,
    spacing: int,
    points: Floats,
    cells: Indices,
) -> int:
    count, steps = 0, 0
    while cell >= 0 and count < len(cells):
        following, next_x, next_y = step_down(raster, links, values, cell, x, y)
        if steps % spacing == 0 or following < 0 or raster.surface[following] != raster.surface[cell]:
            points[count, 0], points[count, 1], cells[count] = x, y, cell
            count += 1
        cell, x, y, steps = following, next_x, next_y, steps + 1
    return count
