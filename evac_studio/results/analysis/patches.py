"""The floor in patches of 0.4 m, which know their neighbours on the same side of every wall."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from evac_studio.simulation.frames import Stage
from evac_studio.space.geometry.shapes import edges

Indices = NDArray[np.intp]
Links = tuple[Indices, Indices]

PATCH_SIZE = 0.4
# One person in a niche is no crowd: densities are taken over at least this many m².
_LEAST_AREA = 1.0
_BITS = 21
_AROUND = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (1, -1), (-1, 1), (-1, -1)])


class Patches:
    """Groups a stage's cells. A wall that runs through a patch, however thin, splits it in two."""

    def __init__(self, stage: Stage) -> None:
        cells = self._cells = stage.cells
        keys = _keys(cells.surface, cells.column, cells.row)
        self._order = np.argsort(keys)
        self._sorted_keys = keys[self._order]
        cell_links = [self._open_links(stage, axis) for axis in (0, 1)]
        self.count, self.of_cell = self._group(cell_links)
        self._links = [self._between_patches(links) for links in cell_links]
        self._reach = [_within_two(links, self.count) for links in self._links]
        self.area = np.bincount(self.of_cell, minlength=self.count) * cells.size**2
        self._window_area = np.maximum(self._window_sum(self.area), _LEAST_AREA).astype(np.float32)
        self.surface = np.zeros(self.count, np.int32)
        self.surface[self.of_cell] = cells.surface

    def centres(self) -> NDArray[np.float64]:
        """In the local frame."""
        cells = self._cells
        sums = [
            np.bincount(self.of_cell, (index + 0.5) * cells.size, self.count) for index in (cells.column, cells.row)
        ]
        return np.column_stack(sums) * cells.size**2 / self.area[:, None]

    def locate(self, position: NDArray[np.float32], surface: NDArray[Any]) -> Indices:
        """The patches that people stand on. Anybody on no cell and next to none is left out."""
        column, row = np.floor(position[:, :2] / self._cells.size).astype(np.int64).T
        cell = self._find(surface, column, row)
        for east, north in _AROUND:
            lost = np.flatnonzero(cell < 0)
            if not lost.size:
                break
            cell[lost] = self._find(surface[lost], column[lost] + east, row[lost] + north)
        return self.of_cell[cell[cell >= 0]]

    def density(self, occupied: Indices) -> NDArray[np.float32]:
        """Persons per walkable m² in the 2 by 2 m round each patch, less what walls cut off."""
        people = np.bincount(occupied, minlength=self.count).astype(np.float32)
        return np.asarray(self._window_sum(people) / self._window_area)

    def highest_around(self, values: NDArray[np.float32]) -> NDArray[np.float32]:
        """For each patch, the highest value on it and the eight round it. NaN counts as lowest."""
        for first, second in self._links:
            before, values = values, values.copy()
            np.fmax.at(values, first, before[second])
            np.fmax.at(values, second, before[first])
        return values

    def _window_sum(self, values: NDArray[Any]) -> NDArray[Any]:
        return np.asarray(self._reach[0] @ (self._reach[1] @ values))

    def _find(self, surface: Any, column: Any, row: Any) -> Indices:
        """Cell indices, or -1 where there is none."""
        keys = _keys(surface, column, row)
        if not self._sorted_keys.size:
            return np.full(len(keys), -1)
        places = np.searchsorted(self._sorted_keys, keys).clip(max=len(self._sorted_keys) - 1)
        return np.where(self._sorted_keys[places] == keys, self._order[places], -1)

    def _open_links(self, stage: Stage, axis: int) -> Links:
        """Pairs of a cell and the next one east (axis 0) or north (axis 1), with no wall between their centres."""
        cells = stage.cells
        following = self._find(cells.surface, cells.column + (axis == 0), cells.row + (axis == 1))
        for surface, shape in enumerate(stage.layout.surfaces):
            cut = self._find(surface, *_links_cut(edges(shape) / cells.size - 0.5, axis))
            following[cut[cut >= 0]] = -1
        first = np.flatnonzero(following >= 0)
        return first, following[first]

    def _group(self, cell_links: list[Links]) -> tuple[int, Indices]:
        cells = self._cells
        side = max(1, round(PATCH_SIZE / cells.size))
        square = _keys(cells.surface, cells.column // side, cells.row // side)
        first, second = (np.concatenate(ends) for ends in zip(*cell_links, strict=True))
        inner = square[first] == square[second]
        count, labels = connected_components(_matrix((first[inner], second[inner]), len(square)), directed=False)
        return count, labels.astype(np.intp)

    def _between_patches(self, links: Links) -> Links:
        first, second = self.of_cell[links[0]], self.of_cell[links[1]]
        return _matrix((first[first != second], second[first != second]), self.count).nonzero()


def _keys(surface: Any, column: Any, row: Any) -> NDArray[np.int64]:
    surface, column, row = (np.asarray(each, np.int64) for each in (surface, column, row))
    middle = 1 << (_BITS - 1)
    return np.asarray((surface << 2 * _BITS) + ((row + middle) << _BITS) + column + middle)


def _links_cut(walls: NDArray[np.float64], axis: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The column and row of each cell whose link along `axis` a wall crosses. Cell centres are at whole numbers."""
    along, across = walls[:, :, axis], walls[:, :, 1 - axis]
    lowest = np.ceil(across.min(axis=1)).astype(np.int64)
    counts = np.ceil(across.max(axis=1)).astype(np.int64) - lowest
    wall = np.repeat(np.arange(len(walls)), counts)
    lane = lowest[wall] + np.arange(len(wall)) - np.repeat(np.cumsum(counts) - counts, counts)
    share = (lane - across[wall, 0]) / (across[wall, 1] - across[wall, 0])
    place = np.floor(along[wall, 0] + share * (along[wall, 1] - along[wall, 0])).astype(np.int64)
    return (place, lane) if axis == 0 else (lane, place)


def _matrix(links: Links, count: int) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(links[0]), np.float32), links), shape=(count, count))


def _within_two(links: Links, count: int) -> sparse.csr_array:
    """Ones for the patches that are at most two links apart."""
    one = _matrix(links, count)
    forward = one + one @ one
    reach = sparse.csr_array(sparse.eye_array(count, dtype=np.float32) + forward + forward.T)
    reach.data[:] = 1
    return reach
