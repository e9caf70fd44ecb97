"""Which floors and flights make up each storey, and where a view puts them so that all can be seen."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from evac_studio.render.scene.camera import HOME
from evac_studio.render.settings import StoreyMode, ViewSettings
from evac_studio.results.storeys import storeys as proper_floors
from evac_studio.simulation.frames import Frame, is_on_floor
from evac_studio.space.geometry.layout import FloorShape, Layout

_SAME_STOREY = 1.2
MOST_PULLED_APART, _MOST_SIDE_BY_SIDE = 4, 8
_HEADROOM = 2.6
# Of the room that captions leave in a wide picture.
_USUAL_ASPECT = 2.2
_EMPTY_PLAN = (0.0, 0.0, 20.0, 12.0)


@dataclass(frozen=True)
class Storey:
    """Floors at about one height, with the flights and landings that rise from them.

    `floors` leaves out the landings, and `floor` is the largest.
    """

    floor: int
    elevation: float
    surfaces: tuple[int, ...]
    floors: tuple[int, ...]


def find_storeys(layout: Layout) -> tuple[Storey, ...]:
    """From the lowest up."""
    heights = [shape.floor.elevation for shape in layout.floors]
    proper = proper_floors(layout)
    levels: list[float] = []
    for height in sorted(heights[index] for index in proper):
        if not levels or height - levels[-1] > _SAME_STOREY:
            levels.append(height)
    feet = heights + [min(flight.elevations) for flight in layout.flights]
    level_of = np.maximum(np.searchsorted(levels, feet, side="right") - 1, 0)
    storeys = []
    for number, level in enumerate(levels):
        surfaces = tuple(np.flatnonzero(level_of == number).tolist())
        floors = tuple(sorted(set(surfaces).intersection(proper)))
        main = max(floors, key=lambda index: layout.floors[index].slab.area)
        storeys.append(Storey(main, level, surfaces, floors))
    return tuple(storeys)


def storey_served(layout: Layout, surface: int) -> Storey:
    """The storey of a floor or a landing. For a flight it is the highest that it touches, where its queue forms."""
    flights = surface - len(layout.floors)
    ends = layout.flights[flights].floors if flights >= 0 else (surface,)
    return next(storey for storey in reversed(find_storeys(layout)) if set(ends).intersection(storey.surfaces))


@dataclass(frozen=True, eq=False)
class Arrangement:
    """For each surface of a layout, whether it is `shown` and the `offset` by which it is moved.

    The `glazed` floors are not shown, but drawn as glass, with only their people, fire and smoke.
    """

    layout: Layout
    storeys: tuple[Storey, ...]
    mode: StoreyMode
    offset: NDArray[np.float32]
    shown: NDArray[np.bool_]
    glazed: tuple[int, ...] = ()

    @property
    def with_glazed(self) -> "Arrangement":
        """The same, with the glazed floors counted as shown."""
        return self._all_shown if self.glazed else self

    @cached_property
    def _all_shown(self) -> "Arrangement":
        return replace(self, shown=np.ones_like(self.shown), glazed=())

    def place(self, points: ArrayLike, surfaces: ArrayLike) -> NDArray[np.float32]:
        return np.asarray(points, dtype=np.float32) + self.offset[np.asarray(surfaces)]

    def on_floor(self, points: ArrayLike, floor: int, height: float = 0.0) -> NDArray[np.float32]:
        """Where points of a floor's plan, in the local frame, are drawn."""
        plan = np.reshape(points, (-1, 2))
        level = np.full(len(plan), self.layout.floors[floor].floor.elevation + height)
        return self.place(np.column_stack([plan, level]), floor)

    @property
    def shown_floors(self) -> list[int]:
        return np.flatnonzero(self.shown[: len(self.layout.floors)]).tolist()

    @property
    def shown_storeys(self) -> list[Storey]:
        return [storey for storey in self.storeys if self.shown[storey.floor]]

    @cached_property
    def rims(self) -> dict[int, NDArray[np.float64]]:
        """For each floor that is shown, the corners of a convex shape round it and its walls, on the plan."""
        return {floor: _rim(self.layout.floors[floor]) for floor in self.shown_floors}

    @cached_property
    def outline(self) -> NDArray[np.float64]:
        """Points that a camera must take in to show everything."""
        rims = self.with_glazed.rims
        points = [self.on_floor(rim, floor, height) for floor, rim in rims.items() for height in (0, _HEADROOM)]
        if not any(len(each) for each in points):
            points = [self.on_floor(shapely.get_coordinates(shapely.box(*_EMPTY_PLAN)), self.shown_floors[0])]
        return np.vstack(points).astype(np.float64)


def _rim(shape: FloorShape) -> NDArray[np.float64]:
    hull = shapely.GeometryCollection([shape.slab, shape.walls.solid, *shape.obstacles]).convex_hull
    return np.asarray(shapely.get_coordinates(hull.buffer(0.8, join_style="mitre", mitre_limit=1.5).simplify(0.2))[1:])


