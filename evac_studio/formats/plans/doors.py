"""From door symbols to the lines that they close, and from those to doorways between jambs. In metres."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from evac_studio.formats.plans.segments import (
    NO_SEGMENTS,
    Floats,
    Segments,
    Shapes,
    cross,
    directions,
    dot,
    groups,
    lengths,
    segments_of,
)
from evac_studio.formats.plans.swings import Swing, find_swings, is_leaf
from evac_studio.space.geometry.shapes import left_of, unit

NARROWEST_DOOR = 0.5
_LEAF = (0.28, 2.6)
_WIDEST_SYMBOL = 8.0
# How far a symbol's end may lie from its jamb: frames stand between them.
_FRAME = 0.3
_THICKEST_WALL = 1.3


@dataclass(frozen=True)
class Doorway:
    """`depth` is the thickness of the wall that the line lies in the middle of, once that is known."""

    line: Floats
    is_exit: bool = False
    depth: float = 0.0

    @cached_property
    def middle(self) -> Floats:
        return np.asarray(self.line.mean(axis=0))

    @cached_property
    def normal(self) -> Floats:
        return left_of(directions(self.line))

    def moved(self, low: float, high: float) -> "Doorway":
        """In the middle of a wall that reaches from `low` to `high` to its left."""
        return replace(self, line=self.line + self.normal * (low + high) / 2, depth=high - low)


def door_swings(shapes: Shapes) -> list[Swing]:
    return [swing for swing in find_swings(shapes) if _LEAF[0] < swing.radius < _LEAF[1]]


def swings_among_walls(shapes: Shapes) -> tuple[list[Swing], Floats]:
    """The doors that are drawn on wall layers, and those layers' segments without them."""
    swings = [swing for swing in door_swings(shapes) if any(swing.leaves)]
    lines = Segments(segments_of(shapes))
    segments, kept = lines.ends.copy(), np.ones(len(lines.ends), dtype=bool)
    for swing in swings:
        kept[lines.tree.query(shapely.LineString(swing.arc).buffer(0.002), "covers")] = False
        for tip in swing.tips[list(swing.leaves)]:
            _cut_off_leaf(lines, segments, kept, swing.hinge, tip)
    return swings, segments[kept & (lengths(segments) > 0.02 * (segments != lines.ends).any(axis=(1, 2)))]


def _cut_off_leaf(lines: Segments, segments: Floats, kept: np.ndarray, hinge: Floats, tip: Floats) -> None:
    """A leaf may be a thin rectangle, or one line with the jamb behind it."""
    heading = unit(tip - hinge)
    near = lines.tree.query(shapely.LineString([hinge, tip]), "dwithin", distance=0.1)
    leaf = near[is_leaf(lines.ends[near], hinge, tip)]
    behind = np.minimum(dot(segments[leaf] - hinge, heading), 0.0)
    segments[leaf] += heading * (behind - dot(segments[leaf] - hinge, heading))[..., None]
    if len(leaf) > 1:
        outline = shapely.multilinestrings(lines.ends[leaf]).convex_hull.buffer(0.002)
        kept[np.setdiff1d(lines.tree.query(outline, "covers"), leaf)] = False


def doors_of_swings(swings: list[Swing], exits: list[Swing], walls: Segments) -> list[Doorway]:
    everything = swings + exits
    tips = Segments(np.array([[swing.hinge, tip] for swing in everything for tip in swing.tips]).reshape(-1, 2, 2))
    doors = []
    for index, swing in enumerate(everything):
        if (end := _shut_end(swing, walls, tips)) is not None:
            doors.append(Doorway(np.array([swing.hinge, swing.tips[end]]), index >= len(swings)))
    return doors


