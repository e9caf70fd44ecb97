"""The levels that people walk on, from the tops of slabs."""

from dataclasses import dataclass, field

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from evac_studio.formats.ifc.model import Element, Model
from evac_studio.formats.ifc.sections import closed, opened, shadow, united, upper_faces

# Floors that differ by up to this many metres, or two steps, are one level.
SAME_LEVEL = 0.42
# A slab that is less than this far above a level is in the way.
HEADROOM = 1.9
LOWEST_CEILING = 2.0
_NARROWEST, _LEAST_AREA, _WHOLE_FLOOR, _HALF_WALL = 0.5, 0.6, 20.0, 0.15

# Elements, each as seen from above.
Shadows = list[tuple[Element, shapely.MultiPolygon]]


@dataclass(eq=False)
class Level:
    """`slab` is all that can be stood on, outdoors too, and `cover` has something above it."""

    elevation: float
    slab: BaseGeometry
    name: str = ""
    ceiling: float | None = None
    cover: BaseGeometry = field(default_factory=shapely.MultiPolygon)
    spaces: list[tuple[str, BaseGeometry]] = field(default_factory=list)


def find_levels(model: Model) -> list[Level]:
    """The lowest first."""
    faces = [face for slab in model.of("slab") for face in upper_faces(slab.triangles)]
    tops = [(height, shape) for height, shape in faces if opened(shape, _NARROWEST).area > _LEAST_AREA]
    of_slabs, spaces = list(tops), [(space, shadow(space.triangles)) for space in model.of("space")]
    for space, shape in spaces:
        # A room stands in for a slab that the model lacks.
        near = [top for height, top in of_slabs if abs(height - space.bottom) <= SAME_LEVEL]
        if not any(top.area > _WHOLE_FLOOR or top.intersects(shape) for top in near):
            tops.append((space.bottom, shape.buffer(_HALF_WALL, join_style="mitre")))
    overhead = [(each, shadow(each.triangles)) for each in model.of("slab", "roof", "ceiling")]
    levels = sorted(
        _grouped(tops, [each for each in overhead if each[0].kind == "slab"]), key=lambda level: level.elevation
    )
    for level in levels:
        level.spaces = [
            (space.name, shape) for space, shape in spaces if level_of(levels, space.bottom, shape) is level
        ]
        _find_ceiling(level, overhead)
    _name(levels, model.storeys)
    return levels


def level_of(levels: list[Level], elevation: float, place: BaseGeometry, reach: float = 0.5) -> Level | None:
    """The one that something stands on."""
    near = sorted(levels, key=lambda level: abs(level.elevation - elevation))
    fitting = (level for level in near if abs(level.elevation - elevation) <= SAME_LEVEL + 0.1)
    return next((level for level in fitting if level.slab.dwithin(place, reach)), None)


def _grouped(tops: list[tuple[float, shapely.MultiPolygon]], slabs: Shadows) -> list[Level]:
    """A level is as high as the highest of its large faces, since a screed lies on the slab."""
    levels = []
    heights, areas = np.array([height for height, _ in tops]), _bare_areas(tops, slabs)
    left = np.ones(len(tops), dtype=bool)
    while left.any():
        totals = left * ((np.abs(heights[:, None] - heights) < 0.03) @ (areas * left))
        own = left & (np.abs(heights - heights[totals.argmax()]) <= SAME_LEVEL)
        elevation = heights[own & (totals >= 0.5 * totals.max())].max()
        slab = closed(united(tops[index][1] for index in np.flatnonzero(own)), 0.05)
        levels.append(Level(round(float(elevation), 3) + 0.0, slab))
        left &= ~own
    return levels


def _bare_areas(tops: list[tuple[float, shapely.MultiPolygon]], slabs: Shadows) -> NDArray[np.float64]:
    """Nobody walks on what another slab lies on, such as insulation or blinding. None is quite 0."""
    tree, areas = shapely.STRtree([shape for _, shape in slabs]), []
    for height, shape in tops:
        near = (slabs[index] for index in tree.query(shape))
        covers = [own for slab, own in near if abs(slab.bottom - height) < 0.02 < slab.top - height < 1.0]
        areas.append((shape - united(covers)).area + 0.01 * shape.area)
    return np.array(areas)


def _find_ceiling(level: Level, overhead: Shadows) -> None:
    """The height below which half of what is covered lies."""
    above = [(each, shape) for each, shape in overhead if each.top > level.elevation + HEADROOM]
    above = [(each, shape & level.slab) for each, shape in above if shape.intersects(level.slab)]
    level.cover = united(shape for _, shape in above)

    def underside(element: Element) -> float:
        is_pitched = element.top - element.bottom > 1.0
        return (max(element.bottom, level.elevation) + element.top) / 2 if is_pitched else element.bottom

    so_far: BaseGeometry = shapely.MultiPolygon()
    for element, shape in sorted(above, key=lambda each: underside(each[0])):
        so_far = united([so_far, shape])
        if so_far.area >= 0.5 * level.cover.area > 0:
            level.ceiling = round(max(underside(element) - level.elevation, LOWEST_CEILING), 2)
            return


def _name(levels: list[Level], storeys: list[tuple[str, float]]) -> None:
    taken = set()
    for level in sorted(levels, key=lambda level: -level.slab.area):
        name, height = min(storeys, key=lambda storey: abs(storey[1] - level.elevation), default=("", np.inf))
        is_its_own = abs(height - level.elevation) <= 1.0 and name not in taken
        level.name = name if is_its_own else f"level {level.elevation:+.2f} m"
        taken.add(level.name)
