"""What each person knows and whom they belong to, one array for each attribute."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Flags, Floats, Indices, Singles

# People look about and listen at this interval, in seconds.
LOOK = 0.25
# Within this many metres of their exit, people see it and make for it (Chen and Wang, section 3.2).
EXIT_AREA = 5.0

INFORMED, TOLD, LOST = range(3)
KNOWLEDGE_NAMES = ("informed", "told", "lost")
ROLE_NAMES = ("individual", "guide", "relative")


@bundle
class Awareness(NamedTuple):
    """Exits and people are given by number, and -1 means none."""

    # By person and exit: known from the start or by sight, and not merely by hearsay.
    sure: Flags
    knowledge: NDArray[np.int8]
    known_time: Floats
    # The latest answer and the one in memory: an exit, and the error in its place.
    heard: Indices
    heard_error: Singles
    remembered: Indices
    remembered_error: Singles
    # The guide within earshot, and the relative.
    guide: Indices
    partner: Indices
    # Whether relatives know where each other is, and whether they are separated and still trying to rejoin.
    in_touch: Flags
    seeking: Flags
    # Whether the relative is in touch and within earshot, but hidden by a wall.
    round_corner: Flags
    # How far each voice carries, and the speed that each means to keep on the level. Steering changes both.
    voice: Floats
    usual_speed: Floats