def _shut_end(swing: Swing, walls: Segments, spokes: Segments) -> int | None:
    """The end of the arc where the leaf shuts. There is none if the hinge is on no wall and no other door."""
    if not len(walls.near(swing.hinge, 1.5 * _FRAME)) and len(spokes.near(swing.hinge, 0.2)) <= 2:
        return None
    lines = [np.array([swing.hinge, tip]) for tip in swing.tips]
    scores = np.array([_latching(line, walls, spokes) for line in lines]) + 1.5 * np.array(swing.leaves[::-1])
    if np.ptp(scores) <= 2:
        scores += [_fit_to_gap(line, walls) for line in lines]
    return int(scores.argmax())


def _latching(line: Floats, walls: Segments, spokes: Segments) -> float:
    """3 where the leaf would meet another leaf, and 2 where it would meet a wall."""
    others = spokes.near(line[1], 0.15)
    others = others[np.hypot(*(others[:, 1] - line[1]).T) < 0.2]
    if len(others) > 1 and (dot(directions(others), directions(line)) < -0.97).any():
        return 3.0
    return 2.0 * bool(len(walls.near(line[1], _FRAME)))


def _fit_to_gap(line: Floats, walls: Segments) -> float:
    """Up to 2: the wall carries on beyond both ends, and is open between them."""
    heading = directions(line)
    beyond = (walls.near(point, 0.2) for point in (line[0] - _FRAME * heading, line[1] + _FRAME * heading))
    carries_on = sum(bool((np.abs(dot(directions(near), heading)) > 0.95).any()) for near in beyond)
    return 0.5 * carries_on + (not len(walls.near(line.mean(axis=0), 0.2)))


def doors_of_symbols(hulls: list[shapely.Geometry], walls: Segments) -> tuple[list[Doorway], int]:
    """Sliding doors, plain lines and leaves without an arc; and how many symbols made no sense."""
    found = [_line_of_symbol(hull, walls) for hull in hulls]
    doors = [Doorway(line) for line in found if line is not None]
    return doors, len(found) - len(doors)


def long_axis(shape: shapely.Geometry) -> Floats:
    """The centre line of the smallest rectangle round a shape."""
    corners = shapely.get_coordinates(shapely.oriented_envelope(shape))
    if len(corners) < 4:
        return np.asarray(corners[[0, -1]])
    middles = (corners[:4] + corners[1:]) / 2
    return np.asarray(max(middles[::2], middles[1::2], key=lambda ends: math.dist(*ends)))


def _line_of_symbol(hull: shapely.Geometry, walls: Segments) -> Floats | None:
    def fit(line: Floats) -> float:
        held = all(len(walls.near(end, _FRAME)) for end in line)
        return 1 + _fit_to_gap(line, walls) if held and NARROWEST_DOOR <= lengths(line) <= _WIDEST_SYMBOL else 0.0

    axis = long_axis(hull)
    for candidates in ([axis, *segments_of([hull.simplify(0.05)])], _turned(axis)):
        best = max(candidates, key=fit)
        if fit(best) > 1:
            return best
    return None


def _turned(leaf: Floats) -> list[Floats]:
    """Where an open leaf could shut."""
    turn = left_of(leaf[1] - leaf[0])
    return [np.array([hinge, hinge + side * turn]) for hinge in leaf for side in (1, -1)]


def joined(doors: list[Doorway]) -> list[Doorway]:
    """Two leaves that meet are one door, and so are symbols drawn twice, or on both faces of a wall."""
    ends = np.array([door.line for door in doors]).reshape(-1, 2, 2)
    index, heading = Segments(ends), directions(ends)
    first, second = index.tree.query(index.tree.geometries, "dwithin", distance=0.35)
    parallel = np.abs(cross(heading[first], heading[second])) < 0.2
    meet = (np.linalg.norm(ends[first, 1] - ends[second, 1], axis=1) < 0.15) & (
        dot(heading[first], heading[second]) < 0
    )
    apart = np.abs(dot(ends[first].mean(axis=1) - ends[second].mean(axis=1), heading[first]))
    linked = parallel & (meet | (apart < lengths(ends[first]) / 2))
    whole = []
    for members in groups(len(doors), first[linked], second[linked]):
        points = ends[members].reshape(-1, 2)
        along = dot(points, heading[members[0]])
        line = points[[along.argmin(), along.argmax()]]
        whole.append(Doorway(line, any(doors[member].is_exit for member in members)))
    return [door for door in whole if lengths(door.line) >= NARROWEST_DOOR - 0.05]


