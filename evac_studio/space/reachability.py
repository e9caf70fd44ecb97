"""Which ways out a body can reach from each face of a building."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evac_studio.scenario.building import Opening
from evac_studio.space.faces import OUTSIDE, connected_parts

if TYPE_CHECKING:
    from evac_studio.space.topology import Topology

# Smaller closed spaces, in m², are shafts, cupboards and the space behind furniture.
SMALLEST_ROOM = 2.0
# An exit with free ends may run through several faces: it is looked for near its ends and in its middle.
_PLACES = np.array([[0.99, 0.01], [0.5, 0.5], [0.01, 0.99]])


class Reachability(NamedTuple):
    """Faces that a body can walk between share a `part`. `ways_out` has the lines that each part can leave by."""

    part: NDArray[np.intp]
    ways_out: dict[int, set[int]]

    def has_way_out(self, faces: NDArray[np.intp] | slice = slice(None)) -> NDArray[np.bool_]:
        return np.isin(self.part[faces], list(self.ways_out))


def find_reachability(topology: Topology, least_gap: float) -> Reachability:
    """For a body that needs `least_gap`, with every door open that ever is."""
    is_open = [True] * len(topology.lines)
    for line, opening in topology.openings.items():
        is_open[line] = _ever_open(opening)
    for line in topology.never_open:
        is_open[line] = False
    passages = topology.passages
    clear = [passage.clear_widths(is_open) if passage.lines else [passage.width] for passage in passages]
    joined: list[tuple[int, int]] = []
    leaving: list[tuple[int, int]] = []
    for first, second, stretches in topology.faces.links:
        if all(clear[passage][place] >= least_gap for passage, place in stretches):
            lines = [line for passage, place in stretches for line in passages[passage].stretches[place].lines]
            is_wide = all(passages[passage].width >= least_gap for passage, _ in stretches)
            sides = (first,) if second == OUTSIDE else (first, second)
            leaving += [(side, line) for line in lines if line < topology.way_out_count and is_wide for side in sides]
            if second != OUTSIDE and not any(topology.lines[line].kind == "last_resort" for line in lines):
                joined.append((first, second))
    part = connected_parts(len(topology.faces.shapes), joined)
    ways_out: dict[int, set[int]] = defaultdict(set)
    for face, line in (*leaving, *_free_standing(topology, clear, least_gap)):
        ways_out[int(part[face])].add(line)
    return Reachability(part, dict(ways_out))


def _free_standing(topology: Topology, clear: Sequence[list[float]], least_gap: float) -> list[tuple[int, int]]:
    """An exit with free ends cuts no face in two."""
    return [
        (int(face), line)
        for passage, widths in zip(topology.passages, clear, strict=True)
        if passage.kind == "doorway" and min(passage.lines, default=topology.way_out_count) < topology.way_out_count
        for stretch, width in zip(passage.stretches, widths, strict=True)
        for face in topology.faces_at(passage.surface, _PLACES @ stretch.ends)
        for line in stretch.lines
        if min(width, passage.width) >= least_gap and face >= 0 and line < topology.way_out_count
    ]


def _ever_open(opening: Opening) -> bool:
    return opening.is_open(0.0) or (opening.opens_at is not None and opening.is_open(opening.opens_at))
