"""The edges of walkable space as one-sided segments: walls, the ends of stairs, and lines that people cross."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from evac_studio.scenario.building import Opening
from evac_studio.space.layout import Flight, FloorShape, Layout
from evac_studio.space.placement import largest_radius
from evac_studio.space.shapes import edges, left_of, unit
from evac_studio.space.walls import ALONG_WALL_COSINE

# A portal leads on to another surface. A threshold is a piece of outline that an exit has opened. A marker is a
# line in open space, stored once for each side.
WALL, PORTAL, THRESHOLD, MARKER = range(4)

# An exit opens the outline this close to it, since no body could reach a line just before a wall.
EXIT_TOLERANCE = 0.3
_SAME_FACE = 0.1
_ON_EDGE = 1e-4
_SHORTEST_PIECE = 1e-3

Pieces = NDArray[np.float64]
LineKind = Literal["exit", "last_resort", "door", "stair", "counter"]


@dataclass(frozen=True)
class Line:
    """Something that people pass. A `last_resort` is a stair that leads off the plan."""

    id: str
    kind: LineKind
    surface: int
    ends: tuple[tuple[float, float], tuple[float, float]]
    width: float


class Segment(NamedTuple):
    """Crossed from its left to its right. `sense` tells the two ways across its `line` apart."""

    ends: Pieces
    surface: int
    kind: int = WALL
    line: int = -1
    beyond: int = -1
    sense: int = 1


class _Span(NamedTuple):
    """A part of an edge, as shares of its length."""

    edge: int
    first: float
    last: float


@dataclass(frozen=True)
class Boundaries:
    """`lines` lists the exits first, then the last resorts, then the rest."""

    lines: tuple[Line, ...]
    segments: tuple[Segment, ...]


def build_boundaries(layout: Layout) -> Boundaries:
    outlines = [edges(surface) for surface in layout.surfaces]
    opened: dict[tuple[int, int], list[tuple[_Span, Segment]]] = defaultdict(list)
    lines: list[Line] = []
    markers: list[Segment] = []
    body = 2 * max(map(largest_radius, layout.scenario.crowds()), default=0.0)

    def open_up(surface: int, spans: list[_Span], kind: int, beyond: int = -1, sense: int = 1) -> None:
        for span in spans:
            ends = _piece(outlines[surface], span)
            opened[surface, span.edge].append((span, Segment(ends, surface, kind, len(lines), beyond, sense)))

    for name, kind, floor, ends in _drawn_lines(layout):
        pieces, width = ends[None], math.dist(*ends)
        if kind in ("exit", "last_resort"):
            pieces = _inside_pieces(layout.floors[floor], ends)
            spans = _without_slivers(outlines[floor], _facing_spans(outlines[floor], ends, EXIT_TOLERANCE), body)
            open_up(floor, spans, THRESHOLD)
            width = min(width, max(_length(pieces), _length(_pieces(outlines[floor], spans))))
        for piece in pieces:
            markers += [Segment(piece[::sense], floor, MARKER, len(lines), sense=sense) for sense in (1, -1)]
        lines.append(Line(name, kind, floor, _as_tuples(ends), width))
    for surface, flight in enumerate(layout.flights, len(layout.floors)):
        for end, floor in enumerate(flight.floors):
            spans = _facing_spans(outlines[floor], flight.end_line(end), _ON_EDGE)
            spans = _without_slivers(outlines[floor], spans, body)
            open_up(floor, spans, PORTAL, surface, sense=2 * end - 1)
            for piece in _pieces(outlines[floor], spans):
                open_up(surface, _facing_spans(outlines[surface], piece, _ON_EDGE), PORTAL, floor, sense=2 * end - 1)
        lines.append(Line(flight.stair.id, "stair", flight.floors[1], _as_tuples(flight.end_line(1)), flight.width))
    split = (
        segment
        for surface, outline in enumerate(outlines)
        for edge in range(len(outline))
        for segment in _split(outline, edge, surface, opened.get((surface, edge), []))
    )
    return Boundaries(tuple(lines), (*split, *markers))


def exit_pieces(shape: FloorShape, line: Pieces) -> Pieces:
    """The parts of an exit's line, given in the local frame, that people can reach."""
    outline = edges(shape.walkable)
    on_outline = _pieces(outline, _facing_spans(outline, line, EXIT_TOLERANCE))
    return np.concatenate([_inside_pieces(shape, line), on_outline])


def landing_pieces(layout: Layout, flight: Flight, end: int) -> Pieces:
    """The parts of a flight's start (0) or end (1) that open on to walkable floor."""
    outline = edges(layout.floors[flight.floors[end]].walkable)
    return _pieces(outline, _facing_spans(outline, flight.end_line(end), _ON_EDGE))


