"""The things that a building is drawn with."""

import math
from itertools import chain
from typing import Literal, Self

from pydantic import Field, StrictBool, StrictInt, model_validator

from evac_studio.scenario.base import Frozen, Number, setting
from evac_studio.scenario.crowd import Crowd
from evac_studio.scenario.fire import Fire
from evac_studio.scenario.limits import MAX_DURATION, MAX_PEOPLE
from evac_studio.scenario.shapes import Line, Name, Named, Path, Point, Ring
from evac_studio.scenario.workspace import LineUnderlay, Underlay

_ANY_TIME = (0.0, MAX_DURATION)

# The keys under which a floor lists its objects, each with the word for one of them.
FLOOR_KINDS = {
    "areas": "area",
    "walls": "wall",
    "doors": "door",
    "obstacles": "obstacle",
    "exits": "exit",
    "fires": "fire",
    "counters": "counter",
    "crowds": "crowd",
    "windows": "window",
    "sensors": "sensor",
    "zones": "zone",
    "refuges": "refuge",
}
# In m/s along the slope.
ESCALATOR_SPEED = 0.5


class Area(Named):
    """Floor that people can walk on."""

    polygon: Ring
    holes: tuple[Ring, ...] = ()

    def vertices(self) -> tuple[Point, ...]:
        return tuple(chain(self.polygon, *self.holes))


class Wall(Named):
    points: Path
    thickness: Number = setting(0.2, "Thickness", "Measured across the wall.", unit="m", within=(0.0, 10.0))

    def vertices(self) -> tuple[Point, ...]:
        return self.points


class Obstacle(Named):
    polygon: Ring
    height: Number = setting(
        0.9,
        "Height",
        "People walk round any obstacle. Smoke passes over one below the ceiling.",
        unit="m",
        within=(0.05, 20.0),
    )

    def vertices(self) -> tuple[Point, ...]:
        return self.polygon


class Counter(Named):
    """A line that counts crossings and affects nobody."""

    line: Line

    def vertices(self) -> tuple[Point, ...]:
        return self.line


class Controlled(Named):
    """What doors, exits and stairs share: times and a cap."""

    opens_at: Number | None = setting(None, "Opens at", "Shut until this time.", unit="s", within=_ANY_TIME)
    closes_at: Number | None = setting(None, "Closes at", "Shut from this time.", unit="s", within=_ANY_TIME)
    max_flow: Number | None = setting(
        None, "Largest flow", "No more people than this pass.", unit="persons/s", within=(0.001, 1000.0)
    )

    @property
    def is_timed(self) -> bool:
        return self.opens_at is not None or self.closes_at is not None

    def is_open(self, time: float) -> bool:
        """With both times given, the earlier one decides the state at the start."""
        opens, closes = self.opens_at, self.closes_at
        if opens is not None and closes is not None and closes < opens:
            return not closes <= time < opens
        return (opens is None or time >= opens) and (closes is None or time < closes)


class Opening(Controlled):
    """What doors and exits share."""

    line: Line
    height: Number | None = setting(None, "Height", "For smoke. By default 2.1 m.", unit="m", within=(0.5, 100.0))
    self_closing: StrictBool = setting(
        False, "Self-closing", "Open to smoke only while people pass. Otherwise it stands open unless it is shut."
    )
    closes_after: StrictInt | None = setting(
        None, "Closes after", "Shut once this many have passed.", unit="persons", within=(1, MAX_PEOPLE)
    )

    def vertices(self) -> tuple[Point, ...]:
        return self.line


class Door(Opening):
    """Cuts an opening of its own length through the walls that it lies on.

    With `one_way`, it can be passed only toward the side that this vector points to.
    """

    one_way: tuple[Number, Number] | None = None

    @model_validator(mode="after")
    def _points_across(self) -> Self:
        if self.one_way:
            (x0, y0), (x1, y1), (east, north) = *self.line, self.one_way
            if abs((x1 - x0) * north - (y1 - y0) * east) <= 0.1 * math.dist(*self.line) * math.hypot(east, north):
                raise ValueError(
                    "'one_way' does not point across the door. Give a vector [dx, dy] toward the side that people may "
                    "pass to."
                )
        return self


class Exit(Opening):
    """Whoever reaches this line is evacuated, unless they are assigned to another exit."""


