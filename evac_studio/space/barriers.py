"""The wall index, and following a straight line through it from surface to surface."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import product
from typing import Annotated, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Flags, Floats, Indices, Pairs, Singles, inlined, kernel, unsigned, wide
from evac_studio.space.bodies import LEAST_GAP
from evac_studio.space.boundaries import MARKER, NECK, PORTAL, THRESHOLD, WALL, Segment
from evac_studio.space.geometry.heights import Relief
from evac_studio.space.geometry.shapes import left_of
from evac_studio.space.rasters.lattice import TILE, Lattice, build_lattice, slot_of, square_at
from evac_studio.space.topology.topology import Topology

# A bucket lists every segment within this distance of any of its points, in metres.
REACH = 1.0
_BUCKET = 0.8
_SLACK = 1e-9
# Sets of kinds of segment, with a bit for each.
ALL_KINDS, ALL_BUT_NECKS = (2 << NECK) - 1, (1 << NECK) - 1

# The columns of `Barriers.shape`: start, direction, length, and the direction of the wall before the start.
X, Y, ALONG_X, ALONG_Y, LENGTH, BEFORE_X, BEFORE_Y = range(7)
# An exit in a curved wall has many segments; `FIRST` and `LAST` say how far along each its whole line reaches.
# Where an end juts out, its room is how far from it a body can keep: half of the narrowest gap there. Else it is 0.
FIRST, LAST, ROOM_AT_START, ROOM_AT_END = range(7, 11)
# The columns of `Barriers.role`, as in `boundaries.Segment`, and whether a point beside an end belongs to it.
# `LINE` is the first of its lines, so an exit if it has one. `HIDDEN_BY` is the threshold that a wall lies behind.
KIND, LINE, BEYOND, PASSAGE, SURFACE, OWNS_START, OWNS_END, HIDDEN_BY = range(8)


@bundle
class Barriers(NamedTuple):
    """All segments. Those near bucket `b` are `listed[starts[2 * b]:starts[2 * b + 2]]`, with the necks in the second
    half.

    Rows of `lines` are filled up with -1, and `senses` says which way across each line a segment leads. For each
    surface, `climb` is what a step east and north adds to its length by going up or down.
    """

    shape: Annotated[Floats, 11]
    role: Annotated[Indices, 8]
    lines: Indices
    senses: Indices
    climb: Pairs
    buckets: Lattice
    starts: Indices
    listed: Indices
    exit_count: int
    way_out_count: int
    first_stair: int


def build_barriers(topology: Topology, segments: Sequence[Segment], relief: Relief) -> Barriers:
    ends = np.array([segment.ends for segment in segments]).reshape(-1, 2, 2)
    shape, role = np.zeros((len(ends), 11)), np.zeros((len(ends), 8), dtype=np.int32)
    shape[:, LENGTH] = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    shape[:, :2], shape[:, 2:4] = ends[:, 0], (ends[:, 1] - ends[:, 0]) / shape[:, LENGTH, None]
    lines, senses = _lines_and_senses(topology, segments)
    numbers = [(each.kind, each.beyond, each.passage, each.surface) for each in segments]
    role[:, [KIND, BEYOND, PASSAGE, SURFACE]], role[:, LINE] = np.reshape(numbers, (-1, 4)), lines[:, 0]
    _mark_corners(shape, role, ends, topology)
    _mark_openings(shape, role, ends)
    _mark_hidden_walls(shape, role, ends)
    steepness = np.linalg.norm(relief.slope, axis=1, keepdims=True)
    climb = relief.slope * (np.hypot(1.0, steepness) - 1.0) / np.maximum(steepness, _SLACK)
    counts = (topology.exit_count, topology.way_out_count, len(topology.lines) - len(topology.layout.flights))
    return Barriers(shape, role, lines, senses, climb, *_buckets(shape, role, len(climb)), *counts)


def _lines_and_senses(topology: Topology, segments: Sequence[Segment]) -> tuple[Indices, Indices]:
    """A stair's sense is 1 at its end and -1 at its start, whichever way that is crossed."""
    lines, senses = np.full(
        (2, len(segments), max((len(each.lines) for each in segments), default=0) or 1), -1, np.int32
    )
    for index, segment in enumerate(segments):
        for place, number in enumerate(segment.lines):
            line = topology.lines[number]
            if line.kind == "stair":
                forward = min(segment.surface, segment.beyond) == line.surface
            else:
                forward = (
                    number < topology.way_out_count or np.diff(segment.ends.T).T[0] @ np.diff(line.ends, axis=0)[0] > 0
                )
            lines[index, place], senses[index, place] = number, 1 if forward else -1
    return lines, senses


