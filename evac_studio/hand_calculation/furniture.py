"""Loose furniture: what people start among. It lengthens their walk, but its gaps are no passages.

A hand calculation does not queue people between their desks. Those gaps are also nine in ten of a school's passages.
"""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

from evac_studio.scenario.building import Floor, Stair
from evac_studio.space.bodies import LEAST_GAP
from evac_studio.space.topology.faces import connected_parts

# In metres: the longest diagonal of a piece, how near to a crowd it stands, and how far from any opening.
_LARGEST, _NEAR_PEOPLE, _CLEARANCE = 5.0, 1.0, 1.5


def loose_furniture(floor: Floor, stairs: Sequence[Stair]) -> NDArray[np.bool_]:
    """Which obstacles are. Any that is large, stands before an opening or narrows a corridor is not."""
    if not (floor.obstacles and floor.crowds):
        return np.zeros(len(floor.obstacles), dtype=bool)
    shapes = _polygons([each.polygon for each in floor.obstacles])
    tree = shapely.STRtree(shapes)
    # Pieces that nobody passes between act as one.
    touching = tree.query(shapes, "dwithin", distance=LEAST_GAP).T.tolist()
    group = np.unique(connected_parts(len(shapes), touching), return_inverse=True)[1]
    order = np.argsort(group, kind="stable")
    pieces = shapely.convex_hull(shapely.geometrycollections(shapes[order], indices=group[order]))
    crowds = [shapely.multipoints(crowd.vertices()).convex_hull for crowd in floor.crowds]
    openings = [each.line for each in (*floor.doors, *floor.exits)]
    openings += [end.line for stair in stairs for end in stair.ends if end.floor == floor.id]
    loose = (2 * shapely.minimum_bounding_radius(pieces) < _LARGEST) & _near(pieces, crowds, _NEAR_PEOPLE)
    loose &= ~_near(pieces, shapely.linestrings(np.reshape(openings, (-1, 2, 2))), _CLEARANCE)
    return np.asarray((loose & ~_between_solids(pieces, loose, floor))[group])


def _polygons(rings: Sequence[Sequence[tuple[float, float]]]) -> NDArray[np.object_]:
    ring = np.repeat(np.arange(len(rings)), [len(each) for each in rings])
    return np.asarray(shapely.polygons(shapely.linearrings([point for each in rings for point in each], indices=ring)))


def _near(pieces: NDArray[np.object_], others: Sequence[shapely.Geometry], reach: float) -> NDArray[np.bool_]:
    near = np.zeros(len(pieces), dtype=bool)
    near[shapely.STRtree(others).query(pieces, "dwithin", distance=reach)[0]] = True
    return near


def _between_solids(pieces: NDArray[np.object_], loose: NDArray[np.bool_], floor: Floor) -> NDArray[np.bool_]:
    """Which pieces have a wall or a large obstacle close by on two opposite sides."""
    rings = [(*ring, ring[0]) for area in floor.areas for ring in (area.polygon, *area.holes)]
    paths = [*rings, *(wall.points for wall in floor.walls)]
    edges = np.reshape([path[at : at + 2] for path in paths for at in range(len(path) - 1)], (-1, 2, 2))
    large = pieces[2 * shapely.minimum_bounding_radius(pieces) >= _LARGEST]
    solids = np.concatenate([shapely.linestrings(edges), large])
    piece, solid = shapely.STRtree(solids).query(pieces[loose], "dwithin", distance=_CLEARANCE)
    piece = np.flatnonzero(loose)[piece]
    centres = shapely.centroid(pieces[piece])
    towards = np.diff(shapely.get_coordinates(shapely.shortest_line(centres, solids[solid])).reshape(-1, 2, 2), axis=1)
    towards = towards[:, 0] / np.maximum(np.linalg.norm(towards, axis=2), 1e-9)
    between = np.zeros(len(pieces), dtype=bool)
    for each in np.flatnonzero(np.bincount(piece) > 1):
        own = towards[piece == each]
        between[each] = (own @ own.T).min() < -0.5
    return between
