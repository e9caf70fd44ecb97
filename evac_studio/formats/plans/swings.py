"""Finding the arcs that door leaves sweep, by their shape alone, in any unit."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from evac_studio.formats.plans.segments import (
    Floats,
    Segments,
    Shapes,
    chains_of,
    cross,
    directions,
    dot,
    groups,
    lengths,
    of_dimension,
    segments_of,
)
from evac_studio.space.geometry.shapes import left_of, unit

_BEND = (math.radians(0.5), math.radians(33))
_SWEEP = (math.radians(25), math.radians(115))
_HALF_TURN = (math.radians(165), math.radians(195))
_ROUNDNESS = 0.03
_PIECE = math.radians(70)

# The centre, the points and the sweep.
_Arc = tuple[Floats, Floats, float]


@dataclass(frozen=True)
class Swing:
    """`tips` are the arc's two ends. `leaves` says for each whether a line runs to it from the hinge."""

    hinge: Floats
    arc: Floats
    sweep: float
    leaves: tuple[bool, bool]

    @property
    def tips(self) -> Floats:
        return self.arc[[0, -1]]

    @property
    def radius(self) -> float:
        return math.dist(self.hinge, self.arc[0])

    @property
    def is_plain(self) -> bool:
        """A quarter circle with one leaf: the symbol that needs no layer's name to be taken for a door."""
        return any(self.leaves) and abs(self.sweep - math.pi / 2) < math.radians(12)


def find_swings(shapes: Shapes, most: int | None = None) -> list[Swing]:
    """With `most`, an even sample of about that many."""
    lines = of_dimension(shapes, 1)
    is_chain = shapely.get_num_points(lines) > 2
    # Some programs export an arc as loose short lines.
    chains = np.concatenate([lines[is_chain], chains_of(segments_of(lines[~is_chain]))])
    chains = chains[shapely.get_num_points(chains) > 3]
    # An odd step, since leaves and arcs alternate.
    step = (len(chains) // most) | 1 if most else 1
    arcs = _rejoined([arc for chain in chains[::step] for arc in _arcs_in(chain)])
    if not arcs:
        return []
    others = Segments(segments_of(lines))
    return [
        Swing(hinge, arc, sweep, (_has_leaf(others, hinge, arc[0]), _has_leaf(others, hinge, arc[-1])))
        for hinge, arc, sweep in arcs
    ]


def _rejoined(arcs: list[_Arc]) -> list[_Arc]:
    """Some programs write one swing as several arcs. Each would make a door, and one of them in the wrong wall."""
    pieces, whole = [arc for arc in arcs if arc[2] < _PIECE], [arc for arc in arcs if arc[2] >= _PIECE]
    if len(pieces) < 2:
        return arcs
    hinges = np.array([hinge for hinge, _, _ in pieces])
    reach = 0.1 * np.array([math.dist(hinge, points[0]) for hinge, points, _ in pieces])
    ends = shapely.multipoints(np.array([points[[0, -1]] for _, points, _ in pieces]))
    own, other = shapely.STRtree(ends).query(ends, "dwithin", distance=reach)
    concentric = np.hypot(*(hinges[own] - hinges[other]).T) < reach[own]
    for members in groups(len(pieces), own[concentric], other[concentric]):
        hinge, points = hinges[members].mean(axis=0), np.concatenate([pieces[index][1] for index in members])
        middle = points.mean(axis=0) - hinge
        angles = np.arctan2(cross(middle, points - hinge), dot(middle, points - hinge))
        is_one = len(members) > 1 and np.ptp(angles) < _SWEEP[1]
        whole += (
            [(hinge, points[angles.argsort()], float(np.ptp(angles)))] if is_one else [pieces[at] for at in members]
        )
    return whole


def bends(points: Floats) -> Iterator[Floats]:
    """The stretches of a chain that turn gently to one side, in three or more steps of like length."""
    steps = np.diff(points, axis=0)
    moves = np.linalg.norm(steps, axis=1) > 0
    points, steps = points[np.append(True, moves)], steps[moves]
    size = np.linalg.norm(steps, axis=1)
    turn = np.arctan2(cross(steps[:-1], steps[1:]), dot(steps[:-1], steps[1:]))
    gentle = (np.abs(turn) > _BEND[0]) & (np.abs(turn) < _BEND[1]) & (np.abs(np.log(size[1:] / size[:-1])) < 1.2)
    side = np.sign(turn) * gentle
    changes = np.flatnonzero(np.diff(side, prepend=0, append=0))
    for first, last in pairwise(changes):
        if side[first] and last - first >= 2:
            yield points[first : last + 2]


def _arcs_in(chain: shapely.LineString) -> list[_Arc]:
    """A spline bends unevenly, so a chain of many points is first tried as a whole."""
    points = shapely.get_coordinates(chain)
    whole = list(_arcs(points)) if len(points) > 8 and not chain.is_closed else []
    return whole or [arc for run in bends(points) for arc in _arcs(run)]


def _arcs(run: Floats) -> Iterator[_Arc]:
    """The run as a door's arc with its centre and sweep. A door that opens both ways gives two."""
    local = run - run[0]
    fit = np.linalg.lstsq(np.column_stack([2 * local, np.ones(len(run))]), dot(local, local), rcond=None)[0]
    centre = run[0] + fit[:2]
    spokes = run - centre
    radii = np.linalg.norm(spokes, axis=1)
    between = np.linalg.norm(spokes[1:] + spokes[:-1], axis=1) / 2
    if not np.ptp(radii) < _ROUNDNESS * radii.mean() or between.min() < 0.93 * radii.mean():
        return
    swept = np.abs(np.cumsum(np.arctan2(cross(spokes[:-1], spokes[1:]), dot(spokes[:-1], spokes[1:]))))
    if _SWEEP[0] < swept[-1] < _SWEEP[1]:
        yield centre, run, float(swept[-1])
    elif _HALF_TURN[0] < swept[-1] < _HALF_TURN[1]:
        middle = int(np.argmin(np.abs(swept - swept[-1] / 2))) + 1
        yield centre, run[: middle + 1], float(swept[middle - 1])
        yield centre, run[middle:], float(swept[-1] - swept[middle - 1])


def _has_leaf(others: Segments, hinge: Floats, tip: Floats) -> bool:
    return bool(is_leaf(others.near(tip, 0.15 * math.dist(hinge, tip)), hinge, tip).any())


def is_leaf(segments: Floats, hinge: Floats, tip: Floats) -> np.ndarray:
    """Which segments run from the hinge, or from the jamb just behind it, to the tip, and end there."""
    radius, heading = math.dist(hinge, tip), unit(tip - hinge)
    along, aside = dot(segments - hinge, heading) / radius, dot(segments - hinge, left_of(heading)) / radius
    in_line = (np.abs(aside).max(axis=1) < 0.13) & (np.abs(dot(directions(segments), heading)) > 0.99)
    spans = (np.abs(along.max(axis=1) - 1) < 0.12) & (along.min(axis=1) < 0.2) & (lengths(segments) < 1.8 * radius)
    return np.asarray(in_line & spans)
