"""Which opening, or which piece of wall, a click means. In metres."""

import numpy as np
import shapely

from evac_studio.formats.corrections.choices import Mark
from evac_studio.formats.corrections.lines import Lines
from evac_studio.formats.corrections.shapes import bodies, ends_of, regions
from evac_studio.formats.plans.segments import (
    NO_SEGMENTS,
    Floats,
    Segments,
    cross,
    directions,
    dot,
    lengths,
    segments_of,
)
from evac_studio.scenario.building import Floor
from evac_studio.scenario.shapes import Point
from evac_studio.space.geometry.walls import ALONG_WALL_COSINE

SINGLE_DOOR = 0.9

_GAP_WIDTH = (0.4, 6.0)
# Marks in a wall that lie this far apart are taken for jambs.
_JAMBS_APART = (0.6, 2.0)
_WIDEST_NECK = 4.0
_OPENING_DEPTH = 0.3
# The floor's edge runs along walls and across their gaps, and must not win against them.
_EDGE_HANDICAP = 0.05
_ON_THE_FACE = 0.03


class Openings:
    """`windows` are the lines that were marked as such, and are wall by now."""

    def __init__(self, floor: Floor, lines: Lines, windows: Floats) -> None:
        self._doors = ends_of([*floor.doors, *floor.exits, *floor.windows])
        self._known = np.concatenate([self._doors, windows])
        chains = [np.array(wall.points) for wall in floor.walls]
        self._walls = np.concatenate([NO_SEGMENTS, *(np.stack([each[:-1], each[1:]], axis=1) for each in chains)])
        halves = np.array([wall.thickness / 2 for wall in floor.walls])
        self._halves = np.repeat(halves, np.array([len(each) - 1 for each in chains], dtype=int))
        solids = np.concatenate([bodies(floor.walls), regions(floor.obstacles)])
        self._areas = shapely.STRtree(regions(floor.areas))
        self._edges = segments_of(np.concatenate([self._areas.geometries, regions(floor.obstacles)]))
        self._solids, self._faces = shapely.STRtree(solids), Segments(segments_of(solids))
        self._barriers = Segments(np.concatenate([self._faces.ends, self._edges]))
        self._tips = np.reshape([[each[[1, 0]], each[[-2, -1]]] for each in chains], (-1, 2, 2))
        self._tip_halves = np.repeat(halves, 2)
        self._corners = np.concatenate([lines.all, self._walls, self._edges]).reshape(-1, 2)

    def at(self, point: Point, reach: float) -> Floats | None:
        """An opening that is there, a gap in a wall, a new opening in a wall or an edge, or a narrow place."""
        place = np.array(point)
        if (known := _nearest(self._known, place, _OPENING_DEPTH / 2))[0] <= reach:
            return np.asarray(self._known[known[1]])
        gaps, gap_halves = self._gaps_near(place)
        gap, wall = _nearest(gaps, place, gap_halves), _nearest(self._walls, place, self._halves)
        edge = _nearest(self._edges, place, -_EDGE_HANDICAP)
        if min(gap[0], wall[0], edge[0]) > reach + _EDGE_HANDICAP:
            return self._neck(place)
        if gap[0] <= min(wall[0], edge[0]):
            return np.asarray(gaps[gap[1]])
        if wall[0] <= edge[0]:
            return self._seated(self._walls[wall[1]], self._halves[wall[1]], place)
        return self._seated(self._edges[edge[1]], 0.0, place)

    def in_its_wall(self, line: Floats, reach: float) -> Floats:
        """A line that was dragged along a wall, or the floor's edge, goes on it. Slanted, it would be too wide."""
        for hosts, halves in ((self._walls, self._halves), (self._edges, np.zeros(len(self._edges)))):
            distance, index = _nearest(hosts, line.mean(axis=0), halves)
            if distance <= reach:
                start, heading = hosts[index, 0], directions(hosts[index])
                runs_along = abs(dot(line[1] - line[0], heading)) >= ALONG_WALL_COSINE * lengths(line)
                if runs_along and (np.abs(cross(line - start, heading)) <= halves[index] + reach).all():
                    return np.asarray(start + np.outer(dot(line - start, heading), heading))
        return line

    def erasing_at(self, point: Point, reach: float) -> Mark | None:
        """The opening under the pointer, or else the straight stretch of wall."""
        for lines, halves in ((self._doors, _OPENING_DEPTH / 2), (self._walls, self._halves)):
            distance, index = _nearest(lines, np.array(point), halves)
            if distance <= reach:
                return Mark("erase", shapely.LineString(lines[index]).buffer(_ON_THE_FACE, cap_style="square"))
        return None

    def _gaps_near(self, place: Floats) -> tuple[Floats, Floats]:
        """From the end of a wall straight on to the next solid."""
        near = np.linalg.norm(self._tips[:, 1] - place, axis=1) < _GAP_WIDTH[1]
        tips, heading = self._tips[near, 1], directions(self._tips[near])
        width = self._faces.cast(tips + 0.01 * heading, heading, _GAP_WIDTH[1]) + 0.01
        fits = np.isfinite(width) & (width >= _GAP_WIDTH[0])
        gaps = np.stack([tips[fits], tips[fits] + heading[fits] * width[fits, None]], axis=1)
        blocked = self._solids.query(shapely.points(gaps.mean(axis=1)), "within")[0]
        return np.delete(gaps, blocked, axis=0), np.delete(self._tip_halves[near][fits], blocked)

    def _seated(self, host: Floats, half: float, place: Floats) -> Floats | None:
        """Between the jambs that the drawing shows, or else as wide as a single door."""
        heading, length = directions(host), float(lengths(host))
        if length < _GAP_WIDTH[0]:
            return None
        middle = float(np.clip(dot(place - host[0], heading), 0.001, length - 0.001))
        offsets = self._corners - host[0]
        jambs = dot(offsets[np.abs(cross(offsets, heading)) <= half + _ON_THE_FACE], heading)
        start, end = jambs[jambs <= middle].max(initial=0.0), jambs[jambs > middle].min(initial=length)
        if not _JAMBS_APART[0] <= end - start <= _JAMBS_APART[1]:
            width = min(SINGLE_DOOR, length)
            start = np.clip(middle - width / 2, 0, length - width)
            end = start + width
        return np.asarray(host[0] + np.outer([start, end], heading))

    def _neck(self, place: Floats) -> Floats | None:
        """The shortest line through a point from one side of the floor to the other."""
        spot = shapely.Point(place)
        if not len(self._areas.query(spot, "within")) or len(self._solids.query(spot, "within")):
            return None
        angles = np.radians(np.arange(360))
        headings = np.stack([np.cos(angles), np.sin(angles)], axis=1)
        free = self._barriers.cast(np.tile(place, (360, 1)), headings, _WIDEST_NECK)
        best = int(np.argmin(free[:180] + free[180:]))
        sides = [best, best + 180]
        return (
            place + headings[sides] * free[sides, None] if _GAP_WIDTH[0] <= free[sides].sum() <= _WIDEST_NECK else None
        )


def _nearest(segments: Floats, place: Floats, halves: Floats | float) -> tuple[float, int]:
    """The distance to the face of the nearest segment, and its index."""
    if not len(segments):
        return np.inf, -1
    runs, offsets = segments[:, 1] - segments[:, 0], place - segments[:, 0]
    shares = (dot(offsets, runs) / dot(runs, runs)).clip(0, 1)
    distances = np.linalg.norm(offsets - shares[:, None] * runs, axis=1) - halves
    return float(distances.min()), int(distances.argmin())
