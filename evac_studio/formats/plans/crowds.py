"""Crowds from the shapes on crowd layers, with the head counts that they give."""

import math
from collections.abc import Callable, Iterator

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from evac_studio.formats.drawing import Keys, as_name
from evac_studio.formats.plans.linework import faces_of, noded
from evac_studio.formats.plans.segments import Floats, of_dimension, segments_of
from evac_studio.formats.plans.sheet import Mark, Sheet

# In m²: for a start area that does not say how many stand in it, and for a head count that has no area.
AREA_PER_PERSON = 5.0
_AREA_ROUND_A_POINT = 1.0
# A closed shape smaller than this, in m², is the symbol of one person.
_PERSON_SYMBOL = 0.5


def find_crowds(sheet: Sheet, floor: BaseGeometry, notes: list[str]) -> Iterator[Keys]:
    for layer, _ in sheet.layers("crowd"):
        points, areas = _points_and_areas(sheet.with_settings(layer), notes)
        for crowd in crowds_at_points(points, sheet.points, notes):
            yield {"id": as_name(layer.name)} | crowd
        for area, keys in areas:
            parts = of_dimension([area], 2)
            if not (rings := [each[0] for part in parts for each in sheet.polygons(part)]):
                continue
            sizes = np.array([(shapely.Polygon(np.subtract(ring, sheet.origin)) & floor).area for ring in rings])
            if "count" in keys:
                counts = _shared_out(keys["count"], sizes)
            else:
                notes.append(f"Start areas without a head count got one person per {AREA_PER_PERSON:g} m².")
                counts = [max(1, round(size / AREA_PER_PERSON)) for size in sizes]
            yield from (keys | {"polygon": ring, "count": count} for ring, count in zip(rings, counts, strict=True))


def _points_and_areas(marks: list[Mark], notes: list[str]) -> tuple[list[Mark], list[Mark]]:
    points: list[Mark] = []
    areas: list[Mark] = []
    loose = []
    for shape, keys in marks:
        dimension = shapely.get_dimensions(shape)
        if dimension != 1:
            (areas if dimension else points).append((shape, keys))
        elif shape.is_ring:
            areas.append((shapely.Polygon(shape.coords), keys))
        elif "count" in keys:
            notes.append("A head count on a line was spread within 1 m of it.")
            areas.append((shape.buffer(1.0, quad_segs=2), keys))
        else:
            loose.append(shape)
    areas += [(face, {}) for face in faces_of(noded(segments_of(loose)))]
    points += [(area.centroid, keys) for area, keys in areas if area.area < _PERSON_SYMBOL and not keys]
    return points, [(area, keys) for area, keys in areas if area.area >= _PERSON_SYMBOL or keys]


def crowds_at_points(marks: list[Mark], placed: Callable[[Floats], object], notes: list[str]) -> Iterator[Keys]:
    """One crowd of the points that are one person each, and one round each point that has a larger head count."""
    singles, groups = [], []
    for shape, keys in marks:
        points = shapely.get_coordinates(shape)
        counts = _shared_out(keys["count"], np.ones(len(points))) if "count" in keys else [1] * len(points)
        singles += [point for point, count in zip(points, counts, strict=True) if count == 1]
        groups += [(point, count) for point, count in zip(points, counts, strict=True) if count > 1]
    if singles:
        yield {"positions": placed(np.array(singles))}
    for point, count in groups:
        notes.append(f"A head count at a point was spread round it, at {_AREA_ROUND_A_POINT:g} m² a person.")
        half = math.sqrt(count * _AREA_ROUND_A_POINT) / 2
        yield {"polygon": placed(point + half * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])), "count": count}


def _shared_out(count: int, weights: Floats) -> list[int]:
    """Whole numbers in proportion to the weights, which add up to the count."""
    running = np.cumsum(weights if weights.any() else np.ones(len(weights)))
    return list(np.diff(np.round(count * running / running[-1]), prepend=0).astype(int).tolist())
