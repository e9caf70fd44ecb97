"""The memory of all shortest paths of a run: what is solved, under which rules, and what is out of date."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.compiler import Floats, Indices, Singles
from evac_studio.simulation.display.strokes import Polyline
from evac_studio.simulation.passages.gates import Gates
from evac_studio.simulation.routing.tolls import Body, tolls
from evac_studio.simulation.routing.walking_time import flight_tolls
from evac_studio.space.barriers import LINE, PASSAGE
from evac_studio.space.fields import UNREACHED
from evac_studio.space.navigation import shortest_paths
from evac_studio.space.navigation.polylines import trace_path
from evac_studio.space.navigation.roadmap import Roadmap
from evac_studio.space.navigation.shortest_paths import NOWHERE, OFFSET, RULES, STAMP, Costs, Frontier, Paths
from evac_studio.space.terrain import Terrain


class Rules(NamedTuple):
    """A class of body, whether doors that will open count as open, and whether hazards and slow zones count."""

    body: int
    waiting: bool
    heed_hazard: bool


class PathStore:
    def __init__(
        self, terrain: Terrain, roadmap: Roadmap, gates: Gates, bodies: Sequence[Body], hazard_rows: Sequence[int]
    ) -> None:
        """`hazard_rows` says for each body which row of the surcharges holds for it."""
        self._terrain, self._gates, self._bodies, self._hazard_rows = terrain, gates, bodies, hazard_rows
        barriers, nodes, edges = terrain.barriers, len(roadmap.place), len(roadmap.neighbour)
        kinds = np.array([*(passage.kind for passage in terrain.topology.passages), ""])
        self._is_slit, first_line = kinds[barriers.role[:, PASSAGE]] == "slit", barriers.role[:, LINE]
        self._leads_off_plan = (first_line >= terrain.exit_count) & (first_line < terrain.way_out_count)
        widths = np.array([*(passage.width for passage in terrain.topology.passages), np.inf])[
            barriers.role[:, PASSAGE]
        ]
        self._exit_width = np.where((first_line >= 0) & (first_line < terrain.way_out_count), widths, np.inf)
        toll, arrival = np.zeros((2, 1, len(first_line)), dtype=np.float32)
        costs = Costs(
            toll,
            arrival,
            np.zeros((1, edges), np.float32),
            np.full(1, -1, np.int32),
            np.zeros((1, 1), np.float32),
            np.zeros((1, 0), np.float32),
            terrain.all_open,
        )
        values = np.empty(nodes, np.float32), np.empty(nodes, np.int32), np.empty(nodes, np.int32)
        self.paths = Paths(roadmap, barriers, terrain.raster, costs, np.zeros((1, 5), np.int64), *values)
        key, value = np.empty((2, nodes), dtype=np.float32)
        self._frontier = Frontier(
            key, np.empty(nodes, np.uint8), value, np.empty(nodes, np.int32), np.empty(2 * edges + nodes + 1, np.int64)
        )
        self._first_of_room = roadmap.room.searchsorted(np.arange(terrain.topology.rooms.total + 1))
        self._rows: dict[Rules, int] = {}
        self._priced: set[Rules] = set()
        self._ways: dict[Hashable, int] = {}
        self._solved: dict[int, Rules] = {}
        self._used = 0
        self._near_hazard = np.empty(0, dtype=np.int32)
        self._has_hazard = np.zeros(len(terrain.layout.surfaces), dtype=bool)
        self._cell_of_node: Indices | None = None

    def follow_doors(self) -> None:
        self._priced.clear()
        self._solved.clear()

    def follow_hazard(self, surcharge: Singles, smoke: Singles) -> None:
        roadmap = self.paths.roadmap
        if self._cell_of_node is None:
            self._cell_of_node = self._terrain.cells_at(roadmap.place, roadmap.surface)
        free_run = np.where(self._cell_of_node >= 0, -surcharge[:, self._cell_of_node].max(axis=0), 0.0)
        is_smoky = smoke[:, self._cell_of_node].any(axis=0) if smoke.size else False
        self._near_hazard = np.flatnonzero((free_run < roadmap.longest_edge) | is_smoky).astype(np.int32)
        is_costly = (surcharge > 0).any(axis=0) | (smoke.any(axis=0) if smoke.size else False)
        self._has_hazard = np.bincount(self._terrain.raster.surface[is_costly], minlength=len(self._has_hazard)) > 0
        self.paths = self.paths._replace(costs=self.paths.costs._replace(surcharge=surcharge, smoke=smoke))
        self._priced = {rules for rules in self._priced if not rules.heed_hazard}
        self._solved = {way: rules for way, rules in self._solved.items() if not rules.heed_hazard}

    def rooms_near_hazard(self) -> Indices:
        return np.unique(self.paths.roadmap.room[self._near_hazard])

    def tolls(self, rules: Rules) -> Singles:
        """What crossing each segment costs."""
        row = self._price(rules._replace(heed_hazard=False))
        return np.asarray(self.paths.costs.toll[row])

    def arrivals(self, rules: Rules) -> Singles:
        """What ending a walk on each segment costs."""
        row = self._price(rules._replace(heed_hazard=False))
        return np.asarray(self.paths.costs.arrival[row])

    def way(self, key: Hashable, segments: Indices, rules: Rules, room: int | None = None) -> int:
        """The way to some segments, from one room or from everywhere. A `key` keeps its way's number and its room."""
        return self._way(key, segments, rules, room, to_nodes=False)

    def way_to_nodes(self, key: Hashable, nodes: Indices, rules: Rules) -> int:
        return self._way(key, nodes, rules, None, to_nodes=True)

    def _way(self, key: Hashable, goals: Indices, rules: Rules, room: int | None, *, to_nodes: bool) -> int:
        if key not in self._ways:
            first, last = self._first_of_room[[0, -1] if room is None else [room, room + 1]].tolist()
            self._ways[key] = self._add_way(first, last)
        way = self._ways[key]
        if self._solved.get(way) != rules:
            plain = -1
            if rules.heed_hazard and room is None:
                plain = self._way((key, "plain"), goals, rules._replace(heed_hazard=False), room, to_nodes=to_nodes)
            row = self._price(rules)
            self._solved[way], paths = rules, self.paths
            paths.ways[way, RULES], paths.ways[way, STAMP] = row, paths.ways[way, STAMP] + 1
            if not to_nodes:
                first, last = paths.ways[way, :2].tolist()
                usable = goals[np.isfinite(paths.costs.arrival[row, goals])]
                goals = first + np.flatnonzero(np.isin(paths.roadmap.segment[first:last], usable))
            shortest_paths.solve(paths, way, goals.astype(np.int32), to_nodes, self._frontier, plain, self._has_hazard)
        return way

    def values(self, way: int) -> Singles:
        """The cost of the path from each of a way's nodes."""
        first, last, offset = self.paths.ways[way, :3].tolist()
        return self.paths.value[offset : offset + last - first]

    def lengths(self, way: int, points: Floats, surfaces: Indices) -> Singles:
        """The metres that a way covers from some points, without what makes it cost more. It must span all nodes."""
        paths, roadmap = self.paths, self.paths.roadmap
        following = paths.waypoint[paths.ways[way, OFFSET] :][: len(roadmap.place)].copy()
        of_node = self._first_legs(roadmap.place, roadmap.surface, following)
        while (going := following >= 0).any():
            of_node[going], following[going] = of_node[going] + of_node[following[going]], following[following[going]]
        waypoints = np.empty(len(points), dtype=np.int32)
        shortest_paths.measure_paths(paths, way, points, surfaces, np.empty(len(points), np.float32), waypoints)
        lengths = self._first_legs(points, surfaces, waypoints) + np.where(
            waypoints >= 0, of_node[np.maximum(waypoints, 0)], 0
        )
        return np.where(waypoints == NOWHERE, np.float32(UNREACHED), lengths)

    def polyline(self, way: int, start: Floats, surface: int) -> Polyline:
        return trace_path(self.paths, way, start, surface)

    def _first_legs(self, points: Floats, surfaces: Indices, waypoints: Indices) -> Singles:
        legs = np.empty(len(points), dtype=np.float32)
        shortest_paths.first_legs(
            self.paths, np.zeros(len(self._is_slit), np.float32), points, surfaces, waypoints, legs
        )
        return legs

    def _add_way(self, first: int, last: int) -> int:
        way, paths = len(self._ways), self.paths
        value, waypoint, end = (
            _with_room(pool, self._used + last - first) for pool in (paths.value, paths.waypoint, paths.end)
        )
        self.paths = paths._replace(ways=_with_room(paths.ways, way + 1), value=value, waypoint=waypoint, end=end)
        self.paths.ways[way] = first, last, self._used, 0, 0
        self._used += last - first
        return way

    def _price(self, rules: Rules) -> int:
        """The row of the costs under some rules."""
        row = self._rows.setdefault(rules, len(self._rows))
        if rules not in self._priced:
            plain = self._price(rules._replace(heed_hazard=False)) if rules.heed_hazard else row
            costs = self.paths.costs
            rows = {
                name: _with_room(getattr(costs, name), len(self._rows))
                for name in ("toll", "arrival", "edge", "hazard")
            }
            costs = costs._replace(**rows)
            self.paths = self.paths._replace(costs=costs)
            clear, body = self._gates.clear_widths(waiting=rules.waiting), self._bodies[rules.body]
            clear = np.where(self._terrain.steps > body.steps, 0.0, clear)
            costs.arrival[row] = tolls(np.minimum(clear, self._exit_width), self._is_slit, body)
            costs.toll[row] = np.where(self._leads_off_plan, np.inf, tolls(clear, self._is_slit, body))
            costs.toll[row] += flight_tolls(self._terrain) if body.by_time else 0.0
            costs.hazard[row] = self._hazard_rows[rules.body] if rules.heed_hazard else -1
            costs.edge[row] = costs.edge[plain]
            everywhere = np.arange(len(self.paths.roadmap.place), dtype=np.int32)
            shortest_paths.price_edges(self.paths, row, self._near_hazard if rules.heed_hazard else everywhere)
            self._priced.add(rules)
        return row


def _with_room(array: NDArray[Any], rows: int) -> NDArray[Any]:
    if rows <= len(array):
        return array
    larger = np.empty((max(rows, 2 * len(array)), *array.shape[1:]), dtype=array.dtype)
    larger[: len(array)] = array
    return larger
