"""Runs of treads among a drawing's lines, which are proposed as flights of stairs. In metres."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from evac_studio.formats.plans.segments import Floats, cross, directions, dot, groups, lengths

_WIDTH = (0.6, 8.0)
_GOING = (0.2, 0.42)
# A flight has this many lines. Fewer are as likely a shelf, and more a grating or a floor pattern.
_LINES = (5, 31)
# Lines this close are one tread: a nosing, or the shared side of two rectangles.
_NOSING = 0.06
_UNEVENNESS = 0.04
_PARALLEL = 0.02


def find_flights(segments: Floats) -> Floats:
    """The first and the last line of each run of equal, evenly spaced lines: shape (flights, 2 lines, 2 ends, 2)."""
    lines = segments[(lengths(segments) >= _WIDTH[0]) & (lengths(segments) <= _WIDTH[1])]
    if len(lines) < _LINES[0]:
        return np.empty((0, 2, 2, 2))
    _, twins = _side_by_side(lines, 0.0, _NOSING)
    lines = np.delete(lines, twins, axis=0)
    runs = (lines[members] for members in groups(len(lines), *_side_by_side(lines, *_GOING)))
    found = [flight for run in runs if _LINES[0] <= len(run) <= _LINES[1] and (flight := _flight(run)) is not None]
    return _without_grids(np.reshape(found, (-1, 2, 2, 2)))


def _side_by_side(lines: Floats, least: float, most: float) -> tuple[np.ndarray, np.ndarray]:
    middles, heading, length = lines.mean(axis=1), directions(lines), lengths(lines)
    first, second = KDTree(middles).query_pairs(most, output_type="ndarray").T
    step = middles[second] - middles[first]
    alike = (
        (np.abs(cross(heading[first], heading[second])) < _PARALLEL)
        & (np.abs(length[first] - length[second]) < 2 * _NOSING)
        & (np.abs(dot(step, heading[first])) < _NOSING)
        & (np.abs(cross(step, heading[first])) >= least)
    )
    return first[alike], second[alike]


def _flight(run: Floats) -> Floats | None:
    heading = directions(run[0])
    across = cross(heading, run.mean(axis=1) - run[0, 0])
    if np.ptp(np.diff(np.sort(across))) > 2 * _UNEVENNESS:
        return None
    ends = run[[across.argmin(), across.argmax()]]
    return np.where((dot(directions(ends), heading) < 0)[:, None, None], ends[:, ::-1], ends)


def _without_grids(flights: Floats) -> Floats:
    """Two runs that cross each other are tiles."""
    footprints = shapely.convex_hull(shapely.multipoints(flights.reshape(-1, 4, 2)))
    own, other = shapely.STRtree(footprints).query(footprints, "intersects")
    crosswise = np.abs(cross(directions(flights[own, 0]), directions(flights[other, 0]))) > 0.5
    shared = shapely.area(shapely.intersection(footprints[own], footprints[other])) / shapely.area(footprints[own])
    return np.delete(flights, own[crosswise & (shared > 0.5)], axis=0)
