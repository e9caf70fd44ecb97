"""Where a modelled lift stops."""

from typing import NamedTuple

import numpy as np
import shapely

from evac_studio.formats.ifc.model import Element
from evac_studio.formats.ifc.sections import longer
from evac_studio.formats.ifc.stairs import Line
from evac_studio.formats.ifc.storeys import FRAME, Storey
from evac_studio.space.geometry.shapes import as_polygons, edges, left_of, unit

# In metres: from a car to the walls of its shaft, from there into the lobby, and the width of a door that is not drawn.
_CLEARANCE, _INTO_LOBBY, _DOOR_WIDTH = 0.2, 1.2, 0.9


class Shaft(NamedTuple):
    stops: dict[Storey, Line]
    cars: int
    capacity: int | None


def take_shaft(lift: Element, storeys: list[Storey]) -> Shaft | None:
    """The doors that open into it become its stops. Without any, the gaps in its walls do. None with fewer than two."""
    box = shapely.oriented_envelope(shapely.multipoints(lift.triangles[..., :2].reshape(-1, 2)))
    inside = box.buffer(_CLEARANCE)
    doors = {
        storey: [each for each in (*storey.inner, *storey.outer) if shapely.contains_xy(inside, *each.sides().T).any()]
        for storey in storeys
    }
    doors = {storey: found for storey, found in doors.items() if found}
    if len(doors) > 1:
        for storey, found in doors.items():
            taken = set(map(id, found))
            storey.inner = [each for each in storey.inner if id(each) not in taken]
            storey.outer = [each for each in storey.outer if id(each) not in taken]
        stops = {storey: longer(found[0].line, -FRAME / 2) for storey, found in doors.items()}
        return Shaft(stops, min(map(len, doors.values())), lift.capacity)
    sides = edges(as_polygons(box))
    reached = [each for each in storeys if _is_reached(each, lift, box)]
    by_side = [{each: door for each in reached if (door := _open_side(each, side)) is not None} for side in sides]
    if len(stops := max(by_side, key=len, default={})) < 2:
        return None
    for storey in stops:
        storey.floor = as_polygons(storey.floor - box)
    return Shaft(stops, 1, lift.capacity)


def _is_reached(storey: Storey, lift: Element, box: shapely.Polygon) -> bool:
    """Often only the car is modelled, and then the holes in the slabs show its shaft."""
    return lift.bottom - 0.5 <= storey.level.elevation < lift.top or not storey.level.slab.intersects(box.centroid)


def _open_side(storey: Storey, side: Line) -> Line | None:
    """A door where the floor begins, if no wall stands before that side of the shaft."""
    along, middle = unit(side[1] - side[0]), side.mean(axis=0)
    way = shapely.LineString([middle, middle - _INTO_LOBBY * left_of(along)])
    walls = shapely.MultiLineString([wall["points"] for wall in storey.walls])
    if way.intersects(walls) or not storey.floor.intersects(shapely.Point(way.coords[1])):
        return None
    edge = shapely.shortest_line(way & storey.floor, shapely.Point(middle)).coords[0]
    return np.asarray(edge + np.outer((-_DOOR_WIDTH / 2, _DOOR_WIDTH / 2), along))
