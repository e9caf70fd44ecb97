"""What all checks share: the width of a body, and problems that point at a place."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from evac_studio.scenario.shapes import Named
from evac_studio.space.bodies import LEAST_GAP, walking_gap
from evac_studio.space.geometry.layout import Layout
from evac_studio.space.problems import Problem
from evac_studio.space.topology.topology import Topology

_USUAL_RADIUS = 0.2


def about(
    severity: Literal["error", "warning"], message: str, floor: str, kind: str, item: Named, at: ArrayLike | None = None
) -> Problem:
    """A problem with one object, shown at its middle unless the points `at` say where."""
    points = np.reshape(item.vertices() if at is None else at, (-1, 2))
    middle = (points.min(axis=0) + points.max(axis=0)) / 2 if len(points) else None
    position = None if middle is None else (float(middle[0]), float(middle[1]))
    return Problem(severity, message, floor, (kind, item.id), position)


def inside(layout: Layout, region: BaseGeometry) -> tuple[float, float]:
    """A point within a region of the layout, in the scenario's coordinates."""
    x, y = region.representative_point().coords[0] + layout.origin
    return float(x), float(y)


def spoken(point: ArrayLike) -> str:
    x, y = (f"{value:.2f}".rstrip("0").rstrip(".") for value in np.asarray(point, dtype=float))
    return f"({x}, {y})"


def narrowness(width: float) -> str | None:
    """What to say of an opening that is too narrow to walk through."""
    if width >= walking_gap(_USUAL_RADIUS):
        return None
    fault = "too narrow for a body" if width < LEAST_GAP else "so people must squeeze through sideways"
    return f"{fault}. Widen it to more than {2 * _USUAL_RADIUS:g} m."


def widest_opening(topology: Topology, line: int, floor: int | None = None) -> float | None:
    """The clear width of the widest passage that carries a line, on any floor or on one; None if there is none."""
    passages = (topology.passages[index] for index in topology.passages_of[line])
    return max((passage.width for passage in passages if floor in (None, passage.surface)), default=None)
