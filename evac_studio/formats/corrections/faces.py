"""The faces that a drawing's lines enclose, and which of them a click or a drag means. In metres."""

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from evac_studio.formats.corrections.choices import Bounds, Kind, Mark
from evac_studio.formats.corrections.lines import MILLIMETRE, Lines
from evac_studio.formats.corrections.shapes import bodies, ends_of, regions
from evac_studio.formats.plans.segments import Floats, Shapes, as_lines, polygons_in, segments_of
from evac_studio.scenario.building import Floor
from evac_studio.scenario.shapes import Point
from evac_studio.space.geometry.enclosures import enclosed_faces

# In m². Smaller faces are furniture, door swings and pillars.
_SMALL = 4.0
# A wall is narrower than this, and its perimeter squared exceeds this many times its area. A square has 16.
_WALL_WIDTH, _WALL_SLENDERNESS = 0.55, 24.0
_ON_A_LINE = 0.05


class Faces:
    """The edge and the doors of the converted `floor` close faces too, as do the `openings` that were marked."""

    def __init__(self, lines: Lines, floor: Floor, openings: Floats) -> None:
        closing = [_undrawn(segments_of(regions(floor.areas)), lines), ends_of([*floor.doors, *floor.exits]), openings]
        self.shapes = _faces(lines.all, *closing)
        self.enclosed = _joined(self.shapes)
        self._tree = shapely.STRtree(self.shapes)
        self._inner = shapely.point_on_surface(self.shapes)
        rooms = _faces(lines.walls, lines.floors, *closing)
        self._host = self._hosts(rooms)
        self._is_wall = self._mostly_within(bodies(floor.walls))
        structure = _walls_and_pillars(_faces(lines.walls), regions(floor.obstacles))
        self._is_structure = self._is_wall | self._within(structure)

    def at(self, point: Point, kind: Kind) -> Mark | None:
        """The face under a point. A room comes with the furniture and door swings in it."""
        found = self._tree.query(shapely.Point(point), "intersects")
        if not len(found):
            return None
        face = found[0]
        if kind == "floor" and self._is_wall[face]:
            return Mark("passage", self.shapes[face])
        return Mark(kind, _joined(self.shapes[np.union1d(np.flatnonzero(self._host == face), [face])]))

    def within(self, bounds: Bounds, kind: Kind) -> Mark | None:
        """The faces that lie mostly in a box. Walls and pillars never become floor this way."""
        box = shapely.box(*bounds)
        met = self._tree.query(box, "intersects")
        met = met[shapely.area(shapely.intersection(self.shapes[met], box)) > 0.5 * shapely.area(self.shapes[met])]
        met = np.union1d(met, np.flatnonzero(np.isin(self._host, met)))
        if kind == "floor":
            met = met[~self._is_structure[met]]
        return Mark(kind, _joined(self.shapes[met])) if len(met) else None

    def _within(self, shapes: Shapes) -> NDArray[np.bool_]:
        return np.isin(np.arange(len(self.shapes)), shapely.STRtree(self._inner).query(shapes, "contains")[1])

    def _mostly_within(self, shapes: Shapes) -> NDArray[np.bool_]:
        shape, face = shapely.STRtree(self._inner).query(shapes, "contains")
        shared = shapely.area(shapely.intersection(shapes[shape], self.shapes[face]))
        return np.isin(np.arange(len(self.shapes)), face[shared > 0.3 * shapely.area(self.shapes[face])])

    def _hosts(self, rooms: Shapes) -> NDArray[np.intp]:
        """For each small face, the nearest large one in the same room, or -1."""
        hosts, areas = np.full(len(self.shapes), -1), shapely.area(self.shapes)
        room, face = shapely.STRtree(self._inner).query(rooms, "contains")
        for members in np.split(face, np.flatnonzero(np.diff(room)) + 1):
            large, small = members[areas[members] >= _SMALL], members[areas[members] < _SMALL]
            if len(large) == 1:
                hosts[small] = large[0]
            elif len(large) and len(small):
                hosts[small] = large[shapely.STRtree(self.shapes[large]).nearest(self._inner[small])]
        return hosts


def _faces(*segments: Floats) -> Shapes:
    return enclosed_faces(np.concatenate(segments), grid=MILLIMETRE)


def _joined(faces: Shapes) -> BaseGeometry:
    return shapely.coverage_union_all(faces) if len(faces) else shapely.Polygon()


def _undrawn(edges: Floats, lines: Lines) -> Floats:
    """An edge that follows a drawn line would only add slivers."""
    probes = shapely.points(np.einsum("pk,nkd->npd", [[0.8, 0.2], [0.5, 0.5], [0.2, 0.8]], edges).reshape(-1, 2))
    near = np.unique(shapely.STRtree(as_lines(lines.all)).query(probes, "dwithin", distance=_ON_A_LINE)[0])
    return np.asarray(edges[np.bincount(near // 3, minlength=len(edges)) < 3])


def _walls_and_pillars(faces: Shapes, obstacles: Shapes) -> Shapes:
    area, perimeter = shapely.area(faces), shapely.length(faces)
    walls = faces[(2 * area < _WALL_WIDTH * perimeter) & (perimeter**2 > _WALL_SLENDERNESS * area)]
    islands = np.concatenate([polygons_in(_joined(faces[area < _SMALL])), obstacles])
    return np.concatenate([walls, islands[shapely.area(islands) < _SMALL]])
