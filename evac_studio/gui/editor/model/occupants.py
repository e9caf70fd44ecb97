"""Crowds for rooms, from an occupant load."""

import math
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from evac_studio.gui.editor.model.outlines import as_geometry, rings_of
from evac_studio.gui.editor.model.rooms import Rings
from evac_studio.gui.editor.model.sheet import Sheet
from evac_studio.scenario.crowd import Crowd
from evac_studio.scenario.presets import OccupantLoad
from evac_studio.space.geometry.layout import EXIT_TOLERANCE, build_layout
from evac_studio.space.geometry.shapes import slit_open

_SMALLEST_INNER_ROOM = 0.25


class Filling(NamedTuple):
    """A crowd with an id is one that filled its room already. `area` is what was counted, in m²."""

    crowds: list[Crowd]
    area: float
    rooms_left_out: int


def filling(sheet: Sheet, rooms: list[Rings], load: OccupantLoad) -> Filling:
    """Of several rooms, those without a way out and those with other people are left out. The total is rounded up."""
    layout = build_layout(sheet.scenario)
    shape = layout.floors[layout.floor_index(sheet.floor.id)]
    slab, walkable = (shapely.transform(each, lambda xy: xy + layout.origin) for each in (shape.slab, shape.walkable))
    usable = _with_way_out(sheet, walkable) if len(rooms) > 1 else walkable
    known = {frozenset(crowd.vertices()): crowd for crowd in sheet.floor.crowds if crowd.polygon}
    crowds, areas, left_out = [], [], 0
    for room in (shapely.Polygon(rings[0], rings[1:]) for rings in rooms):
        if (room & walkable).area < _SMALLEST_INNER_ROOM:
            continue
        ring = rings_of(slit_open(room, _SMALLEST_INNER_ROOM))[0]
        own = known.get(frozenset(ring))
        is_taken = len(rooms) > 1 and not own and any(_stands_in(crowd, room) for crowd in sheet.floor.crowds)
        if is_taken or (room & usable).area < _SMALLEST_INNER_ROOM:
            left_out += 1
        else:
            crowds.append(own or Crowd(polygon=ring, count=0))
            areas.append((room & (slab if load.is_gross else walkable)).area)
    so_far = [math.ceil(round(area / load.area, 6)) for area in np.cumsum([0.0, *areas]).tolist()]
    counted = [
        crowd.changed(count=count + count % 2 * crowd.pairs, density=None)
        for crowd, count in zip(crowds, np.diff(so_far).tolist(), strict=True)
        if count or crowd.id
    ]
    return Filling(counted, sum(areas), left_out)


def _stands_in(crowd: Crowd, room: shapely.Polygon) -> bool:
    people = as_geometry(crowd)
    return bool((people & room).area > _SMALLEST_INNER_ROOM if crowd.polygon else people.intersects(room))


def _with_way_out(sheet: Sheet, walkable: BaseGeometry) -> BaseGeometry:
    """All of it while the storey has no way out yet."""
    ends = [end.line for flight in sheet.flights for end in flight.ends if end.floor == sheet.floor.id]
    ways = shapely.MultiLineString([*ends, *(each.line for each in sheet.floor.exits)])
    reached = [part for part in shapely.get_parts(walkable) if part.dwithin(ways, EXIT_TOLERANCE)]
    return shapely.MultiPolygon(reached) if reached else walkable
