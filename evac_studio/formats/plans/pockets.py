"""Corners of an imported floor that no body can get out of, where a crowd would otherwise be placed."""

import numpy as np
import shapely

from evac_studio.formats.plans.regions import without_holes
from evac_studio.formats.plans.segments import as_array, polygons_in
from evac_studio.formats.plans.solids import SHAFT_AREA
from evac_studio.phrases import counted
from evac_studio.scenario.building import Obstacle
from evac_studio.scenario.scenario import Scenario
from evac_studio.space.checks.rooms import CLEARANCE, Room, find_rooms
from evac_studio.space.layout import build_layout

_LOW = 0.05


def without_pockets(scenario: Scenario, notes: list[str]) -> Scenario:
    """Small or narrow closed spaces are filled by low obstacles. Closed rooms stay, for the user to give a door."""
    layout, floor = build_layout(scenario), scenario.floors[0]
    rooms = sorted(find_rooms(layout)[0], key=lambda room: -room.area)
    closed = [room for room in rooms[1:] if not room.ways_out]
    pockets = as_array([room.core for room in closed if _is_pocket(room)])
    if len(closed) > len(pockets):
        notes.append(f"Found no way into {counted(len(closed) - len(pockets), 'room')}. Add doors where they belong.")
    if not len(pockets):
        return scenario
    notes.append(f"Filled {counted(len(pockets), 'closed space')} too small for a room with obstacles.")
    fills = polygons_in(shapely.union_all(shapely.buffer(pockets, CLEARANCE, join_style="mitre", mitre_limit=1.5)))
    pieces = (piece for fill in shapely.simplify(fills, 0.02) for piece in without_holes(fill))
    rounded = (part for piece in pieces for part in polygons_in(shapely.set_precision(piece, 0.001)))
    rings = (np.round(np.array(part.exterior.coords) + layout.origin, 3).tolist() for part in rounded)
    obstacles = (*floor.obstacles, *(Obstacle(polygon=ring, height=_LOW) for ring in rings))
    return scenario.changed(floors=(floor.changed(obstacles=obstacles),))


def _is_pocket(room: Room) -> bool:
    return room.area < SHAFT_AREA or bool(room.core.buffer(-CLEARANCE, quad_segs=1).is_empty)
