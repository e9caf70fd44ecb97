"""Flow and density, as plain functions of arrays. They follow PedPy's definitions, and are tested against it."""

import math

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from shapely.geometry.base import BaseGeometry


def mean_flow(times: ArrayLike, trim: float = 0.0) -> float:
    """Persons/s through a line: (N - 1) / (last - first) over N crossing times. NaN for fewer than two.

    `trim` is the share of people to leave out at each end, to measure the steady part alone.
    """
    ordered = np.sort(np.asarray(times, dtype=np.float64))
    skipped = int(len(ordered) * trim)
    kept = ordered[skipped : len(ordered) - skipped]
    return float((len(kept) - 1) / (kept[-1] - kept[0])) if len(kept) > 1 and kept[-1] > kept[0] else math.nan


def peak_flow(times: ArrayLike, window: float = 10.0) -> float:
    """Persons/s in the busiest `window` seconds, or the mean flow if all passed in less time than that."""
    ordered = np.sort(np.asarray(times, dtype=np.float64))
    if len(ordered) < 2 or ordered[-1] - ordered[0] < window:
        return mean_flow(ordered)
    within = np.searchsorted(ordered, ordered + window - 1e-9) - np.arange(len(ordered))
    return float(within.max() / window)


def count_by(times: ArrayLike, moments: ArrayLike) -> NDArray[np.int64]:
    """How many of `times` have come by each of `moments`. NaN never comes."""
    ordered = np.sort(np.asarray(times, dtype=np.float64))
    return np.asarray(np.searchsorted(ordered, np.asarray(moments) + 1e-9, side="right"), dtype=np.int64)


def flow_series(times: ArrayLike, moments: NDArray[np.float64], window: float = 10.0) -> NDArray[np.float64]:
    """Persons/s in the `window` seconds centred on each moment. Windows are cut to the span of the moments."""
    starts, ends = np.maximum(moments - window / 2, moments[0]), np.minimum(moments + window / 2, moments[-1])
    before = np.where(starts > moments[0], count_by(times, starts), 0)
    return np.asarray((count_by(times, ends) - before) / np.maximum(ends - starts, 1e-9))


def inside(positions: ArrayLike, area: BaseGeometry) -> NDArray[np.bool_]:
    """Which positions lie in the area. The last axis starts with x and y; NaN lies nowhere."""
    points = np.asarray(positions, dtype=np.float64)
    return np.asarray(shapely.contains_xy(area, points[..., 0], points[..., 1]))


def density(positions: ArrayLike, area: BaseGeometry) -> NDArray[np.float64]:
    """Persons/m² in the area, for positions of shape (people, 2) or (frames, people, 2)."""
    return np.asarray(inside(positions, area).sum(axis=-1) / area.area)