class Window(Named):
    """Open to smoke, never to people. Glass that stays whole is no window."""

    line: Line
    sill: Number = setting(0.9, "Sill", "Its lower edge, above the floor.", unit="m", within=(0.0, 100.0))
    height: Number = setting(1.2, "Height", "From the sill up.", unit="m", within=(0.001, 100.0))

    def vertices(self) -> tuple[Point, ...]:
        return self.line


class Sensor(Named):
    """Measures the air at one point. With an `alarm` it is a detector."""

    position: Point
    height: Number = setting(2.0, "Height", "Above the floor.", unit="m", within=(0.0, 1000.0))
    alarm: Literal["smoke", "heat"] | None = setting(
        None, "Alarm", "With any detector in the plan, people's delays count from the first alarm."
    )

    def vertices(self) -> tuple[Point, ...]:
        return (self.position,)


class Zone(Named):
    """A named area. It is measured in the results, may slow people down, and may be visited."""

    polygon: Ring
    speed_factor: Number = setting(1.0, "Speed factor", "Multiplies everybody's speed in it.", within=(0.05, 3.0))

    def vertices(self) -> tuple[Point, ...]:
        return self.polygon


class Refuge(Named):
    """Where people wait who have no way out. Fire and smoke still reach them."""

    polygon: Ring
    capacity: StrictInt | None = setting(
        None, "Capacity", "By default as many as its floor holds.", unit="persons", within=(0, MAX_PEOPLE)
    )

    def vertices(self) -> tuple[Point, ...]:
        return self.polygon


class Floor(Named):
    """A storey, or a landing between two flights."""

    elevation: Number = setting(0.0, "Elevation", "The height of the floor.", unit="m", within=(-1e4, 1e4))
    height: Number | None = setting(
        None, "Ceiling height", "For smoke. By default 2.6 m, or up to the next floor.", unit="m", within=(1.0, 1000.0)
    )
    alarm_time: Number = setting(
        0.0,
        "Alarm time",
        "For a phased evacuation: delays here count from this long after the first alarm.",
        unit="s",
        within=_ANY_TIME,
    )
    areas: tuple[Area, ...] = ()
    walls: tuple[Wall, ...] = ()
    doors: tuple[Door, ...] = ()
    obstacles: tuple[Obstacle, ...] = ()
    exits: tuple[Exit, ...] = ()
    fires: tuple[Fire, ...] = ()
    counters: tuple[Counter, ...] = ()
    crowds: tuple[Crowd, ...] = ()
    windows: tuple[Window, ...] = ()
    sensors: tuple[Sensor, ...] = ()
    zones: tuple[Zone, ...] = ()
    refuges: tuple[Refuge, ...] = ()
    underlay: Underlay | None = None
    line_underlay: LineUnderlay | None = None


class StairEnd(Frozen):
    floor: Name
    line: Line


class Stair(Controlled):
    """One flight between two lines. Without `to` it leads off the plan and is a last resort."""

    start: StairEnd = Field(alias="from")
    end: StairEnd | None = Field(None, alias="to")
    kind: Literal["stair", "ramp", "escalator"] = setting("stair", "Kind", "Only ramps are free of steps.")
    speed: Number | None = setting(
        None,
        "Escalator speed",
        "Along the slope, positive toward its end; 0 is stopped. By default 0.5 m/s.",
        unit="m/s",
        within=(-2.0, 2.0),
    )
    walk_share: Number = setting(
        0.0, "Walking share", "Of those on a running escalator. The others stand.", within=(0.0, 1.0)
    )
    one_way: Literal["up", "down"] | None = setting(None, "One way", "The only direction that it is entered in.")

    @property
    def belt_speed(self) -> float:
        """Toward the end; 0 for all but a running escalator."""
        return 0.0 if self.kind != "escalator" else ESCALATOR_SPEED if self.speed is None else self.speed

    @property
    def ends(self) -> tuple[StairEnd, ...]:
        return (self.start, self.end) if self.end else (self.start,)

    def vertices(self) -> tuple[Point, ...]:
        return tuple(point for end in self.ends for point in end.line)

    @model_validator(mode="after")
    def _joins_two_floors(self) -> Self:
        if self.end and self.end.floor == self.start.floor:
            raise ValueError(f"both ends are on floor '{self.end.floor}'. Put one on another floor.")
        if self.speed is not None and self.kind != "escalator":
            raise ValueError(f"a {self.kind} has no 'speed'. Remove the key, or set 'kind' to 'escalator'.")
        return self
