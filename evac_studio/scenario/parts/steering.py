"""Parameters of movement `steering`."""

from typing import Any, Literal

from pydantic import StrictBool

from evac_studio.scenario.base import Number, setting
from evac_studio.scenario.parts.base import MovementParameters


def _angle(default: float, title: str, help: str) -> Any:
    return setting(default, title, help, unit="°", within=(0.0, 360.0))


class Steering(MovementParameters):
    """Five steering behaviours, adjusted by crowd entropy."""

    title = "Steering (Chen and Wang)"
    seeks_relatives = True
    type: Literal["steering"] = "steering"
    entropy_adjustment: StrictBool = setting(
        True, "Entropy adjustment", "People drift to the more orderly side, and take on the speed of a chaotic crowd."
    )
    sight_range: Number = setting(
        5.0, "Sight range", "L: how far people see in an orderly crowd.", unit="m", within=(1.0, 20.0)
    )
    field_of_view: Number = setting(160.0, "Field of view", "The sector that is seen.", unit="°", within=(30.0, 360.0))
    escaping_angle: Number = _angle(90.0, "Escaping angle", "Φe: the most that people turn toward the exit at a time.")
    evading_angle: Number = _angle(20.0, "Evading angle", "Φo: the most that people turn to avoid an obstacle.")
    cohering_angle: Number = _angle(20.0, "Cohering angle", "Φc: the most that people turn toward those they see.")
    guiding_angle: Number = _angle(180.0, "Guiding angle", "Φg: the most that people turn when guided.")
    drift_angle: Number = _angle(10.0, "Drift angle", "Φm: the most that people turn toward the more orderly side.")
    max_speed: Number = setting(2.0, "Top speed", "Nobody is faster.", unit="m/s", within=(0.1, 10.0))
    decision_interval: Number = setting(
        1.0, "Decision interval", "The angles apply once in this time.", unit="s", within=(0.05, 5.0)
    )
    time_gap: Number = setting(
        0.6, "Time gap", "People close a gap to somebody in no less than this time.", unit="s", within=(0.1, 2.0)
    )
    personal_space: Number = setting(
        0.0, "Personal space", "The gap that people leave to those who go before them.", unit="m", within=(0.0, 1.0)
    )