def _mark_corners(shape: Floats, role: Indices, ends: Floats, topology: Topology) -> None:
    """Give each corner to one wall only, so that a finely divided wall repels no more than a plain one."""
    walls = np.flatnonzero(role[:, KIND] == WALL).tolist()
    places = np.concatenate([np.repeat(role[:, SURFACE], 2).reshape(-1, 2, 1), ends.round(6)], axis=2).tolist()
    ending_at = {tuple(places[wall][1]): wall for wall in walls}
    before = np.full(len(shape), -1)
    before[walls] = [ending_at.get(tuple(places[wall][0]), -1) for wall in walls]
    joined = before >= 0
    shape[joined, BEFORE_X : BEFORE_Y + 1] = shape[before[joined], ALONG_X : ALONG_Y + 1]
    turn = shape[:, BEFORE_X] * shape[:, ALONG_Y] - shape[:, BEFORE_Y] * shape[:, ALONG_X]
    role[:, OWNS_START] = turn <= _SLACK
    role[:, OWNS_END] = 1
    role[before[joined], OWNS_END] = 0
    room: dict[tuple[float, ...], float] = {}
    for passage in topology.passages:
        leaves = [(each.ends, each.length) for each in passage.stretches] if len(passage.stretches) > 1 else []
        for points, width in [(passage.ends, passage.width), *leaves]:
            for place in product(
                (passage.surface, passage.beyond), points.round(6).tolist() if width >= LEAST_GAP else ()
            ):
                room[place[0], *place[1]] = min(room.get((place[0], *place[1]), REACH), width / 2)
    juts = np.column_stack([~joined | (turn < -_SLACK), role[:, OWNS_END] != 0]) & (role[:, KIND, None] != NECK)
    for segment, end in np.argwhere(juts).tolist():
        shape[segment, ROOM_AT_START + end] = room.get(tuple(places[segment][end]), REACH)


def _mark_openings(shape: Floats, role: Indices, ends: Floats) -> None:
    shape[:, LAST] = shape[:, LENGTH]
    pieces = np.flatnonzero(np.isin(role[:, KIND], (THRESHOLD, MARKER, PORTAL))).tolist()
    kinds, places = role[:, [KIND, LINE, PASSAGE, SURFACE]].tolist(), ends.round(6).tolist()
    starting_at = defaultdict(list)
    for each in pieces:
        starting_at[*kinds[each], *places[each][0]].append(each)
    following = {
        each: next(
            (
                other
                for other in starting_at[*kinds[each], *places[each][1]]
                if shape[each, 2:4] @ shape[other, 2:4] > 0
            ),
            None,
        )
        for each in pieces
    }
    for first in set(pieces) - set(following.values()):
        chain = [first]
        while (after := following[chain[-1]]) is not None and after not in chain:
            chain.append(after)
        shape[chain, FIRST] = shape[chain, LENGTH] - np.cumsum(shape[chain, LENGTH])
        shape[chain, LAST] = shape[chain, FIRST] + shape[chain, LENGTH].sum()


def _mark_hidden_walls(shape: Floats, role: Indices, ends: Floats) -> None:
    """There may be floor again just beyond an exit. Its walls must not keep anybody from leaving."""
    role[:, HIDDEN_BY], lines = -1, shapely.linestrings(ends)
    thresholds = np.flatnonzero(role[:, KIND] == THRESHOLD)
    index, wall = shapely.STRtree(lines).query(lines[thresholds], "dwithin", distance=REACH)
    threshold = thresholds[index]
    left = np.einsum("nkd,nd->nk", ends[wall] - ends[threshold, :1], left_of(shape[threshold, 2:4]))
    kept = (role[wall, KIND] == WALL) & (role[wall, SURFACE] == role[threshold, SURFACE]) & (left.max(axis=1) < -1e-3)
    wall, threshold = wall[kept], threshold[kept]
    nearest_last = np.argsort(-shapely.distance(lines[wall], lines[threshold]), kind="stable")
    role[wall[nearest_last], HIDDEN_BY] = threshold[nearest_last]


