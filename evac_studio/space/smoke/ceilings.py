"""The heights of ceilings and doors, also where the plan does not state them."""

import math

import numpy as np
from numpy.typing import NDArray

from evac_studio.scenario.building import Opening
from evac_studio.space.geometry.layout import Layout

USUAL_CEILING, USUAL_DOOR = 2.6, 2.1
# A floor that is less than this far above another is a landing or a split level, and not its ceiling.
_LEAST_HEADROOM = 2.0
_LEAST_OVERLAP = 0.5


def ceiling_heights(layout: Layout) -> list[float]:
    """For each surface. A flight has the headroom of the lower of the ceilings at its ends."""
    heights = [shape.floor.height or _guessed(layout, index) for index, shape in enumerate(layout.floors)]
    return heights + [min(heights[floor] for floor in flight.floors) for flight in layout.flights]


def _guessed(layout: Layout, index: int) -> float:
    return min(_to_next_floor(layout, index), USUAL_CEILING)


def _to_next_floor(layout: Layout, index: int) -> float:
    own = layout.floors[index]
    above = sorted(
        ((other.floor.elevation - own.floor.elevation, other) for other in layout.floors), key=lambda each: each[0]
    )
    gaps = (gap for gap, other in above if gap >= _LEAST_HEADROOM and (own.slab & other.slab).area > _LEAST_OVERLAP)
    return next(gaps, math.inf)


def storey_spans(layout: Layout) -> NDArray[np.float64]:
    """For each surface, the elevations between which air belongs to it: up to the next floor, or a higher ceiling."""
    spans = [
        (shape.floor.elevation, shape.floor.elevation + max(_to_next_floor(layout, index), shape.floor.height or 0.0))
        for index, shape in enumerate(layout.floors)
    ]
    spans += [(min(flight.elevations), max(spans[floor][1] for floor in flight.floors)) for flight in layout.flights]
    return np.array(spans) - 1e-3


def door_height(door: Opening, ceiling: float) -> float:
    return min(door.height or USUAL_DOOR, ceiling)
