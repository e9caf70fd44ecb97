"""Staircases on the runs of treads that an import proposed."""

import math
from collections.abc import Sequence
from itertools import compress

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from evac_studio.gui.core.document import Ref
from evac_studio.gui.editor.model.outlines import Segment, between, rings_of, tidy
from evac_studio.gui.editor.model.stairs import Footprint, with_stairs
from evac_studio.scenario.building import Floor
from evac_studio.scenario.scenario import Scenario
from evac_studio.scenario.shapes import Point

Flight = tuple[Segment, Segment]

# The middles of two flights' ends lie no further apart than a flight's width and this, across a landing.
_ACROSS_THE_LANDING = 1.2
_SHORTEST_LANDING = 0.5
_IN_LINE = 0.9


def proposed_at(flights: Sequence[Flight], point: Point, *, alone: bool = False) -> Footprint | None:
    """The flight under a point, from its nearer end. Unless `alone`, it goes on over a landing to the next one."""
    footprints = (shapely.MultiLineString(each).convex_hull for each in flights)
    under = next(compress(flights, (each.area and each.intersects(shapely.Point(point)) for each in footprints)), None)
    if under is None:
        return None
    start, end = sorted(under, key=lambda line: math.dist(between(*line), point))
    others = [] if alone else [way for each in flights if each is not under for way in (each, (each[1], each[0]))]
    for second in sorted(others, key=lambda way: math.dist(between(*way[0]), between(*end)))[:1]:
        if landing := _landing((start, end), second):
            return Footprint([(start, end), second], landing)
    return Footprint([(start, end)], None)


def _heading(flight: Flight) -> NDArray[np.float64]:
    run = np.subtract(between(*flight[1]), between(*flight[0]))
    return np.asarray(run / (np.linalg.norm(run) or 1.0))


def _landing(first: Flight, second: Flight) -> tuple[Point, ...] | None:
    arrival, departure, width = np.array(first[1]), np.array(second[0]), math.dist(*first[1])
    step, ahead, onward = departure.mean(axis=0) - arrival.mean(axis=0), _heading(first), _heading(second)
    if np.linalg.norm(step) > width + _ACROSS_THE_LANDING:
        return None
    if ahead @ onward > _IN_LINE:
        if step @ ahead < _SHORTEST_LANDING:
            return None
        corners = [*arrival, *departure]
    else:
        corners = [*arrival, *departure, *(arrival + width * ahead), *(departure - width * onward)]
    hull = shapely.MultiPoint([tidy(corner) for corner in corners]).convex_hull.simplify(0.001)
    return rings_of(hull)[0] if hull.area else None


def as_shape(plan: Footprint) -> BaseGeometry:
    lines = [shapely.LineString(line) for flight in plan.flights for line in flight]
    return shapely.GeometryCollection([*lines, *([shapely.Polygon(plan.landing)] if plan.landing else [])])


def as_footprint(shape: BaseGeometry) -> Footprint:
    lines = [(tidy(part.coords[0]), tidy(part.coords[1])) for part in shape.geoms if not part.area]
    landings = [rings_of(part)[0] for part in shape.geoms if part.area]
    return Footprint(list(zip(lines[::2], lines[1::2], strict=True)), landings[0] if landings else None)


def with_proposed_stairs(
    scenario: Scenario, plan: Footprint, floors: list[Floor], **keys: object
) -> tuple[Scenario, list[Ref]]:
    """Also clears the stairwell of what the import made of the treads."""
    # The importer's libraries would slow down the start.
    from evac_studio.formats.corrections.marking import with_stairwell

    served, stair = {floor.id for floor in floors}, as_shape(plan)
    cleared = tuple(with_stairwell(floor, stair) if floor.id in served else floor for floor in scenario.floors)
    return with_stairs(scenario.changed(floors=cleared), plan, floors, **keys)