def _buckets(shape: Floats, role: Indices, surfaces: int) -> tuple[Lattice, Indices, Indices]:
    surface = role[:, SURFACE].astype(np.int64)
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
    necks = starts + np.add.reduceat(role[listed, KIND] != NECK, starts, dtype=np.intp)
    return lattice, np.append(np.column_stack([starts, necks]), len(place)).astype(np.int32), listed.astype(np.int32)


def _distinct(keys: NDArray[np.int64]) -> NDArray[np.int64]:
    keys.sort()
    return np.asarray(keys[np.diff(keys, prepend=-1) != 0])


@inlined
def nearby(barriers: Barriers, surface: int, x: float, y: float) -> tuple[int, int]:
    """The range in `barriers.listed` of the walls and lines that may be within `REACH`."""
    first, last, _ = nearby_with_necks(barriers, surface, x, y)
    return first, last


@inlined
def nearby_with_necks(barriers: Barriers, surface: int, x: float, y: float) -> tuple[int, int, int]:
    """The same, and the end of the necks that follow."""
    bucket = square_at(barriers.buckets, surface, x, y)
    if bucket < 0:
        return 0, 0, 0
    return barriers.starts[2 * bucket], barriers.starts[2 * bucket + 1], barriers.starts[2 * bucket + 2]


@inlined
def beside(barriers: Barriers, segment: int, x: float, y: float) -> tuple[float, float]:
    """How far a point is along a segment, and how far to its left."""
    shape, segment = barriers.shape, unsigned(segment)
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
def _is_before(barriers: Barriers, opening: int, x: float, y: float) -> bool:
    along, left = beside(barriers, opening, x, y)
    return bool((left >= 0.0) & (along >= barriers.shape[opening, FIRST]) & (along <= barriers.shape[opening, LAST]))


@inlined
def faces(barriers: Barriers, segment: int, x: float, y: float) -> bool:
    """Whether this segment, and not the one next to it, is the piece of wall that a point has before it."""
    shape, role = barriers.shape, barriers.role
    if role[segment, HIDDEN_BY] >= 0 and _is_before(barriers, wide(role[segment, HIDDEN_BY]), x, y):
        return False
    along, left = beside(barriers, segment, x, y)
    if along >= shape[segment, LENGTH]:
        return role[segment, OWNS_END] != 0 and left >= 0.0
    if along > 0.0:
        return left >= 0.0
    past = (x - shape[segment, X]) * shape[segment, BEFORE_X] + (y - shape[segment, Y]) * shape[segment, BEFORE_Y]
    return role[segment, OWNS_START] != 0 and (past > 0.0 or (past == 0.0 and left >= 0.0))


@inlined
def carries(barriers: Barriers, segment: int, line: int) -> bool:
    found = False
    for each in barriers.lines[segment]:
        found |= each == line
    return found


@inlined
def is_solid(barriers: Barriers, segment: int, surface: int, passable: Flags, own_line: int) -> bool:
    """Walls are, and so is whatever carries a line that is not `passable`. A stair itself can always be left.

    `own_line` is -1, or the stair off the plan that somebody may take, or the only exit that they will leave by.
    """
    role = barriers.role
    if role[segment, KIND] == WALL:
        return True
    if (
        role[segment, KIND] == THRESHOLD
        and 0 <= own_line < barriers.exit_count
        and not carries(barriers, segment, own_line)
    ):
        return True
    for line in barriers.lines[segment]:
        if line < 0 or passable[line] or (line >= barriers.first_stair and role[segment, BEYOND] < surface):
            continue
        if not (
            barriers.exit_count <= line < barriers.way_out_count and (line == own_line or line != role[segment, LINE])
        ):
            return True
    return False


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
def next_crossing(
    barriers: Barriers, surface: int, x0: float, y0: float, x1: float, y1: float, done: float, last: int
) -> tuple[int, float]:
    """What a move within `REACH` crosses after segment `last`, which it crossed at the share `done`; else -1."""
    hit, soonest = -1, 2.0
    first, _, end = nearby_with_necks(barriers, surface, x0, y0)
    for segment in barriers.listed[first:end]:
        share = crossed_at(barriers, segment, x0, y0, x1, y1)
        if 0.0 <= share < soonest and (share > done or (share == done and segment > last)):
            hit, soonest = segment, share
    return wide(hit), soonest


