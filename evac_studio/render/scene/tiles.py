"""Values for the cells of all surfaces, packed into one texture whose size follows the walkable area."""

import math
from collections.abc import Iterator

import numpy as np
import shapely
from numpy.typing import NDArray

from evac_studio.render.scene import meshes
from evac_studio.render.scene.building import RISER
from evac_studio.render.scene.storeys import Arrangement
from evac_studio.simulation.frames import Cells, Stage
from evac_studio.space.geometry.layout import Layout

_TILE = 60
# Tiles overlap, so that filtering never reads from an unrelated neighbour in the texture.
_APRON = 2
_PITCH = _TILE + 2 * _APRON
_BEYOND = 2**15


def cell_centres(cells: Cells, chosen: NDArray[np.integer]) -> NDArray[np.float32]:
    plan = (np.column_stack([cells.column[chosen], cells.row[chosen]]) + 0.5) * cells.size
    return meshes.at_height(plan, cells.height[chosen]).astype(np.float32)


class Tiles:
    """`cell_at` gives the cell that each texel shows, or -1. Texels just outside the walkable cells repeat them."""

    def __init__(self, stage: Stage) -> None:
        cells = stage.cells
        self._size = cells.size
        keys = _key(cells.surface, cells.column // _TILE, cells.row // _TILE)
        self._keys, first, self.tile_of_cell = np.unique(keys, return_index=True, return_inverse=True)
        self._surface = cells.surface[first]
        self._corner = np.column_stack([cells.column[first], cells.row[first]]) // _TILE * _TILE
        self._across = max(math.ceil(math.sqrt(len(first))), 1)
        exact = self._pack(cells)
        self.cell_at = _grown(_grown(exact))
        self.neighbours = _neighbours(exact)
        self._rows, self._tile_of_row = self._cover(stage.layout)

    def texture(self, values: NDArray[np.float32]) -> NDArray[np.float32]:
        """Two channels: the value, and 1 where there is one. Filtered, their ratio ignores the missing values."""
        return _texels(values, self.cell_at)

    def patches(
        self, values: NDArray[np.float32], tiles: NDArray[np.integer]
    ) -> Iterator[tuple[tuple[int, int], NDArray[np.float32]]]:
        """The parts of `texture` that hold some tiles, each with its first row and column."""
        for tile in tiles.tolist():
            top, left = tile // self._across * _PITCH, tile % self._across * _PITCH
            yield (top, left), _texels(values, self.cell_at[top : top + _PITCH, left : left + _PITCH])

    def mesh(self, arrangement: Arrangement, tiles: NDArray[np.integer] | None = None) -> NDArray[np.float32]:
        """Triangles over the walkable part of some tiles, or of all, as rows of x, y, z and texture place."""
        surfaces = self._surface[self._tile_of_row]
        wanted = arrangement.shown[surfaces] & (tiles is None or np.isin(self._tile_of_row, tiles))
        rows = self._rows[wanted]
        rows[:, :3] = arrangement.place(rows[:, :3], surfaces[wanted])
        return rows

    def _origin(self, tile: NDArray[np.integer]) -> NDArray[np.int64]:
        """What to add to a cell's column and row to find its texel in a tile."""
        down, across = np.divmod(tile, self._across)
        return np.asarray(np.column_stack([across, down]) * _PITCH + _APRON - self._corner[tile])

    def _pack(self, cells: Cells) -> NDArray[np.int32]:
        height = max(math.ceil(len(self._keys) / self._across), 1)
        packed = np.full((height * _PITCH, self._across * _PITCH), -1, dtype=np.int32)
        place = np.column_stack([cells.column, cells.row])
        near_edge = np.flatnonzero(((place + _APRON) % _TILE < 2 * _APRON).any(axis=1))
        packed[tuple((place + self._origin(self.tile_of_cell)).T[::-1])] = np.arange(len(place))
        for shift in _APRON * np.array([(-1, -1), (-1, 1), (1, -1), (1, 1), (0, 1), (0, -1), (1, 0), (-1, 0)]):
            keys = _key(cells.surface[near_edge], *((place[near_edge] + shift) // _TILE).T)
            tile = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
            found = self._keys[tile] == keys
            packed[tuple((place[near_edge[found]] + self._origin(tile[found])).T[::-1])] = near_edge[found]
        return packed

    def _cover(self, layout: Layout) -> tuple[NDArray[np.float32], NDArray[np.intp]]:
        surfaces = np.array(layout.surfaces, dtype=object)
        boxes = shapely.box(*(np.hstack([self._corner, self._corner + _TILE]) * self._size).T)
        pieces, piece_tile = shapely.get_parts(shapely.intersection(surfaces[self._surface], boxes), return_index=True)
        has_area = shapely.area(pieces) > 0
        corners, piece = shapely.get_coordinates(
            shapely.constrained_delaunay_triangles(pieces[has_area]), return_index=True
        )
        open_ring = np.arange(len(corners)) % 4 < 3
        plan, tile = corners[open_ring], piece_tile[has_area][piece[open_ring]]
        texels = (plan / self._size + self._origin(tile)) / self.cell_at.shape[::-1]
        return np.column_stack([plan, _heights(layout, plan, self._surface[tile]), texels]).astype(np.float32), tile


def _texels(values: NDArray[np.float32], cell_at: NDArray[np.int32]) -> NDArray[np.float32]:
    picked = values[cell_at]
    known = (cell_at >= 0) & ~np.isnan(picked)
    return np.stack([np.where(known, picked, np.float32(0)), known], axis=-1, dtype=np.float32)


def _key(surface: NDArray[np.integer], across: NDArray[np.integer], down: NDArray[np.integer]) -> NDArray[np.int64]:
    return (surface.astype(np.int64) * 2 * _BEYOND + across + _BEYOND) * 2 * _BEYOND + down + _BEYOND


def _neighbours(cell_at: NDArray[np.int32]) -> NDArray[np.int32]:
    """Two rows: cells, and the cells east or north of them. Every other row and column is enough for labels."""
    pairs = [np.stack([cell_at[::2, :-1], cell_at[::2, 1:]]), np.stack([cell_at[:-1, ::2], cell_at[1:, ::2]])]
    pairs[0][:, :, _PITCH - 1 :: _PITCH] = pairs[1][:, _PITCH - 1 :: _PITCH] = -1
    return np.hstack([each[:, (each >= 0).all(axis=0)] for each in pairs])


def _grown(cell_at: NDArray[np.int32]) -> NDArray[np.int32]:
    grown = cell_at.copy()
    for axis, step in ((0, 1), (0, -1), (1, 1), (1, -1)):
        np.copyto(grown, np.roll(cell_at, step, axis), where=grown < 0)
    return grown


def _heights(layout: Layout, plan: NDArray[np.float64], surfaces: NDArray[np.integer]) -> NDArray[np.float64]:
    """Just above the floors, and over the noses of the steps."""
    levels = np.array([shape.floor.elevation + 0.005 for shape in layout.floors] + [0.0] * len(layout.flights))
    heights = levels[surfaces]
    for surface, flight in enumerate(layout.flights, len(layout.floors)):
        here = surfaces == surface
        heights[here] = height_on(layout, surface, plan[here]) + (RISER * 0.6 if flight.rise else 0.005)
    return heights


def height_on(layout: Layout, surface: int, plan: NDArray[np.float64]) -> NDArray[np.float64]:
    """The height of a surface at some points."""
    if surface < len(layout.floors):
        return np.full(len(plan), layout.floors[surface].floor.elevation)
    flight = layout.flights[surface - len(layout.floors)]
    start, end = (shapely.distance(shapely.points(plan), shapely.LineString(flight.end_line(each))) for each in (0, 1))
    return np.asarray(flight.elevations[0] + flight.rise * start / np.maximum(start + end, 1e-9))
