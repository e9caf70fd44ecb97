"""Who is in the building, and where."""

from typing import Literal, Self

from pydantic import StrictBool, StrictInt, model_validator

from evac_studio.scenario.base import Frozen, Number, setting
from evac_studio.scenario.distributions import Distribution, Value
from evac_studio.scenario.limits import MAX_DURATION, MAX_PEOPLE
from evac_studio.scenario.parts import Routing
from evac_studio.scenario.shapes import Name, Named, Point, Points, Ring

_ANY_SPEED = (0.01, 10.0)

# Weidmann's free walking speed of adults.
USUAL_SPEED = 1.34
ADULT_SPEED = Distribution(normal=(USUAL_SPEED, 0.26), min=0.5, max=2.2)


class Walker(Frozen):
    """Walking speeds, of a whole crowd or of one group in it."""

    speed: Value = setting(ADULT_SPEED, "Speed", "Free walking speed on the level.", unit="m/s", within=_ANY_SPEED)
    stair_down_speed: Value | None = setting(
        None,
        "Stair speed down",
        "Along the slope. By default 68 % of the speed on steps of 18/28 cm, and less on steeper ones.",
        unit="m/s",
        within=_ANY_SPEED,
    )
    stair_up_speed: Value | None = setting(
        None,
        "Stair speed up",
        "Along the slope. By default 50 % of the speed on steps of 18/28 cm, and less on steeper ones.",
        unit="m/s",
        within=_ANY_SPEED,
    )


class Group(Walker):
    """A share of a crowd with speeds of its own."""

    name: Name = setting("group", "Name", "The name in agents.csv.")
    share: Number = setting(1.0, "Share", "Relative to the crowd's other groups.", within=(0.001, 1e6))


class Crowd(Walker, Named):
    """People in a polygon, by count or by density, or at given positions."""

    polygon: Ring | None = None
    positions: Points | None = None
    count: StrictInt | None = setting(None, "People", "How many stand in the polygon.", within=(0, MAX_PEOPLE))
    density: Number | None = setting(
        None,
        "Density",
        "Instead of a count: people per walkable area.",
        unit="persons/m²",
        within=(0.0, 10.0),
    )
    groups: tuple[Group, ...] = setting((), "Population", "Groups mixed by share. They replace the crowd's own speeds.")
    radius: Value = setting(0.2, "Body radius", "Half the width of a body.", unit="m", within=(0.1, 0.5))
    delay: Value = setting(
        0.0, "Delay", "Time before moving. Approaching fire ends it.", unit="s", within=(0.0, MAX_DURATION)
    )
    exit: Name | None = setting(None, "Assigned exit", "Used for as long as it can be reached.")
    routing: Routing | None = setting(None, "Routing", "Replaces the scenario's routing for this crowd.")
    perspective: Value = setting(
        Distribution(uniform=(0.0, 1.0)),
        "Perspective",
        "For perspective routing: 0 ignores the fire's hidden spread, 1 foresees it.",
        within=(0.0, 1.0),
    )
    knows: tuple[Name, ...] | None = setting(None, "Known exits", "By default all. With none, people must search.")
    role: Literal["guide"] | None = setting(None, "Role", "Guides lead the people within earshot.")
    pairs: StrictBool = setting(False, "Relatives", "People stay together two by two.")

    def vertices(self) -> tuple[Point, ...]:
        return self.polygon or self.positions or ()

    @model_validator(mode="after")
    def _placed_one_way(self) -> Self:
        if (self.polygon is None) == (self.positions is None):
            raise ValueError("give either 'polygon' with 'count', or 'positions'.")
        if self.positions is None:
            if (self.count is None) == (self.density is None):
                raise ValueError("a crowd in a polygon needs either 'count' or 'density'.")
        elif self.density is not None or self.count not in (None, len(self.positions)):
            raise ValueError("'positions' already says how many people there are. Remove 'count' and 'density'.")
        count = len(self.positions) if self.positions is not None else self.count
        if self.pairs and count and count % 2:
            raise ValueError(f"'pairs' needs an even number of people, not {count}. Add or remove one.")
        return self
