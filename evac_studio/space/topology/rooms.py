"""Rooms: faces joined again across the gaps that do not matter. What is left are rooms, corridors and junctions."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from evac_studio.space.bodies import LEAST_GAP
from evac_studio.space.geometry.layout import Layout
from evac_studio.space.topology.faces import OUTSIDE, Faces
from evac_studio.space.topology.passages import Passage

# A space is no room of its own if it is smaller than this many squares of a gap's width: at a dead end, between
# two passages, and at a junction.
_LEAST_SQUARES = (3.0, 1.1, 0.5)
_CRUMB = 0.3
# Posts part two rooms only like a row of turnstiles: by gaps narrower than this, between spaces of these sizes.
_WIDEST_GATE, _LEAST_HALL, _HALL_SQUARES = 2.0, 20.0, 12.0


class Rooms(NamedTuple):
    """`divides` says for each passage whether it lies between two rooms."""

    of_face: NDArray[np.intp]
    total: int
    divides: NDArray[np.bool_]


def find_rooms(layout: Layout, passages: Sequence[Passage], faces: Faces) -> Rooms:
    """The widest gaps go first, so that bottlenecks stay."""
    widths = [passage.width for passage in passages]
    at_jamb = _at_jambs(layout, passages)
    merger, optional = _Merger(shapely.area(faces.shapes).tolist()), []
    for first, second, stretches in faces.links:
        passage = min((passage for passage, _ in stretches), key=lambda each: passages[each].kind in ("gap", "slit"))
        if widths[passage] >= LEAST_GAP:
            merger.add(first, second if second != OUTSIDE else -1 - passage, passage)
            if passages[passage].kind in ("gap", "slit"):
                is_idle = passages[passage].kind == "slit" or at_jamb[passage]
                optional.append((not is_idle, -round(widths[passage], 3), passage, first, second))
    for may_stay, _, passage, *sides in sorted(optional):
        first, second = map(merger.find, sides)
        if first != second and not (may_stay and merger.are_rooms(first, second, passage, passages)):
            merger.join(first, second)
    owners = [merger.find(face) for face in range(len(faces.shapes))]
    of_face = np.unique(np.array(owners, dtype=np.intp), return_inverse=True)[1]
    divides = np.zeros(len(passages), dtype=bool)
    for first, second, stretches in faces.links:
        if second != OUTSIDE and of_face[first] != of_face[second]:
            divides[[passage for passage, _ in stretches]] = True
    return Rooms(of_face, int(of_face.max(initial=-1)) + 1, divides)


def _at_jambs(layout: Layout, passages: Sequence[Passage]) -> NDArray[np.bool_]:
    """The gaps that are there only because a door or an exit has a jamb, and are no narrower than it."""
    found = np.zeros(len(passages), dtype=bool)
    on_floor: dict[int, list[int]] = defaultdict(list)
    for index, passage in enumerate(passages):
        on_floor[passage.surface].append(index)
    for floor, own in on_floor.items():
        gaps = np.array([index for index in own if passages[index].kind == "gap"], dtype=np.intp)
        doors = [passages[index] for index in own if passages[index].kind in ("doorway", "threshold")]
        if gaps.size and doors:
            walls = layout.floors[floor].floor.walls
            depth = min(max((wall.thickness for wall in walls), default=0.0), 0.6) + 1e-3
            jambs = shapely.STRtree(shapely.points(np.concatenate([door.ends for door in doors])))
            ends = shapely.points(np.concatenate([passages[gap].ends for gap in gaps]))
            end, jamb = jambs.query(ends, "dwithin", distance=depth)
            gap_widths, door_widths = [passages[gap].width for gap in gaps], [door.width for door in doors]
            found[gaps[end // 2][np.take(gap_widths, end // 2) > np.take(door_widths, jamb // 2) - 0.01]] = True
    return found


class _Merger:
    def __init__(self, areas: list[float]) -> None:
        self._areas, self._owner = areas, list(range(len(areas)))
        # For each room, the passages that it shares with each neighbour. Each way out is a neighbour below zero.
        self._borders: list[dict[int, set[int]]] = [defaultdict(set) for _ in areas]

    def add(self, first: int, second: int, passage: int) -> None:
        self._borders[first][second].add(passage)
        if second >= 0:
            self._borders[second][first].add(passage)

    def are_rooms(self, first: int, second: int, gap: int, passages: Sequence[Passage]) -> bool:
        """Whether a gap stays. Two ways between the same spaces lead round an obstacle, and both do."""
        smaller, width = min(self._areas[first], self._areas[second]), passages[gap].width
        if passages[gap].beside_post:
            return width < _WIDEST_GATE and smaller >= max(_LEAST_HALL, _HALL_SQUARES * width**2)
        if sum(not passages[each].beside_post for each in self._borders[first][second]) > 1:
            return smaller >= _CRUMB
        return not any(self._is_small(side, width) for side in (first, second))

    def _is_small(self, room: int, width: float) -> bool:
        ways = sum(map(len, self._borders[room].values()))
        return self._areas[room] < max(_LEAST_SQUARES[min(ways, 3) - 1] * width**2, _CRUMB)

    def find(self, room: int) -> int:
        while self._owner[room] != room:
            self._owner[room] = self._owner[self._owner[room]]
            room = self._owner[room]
        return room

    def join(self, kept: int, gone: int) -> None:
        if len(self._borders[kept]) < len(self._borders[gone]):
            kept, gone = gone, kept
        self._owner[gone] = kept
        self._areas[kept] += self._areas[gone]
        del self._borders[kept][gone], self._borders[gone][kept]
        for other, shared in self._borders[gone].items():
            self._borders[kept][other] |= shared
            if other >= 0:
                self._borders[other][kept] |= self._borders[other].pop(gone)
