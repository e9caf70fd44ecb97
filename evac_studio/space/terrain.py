"""Everything that the engine knows of the building, built once for a plan."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.compiler import Flags, Floats, Indices, Singles
from evac_studio.space.barriers import Barriers, build_barriers
from evac_studio.space.boundaries import Segment, find_segments
from evac_studio.space.geometry.heights import Relief, build_relief, in_space
from evac_studio.space.geometry.layout import Layout
from evac_studio.space.rasters.raster import Raster, build_raster, centres, locate
from evac_studio.space.topology.directions import steps_asked
from evac_studio.space.topology.passages import Line
from evac_studio.space.topology.topology import Topology


@dataclass(frozen=True)
class Terrain:
    """The first `exit_count` lines are exits; up to `way_out_count` come the stairs that lead off the plan."""

    topology: Topology
    segments: tuple[Segment, ...]
    barriers: Barriers
    relief: Relief
    raster: Raster

    @property
    def layout(self) -> Layout:
        return self.topology.layout

    @property
    def lines(self) -> tuple[Line, ...]:
        return self.topology.lines

    @property
    def line_index(self) -> dict[str, int]:
        return self.topology.line_index

    @property
    def exit_count(self) -> int:
        return self.topology.exit_count

    @property
    def way_out_count(self) -> int:
        return self.topology.way_out_count

    @cached_property
    def all_open(self) -> Flags:
        return np.ones(len(self.lines), dtype=bool)

    @cached_property
    def steps(self) -> NDArray[np.uint8]:
        """The `Steps` that crossing each segment asks."""
        topology, asked = self.topology, np.zeros(len(self.segments), dtype=np.uint8)
        for index, each in enumerate(self.segments):
            if each.lines and each.passage >= 0:
                asked[index] = steps_asked(
                    topology, topology.passages[each.passage], each.lines, backward=each.reversed
                )
        return asked

    @cached_property
    def cell_length(self) -> Singles:
        """The distance walked in crossing each cell, which on stairs is along the slope."""
        stretch = np.hypot(1.0, np.linalg.norm(self.relief.slope, axis=1))
        return np.asarray((self.raster.lattice.size * stretch).astype(np.float32)[self.raster.surface])

    @cached_property
    def cell_heights(self) -> Singles:
        return np.ascontiguousarray(self.in_space(centres(self.raster), self.raster.surface)[:, 2])

    def in_space(self, points: Floats, surfaces: Indices) -> Singles:
        """Points on the plan as rows of x, y, z."""
        return in_space(self.relief, points, surfaces)

    def cells_at(self, points: Floats, surfaces: Indices, passable: Flags | None = None) -> Indices:
        """The cell of each point, or -1 off the walkable space."""
        cells = np.empty(len(points), dtype=np.int32)
        points, surfaces = np.ascontiguousarray(points, np.float64), np.ascontiguousarray(surfaces, np.int32)
        locate(self.raster, self.barriers, self.all_open if passable is None else passable, points, surfaces, cells)
        return cells


def build_terrain(topology: Topology) -> Terrain:
    segments, relief = find_segments(topology), build_relief(topology.layout)
    barriers = build_barriers(topology, segments, relief)
    raster = build_raster(topology.layout.surfaces, barriers, len(topology.lines))
    return Terrain(topology, segments, barriers, relief, raster)
