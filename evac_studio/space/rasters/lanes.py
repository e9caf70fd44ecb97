"""What a raster of square cells makes of a door: a whole number of lanes."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from evac_studio.scenario.parts.grid import Grid
from evac_studio.scenario.scenario import Scenario
from evac_studio.space.topology.passages import Line

# A row of cell centres this near a jamb does not pass it.
_GRAZE = 1e-3


def lane_count(ends: ArrayLike, size: float) -> int:
    """The rows or the columns of cells, whichever meet it more squarely, that pass a line in the local frame."""
    points = np.asarray(ends, dtype=float)
    low, high = np.sort(points[:, np.ptp(points, axis=0).argmax()])
    return max(math.floor((high - _GRAZE) / size - 0.5) - math.ceil((low + _GRAZE) / size - 0.5) + 1, 0)


def raster_width(ends: ArrayLike, size: float) -> float:
    """The width of those lanes, measured along the line."""
    spans = np.ptp(np.asarray(ends, dtype=float), axis=0)
    return float(lane_count(ends, size) * size * np.hypot(*spans) / max(spans.max(), _GRAZE))


def least_lane(scenario: Scenario) -> float:
    """The narrowest gap that the scenario's movement model passes, whatever the body."""
    movement = scenario.model.movement
    return movement.cell_size - _GRAZE if isinstance(movement, Grid) else 0.0


def closed_lines(scenario: Scenario, lines: Sequence[Line]) -> list[int]:
    """The doors, exits and stairs that the scenario's movement model cannot pass, since no lane does."""
    movement = scenario.model.movement
    if not isinstance(movement, Grid):
        return []
    return [
        index
        for index, line in enumerate(lines)
        if line.kind != "counter" and not lane_count(line.ends, movement.cell_size)
    ]
