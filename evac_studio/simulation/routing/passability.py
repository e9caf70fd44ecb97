"""Which links of the raster a body can use: none through a shut door, or through a gap too narrow for it."""

import numpy as np
from numpy.typing import NDArray

from evac_studio.simulation.gates import Gates
from evac_studio.simulation.people import People
from evac_studio.space.necks import SQUEEZE, Neck, find_necks, necks_beside
from evac_studio.space.raster import links_across
from evac_studio.space.terrain import Terrain

# Where bodies come in more sizes than this, their widths are rounded up to these steps, in metres.
_MOST_EXACT_BODIES, _BODY_CLASS_WIDTH = 4, 0.05

# Indices into the flattened links.
Cut = NDArray[np.int64]


class Passability:
    """People whom the same gaps stop share a class of body, which is written to `people.body`.

    `links` has a set for each class; where doors open and shut, a second lot counts those that will open as open.
    """

    def __init__(self, terrain: Terrain, people: People, gates: Gates) -> None:
        self._terrain, self._gates = terrain, gates
        self.body_widths, necks = _classify_bodies(terrain, people)
        cuts = [(neck.width, self._across(neck)) for neck in necks]
        self._too_narrow = [[cut for gap, cut in cuts if gap < width] for width in self.body_widths]
        self._waits = bool((gates.opening != gates.open).any() or len(gates.change_times) > 1)
        self.links = np.empty((len(self.body_widths) * (1 + self._waits), len(terrain.cell_length), 4), dtype=np.int32)
        self._seals: dict[tuple[int, int], Cut] = {}

    def link_set(self, body: int, waiting: bool) -> int:
        return body + len(self.body_widths) * (waiting and self._waits)

    def relink(self) -> None:
        """Follow the doors as they are now."""
        self.links[:] = self._terrain.raster.links
        for index, links in enumerate(self.links):
            waiting, body = divmod(index, len(self.body_widths))
            shut = np.flatnonzero(~(self._gates.opening if waiting else self._gates.open)).tolist()
            for cut in (*self._too_narrow[body], *(self._sealed_by(line, body) for line in shut)):
                links.reshape(-1)[cut] = -1

    def _sealed_by(self, line: int, body: int) -> Cut:
        """The links across a shut line, and through the slits beside a door that are too narrow for a body."""
        if (line, body) not in self._seals:
            terrain, shut = self._terrain, self._terrain.lines[line]
            slits = []
            if shut.kind == "door":
                slits = necks_beside(terrain.layout.surfaces, shut.surface, shut.ends, self.body_widths[body])
            self._seals[line, body] = np.concatenate([terrain.links_across(line), *map(self._across, slits)])
        return self._seals[line, body]

    def _across(self, neck: Neck) -> Cut:
        return links_across(self._terrain.raster, neck.surface, neck.ends)


def _classify_bodies(terrain: Terrain, people: People) -> tuple[list[float], list[Neck]]:
    """Returns each class's width, and the necks that stop the widest."""
    needed = 2 * people.radius - SQUEEZE
    widest = float(needed.max(initial=SQUEEZE))
    if len(np.unique(needed)) > _MOST_EXACT_BODIES:
        needed = np.minimum(np.ceil(needed / _BODY_CLASS_WIDTH) * _BODY_CLASS_WIDTH, widest)
    necks = find_necks(terrain.layout.surfaces, widest)
    gaps = np.sort([neck.width for neck in necks] + [line.width for line in terrain.lines[: terrain.way_out_count]])
    _, firsts, classes = np.unique(gaps.searchsorted(needed - 1e-6), return_index=True, return_inverse=True)
    people.body[:] = classes
    return (needed[firsts] - 1e-6).tolist() or [widest], necks
