"""A drawing's layers as arrays to paint and to snap to, in its own unit."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from evac_studio.formats.corrections.choices import Bounds
from evac_studio.formats.drawing import Drawing, Role
from evac_studio.formats.plans.segments import NO_SEGMENTS, Floats, of_dimension, segments_of
from evac_studio.formats.plans.typical_lengths import main_bounds
from evac_studio.scenario.shapes import Point

# A layer with more is thinned out.
_MOST_SEGMENTS = 150_000


class LayerSegments:
    """It may be built on any thread."""

    def __init__(self, drawing: Drawing, roles: dict[str, Role]) -> None:
        strokes = {name: _strokes(layer.shapes) for name, layer in drawing.layers.items()}
        used = [each for name, each in strokes.items() if roles[name] != "ignore"]
        drawn = np.concatenate([NO_SEGMENTS, *(used or strokes.values())])
        corners = main_bounds(drawn) if np.ptp(drawn, axis=1).any() else np.array([[0.0, 0.0], [1.0, 1.0]])
        size = np.maximum(corners[1] - corners[0], np.ptp(corners, axis=0).max() / 100)
        (left, bottom), (right, top) = corners[0].tolist(), (corners[0] + size).tolist()
        self.bounds: Bounds = (left, bottom, right, top)
        self.layers = {name: each[:: 1 + len(each) // _MOST_SEGMENTS].copy() for name, each in strokes.items()}
        self.hidden = {name for name, layer in drawing.layers.items() if layer.hidden}
        shown = [each for name, each in self.layers.items() if name not in self.hidden]
        points = np.concatenate([NO_SEGMENTS, *shown]).reshape(-1, 2)
        self._corners = KDTree(points[np.isfinite(points).all(axis=1)], balanced_tree=False)

    def corner_near(self, point: Point, reach: float) -> Point | None:
        distance, index = self._corners.query(point, distance_upper_bound=reach)
        if not np.isfinite(distance):
            return None
        x, y = self._corners.data[index].tolist()
        return x, y


def _strokes(shapes: list[shapely.Geometry]) -> Floats:
    points = shapely.get_coordinates(of_dimension(shapes, 0))
    return np.concatenate([segments_of(shapes), np.stack([points, np.nextafter(points, np.inf)], axis=1)])
