"""The building as costs and links on the raster, for weighing routes against fire and for exploring in the dark.

Its links are cut at the same passages that bar the exact paths. All of it is made only when first asked for.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.compiler import Indices, Singles
from evac_studio.simulation.crowd.people import People
from evac_studio.simulation.hazards.flame_avoidance import FLAME_MARGIN
from evac_studio.simulation.routing.exit_cells import Seeds, exit_cells
from evac_studio.simulation.routing.path_store import PathStore, Rules
from evac_studio.simulation.routing.tolls import SQUEEZE_TOLL, Body
from evac_studio.simulation.smoke.avoidance import SmokeCosts
from evac_studio.space.boundaries import THRESHOLD
from evac_studio.space.fields import UNREACHED
from evac_studio.space.rasters.raster import links_across
from evac_studio.space.terrain import Terrain

# Ground nearer to flames or walls than these distances costs extra, up to the given multiple of its length.
_FLAME_COMFORT, _FLAME_PENALTY = 2.0, 60.0
_WALL_PENALTY = 1.5
_ELBOW = 0.1
# Distances to flames are known at least this far beyond their comfort, and this exactly.
_LONGEST_FREE_RUN, _CELL_ERROR = 2.7, 0.3


class RasterFields:
    def __init__(self, terrain: Terrain, people: People, bodies: Sequence[Body], store: PathStore) -> None:
        self._terrain, self._bodies, self._store = terrain, bodies, store
        self._comfort = _ELBOW + (float(np.median(people.radius)) if people.radius.size else 0.0)
        self._surcharge: Singles | None = None
        self._smoke: Singles = np.zeros((0, 0), dtype=np.float32)
        self._costs: dict[int, Singles] = {}
        self._links: Indices | None = None
        self._cuts: dict[int, NDArray[np.int64]] = {}

    @cached_property
    def exit_cells(self) -> list[Seeds]:
        return exit_cells(self._terrain)

    @cached_property
    def plain_cost(self) -> Singles:
        """Of crossing each cell as if nothing burned."""
        terrain = self._terrain
        cost = terrain.cell_length * (1 + _penalty(terrain.raster.clearance, self._comfort, _WALL_PENALTY))
        toll = self._store.tolls(Rules(0, True, False))
        for segment in np.flatnonzero(np.isfinite(toll) & (toll >= SQUEEZE_TOLL)).tolist():
            cost[self._across(segment) // 4] = SQUEEZE_TOLL / 2
        return cost

    def cost(self, unknown: int = 0) -> Singles:
        """The same with the known hazards as they were at the last replanning: `UNREACHED` too near the flames."""
        if self._surcharge is None:
            return self.plain_cost
        if unknown not in self._costs:
            surcharge = self._surcharge[unknown]
            cost = self.plain_cost * (1 + np.maximum(surcharge, 0) + (self._smoke[unknown] if self._smoke.size else 0))
            self._costs[unknown] = np.where(surcharge >= UNREACHED, np.float32(UNREACHED), cost)
        return self._costs[unknown]

    @property
    def links(self) -> Indices:
        """For each class of body: the raster's links less those through shut doors and too narrow gaps."""
        if self._links is None:
            self._links = np.repeat(self._terrain.raster.links[None], len(self._bodies), axis=0)
            for body, links in enumerate(self._links):
                for segment in np.flatnonzero(np.isinf(self._store.tolls(Rules(body, False, False)))).tolist():
                    links.reshape(-1)[self._across(segment)] = -1
        return self._links

    def is_barred(self, cells: Indices) -> NDArray[np.bool_]:
        """Which cells are too near the flames for any route."""
        if self._surcharge is None:
            return np.zeros_like(self._terrain.raster.plain[cells])
        return np.asarray(self._surcharge[0, cells] >= UNREACHED)

    def is_burned(self, line: int, flame_distance: Singles) -> bool:
        cells = self.exit_cells[line].cells[self.exit_cells[line].in_opening()]
        return bool(cells.size and (self._body_to_flames(flame_distance, cells) < FLAME_MARGIN).all())

    def follow_doors(self) -> None:
        self._links = None

    def follow_hazards(
        self, flame_distances: Sequence[Singles], smokes: Sequence[SmokeCosts | None]
    ) -> tuple[Singles, Singles]:
        """For each kind of knowledge. Returns `surcharge` and `smoke`, as `shortest_paths.Costs` has them."""
        self._surcharge, self._costs = np.array([self._surcharge_at(each) for each in flame_distances]), {}
        self._smoke = np.zeros(self._surcharge.shape if any(smokes) else (len(smokes), 0), dtype=np.float32)
        for surcharge, by_smoke, smoke in zip(self._surcharge, self._smoke, smokes, strict=True):
            if smoke:
                np.maximum(surcharge, -smoke.steady, out=surcharge)
                by_smoke[:] = smoke.surcharge
        return self._surcharge, self._smoke

    def _surcharge_at(self, flame_distance: Singles) -> Singles:
        surcharge = -np.clip(flame_distance - np.float32(_FLAME_COMFORT + _CELL_ERROR), 0, _LONGEST_FREE_RUN)
        near = np.flatnonzero(flame_distance < _FLAME_COMFORT).astype(np.int32)
        distance = self._body_to_flames(flame_distance, near)
        surcharge[near] = np.where(
            distance < FLAME_MARGIN, UNREACHED, _penalty(distance, _FLAME_COMFORT, _FLAME_PENALTY)
        )
        return surcharge

    def _body_to_flames(self, flame_distance: Singles, cells: Indices) -> Singles:
        """A body cannot stand as near to a wall as a cell's centre may, so squeezing by gains it no distance."""
        displaced = np.maximum(self._comfort - self._terrain.raster.clearance[cells], 0.0)
        return np.asarray(flame_distance[cells] - displaced, dtype=np.float32)

    def _across(self, segment: int) -> NDArray[np.int64]:
        if segment not in self._cuts:
            own = self._terrain.segments[segment]
            floor = self._terrain.topology.passages[own.passage].surface
            both = links_across(self._terrain.raster, floor, own.ends[::-1] if own.reversed else own.ends)
            self._cuts[segment] = both.reshape(-1) if own.kind == THRESHOLD else both[int(own.reversed)]
        return self._cuts[segment]


def _penalty(distance: Singles, comfort: float, most: float) -> Singles:
    return np.asarray(most * np.square(np.maximum(1 - distance / comfort, 0)), dtype=np.float32)
