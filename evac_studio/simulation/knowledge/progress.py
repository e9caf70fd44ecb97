"""Noticing that errors, walls and herds keep a told person from getting any nearer to their exit."""

import numpy as np

from evac_studio.kernels.compiler import Indices
from evac_studio.simulation.world import World

# Whoever walks this many metres without getting nearer keeps strictly to their route from then on.
_FUTILE_WALK = 6.0


class Progress:
    def __init__(self, world: World) -> None:
        self._world = world
        self._way = np.full(world.count, -1, dtype=np.int32)
        self._nearest, self._walked_then = np.zeros((2, world.count))
        self._in_vain = np.zeros(world.count, dtype=bool)

    def getting_on(self, persons: Indices) -> Indices:
        """Those of some people who have never walked in vain."""
        people, walked = self._world.people, self._world.log.distance
        way = people.way[persons]
        distance = self._world.navigator.remaining(persons)
        nearer = (way != self._way[persons]) | (distance < self._nearest[persons])
        self._way[persons], self._nearest[persons[nearer]] = way, distance[nearer]
        self._walked_then[persons[nearer]] = walked[persons[nearer]]
        self._in_vain[persons] |= walked[persons] - self._walked_then[persons] > _FUTILE_WALK
        return np.asarray(persons[~self._in_vain[persons]])
