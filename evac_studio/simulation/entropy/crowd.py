"""Crowd entropy as a map and a time series, whatever the models."""

from collections.abc import Iterable

import numpy as np

from evac_studio.kernels.compiler import Floats, Singles
from evac_studio.simulation.annotations import Legend
from evac_studio.simulation.entropy.boltzmann import BINS, log_factorials, patch_entropies
from evac_studio.simulation.part import Part
from evac_studio.simulation.world import World
from evac_studio.space.rasters.patches import build_patches

# A patch and its four neighbours cover 20 m², about what one of Chen and Wang's people sees in a crowd.
_PATCH_WIDTH = 2.0
# Crowds hardly ever come near the greatest entropy, which needs every speed in every direction.
TOP_OF_SCALE = 0.7


class CrowdEntropy(Part):
    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._patches = build_patches(world.terrain.raster, _PATCH_WIDTH)
        count = len(self._patches.anchor)
        self._log_factorial = log_factorials(world.count)
        self._work = np.zeros(count, np.int32), np.zeros((min(count, world.count) + 1, BINS), np.int32)
        self._entropy = np.zeros(count, dtype=np.float32)
        self._means: list[float] = []
        self._peaks: list[float] = []

    def update(self) -> None:
        if self.world.every(1.0):
            self._means.append(self._measure())
            self._peaks.append(float(np.fmax.reduce(self._entropy, initial=0.0)))

    def maps(self) -> Iterable[Legend]:
        yield Legend("entropy", "Crowd entropy", high=TOP_OF_SCALE)

    def map_values(self, key: str) -> Singles:
        self._measure()
        return np.asarray(self._entropy[self._patches.of_cell])

    def series(self) -> dict[str, Floats]:
        return {"mean_entropy": np.array(self._means), "peak_entropy": np.array(self._peaks)}

    def _measure(self) -> float:
        world, people = self.world, self.world.people
        return patch_entropies(
            world.present, people.cell, people.velocity, self._patches, self._log_factorial, *self._work, self._entropy
        )
