"""Which doors, exits and stairs are open, how wide that leaves each passage, and how many people each may pass."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Flags, Floats
from evac_studio.scenario.building import Stair
from evac_studio.scenario.scenario import Model
from evac_studio.space.barriers import LENGTH, PASSAGE
from evac_studio.space.design_flows import DESIGN_DOOR_FLOW, DESIGN_STAIR_FLOW, design_flow
from evac_studio.space.terrain import Terrain
from evac_studio.space.topology.directions import open_toward
from evac_studio.space.topology.passages import Passage

# Escalators at 0.46 m/s carry 34 persons a minute on steps of 0.6 m and 72 on 1.0 m. Stopped, NFPA 130 allows
# 0.925 persons/(m s). Both are second-hand.
_BELT_SPEED, _STEP_WIDTHS, _A_MINUTE, _STOPPED_FLOW = 0.46, (0.0, 0.6, 1.0), (0.0, 34.0, 72.0), 0.925
# A door that has had its number of people shuts this many seconds later, when the last is clear of it.
_CLEARING = 1.0


def stair_flow(stair: Stair, width: float, model: Model) -> float:
    """The most persons/s that enter a flight of some clear width, whatever its own `max_flow`."""
    if stair.belt_speed:
        a_minute = float(np.interp(width, _STEP_WIDTHS, _A_MINUTE)) * max(width / _STEP_WIDTHS[-1], 1.0)
        return max(a_minute / 60 * abs(stair.belt_speed) / _BELT_SPEED, 1e-3)
    is_ramp = stair.kind == "ramp"
    limits = [design_flow(width, DESIGN_DOOR_FLOW if is_ramp else DESIGN_STAIR_FLOW)] * (model.door_mode == "design")
    limits += [model.movement.most_stair_flow * width] * bool(stair.end and not is_ramp)
    limits += [_STOPPED_FLOW * width] * (stair.kind == "escalator")
    return max(min(limits, default=math.inf), 1e-3)


@bundle
class Openings(NamedTuple):
    """One row a segment: the clear width of the opening that it is part of, and how far along it that reaches.

    The width is 0 where it is shut, and infinite for walls, counters and doors with a free end.
    """

    width: Floats
    first: Floats
    last: Floats


class Gates:
    """A gate is a line or a passage, numbered in that order. It lets somebody through each `headway` seconds, the next
    at `free_at`, and `quota` more in all where that is not -1.

    `usable`, `open` and `opening` are by line. A stair off the plan may be usable but is never open: only those who
    chose it pass. `opening` also counts the lines that are shut now but will open.
    """

    def __init__(self, terrain: Terrain) -> None:
        self._terrain, topology = terrain, terrain.topology
        scenario, lines = terrain.layout.scenario, terrain.lines
        self._is_design = scenario.model.door_mode == "design"
        quotas = {line: door.closes_after for line, door in topology.openings.items() if door.closes_after}
        self._controlled = {
            line: each
            for line, each in topology.controls.items()
            if (each.is_timed or line in quotas) and line not in topology.never_open
        }
        times = {time for each in self._controlled.values() for time in (each.opens_at, each.closes_at)}
        self.change_times = np.array(sorted(time for time in times if time is not None))
        self.widths_vary = bool(self._controlled or topology.one_way)
        self._is_on_plan = np.array([line.kind != "last_resort" for line in lines], dtype=bool)
        self.usable = np.ones(len(lines), dtype=bool)
        self.usable[topology.never_open] = ~self._is_on_plan[topology.never_open]
        self._usable_later = self.usable.copy()
        self.open, self.opening = np.zeros((2, len(lines)), dtype=bool)
        self.headway, self.free_at = np.zeros((2, len(lines) + len(topology.passages)))
        self.quota = np.full(len(self.headway), -1, dtype=np.int32)
        self.quota[list(quotas)] = list(quotas.values())
        self._shuts_at = dict.fromkeys(quotas, math.inf)
        for index, each in topology.controls.items():
            own = stair_flow(each, lines[index].width, scenario.model) if isinstance(each, Stair) else math.inf
            self.headway[index] = 1 / min(own, each.max_flow or math.inf)
        self._segments_of: list[list[int]] = [[] for _ in topology.passages]
        for segment, passage in enumerate(terrain.barriers.role[:, PASSAGE].tolist()):
            if passage >= 0:
                self._segments_of[passage].append(segment)
        self._changing = [
            index for index, each in enumerate(topology.passages) if not each.lines.isdisjoint(self._controlled)
        ]
        lengths = terrain.barriers.shape[:, LENGTH]
        self.openings = Openings(np.full(len(lengths), np.inf), np.zeros(len(lengths)), lengths.copy())
        self._refit(range(len(topology.passages)))
        self.period, self.will_open = -1, False
        self._state: tuple[int, list[int]] = (-1, [])
        self.update(0.0)

    def update(self, time: float) -> None:
        """`period` counts the changes so far."""
        for line, shuts_at in self._shuts_at.items():
            if not self.quota[line]:
                self._shuts_at[line] = min(shuts_at, time + _CLEARING)
        used_up = [line for line, shuts_at in self._shuts_at.items() if time >= shuts_at]
        state = (int(self.change_times.searchsorted(time, side="right")) if self._controlled else 0, used_up)
        if state == self._state:
            return
        self._state, self.period = state, self.period + 1
        for line, each in self._controlled.items():
            self.usable[line] = each.is_open(time)
            self._usable_later[line] = self.usable[line] or (
                time < (each.opens_at or 0.0) and each.is_open(each.opens_at or 0.0)
            )
        self.usable[used_up] = self._usable_later[used_up] = False
        self.open[:], self.opening[:] = self.usable & self._is_on_plan, self._usable_later & self._is_on_plan
        self.will_open = bool((self._usable_later != self.usable).any())
        self._refit(self._changing)

    def restore(self, time: float, is_shut: Flags) -> None:
        """For replay, which does not count people."""
        self._shuts_at = {line: 0.0 if is_shut[line] else math.inf for line in self._shuts_at}
        self.update(time)

    def clear_widths(self, *, waiting: bool) -> Floats:
        """`openings.width`; if `waiting`, as it will be when all that is going to open has."""
        if not waiting:
            return self.openings.width
        later = Openings(*(values.copy() for values in self.openings))
        self._measure(self._changing, self._usable_later.tolist(), later)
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

    def _refit(self, indices: Sequence[int]) -> None:
        topology, is_open = self._terrain.topology, self.usable.tolist()
        self._measure(indices, is_open, self.openings)
        for index in indices if self._is_design else ():
            # One gate serves both directions, so the narrower one decides.
            passage = topology.passages[index]
            self.headway[len(is_open) + index] = max(
                _design_headway(passage, open_toward(topology, passage, is_open, backward=backward))
                for backward in ((False, True) if passage.lines else (False,))
            )

    def _measure(self, indices: Sequence[int], is_open: list[bool], openings: Openings) -> None:
        topology, segments = self._terrain.topology, self._terrain.segments
        for index in indices:
            passage, own = topology.passages[index], self._segments_of[index]
            openings.width[own] = 0.0 if passage.lines else passage.width
            for backward in (False, True) if passage.lines else ():
                for run in passage.open_runs(open_toward(topology, passage, is_open, backward=backward)):
                    stretches = passage.stretches[run.start : run.stop]
                    ends = np.array([stretches[0].ends[0], stretches[-1].ends[1]])
                    for each in own:
                        if segments[each].stretch in run and segments[each].reversed == backward:
                            start, along = np.reshape(self._terrain.barriers.shape[each, :4], (2, 2))
                            openings.width[each] = passage.room_in(stretches)
                            openings.first[each], openings.last[each] = np.sort((ends - start) @ along)


def _design_headway(passage: Passage, is_open: Mapping[int, bool]) -> float:
    runs = (passage.stretches[run.start : run.stop] for run in passage.open_runs(is_open))
    flow = sum(design_flow(passage.width_of(run)) for run in runs)
    return 1 / flow if flow and passage.kind != "slit" else 0.0
