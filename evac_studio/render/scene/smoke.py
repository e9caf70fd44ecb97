"""The smoke of a moment as translucent sheets: the top, the sides and the underside of each room's layer."""

import numpy as np
from numpy.typing import NDArray

from evac_studio.render.palette import Theme, colour
from evac_studio.render.scene.meshes import Mesh
from evac_studio.render.scene.storeys import Arrangement
from evac_studio.simulation.frames import EXTINCTION, INTERFACE, TEMPERATURE, UPPER_LAYER, Places
from evac_studio.space.geometry.layout import Layout

# A sheet hides at most this much, so that the plan shows through any smoke, and half of that at this optical depth.
_MOST_OPAQUE, _HALF_DEPTH = 0.46, 0.7
_FAINTEST = 0.004
# Smoke glows between these °C.
_WARM, _GLOWING, _GLOW = 150.0, 600.0, colour("#a83410")


class SmokeSheets:
    """Values are averaged at the corners that a room's places share, so that a layer slopes instead of stepping."""

    def __init__(self, layout: Layout, places: Places) -> None:
        self._places, self._place = places, places.of_triangle.repeat(3)
        points, room = places.triangles.reshape(-1, 2), places.room[self._place]
        keys = np.column_stack([np.where(room < 0, -1 - self._place, room), np.round(points * 1e3)])
        _, first, corner = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        self._corner, self._triangles = corner.ravel(), corner.reshape(-1, 3)
        self._uses = np.bincount(self._corner)
        self._points, self._surface = points[first], places.surface[self._place[first]]
        self._floor = _floor_heights(layout, self._points, self._surface, places.bottom[self._place[first]])
        self._ceiling = self._floor + places.headroom[self._place[first]]
        edges = np.sort(self._triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1)
        edges, counts = np.unique(edges, axis=0, return_counts=True)
        self._rim = edges[counts == 1]

    def mesh(self, air: NDArray[np.float16], arrangement: Arrangement, theme: Theme) -> Mesh:
        values, places = air.astype(np.float32), self._places
        interface = self._at_corners(np.minimum(places.bottom + values[:, INTERFACE], places.top))
        interface = np.clip(interface, self._floor, self._ceiling)
        cool, hot = (self._colours(values, layer, theme) for layer in (0, UPPER_LAYER))
        cool[:, 3], hot[:, 3] = (
            _opacity(cool[:, 3] * (interface - self._floor)),
            _opacity(hot[:, 3] * (self._ceiling - interface)),
        )
        underside = np.where(hot[:, 3:] > cool[:, 3:], hot, cool)
        rows = np.stack(
            [
                np.hstack([arrangement.place(np.column_stack([self._points, height]), self._surface), colours])
                for height, colours in ((self._floor + 0.03, cool), (interface, underside), (self._ceiling, hot))
            ]
        ).astype(np.float32)
        shown = arrangement.shown[self._surface]
        triangles, rim = self._triangles[shown[self._triangles[:, 0]]], self._rim[shown[self._rim[:, 0]]]
        sides = [
            rows[np.add(level, [0, 0, 1, 0, 1, 1]), rim[:, [0, 1, 1, 0, 1, 0]]].reshape(-1, 3, 7) for level in (0, 1)
        ]
        sides[0][..., 3:] = cool[rim[:, [0, 1, 1, 0, 1, 0]]].reshape(-1, 3, 4)
        faces = np.concatenate([rows[0, triangles], sides[0], rows[1, triangles], sides[1], rows[2, triangles]])
        return np.asarray(faces[faces[..., 6].max(axis=1) > _FAINTEST].reshape(-1, 7))

    def _at_corners(self, by_place: NDArray[np.floating]) -> NDArray[np.float64]:
        return np.asarray(np.bincount(self._corner, by_place[self._place]) / self._uses)

    def _colours(self, values: NDArray[np.float32], layer: int, theme: Theme) -> NDArray[np.float64]:
        """Red, green, blue, and the extinction."""
        glow = np.clip((self._at_corners(values[:, layer + TEMPERATURE]) - _WARM) / (_GLOWING - _WARM), 0, 1)[:, None]
        return np.column_stack(
            [(1 - glow) * theme.smoke[:3] + glow * _GLOW[:3], self._at_corners(values[:, layer + EXTINCTION])]
        )


def _opacity(optical_depth: NDArray[np.float64]) -> NDArray[np.float64]:
    return _MOST_OPAQUE * optical_depth / (optical_depth + _HALF_DEPTH)


def _floor_heights(
    layout: Layout, points: NDArray[np.float32], surface: NDArray[np.int32], bottom: NDArray[np.float64]
) -> NDArray[np.float64]:
    heights = bottom.copy()
    for index, flight in enumerate(layout.flights, len(layout.floors)):
        along = (points[surface == index] - flight.end_line(0).mean(axis=0)) @ flight.run / (flight.run @ flight.run)
        heights[surface == index] = flight.elevations[0] + flight.rise * np.clip(along, 0, 1)
    return heights
