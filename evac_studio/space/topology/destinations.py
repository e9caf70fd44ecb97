"""The places within a building that people make for: zones, refuges and the lobbies of lifts."""

from collections.abc import Iterator

import numpy as np
import shapely

from evac_studio.scenario.building import Refuge, Zone
from evac_studio.space.geometry.layout import Layout
from evac_studio.space.geometry.shapes import as_polygons
from evac_studio.space.topology.passages import Ends
from evac_studio.space.topology.topology import Topology

# People make for a point at least this far inside, in metres, where there is one.
_INSET = 0.3


def floor_of(layout: Layout, floor: int, area: Zone | Refuge) -> shapely.MultiPolygon:
    """The part of a zone or a refuge that can be walked on."""
    return as_polygons(layout.floors[floor].walkable & shapely.Polygon(layout.local(area.polygon)))


def inner_part(region: shapely.MultiPolygon, inset: float = _INSET) -> shapely.MultiPolygon:
    inner = as_polygons(region.buffer(-inset))
    return region if inner.is_empty else inner


def destinations(topology: Topology) -> Iterator[tuple[int, Ends]]:
    """A floor and a point for each lobby, and for each face of a refuge or of a zone that is visited."""
    layout = topology.layout
    yield from ((each.floor, each.spot) for lobbies in topology.lobbies for each in lobbies if each.spot is not None)
    visited = {visit.zone for crowd in layout.scenario.crowds() for visit in crowd.via}
    for index, floor in enumerate(layout.scenario.floors):
        areas: list[Zone | Refuge] = [*floor.refuges, *(zone for zone in floor.zones if zone.id in visited)]
        for area in areas:
            region = inner_part(floor_of(layout, index, area))
            pieces = shapely.intersection(topology.faces.shapes[topology.faces_in(index, region)], region)
            points = shapely.point_on_surface(pieces[shapely.area(pieces) > 1e-4])
            yield from ((index, np.asarray(point)) for point in shapely.get_coordinates(points))
