"""The sensors' readings, and the alarm that detectors raise."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.compiler import Floats
from evac_studio.scenario.scenario import Scenario
from evac_studio.scenario.smoke import Zones
from evac_studio.simulation.frames import EXTINCTION, TEMPERATURE
from evac_studio.simulation.smoke.source import MEASURED

# CFAST's defaults: the extinction in 1/m, and the °C and response time index in (m s)^0.5 of a heat detector.
_SMOKE_ALARM, _HEAT_ALARM, _RESPONSE_TIME_INDEX = 0.27, 57.0, 50.0
# No source gives the speed of the gas. This, in m/s, is slow for a ceiling jet, so the alarm comes rather late.
_GAS_SPEED = 0.5
_AT_FIRST = 20.0


class Sensors:
    """`alarm_time` is infinite until a detector has gone off."""

    def __init__(self, scenario: Scenario) -> None:
        self.all = [sensor for floor in scenario.floors for sensor in floor.sensors]
        self._is_smoke, self._is_heat = (
            np.array([sensor.alarm == kind for sensor in self.all], dtype=bool) for kind in ("smoke", "heat")
        )
        # With nothing to detect the run is a drill, whose alarm sounds at the start.
        is_drill = isinstance(scenario.model.smoke, Zones) and not any(floor.fires for floor in scenario.floors)
        self.has_detectors = any(sensor.alarm for sensor in self.all) and not is_drill
        self.alarm_time, self.raised_by = math.inf, ""
        self._readings: list[Floats] = []
        self._element = np.empty(0)

    def note(self, readings: Floats) -> None:
        """Those of each whole second in turn."""
        if self.has_detectors and not self.raised_by:
            gas = readings[:, TEMPERATURE]
            if self._readings:
                self._element += (gas - self._element) * -math.expm1(-math.sqrt(_GAS_SPEED) / _RESPONSE_TIME_INDEX)
            else:
                self._element = np.where(gas < _HEAT_ALARM, gas, _AT_FIRST)
            is_off = self._is_smoke & (readings[:, EXTINCTION] >= _SMOKE_ALARM)
            if (is_off := is_off | self._is_heat & (self._element >= _HEAT_ALARM)).any():
                self.alarm_time, self.raised_by = float(len(self._readings)), self.all[is_off.argmax()].id
        self._readings.append(readings)

    def table(self) -> dict[str, NDArray[Any]]:
        seconds, names = (
            np.arange(len(self._readings), dtype=float),
            np.array([each.id for each in self.all], dtype=str),
        )
        values = np.reshape(self._readings, (-1, len(MEASURED))).T
        return {"time": seconds.repeat(len(names)), "sensor": np.tile(names, len(seconds))} | dict(
            zip(MEASURED, values, strict=True)
        )
