"""The threat field: how long each place has until it burns, estimated from the spread seen so far.

Nothing here can read the fire's future. It is given the cells that burn already, and when each caught.
"""

from collections.abc import Iterator

import numpy as np

from evac_studio.kernels.compiler import Flags, Floats, Indices, Singles, kernel
from evac_studio.space.fields import UNREACHED, Marcher, upwind_value
from evac_studio.space.terrain import Terrain

# Nobody looks further ahead than this many seconds.
HORIZON = 600.0
# Fires whose speeds differ by less than this factor share one march, at the highest of their speeds.
_SIMILAR_SPEED = 1.1


class ThreatEstimator:
    """Tells the fires apart, and measures how far each has come from where it began."""

    def __init__(self, terrain: Terrain, marcher: Marcher) -> None:
        self._terrain, self._marcher = terrain, marcher
        self._depth = np.full(len(terrain.cell_length), UNREACHED, dtype=np.float32)
        self._origin = np.zeros(len(self._depth), dtype=np.int32)
        self._seen = 0

    def speeds(self, burning: Indices, times: Singles) -> tuple[Floats, Indices]:
        """The speed of each fire over the later half of its spread, and the fire of each burning cell.

        A fire that has not been seen to spread has speed 0.
        """
        if len(burning) < self._seen:
            self._depth.fill(UNREACHED)
            self._seen = 0
        links, lengths = self._terrain.raster.links, self._terrain.cell_length
        _observe(links, lengths, burning, self._seen, self._depth, self._origin)
        self._seen = len(burning)
        firsts = np.flatnonzero(self._depth[burning] == 0.0)
        fire = np.searchsorted(firsts, self._origin[burning]).astype(np.int32)
        age = times.astype(np.float64) - times[firsts][fire]
        oldest = np.zeros(len(firsts))
        oldest[fire] = age
        recent = age >= 0.5 * oldest[fire]
        depths, ages = (np.bincount(fire, weights * recent, len(firsts)) for weights in (self._depth[burning], age))
        return np.divide(depths, ages, out=np.zeros(len(firsts)), where=ages > 0), fire

    def estimate(self, burning: Indices, times: Singles, known: Flags | None = None) -> Singles:
        """Seconds until each cell burns: 0 where it does, `UNREACHED` beyond the horizon.

        With `known`, only those of the burning cells count.
        """
        threat = np.full(len(self._depth), UNREACHED, dtype=np.float32)
        speeds, fire = self.speeds(burning, times)
        if known is not None:
            burning, fire = burning[known], fire[known]
        for speed, fires in _by_speed(speeds):
            cost = self._terrain.cell_length / np.float32(speed)
            np.minimum(threat, self._marcher.march(burning[fires[fire]], 0.0, cost, limit=HORIZON), out=threat)
        threat[burning] = 0.0
        return threat


def _by_speed(speeds: Floats) -> Iterator[tuple[float, Flags]]:
    left = speeds > 0
    while left.any():
        fastest = float(speeds[left].max())
        alike = left & (speeds * _SIMILAR_SPEED >= fastest)
        yield fastest, alike
        left &= ~alike


@kernel
def _observe(links: Indices, lengths: Singles, burning: Indices, seen: int, depth: Singles, origin: Indices) -> None:
    """A cell that catches beside a burning one belongs to that fire; any other starts a new one."""
    for index in range(seen, len(burning)):
        cell = burning[index]
        origin[cell], nearest = index, UNREACHED
        for side in range(4):
            other = links[cell, side]
            if other >= 0 and depth[other] < nearest:
                origin[cell], nearest = origin[other], depth[other]
        depth[cell] = upwind_value(links, depth, cell, lengths[cell]) if nearest < UNREACHED else 0.0
