"""Corners of an imported floor that no body can get out of, where a crowd would otherwise be placed."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from evac_studio.formats.plans.regions import split_at_holes
from evac_studio.formats.plans.segments import as_array, polygons_in
from evac_studio.formats.plans.solids import SHAFT_AREA
from evac_studio.phrases import counted
from evac_studio.scenario.building import Obstacle
from evac_studio.scenario.scenario import Scenario
from evac_studio.space.bodies import LEAST_GAP
from evac_studio.space.topology.topology import Topology

# A space with no room for a circle of this radius, in metres, is no room however long it is.
_LEAST_CLEARANCE = 0.39
_LOW = 0.05


def with_small_areas_filled(
    topology: Topology, notes: list[str], warnings: list[str]
) -> tuple[Scenario, tuple[BaseGeometry, ...]]:
    """Small or narrow closed spaces are filled by low obstacles. Closed rooms stay, and are returned too."""
    layout, scenario = topology.layout, topology.layout.scenario
    floor, closed = scenario.floors[0], as_array(_closed_spaces(topology))
    is_small = np.array([_is_too_small(space) for space in closed], dtype=bool)
    small, rooms = closed[is_small], closed[~is_small]
    if len(rooms):
        share = shapely.area(rooms).sum() / layout.floors[0].walkable.area
        warnings.append(
            f"Found no way into {counted(len(rooms), 'room')}, with {max(share, 0.01):.0%} of the floor. "
            "Add doors where they belong."
        )
    in_place = tuple(shapely.transform(rooms, lambda points: points + layout.origin))
    if not len(small):
        return scenario, in_place
    notes.append(f"Filled {counted(len(small), 'closed space')} too small for a room with obstacles.")
    fills = polygons_in(shapely.union_all(small))
    pieces = (piece for fill in shapely.simplify(fills, 0.02) for piece in split_at_holes(fill))
    rings = (np.round(np.array(piece.exterior.coords) + layout.origin, 3).tolist() for piece in pieces)
    obstacles = (*floor.obstacles, *(Obstacle(polygon=ring, height=_LOW) for ring in rings))
    return scenario.changed(floors=(floor.changed(obstacles=obstacles),)), in_place


def _closed_spaces(topology: Topology) -> list[BaseGeometry]:
    """Those with room for a body. In a plan without exits, the largest space is the one to be reached."""
    reach, shapes = topology.reachability(LEAST_GAP), topology.faces.shapes
    area = np.bincount(reach.part, shapely.area(shapes), 1)
    reached = set(reach.ways_out) or {int(area.argmax())}
    parts = (part for part in np.unique(reach.part).tolist() if part not in reached)
    spaces = (shapely.union_all(shapes[reach.part == part]) for part in parts)
    return [space for space in spaces if not space.buffer(-LEAST_GAP / 2).is_empty]


def _is_too_small(space: BaseGeometry) -> bool:
    return bool(space.area < SHAFT_AREA or space.buffer(-_LEAST_CLEARANCE, quad_segs=1).is_empty)
