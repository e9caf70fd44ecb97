"""Laying exits, doors, counters and the ends of stairs on one floor, however they touch and overlap."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from evac_studio.space.geometry.layout import EXIT_TOLERANCE, Flight, FloorShape, Layout
from evac_studio.space.geometry.shapes import edges, left_of, strip, unit
from evac_studio.space.geometry.walls import ALONG_WALL_COSINE, TOUCHING, leaves_side_by_side
from evac_studio.space.topology.passages import Ends, LineKind, Passage, Stretch
from evac_studio.space.topology.spans import Span, divided, facing_spans, part_of, projected, uncovered

WAYS_OUT = ("exit", "last_resort")

_SAME_FACE = 0.1
_ON_EDGE = 1e-4
_NEWEL = 5e-4
# A stair's end is solid where a wall faces it this closely, in metres: there is no floor to step on to.
_LEAST_LANDING = 0.2


class Drawn(NamedTuple):
    """A line of this floor, with its number among all lines."""

    number: int
    kind: LineKind
    ends: Ends


class _Mark(NamedTuple):
    """What lies on a piece of the outline. A line that stands `before` it has floor on both sides."""

    kind: str
    number: int = -1
    before: bool = False
    flight: int = -1


class _Piece(NamedTuple):
    ends: Ends
    lines: tuple[int, ...] = ()
    flight: int = -1


@dataclass(frozen=True)
class FloorOpenings:
    """`walls` is what is left of the outline. `counters` are the parts of counters that lie on no passage."""

    walls: Ends
    passages: list[Passage]
    counters: list[Stretch]


class _Outline:
    def __init__(self, shape: FloorShape) -> None:
        self.shape, self.edges = shape, edges(shape.walkable)
        self._tree = shapely.STRtree(shapely.linestrings(self.edges))

    def facing(self, line: Ends, tolerance: float) -> list[Span]:
        near = np.sort(self._tree.query(shapely.LineString(line), "dwithin", distance=tolerance))
        return [span._replace(edge=int(near[span.edge])) for span in facing_spans(self.edges[near], line, tolerance)]

    def piece(self, span: Span) -> Ends:
        return part_of(self.edges[span.edge], span.first, span.last)

    def touches(self, point: Ends) -> bool:
        return bool(self._tree.query(shapely.Point(point), "dwithin", distance=1e-9).size)

    def inner_pieces(self, line: Ends, taken: Iterable[Ends] = ()) -> list[Ends]:
        """The parts of a line with floor on both sides, less those beside the `taken` pieces."""
        near = self.edges[self._tree.query(shapely.LineString(line), "dwithin", distance=_ON_EDGE)]
        beside = [*taken, *map(self.piece, self.facing(line, TOUCHING))]
        free = uncovered(line, projected(beside, line))
        pieces = [part for piece in free for part in _between_crossings(piece, near) if math.dist(*part) > TOUCHING]
        return [piece for piece in pieces if shapely.contains_xy(self.shape.walkable, *piece.mean(axis=0))]


def _between_crossings(line: Ends, others: Ends) -> list[Ends]:
    direction = line[1] - line[0]
    left = (others - line[0]) @ left_of(unit(direction))
    meets = (left.min(axis=1) <= 1e-9) & (left.max(axis=1) >= -1e-9) & (np.ptp(left, axis=1) > 1e-9)
    share = (left[meets, 0] / (left[meets, 0] - left[meets, 1]))[:, None]
    points = others[meets, 0] + share * (others[meets, 1] - others[meets, 0])
    cuts = np.unique(np.append((points - line[0]) @ direction / (direction @ direction), (0, 1)).clip(0.0, 1.0))
    return [part_of(line, first, last) for first, last in pairwise(cuts)]


def lay_openings(layout: Layout, floor: int, drawn: Sequence[Drawn], first_stair: int) -> FloorOpenings:
    """`first_stair` is the number of the first flight's line."""
    shapely.prepare(layout.floors[floor].walkable)
    outline = _Outline(layout.floors[floor])
    marks: dict[int, list[tuple[Span, _Mark]]] = defaultdict(list)
    for span, mark in (*_stair_marks(layout, floor, outline, first_stair), *_line_marks(outline, drawn)):
        marks[span.edge].append((span, mark))
    for span in list(_shadows(outline, marks)):
        marks[span.edge].append((span, _Mark("shadow")))
    pieces = list(_with_newels(_pieces(outline, marks)))
    walls = np.concatenate([np.delete(outline.edges, list(marks), axis=0), _ends(pieces, opened=False)])
    walls, opened = _without_splinters(walls, [piece for piece in pieces if piece.lines])
    carrying: dict[int, list[Ends]] = defaultdict(list)
    for piece in opened:
        for line in piece.lines:
            carrying[line].append(piece.ends)
    ways_out = [line for line in drawn if line.kind in WAYS_OUT]
    passages = [_on_outline(layout, floor, run) for run in _runs(opened, walls)]
    passages += _doorways(floor, outline, ways_out, [line for line in drawn if line.kind not in WAYS_OUT], carrying)
    passages += _doorways(floor, outline, [line for line in drawn if line.kind == "door"], [], {})
    counters = [line for line in drawn if line.kind == "counter"]
    inner = [Stretch(piece, (line.number,)) for line in counters for piece in outline.inner_pieces(line.ends)]
    return FloorOpenings(walls, passages, inner)


