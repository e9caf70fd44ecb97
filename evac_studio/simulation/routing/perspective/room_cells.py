"""The raster cut into the rooms of the route graph, so that one field can lead to a passage in each room."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from evac_studio.kernels.compiler import Indices
from evac_studio.simulation.routing.exit_cells import Seeds, cells_before
from evac_studio.simulation.routing.perspective.escape_graph import EscapeGraph
from evac_studio.space.rasters.raster import centres

if TYPE_CHECKING:
    from evac_studio.simulation.world import World


class RoomCells:
    """`room` is by cell. `seeds` and `landing` have, for each target, the cells before it and one behind it or -1."""

    def __init__(self, world: World) -> None:
        self._world, terrain, network = world, world.terrain, world.shared(EscapeGraph)
        raster, topology, graph = terrain.raster, terrain.topology, network.graph
        self.room = np.full(len(raster.surface), -1, dtype=np.int32)
        for surface in np.unique(raster.surface).tolist():
            cells = np.flatnonzero(raster.surface == surface)
            self.room[cells] = np.append(topology.rooms.of_face, -1)[topology.faces_at(surface, centres(raster, cells))]
        self.seeds: list[Seeds] = []
        for segments, room in zip(network.route_graph.segments, graph.before.tolist(), strict=True):
            seeds = cells_before(terrain, segments.tolist())
            self.seeds.append(seeds.only(self.room[seeds.cells] == room))
        nodes = world.navigator.paths.roadmap
        self.landing = self.within(
            terrain.cells_at(nodes.place[graph.landing], nodes.surface[graph.landing]), graph.beyond
        )
        self._links, self._period = np.empty((0, 0, 4), dtype=np.int32), -1

    @property
    def links(self) -> Indices:
        """For each class of body: the raster's links, less those from room to room."""
        if self._period != self._world.gates.period:
            self._period, links = self._world.gates.period, self._world.navigator.raster.links
            self._links = np.where(self.room[links] == self.room[:, None], links, np.int32(-1))
        return self._links

    def within(self, cells: Indices, rooms: Indices) -> Indices:
        """Each cell, or one beside it if its centre lies just across the border of the given room; else -1."""
        choices = np.column_stack([cells, self._world.terrain.raster.links[cells]])
        fits = (choices >= 0) & (self.room[choices] == rooms[:, None]) & (np.minimum(cells, rooms) >= 0)[:, None]
        return np.where(fits.any(axis=1), choices[np.arange(len(cells)), fits.argmax(axis=1)], -1).astype(np.int32)
