"""Which ways out a body can reach from each face of a building."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evac_studio.scenario.building import Controlled
from evac_studio.scenario.mobility import Steps
from evac_studio.space.geometry.shapes import strip
from evac_studio.space.topology.directions import is_against, open_toward, steps_asked
from evac_studio.space.topology.faces import OUTSIDE, Link, connected_parts

if TYPE_CHECKING:
    from evac_studio.space.topology.topology import Topology

# Smaller closed spaces, in m², are shafts, cupboards and the space behind furniture.
SMALLEST_ROOM = 2.0
# An exit with free ends may run through several faces: it is looked for near its ends and in its middle.
_PLACES = np.array([[0.99, 0.01], [0.5, 0.5], [0.01, 0.99]])
_BESIDE = 1e-3


class Reachability(NamedTuple):
    """Faces that a body can walk to and fro between share a `part`. From one, it can also walk `onward` to others.

    `ways_out` has the lines that each part can leave by, on foot or by lift. `wrong_way` has the one-way lines on its
    border that lead only into it.
    """

    part: NDArray[np.intp]
    ways_out: dict[int, set[int]]
    onward: dict[int, set[int]]
    wrong_way: dict[int, set[int]]

    def has_way_out(self, faces: NDArray[np.intp] | slice = slice(None)) -> NDArray[np.bool_]:
        return np.isin(self.part[faces], list(self.ways_out))

    def walkable_from(self, parts: Iterable[int]) -> set[int]:
        return _closure(parts, self.onward)


def find_reachability(topology: Topology, least_gap: float, steps: Steps, lift_places: int) -> Reachability:
    """For a body that needs `least_gap`, with every door open that ever is."""
    passable, passages = _Passable(topology, least_gap, steps), topology.passages
    joined: list[tuple[int, int]] = []
    directed: list[tuple[int, int, list[int]]] = []
    leaving = list(_free_standing(topology, passable))
    for link in topology.faces.links:
        first, second, stretches = link
        there, back = (passable.link(link, from_second=from_second) for from_second in (False, True))
        lines = [line for passage, place in stretches for line in passages[passage].stretches[place].lines]
        if all(passages[passage].width >= least_gap for passage, _ in stretches):
            sides = [side for side, may in ((first, there), (second, back)) if may and side != OUTSIDE]
            leaving += [(side, line) for line in lines if line < topology.way_out_count for side in sides]
        if second == OUTSIDE or any(topology.lines[line].kind == "last_resort" for line in lines):
            continue
        if there and back:
            joined.append((first, second))
        elif there or back:
            directed.append((first, second, lines) if there else (second, first, lines))
    part = connected_parts(len(topology.faces.shapes), joined)
    onward, wrong_way, leading_to = (defaultdict[int, set[int]](set) for _ in range(3))
    for start, end, lines in directed:
        onward[int(part[start])].add(int(part[end]))
        wrong_way[int(part[end])] |= topology.one_way.intersection(lines)
    for start, end in (*(each[:2] for each in directed), *_rides(topology, least_gap, lift_places)):
        leading_to[int(part[end])].add(int(part[start]))
    ways_out: dict[int, set[int]] = defaultdict(set)
    for own, line in {(int(part[face]), line) for face, line in leaving}:
        for each in _closure([own], leading_to):
            ways_out[each].add(line)
    return Reachability(part, dict(ways_out), dict(onward), dict(wrong_way))


class _Passable:
    """For each passage and direction, which of its stretches a body can cross."""

    def __init__(self, topology: Topology, least_gap: float, steps: Steps) -> None:
        self._topology, self.least_gap = topology, least_gap
        is_open = [True] * len(topology.lines)
        for line, control in topology.controls.items():
            is_open[line] = _ever_open(control)
        for line in topology.never_open:
            is_open[line] = False
        self.stretches: list[list[list[bool]]] = []
        for passage in topology.passages:
            sides = [[passage.width >= least_gap]] * 2
            for backward in (False, True) if passage.lines else ():
                widths = passage.clear_widths(open_toward(topology, passage, is_open, backward=backward))
                sides[backward] = [
                    width >= least_gap and steps_asked(topology, passage, each.lines, backward=backward) <= steps
                    for each, width in zip(passage.stretches, widths, strict=True)
                ]
            self.stretches.append(sides)

    def link(self, link: Link, *, from_second: bool) -> bool:
        for passage, place in link.stretches:
            forward, backward = (side[place] for side in self.stretches[passage])
            if forward != backward:
                forward = forward if self._is_on_left(link.first, passage, place) != from_second else backward
            if not forward:
                return False
        return True

    def _is_on_left(self, face: int, passage: int, place: int) -> bool:
        own, shape = self._topology.passages[passage], self._topology.faces.shapes[face]
        if own.kind != "doorway":
            return True
        ends = own.stretches[place].ends
        return bool((shape & strip(ends, 0, _BESIDE)).area > (shape & strip(ends, -_BESIDE, 0)).area)


def _free_standing(topology: Topology, passable: _Passable) -> Iterator[tuple[int, int]]:
    """An exit with free ends cuts no face in two."""
    for passage, sides in zip(topology.passages, passable.stretches, strict=True):
        if passage.kind != "doorway" or passage.width < passable.least_gap:
            continue
        for stretch, *may_cross in zip(passage.stretches, *sides, strict=True):
            lines = [line for line in stretch.lines if line < topology.way_out_count]
            is_directed = any(
                is_against(topology, passage, line, backward=way) for line in stretch.lines for way in (False, True)
            )
            # Between two walls, a one-way exit is a link like any other.
            if lines and any(may_cross) and (passage.has_free_end or not is_directed):
                faces = topology.faces_at(passage.surface, _PLACES @ stretch.ends).tolist()
                yield from ((face, line) for face in faces for line in lines if face >= 0)


def _rides(topology: Topology, least_gap: float, places: int) -> Iterator[tuple[int, int]]:
    """The faces in which a body can board a lift and leave it."""
    for lift, lobbies in zip(topology.layout.scenario.lifts, topology.lobbies, strict=True):
        faces = {
            stop.floor: int(topology.faces_at(lobby.floor, lobby.spot[None])[0])
            for stop, lobby in zip(lift.stops, lobbies, strict=True)
            if lobby.spot is not None and lobby.width >= least_gap
        }
        if places <= lift.capacity and faces.get(lift.discharge, -1) >= 0:
            yield from ((face, faces[lift.discharge]) for face in faces.values() if face >= 0)


def _closure(starts: Iterable[int], following: Mapping[int, set[int]]) -> set[int]:
    found = set(starts)
    waiting = list(found)
    while waiting:
        new = following.get(waiting.pop(), set()) - found
        found |= new
        waiting += new
    return found


def _ever_open(control: Controlled) -> bool:
    return control.is_open(0.0) or (control.opens_at is not None and control.is_open(control.opens_at))