def lands_on_floor(layout: Layout, flight: Flight, end: int) -> bool:
    """Whether any floor touches a flight's start (0) or end (1)."""
    return bool(facing_spans(edges(layout.floors[flight.floors[end]].walkable), flight.end_line(end), _ON_EDGE))


def _stair_marks(layout: Layout, floor: int, outline: _Outline, first_stair: int) -> Iterator[tuple[Span, _Mark]]:
    for index, flight in enumerate(layout.flights):
        for line in (flight.end_line(end) for end in (0, 1) if flight.floors[end] == floor):
            mark = _Mark("stair", first_stair + index, flight=len(layout.floors) + index)
            spans = outline.facing(line, _ON_EDGE)
            yield from ((span, mark) for span in spans if _opposed(outline.edges[span.edge], line))


def _opposed(first: Ends, second: Ends) -> bool:
    return bool((first[1] - first[0]) @ (second[1] - second[0]) < 0)


def _line_marks(outline: _Outline, drawn: Sequence[Drawn]) -> Iterator[tuple[Span, _Mark]]:
    """An exit opens the nearest face of the outline, since no body could reach a line just before a wall."""
    obstacles = shapely.STRtree(outline.shape.obstacles)
    for line in drawn:
        spans = outline.facing(line.ends, EXIT_TOLERANCE)
        if line.kind in WAYS_OUT:
            spans = [span for span in spans if not _is_behind_obstacle(outline.piece(span), span.offset, obstacles)]
            spans = _nearest_faces(spans, projected(map(outline.piece, spans), line.ends), math.dist(*line.ends))
        yield from ((span, _Mark(line.kind, line.number, span.offset > TOUCHING)) for span in spans)


def _nearest_faces(spans: list[Span], along: list[Span], length: float) -> list[Span]:
    """The spans that have no nearer one beside the same part of their line. `along` says which part that is."""
    offset, first, last = np.abs([span.offset for span in spans]), *np.reshape([each[1:3] for each in along], (-1, 2)).T
    shared = length * (np.minimum.outer(last, last) - np.maximum.outer(first, first))
    hidden = (shared > 0.5 * length * (last - first)[:, None]) & (offset[:, None] > offset + _SAME_FACE)
    return [span for span, is_hidden in zip(spans, hidden.any(axis=1), strict=True) if not is_hidden]


def _is_behind_obstacle(face: Ends, offset: float, obstacles: shapely.STRtree) -> bool:
    inside = face.mean(axis=0) - _ON_EDGE * left_of(unit(face[1] - face[0]))
    return offset < -TOUCHING and bool(obstacles.query(shapely.Point(inside), "intersects").size)


