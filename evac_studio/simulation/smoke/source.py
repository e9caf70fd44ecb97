"""What every source of smoke answers, and the simplest one."""

import math
from typing import Any

import numpy as np

from evac_studio.kernels.compiler import Floats
from evac_studio.scenario.smoke import Uniform
from evac_studio.simulation.frames import INTERFACE, UPPER_LAYER, Places
from evac_studio.simulation.smoke.places import build_places
from evac_studio.space.rasters.raster import Raster
from evac_studio.space.smoke.zones import Zoning

MEASURED = ("temperature", "extinction", "co", "co2", "o2", "upper_temperature", "interface_height")


class Source:
    """It knows the air until `known_until`, in the places that are `covered`. A `caveat` goes into the verdict."""

    known_until = math.inf
    caveat = ""

    def __init__(self, places: Places) -> None:
        self.places, self.covered = places, np.ones(len(places.room), dtype=bool)

    def advance(self, second: int, passed_at: Floats, air: Floats) -> None:
        """Write the air of each whole second in turn. `passed_at` is when somebody last crossed each line."""
        raise NotImplementedError

    def measure(self, air: Floats) -> Floats:
        """A row of `MEASURED` for each sensor, at the last second, with NaN for what is not known."""
        raise NotImplementedError

    def warnings(self, until: float) -> list[str]:
        """About the air up to some time."""
        return []

    def notes(self) -> dict[str, Any]:
        """More entries for summary.json."""
        return {}


class UniformSource(Source):
    def __init__(self, zoning: Zoning, raster: Raster, given: Uniform) -> None:
        super().__init__(build_places(zoning, raster, zoning.shapes, np.arange(len(zoning.shapes))))
        self._values = [getattr(given, name) for name in MEASURED[:UPPER_LAYER]]
        self._sensors = sum(len(floor.sensors) for floor in zoning.topology.layout.scenario.floors)

    def advance(self, second: int, passed_at: Floats, air: Floats) -> None:
        air[:, :INTERFACE] = self._values * 2

    def measure(self, air: Floats) -> Floats:
        return np.tile([*self._values, math.nan, math.nan], (self._sensors, 1))
