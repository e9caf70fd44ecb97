"""Copying the people into a frame. For a small crowd, a dozen numpy calls would cost a tenth of the run."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.compiler import Flags, Floats, Indices, Singles, kernel
from evac_studio.kernels.dispatch import Repeated
from evac_studio.simulation.crowd.people import TRAPPED, People, PersonLog
from evac_studio.simulation.frames import State

_SHELTERED = int(State.SHELTERED)


class Snapshot(NamedTuple):
    """As `Frame` has them. Those who are gone are at rest."""

    position: Singles
    velocity: Singles
    speed: Singles
    heading: Singles
    surface: NDArray[np.int16]
    state: NDArray[np.uint8]


class Snapshots:
    def __init__(self, people: People, log: PersonLog, sheltered: Flags) -> None:
        self._live = (log.last_place, people.velocity, log.facing, people.surface, people.state, sheltered)
        self._count, self._copy = len(sheltered), Repeated(_copy)

    def take(self) -> Snapshot:
        count = self._count
        snapshot = Snapshot(
            np.empty((count, 3), np.float32),
            np.empty((count, 2), np.float32),
            np.empty(count, np.float32),
            np.empty(count, np.float32),
            np.empty(count, np.int16),
            np.empty(count, np.uint8),
        )
        self._copy.call(*self._live, snapshot)
        return snapshot


@kernel
def _copy(
    place: Floats,
    velocity: Floats,
    facing: Floats,
    surface: Indices,
    state: NDArray[np.uint8],
    sheltered: Flags,
    snapshot: Snapshot,
) -> None:
    for person in range(len(state)):
        is_present = state[person] <= TRAPPED
        east, north = velocity[person, 0] * is_present, velocity[person, 1] * is_present
        for axis in range(3):
            snapshot.position[person, axis] = place[person, axis]
        snapshot.velocity[person, 0], snapshot.velocity[person, 1] = east, north
        snapshot.speed[person] = math.sqrt(east * east + north * north)
        snapshot.heading[person] = math.atan2(np.float32(facing[person, 1]), np.float32(facing[person, 0]))
        snapshot.surface[person] = surface[person]
        snapshot.state[person] = _SHELTERED if is_present and sheltered[person] else state[person]
