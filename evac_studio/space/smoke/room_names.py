"""What to call the rooms that smoke is judged in, and which of them count as small."""

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from evac_studio.space.smoke.zones import Zoning
from evac_studio.space.topology.faces import OUTSIDE, connected_parts

# Rooms are one space where a gap of this many metres, with no door in it, joins them.
_OPEN_GAP = 1.3
# A room takes the name of a crowd that lies in it by this share.
_MOSTLY = 0.8


def room_surfaces(zoning: Zoning) -> NDArray[np.intp]:
    return zoning.surface[zoning.room.searchsorted(np.arange(len(zoning.rooms)))]


def room_names(zoning: Zoning) -> list[str]:
    """A flight has its stair's id. Any other room is named by a point in it, after its crowd if it has one."""
    layout, surfaces = zoning.topology.layout, room_surfaces(zoning)
    crowds: dict[int, str] = {}
    for floor, shape in enumerate(layout.floors):
        own = np.flatnonzero(surfaces == floor)
        tree = shapely.STRtree(zoning.rooms[own])
        for crowd in shape.floor.crowds:
            region = shapely.MultiPoint(layout.local(crowd.vertices())).convex_hull.buffer(0.01)
            for room in own[tree.query(region, "intersects")].tolist():
                if (region & zoning.rooms[room]).area > _MOSTLY * region.area:
                    crowds.setdefault(room, crowd.id)

    def name(room: int) -> str:
        if surfaces[room] >= len(layout.floors):
            return layout.surface_ids[surfaces[room]]
        x, y = (f"{value:.1f}".removesuffix(".0") for value in _middle(zoning.rooms[room]) + layout.origin)
        return f"room of {crowds[room]}" if room in crowds else f"room at ({x}, {y})"

    return [name(room) for room in range(len(surfaces))]


def _middle(shape: BaseGeometry) -> NDArray[np.float64]:
    return np.array((shape.centroid if shape.covers(shape.centroid) else shape.representative_point()).coords[0])


def space_areas(zoning: Zoning) -> NDArray[np.float64]:
    """For each room, the m² of the open space that it is part of."""
    topology, count = zoning.topology, len(zoning.rooms)

    def is_open(passage: int) -> bool:
        return topology.passages[passage].kind == "gap" and topology.passages[passage].width >= _OPEN_GAP

    links = (link for link in topology.faces.links if link.second != OUTSIDE)
    faces = [link[:2] for link in links if all(is_open(passage) for passage, _ in link.stretches)]
    space = connected_parts(count, topology.rooms.of_face[np.array(faces, dtype=np.intp).reshape(-1, 2)].tolist())
    return np.asarray(np.bincount(space, shapely.area(zoning.rooms))[space])
