"""The things that a building is drawn with."""

from itertools import chain
from typing import Literal, Self

from pydantic import Field, StrictBool, model_validator

from evac_studio.scenario.base import Frozen, Number, setting
from evac_studio.scenario.crowd import Crowd
from evac_studio.scenario.fire import Fire
from evac_studio.scenario.limits import MAX_DURATION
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
}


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


class Opening(Named):
    """What doors and exits share."""

    line: Line
    opens_at: Number | None = setting(None, "Opens at", "Shut until this time.", unit="s", within=_ANY_TIME)
    closes_at: Number | None = setting(None, "Closes at", "Shut from this time.", unit="s", within=_ANY_TIME)
    max_flow: Number | None = setting(
        None, "Largest flow", "No more people than this pass.", unit="persons/s", within=(0.001, 1000.0)
    )
    height: Number | None = setting(None, "Height", "For smoke. By default 2.1 m.", unit="m", within=(0.5, 100.0))
    self_closing: StrictBool = setting(
        False, "Self-closing", "Open to smoke only while people pass. Otherwise it stands open unless it is shut."
    )

    def vertices(self) -> tuple[Point, ...]:
        return self.line

    @property
    def is_timed(self) -> bool:
        return self.opens_at is not None or self.closes_at is not None

    def is_open(self, time: float) -> bool:
        """With both times given, the earlier one decides the state at the start."""
        opens, closes = self.opens_at, self.closes_at
        if opens is not None and closes is not None and closes < opens:
            return not closes <= time < opens
        return (opens is None or time >= opens) and (closes is None or time < closes)


class Door(Opening):
    """Cuts an opening of its own length through the walls that it lies on."""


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


class Floor(Named):
    """A storey, or a landing between two flights."""

    elevation: Number = setting(0.0, "Elevation", "The height of the floor.", unit="m", within=(-1e4, 1e4))
    height: Number | None = setting(
        None, "Ceiling height", "For smoke. By default 2.6 m, or up to the next floor.", unit="m", within=(1.0, 1000.0)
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
    underlay: Underlay | None = None
    line_underlay: LineUnderlay | None = None


class StairEnd(Frozen):
    floor: Name
    line: Line


class Stair(Named):
    """One flight between two lines. Without `to` it leads off the plan and is a last resort."""

    start: StairEnd = Field(alias="from")
    end: StairEnd | None = Field(None, alias="to")

    @property
    def ends(self) -> tuple[StairEnd, ...]:
        return (self.start, self.end) if self.end else (self.start,)

    def vertices(self) -> tuple[Point, ...]:
        return tuple(point for end in self.ends for point in end.line)

    @model_validator(mode="after")
    def _joins_two_floors(self) -> Self:
        if self.end and self.end.floor == self.start.floor:
            raise ValueError(f"both ends are on floor '{self.end.floor}'. Put one on another floor.")
        return self
