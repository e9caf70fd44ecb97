"""The cells just before each exit: distance fields start there, and people aim at the exit itself."""

import numpy as np

from evac_studio.kernels.compiler import Flags, Indices, Singles
from evac_studio.simulation.gates import Gates
from evac_studio.simulation.routing.following import APPROACH, exit_distances
from evac_studio.space.barriers import LINE
from evac_studio.space.fields import UNREACHED
from evac_studio.space.raster import cells_near
from evac_studio.space.terrain import Terrain

# Cells this near an exit, in metres, lie in its opening.
_THRESHOLD = 0.25


class Doorsteps:
    """`seeds` has, for each exit and last resort, those cells and their distances to it. For `approach`, see `Ways`."""

    def __init__(self, terrain: Terrain) -> None:
        self._exit_count, self._owners = terrain.exit_count, terrain.barriers.role[:, LINE]
        self.approach = np.full(len(terrain.cell_length), -1, dtype=np.int32)
        self.seeds = [(np.empty(0, np.int32), np.empty(0, np.float32))] * terrain.way_out_count
        segments = np.flatnonzero((self._owners >= 0) & (self._owners < terrain.way_out_count)).tolist()
        self._before = {segment: _cells_before(terrain, segment) for segment in segments}
        for segment, (cells, distances) in self._before.items():
            line = self._owners[segment]
            self.seeds[line] = np.append(self.seeds[line][0], cells), np.append(self.seeds[line][1], distances)

    def in_opening(self, line: int) -> Flags:
        """Which of a line's seeds touch the part of it that a body can use."""
        distances = self.seeds[line][1]
        return distances <= max(_THRESHOLD, distances.min(initial=UNREACHED))

    def free_seeds(self, line: int, cost: Singles) -> tuple[Indices, Singles]:
        """The seeds from which people can walk straight out, where `cost` bars the cells near flames."""
        cells, distances = self.seeds[line]
        free = cost[cells] < UNREACHED
        if not free.all():
            free &= self.in_opening(line)
        return cells[free], distances[free]

    def follow(self, gates: Gates) -> None:
        """A cell before two exits, as in a corner, belongs to the nearer of those that are open, or else will be."""
        self.approach[:] = -1
        nearest = np.full(len(self.approach), UNREACHED, dtype=np.float32)
        for segment, (cells, distances) in self._before.items():
            line = int(self._owners[segment])
            is_shut = line < self._exit_count and not gates.open[line]
            if not is_shut or gates.opening[line]:
                felt = distances + is_shut
                nearer = felt < nearest[cells]
                self.approach[cells[nearer]], nearest[cells[nearer]] = segment, felt[nearer]


def _cells_before(terrain: Terrain, index: int) -> tuple[Indices, Singles]:
    segment = terrain.boundaries.segments[index]
    cells = cells_near(terrain.raster, segment.surface, segment.ends, APPROACH)
    distances = np.empty(len(cells), dtype=np.float32)
    exit_distances(terrain.raster, terrain.barriers, terrain.all_open, index, cells, distances)
    return cells[distances < UNREACHED], distances[distances < UNREACHED]
