"""Which doors, exits and stairs are open, and how many people each may let through."""

import math
from itertools import chain

import numpy as np

from evac_studio.scenario.building import Opening
from evac_studio.simulation.frames import TICK
from evac_studio.space.boundaries import Line
from evac_studio.space.lanes import closed_lines
from evac_studio.space.overlaps import covered_exits
from evac_studio.space.terrain import Terrain

# The SFPE hand method: persons per second and metre of width, less a boundary layer on each side.
DESIGN_DOOR_FLOW = 1.3
DESIGN_STAIR_FLOW = 1.01
BOUNDARY_LAYER = 0.15
_LEAST_EFFECTIVE_WIDTH = 0.1
# People do not arrive like clockwork, so a little unused capacity is kept for the next one.
_MOST_CREDIT = 1.5


def design_flow(line: Line) -> float:
    """The SFPE capacity of a line, in persons/s."""
    if line.kind == "counter":
        return math.inf
    per_metre = DESIGN_STAIR_FLOW if line.kind in ("stair", "last_resort") else DESIGN_DOOR_FLOW
    return per_metre * max(line.width - 2 * BOUNDARY_LAYER, _LEAST_EFFECTIVE_WIDTH)


class Gates:
    """One entry for each line.

    A stair off the plan is never `open`: only those who chose it pass. A line is `passable` while it is open and
    has `credit` for one more person. `opening` also counts those that are shut now but will open.
    """

    def __init__(self, terrain: Terrain) -> None:
        scenario = terrain.layout.scenario
        openings = {door.id: door for floor in scenario.floors for door in (*floor.doors, *floor.exits)}
        # For each line that is ever shut, the openings whose times it keeps.
        self._timed: dict[int, list[Opening]] = {}
        never_open = closed_lines(scenario, terrain.lines)
        self.flow = np.full(len(terrain.lines), math.inf)
        for index, line in enumerate(terrain.lines):
            if scenario.model.door_mode == "design":
                self.flow[index] = design_flow(line)
            if door := openings.get(line.id):
                self.flow[index] = min(self.flow[index], door.max_flow or math.inf)
                if (door.opens_at is not None or door.closes_at is not None) and index not in never_open:
                    self._timed[index] = [door]
        for way_out, cover in (pair for floor in scenario.floors for pair in covered_exits(floor)):
            if (index := terrain.line_index[way_out.id]) not in never_open:
                self._timed.setdefault(index, []).append(cover)
        times = {time for door in chain(*self._timed.values()) for time in (door.opens_at, door.closes_at)}
        self.change_times = np.array(sorted(time for time in times if time is not None))
        self.open = np.array([line.kind != "last_resort" for line in terrain.lines], dtype=bool)
        self.open[never_open] = False
        self.opening = self.open.copy()
        self.passable = self.open.copy()
        self.credit = np.where(np.isfinite(self.flow), 1.0, math.inf)
        self._capped = np.flatnonzero(np.isfinite(self.flow))
        self.period = -1
        self.update(0.0)

    def update(self, time: float) -> None:
        """`period` counts the changes so far."""
        period = int(self.change_times.searchsorted(time, side="right")) if self._timed else 0
        if period != self.period:
            self.period = period
            for index, doors in self._timed.items():
                moments = [time, *(door.opens_at for door in doors if door.opens_at and door.opens_at > time)]
                is_open = [all(door.is_open(moment) for door in doors) for moment in moments]
                self.open[index], self.opening[index] = is_open[0], any(is_open)
            self.passable[:] = self.open & (self.credit >= 1.0)

    def earn_credit(self) -> None:
        """Called once a tick."""
        if self._capped.size:
            earned = self.flow[self._capped] * TICK
            self.credit[self._capped] = np.minimum(self.credit[self._capped], _MOST_CREDIT) + earned
            self.passable[:] = self.open & (self.credit >= 1.0)
