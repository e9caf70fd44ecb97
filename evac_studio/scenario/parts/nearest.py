"""Parameters of routing `nearest`."""

from typing import Literal

from evac_studio.scenario.base import setting
from evac_studio.scenario.parts.base import RoutingParameters


class Nearest(RoutingParameters):
    """The shortest walk to the nearest or the assigned exit."""

    title = "Nearest exit"
    type: Literal["nearest"] = "nearest"
    by: Literal["distance", "time"] = setting(
        "distance", "Nearest by", "Time is that of a free walk, counting stairs, escalators and slow zones."
    )
