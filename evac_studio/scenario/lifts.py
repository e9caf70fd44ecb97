"""Lifts that are used for evacuation."""

from typing import Self

from pydantic import Field, StrictInt, model_validator

from evac_studio.errors import suggest
from evac_studio.scenario.base import Frozen, Number, setting
from evac_studio.scenario.limits import MAX_DURATION, MAX_FLOORS
from evac_studio.scenario.shapes import Line, Name, Named, Point


class LiftStop(Frozen):
    """The line is its door, on a wall or on the outline."""

    floor: Name
    line: Line


class Lift(Named):
    """A bank of cars that bring people from its stops to the discharge floor."""

    stops: tuple[LiftStop, ...] = Field(max_length=MAX_FLOORS)
    discharge: Name = setting(..., "Discharge floor", "Where everybody gets out, and where the cars start.")
    cars: StrictInt = setting(1, "Cars", "They share the stops.", within=(1, 50))
    capacity: StrictInt = setting(
        13, "Capacity", "Of one car. A wheelchair takes 5 places, and a bed 11.", unit="persons", within=(1, 200)
    )
    speed: Number = setting(1.0, "Speed", "The rated speed.", unit="m/s", within=(0.05, 25.0))
    acceleration: Number = setting(0.8, "Acceleration", "Also in braking.", unit="m/s²", within=(0.05, 3.0))
    door_time: Number = setting(5.3, "Door time", "Opening plus closing.", unit="s", within=(0.0, 120.0))
    starts_at: Number = setting(
        0.0, "Starts at", "The time that it takes to recall and man the cars.", unit="s", within=(0.0, MAX_DURATION)
    )
    order: tuple[Name, ...] = setting(
        (), "Order", "The floors that are served first. The others follow, furthest from the discharge floor first."
    )

    def vertices(self) -> tuple[Point, ...]:
        return tuple(point for stop in self.stops for point in stop.line)

    @model_validator(mode="after")
    def _serves_its_floors(self) -> Self:
        floors = [stop.floor for stop in self.stops]
        if len(floors) < 2:
            raise ValueError("a lift needs stops on at least two floors. Add one.")
        for floor in (floor for floor in floors if floors.count(floor) > 1):
            raise ValueError(f"two stops are on floor '{floor}'. Remove one, or make it a lift of its own.")
        for key, floor in (("discharge", self.discharge), *(("order", each) for each in self.order)):
            if floor not in floors:
                raise ValueError(f"'{key}' names floor '{floor}', where the lift has no stop. {suggest(floor, floors)}")
        return self
