"""The rooms of an imported building, and the people in them."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from evac_studio.formats.ifc.building import Building
from evac_studio.formats.ifc.sections import opened, united
from evac_studio.formats.ifc.storeys import Storey
from evac_studio.phrases import all_of, first_of
from evac_studio.scenario.files import parse, to_data
from evac_studio.scenario.scenario import Scenario
from evac_studio.space.bodies import LEAST_GAP
from evac_studio.space.geometry.layout import build_layout
from evac_studio.space.geometry.shapes import as_polygons, slit_open
from evac_studio.space.topology.topology import build_topology

USUAL_LOAD = 10.0
# The m² for each person, by words in a room's name. The figures are the International Building Code's, second-hand.
_LOADS = (
    (r"corridor|flur|stair|trepp|toilet|\bwc\b|\bbad\b|bath|shaft|schacht|lift|aufzug", 0.0),
    (r"lecture|auditor|hörsaal|meeting|confer|besprech|cafe|canteen|dining|restaurant|mensa", 1.4),
    (r"class|klasse|seminar", 1.9),
    (r"shop|retail|\blab", 5.0),
    (r"stor(e|age)|lager|plant|techni|archiv", 28.0),
)
_SMALLEST_ROOM, _NARROWEST, _LARGEST_SHAFT = 2.0, 0.7, 25


@dataclass(frozen=True)
class Room:
    """`has_way_out` is false for a shaft, and for what the import has cut off."""

    name: str
    floor: str
    shape: shapely.Polygon
    area: float
    has_way_out: bool
    has_door: bool

    @property
    def load(self) -> float:
        """The m² for each person, or 0 where nobody stays."""
        return next((load for words, load in _LOADS if re.search(words, self.name, re.IGNORECASE)), USUAL_LOAD)


def find_rooms(building: Building, scenario: Scenario) -> list[Room]:
    """The model's own where a storey has any, and else those between its walls and doors that have a roof."""
    topology = build_topology(layout := build_layout(scenario))
    faces, leads_out = topology.faces, topology.reachability(LEAST_GAP).has_way_out()
    shapes = shapely.transform(faces.shapes, lambda points: points + layout.origin)
    has_spaces, rooms = any(each.level.spaces for each in building.storeys), list[Room]()
    for storey in (each for each in building.storeys if each.level.name in layout.surface_ids):
        own = faces.surface == layout.floor_index(storey.level.name)
        if has_spaces:
            named = storey.level.spaces
        else:
            of_face = topology.rooms.of_face
            between = (united(shapes[of_face == room]) for room in np.unique(of_face[own]))
            named = [("room", each) for each in between if (each & storey.level.cover).area > 0.5 * each.area]
        rooms += _rooms_of(storey, named, united(shapes[own & leads_out]), united(shapes[own & ~leads_out]))
    return rooms


def _rooms_of(
    storey: Storey, named: list[tuple[str, BaseGeometry]], reached: BaseGeometry, cut_off: BaseGeometry
) -> Iterator[Room]:
    doors = shapely.MultiLineString([each.line for each in storey.inner])
    for name, shape in named:
        for floor in (reached, cut_off):
            for part in opened(shape.buffer(-0.02, join_style="mitre") & floor, _NARROWEST).geoms:
                outline = as_polygons(shapely.set_precision(slit_open(part.simplify(0.01), _SMALLEST_ROOM), 1e-3))
                if part.area >= _SMALLEST_ROOM and len(outline.geoms) == 1:
                    has_door = part.dwithin(doors, _NARROWEST)
                    yield Room(name, storey.level.name, outline.geoms[0], part.area, floor is reached, has_door)


def occupied(rooms: Sequence[Room]) -> list[bool]:
    """A closed room is taken for a shaft or a loft, unless a door or its whole storey says that a way is missing."""
    reached, behind_doors = Counter[str](), Counter[str]()
    for room in rooms:
        (reached if room.has_way_out else behind_doors)[room.floor] += (room.has_way_out or room.has_door) * int(
            room.area
        )
    return [
        room.has_way_out or not reached[room.floor] or (room.has_door and behind_doors[room.floor] > _LARGEST_SHAFT)
        for room in rooms
    ]


def spread(rooms: Sequence[Room], people: int) -> list[int]:
    """By area, over the occupied rooms."""
    reach = np.cumsum([0.0, *(room.area * is_in for room, is_in in zip(rooms, occupied(rooms), strict=True))])
    return [int(count) for count in np.diff(np.round(reach * people / max(reach[-1], 1e-9)))]


def by_load(rooms: Sequence[Room]) -> list[int]:
    return [
        int(np.ceil(room.area / room.load)) if is_in and room.load else 0
        for room, is_in in zip(rooms, occupied(rooms), strict=True)
    ]


def with_occupants(scenario: Scenario, rooms: Sequence[Room], counts: Sequence[int]) -> Scenario:
    """A crowd for each room with a way out or with people, under the room's name."""
    data, taken = to_data(scenario), set[str]()
    floors = {floor["id"]: floor for floor in data["floors"]}
    for room, count in zip(rooms, counts, strict=True):
        if count or room.has_way_out:
            names = (room.name, *(f"{room.name} ({number})" for number in range(2, len(rooms) + 2)))
            taken.add(name := next(name for name in names if name not in taken))
            floors[room.floor]["crowds"].append(
                {"id": name, "polygon": room.shape.exterior.coords[:-1], "count": count}
            )
    return parse(data)


def closed_rooms(rooms: Sequence[Room]) -> list[str]:
    """What the author must know of the rooms that have no way out."""
    is_in = dict(zip(rooms, occupied(rooms), strict=True))
    storeys = dict.fromkeys(f"'{room.floor}'" for room in rooms if is_in[room] and not room.has_way_out)
    empty = sorted((room for room in rooms if not is_in[room]), key=lambda room: -room.area)
    notes = [f"Rooms of {all_of(list(storeys))} have no way out. Add the missing stairs or doors."] if storeys else []
    if empty:
        names = all_of(first_of([f"'{room.name}' ({room.area:.0f} m², on '{room.floor}')" for room in empty], 5))
        notes.append(f"Rooms with no way out get no people: {names}. If one is in use, draw its door and add them.")
    return notes
