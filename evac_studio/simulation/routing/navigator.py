"""Walking distances to the exits over all storeys, kept up to date as doors shut and the fire spreads."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from evac_studio.kernels.compiler import Flags, Floats, Indices, Singles
from evac_studio.simulation.gates import Gates
from evac_studio.simulation.hazards.fire import Fire
from evac_studio.simulation.hazards.shying import FLAME_MARGIN
from evac_studio.simulation.people import People
from evac_studio.simulation.routing.doorsteps import Doorsteps
from evac_studio.simulation.routing.following import Ways
from evac_studio.simulation.routing.passability import Passability
from evac_studio.space.fields import UNREACHED, Labels, Marcher, path_down
from evac_studio.space.terrain import Terrain

# Ground nearer to flames or walls than these distances costs extra, up to the given multiple of its length.
_FLAME_COMFORT, _FLAME_PENALTY = 2.0, 60.0
_WALL_PENALTY = 1.5
# The walls' comfort ends just beyond a body's radius: any further, and everybody would aim at a door's middle.
_ELBOW = 0.1
# Routes follow the fire twice a second, and half a second later for each further this many cells.
_TICKS_PER_REPLAN, _CELLS_PER_REPLAN = 10, 250_000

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
        self.doorsteps, self._passability = Doorsteps(terrain), Passability(terrain, people, gates)
        self.body_widths, self._links = self._passability.body_widths, self._passability.links
        self._comfort = comfort = _ELBOW + (float(np.median(people.radius)) if people.radius.size else 0.0)
        self.plain_cost = terrain.cell_length * _penalty(terrain.raster.clearance, comfort, _WALL_PENALTY)
        self.cost = self.plain_cost
        self._interval = _TICKS_PER_REPLAN * (1 + cells // _CELLS_PER_REPLAN)
        self._rows: dict[tuple[Goal, int], int] = {}
        self._labels: dict[int, Labels] = {}
        self._fresh: set[int] = set()
        self.ways = Ways(
            np.empty((1, cells), dtype=np.float32), np.zeros(1, np.int32), self._links, self.doorsteps.approach
        )
        self._period, self._fire_version, self.version = -1, 0, 0

    def update(self, ticks: int, *, at_once: bool = False) -> None:
        doors_changed = self._period != self._gates.period
        fire_changed = self._fire_version != self._fire.version and (at_once or ticks % self._interval == 0)
        if doors_changed:
            self._period = self._gates.period
            self._passability.relink()
            self.doorsteps.follow(self._gates)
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
        return np.asarray(self._links[self._passability.link_set(body, waiting)])

    def seeds(self, line: int) -> tuple[Indices, Singles]:
        """The cells just before an exit or a last resort, and their distances to it."""
        return self.doorsteps.seeds[line]

    def is_usable(self, line: int, body: int, *, waiting: bool = False) -> bool:
        """Whether an exit is open and wide enough. `waiting` also allows what will open later."""
        is_open = line in self.last_resorts or (self._gates.opening if waiting else self._gates.open)[line]
        return bool(is_open and self._terrain.lines[line].width >= self.body_widths[body])

    def is_burned(self, line: int) -> bool:
        cells = self.seeds(line)[0][self.doorsteps.in_opening(line)]
        return bool(cells.size and (self._body_to_flames(cells) < FLAME_MARGIN).all())

    def _body_to_flames(self, cells: Indices) -> Singles:
        """A body cannot stand as near to a wall as a cell's centre may, so squeezing by gains it no distance."""
        displaced = np.maximum(self._comfort - self._terrain.raster.clearance[cells], 0.0)
        return np.asarray(self._fire.flame_distance[cells] - displaced, dtype=np.float32)

    def way(self, goal: Goal, body: int, *, waiting: bool = False) -> int:
        """The row in `ways` that leads to the nearest line of `goal`. This may replace `ways` by a larger one."""
        link_set = self._passability.link_set(body, waiting)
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
            seeds, distances = self.doorsteps.free_seeds(line, self.cost)
            cells.append(seeds)
            values.append(distances)
            if labelled:
                self._labels[row][self.seeds(line)[0]] = line
        self._marcher.march(
            np.concatenate(cells),
            np.concatenate(values),
            self.cost,
            links=self._links[self.ways.link_set[row]],
            out=self.ways.fields[row],
            labels=self._labels.get(row),
        )


def _penalty(distance: Singles, comfort: float, most: float) -> Singles:
    return np.asarray(1 + most * np.square(np.maximum(1 - distance / comfort, 0)), dtype=np.float32)
