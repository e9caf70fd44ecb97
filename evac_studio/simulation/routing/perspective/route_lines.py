"""One person's routes as lines on the plan, composed again from the present state."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from evac_studio.kernels.compiler import Floats, Singles
from evac_studio.simulation.display.strokes import Polyline
from evac_studio.simulation.routing.perspective import search
from evac_studio.simulation.routing.perspective.equations import ROUND, SAFEST
from evac_studio.simulation.routing.perspective.planner import Planner
from evac_studio.simulation.routing.perspective.walks import LENGTH, TURNS
from evac_studio.space.fields import path_down

if TYPE_CHECKING:
    from evac_studio.simulation.world import World

_SPACING = 3


class Extremes(NamedTuple):
    """Both extreme routes on one side. If a wall cuts the most ideal one, it ends there and `is_cut`."""

    least_ideal: Polyline
    most_ideal: Polyline
    intermediate_points: Polyline
    is_cut: bool


class Sketcher:
    def __init__(self, world: World, planner: Planner, person: int, slot: int) -> None:
        self._world, self._planner, self._person, self._slot = world, planner, person, slot
        self._alone, self._body = np.array([person], dtype=np.int32), int(world.people.body[person])
        self._goal, self._ground = planner.goal(slot, self._body), planner.outlook.ground(self._body)

    def direct(self) -> Polyline:
        return self._path(
            self._goal.direct, self._planner.cells(self._alone)[0], self._world.people.position[self._person]
        )

    def safest(self, daring: bool) -> Polyline:
        outlook, found = self._planner.outlook, np.zeros((1, len(search.FINDINGS)))
        row, searchers = outlook.safest(self._slot, self._body), self._searchers(slice(SAFEST, None), daring)
        last = search.search_safest(self._ground, self._goal, outlook.fields[row], searchers, outlook.trail, found)
        kept = np.append(np.arange(0, last, _SPACING), last)
        return outlook.trail.points[kept, :2], self._world.terrain.raster.surface[outlook.trail.cells[kept]]

    def extremes(self, side: int, daring: bool) -> Extremes | None:
        """None if there is no intermediate point on that side."""
        goal, trail, found = self._goal, self._planner.outlook.trail, np.zeros(len(search.FINDINGS))
        last = search.side_route(self._ground, goal, self._searchers(slice(ROUND), daring), 0, side, trail, found)
        points, cells = trail.points[: last + 1], trail.cells[: last + 1]
        turns = np.flatnonzero(points[:, TURNS])
        if not turns.size:
            return None
        is_kept = np.arange(last + 1) % _SPACING == 0
        is_kept[[*turns, *(turns - 1), last - 1, last]] = True
        surfaces = self._world.terrain.raster.surface[cells]
        is_first = is_kept & (points[:, LENGTH] < found[search.FIRST])
        straight_on = self._path(goal.direct, cells[turns[0]], points[turns[0], :2])
        return Extremes(
            joined((points[is_first, :2], surfaces[is_first]), straight_on),
            (points[is_kept, :2], surfaces[is_kept]),
            (points[turns, :2], surfaces[turns]),
            bool(found[search.CUT] < np.inf),
        )

    def onward(self, route: Polyline) -> Polyline:
        """A route that was cut, continued to its passage as its walker hopes to go."""
        cell = self._world.terrain.cells_at(route[0][-1:], route[1][-1:])[0]
        return joined(route, self._path(self._goal.direct, cell, route[0][-1]))

    def _searchers(self, kinds: slice, daring: bool) -> search.Searchers:
        doubts = self._planner.doubts(self._alone, self._slot)[:, kinds]
        return self._planner.searchers(self._alone, self._goal, doubts, daring)

    def _path(self, field: Singles, cell: int, point: Floats) -> Polyline:
        raster = self._world.terrain.raster
        points, cells = path_down(raster, self._ground.links, field, cell, point, _SPACING)
        return points, raster.surface[cells]


def joined(first: Polyline, second: Polyline) -> Polyline:
    return np.concatenate([first[0], second[0]]), np.concatenate([first[1], second[1]])