def _pieces(outline: _Outline, marks: dict[int, list[tuple[Span, _Mark]]]) -> list[_Piece]:
    """The marked edges, divided. A piece without lines is a wall."""
    pieces: list[_Piece] = []
    for edge in sorted(marks):
        fixed = [share for span, mark in marks[edge] if mark.kind == "stair" for share in (span.first, span.last)]
        own: list[_Piece] = []
        for ends, found in divided(outline.edges[edge], marks[edge], fixed):
            piece = _Piece(ends, *_carried(found))
            if own and own[-1][1:] == piece[1:]:
                piece = piece._replace(ends=np.array([own.pop().ends[0], ends[1]]))
            own.append(piece)
        pieces += own
    return pieces


def _with_newels(pieces: list[_Piece]) -> Iterator[_Piece]:
    """Where a flight's end touches another opening, the side of the flight still ends there, as a post."""
    starts, ends = ({tuple(each.ends[end].tolist()): each.flight for each in pieces if each.lines} for end in (0, 1))
    for piece in pieces:
        first, last = (
            _NEWEL / math.dist(*piece.ends) * (0 <= piece.flight != others.get(tuple(point.tolist()), piece.flight))
            for point, others in zip(piece.ends, (ends, starts), strict=True)
        )
        if not (first or last) or first + last >= 1:
            yield piece
            continue
        yield from (_Piece(part_of(piece.ends, low, high)) for low, high in ((0, first), (1 - last, 1)) if low < high)
        yield piece._replace(ends=part_of(piece.ends, first, 1 - last))


def _without_splinters(walls: Ends, opened: list[_Piece]) -> tuple[Ends, list[_Piece]]:
    """The tip of a thin wall is gone too if an exit has opened both its faces."""
    starts, ends = ({tuple(each.ends[end].tolist()): each for each in opened if each.flight < 0} for end in (0, 1))
    splinters = {
        index: ends[first]._replace(ends=walls[index])
        for index in np.flatnonzero(np.linalg.norm(walls[:, 1] - walls[:, 0], axis=1) < TOUCHING).tolist()
        for first, last in [map(tuple, walls[index].tolist())]
        if first in ends and last in starts
    }
    return np.delete(walls, list(splinters), axis=0), [*opened, *splinters.values()]


def _carried(marks: frozenset[_Mark]) -> tuple[tuple[int, ...], int]:
    """The lines on a piece of the outline, and the flight beyond it.

    An exit ends a walk, so it also carries the doors and counters that stand just before it or behind it.
    """
    stair = min((mark for mark in marks if mark.kind == "stair"), default=None)
    lines = [mark for mark in marks if mark.kind not in ("stair", "shadow")]
    leads_out = any(mark.kind in WAYS_OUT and not (stair and mark.before) for mark in lines)
    if not leads_out and (not stair or _Mark("shadow") in marks):
        return (), -1
    numbers = {mark.number for mark in lines if leads_out or not mark.before}
    return (*sorted(numbers), *([stair.number] if stair else [])), stair.flight if stair else -1


def _shadows(outline: _Outline, marks: dict[int, list[tuple[Span, _Mark]]]) -> Iterator[Span]:
    """The parts of stairs' ends that have a wall right in front of them."""
    for span in (span for each in marks.values() for span, mark in each if mark.kind == "stair"):
        end = outline.piece(span)
        near = {each.edge for each in outline.facing(end, _LEAST_LANDING) if _opposed(outline.edges[each.edge], end)}
        marked = _pieces(outline, {edge: marks[edge] for edge in near if edge in marks})
        walls = [*(outline.edges[edge] for edge in near if edge not in marks), *_ends(marked, opened=False)]
        parts = shapely.intersection(shapely.linestrings(np.reshape(walls, (-1, 2, 2))), strip(end, 0, _LEAST_LANDING))
        hidden = [shapely.get_coordinates(part) for part in parts if part.length > 0]
        yield from (each._replace(edge=span.edge) for each in projected(hidden, outline.edges[span.edge]))


