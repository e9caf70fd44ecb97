"""The values of a case at fixed points and any time."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from evac_studio.storage.fds.quantities import QUANTITIES, Usable, Values

_EDGE = 1e-4


class _Probe:
    """Some points in one slice. Between nodes and between frames values are linear; a cell's holds throughout it."""

    def __init__(self, usable: Usable, rows: NDArray[np.intp], points: Values) -> None:
        self.usable, self.rows = usable, rows
        self._indices, self._weights = np.zeros((len(rows), 1), dtype=np.int64), np.ones((len(rows), 1))
        for axis in (2, 1, 0):
            indices, weights = self._along(axis, points[:, axis])
            self._indices = self._indices[:, :, None] * usable.file.shape[axis] + indices[:, None]
            self._indices = self._indices.reshape(len(rows), -1)
            self._weights = (self._weights[:, :, None] * weights[:, None]).reshape(len(rows), -1)
        self._read: dict[int, Values] = {}

    def _along(self, axis: int, at: Values) -> tuple[NDArray[np.int64], Values]:
        low, high, nodes = self.usable.file.low[axis], self.usable.file.high[axis], self.usable.nodes[axis]
        if self.usable.slice.is_cell_centred or low == high:
            return (np.clip(nodes.searchsorted(at), min(low + 1, high), high) - low)[:, None], np.ones((len(at), 1))
        place = np.interp(at, nodes[low : high + 1], np.arange(high - low + 1))
        before = np.minimum(place.astype(np.int64), high - low - 1)
        return np.column_stack([before, before + 1]), np.column_stack([before + 1 - place, place - before])

    def at(self, time: float) -> Values:
        frames, times = self.usable.file.frames
        place = float(np.interp(time, times, np.arange(len(times))))
        first, last = frames[int(place)], frames[int(np.ceil(place))]
        self._read = {each: self._read[each] if each in self._read else self._frame(each) for each in {first, last}}
        return self._read[first] + place % 1 * (self._read[last] - self._read[first])

    def _frame(self, frame: int) -> Values:
        values = self.usable.convert(self.usable.file.values(frame, self._indices).astype(np.float64))
        weights = np.where(np.isfinite(values), self._weights, 0.0)
        total = weights.sum(axis=1)
        sums = (np.where(weights > 0, values, 0.0) * weights).sum(axis=1)
        return np.divide(sums, total, out=np.full(len(total), np.nan), where=total > 0)


class Sampler:
    """Each point takes each quantity from the slice nearest to its height, among those within its `storey`.

    A storey is its lowest and highest elevation. `off_by` has for each point and quantity the metres from the point up
    to its slice, or infinity where there is none.
    """

    def __init__(self, slices: Sequence[Usable], points: Values, storeys: Values) -> None:
        self.off_by = np.full((len(points), len(QUANTITIES)), np.inf)
        chosen = np.full(self.off_by.shape, -1)
        for index, usable in enumerate(slices):
            (low, high), column = _bounds(usable), QUANTITIES.index(usable.quantity)
            height = np.clip(points[:, 2], low[2], high[2])
            is_over = ((points[:, :2] >= low[:2] - _EDGE) & (points[:, :2] <= high[:2] + _EDGE)).all(axis=1)
            is_nearer = np.abs(height - points[:, 2]) < np.abs(self.off_by[:, column]) - _EDGE
            better = is_over & is_nearer & (storeys[:, 0] <= height) & (height < storeys[:, 1])
            chosen[better, column], self.off_by[better, column] = index, (height - points[:, 2])[better]
        used = ((index, np.nonzero(chosen == index)[0]) for index in np.unique(chosen[chosen >= 0]).tolist())
        self._probes = [_Probe(slices[index], rows, points[rows]) for index, rows in used]
        self.slices = [probe.usable for probe in self._probes]

    def at(self, time: float) -> Values:
        """A column for each of `QUANTITIES`, with NaN for what is not known. The first and last frames hold on."""
        values = np.full(self.off_by.shape, np.nan)
        for probe in self._probes:
            values[probe.rows, QUANTITIES.index(probe.usable.quantity)] = probe.at(time)
        return values


def _bounds(usable: Usable) -> tuple[Values, Values]:
    file, nodes = usable.file, usable.nodes
    low, high = (
        np.array([axis[index] for axis, index in zip(nodes, each, strict=True)]) for each in (file.low, file.high)
    )
    if usable.slice.is_cell_centred and file.shape[2] == 1:
        low[2] = high[2] = nodes[2][max(file.low[2] - 1, 0) : max(file.low[2], 1) + 1].mean()
    return low, high
