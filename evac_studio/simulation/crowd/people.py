"""Everybody's state, one array for each attribute, in the local frame."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Flags, Floats, Indices, Pairs, inlined, wide

# The values of `frames.State`, as kernels use them. To them, the sheltered are `TRAPPED` and `on_errand`.
WAITING, MOVING, TRAPPED, EVACUATED, BURNED, OFF_PLAN, INCAPACITATED, RIDING, EXPECTED = range(9)


@bundle
class People(NamedTuple):
    # Where they are. `cell` is -1 in the rare spot that sees no cell's centre.
    position: Pairs
    velocity: Pairs
    surface: Indices
    cell: Indices
    state: NDArray[np.uint8]
    # Who they are. Stair speeds are along the slope, and those on a usual flight where `by_steepness` is set for
    # down and up. `body` is the navigator's class of body, and `assigned` the exit that they keep to or -1.
    # They aim to pass a corner with `berth` metres between it and their middle, where there is room for that.
    # `steps` are the `Steps` that they can take.
    radius: Floats
    berth: Floats
    least_gap: Floats
    free_speed: Floats
    down_speed: Floats
    up_speed: Floats
    by_steepness: Flags
    ramp_speed: Floats
    steps: NDArray[np.uint8]
    body: Indices
    assigned: Indices
    # What routing decided: a line to leave by, one of the navigator's ways, and another to follow for now, each -1 for
    # none. The `lost` could get out, but know of no exit that they can reach.
    # Those `on_errand` are no business of routing, and do not leave.
    exit: Indices
    way: Indices
    via: Indices
    lost: Flags
    on_errand: Flags
    # What they want this tick: a unit vector or zero, a share of their speed, and from both the speed on the plan.
    # `room` is half the width of the narrow gap that they are in or about to enter.
    direction: Pairs
    pace: Floats
    speed: Floats
    room: Floats
    # Those `coasting` creep in a queue, and the movement will not ask what they want in the coming tick.
    coasting: Flags
    # How far the smoke where they are lets them see.
    visibility: Floats


@inlined
def own_line(people: People, person: int, exit_count: int) -> int:
    """The stair off the plan that somebody has chosen, or the assigned exit that they keep to; else -1."""
    line = people.exit[person]
    return wide(line if line >= exit_count or line == people.assigned[person] else -1)


@inlined
def own_stair(people: People, person: int, exit_count: int) -> int:
    """`own_line` for keeping off walls. Another's exit is open air: nobody shies from it, though some may not cross."""
    return wide(people.exit[person] if people.exit[person] >= exit_count else -1)


@bundle
class PersonLog(NamedTuple):
    """What is kept of each person's way out. `last_place` is x, y, z at the end of the last tick.

    `facing` is a vector of any length, and `at_bay` the seconds spent beside flames without a break. A delay counts
    from when somebody `appears_at`; if that is NaN, from their `storey_alarm` after the first alarm.
    """

    delay: Floats
    appears_at: Floats
    storey_alarm: Floats
    start_time: Floats
    end_time: Floats
    distance: Floats
    waiting_time: Floats
    facing: Pairs
    last_place: Floats
    at_bay: Floats