def fitted(door: Doorway, walls: Segments) -> tuple[Doorway, Floats]:
    """The door in line with its wall and between its jambs, and the segments that shut its opening."""
    door = _aligned(door, walls)
    heading, half = directions(door.line), float(lengths(door.line)) / 2
    frame = np.array([heading, door.normal])
    local = (walls.near(door.line, _THICKEST_WALL) - door.middle) @ frame.T
    jambs = [jamb for side in (-1, 1) for jamb in _jamb(local, side, half)]
    low, high = max((jamb[1] for jamb in jambs), default=-9.0), min((jamb[2] for jamb in jambs), default=9.0)
    # A short piece of corridor wall is no jamb, unless the other side is just the same.
    alike = len(jambs) == 2 and np.allclose(jambs[0][1:], jambs[1][1:], atol=0.02)
    if len(jambs) == 2 and 0.02 < high - low < (_THICKEST_WALL if alike else 0.7):
        left, right = jambs[0][0], jambs[1][0]
        faces = np.array([[[left - 0.004, side], [right + 0.004, side]] for side in (low, high)])
        clear = np.array([[max(left, -half), 0.0], [min(right, half), 0.0]])
        return replace(door, line=clear @ frame + door.middle).moved(low, high), faces @ frame + door.middle
    along_wall = walls.near(door.middle, 0.2)
    if (np.abs(dot(directions(along_wall), heading)) > 0.95).any():
        return door, NO_SEGMENTS
    return door, np.array([door.line, *_links_to_wall(door, walls)])


def _aligned(door: Doorway, walls: Segments) -> Doorway:
    """Arcs often end a few degrees short of shut."""
    near, heading = walls.near(door.line, _FRAME), directions(door.line)
    near = near[lengths(near) > 0.25]
    options = np.concatenate([directions(near), left_of(directions(near))])
    if not len(options) or np.abs(options @ heading).max() < math.cos(math.radians(8)):
        return door
    best = options[np.abs(options @ heading).argmax()]
    return replace(door, line=door.middle + dot(door.line - door.middle, best)[:, None] * best)


def _jamb(local: Floats, side: int, half: float) -> Iterator[tuple[float, float, float]]:
    """In the door's own frame: where along it the jamb on one side stands, and from where to where across."""
    place, low, high = local[:, :, 0].mean(axis=1), local[:, :, 1].min(axis=1), local[:, :, 1].max(axis=1)
    across = (np.abs(directions(local)[:, 1]) > 0.94) & (high - low > 0.015)
    near = across & (side * place > half - 0.2) & (side * place < half + _FRAME)
    beside = np.flatnonzero(near & (low < 0.15) & (high > -0.15))
    if not len(beside):
        return
    first = beside[np.argmin(np.abs(side * place[beside] - half))]
    start, end = low[first], high[first]
    # A wall of several leaves has a jamb of several pieces.
    pieces = near & (np.abs(place - place[first]) < 0.02)
    for _ in range(int(pieces.sum())):
        touching = pieces & (low <= end + 0.005) & (high >= start - 0.005)
        start, end = low[touching].min(), high[touching].max()
    yield float(place[first]), float(start), float(end)


def _links_to_wall(door: Doorway, walls: Segments) -> Iterator[Floats]:
    for end in door.line:
        if len(near := walls.near(end, 1.5 * _FRAME)):
            link = shapely.get_coordinates(shapely.shortest_line(shapely.Point(end), shapely.multilinestrings(near)))
            if lengths(link) > 1e-6:
                yield link + 0.004 * directions(link) * [[0], [1]]
