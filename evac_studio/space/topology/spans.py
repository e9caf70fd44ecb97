"""Laying a line on the edges that it runs along, and dividing edges where such lines begin and end."""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from evac_studio.space.geometry.shapes import left_of, unit
from evac_studio.space.geometry.walls import ALONG_WALL_COSINE, TOUCHING
from evac_studio.space.topology.passages import Ends

Label = TypeVar("Label", bound=Hashable)

_SHORTEST = 1e-3


class Span(NamedTuple):
    """A part of an edge, as shares of its length. The line that it faces lies `offset` to its left."""

    edge: int
    first: float
    last: float
    offset: float = 0.0


def facing_spans(edges: Ends, line: Ends, tolerance: float) -> list[Span]:
    """The parts of some edges that run along `line`, within `tolerance` of it."""
    length, direction = math.dist(*line), unit(line[1] - line[0])
    along, across = (edges - line[0]) @ direction, (edges - line[0]) @ left_of(direction)
    advance, drift = along[:, 1] - along[:, 0], across[:, 1] - across[:, 0]
    parallel = np.flatnonzero(np.abs(advance) >= ALONG_WALL_COSINE * np.hypot(advance, drift))
    shares = (np.array([0.0, length]) - along[parallel, :1]) / advance[parallel, None]
    first, last = np.sort(shares, axis=1).clip(0.0, 1.0).T
    offset = -np.sign(advance[parallel]) * (across[parallel, 0] + drift[parallel] * (first + last) / 2)
    covered = (last - first) * np.abs(advance[parallel])
    near = ((covered > _SHORTEST) | ((first == 0) & (last == 1))) & (np.abs(offset) <= tolerance)
    return [Span(int(parallel[each]), first[each], last[each], offset[each]) for each in np.flatnonzero(near)]


def part_of(edge: Ends, first: float, last: float) -> Ends:
    return np.array([(1 - share) * edge[0] + share * edge[1] for share in (first, last)])


def divided(
    edge: Ends, labelled: Sequence[tuple[Span, Label]], fixed: Iterable[float] = ()
) -> Iterator[tuple[Ends, frozenset[Label]]]:
    """An edge in pieces, each with the labels of the spans that cover it.

    Spans that miss or overlap each other by a hair are made to meet. The `fixed` shares stay where they are.
    """
    hair, cuts = TOUCHING / math.dist(*edge), [0.0, 1.0]
    for share in fixed:
        if min(abs(share - cut) for cut in cuts) > 1e-3 * hair:
            cuts.append(share)

    def snapped(share: float) -> float:
        nearest = min(cuts, key=lambda cut: abs(cut - share))
        if abs(nearest - share) > hair:
            cuts.append(nearest := share)
        return nearest

    spans = [(snapped(span.first), snapped(span.last), label) for span, label in labelled]
    for first, last in pairwise(sorted(cuts)):
        yield part_of(edge, first, last), frozenset(label for low, high, label in spans if low <= first < last <= high)


def uncovered(line: Ends, spans: Iterable[Span]) -> list[Ends]:
    """What some spans of a line leave of it."""
    return [piece for piece, labels in divided(line, [(span, True) for span in spans]) if not labels]


def projected(pieces: Iterable[Ends], line: Ends) -> list[Span]:
    """The spans of a line that some pieces lie beside."""
    direction = line[1] - line[0]
    shares = (np.sort((piece - line[0]) @ direction / (direction @ direction)).clip(0.0, 1.0) for piece in pieces)
    return [Span(0, first, last) for first, last in shares]
