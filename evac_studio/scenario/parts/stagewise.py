"""Parameters of routings `stagewise` and `fixed_split`."""

from typing import Literal, Self

from pydantic import Field, StrictBool, model_validator

from evac_studio.scenario.base import Frozen, Number, setting
from evac_studio.scenario.parts.base import RoutingParameters
from evac_studio.scenario.shapes import Name, Point


class Stagewise(RoutingParameters):
    """Replanning at each junction against predicted congestion."""

    title = "Stage-wise (Chen and others)"
    type: Literal["stagewise"] = "stagewise"
    additions: StrictBool = setting(
        True,
        "Our additions",
        "People foresee queues, and change their route only for a clear gain. Off: the paper's rules alone.",
    )
    largest_weight: Number = setting(
        2.5, "Largest weight", "λ: how many times longer a route seems from a full junction.", within=(1.0, 100.0)
    )
    full_crowd: Number = setting(
        60.0, "Full junction", "N: the arrivals that give the largest weight.", unit="persons", within=(1.0, 1e4)
    )
    window: Number = setting(
        1.0,
        "Window",
        "Δ: arrivals count from this long before one's own to this long after.",
        unit="s",
        within=(0.1, 30.0),
    )
    queues: StrictBool = setting(
        True,
        "Foresee queues",
        "People allow for the capacity of doors, and think again while held up. One of our additions.",
    )
    threshold: Number = setting(
        2.0,
        "Switching threshold",
        "The least gain for which people change their route. It triples each time that they turn.",
        unit="s",
        within=(0.1, 600.0),
    )


class Branch(Frozen):
    """One way on from a junction: the id of a door, exit or stair, or a point in a gap between walls."""

    to: Name | Point
    share: Number = setting(1.0, "Share", "Relative to the junction's other branches.", within=(0.0, 1e6))


class Split(Frozen):
    """The shares at the junction, or in the room, that holds the point `at`."""

    floor: Name
    at: Point
    branches: tuple[Branch, ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _leads_somewhere(self) -> Self:
        if not any(branch.share for branch in self.branches):
            raise ValueError("all shares of this split are 0. Give at least one branch a share.")
        return self


class FixedSplit(RoutingParameters):
    """Fixed shares at junctions, as static signs would give."""

    title = "Fixed split"
    type: Literal["fixed_split"] = "fixed_split"
    splits: tuple[Split, ...] = ()
