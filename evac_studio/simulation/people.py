"""Everybody's state, one array for each attribute, in the local frame."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.compiler import Flags, Floats, Indices

# The values of `frames.State`, as kernels use them.
WAITING, MOVING, TRAPPED, EVACUATED, BURNED, OFF_PLAN = range(6)


class People(NamedTuple):
    # Where they are. `cell` is -1 in the rare spot that sees no cell's centre.
    position: Floats
    velocity: Floats
    surface: Indices
    cell: Indices
    state: NDArray[np.uint8]
    # Who they are. Stair speeds are along the slope; `body` is the navigator's class of body width.
    radius: Floats
    free_speed: Floats
    down_speed: Floats
    up_speed: Floats
    body: Indices
    # What routing decided: a line to leave by and a row of the navigator's fields, each -1 for none.
    # The `lost` could get out, but know of no exit that they can reach.
    exit: Indices
    way: Indices
    lost: Flags
    # What they want this tick: a unit vector or zero, a share of their speed, and from both the speed on the plan.
    direction: Floats
    pace: Floats
    speed: Floats


class Diary(NamedTuple):
    """What is kept of each person's way out. `last_place` is x, y, z at the end of the last tick.

    `facing` is a vector of any length, and `at_bay` the seconds spent beside flames without a break.
    """

    delay: Floats
    start_time: Floats
    end_time: Floats
    distance: Floats
    waiting_time: Floats
    facing: Floats
    last_place: Floats
    at_bay: Floats
