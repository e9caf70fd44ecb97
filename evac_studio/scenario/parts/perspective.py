"""Parameters of routing `perspective`."""

from typing import Literal

from pydantic import StrictBool

from evac_studio.scenario.base import Number, setting
from evac_studio.scenario.distributions import Distribution
from evac_studio.scenario.parts.base import RoutingParameters

TRENDS = {
    "least ideal": Distribution(skewnormal=(0.0, 0.25, 5.0), min=0.0, max=1.0),
    "symmetric": Distribution(skewnormal=(0.5, 0.25, 0.0), min=0.0, max=1.0),
    "most ideal": Distribution(skewnormal=(1.0, 0.25, -5.0), min=0.0, max=1.0),
}


class Perspective(RoutingParameters):
    """Routes judged against the predicted spread of the fire."""

    title = "Perspectives (Shuaib)"
    type: Literal["perspective"] = "perspective"
    additions: StrictBool = setting(
        True,
        "Our additions",
        "People also foresee queues and the fire at every door and stair ahead, and run for it when nothing is safe. "
        "Off: the paper's rules alone.",
    )
    precaution: Number = setting(
        1.0, "Precautionary time", "People want to pass this long before the fire.", unit="s", within=(0.0, 600.0)
    )
    berth: Number = setting(
        0.8, "Distance from flames", "People want to pass this far from the fire.", unit="m", within=(0.0, 10.0)
    )
    exploration_angle: Number = setting(
        120.0,
        "Exploration angle",
        "How far to each side a way past the fire is sought.",
        unit="°",
        within=(15.0, 180.0),
    )
    comfortable_width: Number = setting(
        4.0, "Comfortable width", "A narrower gap between fire and wall adds risk.", unit="m", within=(0.0, 50.0)
    )
    risk_exponent: Number = setting(
        1.0, "Risk exponent", "Risk is the comfortable width over the gap, to this power.", within=(0.0, 10.0)
    )
    exit_flow: Number = setting(
        1.3,
        "Expected flow",
        "How fast people expect a queue to pass a door or an exit.",
        unit="persons/(m s)",
        within=(0.1, 10.0),
    )
    route_threshold: Number = setting(
        1.5, "Route threshold", "The time that another route must save.", unit="s", within=(0.0, 600.0)
    )
    exit_threshold: Number = setting(
        2.0, "Exit threshold", "The time that another exit must save.", unit="s", within=(0.0, 600.0)
    )
    route_interval: Number = setting(
        0.5, "Route interval", "The time between decisions on the route.", unit="s", within=(0.05, 2.0)
    )
    exit_interval: Number = setting(
        1.0, "Exit interval", "The least time between decisions on the exit.", unit="s", within=(0.05, 60.0)
    )
