"""Where walls allow an opening to be made, and what the user has put out of bounds."""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import count, pairwise

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from evac_studio.scenario.consistency import objects
from evac_studio.scenario.shapes import Point
from evac_studio.space.geometry.layout import EXIT_TOLERANCE, Layout
from evac_studio.space.geometry.points import tidy
from evac_studio.space.geometry.shapes import as_polygons, edges, strip, unit
from evac_studio.space.geometry.walls import ALONG_WALL_COSINE, ON_WALL_DISTANCE
from evac_studio.space.topology.passages import Ends

# In metres: a new opening, the wall left standing at each of its ends, and its distance from other openings.
NEW_WIDTH, _PIER, _FROM_OTHERS = 1.2, 0.15, 1.0
# The free floor that there must be before a new opening, and before the new part of a widened one.
_APPROACH, _BESIDE_JAMB = 0.9, 0.4
# The open ground that an exit needs outside it. Floors that differ by less than a headroom stand in its way.
_OPEN_GROUND, _HEADROOM = 2.0, 2.0
_SPACING, _MOST_SITES, _SLACK = 0.5, 4000, 0.02

NO_ROOM = "the walls leave no room for it"


class Site:
    """One floor, in the local frame."""

    def __init__(self, layout: Layout, index: int) -> None:
        self.layout, self.index, self.shape = layout, index, layout.floors[index]
        self.floor = floor = self.shape.floor
        pieces = [(wall, ends) for wall in floor.walls for ends in pairwise(layout.local(wall.points))]
        self._walls = [wall for wall, _ in pieces]
        self._pieces = np.reshape([ends for _, ends in pieces], (-1, 2, 2))
        self._tree = shapely.STRtree(shapely.linestrings(self._pieces))
        self._halves = np.array([wall.thickness / 2 for wall in self._walls])
        self._openings = {each.id: shapely.LineString(layout.local(each.line)) for each in (*floor.doors, *floor.exits)}
        stops = [stop.line for lift in layout.scenario.lifts for stop in lift.stops if stop.floor == floor.id]
        self._others = [shapely.LineString(layout.local(line)) for line in (*stops, *(e.line for e in floor.windows))]
        self._locked = set(layout.scenario.workspace.locked)
        shapely.prepare(self.shape.walkable)

    def is_locked(self, kind: str, name: str) -> bool:
        return f"{kind}/{name}" in self._locked or f"floors/{self.floor.id}" in self._locked

    def placed(self, points: NDArray[np.float64]) -> tuple[Point, ...]:
        """In the scenario's coordinates."""
        return tuple(map(tidy, points + self.layout.origin))

    def free_id(self, stem: str, taken: tuple[str, ...] = ()) -> str:
        scenario = self.layout.scenario
        used = {item.id for _, item in objects(scenario.floors, scenario.stairs, scenario.lifts)}.union(taken)
        return next(name for number in count(1) if (name := stem + f"-{number}" * (number > 1)) not in used)

    def wall_under(self, line: Ends) -> str:
        return next((self._walls[piece].id for piece in self._under(line)), "")

    def against_widening(self, stretch: Ends, name: str, *, is_exit: bool) -> str:
        """Why the opening `name` cannot take in `stretch` too, or nothing."""
        ahead = _SLACK * unit(stretch[1] - stretch[0])
        return self._against(stretch + np.array([ahead, -ahead]), name, is_exit, _BESIDE_JAMB, _SLACK / 2)

    def allows(self, line: Ends, *, is_exit: bool) -> bool:
        """Whether a new opening may go there. A new exit must lead into the open."""
        ahead = _PIER * unit(line[1] - line[0])
        with_piers = line + np.array([-ahead, ahead])
        if is_exit and not self._is_open_ground(strip(with_piers, -_OPEN_GROUND, -self.depth(line))):
            return False
        return not self._against(with_piers, "", is_exit, _APPROACH, _FROM_OTHERS)

    def depth(self, line: Ends) -> float:
        """How far from a line the floor begins."""
        middle = shapely.Point(line.mean(axis=0))
        faces = [self._tree.geometries[piece].distance(middle) + self._halves[piece] for piece in self._under(line)]
        edge = self._outline.distance(middle)
        return float(max([0.0, *faces, *[edge] * (edge <= EXIT_TOLERANCE)])) + _SLACK

    def exit_sites(self) -> NDArray[np.float64]:
        """Lines round the outside, with the floor to their left. Only a floor that has an exit is at ground level."""
        return _lines_along(edges(self._footprint) if self.floor.exits else np.empty((0, 2, 2)))

    def door_sites(self) -> NDArray[np.float64]:
        return _lines_along(self._pieces)

    def _against(self, line: Ends, name: str, is_exit: bool, approach: float, apart: float) -> str:
        string, depth, under = shapely.LineString(line), self.depth(line), self._under(line)
        through = strip(line, -depth, depth)
        if wall := next((each for piece in under if self.is_locked("walls", (each := self._walls[piece].id))), None):
            return f"wall '{wall}' is locked"
        if not under and (area := next(self._locked_areas(string), None)):
            return f"floor area '{area}' is locked"
        if is_exit and self._no_exit.intersects(through):
            return "no exit may go there"
        others = [other for key, other in self._openings.items() if key != name]
        if shapely.dwithin(others, string, apart).any() or shapely.intersects(self._others, through).any():
            return "another door, a window or a lift is in the way"
        sides = strip(line, depth, depth + approach), strip(line, -depth, -depth - approach)
        free = [self.shape.walkable.covers(side) for side in sides]
        leads_out = is_exit and any(free[at] and self._is_open_ground(sides[1 - at]) for at in (0, 1))
        is_clear = not any(through.intersection(each).area > _SLACK**2 for each in self.shape.obstacles)
        return "" if (leads_out or (under and all(free))) and is_clear else NO_ROOM

    def _under(self, line: Ends) -> list[int]:
        """The pieces of wall that an opening on this line would cut."""
        string, ahead = shapely.LineString(line), unit(line[1] - line[0])
        near = self._tree.query(string, "dwithin", distance=self._halves.max(initial=0.0) + ON_WALL_DISTANCE)
        return [
            piece
            for piece in sorted(near.tolist())
            if abs(unit(self._pieces[piece, 1] - self._pieces[piece, 0]) @ ahead) >= ALONG_WALL_COSINE
            and self._tree.geometries[piece].dwithin(string, self._halves[piece] + ON_WALL_DISTANCE)
        ]

    def _locked_areas(self, string: BaseGeometry) -> Iterator[str]:
        for area in self.floor.areas:
            ring = shapely.LinearRing(self.layout.local(area.polygon))
            if self.is_locked("areas", area.id) and ring.dwithin(string, EXIT_TOLERANCE):
                yield area.id

    def _is_open_ground(self, region: BaseGeometry) -> bool:
        return not self._built_on.intersects(region)

    @cached_property
    def _footprint(self) -> BaseGeometry:
        """With its courtyards and stairwells filled in: an exit into one of them would lead nowhere."""
        flights = [each.footprint.buffer(_SLACK / 4) for each in self.layout.flights if self.index in each.floors]
        whole = as_polygons(shapely.union_all([self.shape.slab, *flights]))
        filled = shapely.union_all([shapely.Polygon(part.exterior) for part in whole.geoms])
        return as_polygons(filled.simplify(_SLACK / 2))

    @cached_property
    def _outline(self) -> BaseGeometry:
        return self._footprint.boundary

    @cached_property
    def _built_on(self) -> BaseGeometry:
        level = self.floor.elevation
        beside = [each.slab for each in self.layout.floors if abs(each.floor.elevation - level) < _HEADROOM]
        return shapely.union_all([self._footprint, *beside])

    @cached_property
    def _no_exit(self) -> BaseGeometry:
        places = (each for each in self.layout.scenario.workspace.no_exit if each.floor == self.floor.id)
        return shapely.union_all([shapely.Polygon(self.layout.local(each.polygon)) for each in places])


def _lines_along(pieces: NDArray[np.float64]) -> NDArray[np.float64]:
    """Lines of the new width, spread evenly about the middle of each piece, so that a mirrored plan gets the same."""
    lengths = np.linalg.norm(pieces[:, 1] - pieces[:, 0], axis=1)
    spacing, lines = max(_SPACING, float(lengths.sum()) / _MOST_SITES), []
    for (start, end), length in zip(pieces, lengths.tolist(), strict=True):
        steps = math.floor((length / 2 - NEW_WIDTH / 2 - _PIER) / spacing + 1e-6)
        for middle in length / 2 + spacing * np.arange(-steps, steps + 1):
            lines.append(start + np.outer([middle - NEW_WIDTH / 2, middle + NEW_WIDTH / 2], (end - start) / length))
    return np.reshape(lines, (-1, 2, 2))


def sites_of(layout: Layout) -> list[Site]:
    return [Site(layout, index) for index in range(len(layout.floors))]
