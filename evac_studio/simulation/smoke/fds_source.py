"""Smoke from the slices of an FDS case."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from evac_studio.errors import InputError
from evac_studio.kernels.compiler import Floats
from evac_studio.phrases import all_of
from evac_studio.scenario.smoke import Fds
from evac_studio.simulation.frames import EXTINCTION, INTERFACE
from evac_studio.simulation.smoke.air import CLEAN
from evac_studio.simulation.smoke.places import build_places
from evac_studio.simulation.smoke.source import Source
from evac_studio.space.rasters.raster import Raster
from evac_studio.space.smoke.ceilings import storey_spans
from evac_studio.space.smoke.zones import Zoning, cut_up
from evac_studio.storage.fds.case import read_case
from evac_studio.storage.fds.quantities import QUANTITIES, TITLES, usable_slices
from evac_studio.storage.fds.sampling import Sampler

# The floor is sampled every so many metres, or less finely where that would give more than so many places.
_SPACING, _MOST_PLACES = 0.6, 8_000
# A slice that is further than this many metres from head height is warned of.
_NEAR_HEAD = 0.5


class FdsSource(Source):
    def __init__(self, zoning: Zoning, raster: Raster, given: Fds) -> None:
        self._case = read_case(Path(given.path))
        slices, layout = usable_slices(self._case), zoning.topology.layout
        spacing = max(_SPACING, math.sqrt(shapely.area(zoning.shapes).sum() / _MOST_PLACES))
        pieces = [cut_up(shape, spacing) for shape in zoning.shapes]
        shapes = np.array([shape for each in pieces for shape in each], dtype=object)
        zone = np.repeat(np.arange(len(pieces)), [len(each) for each in pieces])
        super().__init__(places := build_places(zoning, raster, shapes, zone))
        shift, spans = np.array(given.shift), storey_spans(layout)

        def sampler(points: Floats, surfaces: Any) -> Sampler:
            return Sampler(slices, np.reshape(points, (-1, 3)) - shift, spans[surfaces] - shift[2])

        middles = shapely.get_coordinates(shapely.point_on_surface(shapes)) + layout.origin
        heads = (places.bottom + places.top - places.headroom) / 2 + layout.scenario.model.tenability.height
        self._of_places = sampler(np.column_stack([middles, heads]), places.surface)
        sensors = [(index, floor, each) for index, floor in enumerate(layout.scenario.floors) for each in floor.sensors]
        points = np.array([(*each.position, floor.elevation + each.height) for _, floor, each in sensors])
        self._of_sensors, self._time = sampler(points, [index for index, *_ in sensors]), 0.0
        is_known = np.isfinite(self._of_places.off_by)
        if not is_known.any():
            raise InputError(
                f"No slice of the FDS case {self._case.path} lies over the plan's floors. Set model.smoke.offset to "
                "where the case's origin lies on the plan, and check the floors' elevations."
            )
        self._found = is_known.any(axis=0)
        self.covered = is_known[:, self._found].all(axis=1)
        self.known_until = min(float(each.file.frames[1][-1]) for each in self._of_places.slices)
        self.caveat = "" if self._found[EXTINCTION] else "the FDS case has no smoke density"

    def advance(self, second: int, passed_at: Floats, air: Floats) -> None:
        values, self._time = self._of_places.at(second), second
        air[:, :INTERFACE] = np.tile(np.where(np.isnan(values), CLEAN, values), 2)

    def measure(self, air: Floats) -> Floats:
        return np.pad(self._of_sensors.at(self._time), ((0, 0), (0, 2)), constant_values=np.nan)

    def notes(self) -> dict[str, Any]:
        return {"fds_quantities": [name for name, found in zip(QUANTITIES, self._found, strict=True) if found]}

    def warnings(self, until: float) -> list[str]:
        off_by, found = self._of_places.off_by, []
        if not self._found.all():
            given, missing = (all_of(np.compress(kept, TITLES).tolist()) for kept in (self._found, ~self._found))
            found.append(
                f"The FDS case gives {given}, but no {missing}. What it lacks is taken as in clean air, so the result "
                "may look safer than it is. Add level slices of them."
            )
        on_floors = off_by[self.places.top - self.places.bottom <= self.places.headroom + 1e-6]
        if (furthest := np.abs(on_floors[np.isfinite(on_floors)]).max(initial=0.0)) > _NEAR_HEAD:
            found.append(f"The nearest FDS slice is up to {furthest:.1f} m from head height. Add one at that height.")
        if cut := sorted({each.file.path.name for each in self._of_places.slices if each.file.is_cut_off}):
            found.append(
                f"The FDS slice {cut[0]} is cut off in its last frame, and is used up to {self.known_until:.0f} s. "
                "If FDS is still running, run this again when it has finished."
            )
        if any("HYDROGEN CYANIDE" in each.quantity for each in self._case.slices):
            found.append("The FDS case has hydrogen cyanide, which the gas dose leaves out. True doses are higher.")
        return found
