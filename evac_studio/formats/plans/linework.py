"""Loose CAD lines as a network without small gaps, and the faces that it encloses. Lengths are in metres."""

import numpy as np
import shapely

from evac_studio.formats.plans.segments import (
    GRID,
    NO_SEGMENTS,
    Floats,
    Segments,
    Shapes,
    as_lines,
    chains_of,
    cross,
    directions,
    dot,
    lengths,
    segments_of,
)
from evac_studio.space.geometry.shapes import left_of, unit

SMALL_GAP = 0.2
# Two loose ends side by side are the open end of a wall, up to this thickness. One loose end is joined to a line
# beside it over a shorter way only, since that could also be a narrow passage.
_OPEN_END = 0.65
_HALF_OPEN_END = 0.42
_LEAKING_WALL = 0.52
# Links overshoot by this, so that rounding cannot leave them short.
_OVERSHOOT = 3 * GRID


def noded(segments: Floats) -> Floats:
    """The same lines, split wherever they meet, without duplicates."""
    if not len(segments):
        return NO_SEGMENTS
    return segments_of([shapely.unary_union(shapely.multilinestrings(segments), grid_size=GRID)])


def faces_of(network: Floats) -> Shapes:
    return np.asarray(shapely.get_parts(shapely.polygonize(as_lines(network))))


def loose_ends(network: Floats) -> Floats:
    """The segments that end in the open, each turned so that its second point is that end."""
    both_ways = np.concatenate([network, network[:, ::-1]])
    keys = np.round(both_ways[:, 1] / GRID) @ (1, 1j)
    _, node, degree = np.unique(keys, return_inverse=True, return_counts=True)
    return np.asarray(both_ways[degree[node] == 1])


def gap_links(network: Floats) -> Floats:
    """Short lines that close small gaps, and the open ends of double-line walls."""
    loose = loose_ends(network)
    # What overshoots a corner by a little is joined already.
    loose = loose[lengths(loose) > 0.03]
    if not len(loose):
        return NO_SEGMENTS
    lines, tips, heading = Segments(network), loose[:, 1], directions(loose)
    ahead = lines.cast(tips + 1e-6 * heading, heading, SMALL_GAP)
    targets = tips + heading * np.where(np.isfinite(ahead), ahead, np.nan)[:, None]
    for fallback in (_nearest_end(tips, heading), _beside(lines, tips, heading), _nearest_line(lines, tips, heading)):
        targets = np.where(np.isnan(targets), fallback, targets)
    links = np.stack([tips, targets], axis=1)
    links = links[lengths(links) > 1e-9]
    links[:, 1] += _OVERSHOOT * directions(links)
    return links


def _nearest_end(tips: Floats, heading: Floats) -> Floats:
    """For each loose end, another that it just misses, or the one beside it at the open end of a wall."""
    points = shapely.points(tips)
    own, other = shapely.STRtree(points).query(points, "dwithin", distance=_OPEN_END)
    own, other = own[own != other], other[own != other]
    step = tips[other] - tips[own]
    distance, alike = np.linalg.norm(step, axis=1), dot(heading[own], heading[other])
    side_by_side = (alike > 0.97) & (np.abs(dot(step, heading[own])) < 0.25 * distance + 0.02)
    missed = (alike <= 0.97) & (distance < SMALL_GAP)
    # The line that carries straight on comes first, even if the wall's other face is nearer.
    in_line = missed & (alike < -0.97) & (np.abs(cross(step, heading[own])) < 0.02)
    fitting = np.flatnonzero(side_by_side | missed)
    best_last = fitting[np.argsort(in_line[fitting] - distance[fitting])]
    targets = np.full_like(tips, np.nan)
    targets[own[best_last]] = tips[other[best_last]]
    return targets


def _beside(lines: Segments, tips: Floats, heading: Floats) -> Floats:
    normal = left_of(heading)
    left, right = (lines.cast(tips + 1e-6 * side, side, _HALF_OPEN_END) for side in (normal, -normal))
    offset = np.where(left < right, left, -right)
    return np.asarray(tips + normal * np.where(np.isfinite(offset), offset, np.nan)[:, None])


def _nearest_line(lines: Segments, tips: Floats, heading: Floats) -> Floats:
    points = shapely.points(tips)
    own, other = lines.tree.query(points, "dwithin", distance=SMALL_GAP)
    feet = shapely.get_coordinates(shapely.shortest_line(points[own], lines.tree.geometries[other]))[1::2]
    distance = np.linalg.norm(feet - tips[own], axis=1)
    apart = np.flatnonzero(distance > 1e-9)
    ahead = apart[dot(unit(feet[apart] - tips[own[apart]]), heading[own[apart]]) > 0]
    best_last = ahead[np.argsort(-distance[ahead])]
    targets = np.full_like(tips, np.nan)
    targets[own[best_last]] = feet[best_last]
    return targets


def closed(segments: Floats) -> tuple[Floats, int]:
    """The network of the segments with its gaps closed, and how many links that took."""
    network = noded(segments)
    links = gap_links(network)
    if not len(links):
        return network, 0
    # Two ends that find each other close one gap.
    return noded(np.concatenate([network, links])), len(np.unique(np.round(links.mean(axis=1), 1), axis=0))


def rungs_between(lines: Floats) -> Floats:
    """Cross lines at both ends of every stretch in which two lines run side by side, as a wall's faces do."""
    lines = segments_of(shapely.simplify(chains_of(lines), 3 * GRID))
    tree, heading = Segments(lines).tree, directions(lines)
    own, other = tree.query(tree.geometries, "dwithin", distance=_LEAKING_WALL)
    parallel = (own < other) & (np.abs(cross(heading[own], heading[other])) < 0.02)
    own, other = own[parallel], other[parallel]
    origin, ahead = lines[own, :1], heading[own, None]
    shared = dot(lines[other] - origin, ahead).clip(0, lengths(lines[own])[:, None])
    width = cross(ahead, lines[other] - origin).mean(axis=1)
    paired = (np.abs(width) > 0.01) & (np.ptp(shared, axis=1) > np.abs(width))
    starts = (origin + ahead * shared[..., None])[paired]
    normal = left_of(ahead[paired]) * np.sign(width[paired])[:, None, None]
    ends = starts + normal * (np.abs(width[paired])[:, None, None] + 2 * _OVERSHOOT)
    return np.stack([starts - 2 * _OVERSHOOT * normal, ends], axis=2).reshape(-1, 2, 2)
