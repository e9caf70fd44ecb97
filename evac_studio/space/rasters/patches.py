"""The walkable space in small connected pieces: squares, divided wherever a wall runs through them."""

from typing import NamedTuple

import numpy as np

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Indices, inlined, kernel
from evac_studio.space.rasters.raster import Raster

_MOST_NEIGHBOURS = 8
# An anchor this far from walls, in metres, is as good as any.
_AMPLE_CLEARANCE = 0.5


@bundle
class Patches(NamedTuple):
    """`anchor` is a free cell near each patch's middle. Rows of `neighbours` are filled up with -1."""

    of_cell: Indices
    anchor: Indices
    cell_count: Indices
    neighbours: Indices


def build_patches(raster: Raster, width: float) -> Patches:
    of_cell = np.full(len(raster.surface), -1, dtype=np.int32)
    anchor, cell_count = np.empty((2, len(of_cell)), dtype=np.int32)
    span = max(1, round(width / raster.lattice.size))
    count = _flood(raster, span, np.empty(span * span, dtype=np.int32), of_cell, anchor, cell_count)
    neighbours = np.full((count, _MOST_NEIGHBOURS), -1, dtype=np.int32)
    _connect(raster.links, of_cell, neighbours)
    return Patches(of_cell, anchor[:count].copy(), cell_count[:count].copy(), neighbours)


@kernel
def _flood(raster: Raster, span: int, members: Indices, of_cell: Indices, anchor: Indices, cell_count: Indices) -> int:
    count = 0
    for start in range(len(of_cell)):
        if of_cell[start] >= 0:
            continue
        west, south = raster.column[start] // span * span, raster.row[start] // span * span
        of_cell[start], members[0] = count, start
        done, size = 0, 1
        while done < size:
            for side in range(4):
                other = raster.links[members[done], side]
                if other < 0 or of_cell[other] >= 0 or raster.surface[other] != raster.surface[start]:
                    continue
                if 0 <= raster.column[other] - west < span and 0 <= raster.row[other] - south < span:
                    of_cell[other], members[size] = count, other
                    size += 1
            done += 1
        anchor[count], cell_count[count] = _middle(raster, members, size), size
        count += 1
    return count


@inlined
def _middle(raster: Raster, members: Indices, size: int) -> int:
    column, row = 0.0, 0.0
    for index in range(size):
        column, row = column + raster.column[members[index]] / size, row + raster.row[members[index]] / size
    best, least = members[0], np.inf
    for index in range(size):
        cell = members[index]
        cramped = max(_AMPLE_CLEARANCE - raster.clearance[cell], 0.0)
        score = (raster.column[cell] - column) ** 2 + (raster.row[cell] - row) ** 2 + 200.0 * cramped
        if score < least:
            best, least = cell, score
    return best


@kernel
def _connect(links: Indices, of_cell: Indices, neighbours: Indices) -> None:
    for cell in range(len(of_cell)):
        for side in range(4):
            if links[cell, side] < 0 or of_cell[links[cell, side]] == of_cell[cell]:
                continue
            patch, other = of_cell[cell], of_cell[links[cell, side]]
            for slot in range(_MOST_NEIGHBOURS):
                if neighbours[patch, slot] < 0 or neighbours[patch, slot] == other:
                    neighbours[patch, slot] = other
                    break
