"""Which doors, exits and stairs are open, how wide that leaves each passage, and how many people each may pass."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evac_studio.kernels.compiler import Flags, Floats
from evac_studio.space.barriers import LENGTH, PASSAGE
from evac_studio.space.passages import Passage
from evac_studio.space.terrain import Terrain

# The SFPE hand method: persons per second and metre of width, less a boundary layer on each side.
DESIGN_DOOR_FLOW = 1.3
DESIGN_STAIR_FLOW = 1.01
BOUNDARY_LAYER = 0.15
_LEAST_EFFECTIVE_WIDTH = 0.1


def design_flow(clear_width: float, specific_flow: float = DESIGN_DOOR_FLOW) -> float:
    """The SFPE capacity in persons/s."""
    return specific_flow * max(clear_width - 2 * BOUNDARY_LAYER, _LEAST_EFFECTIVE_WIDTH)


class Openings(NamedTuple):
    """One row a segment: the clear width of the opening that it is part of, and how far along it that reaches.

    The width is 0 where it is shut, and infinite for walls, counters and doors with a free end.
    """

    width: Floats
    first: Floats
    last: Floats


class Gates:
    """A gate is a line or a passage, numbered in that order. It lets somebody through each `headway` seconds, the next
    at `free_at`.

    `open` and `opening` are by line; the second also counts those that are shut now but will open. A stair off the
    plan is never open: only those who chose it pass.
    """

    def __init__(self, terrain: Terrain) -> None:
        self._terrain, topology = terrain, terrain.topology
        scenario, lines = terrain.layout.scenario, terrain.lines
        self._is_design = scenario.model.door_mode == "design"
        never_open = topology.never_open
        self._timed = {
            line: door for line, door in topology.openings.items() if door.is_timed and line not in never_open
        }
        times = {time for door in self._timed.values() for time in (door.opens_at, door.closes_at)}
        self.change_times = np.array(sorted(time for time in times if time is not None))
        self.open = np.array([line.kind != "last_resort" for line in lines], dtype=bool)
        self.open[never_open] = False
        self.opening = self.open.copy()
        self.headway, self.free_at = np.zeros((2, len(lines) + len(topology.passages)))
        for index, line in enumerate(lines):
            if door := topology.openings.get(index):
                self.headway[index] = 1 / (door.max_flow or math.inf)
            elif self._is_design and line.kind != "counter":
                self.headway[index] = 1 / design_flow(line.width, DESIGN_STAIR_FLOW)
            if line.kind == "stair":
                self.headway[index] = max(
                    self.headway[index], 1 / (scenario.model.movement.most_stair_flow * line.width)
                )
        self._segments_of: list[list[int]] = [[] for _ in topology.passages]
        for segment, passage in enumerate(terrain.barriers.role[:, PASSAGE].tolist()):
            if passage >= 0:
                self._segments_of[passage].append(segment)
        self._changing = [
            index for index, each in enumerate(topology.passages) if not each.lines.isdisjoint(self._timed)
        ]
        lengths = terrain.barriers.shape[:, LENGTH]
        self.openings = Openings(np.full(len(lengths), np.inf), np.zeros(len(lengths)), lengths.copy())
        self._refit(range(len(topology.passages)))
        self.period = -1
        self.update(0.0)

    def update(self, time: float) -> None:
        """`period` counts the changes so far."""
        period = int(self.change_times.searchsorted(time, side="right")) if self._timed else 0
        if period != self.period:
            self.period = period
            for line, door in self._timed.items():
                self.open[line] = door.is_open(time)
                self.opening[line] = self.open[line] or (
                    time < (door.opens_at or 0.0) and door.is_open(door.opens_at or 0.0)
                )
            self._refit(self._changing)

    def clear_widths(self, *, waiting: bool) -> Floats:
        """`openings.width`; if `waiting`, as it will be when all that is going to open has."""
        if not waiting:
            return self.openings.width
        later = Openings(*(values.copy() for values in self.openings))
        self._measure(self._changing, self._usable(self.opening), later)
        return later.width

    def flow_through(self, passage: int) -> float:
        """The most persons/s that a passage and the lines on it allow."""
        lines, own = self._terrain.lines, self._terrain.topology.passages[passage]
        leaves = {each.lines for each in own.stretches}
        by_lines = sum(1 / max(self.headway[list(each)].max(initial=0.0), 1e-12) for each in leaves)
        flight = max((self.headway[line] for line in own.lines if lines[line].kind == "stair"), default=0.0)
        return float(min(by_lines, 1 / max(self.headway[len(lines) + passage], flight, 1e-12)))

    def flow_of(self, line: int) -> float:
        """The same for a line, with its share of the passages that it lies on."""
        passages = self._terrain.topology.passages
        shares = (
            self.flow_through(index)
            * sum(each.length for each in passages[index].stretches if line in each.lines)
            / sum(each.length for each in passages[index].stretches)
            for index in self._terrain.topology.passages_of[line]
        )
        return float(min(sum(shares), 1 / max(self.headway[line], 1e-12)))

    def _usable(self, is_open: Flags) -> list[bool]:
        return [
            each or line.kind == "last_resort" for each, line in zip(is_open.tolist(), self._terrain.lines, strict=True)
        ]

    def _refit(self, indices: Sequence[int]) -> None:
        passages, is_open = self._terrain.topology.passages, self._usable(self.open)
        self._measure(indices, is_open, self.openings)
        for index in indices if self._is_design else ():
            self.headway[len(is_open) + index] = _design_headway(passages[index], is_open)

    def _measure(self, indices: Sequence[int], is_open: list[bool], openings: Openings) -> None:
        passages, segments = self._terrain.topology.passages, self._terrain.segments
        for index in indices:
            passage, own = passages[index], self._segments_of[index]
            if not passage.lines:
                openings.width[own] = passage.width
                continue
            openings.width[own] = 0.0
            for run in passage.open_runs(is_open):
                stretches = passage.stretches[run.start : run.stop]
                ends = np.array([stretches[0].ends[0], stretches[-1].ends[1]])
                for each in (each for each in own if segments[each].stretch in run):
                    start, along = np.reshape(self._terrain.barriers.shape[each, :4], (2, 2))
                    openings.width[each] = passage.room_in(stretches)
                    openings.first[each], openings.last[each] = np.sort((ends - start) @ along)


def _design_headway(passage: Passage, is_open: Sequence[bool]) -> float:
    runs = (passage.stretches[run.start : run.stop] for run in passage.open_runs(is_open))
    flow = sum(design_flow(passage.width_of(run)) for run in runs)
    return 1 / flow if flow and passage.kind != "slit" else 0.0