def _ends(pieces: Iterable[_Piece], *, opened: bool) -> Ends:
    return np.reshape([piece.ends for piece in pieces if bool(piece.lines) == opened], (-1, 2, 2))


def _runs(pieces: Sequence[_Piece], walls: Ends) -> Iterator[list[_Piece]]:
    """Opened pieces that follow each other with no wall and no corner between them."""
    if not pieces:
        return
    jambs = set(map(tuple, walls[:, 0].tolist()))
    starting_at = {tuple(piece.ends[0].tolist()): index for index, piece in enumerate(pieces)}
    ends = [tuple(piece.ends[1].tolist()) for piece in pieces]
    following = [None if end in jambs else starting_at.get(end) for end in ends]
    followers, seen = set(following), set()
    for first in sorted(range(len(pieces)), key=lambda index: index in followers):
        run: list[_Piece] = []
        index: int | None = first
        while index is not None and index not in seen:
            seen.add(index)
            if run and not _continues(run, pieces[index]):
                yield run
                run = []
            run.append(pieces[index])
            index = following[index]
        if run:
            yield run


def _continues(run: list[_Piece], piece: _Piece) -> bool:
    chord, step = run[-1].ends[1] - run[0].ends[0], piece.ends[1] - piece.ends[0]
    is_tiny = min(np.linalg.norm(chord), np.linalg.norm(step)) < TOUCHING
    return piece.flight == run[0].flight and bool(is_tiny or unit(chord) @ unit(step) >= ALONG_WALL_COSINE)


def _on_outline(layout: Layout, floor: int, run: list[_Piece]) -> Passage:
    stretches = tuple(Stretch(piece.ends, piece.lines) for piece in run)
    if run[0].flight < 0:
        return Passage("threshold", floor, stretches)
    flight = layout.flights[run[0].flight - len(layout.floors)]
    return Passage("stair_end", floor, stretches, run[0].flight, flight.squareness(flight.floors.index(floor)))


def _doorways(
    floor: int, outline: _Outline, leaves: Sequence[Drawn], riders: Sequence[Drawn], carrying: dict[int, list[Ends]]
) -> Iterator[Passage]:
    """The passages of some doors or exits where they have floor on both sides, with the `riders` that lie on them.

    `carrying` has the pieces of the outline that stand in for a line.
    """
    riding = shapely.STRtree(shapely.linestrings(np.reshape([line.ends for line in riders], (-1, 2, 2))))
    for group in _side_by_side(leaves):
        points = np.concatenate([leaf.ends for leaf in group])
        along = points @ (group[0].ends[1] - group[0].ends[0])
        whole = points[[along.argmin(), along.argmax()]]
        for piece in outline.inner_pieces(whole, [ends for leaf in group for ends in carrying.get(leaf.number, [])]):
            near = [
                riders[each] for each in riding.query(shapely.LineString(piece), "dwithin", distance=EXIT_TOLERANCE)
            ]
            spans = [(projected([leaf.ends], piece)[0], leaf.number) for leaf in group]
            spans += [
                (span, line.number) for line in near for span in facing_spans(piece[None], line.ends, EXIT_TOLERANCE)
            ]
            stretches = tuple(Stretch(ends, tuple(sorted(lines))) for ends, lines in divided(piece, spans))
            yield Passage("doorway", floor, stretches, has_free_end=not all(map(outline.touches, piece)))


def _side_by_side(leaves: Sequence[Drawn]) -> Iterable[list[Drawn]]:
    group = [[leaf] for leaf in leaves]
    place = {leaf.number: index for index, leaf in enumerate(leaves)}
    for first, second in leaves_side_by_side(np.reshape([leaf.ends for leaf in leaves], (-1, 2, 2))).T.tolist():
        if group[first] is not group[second]:
            kept, joining = group[first], group[second]
            kept += joining
            for leaf in joining:
                group[place[leaf.number]] = kept
    return {id(each): each for each in group}.values()
