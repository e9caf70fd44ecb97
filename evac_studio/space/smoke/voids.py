"""Where storeys are open to each other other than by a stair: holes in a floor, and galleries in a high room."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from evac_studio.space.geometry.shapes import as_polygons
from evac_studio.space.smoke.vents import Vent
from evac_studio.space.smoke.zones import Numbers, Zoning

# A hole in the floor that is nowhere wider than this is a wall or a column.
WIDEST_SOLID_HOLE = 1.3
# A ceiling must be this far above a floor for that to be a gallery, and at most this far below to be open to its holes.
_GALLERY_HEADROOM, _DEEPEST_SLAB = 0.5, 6.0
_TOUCH, _LEAST_EDGE = 1e-3, 0.3


class Void(NamedTuple):
    """The air in a hole of a floor, from the ceiling below to the one above."""

    shape: BaseGeometry
    floor: int
    bottom: float
    top: float


def find_voids(zoning: Zoning) -> tuple[list[Void], list[Vent]]:
    """The voids count on from the zones."""
    layout, voids, vents = zoning.topology.layout, list[Void](), list[Vent]()
    for floor in sorted(range(len(layout.floors)), key=lambda each: layout.floors[each].floor.elevation):
        level = layout.floors[floor].floor.elevation
        top = level + zoning.ceilings[floor]
        vents += _galleries(zoning, floor)
        for hole in _holes(zoning, floor):
            shapes = np.array([*zoning.shapes, *(void.shape for void in voids)], dtype=object)
            tops = np.array([*zoning.spans[:, 1], *(void.top for void in voids)])
            is_floor = np.append(zoning.surface < len(layout.floors), np.ones(len(voids), dtype=bool))
            below = np.flatnonzero(is_floor & (tops < level + _GALLERY_HEADROOM) & (tops > level - _DEEPEST_SLAB))
            left, number, openings = hole, len(shapes), []
            for zone in below[np.argsort(-tops[below], kind="stable")].tolist():
                if (area := (left & shapes[zone]).area) > _LEAST_EDGE**2:
                    openings.append(Vent(zone, number, area, tops[zone], tops[zone], is_level=True))
                    left -= shapes[zone].buffer(_LEAST_EDGE)
            if openings:
                voids.append(Void(hole, floor, min(level, *(each.sill for each in openings)), top))
                vents += openings
                vents += (Vent(zone, number, width, level, top) for zone, width in _edges(zoning, floor, hole))
    return voids, vents


def _rising_past(zoning: Zoning, floor: int) -> Numbers:
    floors, (bottom, top) = zoning.topology.layout.floors, zoning.spans.T
    level = floors[floor].floor.elevation
    return np.flatnonzero((bottom < level - _GALLERY_HEADROOM) & (top > level + _GALLERY_HEADROOM))


def _holes(zoning: Zoning, floor: int) -> Iterator[BaseGeometry]:
    layout = zoning.topology.layout
    stairs = shapely.union_all([flight.footprint for flight in layout.flights if floor in flight.floors])
    filled = as_polygons(shapely.union(layout.floors[floor].slab, stairs))
    # A stair or a high room that rises through the hole has its air already.
    taken = shapely.union_all([filled, *zoning.shapes[_rising_past(zoning, floor)]])
    for ring in (ring for part in filled.geoms for ring in part.interiors):
        hole = shapely.Polygon(ring) - taken
        if not hole.buffer(-WIDEST_SOLID_HOLE / 2).is_empty:
            yield hole


def _edges(zoning: Zoning, floor: int, beyond: BaseGeometry) -> Iterator[tuple[int, float]]:
    """The zones of a floor that reach a shape with no wall between, and for how many metres."""
    near = zoning.tree.query(beyond, "dwithin", distance=_TOUCH)
    rim = zoning.topology.layout.floors[floor]
    open_side = beyond.buffer(_TOUCH, join_style="mitre") - rim.walls.solid.buffer(2 * _TOUCH)
    for zone in np.sort(near[zoning.surface[near] == floor]).tolist():
        if (width := (zoning.shapes[zone].boundary & open_side).length) > _LEAST_EDGE:
            yield zone, width


def _galleries(zoning: Zoning, floor: int) -> Iterator[Vent]:
    """A floor's edge is open to a room that rises past it, unless a wall is drawn there."""
    layout = zoning.topology.layout
    level, slab = layout.floors[floor].floor.elevation, layout.floors[floor].slab
    rising = _rising_past(zoning, floor)
    for zone in rising[zoning.surface[rising] < len(layout.floors)].tolist():
        air = (zoning.shapes[zone] - slab).buffer(-_TOUCH / 4)
        ceiling = min(zoning.spans[zone, 1], level + zoning.ceilings[floor])
        yield from (Vent(zone, own, width, level, ceiling) for own, width in _edges(zoning, floor, air))
