"""Joining straight pieces of wall as a person would have drawn them: long, and meeting on their centre lines."""

from collections.abc import Iterator

import numpy as np
import shapely

from evac_studio.formats.plans.segments import (
    NO_SEGMENTS,
    Floats,
    Segments,
    chains_of,
    cross,
    directions,
    dot,
    groups,
    lengths,
)

_THINNEST = 0.02
_SAME = 0.012
# No body passes a gap this narrow, so the wall carries on across it.
_CRACK = 0.28


def lengthened(pieces: Floats, by: float) -> Floats:
    return np.asarray(pieces + by * directions(pieces)[:, None] * [[-1], [1]])


def evened(thickness: Floats, weights: Floats) -> Floats:
    """Thicknesses that differ by rounding alone become one: the commonest of them."""
    result = np.maximum(np.round(thickness, 3), _THINNEST)
    values, kind = np.unique(result, return_inverse=True)
    settled = np.zeros(len(values), dtype=bool)
    for index in np.argsort(-np.bincount(kind, weights, len(values))):
        if not settled[index]:
            alike = ~settled & (np.abs(values - values[index]) < _SAME / 2)
            round_figure = round(values[index] * 200) / 200
            values[alike] = round_figure if abs(round_figure - values[index]) < 0.0015 else values[index]
            settled |= alike
    return np.asarray(values[kind])


def merged(pieces: Floats, thickness: Floats) -> tuple[Floats, Floats]:
    """Pieces of one thickness on one line become one."""
    if not len(pieces):
        return NO_SEGMENTS, thickness
    tree, heading = Segments(pieces).tree, directions(pieces)
    own, other = tree.query(tree.geometries, "dwithin", distance=_CRACK)
    aside = np.abs(cross(heading[own, None], pieces[other] - pieces[own, :1])).max(axis=1)
    linked = (
        (aside < _SAME) & (thickness[own] == thickness[other]) & (np.abs(cross(heading[own], heading[other])) < 0.05)
    )
    members = groups(len(pieces), own[linked], other[linked])
    whole = np.empty((len(members), 2, 2))
    for index, each in enumerate(members):
        points = pieces[each].reshape(-1, 2)
        along = points @ heading[each[0]]
        whole[index] = points[along.argmin()], points[along.argmax()]
    return whole, thickness[[each[0] for each in members]]


def met(pieces: Floats, thickness: Floats) -> Floats:
    """Ends that lie in another wall are moved to where the two centre lines cross."""
    if not len(pieces):
        return pieces
    heading, size = directions(pieces), lengths(pieces)
    tips = pieces.reshape(-1, 2)
    tip, other = Segments(pieces).tree.query(shapely.points(tips), "dwithin", distance=np.repeat(thickness, 2) + 0.5)
    slanted = np.abs(cross(heading[tip // 2], heading[other])) > 0.15
    tip, other = tip[slanted], other[slanted]
    own = tip // 2
    # The same order of arithmetic from both sides gives both ends the very same point.
    first, second = np.minimum(own, other), np.maximum(own, other)
    run = cross(pieces[second, 0] - pieces[first, 0], heading[second]) / cross(heading[first], heading[second])
    crossing = pieces[first, 0] + heading[first] * run[:, None]
    move = np.linalg.norm(crossing - tips[tip], axis=1)
    along = dot(crossing - pieces[other, 0], heading[other])
    inset = np.minimum(along, size[other] - along)
    is_corner = inset < thickness[own] / 2 + 2 * _SAME
    fits = (move < 0.75 * thickness[other] + 0.25 * thickness[own] + _SAME) & (move < size[own] / 2)
    fits &= (inset > -0.75 * thickness[other]) & ~(is_corner & (thickness[other] < thickness[own]))
    best_last = np.flatnonzero(fits)[np.argsort(-move[fits])]
    result = tips.copy()
    result[tip[best_last]] = crossing[best_last]
    return result.reshape(-1, 2, 2)


def chained(pieces: Floats, thickness: Floats) -> Iterator[tuple[shapely.LineString, float]]:
    """Pieces of one thickness that meet end to end become one wall with corners."""
    pieces = np.round(pieces, 3)
    for value in np.unique(thickness):
        alike = pieces[(thickness == value) & (lengths(pieces) > 0)]
        yield from ((line, float(value)) for line in chains_of(alike))
