"""The flights and landings of ramps and escalators."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from evac_studio.formats.ifc.model import Element, Triangles
from evac_studio.formats.ifc.sections import box_axis, closed, opened, outward_normals, shadow
from evac_studio.formats.ifc.stairs import Flight, Landing, Line
from evac_studio.space.geometry.shapes import left_of, unit

# The gradients of what counts as a ramp. Kerbs and handrails are narrower than any, in metres.
_FLATTEST, _STEEPEST, _NARROWEST = 1 / 200, 1 / 2.5, 0.5
# Ends meet within these many metres, in height and on the plan. A flight fills this share of its rectangle.
_SAME_HEIGHT, _TOUCHING, _STRAIGHT = 0.06, 0.2, 0.8
# An escalator's usual gradient, what its two balustrades take of its width, and the widths of steps, in metres.
_ESCALATOR_GRADIENT, _BALUSTRADES, _STEP_WIDTHS = math.tan(math.radians(30)), 0.5, (0.6, 1.0)


class Slope(NamedTuple):
    """Flights and landings by turns, from the elevation `bottom` to `top`."""

    bottom: float
    top: float
    parts: list[Flight | Landing]

    @property
    def flights(self) -> list[Flight]:
        return [part for part in self.parts if isinstance(part, Flight)]


def footprint(flight: Flight) -> shapely.Polygon:
    return shapely.Polygon([*flight.foot, *flight.head[::-1]])


def ramp_slopes(ramp: Element) -> tuple[list[Slope], list[Landing]]:
    """Its straight flights, joined where one of its own landings lies between two, and the landings that are left."""
    normals = outward_normals(ramp.triangles)
    gradients = np.hypot(*normals[:, :2].T) / np.maximum(normals[:, 2], 1e-9)
    level = ramp.triangles[(normals[:, 2] > 0) & (gradients < _FLATTEST)]
    heights = level[..., 2].mean(axis=1).round(2)
    landings = [Landing(float(z), part) for z in np.unique(heights) for part in _wide_parts(level[heights == z])]
    sloping = (gradients >= _FLATTEST) & (gradients <= _STEEPEST)
    slopes: list[Slope] = []
    for new in sorted(_flights(ramp.triangles[sloping], normals[sloping]), key=lambda each: each.bottom):
        links = ((at, each) for at, old in enumerate(slopes) for each in landings if _joins(each, old, new))
        if link := next(links, None):
            old = slopes[link[0]]
            slopes[link[0]] = Slope(old.bottom, new.top, [*old.parts, link[1], *new.parts])
            landings.remove(link[1])
        else:
            slopes.append(new)
    return slopes, landings


def _wide_parts(triangles: Triangles) -> list[shapely.Polygon]:
    return list(opened(closed(shadow(triangles), 0.02), _NARROWEST).geoms)


def _flights(triangles: Triangles, normals: Triangles) -> Iterator[Slope]:
    """One for each plane face."""
    depths = np.einsum("nd,nd->n", triangles[:, 0], normals)
    left = np.ones(len(triangles), dtype=bool)
    while left.any():
        first = int(left.argmax())
        normal, depth = normals[first], depths[first]
        own = left & (np.abs(triangles @ normal - depth).max(axis=1) < 0.01)
        left &= ~own
        axes = np.array([unit(-normal[:2]), left_of(unit(-normal[:2]))])
        for part in _wide_parts(triangles[own]):
            local = shapely.get_coordinates(part) @ axes.T
            (start, right), (end, other) = local.min(axis=0), local.max(axis=0)
            flight = Flight(*(np.array([(along, other), (along, right)]) @ axes for along in (start, end)))
            bottom, top = (float((depth - line[0] @ normal[:2]) / normal[2]) for line in flight)
            if part.area >= _STRAIGHT * footprint(flight).area:
                yield Slope(bottom, top, [flight])


def _joins(landing: Landing, lower: Slope, upper: Slope) -> bool:
    ends = shapely.points([lower.flights[-1].head.mean(axis=0), upper.flights[0].foot.mean(axis=0)])
    is_level = max(abs(lower.top - landing.elevation), abs(upper.bottom - landing.elevation)) < _SAME_HEIGHT
    return is_level and bool(shapely.dwithin(landing.shape, ends, _TOUCHING).all())


def escalator_axis(escalator: Element) -> tuple[Line, float]:
    """Its centre line from the lower end, and the width of its steps. Makers' bodies agree in little else."""
    points = escalator.triangles.reshape(-1, 3)
    axis, breadth = box_axis(points[:, :2])
    rises = np.cov(points[:, :2] @ (axis[1] - axis[0]), points[:, 2])[0, 1] > 0
    return axis if rises else axis[::-1], min(float(np.clip(breadth - _BALUSTRADES, *_STEP_WIDTHS)), breadth)


def escalator_flight(axis: Line, width: float, rise: float) -> Flight:
    """In the middle of its axis. What is left at the two ends are its landing plates."""
    ahead, half = unit(axis[1] - axis[0]), min(rise / _ESCALATOR_GRADIENT, math.dist(*axis)) / 2
    across = np.outer((width / 2, -width / 2), left_of(ahead))
    return Flight(axis.mean(axis=0) - half * ahead + across, axis.mean(axis=0) + half * ahead + across)
