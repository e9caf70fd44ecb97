"""Settings of movement `steering` that lie outside what its authors found reasonable."""

from collections.abc import Iterator

from evac_studio.scenario.parts.steering import Steering
from evac_studio.space.geometry.layout import Layout
from evac_studio.space.problems import Problem

# Chen and Wang (2022), section 4.4: beyond these angles, in degrees, they saw paths that nobody would walk.
_LARGEST = {"evading_angle": (40, "zigzag"), "cohering_angle": (50, "make detours"), "drift_angle": (85, "curl")}
_LEAST_ESCAPING = 90


def problems(layout: Layout) -> Iterator[Problem]:
    movement = layout.scenario.model.movement
    if not isinstance(movement, Steering):
        return
    if movement.escaping_angle < _LEAST_ESCAPING:
        yield Problem(
            "warning",
            f"With an escaping angle of {movement.escaping_angle:g}°, people walk in wide arcs and may miss doors. "
            f"Set model.movement.escaping_angle to {_LEAST_ESCAPING} or more.",
        )
    for key, (largest, effect) in _LARGEST.items():
        if (angle := getattr(movement, key)) > largest:
            yield Problem(
                "warning", f"At {angle:g}°, model.movement.{key} makes paths {effect}. Set it to {largest} or less."
            )