@kernel
def straight_walk(
    barriers: Barriers, toll: Singles, surface: int, x0: float, y0: float, x1: float, y1: float
) -> tuple[float, int]:
    """The tolls and the climb of a straight walk, and the surface on which it ends.

    If a wall, a threshold or an infinite toll stops it, that is -1 less the number of the segment instead.
    """
    east, north = x1 - x0, y1 - y0
    per_metre = 1.0 / max(math.sqrt(east * east + north * north), _SLACK)
    done, total = 0.0, 0.0
    while done < 1.0:
        x, y = x0 + done * east, y0 + done * north
        first, _, last = nearby_with_necks(barriers, surface, x, y)
        until = (
            done + REACH * per_metre + (_empty_ahead(barriers, surface, x, y, east, north) if first == last else 0.0)
        )
        end, paid = -1, 0.0
        for _ in range(2):
            paid, found = 0.0, end
            for segment in barriers.listed[first:last]:
                if barriers.role[segment, KIND] < MARKER or toll[segment] > 0.0:
                    share = crossed_at(barriers, segment, x0, y0, x1, y1)
                    if done - _SLACK <= share < until - _SLACK:
                        if barriers.role[segment, KIND] < MARKER or toll[segment] == math.inf:
                            end, until = segment, share
                        else:
                            paid += toll[segment]
            if end >= 0 and (barriers.role[end, KIND] != PORTAL or toll[end] == math.inf):
                return math.inf, wide(-1 - end)
            # What lies beyond the end of a stair is on another surface, so the tolls are counted again without it.
            if end == found:
                break
        total += paid + (min(until, 1.0) - done) * abs(
            east * barriers.climb[surface, 0] + north * barriers.climb[surface, 1]
        )
        if end >= 0:
            total, surface = total + toll[end], wide(barriers.role[end, BEYOND])
        done = max(until, done + 2 * _SLACK)
    return total, surface


@inlined
def _empty_ahead(barriers: Barriers, surface: int, x: float, y: float, east: float, north: float) -> float:
    """The share of a move that it takes to leave a whole tile without buckets, or 0 if the point is in none."""
    width = TILE * _BUCKET
    if slot_of(barriers.buckets, surface, math.floor(x / _BUCKET), math.floor(y / _BUCKET)) >= 0:
        return 0.0
    across, up = x - width * math.floor(x / width), y - width * math.floor(y / width)
    across, up = width - across if east > 0.0 else across, width - up if north > 0.0 else up
    return min(across / max(abs(east), _SLACK), up / max(abs(north), _SLACK))


@inlined
def reached_surface(
    barriers: Barriers, passable: Flags, surface: int, x0: float, y0: float, x1: float, y1: float
) -> int:
    """The surface on which a straight line ends, or -1 if it is stopped. Use it for lines of sight."""
    reached, blocker, _ = trace(barriers, passable, wide(-1), wide(surface), x0, y0, x1, y1)
    return reached if blocker < 0 else -1


@inlined
def nearest_distance(barriers: Barriers, passable: Flags, kinds: int, surface: int, x: float, y: float) -> float:
    """To the nearest segment that is solid or of some `kinds`, which has a bit for each; up to `REACH`."""
    first, lines, necks = nearby_with_necks(barriers, surface, x, y)
    nearest = REACH * REACH
    for segment in barriers.listed[first : necks if kinds >> NECK & 1 else lines]:
        if kinds >> barriers.role[segment, KIND] & 1 or is_solid(barriers, segment, surface, passable, -1):
            east, north = offset_from(barriers, segment, x, y)
            nearest = min(nearest, east * east + north * north)
    return math.sqrt(nearest)
