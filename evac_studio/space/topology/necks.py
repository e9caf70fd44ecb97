"""Necks: the shortest lines across the places where space narrows, from the exact outline.

A neck joins two solids and has a free circle round it, so it is a saddle of the distance to the walls. A body passes
from one part of a floor to another exactly if it can do so without crossing a neck that is too narrow for it.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from evac_studio.space.geometry.shapes import left_of, unit
from evac_studio.space.topology.passages import Ends

# Necks are sought up to the last of these widths, in metres; each corner looks only as far as there is room before it.
_REACHES = (1.05, 2.0, 3.5, 6.0, 10.0, 16.0, 25.0)
# Rounded coordinates make parallel walls taper. Within this angle both mouths of a channel still count as necks.
_TAPER = math.radians(5)
_LEAST_TURN, _SHARP_TURN = 1e-4, math.radians(10)
_SHORTEST = 1e-7
_CORNERS_AT_ONCE = 2000


class Corners(NamedTuple):
    """Points that jut out into free space.

    `first` and `second` are unit vectors along the two solids that meet there, away from the point; at the free end of
    a line they are the same. `clear` leads away from both, into the free space.
    """

    point: Ends
    first: Ends
    second: Ends
    clear: Ends

    def chosen(self, rows: NDArray[np.intp] | slice) -> "Corners":
        return Corners(*(values[rows] for values in self))

    @property
    def turn(self) -> NDArray[np.float64]:
        return np.asarray(np.arccos(np.clip(-dot(self.first, self.second), -1, 1)))

    @property
    def outward(self) -> Ends:
        """The unit vector along the middle of the free angle."""
        return unit(left_of(self.second) - left_of(self.first) - self.first - self.second)


def dot(first: Ends, second: Ends) -> NDArray[np.float64]:
    return np.asarray(np.einsum("nd,nd->n", first, second))


def jutting_corners(walls: Ends) -> Corners:
    """Of some one-sided walls, with free space on their left. A wall's end at an opening is a corner too."""
    along = unit(walls[:, 1] - walls[:, 0])
    starts, ends = (list(map(tuple, walls[:, end].tolist())) for end in (0, 1))
    starting_at, ending_at = {point: wall for wall, point in enumerate(starts)}, set(ends)
    after = np.array([starting_at.get(point, -1) for point in ends], dtype=np.intp)
    free_start = np.array([point not in ending_at for point in starts], dtype=bool)
    juts = (after < 0) | (dot(left_of(along), along[after]) < -_LEAST_TURN)
    second = np.where(after[:, None] < 0, -along, along[after])
    beyond_end = np.where(after[:, None] < 0, along, left_of(along[after]) + along - along[after])
    return Corners(
        np.concatenate([walls[juts, 1], walls[free_start, 0]]),
        np.concatenate([-along[juts], along[free_start]]),
        np.concatenate([second[juts], along[free_start]]),
        unit(np.concatenate([(left_of(along) + beyond_end)[juts], (left_of(along) - along)[free_start]])),
    )


def find_necks(corners: Corners, faces: Ends, walls: Ends, widest: float = _REACHES[-1]) -> Ends:
    """The necks from some corners to some one-sided faces, with none of the `walls` in their circle."""
    if not len(corners.point) or not len(faces):
        return np.empty((0, 2, 2))
    solid, tree = shapely.multilinestrings(shapely.linestrings(walls)), shapely.STRtree(shapely.linestrings(faces))
    shapely.prepare(solid)
    found, sharp = [], []
    for start in range(0, len(corners.point), _CORNERS_AT_ONCE):
        some = corners.chosen(slice(start, start + _CORNERS_AT_ONCE))
        corner, face = tree.query(shapely.points(some.point), "dwithin", distance=_reach(some, solid, widest))
        corner, necks = _shortest_lines(some, corner, faces[face])
        radius = 0.5 * math.cos(_TAPER) * widths(necks)
        free = ~shapely.dwithin(solid, shapely.points(necks.mean(axis=1)), radius)
        corner, necks = corner[free], necks[free]
        kept = _shortest_of_each_fan(corner, necks)
        found.append(necks[kept])
        sharp.append(some.turn[corner[kept]] > _SHARP_TURN)
    return _distinct(np.concatenate(found), np.concatenate(sharp))


