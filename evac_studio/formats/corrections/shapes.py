"""A floor's objects as shapes, and the way back. In metres."""

from collections.abc import Iterable, Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from evac_studio.formats.corrections.lines import MILLIMETRE
from evac_studio.formats.plans.segments import Floats, Shapes, as_array
from evac_studio.scenario.building import Area, Obstacle, Opening, Wall, Window
from evac_studio.scenario.shapes import Point
from evac_studio.space.geometry.walls import THINNEST_WALL


def regions(items: Sequence[Area | Obstacle]) -> Shapes:
    return np.asarray(
        shapely.make_valid(as_array([shapely.Polygon(item.polygon, getattr(item, "holes", ())) for item in items]))
    )


def centre_lines(walls: Sequence[Wall]) -> Shapes:
    return as_array([shapely.LineString(wall.points) for wall in walls])


def bodies(walls: Sequence[Wall]) -> Shapes:
    halves = [max(wall.thickness, THINNEST_WALL) / 2 for wall in walls]
    return np.asarray(shapely.buffer(centre_lines(walls), halves, cap_style="flat", join_style="mitre", mitre_limit=2))


def ends_of(openings: Iterable[Opening | Window]) -> Floats:
    return np.reshape([opening.line for opening in openings], (-1, 2, 2))


def grown(shape: BaseGeometry, distance: float) -> BaseGeometry:
    return shape.buffer(distance, join_style="mitre")


def union_near(shapes: Shapes, place: BaseGeometry, distance: float = 0.0) -> BaseGeometry:
    return shapely.union_all([shapely.Polygon(), *shapes[shapely.dwithin(place, shapes, distance + MILLIMETRE)]])


def points_of(shape: BaseGeometry) -> tuple[Point, ...]:
    return tuple((x, y) for x, y in (np.round(shapely.get_coordinates(shape), 3) + 0.0).tolist())
