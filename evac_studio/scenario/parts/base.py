"""What the parameter classes of all parts share."""

import math
from typing import ClassVar

from evac_studio.scenario.base import Frozen


class MovementParameters(Frozen):
    """`title` names the model in the window; `time_step` is its default step, in seconds.

    `door_flow` is about what it passes through a door at the usual speed, in persons/(m s); routings estimate queues
    by it. With `seeks_relatives`, the model itself turns separated relatives toward each other.
    """

    title: ClassVar[str]
    time_step: ClassVar[float] = 0.05
    door_flow: ClassVar[float] = 2.1
    seeks_relatives: ClassVar[bool] = False
    # People aim to pass a corner with this many radii between it and their middle.
    corner_berth: ClassVar[float] = 1.25

    @property
    def most_stair_flow(self) -> float:
        """In persons/(m s), in either door mode."""
        return math.inf


class RoutingParameters(Frozen):
    """`title` names the model in the window."""

    title: ClassVar[str]
