"""Helpers on the move with somebody. The one who is moved finds the way, and they follow in that track."""

import math
from collections import deque
from itertools import pairwise

import numpy as np

from evac_studio.kernels.compiler import Floats, Indices
from evac_studio.simulation.frames import TICK
from evac_studio.simulation.world import World

# Metres: between the marks of a track, and within which one is reached.
_MARK, _REACHED = 0.1, 0.02
# The first helper walks this far behind the end of a bed or a chair, and each further one this far behind them.
_FIRST, _NEXT = 0.25, 0.5
# The party waits for a helper who is this many metres further back. They catch up at this speed.
_LAGGING, _HURRYING = 1.5, 2.5

Track = deque[tuple[float, float]]


class Escort:
    def __init__(self, world: World, patient: int, helpers: Indices, length: float, tracks: list[Floats]) -> None:
        """Each helper first follows their own track, which ends at the patient."""
        self._world, self._patient, self._helpers = world, patient, helpers.tolist()
        self._tracks: list[Track] = [deque(map(tuple, each.tolist())) for each in tracks]
        self._behind = [length / 2 + _FIRST + _NEXT * place for place in range(len(helpers))]
        self._velocities = np.zeros((len(helpers), 2))
        self.waiting_for = 0.0

    def start_anew(self) -> None:
        """After a ride in a lift, all stand on one spot."""
        self._tracks = [deque() for _ in self._helpers]

    def follow(self) -> None:
        """Called every tick."""
        people, lag = self._world.people, 0.0
        leader = tuple(people.position[self._patient].tolist())
        for place, (helper, track) in enumerate(zip(self._helpers, self._tracks, strict=True)):
            own = tuple(people.position[helper].tolist())
            if math.dist(track[-1] if track else own, leader) > _MARK:
                track.append(leader)
            while track and math.dist(own, track[0]) < _REACHED:
                track.popleft()
            to_go = sum(math.dist(*pair) for pair in pairwise([own, *track, leader])) - self._behind[place]
            lag, self._velocities[place] = max(lag, to_go), 0.0
            if track and to_go > _REACHED:
                leg = math.dist(own, track[0])
                people.direction[helper] = np.subtract(track[0], own) / leg
                self._velocities[place] = people.direction[helper] * min(to_go / TICK, leg / TICK, _HURRYING)
        self.waiting_for = self.waiting_for + TICK if lag > _LAGGING else 0.0
        if self.waiting_for:
            people.pace[self._patient] = 0.0

    def carry(self, velocity: Floats) -> None:
        velocity[self._helpers] = self._velocities
