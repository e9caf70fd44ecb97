"""The cells just before each exit, from which fields on the raster start."""

import math

import numpy as np

from evac_studio.kernels.compiler import Flags, Indices, Singles, kernel, wide
from evac_studio.space.barriers import LENGTH, Barriers, beside, offset_from_opening, trace
from evac_studio.space.fields import UNREACHED
from evac_studio.space.raster import Raster, cells_near, centre
from evac_studio.space.terrain import Terrain

# Cells this near an exit, in metres, are before it, and those this near lie in its opening.
_BEFORE, _IN_OPENING = 0.3, 0.25
_JAMB_MARGIN = 0.25


class ExitCells:
    """`seeds` has, for each exit and last resort, those cells and their distances to it."""

    def __init__(self, terrain: Terrain) -> None:
        self.seeds = [(np.empty(0, np.int32), np.empty(0, np.float32))] * terrain.way_out_count
        lines = terrain.barriers.lines
        for segment, place in np.argwhere((lines >= 0) & (lines < terrain.way_out_count)).tolist():
            line, (cells, distances) = lines[segment, place], _cells_before(terrain, segment)
            self.seeds[line] = np.append(self.seeds[line][0], cells), np.append(self.seeds[line][1], distances)

    def in_opening(self, line: int) -> Flags:
        """Which of a line's seeds touch the part of it that a body can use."""
        distances = self.seeds[line][1]
        return distances <= max(_IN_OPENING, distances.min(initial=UNREACHED))

    def free_seeds(self, line: int, cost: Singles) -> tuple[Indices, Singles]:
        """The seeds from which people can walk straight out, where `cost` bars the cells near flames."""
        cells, distances = self.seeds[line]
        free = cost[cells] < UNREACHED
        if not free.all():
            free &= self.in_opening(line)
        return cells[free], distances[free]


def _cells_before(terrain: Terrain, index: int) -> tuple[Indices, Singles]:
    segment = terrain.segments[index]
    cells = cells_near(terrain.raster, segment.surface, segment.ends, _BEFORE)
    distances = np.empty(len(cells), dtype=np.float32)
    _exit_distances(terrain.raster, terrain.barriers, terrain.all_open, index, cells, distances)
    return cells[distances < UNREACHED], distances[distances < UNREACHED]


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
