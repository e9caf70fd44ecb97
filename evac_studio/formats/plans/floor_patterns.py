"""Floor tiles that are drawn on a wall layer, one by one or as a grid of lines. In metres."""

import numpy as np
import shapely

from evac_studio.formats.plans.segments import Floats, Shapes, cross, directions, groups, segments_of

_FEWEST_TILES = 30
_LARGEST_TILE = 3.0
_WIDEST_JOINT = 0.06
# Seats and desks stand in single or double rows, where none has more neighbours than this.
_IN_A_DOUBLE_ROW = 5
_PITCH = (0.15, 1.8)
_FEWEST_CROSSINGS = 5
_SAME = 0.004


def is_floor_pattern(lines: Shapes) -> np.ndarray:
    return np.asarray(_is_tile(lines) | _is_grid_line(lines))


def _is_tile(lines: Shapes) -> np.ndarray:
    """Small closed shapes, all alike, that lie side by side in every direction."""
    is_tile = np.zeros(len(lines), dtype=bool)
    rings = np.flatnonzero(shapely.is_closed(lines))
    hulls = shapely.convex_hull(lines[rings])
    area, length = shapely.area(hulls), shapely.length(lines[rings])
    # Bricks and pieces of wall are slender.
    small = (area < _LARGEST_TILE) & (area > _PITCH[0] ** 2) & (length**2 < 20 * area)
    rings, hulls, area = rings[small], hulls[small], area[small]
    if len(rings) < _FEWEST_TILES:
        return is_tile
    own, other = shapely.STRtree(hulls).query(hulls, "dwithin", distance=_WIDEST_JOINT)
    alike = np.isclose(area[own], area[other], rtol=0.02) & ~shapely.contains(
        hulls[own], shapely.centroid(hulls)[other]
    )
    neighbours = np.bincount(own[alike], minlength=len(rings))
    for members in groups(len(rings), own[alike], other[alike]):
        is_tile[rings[members]] = len(members) >= _FEWEST_TILES and neighbours[members].mean() > _IN_A_DOUBLE_ROW
    return is_tile


def _is_grid_line(lines: Shapes) -> np.ndarray:
    """Single lines that cross many others, and are evenly spaced. Walls end on each other."""
    is_grid = np.zeros(len(lines), dtype=bool)
    long = np.flatnonzero((shapely.get_num_points(lines) == 2) & (shapely.length(lines) > _PITCH[1]))
    crossings = np.bincount(shapely.STRtree(lines[long]).query(lines[long], "crosses")[0], minlength=len(long))
    busy = long[crossings >= _FEWEST_CROSSINGS]
    if len(busy) < 2 * _FEWEST_CROSSINGS:
        return is_grid
    ends = segments_of(lines[busy])
    heading = directions(ends)
    own, other = shapely.STRtree(lines[busy]).query(lines[busy], "dwithin", distance=_PITCH[1])
    parallel = np.abs(cross(heading[own], heading[other])) < 0.002
    own, other = own[parallel], other[parallel]
    apart = np.abs(cross(heading[own], ends[other, 0] - ends[own, 0]))
    spaced = _at_the_pitch(apart)
    grid = np.zeros(len(busy), dtype=bool)
    for members in groups(len(busy), own[spaced], other[spaced]):
        grid[members] = len(members) >= _FEWEST_CROSSINGS
    # Of two lines in one place, the shorter is a wall that stands on a joint.
    rank = shapely.length(lines[busy]) + 1e-9 * np.arange(len(busy))
    on_another = shapely.dwithin(shapely.centroid(lines[busy[own]]), lines[busy[other]], _SAME)
    grid[own[on_another & (rank[own] < rank[other])]] = False
    # A grid runs both ways, unlike treads or the faces of a wall.
    crossed = shapely.STRtree(lines[busy[grid]]).query(lines[busy[grid]], "crosses")[0]
    is_grid[busy[grid]] = np.bincount(crossed, minlength=grid.sum()) >= _FEWEST_CROSSINGS - 1
    return is_grid


def _at_the_pitch(distances: Floats) -> np.ndarray:
    """Which distances are the commonest one, or one that is nearly as common: tiles may be oblong."""
    steps = np.round(distances / _SAME)
    values, counts = np.unique(steps[distances > _PITCH[0]], return_counts=True)
    return np.isin(steps, values[counts >= max(2 * (_FEWEST_CROSSINGS - 1), 0.3 * counts.max(initial=0))])
