"""The wall index, and following a straight line through it from surface to surface."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.compiler import Flags, Floats, Indices, inlined, kernel, wide
from evac_studio.space.boundaries import MARKER, PORTAL, THRESHOLD, WALL, Boundaries
from evac_studio.space.lattice import Lattice, build_lattice, square_at

# A bucket lists every segment within this distance of any of its points, in metres.
REACH = 1.0
_BUCKET = 0.8
_SLACK = 1e-9

# The columns of `Barriers.shape`: start, direction, length, and the direction of the wall before the start.
# An exit in a curved wall has many segments; `FIRST` and `LAST` say how far along each its whole opening reaches.
X, Y, ALONG_X, ALONG_Y, LENGTH, BEFORE_X, BEFORE_Y, FIRST, LAST = range(9)
# The columns of `Barriers.role`, as in `boundaries.Segment`, and whether each end is a corner that juts out.
KIND, LINE, BEYOND, SENSE, OWNS_START, OWNS_END = range(6)


class Barriers(NamedTuple):
    """All segments. Those near bucket `b` are `listed[starts[b]:starts[b + 1]]`."""

    shape: Floats
    role: Indices
    buckets: Lattice
    starts: Indices
    listed: Indices


def build_barriers(boundaries: Boundaries, surfaces: int) -> Barriers:
    segments = boundaries.segments
    ends = np.array([segment.ends for segment in segments]).reshape(-1, 2, 2)
    numbers = np.array([segment[1:] for segment in segments], dtype=np.int32).reshape(-1, 5)
    surface = numbers[:, 0]
    shape, role = np.zeros((len(ends), 9)), np.zeros((len(ends), 6), dtype=np.int32)
    shape[:, LENGTH] = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    shape[:, :2], shape[:, 2:4] = ends[:, 0], (ends[:, 1] - ends[:, 0]) / shape[:, LENGTH, None]
    role[:, :4] = numbers[:, 1:]
    _mark_corners(shape, role, ends, surface)
    _mark_openings(shape, role, ends)
    return Barriers(shape, role, *_buckets(shape, surface, surfaces))


def _mark_corners(shape: Floats, role: Indices, ends: Floats, surface: Indices) -> None:
    """Give each corner to one wall only, so that a finely divided wall repels no more than a plain one."""
    walls = np.flatnonzero(role[:, KIND] == WALL).tolist()
    places = np.concatenate([np.repeat(surface, 2).reshape(-1, 2, 1), ends.round(6)], axis=2).tolist()
    ending_at = {tuple(places[wall][1]): wall for wall in walls}
    before = np.full(len(shape), -1)
    before[walls] = [ending_at.get(tuple(places[wall][0]), -1) for wall in walls]
    joined = before >= 0
    shape[joined, BEFORE_X : BEFORE_Y + 1] = shape[before[joined], ALONG_X : ALONG_Y + 1]
    turn = shape[:, BEFORE_X] * shape[:, ALONG_Y] - shape[:, BEFORE_Y] * shape[:, ALONG_X]
    role[:, OWNS_START] = turn <= _SLACK
    role[:, OWNS_END] = 1
    role[before[joined], OWNS_END] = 0


def _mark_openings(shape: Floats, role: Indices, ends: Floats) -> None:
    shape[:, LAST] = shape[:, LENGTH]
    pieces = np.flatnonzero(np.isin(role[:, KIND], (THRESHOLD, MARKER))).tolist()
    kinds, places = role[:, [KIND, LINE, SENSE]].tolist(), ends.round(6).tolist()
    starting_at = {(*kinds[each], *places[each][0]): each for each in pieces}
    following = {each: starting_at.get((*kinds[each], *places[each][1])) for each in pieces}
    for first in set(pieces) - set(following.values()):
        chain = [first]
        while (after := following[chain[-1]]) is not None and after not in chain:
            chain.append(after)
        shape[chain, FIRST] = shape[chain, LENGTH] - np.cumsum(shape[chain, LENGTH])
        shape[chain, LAST] = shape[chain, FIRST] + shape[chain, LENGTH].sum()


def _buckets(shape: Floats, surface: Indices, surfaces: int) -> tuple[Lattice, Indices, Indices]:
    pieces = np.ceil(shape[:, LENGTH] / _BUCKET).astype(np.int64)
    segment = np.repeat(np.arange(len(shape)), pieces)
    middle = (np.arange(len(segment)) - np.repeat(np.cumsum(pieces) - pieces, pieces) + 0.5) / pieces[segment]
    start, along, length = shape[segment, :2], shape[segment, 2:4], shape[segment, LENGTH]
    home = np.floor((start + along * (middle * length)[:, None]) / _BUCKET).astype(np.int64)
    span = math.ceil((REACH + _BUCKET / 2) / _BUCKET)
    low = home.min(axis=0, initial=0) - span
    size = home.max(axis=0, initial=0) + span + 1 - low
    keys = []
    for step in np.ndindex(2 * span + 1, 2 * span + 1):
        bucket = home + step - span
        offset = (bucket + 0.5) * _BUCKET - start
        foot = np.clip(np.einsum("nd,nd->n", offset, along), 0.0, length)
        near = np.hypot(*(offset - along * foot[:, None]).T) <= REACH + _BUCKET / math.sqrt(2)
        column, row = (bucket[near] - low).T
        keys.append(((surface[segment[near]] * size[1] + row) * size[0] + column) * len(shape) + segment[near])
    place, listed = np.divmod(_distinct(np.concatenate(keys)), max(len(shape), 1))
    starts = np.flatnonzero(np.diff(place, prepend=-1))
    on, row, column = (part.astype(np.int32) for part in np.unravel_index(place[starts], (surfaces, *size[::-1])))
    lattice = build_lattice(_BUCKET, surfaces, on, column + np.int32(low[0]), row + np.int32(low[1]))
    return lattice, np.append(starts, len(place)).astype(np.int32), listed.astype(np.int32)


def _distinct(keys: NDArray[np.int64]) -> NDArray[np.int64]:
    keys.sort()
    return np.asarray(keys[np.diff(keys, prepend=-1) != 0])


@inlined
def nearby(barriers: Barriers, surface: int, x: float, y: float) -> tuple[int, int]:
    """The range in `barriers.listed` of the segments that may be within `REACH`."""
    bucket = square_at(barriers.buckets, surface, x, y)
    if bucket < 0:
        return 0, 0
    return barriers.starts[bucket], barriers.starts[bucket + 1]


@inlined
def beside(barriers: Barriers, segment: int, x: float, y: float) -> tuple[float, float]:
    """How far a point is along a segment, and how far to its left."""
    shape = barriers.shape
    east, north = x - shape[segment, X], y - shape[segment, Y]
    along_x, along_y = shape[segment, ALONG_X], shape[segment, ALONG_Y]
    return east * along_x + north * along_y, north * along_x - east * along_y


@inlined
def offset_from(barriers: Barriers, segment: int, x: float, y: float) -> tuple[float, float]:
    """The vector to a point from the nearest point of a segment."""
    return _offset_within(barriers, segment, x, y, 0.0, barriers.shape[segment, LENGTH])


@inlined
def offset_from_opening(barriers: Barriers, segment: int, x: float, y: float, margin: float) -> tuple[float, float]:
    """The same from the whole opening that a segment belongs to, less `margin` at both ends."""
    first, last = barriers.shape[segment, FIRST], barriers.shape[segment, LAST]
    margin = min(margin, 0.5 * (last - first))
    return _offset_within(barriers, segment, x, y, first + margin, last - margin)


@inlined
def _offset_within(
    barriers: Barriers, segment: int, x: float, y: float, low: float, high: float
) -> tuple[float, float]:
    shape, foot = barriers.shape, min(max(beside(barriers, segment, x, y)[0], low), high)
    return (
        x - shape[segment, X] - foot * shape[segment, ALONG_X],
        y - shape[segment, Y] - foot * shape[segment, ALONG_Y],
    )


@inlined
def faces(barriers: Barriers, segment: int, x: float, y: float) -> bool:
    """Whether this segment, and not the one next to it, is the piece of wall that a point has before it."""
    shape, role = barriers.shape, barriers.role
    along, left = beside(barriers, segment, x, y)
    if along >= shape[segment, LENGTH]:
        return role[segment, OWNS_END] != 0 and left >= 0.0
    if along > 0.0:
        return left >= 0.0
    past = (x - shape[segment, X]) * shape[segment, BEFORE_X] + (y - shape[segment, Y]) * shape[segment, BEFORE_Y]
    return role[segment, OWNS_START] != 0 and (past > 0.0 or (past == 0.0 and left >= 0.0))


@inlined
def is_solid(barriers: Barriers, segment: int, surface: int, passable: Flags, own_line: int) -> bool:
    """Walls are; lines are unless `passable` or a person's `own_line`. A stair can always be left."""
    role = barriers.role
    if role[segment, KIND] == WALL:
        return True
    if role[segment, KIND] == PORTAL and role[segment, BEYOND] < surface:
        return False
    return not (passable[role[segment, LINE]] or role[segment, LINE] == own_line)


