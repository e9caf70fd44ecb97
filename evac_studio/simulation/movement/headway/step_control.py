"""Longer time steps for those who creep in a long queue. They keep their velocity for as long as that errs little.

The equations stay the same. In such a step somebody moves less far than a free walker does in a single tick.
"""

import math
from typing import NamedTuple

import numpy as np

from evac_studio.kernels.compiler import Flags, Floats, Indices, inlined


class StepLimits(NamedTuple):
    """A step spans at most so many `ticks` and a `distance`, and may be off by an `error`, both in metres.

    It is longer than a tick only for those who have been slower than `speed`, among so many `neighbours`, for so many
    `seconds`.
    """

    ticks: int
    distance: float
    error: float
    speed: float
    neighbours: int
    seconds: float


class Steps(NamedTuple):
    """By person: the ticks that their step has taken and is to take, its velocity, their seconds in a queue,
    and whether those are enough for long steps."""

    taken: Indices
    planned: Indices
    velocity: Floats
    queued: Floats
    is_queuing: Flags


def single_steps(count: int) -> Steps:
    return Steps(
        np.zeros(count, np.int32),
        np.ones(count, np.int32),
        np.zeros((count, 2)),
        np.zeros(count),
        np.zeros(count, bool),
    )


@inlined
def plan_step(
    steps: Steps, limits: StepLimits, person: int, east: float, north: float, is_hemmed_in: bool, tick: float
) -> None:
    """Begin a step at a new velocity. Its error is half the acceleration times the square of its length."""
    taken, squared, planned = steps.taken[person], east * east + north * north, 1
    is_creeping = is_hemmed_in and squared < limits.speed**2
    queued = steps.queued[person] + (taken * tick if is_creeping else -taken * tick)
    steps.queued[person] = min(max(queued, 0.0), 2.0 * limits.seconds)
    steps.is_queuing[person] = is_creeping and queued > limits.seconds and limits.ticks > 1
    if steps.is_queuing[person]:
        change = math.sqrt((east - steps.velocity[person, 0]) ** 2 + (north - steps.velocity[person, 1]) ** 2)
        seconds = math.sqrt(
            min(2.0 * limits.error * taken * tick / (change + 1e-9), limits.distance**2 / (squared + 1e-9))
        )
        planned = max(min(int(seconds / tick), 2 * taken, limits.ticks), 1)
    steps.taken[person], steps.planned[person] = 0, planned
    steps.velocity[person, 0], steps.velocity[person, 1] = east, north
