"""Crowds from the shapes on crowd layers."""

from collections.abc import Iterator

import shapely

from evac_studio.formats.drawing import Keys, as_name
from evac_studio.formats.plans.linework import faces_of, noded
from evac_studio.formats.plans.segments import of_dimension, segments_of
from evac_studio.formats.plans.sheet import Sheet

# For a start area that does not say how many stand in it.
AREA_PER_PERSON = 5.0
# A closed shape smaller than this, in m², is the symbol of one person.
_PERSON_SYMBOL = 0.5


def find_crowds(sheet: Sheet, floor: shapely.Geometry, notes: list[str]) -> Iterator[Keys]:
    for layer, shapes in sheet.layers("crowd"):
        lines = of_dimension(shapes, 1)
        is_ring = shapely.is_closed(lines) & shapely.is_simple(lines)
        areas = [(part, keys) for shape, keys in sheet.with_settings(layer) for part in of_dimension([shape], 2)]
        areas += [(shapely.Polygon(ring.coords), {}) for ring in lines[is_ring]]
        areas += [(face, {}) for face in faces_of(noded(segments_of(lines[~is_ring])))]
        symbols = [area.centroid for area, keys in areas if area.area < _PERSON_SYMBOL and not keys]
        if len(people := shapely.get_coordinates([*of_dimension(shapes, 0), *symbols])):
            yield {"id": as_name(layer.name), "positions": sheet.points(people)}
        for area, keys in areas:
            if (area.area >= _PERSON_SYMBOL or keys) and (rings := sheet.polygons(area)):
                if "count" not in keys:
                    notes.append(f"Start areas without a head count got one person per {AREA_PER_PERSON:g} m².")
                yield {"polygon": rings[0][0], "count": max(1, round((area & floor).area / AREA_PER_PERSON))} | keys