@inlined
def crossed_at(barriers: Barriers, segment: int, x0: float, y0: float, x1: float, y1: float) -> float:
    """The share of a move at which it passes from a segment's left to its right, or -1."""
    along0, left0 = beside(barriers, segment, x0, y0)
    along1, left1 = beside(barriers, segment, x1, y1)
    if left1 >= 0.0 or left0 < -_SLACK or left0 <= left1:
        return -1.0
    share = max(left0, 0.0) / (max(left0, 0.0) - left1)
    along = along0 + share * (along1 - along0)
    return share if -_SLACK <= along <= barriers.shape[segment, LENGTH] + _SLACK else -1.0


@kernel
def trace(
    barriers: Barriers, passable: Flags, own_line: int, surface: int, x0: float, y0: float, x1: float, y1: float
) -> tuple[int, int, float]:
    """Follow a straight line on the plan, on to and off stairs, until something stops it.

    Returns the surface reached, the segment that stopped it or -1, and the share of the line that was
    covered. Solid segments stop it, and so do thresholds, beyond which there is no floor.
    """
    stride = REACH / max(math.sqrt((x1 - x0) ** 2 + (y1 - y0) ** 2), _SLACK)
    done = 0.0
    while True:
        hit, soonest = -1, min(done + stride, 1.0) + _SLACK
        first, last = nearby(barriers, surface, x0 + done * (x1 - x0), y0 + done * (y1 - y0))
        for index in range(first, last):
            segment = barriers.listed[index]
            share = crossed_at(barriers, segment, x0, y0, x1, y1)
            if done - _SLACK <= share < soonest and (
                barriers.role[segment, KIND] != MARKER or is_solid(barriers, segment, surface, passable, own_line)
            ):
                hit, soonest = segment, share
        if hit < 0:
            done += stride
            if done >= 1.0:
                return surface, -1, 1.0
        elif barriers.role[hit, KIND] != PORTAL or is_solid(barriers, hit, surface, passable, own_line):
            return surface, hit, soonest
        else:
            surface, done = barriers.role[hit, BEYOND], max(soonest, done + _SLACK)


@inlined
def reached_surface(
    barriers: Barriers, passable: Flags, surface: int, x0: float, y0: float, x1: float, y1: float
) -> int:
    """The surface on which a straight line ends, or -1 if it is stopped. Use it for lines of sight."""
    reached, blocker, _ = trace(barriers, passable, wide(-1), wide(surface), x0, y0, x1, y1)
    return reached if blocker < 0 else -1


@inlined
def wall_distance(barriers: Barriers, surface: int, x: float, y: float) -> float:
    """To the nearest wall, up to `REACH`."""
    nearest = REACH * REACH
    first, last = nearby(barriers, surface, x, y)
    for index in range(first, last):
        if barriers.role[barriers.listed[index], KIND] == WALL:
            east, north = offset_from(barriers, barriers.listed[index], x, y)
            nearest = min(nearest, east * east + north * north)
    return math.sqrt(nearest)
