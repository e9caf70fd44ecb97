"""Plans that show their rooms as closed outlines, and draw no walls between them. In metres."""

import numpy as np
import shapely

from evac_studio.formats.plans.segments import Segments, Shapes, mean_widths, segments_of
from evac_studio.formats.plans.solids import SHAFT_AREA

_THICKEST_PARTITION = 0.5
# The least shares: of the plan that the rooms cover, and of their partitions that no wall stands on.
_COVERED = 0.2
_UNWALLED = 0.7


def are_the_only_partitions(lines: Shapes, walls: Segments) -> bool:
    """Whether the lines are outlines of rooms side by side. To leave them out would make one hall of them all."""
    rings = lines[shapely.is_ring(lines) & (shapely.get_num_points(lines) > 3)]
    points, ring = shapely.get_coordinates(rings, return_index=True)
    if len(rings) < 2:
        return False
    rooms = shapely.polygons(shapely.linearrings(points, indices=ring))
    rooms = rooms[(shapely.area(rooms) > SHAFT_AREA) & (mean_widths(rooms) > 0.8)]
    # An outline round others is the building's.
    outer, inner = shapely.STRtree(rooms).query(rooms, "covers")
    rooms = np.delete(rooms, outer[shapely.area(rooms[outer]) > shapely.area(rooms[inner])])
    if len(rooms) < 2:
        return False
    sides = segments_of(rooms)
    plan = shapely.multipoints(np.concatenate([sides, walls.ends]).reshape(-1, 2)).convex_hull
    middles = shapely.points(sides.mean(axis=1))
    beside = shapely.STRtree(rooms).query(middles, "dwithin", distance=_THICKEST_PARTITION)[0]
    partitions = middles[np.bincount(beside, minlength=len(middles)) > 1]
    walled = np.unique(walls.tree.query(partitions, "dwithin", distance=_THICKEST_PARTITION)[0])
    return bool(shapely.area(rooms).sum() > _COVERED * plan.area and len(walled) < (1 - _UNWALLED) * len(partitions))
