"""Sizes that can be read off a drawing before its unit is known."""

from typing import NamedTuple

import numpy as np

from evac_studio.formats.plans.segments import Floats, cross, directions, dot, lengths

_PROBES = 150
_PARALLEL = 0.05
# A wall is a bundle of at most this many lines, with this many times its thickness free on both sides.
_MOST_LINES = 6
_FREE_BESIDE = 2.5


class CrossSections(NamedTuple):
    """For places spread evenly along the lines: the wall's thickness, and the room beside it. NaN is none."""

    thickness: Floats
    room: Floats


def main_bounds(segments: Floats) -> Floats:
    """The corners of the drawing without its far-off strays."""
    points, each = segments.reshape(-1, 2), lengths(segments)
    # By length, since one round column has more points than a hall; but no few lines may outweigh the rest.
    weights = np.repeat(np.minimum(each, np.sort(each)[-4:][0]), 2)
    middle = [np.quantile(axis, 0.5, weights=weights, method="inverted_cdf") for axis in points.T]
    distance = np.linalg.norm(points - middle, axis=1)
    kept = points[distance <= 10 * np.quantile(distance, 0.75, weights=weights, method="inverted_cdf")]
    kept = kept if np.ptp(kept, axis=0).any() else points
    return np.array([kept.min(axis=0), kept.max(axis=0)])


def main_size(segments: Floats) -> float:
    return float(np.ptp(main_bounds(segments), axis=0).max())


def cross_sections(segments: Floats) -> CrossSections:
    size, heading, points = main_size(segments), directions(segments), segments.reshape(-1, 2)
    along = np.cumsum(np.minimum(lengths(segments), size))
    sections = []
    for index in np.searchsorted(along, (np.arange(_PROBES) + 0.5) / _PROBES * along[-1]):
        # Off the middle, where symmetric plans have their doors.
        place = 0.58 * segments[index, 0] + 0.42 * segments[index, 1]
        ends = points @ heading[index] > place @ heading[index]
        crossed = np.flatnonzero(ends[::2] != ends[1::2])
        parallel = segments[crossed[np.abs(cross(heading[crossed], heading[index])) < _PARALLEL]] - place
        ahead, aside = dot(parallel, heading[index]), cross(heading[index], parallel)
        met = ahead[:, 0] * ahead[:, 1] < 0
        share = ahead[met, 0] / (ahead[met, 0] - ahead[met, 1])
        offsets = aside[met, 0] + share * (aside[met, 1] - aside[met, 0])
        sections.append(_section(np.unique(np.round(np.append(offsets, 0.0) / size, 5)) * size, size))
    return CrossSections(*np.array(sections).T)


def _section(offsets: Floats, size: float) -> tuple[float, float]:
    """From the offsets of all parallel lines that a probe across one of them meets."""
    own = int(np.argmin(np.abs(offsets)))
    gaps = np.diff(offsets, prepend=-np.inf, append=np.inf)
    thickness, beside = 0.0, (gaps[own], gaps[own + 1])
    for first in range(max(0, own - _MOST_LINES + 1), own + 1):
        for last in range(own, min(len(offsets), first + _MOST_LINES)):
            span, free = offsets[last] - offsets[first], (gaps[first], gaps[last + 1])
            if thickness < span < min(size / 12, min(free) / _FREE_BESIDE):
                thickness, beside = span, free
    return thickness or np.nan, max((gap for gap in beside if gap < np.inf), default=np.nan)
