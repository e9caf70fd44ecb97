"""The equations of SFPE's hydraulic method: speed S = k (1 - a D) at a density D, and queues at a fixed capacity."""

import math

import numpy as np

from evac_studio.hand_calculation.room_walks import Floats
from evac_studio.space.design_flows import DESIGN_DOOR_FLOW, DESIGN_STAIR_FLOW

LEVEL_K = 1.4
_A = 0.266
# Below this many persons/m², nobody hinders anybody.
_FREE_DENSITY = 0.54
FREE_SHARE = 1 - _A * _FREE_DENSITY
FREE_SPEED = LEVEL_K * FREE_SHARE
# The steps for which `DESIGN_STAIR_FLOW` holds, as riser over tread.
_USUAL_STEEPNESS = 7 / 11


def stair_k(steepness: float) -> float:
    """k = 0.863 √(tread / riser), in m/s along the slope."""
    return min(0.863 / math.sqrt(max(steepness, 1e-9)), LEVEL_K)


def specific_flow(k: float) -> float:
    """The most persons/(m s) on a flight. Shallow ones get no credit, since a drawn flight may include a landing."""
    return DESIGN_STAIR_FLOW * min(k / stair_k(_USUAL_STEEPNESS), 1.0) if k < LEVEL_K else DESIGN_DOOR_FLOW


def speed_in_stream(k: Floats, load: Floats) -> Floats:
    """`load` is the flow as a share of the capacity. S D = flow is solved for the lower of its two densities."""
    return np.asarray(k * np.minimum((1 + np.sqrt(1 - np.minimum(load, 1.0))) / 2, FREE_SHARE))


def departures(arrivals: Floats, people: Floats, flow: float) -> Floats:
    """When each of some parcels of people has passed a queue, first come, first served."""
    order = np.argsort(arrivals, kind="stable")
    served = np.cumsum(people[order]) / flow
    times = np.empty(len(order))
    times[order] = served + np.maximum.accumulate(arrivals[order] - served)
    return times
