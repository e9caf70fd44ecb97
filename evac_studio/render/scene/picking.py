"""What lies under a pixel of a picture, and what floors hide."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from evac_studio.render.scene import meshes
from evac_studio.render.scene.camera import Lens
from evac_studio.render.scene.lifts import banks_of
from evac_studio.render.scene.shots import Scene
from evac_studio.render.scene.storeys import Arrangement
from evac_studio.space.geometry.layout import Layout
from evac_studio.space.topology.lift_lobbies import car_corners

Pixel = tuple[float, float]

# Where objects overlap, the earlier kind is picked.
_KINDS = ("fires", "exits", "doors", "counters", "obstacles", "walls", "refuges", "crowds", "zones", "areas")
# A click this near to a floor still counts, as its outer walls and exits stand beside it.
_BESIDE_FLOOR = 1.0
_LEAST_HEADROOM = 0.1


@dataclass(frozen=True, eq=False)
class FloorPoint:
    """`point` is on the plan, in the local frame; `place` is where it is drawn."""

    floor: int
    point: shapely.Point
    place: NDArray[np.float64]


def floor_at(arrangement: Arrangement, lens: Lens, pixel: Pixel) -> FloorPoint | None:
    """The highest floor in the line of sight."""
    found = []
    for floor in arrangement.shown_floors:
        origin = arrangement.on_floor((0, 0), floor)[0]
        if (place := lens.on_level(pixel, float(origin[2]))) is not None:
            point = shapely.Point((place - origin)[:2])
            if arrangement.layout.floors[floor].slab.distance(point) <= _BESIDE_FLOOR:
                found.append(FloorPoint(floor, point, place))
    return max(found, key=lambda each: each.place[2], default=None)


def hidden(arrangement: Arrangement, lens: Lens, places: NDArray[np.floating]) -> NDArray[np.bool_]:
    """Which places, as arranged, have a floor between them and the camera."""
    covered = np.zeros(len(places), dtype=np.bool_)
    if arrangement.mode not in ("stacked", "apart") or len(arrangement.storeys) == 1:
        return covered
    sight = (lens.viewpoint.axes[2] * lens.distance + places if lens.is_parallel else lens.eye) - places
    for floor in (storey.floor for storey in arrangement.storeys):
        origin = arrangement.on_floor((0, 0), floor)[0]
        gap = origin[2] - places[:, 2]
        below = np.flatnonzero(~covered & (gap > _LEAST_HEADROOM) & (gap < sight[:, 2]))
        if len(below):
            through = places[below] + sight[below] * (gap[below] / sight[below, 2])[:, None] - origin
            covered[below] = meshes.contains(arrangement.layout.floors[floor].slab, through[:, :2])
    return covered


def person_at(scene: Scene, pixel: Pixel, tolerance: float) -> int | None:
    chests = np.add(scene.figures.positions, (0, 0, 1.0))
    return scene.figures.at_pixel(scene.lens, pixel, tolerance, hidden(scene.arrangement, scene.lens, chests))


def object_at(scene: Scene, under: FloorPoint, tolerance: float) -> tuple[str, str] | None:
    """The kind and id of the plan's object at a point, within `tolerance` pixels."""
    reach = tolerance / max(float(scene.lens.project(under.place)[1][0]), 1e-6)
    objects = chain(_lifts(scene.arrangement, under.floor), _objects(scene.arrangement.layout, under.floor))
    return next((name for name, shape in objects if shape.distance(under.point) <= reach), None)


def _lifts(arrangement: Arrangement, floor: int) -> Iterator[tuple[tuple[str, str], BaseGeometry]]:
    for bank in banks_of(arrangement):
        for lobby in (each for each in bank.lobbies if each.floor == floor):
            yield (
                ("lifts", bank.lift.id),
                shapely.MultiPoint([*lobby.door, *car_corners(bank.lift, lobby).reshape(-1, 2)]).convex_hull,
            )


def _objects(layout: Layout, floor: int) -> Iterator[tuple[tuple[str, str], BaseGeometry]]:
    for kind in _KINDS:
        if kind == "refuges":
            yield from ((("stairs", each.stair.id), each.footprint) for each in layout.flights if floor in each.floors)
        for item in getattr(layout.floors[floor].floor, kind):
            ring = getattr(item, "polygon", None)
            points = layout.local(np.reshape(ring or item.vertices(), (-1, 2)))
            form = (
                shapely.Polygon if ring else shapely.MultiPoint if kind in ("fires", "crowds") else shapely.LineString
            )
            yield (kind, item.id), form(points)
