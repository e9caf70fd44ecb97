"""The faces that loose lines enclose."""

import numpy as np
import shapely
from numpy.typing import NDArray

from evac_studio.space.geometry.shapes import unit

# Lines that stop this short of another, in metres, still close a face.
SMALL_GAP = 0.15


def enclosed_faces(segments: NDArray[np.float64], gap: float = SMALL_GAP, grid: float = 1e-6) -> NDArray[np.object_]:
    """Loose ends are lengthened by `gap`, and crossings rounded to `grid`."""
    segments = segments[(segments[:, 0] != segments[:, 1]).any(axis=1)]
    if not len(segments):
        return np.array([], dtype=object)
    reach = unit(segments[:, 1] - segments[:, 0]) * gap
    stubs = np.stack([segments, segments + np.stack([-reach, reach], axis=1)], axis=2)[_loose_ends(segments)]
    lines = shapely.unary_union(shapely.multilinestrings(np.concatenate([segments, stubs])), grid_size=grid)
    return np.asarray(shapely.get_parts(shapely.polygonize([lines])))


def _loose_ends(segments: NDArray[np.float64]) -> NDArray[np.bool_]:
    _, which, counts = np.unique(segments.reshape(-1, 2) @ (1, 1j), return_inverse=True, return_counts=True)
    return np.asarray(counts[which] == 1).reshape(-1, 2)
