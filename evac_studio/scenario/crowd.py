"""Who is in the building, and where."""

from typing import Literal, Self

from pydantic import Field, StrictBool, StrictInt, model_validator

from evac_studio.scenario.base import Frozen, Number, setting
from evac_studio.scenario.distributions import Distribution, Value
from evac_studio.scenario.limits import MAX_DURATION, MAX_PEOPLE
from evac_studio.scenario.mobility import AIDS, ROLLING_SPEED, Mobility, Steps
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


class Arrival(Frozen):
    """People appear one after the other, as from a train."""

    rate: Number = setting(1.0, "Rate", "Lower while there is no room.", unit="persons/s", within=(0.001, 10_000.0))
    start: Number = Field(
        0.0,
        alias="from",
        title="From",
        description="When the first appears.",
        json_schema_extra={"unit": "s", "low": 0.0, "high": MAX_DURATION},
    )


class Visit(Frozen):
    zone: Name = setting(..., "Zone", "Where to go.")
    wait: Value = setting(0.0, "Wait", "From entering the zone.", unit="s", within=(0.0, MAX_DURATION))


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
    role: Literal["guide", "helper"] | None = setting(
        None, "Role", "Guides lead the people within earshot. Helpers fetch those who need them."
    )
    pairs: StrictBool = setting(False, "Relatives", "People stay together two by two.")
    arrival: Arrival | None = setting(None, "Arrival", "People appear over time. Their delay counts from then.")
    via: tuple[Visit, ...] = setting((), "Errands", "Zones to visit in order before leaving.")
    mobility: Mobility = setting(
        "walking", "Mobility", "Wheelchairs are 0.76 m wide and beds 1 m. Both go at 0.7 m/s unless a speed is set."
    )
    helpers: StrictInt | None = setting(
        None,
        "Helpers needed",
        "By default two for a bed, and else none. With helpers, wheelchair users go down stairs in a chair.",
        within=(0, 8),
    )
    preparation: Value = setting(
        30.0, "Preparation", "What helpers need before they set off.", unit="s", within=(0.0, MAX_DURATION)
    )
    ramp_speed: Value | None = setting(
        None, "Ramp speed", "By default that on the level.", unit="m/s", within=_ANY_SPEED
    )
    refuge: Name | None = setting(None, "Assigned refuge", "Used instead of an exit while it has room.")
    lift_share: Number = setting(
        0.0, "Lift share", "Who takes a lift by choice. Those with no other way always do.", within=(0.0, 1.0)
    )
    lift_patience: Value = setting(
        300.0, "Lift patience", "After this wait they take the stairs.", unit="s", within=(0.0, MAX_DURATION)
    )

    @property
    def helpers_needed(self) -> int:
        return AIDS[self.mobility].helpers if self.helpers is None else self.helpers

    @property
    def steps(self) -> Steps:
        if self.mobility == "walking":
            return Steps.ANY
        return Steps.DOWN if self.mobility == "wheelchair" and self.helpers_needed else Steps.NONE

    def as_it_moves(self, walker: Walker) -> Walker:
        """The crowd or one of its groups, with the speed of a wheelchair or a bed if it has none of its own."""
        rolls = self.mobility != "walking" and walker.speed == ADULT_SPEED
        return walker.changed(speed=ROLLING_SPEED) if rolls else walker

    @property
    def least_radius(self) -> float:
        return AIDS[self.mobility].width / 2

    @property
    def lift_places(self) -> int:
        """For one of them, with their helpers."""
        return AIDS[self.mobility].places + self.helpers_needed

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

    @model_validator(mode="after")
    def _can_do_its_part(self) -> Self:
        if self.mobility == "bed" and self.helpers == 0:
            raise ValueError("a bed does not move by itself. Set 'helpers' to 1 or more.")
        if self.role == "helper" and (self.mobility != "walking" or self.helpers):
            raise ValueError("helpers walk and need no help. Remove 'mobility' and 'helpers', or the role.")
        apart = {
            "arrival": self.arrival,
            "via": self.via,
            "mobility": self.mobility != "walking",
            "helpers": self.helpers,
            "refuge": self.refuge,
            "lift_share": self.lift_share,
            "role": self.role == "helper",
        }
        for key in (key for key, is_set in apart.items() if is_set and self.pairs):
            raise ValueError(f"relatives cannot be kept together with this '{key}'. Remove it, or 'pairs'.")
        return self