def chosen_mode(settings: ViewSettings, storeys: int) -> StoreyMode:
    if storeys == 1:
        return "stacked"
    mode = settings.storeys
    if mode == "auto":
        mode = "apart" if storeys <= MOST_PULLED_APART else "side_by_side"
        mode = "see_through" if storeys > _MOST_SIDE_BY_SIDE else mode
    # From above, these would still cover each other.
    return "side_by_side" if mode in ("apart", "see_through") and settings.camera == "top" else mode


def arrange(layout: Layout, settings: ViewSettings) -> Arrangement:
    storeys = find_storeys(layout)
    mode = chosen_mode(settings, len(storeys))
    offset = np.zeros((len(layout.floors) + len(layout.flights), 3), dtype=np.float32)
    shown = _single(layout, storeys, settings.floor) if mode == "single" else np.ones(len(offset), dtype=np.bool_)
    if mode in ("apart", "side_by_side"):
        places = _apart(layout, storeys, settings.spread) if mode == "apart" else _grid(layout, len(storeys))
        for storey, place in zip(storeys, places, strict=True):
            offset[list(storey.surfaces)] = place + np.array([0, 0, storeys[0].elevation - storey.elevation])
    glazed = _glazed(layout, storeys) if mode == "see_through" else ()
    shown[list(glazed)] = False
    return Arrangement(layout, storeys, mode, offset, shown, glazed)


def head_counts(arrangement: Arrangement, frame: Frame | None) -> NDArray[np.int64]:
    """For each storey, the living on its floors, and those on the flights and landings that rise from it."""
    counts = np.zeros((len(arrangement.storeys), 2), dtype=np.int64)
    if frame is not None:
        on_surface = np.bincount(frame.surface[is_on_floor(frame.state)], minlength=len(arrangement.shown))
        for row, storey in zip(counts, arrangement.storeys, strict=True):
            row[:] = on_surface[list(storey.floors)].sum(), on_surface[list(storey.surfaces)].sum()
            row[1] -= row[0]
    return counts


def _glazed(layout: Layout, storeys: tuple[Storey, ...]) -> tuple[int, ...]:
    """All but the stairs and the ground storey, which is the lowest with an exit."""
    with_exits = (each for each in storeys if any(layout.floors[floor].floor.exits for floor in each.floors))
    ground = next(with_exits, storeys[0])
    return tuple(floor for storey in storeys if storey is not ground for floor in storey.floors)


def _single(layout: Layout, storeys: tuple[Storey, ...], floor_id: str | None) -> NDArray[np.bool_]:
    """One storey, with the flights that go down from it too."""
    ids = layout.surface_ids
    floor = ids.index(floor_id) if floor_id in ids else storeys[0].floor
    surfaces = next(storey.surfaces for storey in storeys if floor in storey.surfaces)
    shown = np.zeros(len(ids), dtype=np.bool_)
    shown[list(surfaces)] = True
    shown[len(layout.floors) :] |= np.array([shown[list(each.floors)].any() for each in layout.flights], dtype=np.bool_)
    return shown


def _plan_size(layout: Layout, surfaces: tuple[int, ...]) -> NDArray[np.float64]:
    shapes = layout.surfaces
    corners = shapely.get_coordinates([shapes[surface] for surface in surfaces])
    return np.ptp(corners, axis=0) if len(corners) else np.ones(2)


def _apart(layout: Layout, storeys: tuple[Storey, ...], spread: float) -> NDArray[np.float64]:
    """Each storey high enough above the last that the orbit camera, at home, sees all of both."""
    bearing, tilt = np.radians([HOME["orbit"].azimuth, HOME["orbit"].elevation + 3])
    places = np.zeros((len(storeys), 3))
    for number in range(1, len(storeys)):
        below, above = storeys[number - 1 : number + 1]
        width, depth = _plan_size(layout, below.surfaces + above.surfaces)
        clear = min(width / math.sin(bearing), depth / math.cos(bearing)) * math.tan(tilt) + _HEADROOM
        places[number, 2] = places[number - 1, 2] + max(clear * spread, above.elevation - below.elevation)
    return places


def _grid(layout: Layout, count: int) -> NDArray[np.float64]:
    """Rows of storeys from the front left, in the number of columns that best fills a wide picture."""
    size = _plan_size(layout, tuple(range(len(layout.surface_ids))))
    pitch = size + max(5.0, 0.15 * float(size.max()))
    columns = min(range(1, count + 1), key=lambda n: max(n * pitch[0] / _USUAL_ASPECT, math.ceil(count / n) * pitch[1]))
    rows, across = np.divmod(np.arange(count), columns)
    return np.column_stack([across * pitch[0], rows * pitch[1], np.zeros(count)])
