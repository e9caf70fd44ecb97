"""The height and the slope of every surface."""

import math
from typing import NamedTuple

import numpy as np

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Flags, Floats, Indices, Singles, inlined, kernel
from evac_studio.space.design_flows import USUAL_STAIR_SHARES
from evac_studio.space.geometry.layout import Layout
from evac_studio.space.geometry.shapes import left_of, unit

_USUAL_STEEPNESS = 18 / 28


@bundle
class Relief(NamedTuple):
    """One row a surface. `ends` holds, for a flight's two lines, a, b, c with a x + b y + c the distance.

    `pace` is the speed along the slope, down and up, over that on a usual flight; on a ramp, over that on the level.
    """

    elevation: Floats
    rise: Floats
    ends: Floats
    slope: Floats
    pace: Floats
    is_ramp: Flags


def stair_shares(steepness: float) -> tuple[float, float]:
    """The speeds down and up a flight, as shares of that on the level. `steepness` is riser over tread.

    Down, speed goes with the root of tread over riser, as in the SFPE hand method. Up, it is the power of that share
    which fits the usual flight, so that both reach the level's speed together.
    """
    down, up = USUAL_STAIR_SHARES
    share = min(down * math.sqrt(_USUAL_STEEPNESS / max(steepness, 1e-9)), 1.0)
    return share, share ** (math.log(up) / math.log(down))


def build_relief(layout: Layout) -> Relief:
    floors, count = len(layout.floors), len(layout.floors) + len(layout.flights)
    is_ramp = np.array([False] * floors + [flight.stair.kind == "ramp" for flight in layout.flights])
    relief = Relief(
        np.zeros(count), np.zeros(count), np.zeros((count, 2, 3)), np.zeros((count, 2)), np.ones((count, 2)), is_ramp
    )
    relief.elevation[:floors] = [shape.floor.elevation for shape in layout.floors]
    for surface, flight in enumerate(layout.flights, floors):
        relief.elevation[surface], relief.rise[surface] = flight.elevations[0], flight.rise
        relief.slope[surface] = flight.rise * flight.run / (flight.run @ flight.run)
        shares = stair_shares(float(np.hypot(*relief.slope[surface])))
        relief.pace[surface] = shares if is_ramp[surface] else np.divide(shares, USUAL_STAIR_SHARES)
        for end in (0, 1):
            line = flight.end_line(end)
            inward = left_of(unit(line[1] - line[0]))
            relief.ends[surface, end] = *inward, -inward @ line[0]
    return relief


@inlined
def height_at(relief: Relief, surface: int, x: float, y: float) -> float:
    if relief.rise[surface] == 0.0:
        return relief.elevation[surface]
    ends = relief.ends
    from_start = abs(ends[surface, 0, 0] * x + ends[surface, 0, 1] * y + ends[surface, 0, 2])
    from_end = abs(ends[surface, 1, 0] * x + ends[surface, 1, 1] * y + ends[surface, 1, 2])
    return relief.elevation[surface] + relief.rise[surface] * from_start / max(from_start + from_end, 1e-9)


def in_space(relief: Relief, points: Floats, surfaces: Indices) -> Singles:
    """Points on the plan as rows of x, y, z."""
    lifted = np.empty((len(points), 3), dtype=np.float32)
    _lift(relief, np.ascontiguousarray(points, dtype=np.float64), np.ascontiguousarray(surfaces, np.int32), lifted)
    return lifted


@kernel
def _lift(relief: Relief, points: Floats, surfaces: Indices, lifted: Singles) -> None:
    for index in range(len(points)):
        x, y = points[index, 0], points[index, 1]
        lifted[index, 0], lifted[index, 1], lifted[index, 2] = x, y, height_at(relief, surfaces[index], x, y)