def _drawn_lines(layout: Layout) -> Iterator[tuple[str, LineKind, int, Pieces]]:
    floors = list(enumerate(layout.floors))
    for index, shape in floors:
        yield from ((door.id, "exit", index, _in_doorway(layout, shape, door)) for door in shape.floor.exits)
    for stair in layout.scenario.stairs:
        if stair.end is None:
            yield stair.id, "last_resort", layout.floor_index(stair.start.floor), layout.local(stair.start.line)
    for index, shape in floors:
        yield from ((door.id, "door", index, _in_doorway(layout, shape, door)) for door in shape.floor.doors)
        yield from ((counter.id, "counter", index, layout.local(counter.line)) for counter in shape.floor.counters)


def _in_doorway(layout: Layout, shape: FloorShape, door: Opening) -> Pieces:
    """The door's line, moved into its wall if it was drawn just beside it, so that it seals when shut."""
    line = layout.local(door.line)
    hole = shape.walls.openings.get(door.id)
    if hole is None or hole.dwithin(shapely.Point(line.mean(axis=0)), _ON_EDGE):
        return line
    normal = left_of(unit(line[1] - line[0]))
    return np.asarray(line + normal * ((np.array(hole.centroid.coords[0]) - line[0]) @ normal))


def _inside_pieces(shape: FloorShape, line: Pieces) -> Pieces:
    parts = shapely.get_parts(shapely.LineString(line) & shape.walkable)
    pieces = np.array([np.array(part.coords)[[0, -1]] for part in parts if part.length > _SHORTEST_PIECE])
    if not len(pieces):
        return np.empty((0, 2, 2))
    clearance = shapely.distance(shapely.points(pieces.mean(axis=1)), shape.walkable.boundary)
    return np.asarray(pieces[clearance > _ON_EDGE])


def _facing_spans(outline: Pieces, line: Pieces, tolerance: float) -> list[_Span]:
    """The parts of the outline that run along `line` within `tolerance`: the nearest face only."""
    length, direction = math.dist(*line), unit(line[1] - line[0])
    along, across = (outline - line[0]) @ direction, (outline - line[0]) @ left_of(direction)
    advance, drift = along[:, 1] - along[:, 0], across[:, 1] - across[:, 0]
    parallel = np.flatnonzero(np.abs(advance) >= ALONG_WALL_COSINE * np.hypot(advance, drift))
    shares = (np.array([0.0, length]) - along[parallel, :1]) / advance[parallel, None]
    first, last = np.sort(shares, axis=1).clip(0.0, 1.0).T
    offset = np.abs(across[parallel, 0] + drift[parallel] * (first + last) / 2)
    near = ((last - first) * np.abs(advance[parallel]) > _SHORTEST_PIECE) & (offset <= tolerance)
    if near.any():
        near &= offset <= offset[near].min() + _SAME_FACE
    return [_Span(int(parallel[index]), first[index], last[index]) for index in np.flatnonzero(near)]


def _without_slivers(outline: Pieces, spans: list[_Span], body: float) -> list[_Span]:
    """Where a wall meets an opening and divides it, the parts too narrow for a body stay shut, but for the widest."""
    if len(spans) < 2:
        return spans
    pieces = shapely.linestrings(_pieces(outline, spans).round(6))
    stretches = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(pieces)))
    lengths = shapely.length(stretches)
    usable = shapely.multilinestrings(stretches[lengths >= min(body, lengths.max())])
    kept = shapely.dwithin(shapely.centroid(pieces), usable, _ON_EDGE)
    return [span for span, keep in zip(spans, kept, strict=True) if keep]


def _split(outline: Pieces, edge: int, surface: int, opened: list[tuple[_Span, Segment]]) -> Iterator[Segment]:
    """An edge as its opened parts and the walls between them."""
    if not opened:
        yield Segment(outline[edge], surface)
        return
    done = 0.0
    for span, segment in sorted(opened, key=lambda item: item[0]):
        yield from _wall(outline, _Span(edge, done, span.first), surface)
        yield segment
        done = max(done, span.last)
    yield from _wall(outline, _Span(edge, done, 1.0), surface)


def _wall(outline: Pieces, span: _Span, surface: int) -> Iterator[Segment]:
    if (span.last - span.first) * math.dist(*outline[span.edge]) > 1e-8:
        yield Segment(_piece(outline, span), surface)


def _piece(outline: Pieces, span: _Span) -> Pieces:
    start, end = outline[span.edge]
    return np.array([(1 - share) * start + share * end for share in (span.first, span.last)])


def _pieces(outline: Pieces, spans: list[_Span]) -> Pieces:
    return np.array([_piece(outline, span) for span in spans]).reshape(-1, 2, 2)


def _length(pieces: Pieces) -> float:
    return float(np.linalg.norm(pieces[:, 1] - pieces[:, 0], axis=1).sum())


def _as_tuples(ends: Pieces) -> tuple[tuple[float, float], tuple[float, float]]:
    (x0, y0), (x1, y1) = ends.tolist()
    return (x0, y0), (x1, y1)
