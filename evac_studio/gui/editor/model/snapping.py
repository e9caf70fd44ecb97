"""Where a point goes when the pointer is near something exact."""

import math
from collections.abc import Container, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from evac_studio.gui.core.document import Ref
from evac_studio.gui.editor.model.line_underlay import UnderlayLines
from evac_studio.gui.editor.model.outlines import Segment, between, tidy
from evac_studio.gui.editor.model.sheet import Sheet
from evac_studio.scenario.shapes import Point

ANGLE_STEP = 15
# Without Shift only these attract, since finer steps would keep the pointer off most grid points.
_ATTRACTING_ANGLE_STEP = 45
_SHORTEST_HALVED = 4


class Snap(NamedTuple):
    """`kind` is vertex, midpoint, underlay (a corner of it), edge, angle or grid, or empty for a free point."""

    point: Point
    kind: str = ""


@dataclass(frozen=True)
class Snapper:
    """`reach` is how far things attract, in metres. A `grid` of 0 is off, and so are objects without `sheets`."""

    sheets: Sequence[Sheet]
    reach: float
    grid: float
    angles: bool = True
    underlay: UnderlayLines | None = None

    def snap(
        self, point: Point, anchor: Point | None = None, *, own: Sequence[Point] = (), skip: Container[Ref] = ()
    ) -> Snap:
        """`anchor` is where the line being drawn starts; `own` are its earlier points."""
        edges = [edge for sheet in self.sheets for edge in sheet.edges_near(point, self.reach) if edge.ref not in skip]
        corners = [*own, *(end for edge in edges for end in edge.segment)]
        middles = [between(*edge.segment) for edge in edges if math.dist(*edge.segment) > _SHORTEST_HALVED * self.reach]
        for kind, spots in (("vertex", corners), ("midpoint", middles)):
            if near := [spot for spot in spots if math.dist(spot, point) <= self.reach]:
                return Snap(min(near, key=lambda spot: math.dist(spot, point)), kind)
        if self.underlay and (corner := self.underlay.corner_near(point, self.reach)):
            return Snap(corner, "underlay")
        aligned = self._aligned(point, anchor) if anchor and self.angles else None
        nearest = next(((edge.segment, edge.spot) for edge in edges if edge.segment[0] != edge.segment[1]), None)
        if nearest := nearest or (self.underlay.edge_near(point, self.reach) if self.underlay else None):
            segment, spot = nearest
            crossing = _crossing((anchor, aligned), segment) if anchor and aligned else None
            if crossing and math.dist(crossing, spot) <= 2 * self.reach:
                return Snap(crossing, "edge")
            return Snap(self.along(segment, spot), "edge")
        if aligned:
            return Snap(aligned, "angle")
        return Snap(self.on_grid(point), "grid") if self.grid else Snap(tidy(point))

    def on_grid(self, point: Point) -> Point:
        return tidy((self.rounded(point[0]), self.rounded(point[1])))

    def rounded(self, value: float) -> float:
        return round(value / self.grid) * self.grid if self.grid else value

    def along(self, segment: Segment, spot: Point) -> Point:
        """The nearest place at which the segment crosses a grid line."""
        start, end = segment
        axis = int(abs(end[1] - start[1]) > abs(end[0] - start[0]))
        share = (self.rounded(spot[axis]) - start[axis]) / (end[axis] - start[axis])
        return between(start, end, min(max(share, 0.0), 1.0))

    def at_angle(self, point: Point, anchor: Point, step: float = ANGLE_STEP) -> Point:
        """On the nearest of the rays that leave `anchor` every `step` degrees, at a round length."""
        degrees = round(bearing(anchor, point) / step) * step
        return towards(anchor, self.rounded(math.dist(anchor, point)), degrees)

    def _aligned(self, point: Point, anchor: Point) -> Point | None:
        degrees = round(bearing(anchor, point) / _ATTRACTING_ANGLE_STEP) * _ATTRACTING_ANGLE_STEP
        length = math.dist(anchor, point)
        on_ray = towards(anchor, length, degrees)
        if length <= self.reach or math.dist(on_ray, point) > self.reach * 0.6:
            return None
        return self.along((anchor, towards(anchor, 2 * length + self.grid, degrees)), on_ray)


def bearing(start: Point, end: Point) -> float:
    """Degrees anticlockwise from east."""
    return math.degrees(math.atan2(end[1] - start[1], end[0] - start[0])) % 360


def towards(start: Point, length: float, degrees: float) -> Point:
    angle = math.radians(degrees)
    return tidy((start[0] + length * math.cos(angle), start[1] + length * math.sin(angle)))


def _crossing(ray: Segment, segment: Segment) -> Point | None:
    (x, y), (ray_x, ray_y) = ray[0], (ray[1][0] - ray[0][0], ray[1][1] - ray[0][1])
    (start_x, start_y), (end_x, end_y) = segment
    determinant = ray_x * (end_y - start_y) - ray_y * (end_x - start_x)
    if abs(determinant) < 1e-12:
        return None
    share = (ray_y * (start_x - x) - ray_x * (start_y - y)) / determinant
    return between(*segment, share) if 0 <= share <= 1 else None
