"""Walking distances to the exits over all storeys, kept up to date as doors shut and the fire spreads."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.compiler import Flags, Floats, Indices, Singles
from evac_studio.simulation.gates import Gates
from evac_studio.simulation.hazards.fire import Fire
from evac_studio.simulation.people import People
from evac_studio.simulation.routing.following import APPROACH, FLAME_MARGIN, Ways, exit_distances
from evac_studio.space.barriers import LINE
from evac_studio.space.fields import UNREACHED, Labels, Marcher, path_down
from evac_studio.space.necks import SQUEEZE, find_necks, necks_beside
from evac_studio.space.raster import cells_near, links_across
from evac_studio.space.terrain import Terrain

# Ground nearer to flames or walls than these distances costs extra, up to the given multiple of its length.
_FLAME_COMFORT, _FLAME_PENALTY = 2.0, 60.0
_WALL_PENALTY = 1.5
# The walls' comfort ends just beyond a body's radius: any further, and everybody would aim at a door's middle.
_ELBOW = 0.1
# Where bodies come in more sizes than this, their widths are rounded up to these steps, in metres.
_MOST_EXACT_BODIES, _BODY_CLASS_WIDTH = 4, 0.05
# Routes follow the fire twice a second, and half a second later for each further this many cells.
_TICKS_PER_REPLAN, _CELLS_PER_REPLAN = 10, 250_000
# Cells this near an exit, in metres, lie in its opening.
_THRESHOLD = 0.25

Goal = tuple[int, ...]


class Reach(NamedTuple):
    """For some people: the distance to a goal, the way there, and the line that it ends at."""

    distance: Singles
    way: Indices
    exit: Indices

    @property
    def found(self) -> Flags:
        return self.distance < UNREACHED


class Navigator:
    """A way is a distance field to a goal (some exits) for one class of body. Fields are made when asked for.

    They depend on the state at the last replanning alone, so asking for one never changes a run. `version`
    counts the replannings; after one, ask for each way again before following it.
    """

    def __init__(self, terrain: Terrain, marcher: Marcher, people: People, gates: Gates, fire: Fire) -> None:
        self._terrain, self._marcher, self._people, self._gates, self._fire = terrain, marcher, people, gates, fire
        cells = len(terrain.cell_length)
        self.exits: Goal = tuple(range(terrain.exit_count))
        self.last_resorts: Goal = tuple(range(terrain.exit_count, terrain.way_out_count))
        self.body_widths, self._too_narrow = self._classify_bodies()
        self._waits = bool((gates.opening != gates.open).any() or len(gates.change_times) > 1)
        self._links = np.empty((len(self.body_widths) * (1 + self._waits), cells, 4), dtype=np.int32)
        self._approach = np.full(cells, -1, dtype=np.int32)
        self._seals: dict[tuple[int, int], NDArray[np.int64]] = {}
        self._doormats: list[tuple[int, Indices, Singles]] = []
        self._seeds = self._find_seeds()
        self._comfort = comfort = _ELBOW + (float(np.median(people.radius)) if people.radius.size else 0.0)
        self.plain_cost = terrain.cell_length * _penalty(terrain.raster.clearance, comfort, _WALL_PENALTY)
        self.cost = self.plain_cost
        self._interval = _TICKS_PER_REPLAN * (1 + cells // _CELLS_PER_REPLAN)
        self._rows: dict[tuple[Goal, int], int] = {}
        self._labels: dict[int, Labels] = {}
        self._fresh: set[int] = set()
        self.ways = Ways(np.empty((1, cells), dtype=np.float32), np.zeros(1, np.int32), self._links, self._approach)
        self._period, self._fire_version, self.version = -1, 0, 0

    def update(self, ticks: int, *, at_once: bool = False) -> None:
        doors_changed = self._period != self._gates.period
        fire_changed = self._fire_version != self._fire.version and (at_once or ticks % self._interval == 0)
        if doors_changed:
            self._period = self._gates.period
            self._relink()
            self._assign_approaches()
        if fire_changed:
            self._fire_version = self._fire.version
            near = np.flatnonzero(self._fire.flame_distance < _FLAME_COMFORT).astype(np.int32)
            distance = self._body_to_flames(near)
            self.cost = self.plain_cost.copy()
            self.cost[near] *= _penalty(distance, _FLAME_COMFORT, _FLAME_PENALTY)
            self.cost[near[distance < FLAME_MARGIN]] = UNREACHED
        if doors_changed or fire_changed:
            self._fresh.clear()
            self.version += 1

    def links(self, body: int, *, waiting: bool = False) -> Indices:
        """The raster's links less those through shut doors and through gaps too narrow for a body."""
        return np.asarray(self._links[self._link_set(body, waiting)])

    def seeds(self, line: int) -> tuple[Indices, Singles]:
        """The cells just before an exit or a last resort, and their distances to it."""
        return self._seeds[line]

    def free_seeds(self, line: int, cost: Singles) -> tuple[Indices, Singles]:
        """The `seeds` from which people can walk straight out, where `cost` bars the cells near flames."""
        cells, distances = self._seeds[line]
        free = cost[cells] < UNREACHED
        if not free.all():
            free &= _in_the_opening(distances)
        return cells[free], distances[free]

    def is_usable(self, line: int, body: int, *, waiting: bool = False) -> bool:
        """Whether an exit is open and wide enough. `waiting` also allows what will open later."""
        is_open = line in self.last_resorts or (self._gates.opening if waiting else self._gates.open)[line]
        return bool(is_open and self._terrain.lines[line].width >= self.body_widths[body])

    def is_burned(self, line: int) -> bool:
        cells, distances = self._seeds[line]
        return bool(cells.size and (self._body_to_flames(cells[_in_the_opening(distances)]) < FLAME_MARGIN).all())

    def _body_to_flames(self, cells: Indices) -> Singles:
        """A body cannot stand as near to a wall as a cell's centre may, so squeezing by gains it no distance."""
        displaced = np.maximum(self._comfort - self._terrain.raster.clearance[cells], 0.0)
        return np.asarray(self._fire.flame_distance[cells] - displaced, dtype=np.float32)

    def way(self, goal: Goal, body: int, *, waiting: bool = False) -> int:
        """The row in `ways` that leads to the nearest line of `goal`. This may replace `ways` by a larger one."""
        link_set = self._link_set(body, waiting)
        row = self._rows.setdefault((goal, link_set), len(self._rows))
        if row == len(self.ways.fields):
            fields = np.empty((2 * row, len(self.cost)), dtype=np.float32)
            fields[:row] = self.ways.fields
            self.ways = self.ways._replace(fields=fields, link_set=np.resize(self.ways.link_set, 2 * row))
        if row not in self._fresh:
            self._fresh.add(row)
            self.ways.link_set[row] = link_set
            self._march(row, [line for line in goal if self.is_usable(line, body, waiting=waiting)], len(goal) > 1)
        return row

    def field(self, goal: Goal, body: int = 0) -> Singles:
        """The distance from each cell to the nearest line of `goal`, round fire and shut doors."""
        row = self.way(goal, body)
        return np.asarray(self.ways.fields[row])

    def reach(self, persons: Indices, goal: Goal, *, waiting: bool = False) -> Reach:
        """How far some people are from the nearest line of `goal`."""
        count = len(persons)
        reach = Reach(np.full(count, UNREACHED, np.float32), *np.full((2, count), -1, np.int32))
        cells, bodies = self._people.cell[persons], self._people.body[persons]
        for body in range(len(self.body_widths) if goal else 0):
            own = np.flatnonzero((bodies == body) & (cells >= 0))
            if own.size:
                reach.way[own] = row = self.way(goal, body, waiting=waiting)
                reach.distance[own] = self.ways.fields[row, cells[own]]
                reach.exit[own] = self._labels[row][cells[own]] if len(goal) > 1 else goal[0]
        return reach

    def path(self, way: int, cell: int, point: Floats) -> tuple[Floats, Indices]:
        """Points along a way from a point in `cell`, with their cells."""
        links = self.ways.links[self.ways.link_set[way]]
        return path_down(self._terrain.raster, links, self.ways.fields[way], cell, point)

    def _march(self, row: int, lines: Iterable[int], labelled: bool) -> None:
        if labelled and row not in self._labels:
            self._labels[row] = np.zeros(len(self.cost), dtype=np.int16)
        cells, values = [np.empty(0, np.int32)], [np.empty(0, np.float32)]
        for line in lines:
            seeds, distances = self.free_seeds(line, self.cost)
            cells.append(seeds)
            values.append(distances)
            if labelled:
                self._labels[row][self._seeds[line][0]] = line
        self._marcher.march(
            np.concatenate(cells),
            np.concatenate(values),
            self.cost,
            links=self._links[self.ways.link_set[row]],
            out=self.ways.fields[row],
            labels=self._labels.get(row),
        )

    def _link_set(self, body: int, waiting: bool) -> int:
        return body + len(self.body_widths) * (waiting and self._waits)

    def _relink(self) -> None:
        self._links[:] = self._terrain.raster.links
        for index, links in enumerate(self._links):
            waiting, body = divmod(index, len(self.body_widths))
            shut = np.flatnonzero(~(self._gates.opening if waiting else self._gates.open)).tolist()
            for cut in (*self._too_narrow[body], *(self._sealed_by(line, body) for line in shut)):
                links.reshape(-1)[cut] = -1

    def _sealed_by(self, line: int, body: int) -> NDArray[np.int64]:
        """The links across a shut line, and through the slits beside a door that are too narrow for a body."""
        if (line, body) not in self._seals:
            terrain, shut = self._terrain, self._terrain.lines[line]
            width = self.body_widths[body] if shut.kind == "door" else 0.0
            slits = necks_beside(terrain.layout.surfaces, shut.surface, shut.ends, width)
            cuts = [links_across(terrain.raster, slit.surface, slit.ends) for slit in slits]
            self._seals[line, body] = np.concatenate([terrain.links_across(line), *cuts])
        return self._seals[line, body]

    def _assign_approaches(self) -> None:
        """A cell before two exits, as in a corner, belongs to the nearer of those that are open or will be."""
        self._approach[:] = -1
        nearest = np.full(len(self._approach), UNREACHED, dtype=np.float32)
        for segment, cells, distances in self._doormats:
            line = int(self._terrain.barriers.role[segment, LINE])
            if line in self.last_resorts or self._gates.opening[line]:
                felt = distances + (line not in self.last_resorts and not self._gates.open[line])
                nearer = felt < nearest[cells]
                self._approach[cells[nearer]], nearest[cells[nearer]] = segment, felt[nearer]

    def _classify_bodies(self) -> tuple[list[float], list[list[NDArray[np.int64]]]]:
        """People whom the same gaps stop share a class. Returns each class's width and the links that it cannot use."""
        terrain = self._terrain
        needed = 2 * self._people.radius - SQUEEZE
        widest = float(needed.max(initial=SQUEEZE))
        if len(np.unique(needed)) > _MOST_EXACT_BODIES:
            needed = np.minimum(np.ceil(needed / _BODY_CLASS_WIDTH) * _BODY_CLASS_WIDTH, widest)
        necks = find_necks(terrain.layout.surfaces, widest)
        gaps = np.sort([neck.width for neck in necks] + [line.width for line in terrain.lines[: terrain.way_out_count]])
        _, firsts, classes = np.unique(gaps.searchsorted(needed - 1e-6), return_index=True, return_inverse=True)
        self._people.body[:] = classes
        widths = (needed[firsts] - 1e-6).tolist() or [widest]
        cuts = [links_across(terrain.raster, neck.surface, neck.ends) for neck in necks]
        return widths, [[cut for cut, neck in zip(cuts, necks, strict=True) if neck.width < width] for width in widths]

    def _find_seeds(self) -> list[tuple[Indices, Singles]]:
        terrain = self._terrain
        seeds = [(np.empty(0, np.int32), np.empty(0, np.float32))] * terrain.way_out_count
        owners = terrain.barriers.role[:, LINE]
        for index in np.flatnonzero((owners >= 0) & (owners < terrain.way_out_count)).tolist():
            segment = terrain.boundaries.segments[index]
            cells = cells_near(terrain.raster, segment.surface, segment.ends, APPROACH)
            distances = np.empty(len(cells), dtype=np.float32)
            exit_distances(terrain.raster, terrain.barriers, terrain.all_open, index, cells, distances)
            cells, distances = cells[distances < UNREACHED], distances[distances < UNREACHED]
            self._doormats.append((index, cells, distances))
            seeds[segment.line] = np.append(seeds[segment.line][0], cells), np.append(seeds[segment.line][1], distances)
        return seeds


def _in_the_opening(distances: Singles) -> Flags:
    """Which of an exit's seeds touch the part of it that a body can use."""
    return distances <= max(_THRESHOLD, distances.min(initial=UNREACHED))


def _penalty(distance: Singles, comfort: float, most: float) -> Singles:
    return np.asarray(1 + most * np.square(np.maximum(1 - distance / comfort, 0)), dtype=np.float32)
