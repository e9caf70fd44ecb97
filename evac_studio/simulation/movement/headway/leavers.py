"""People who have just left walk on for a moment, unseen.

If they vanished, those behind would find the way suddenly free, and an exit would pass far more people than a door
of the same width.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from evac_studio.kernels.compiler import Flags, Floats, Indices, kernel
from evac_studio.simulation.crowd.people import EVACUATED, OFF_PLAN
from evac_studio.space.geometry.shapes import left_of, unit

if TYPE_CHECKING:
    from evac_studio.simulation.world import World

_SECONDS_OUTSIDE = 3.0


@kernel
def _walk_on(leavers: Indices, position: Floats, velocity: Floats, proposed: Floats, step: float) -> None:
    for person in leavers:
        for axis in range(2):
            velocity[person, axis] = proposed[person, axis]
            position[person, axis] += step * proposed[person, axis]


class Leavers:
    """Marks them in `outside`. Their places move on in `people.position`; frames keep where they left."""

    def __init__(self, world: World, outside: Flags) -> None:
        self._world, self._outside = world, outside
        ends = np.array([line.ends for line in world.terrain.lines]).reshape(-1, 2, 2)
        self._normals = left_of(unit(ends[:, 1] - ends[:, 0]))
        self._present = world.present
        self._leavers = world.present[:0]
        self._walkers = world.present

    def with_present(self) -> Indices:
        """Everybody who takes up room. Called once a tick."""
        world, people = self._world, self._world.people
        if self._present is not world.present:
            states = people.state[self._present]
            left = self._present[(states == EVACUATED) | (states == OFF_PLAN)]
            normals = self._normals[people.exit[left]]
            backward = np.einsum("nd,nd->n", normals, people.direction[left]) < 0
            people.direction[left] = np.where(backward[:, None], -normals, normals)
            people.speed[left], self._outside[left] = people.free_speed[left], True
            self._present = world.present
            self._keep(np.concatenate([self._leavers, left]))
        elif self._leavers.size and world.log.end_time[self._leavers[0]] < world.time - _SECONDS_OUTSIDE:
            self._keep(self._leavers)
        return self._walkers

    def walk_on(self, velocity: Floats, step: float) -> None:
        people = self._world.people
        _walk_on(self._leavers, people.position, people.velocity, velocity, step)

    def _keep(self, leavers: Indices) -> None:
        recent = self._world.log.end_time[leavers] >= self._world.time - _SECONDS_OUTSIDE
        self._outside[leavers[~recent]] = False
        self._leavers = leavers[recent]
        self._walkers = np.concatenate([self._present, self._leavers])
