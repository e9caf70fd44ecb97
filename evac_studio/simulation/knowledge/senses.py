"""The arguments that the kernels of sight and hearing take from a run."""

import numpy as np

from evac_studio.kernels.compiler import Indices
from evac_studio.simulation.crowd.neighbourhood import Bins, empty_bins, sort_into_bins
from evac_studio.simulation.knowledge.sight import Surroundings
from evac_studio.simulation.knowledge.wall_following import RAYS
from evac_studio.simulation.world import World


class Senses:
    """`found` is work space for one search at a time."""

    def __init__(self, world: World) -> None:
        self._world = world
        terrain = world.terrain
        self.around = Surroundings(terrain.barriers, world.gates.open, world.log.facing, len(terrain.layout.floors))
        self.found = np.zeros(world.count + RAYS, dtype=np.int32)
        self._bins = empty_bins(terrain.barriers, world.count)

    def among(self, persons: Indices) -> Bins:
        """Some people, sorted for searching. Valid until the next call."""
        # Those who search need not be among them, and must not rely on the room that they once had.
        self._bins.clearance[:] = 0.0
        sort_into_bins(self._bins, persons, self._world.people, self.around.barriers, self.around.is_open)
        return self._bins
