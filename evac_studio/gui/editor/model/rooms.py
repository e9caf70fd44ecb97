"""The spaces that walls enclose, and those of a line underlay."""

import numpy as np
import shapely
from numpy.typing import NDArray

from evac_studio.gui.editor.model.line_underlay import UnderlayLines
from evac_studio.gui.editor.model.outlines import rings_of, tidy
from evac_studio.gui.editor.model.sheet import Sheet
from evac_studio.scenario.building import Wall
from evac_studio.scenario.shapes import Point
from evac_studio.space.geometry.enclosures import SMALL_GAP, enclosed_faces

Rings = list[tuple[Point, ...]]

_SMALLEST_ROOM = 0.25
_TOUCHING = 0.02
_THIN_WALL = 0.05
_SHORTEST_WALL = 0.1


class Rooms:
    """Bounded by the centre lines of walls, so that the floors of two rooms meet under their door."""

    def __init__(self, sheet: Sheet, kinds: tuple[str, ...], underlaid: NDArray[np.float64] | None = None) -> None:
        segments = sheet.segments[_rows(sheet, kinds)]
        if underlaid is not None:
            segments = np.concatenate([segments, underlaid])
        faces = enclosed_faces(segments, SMALL_GAP + sheet.halves.max(initial=0.0))
        self._faces = shapely.STRtree(faces[shapely.area(faces) >= _SMALLEST_ROOM])

    def all(self) -> list[Rings]:
        return [rings_of(face.simplify(1e-5)) for face in self._faces.geometries]

    def around(self, point: Point) -> Rings:
        """The outer ring and the holes of the room that holds `point`; nothing if no room does."""
        found = self._faces.query(shapely.Point(point), "within")
        if not len(found):
            return []
        return rings_of(self._faces.geometries[found[0]].simplify(1e-5))


def partitions(sheet: Sheet, lines: UnderlayLines, rings: Rings) -> list[Wall]:
    """Walls for where only a line of the underlay parts a room from the floor beside it. The two would merge."""
    room = shapely.Polygon(rings[0], rings[1:])
    near = room.buffer(1.0).bounds
    rows = sheet.segments_in(near)
    edges, built = (rows[_rows(sheet, kinds)[rows]] for kinds in (("areas",), ("walls", "doors", "exits")))
    shared = room.boundary & _bands(sheet.segments[edges], _TOUCHING)
    shared = (shared & _bands(lines.segments[lines.rows_in(near)], _TOUCHING)) - _bands(
        sheet.segments[built], sheet.halves[built] + _TOUCHING
    )
    # Sides that only run up to the other floor leave a stub in its band.
    pieces = [part for part in shapely.get_parts(shared) if part.length > 1.5 * _TOUCHING]
    chains = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(pieces)))
    return [
        Wall(points=tuple(map(tidy, line.coords)), thickness=_THIN_WALL)
        for line in chains
        if line.length > _SHORTEST_WALL
    ]


def _rows(sheet: Sheet, kinds: tuple[str, ...]) -> NDArray[np.bool_]:
    return np.array([ref.kind in kinds for ref in sheet.refs], dtype=bool)[sheet.owners]


def _bands(segments: NDArray[np.float64], halves: NDArray[np.float64] | float) -> shapely.Geometry:
    return shapely.union_all(shapely.buffer(shapely.linestrings(segments), halves, cap_style="flat"))
