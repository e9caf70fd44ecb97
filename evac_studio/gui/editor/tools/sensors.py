"""The tools that place sensors and detectors."""

from typing import Literal

from evac_studio.gui.editor.tools.sketch import PointTool
from evac_studio.scenario.base import Frozen, setting
from evac_studio.scenario.building import Sensor
from evac_studio.scenario.shapes import Named, Point
from evac_studio.space.smoke.ceilings import USUAL_CEILING

_BELOW_CEILING = 0.05


class DetectorOptions(Frozen):
    alarm: Literal["smoke", "heat"] = setting("smoke", "Detects", "What raises the alarm.")


class SensorTool(PointTool):
    name, title, shortcut = "sensor", "Sensor", "J"
    tip = "Place a sensor that measures smoke, heat and gases at head height"
    first_hint = "Click where the air is to be measured."

    def make(self, points: list[Point]) -> list[Named]:
        return [Sensor(position=points[0])]


class DetectorTool(PointTool):
    name, title, shortcut = "detector", "Detector", "K"
    tip = "Place a detector under the ceiling. People's delays then count from its alarm"
    first_hint = "Click where the detector hangs."
    options: DetectorOptions = DetectorOptions()

    def make(self, points: list[Point]) -> list[Named]:
        height = round((self.bench.document.floor.height or USUAL_CEILING) - _BELOW_CEILING, 3)
        return [Sensor(id="detector-1", position=points[0], height=height, alarm=self.options.alarm)]
