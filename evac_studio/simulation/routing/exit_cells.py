"""The cells just before an exit or a passage, from which fields on the raster start."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from evac_studio.kernels.compiler import Flags, Indices, Singles, kernel, wide
from evac_studio.space.barriers import LENGTH, Barriers, beside, offset_from_opening, trace
from evac_studio.space.fields import UNREACHED
from evac_studio.space.rasters.raster import Raster, cells_near, centre
from evac_studio.space.terrain import Terrain

# Cells this near an exit, in metres, are before it, and those this near lie in its opening.
_BEFORE, _IN_OPENING = 0.3, 0.25
_JAMB_MARGIN = 0.25


class Seeds(NamedTuple):
    """Cells before an opening, and their distances to it."""

    cells: Indices
    distances: Singles

    def only(self, kept: Flags) -> "Seeds":
        return Seeds(self.cells[kept], self.distances[kept])

    def in_opening(self) -> Flags:
        """Which touch the part of the opening that a body can use."""
        return self.distances <= max(_IN_OPENING, self.distances.min(initial=UNREACHED))

    def free(self, cost: Singles) -> "Seeds":
        """Those from which people can walk straight through, where `cost` bars the cells near flames."""
        free = cost[self.cells] < UNREACHED
        return self if free.all() else self.only(free & self.in_opening())


def joined_seeds(some: Iterable[Seeds]) -> Seeds:
    cells, distances = zip(Seeds(np.empty(0, np.int32), np.empty(0, np.float32)), *some, strict=True)
    return Seeds(np.concatenate(cells), np.concatenate(distances))


def exit_cells(terrain: Terrain) -> list[Seeds]:
    """For each exit and last resort."""
    carrying = (np.flatnonzero((terrain.barriers.lines == line).any(axis=1)) for line in range(terrain.way_out_count))
    return [cells_before(terrain, segments.tolist()) for segments in carrying]


def cells_before(terrain: Terrain, segments: Iterable[int]) -> Seeds:
    return joined_seeds(_cells_before(terrain, segment) for segment in segments)


def _cells_before(terrain: Terrain, index: int) -> Seeds:
    segment = terrain.segments[index]
    cells = cells_near(terrain.raster, segment.surface, segment.ends, _BEFORE)
    distances = np.empty(len(cells), dtype=np.float32)
    _exit_distances(terrain.raster, terrain.barriers, terrain.all_open, index, cells, distances)
    return Seeds(cells, distances).only(distances < UNREACHED)


@kernel
def _exit_distances(
    raster: Raster, barriers: Barriers, everything: Flags, segment: int, cells: Indices, distances: Singles
) -> None:
    """From each cell just before an exit's segment to the part of it that a body can use."""
    for index, cell in enumerate(cells):
        x, y = centre(raster, cell)
        along, left = beside(barriers, segment, x, y)
        distances[index] = UNREACHED
        if left >= 0.0 and left <= _BEFORE and -0.1 <= along <= barriers.shape[segment, LENGTH] + 0.1:
            east, north = offset_from_opening(barriers, segment, x, y, _JAMB_MARGIN)
            surface = wide(raster.surface[cell])
            if trace(barriers, everything, wide(-1), surface, x, y, x - 0.99 * east, y - 0.99 * north)[1] < 0:
                distances[index] = math.sqrt(east * east + north * north)
