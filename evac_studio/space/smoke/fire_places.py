"""A place for a fire in each room, to find the worst one."""

from functools import lru_cache
from typing import NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry

from evac_studio.scenario.landings import landings
from evac_studio.scenario.scenario import Scenario
from evac_studio.scenario.shapes import Point
from evac_studio.space.geometry.layout import Layout, build_layout
from evac_studio.space.smoke.room_names import room_names, room_surfaces
from evac_studio.space.smoke.zones import find_zones
from evac_studio.space.topology.reachability import SMALLEST_ROOM
from evac_studio.space.topology.topology import build_topology

# In metres from walls and furniture: the first that the room allows.
_CLEARANCES = (0.3, 0.1, 0.02)


class FirePlace(NamedTuple):
    """`room` is named as in rooms.csv."""

    room: str
    floor: str
    position: Point


@lru_cache(maxsize=2)
def fire_places(scenario: Scenario) -> tuple[Layout, dict[FirePlace, BaseGeometry]]:
    """The free floor nearest to each room's middle, with the room's shape. Flights and their landings have none."""
    layout, bare = build_layout(scenario), landings(scenario)
    topology = build_topology(layout)
    if not topology.rooms.total:
        return layout, {}
    zoning, places = find_zones(topology), {}
    for name, surface, room in zip(room_names(zoning), room_surfaces(zoning).tolist(), zoning.rooms, strict=True):
        if surface >= len(layout.floors) or layout.surface_ids[surface] in bare or room.area < SMALLEST_ROOM:
            continue
        free = room & layout.floors[surface].walkable
        clear = (free.buffer(-clearance) for clearance in _CLEARANCES)
        if region := next((each for each in clear if not each.is_empty), None):
            x, y = (shapely.shortest_line(region, room.centroid).coords[0] + layout.origin).round(2).tolist()
            places[FirePlace(name, layout.surface_ids[surface], (x, y))] = room
    return layout, places
