"""A drawing's shapes by role, in metres and near the origin, and the way back to a scenario's coordinates."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from evac_studio.errors import InputError
from evac_studio.formats.drawing import Drawing, Keys, Layer, Role
from evac_studio.formats.layer_names import role_by_name
from evac_studio.formats.plans.outliers import near_the_building
from evac_studio.formats.plans.segments import GRID, Floats, Shapes, as_array, of_dimension, segments_of
from evac_studio.formats.plans.typical_lengths import main_bounds
from evac_studio.scenario.limits import MAX_COORDINATE, MAX_EXTENT

_SMALLEST_PLAN = 0.8
_MANY_STEPS, _SHORT_STEP = 8, 0.01

# A shape with the scenario keys that the file gives it.
Mark = tuple[BaseGeometry, Keys]


class Sheet:
    """Shapes far from the building are left out, and counted in `skipped`."""

    def __init__(self, drawing: Drawing, roles: dict[str, Role], scale: float, skipped: Counter[str]) -> None:
        self._layers = [(layer, roles[name]) for name, layer in drawing.layers.items() if roles[name] != "ignore"]
        self._ignored, self._scale = [layer for name, layer in drawing.layers.items() if roles[name] == "ignore"], scale
        scaled = {
            layer.name: _thinned(shapely.transform(as_array(layer.shapes), lambda xy: xy * scale))
            for layer, _ in self._layers
        }
        building = [shape for layer, role in self._layers if role in ("wall", "floor") for shape in scaled[layer.name]]
        _require_a_plan(building, scale)
        surroundings = near_the_building(as_array(building))
        self.origin = np.round(np.array(surroundings.centroid.coords[0]))
        self._shapes: dict[str, Shapes] = {}
        self._kept: dict[str, np.ndarray] = {}
        for name, shapes in scaled.items():
            kept = self._kept[name] = np.flatnonzero(shapely.covers(surroundings, shapely.envelope(shapes)))
            skipped["shapes far away from the building"] += len(shapes) - len(kept)
            self._shapes[name] = _valid(shapely.transform(shapes[kept], lambda xy: xy - self.origin))

    def layers(self, role: Role) -> Iterator[tuple[Layer, Shapes]]:
        return ((layer, self._shapes[layer.name]) for layer, own in self._layers if own == role)

    def shapes(self, role: Role) -> Shapes:
        return np.concatenate([as_array([]), *(shapes for _, shapes in self.layers(role))])

    def stated_shapes(self, role: Role) -> Shapes:
        """Those to which the file itself gives the role."""
        return np.concatenate([as_array([]), *(shapes for layer, shapes in self.layers(role) if layer.role == role)])

    def with_settings(self, layer: Layer) -> list[Mark]:
        pairs = zip(self._shapes[layer.name], self._kept[layer.name], strict=True)
        return [(shape, layer.settings.get(index, {})) for shape, index in pairs]

    def unknown_layers(self) -> dict[str, Floats]:
        """The segments of the ignored layers of which the file does not say what they are."""
        return {
            layer.name: segments_of(layer.shapes) * self._scale - self.origin
            for layer in self._ignored
            if not (layer.hidden or layer.role or role_by_name(layer.block or layer.name))
        }

    def points(self, local: Floats) -> list[list[float]]:
        """In the scenario's coordinates, to the millimetre."""
        return list((np.round(local + self.origin, 3) + 0.0).tolist())

    def polygons(self, region: BaseGeometry) -> list[list[list[list[float]]]]:
        """Each polygon of a region as its rings, the outer one first, still valid after rounding."""
        rounded = of_dimension([shapely.set_precision(shapely.make_valid(region), 0.001)], 2)
        return [
            [self.points(shapely.get_coordinates(ring)[:-1]) for ring in shapely.get_rings(polygon)]
            for polygon in shapely.simplify(rounded[shapely.area(rounded) > 0.002], 1e-6)
        ]


def _thinned(shapes: Shapes) -> Shapes:
    """Some programs write a curve as thousands of steps, which hide its shape and take minutes to trace."""
    steps = shapely.get_num_points(shapes) - 1
    is_dense = (steps > _MANY_STEPS) & (shapely.length(shapes) < _SHORT_STEP * steps)
    shapes[is_dense] = shapely.simplify(shapes[is_dense], GRID, preserve_topology=False)
    return shapes


def _valid(shapes: Shapes) -> Shapes:
    broken = (shapely.get_dimensions(shapes) == 2) & ~shapely.is_valid(shapes)
    shapes[broken] = shapely.make_valid(shapes[broken], method="structure")
    return shapes


def _require_a_plan(building: list[BaseGeometry], scale: float) -> None:
    segments = segments_of(building)
    if not len(segments):
        raise InputError("No lines or polygons have the role 'wall' or 'floor'. Give one of these roles to a layer.")
    bounds = main_bounds(segments)
    size = float(np.ptp(bounds, axis=0).max())
    if not _SMALLEST_PLAN <= size <= MAX_EXTENT:
        raise InputError(
            f"At {scale:g} m per unit the plan would be {size:,.6g} m long, where {_SMALLEST_PLAN:g} to "
            f"{MAX_EXTENT:,.0f} m is allowed. Choose another unit or scale."
        )
    if np.abs(bounds).max() > MAX_COORDINATE:
        raise InputError(
            f"The plan lies more than {MAX_COORDINATE:,.0f} m from its origin. Move it nearer and export it."
        )
