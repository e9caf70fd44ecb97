"""Longer time steps within a crowd that moves steadily. People keep their velocity for as long as that errs little.

The equations stay the same. This is for those who creep in a long queue, and for those who walk clear of all walls.
"""

import math
from typing import NamedTuple

import numpy as np

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Flags, Floats, Indices, Pairs, inlined


class StepLimits(NamedTuple):
    """A step spans at most so many `ticks`, and may be off by an `error` in metres.

    In a queue it covers at most `creep` metres. That is for those who have been slower than `speed`, among
    `queue_neighbours`, for so many `seconds`. In the open it covers at most `walk` metres, among `open_neighbours`.
    """

    ticks: int
    error: float
    creep: float
    speed: float
    queue_neighbours: int
    seconds: float
    walk: float
    open_neighbours: int


@bundle
class Steps(NamedTuple):
    """By person: the ticks that their step has taken and is to take, and its velocity.

    `queued` counts their seconds in a queue, and `is_queuing` says whether those are enough for long steps.
    """

    taken: Indices
    planned: Indices
    velocity: Pairs
    queued: Floats
    is_queuing: Flags


def single_steps(count: int) -> Steps:
    taken, planned = np.zeros(count, np.int32), np.ones(count, np.int32)
    return Steps(taken, planned, np.zeros((count, 2)), np.zeros(count), np.zeros(count, dtype=bool))


@inlined
def plan_step(
    steps: Steps,
    limits: StepLimits,
    person: int,
    velocity: tuple[float, float],
    neighbours: int,
    is_in_open: bool,
    tick: float,
) -> None:
    """Begin a step at a new velocity. Its error is half the acceleration times the square of its length."""
    (east, north), taken, planned = velocity, steps.taken[person], 1
    squared = east * east + north * north
    is_creeping = (neighbours >= limits.queue_neighbours) & (squared < limits.speed**2)
    queued = steps.queued[person] + (taken * tick if is_creeping else -taken * tick)
    steps.queued[person] = min(max(queued, 0.0), 2.0 * limits.seconds)
    steps.is_queuing[person] = is_creeping & (queued > limits.seconds) & (limits.ticks > 1)
    walks_freely = is_in_open & (neighbours >= limits.open_neighbours) & (squared >= limits.speed**2)
    if steps.is_queuing[person] | walks_freely:
        change = math.sqrt((east - steps.velocity[person, 0]) ** 2 + (north - steps.velocity[person, 1]) ** 2)
        by_error = 2.0 * limits.error * taken * tick / (change + 1e-9)
        by_distance = (limits.walk if walks_freely else limits.creep) ** 2 / (squared + 1e-9)
        planned = max(min(int(math.sqrt(min(by_error, by_distance)) / tick), 2 * taken, limits.ticks), 1)
    steps.taken[person], steps.planned[person] = 0, planned
    steps.velocity[person, 0], steps.velocity[person, 1] = east, north