def widths(lines: Ends) -> NDArray[np.float64]:
    return np.asarray(np.linalg.norm(lines[:, 1] - lines[:, 0], axis=1))


def _reach(corners: Corners, solid: shapely.MultiLineString, widest: float) -> NDArray[np.float64]:
    """A wide neck needs a wide free circle at its corner, in one of a few directions."""
    reach, outward, turn = np.full(len(corners.point), _REACHES[0]), corners.outward, corners.turn
    active = np.arange(len(reach))
    for width, wider in zip(_REACHES, (each for each in _REACHES[1:] if each <= widest), strict=False):
        angle = turn[active, None, None] * np.linspace(-0.5, 0.5, 5)[:, None]
        direction = np.cos(angle) * outward[active, None] + np.sin(angle) * left_of(outward[active, None])
        centres = shapely.points(corners.point[active, None] + 0.4 * width * direction)
        active = active[~shapely.dwithin(solid, centres, 0.35 * width).all(axis=1)]
        reach[active] = wider
    return reach


def _shortest_lines(corners: Corners, corner: NDArray[np.intp], faces: Ends) -> tuple[NDArray[np.intp], Ends]:
    """Those from corners to faces that sliding the corner's end along its walls would make longer."""
    point, step = corners.point[corner], faces[:, 1] - faces[:, 0]
    share = np.clip(dot(point - faces[:, 0], step) / dot(step, step), 0.0, 1.0)[:, None]
    foot = (1 - share) * faces[:, 0] + share * faces[:, 1]
    gap, slack = foot - point, np.sin(np.minimum(_TAPER, corners.turn / 2))[corner]
    width = np.linalg.norm(gap, axis=1)
    kept = (width > _SHORTEST) & (dot(gap, left_of(unit(step))) <= slack * width)
    for along in (corners.first, corners.second):
        kept &= dot(gap, along[corner]) <= slack * width
    return corner[kept], np.stack([point[kept], foot[kept]], axis=1)


def _shortest_of_each_fan(corner: NDArray[np.intp], necks: Ends) -> list[int]:
    """Of the lines from one corner in nearly one direction, only the shortest is a neck."""
    kept: list[int] = []
    directions, owners = unit(necks[:, 1] - necks[:, 0]).tolist(), corner.tolist()
    owner, fan = -1, [(0.0, 0.0)]
    for row in np.lexsort((widths(necks), corner)).tolist():
        if owners[row] != owner:
            owner, fan = owners[row], []
        east, north = directions[row]
        if all(east * x + north * y < math.cos(4 * _TAPER) for x, y in fan):
            fan.append((east, north))
            kept.append(row)
    return kept


def _distinct(necks: Ends, sharp: NDArray[np.bool_]) -> Ends:
    """A neck between two corners is found from both, and a finely divided curve has one at each of its points."""
    order = np.argsort(widths(necks), kind="stable")
    necks, width = necks[order], widths(necks)[order]
    apart = np.where(sharp[order], np.minimum(0.03, 0.1 * width), 0.25 * width)
    middles = shapely.points(necks.mean(axis=1))
    later, earlier = shapely.STRtree(middles).query(middles, "dwithin", distance=apart)
    later, earlier = later[earlier < later], earlier[earlier < later]
    same = same_place(necks[later], necks[earlier], apart[later])
    kept = [True] * len(necks)
    for second, first in zip(later[same].tolist(), earlier[same].tolist(), strict=True):
        kept[second] &= not kept[first]
    return np.asarray(necks[np.array(kept, dtype=bool)])


def same_place(first: Ends, second: Ends, apart: NDArray[np.float64] | float) -> NDArray[np.bool_]:
    """Whether both ends of each line lie near those of its twin."""
    distances = (np.linalg.norm(first - twin, axis=2).max(axis=1) for twin in (second, second[:, ::-1]))
    return np.asarray(np.minimum(*distances) <= apart)
