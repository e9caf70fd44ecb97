"""The lines of an imported drawing as arrays, for drawing them, snapping to them and filling their rooms."""

from itertools import chain

import numpy as np
from numpy.typing import NDArray

from evac_studio.gui.editor.model.outlines import Bounds, Segment, tidy
from evac_studio.scenario.shapes import Point
from evac_studio.scenario.workspace import LineUnderlay


class UnderlayLines:
    """`segments` starts with those of the `walls`."""

    def __init__(self, underlay: LineUnderlay) -> None:
        self.underlay = underlay
        self.walls = _segments(underlay.walls)
        self.segments = np.concatenate([self.walls, _segments(underlay.details)])
        self._low, self._high = self.segments.min(axis=1).T.copy(), self.segments.max(axis=1).T.copy()

    @property
    def bounds(self) -> Bounds | None:
        """Of the walls, since details may run all over the sheet."""
        points = (self.walls if len(self.walls) else self.segments).reshape(-1, 2)
        if not len(points):
            return None
        (left, bottom), (right, top) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
        return left, bottom, right, top

    def rows_in(self, bounds: Bounds) -> NDArray[np.intp]:
        low, high = self._low, self._high
        meets = (high[0] >= bounds[0]) & (high[1] >= bounds[1]) & (low[0] <= bounds[2]) & (low[1] <= bounds[3])
        return np.flatnonzero(meets)

    def corner_near(self, point: Point, reach: float) -> Point | None:
        corners = self._around(point, reach).reshape(-1, 2)
        distances = np.hypot(*(corners - point).T)
        return tidy(corners[distances.argmin()]) if (distances <= reach).any() else None

    def edge_near(self, point: Point, reach: float) -> tuple[Segment, Point] | None:
        """The nearest segment, and its closest spot."""
        near = self._around(point, reach)
        starts, runs = near[:, 0], near[:, 1] - near[:, 0]
        shares = ((point - starts) * runs).sum(axis=1) / (runs * runs).sum(axis=1)
        spots = starts + shares.clip(0, 1)[:, None] * runs
        distances = np.hypot(*(spots - point).T)
        if not (distances <= reach).any():
            return None
        best = distances.argmin()
        return (tidy(near[best, 0]), tidy(near[best, 1])), tidy(spots[best])

    def _around(self, point: Point, reach: float) -> NDArray[np.float64]:
        return self.segments[self.rows_in((point[0] - reach, point[1] - reach, point[0] + reach, point[1] + reach))]


def _segments(polylines: tuple[tuple[Point, ...], ...]) -> NDArray[np.float64]:
    points = np.fromiter(chain.from_iterable(chain.from_iterable(polylines)), float).reshape(-1, 2).round(6)
    owners = np.repeat(np.arange(len(polylines)), np.fromiter(map(len, polylines), int))
    starts = np.flatnonzero((owners[:-1] == owners[1:]) & (points[:-1] != points[1:]).any(axis=1))
    return np.stack([points[starts], points[starts + 1]], axis=1)
