"""A fire: the seed of a front of flames, and the design fire that heat and smoke come from."""

import math
from itertools import pairwise
from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import AfterValidator, Field

from evac_studio.scenario.base import Number, setting
from evac_studio.scenario.limits import MAX_DURATION
from evac_studio.scenario.shapes import Named, Point

# The seconds in which a fire of each class grows to 1,055 kW.
GROWTH_TIMES = {"slow": 600.0, "medium": 300.0, "fast": 150.0, "ultrafast": 75.0}
_GROWN = 1055.0
# In kW/m². It gives the size of a fire whose diameter is not stated.
USUAL_INTENSITY = 500.0
_MOST_KILOWATTS = 1e6

Curve = tuple[tuple[Number, Number], ...]


def _curve(points: Curve) -> Curve:
    for time, power in points:
        if time < 0 or not 0 <= power <= _MOST_KILOWATTS:
            raise ValueError(f"[{time:g}, {power:g}] is no point. Give seconds from 0, and 0 to 1,000,000 kW.")
    for (earlier, _), (later, _) in pairwise(points):
        if later < earlier:
            raise ValueError(f"the time falls from {earlier:g} s to {later:g} s. List the points in order of time.")
    return points


class Fire(Named):
    position: Point
    starts_at: Number = setting(0.0, "Starts at", "The time of ignition.", unit="s", within=(0.0, MAX_DURATION))
    spread_speed: Number = setting(
        0.05,
        "Spread speed",
        "The mean speed of the front. At 0 it stays put.",
        unit="m/s",
        within=(0.0, 10.0),
    )
    growth: Literal["slow", "medium", "fast", "ultrafast"] = setting(
        "fast", "Growth", "For smoke: the heat release reaches 1,055 kW after 600, 300, 150 or 75 s."
    )
    peak: Number = setting(10_000.0, "Peak", "The heat release then stays level.", unit="kW", within=(0.0, 1e6))
    heat_release: Annotated[Curve, Field(min_length=1, max_length=100_000), AfterValidator(_curve)] | None = setting(
        None, "Curve", "Instead of growth and peak: [[s, kW], ...], from ignition. The last value holds on."
    )
    diameter: Number | None = setting(
        None, "Diameter", "By default it grows with the heat release, at 500 kW/m².", unit="m", within=(0.05, 100.0)
    )
    base_height: Number = setting(0.0, "Base height", "Above the floor.", unit="m", within=(0.0, 50.0))
    soot_yield: Number = setting(0.07, "Soot yield", "For each kg of fuel.", unit="kg/kg", within=(0.0, 0.5))
    co_yield: Number = setting(0.04, "CO yield", "For each kg of fuel.", unit="kg/kg", within=(0.0, 0.5))
    heat_of_combustion: Number = setting(20.0, "Heat of combustion", "Of the fuel.", unit="MJ/kg", within=(5.0, 150.0))

    def vertices(self) -> tuple[Point, ...]:
        return (self.position,)

    def power(self, times: ArrayLike) -> NDArray[np.float64]:
        """The heat release in kW at some times of the run, given enough air."""
        age = np.asarray(times, dtype=np.float64) - self.starts_at
        if self.heat_release is None:
            return np.minimum(_GROWN * (np.maximum(age, 0) / GROWTH_TIMES[self.growth]) ** 2, self.peak)
        seconds, kilowatts = np.transpose([(0.0, 0.0), *self.heat_release])
        return np.where(age < 0, 0.0, np.interp(age, seconds, kilowatts))

    @property
    def climax(self) -> tuple[float, float]:
        """The seconds from ignition to the highest heat release, and that in kW."""
        if self.heat_release is None:
            return GROWTH_TIMES[self.growth] * math.sqrt(self.peak / _GROWN), self.peak
        return max(self.heat_release, key=lambda point: point[1])
