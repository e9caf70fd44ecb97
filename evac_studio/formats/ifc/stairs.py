"""Flights and landings from a stair's treads, whatever its shape."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from evac_studio.formats.ifc.model import Element
from evac_studio.formats.ifc.sections import closed, longer, opened, upper_faces
from evac_studio.formats.plans.segments import filled, polygons_in
from evac_studio.space.geometry.shapes import edges, unit

Line = NDArray[np.float64]

# Handrails, strings and posts have level faces too, which are narrower or smaller than a tread.
_NARROWEST_TREAD, _SMALLEST_TREAD = 0.11, 0.06
_THICKEST_TREAD, _LOWEST_RISER, _HIGHEST_RISER = 0.14, 0.06, 0.45
# A tread that is deeper than this many metres is a landing.
_LANDING = 0.62
# A flight is a quadrilateral, which may miss this share of its treads, and turn by this angle.
_MISFIT, _SHARPEST_COSINE = 0.12, math.cos(math.radians(50))
# Winders meet in a point, so risers are shortened by this at both ends.
_TRIM = 0.015


class Tread(NamedTuple):
    """`front` is the riser that leads up to it, and `back` the next one."""

    elevation: float
    shape: BaseGeometry
    front: Line
    back: Line

    @property
    def is_landing(self) -> bool:
        return bool(self.shape.area > _LANDING * max(math.dist(*self.front), math.dist(*self.back)))


class Flight(NamedTuple):
    foot: Line
    head: Line


class Landing(NamedTuple):
    elevation: float
    shape: BaseGeometry


def find_runs(stair: Element) -> list[list[Tread]]:
    """The treads that follow each other, from the lowest. A stair whose landing is a slab of its own has two runs."""
    chains: list[list[Landing]] = []
    steps = [
        Landing(elevation, part.simplify(0.004))
        for elevation, faces in upper_faces(stair.triangles)
        for part in polygons_in(filled(closed(faces, 0.02)))
        if opened(part, _NARROWEST_TREAD).area >= _SMALLEST_TREAD
    ]
    for step in (step for step in steps if not any(_covers(other, step) for other in steps)):
        chain = next((chain for chain in chains if _follows(chain[-1], step)), None)
        chain.append(step) if chain else chains.append([step])
    return [treads for chain in chains if len(chain) > 1 and (treads := _with_risers(chain))]


def _covers(upper: Landing, lower: Landing) -> bool:
    """As a tread does the concrete that it lies on."""
    is_just_above = 0 < upper.elevation - lower.elevation < _THICKEST_TREAD
    return is_just_above and bool((upper.shape & lower.shape).area > 0.5 * lower.shape.area)


def _follows(lower: Landing, upper: Landing) -> bool:
    rise = upper.elevation - lower.elevation
    return _LOWEST_RISER < rise < _HIGHEST_RISER and _riser(lower.shape, upper.shape) is not None


def _riser(lower: BaseGeometry, upper: BaseGeometry) -> Line | None:
    """The edge of the upper tread that runs along the lower one for longest."""
    sides = edges(shapely.orient_polygons(upper))
    for reach in (0.004, 0.08):
        beside = shapely.intersection(shapely.linestrings(sides), (lower - upper).buffer(reach, join_style="mitre"))
        if (lengths := shapely.length(beside)).max() > 0.35:
            side, points = sides[lengths.argmax()], shapely.get_coordinates(beside[lengths.argmax()])
            along = points @ (side[1] - side[0])
            return np.asarray(points[[along.argmin(), along.argmax()]])
    return None


def _with_risers(chain: list[Landing]) -> list[Tread]:
    """Each riser has the way up on its left."""
    between = [riser for lower, upper in pairwise(chain) if (riser := _riser(lower.shape, upper.shape)) is not None]
    risers = [_opposite(chain[0].shape, between[0]), *between, _opposite(chain[-1].shape, between[-1])[::-1]]
    return [Tread(*step, *ends) for step, ends in zip(chain, pairwise(risers), strict=True)]


def _opposite(tread: BaseGeometry, riser: Line) -> Line:
    """The edge of a tread across from one of its risers."""
    sides, direction = edges(shapely.orient_polygons(tread)), unit(riser[1] - riser[0])
    away = shapely.distance(shapely.points(sides.mean(axis=1)), shapely.LineString(riser))
    return np.asarray(sides[(np.abs((sides[:, 1] - sides[:, 0]) @ direction) * (away > 0.08)).argmax()])


def flights_and_landings(treads: list[Tread]) -> Iterator[Flight | Landing]:
    """By turns, from a flight to a flight. Where a stair winds, single treads serve as landings."""
    first = 0
    while first < len(treads):
        last = first
        while last + 1 < len(treads) and _is_one_flight(treads[first : last + 2]):
            last += 1
        if last == len(treads) - 2:
            last = last - 1 if last > first else last + 1
        yield Flight(longer(treads[first].front, -_TRIM), longer(treads[last].back, -_TRIM))
        first = end = last + 1
        if first < len(treads):
            while end + 2 < len(treads) and treads[end + 1].is_landing:
                end += 1
            own = treads[first : end + 1]
            shape = closed(shapely.union_all([each.shape for each in own]), 0.1)
            yield Landing(round(float(np.mean([each.elevation for each in own])), 3), shape)
            first = end + 1


def _is_one_flight(treads: list[Tread]) -> bool:
    foot, head = treads[0].front, treads[-1].back
    outline, whole = shapely.Polygon([*foot, *head[::-1]]), shapely.union_all([each.shape for each in treads])
    if treads[-1].is_landing or unit(foot[1] - foot[0]) @ unit(head[1] - head[0]) < _SHARPEST_COSINE:
        return False
    return bool((outline.buffer(0) ^ closed(whole, 0.1)).area <= _MISFIT * whole.area + 0.06)
