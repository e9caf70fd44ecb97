"""The passages that a crowd spreads over, and the shape of the approach to each."""

import math
from typing import NamedTuple

import numpy as np

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Flags, Pairs, inlined, kernel
from evac_studio.simulation.passages.gates import Openings
from evac_studio.space.barriers import (
    ALONG_X,
    ALONG_Y,
    PASSAGE,
    REACH,
    SURFACE,
    Barriers,
    X,
    Y,
    reached_surface,
)
from evac_studio.space.geometry.shapes import left_of
from evac_studio.space.terrain import Terrain
from evac_studio.space.topology.necks import dot

# Walls are probed from this far inside a passage's end, in steps of this angle.
_PROBE, _PROBE_STEP = 0.02, math.radians(5)
# Two passages form a bend if they end on one corner at this angle or more, and the first is not much wider.
_SAME_CORNER, _LEAST_BEND, _WIDEST_BEFORE = 1e-3, math.radians(20), 1.5
# A crowd flows round a post as if it were not there, unless the gap beside it is narrower than this.
_WIDEST_BY_POST = 2.0


@bundle
class Mouths(NamedTuple):
    """One row a segment. `guides` says whether a crowd spreads over it.

    `flare` holds, for the start and the end of its passage, the angle from the passage to the wall that leads up to it.
    Where a stream turns round that end, `bend` is the angle to the passage that it comes from; else 0.
    """

    guides: Flags
    flare: Pairs
    bend: Pairs


def find_mouths(terrain: Terrain, openings: Openings) -> Mouths:
    passages = terrain.topology.passages
    guides = np.array(
        [*(each.kind != "slit" and not (each.beside_post and each.width > _WIDEST_BY_POST) for each in passages), False]
    )
    mouths = Mouths(guides[terrain.barriers.role[:, PASSAGE]], *np.zeros((2, len(terrain.segments), 2)))
    _measure_flares(terrain.barriers, terrain.all_open, openings, mouths)
    _find_bends(terrain.barriers, openings, mouths)
    return mouths


@inlined
def funnel(mouths: Mouths, mouth: int) -> float:
    """0 for a passage in a corridor, and 1 for an opening in a straight wall."""
    return float(max(mouths.flare[mouth, 0] + mouths.flare[mouth, 1] - math.pi, 0.0) / math.pi)


def _find_bends(barriers: Barriers, openings: Openings, mouths: Mouths) -> None:
    from scipy.spatial import KDTree

    segment, end = np.repeat(np.flatnonzero(mouths.guides), 2), np.tile([0, 1], np.count_nonzero(mouths.guides))
    along = barriers.shape[segment, ALONG_X : ALONG_Y + 1]
    point = (
        barriers.shape[segment, :2] + along * np.where(end, openings.last[segment], openings.first[segment])[:, None]
    )
    inward, width = along * (1 - 2 * end)[:, None], (openings.last - openings.first)[segment]
    pairs = KDTree(np.column_stack([point, barriers.role[segment, SURFACE]])).query_pairs(
        _SAME_CORNER, output_type="ndarray"
    )
    own, other = np.concatenate([pairs, pairs[:, ::-1]]).T
    angle = np.arctan2(dot(inward[other], left_of(along[own])), dot(inward[other], inward[own]))
    leads_here = (angle > _LEAST_BEND) & (width[other] < _WIDEST_BEFORE * width[own])
    np.maximum.at(mouths.bend, (segment[own[leads_here]], end[own[leads_here]]), angle[leads_here])


@kernel
def _measure_flares(barriers: Barriers, all_open: Flags, openings: Openings, mouths: Mouths) -> None:
    for segment in range(len(mouths.guides)):
        along_x, along_y = barriers.shape[segment, ALONG_X], barriers.shape[segment, ALONG_Y]
        for end in range(2 * mouths.guides[segment]):
            inward = 1 - 2 * end
            at = (openings.last[segment] if end else openings.first[segment]) + inward * _PROBE
            x = barriers.shape[segment, X] + at * along_x - _PROBE * along_y
            y = barriers.shape[segment, Y] + at * along_y + _PROBE * along_x
            angle = 0.5 * math.pi
            while angle < math.pi - 0.5 * _PROBE_STEP:
                along, left = REACH * inward * math.cos(angle + _PROBE_STEP), REACH * math.sin(angle + _PROBE_STEP)
                to_x, to_y = x + along * along_x - left * along_y, y + along * along_y + left * along_x
                if reached_surface(barriers, all_open, barriers.role[segment, SURFACE], x, y, to_x, to_y) < 0:
                    break
                angle += _PROBE_STEP
            mouths.flare[segment, end] = angle
