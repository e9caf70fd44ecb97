"""What a passage asks in each direction: one-way doors and stairs, running escalators, and steps."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from evac_studio.scenario.building import Door, Stair
from evac_studio.scenario.mobility import Steps
from evac_studio.space.geometry.shapes import left_of
from evac_studio.space.topology.passages import Passage

if TYPE_CHECKING:
    from evac_studio.space.topology.topology import Topology


def open_toward(topology: Topology, passage: Passage, is_open: Sequence[bool], *, backward: bool) -> dict[int, bool]:
    """Which of a passage's lines let people cross from its left, or `backward`. A shut flight can still be left."""
    return {
        line: (is_open[line] or (backward and topology.lines[line].kind == "stair"))
        and not is_against(topology, passage, line, backward=backward)
        for line in passage.lines
    }


def is_against(topology: Topology, passage: Passage, line: int, *, backward: bool) -> bool:
    """Whether crossing a passage goes the wrong way for one of its lines."""
    own = topology.controls.get(line)
    if isinstance(own, Door) and own.one_way:
        start, end = next(each.ends for each in passage.stretches if line in each.lines)
        return bool(left_of(end - start) @ np.array(own.one_way) > 0) != backward
    if isinstance(own, Stair) and topology.lines[line].kind == "stair":
        at_start, leads_up = _entrance(topology, passage)
        if own.belt_speed and ((own.belt_speed > 0) == at_start) == backward:
            return True
        return own.one_way is not None and not backward and (own.one_way == "up") != leads_up
    return False


def steps_asked(topology: Topology, passage: Passage, lines: Sequence[int], *, backward: bool) -> Steps:
    """Of whoever crosses some lines of a passage. A stair off the plan is taken to lead down."""
    asked = Steps.NONE
    for line in lines:
        own = topology.controls.get(line)
        if isinstance(own, Stair) and own.kind != "ramp" and not (own.end and backward):
            is_hard = own.belt_speed or (own.end and _entrance(topology, passage)[1])
            asked = max(asked, Steps.ANY if is_hard else Steps.DOWN)
    return asked


def _entrance(topology: Topology, passage: Passage) -> tuple[bool, bool]:
    """Whether a stair's end is its start, and whether the flight leads up from there."""
    flight = topology.layout.flights[passage.beyond - len(topology.layout.floors)]
    at_start = flight.floors[0] == passage.surface
    return at_start, (flight.rise >= 0) == at_start
