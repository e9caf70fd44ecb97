"""What smoke adds to the cost of a route. It bars none: whoever has no other way goes through."""

from typing import NamedTuple

import numpy as np

from evac_studio.kernels.compiler import Floats, Indices, Singles
from evac_studio.simulation.frames import EXTINCTION, TEMPERATURE
from evac_studio.simulation.smoke.air import NOTICED
from evac_studio.space.fields import Marcher
from evac_studio.space.terrain import Terrain

# From these extinctions in 1/m, or these °C, a metre costs so many more. Most people turn back at a visibility of
# about 3 m (Bryan; Wood); the costs are our choice.
_EXTINCTIONS, _TEMPERATURES, _SURCHARGES = (NOTICED, 0.4, 1.0, 3.0), (60.0, 80.0, 100.0, 150.0), (0, 1, 4, 20, 40)
# Air must clear to this share of a level's threshold to leave it, or people would turn to and fro.
_CLEARED = 0.7
_LONGEST_RUN, _CELL_ERROR = 3.0, 0.3


class SmokeCosts(NamedTuple):
    """By cell: what each metre costs more, and the distance for which that surely stays the same."""

    surcharge: Singles
    steady: Singles


def levels_of(breathed: Floats, before: Indices) -> Indices:
    """By place, from the air at head height."""

    def levels(factor: float) -> Indices:
        by_smoke = np.searchsorted(_EXTINCTIONS, factor * breathed[:, EXTINCTION], side="right")
        by_heat = np.searchsorted(_TEMPERATURES, factor * breathed[:, TEMPERATURE], side="right")
        return np.maximum(by_smoke, by_heat).astype(np.int32)

    return np.clip(before, levels(1.0), levels(1 / _CLEARED))


def smoke_costs(terrain: Terrain, marcher: Marcher, levels: Indices) -> SmokeCosts | None:
    """`levels` are by cell. Smoke that is everywhere alike is no reason to go another way, and gives None."""
    surcharge = np.array(_SURCHARGES, dtype=np.float32)[levels]
    surcharge -= surcharge.min(initial=_SURCHARGES[-1])
    return cell_costs(terrain, marcher, surcharge)


def cell_costs(terrain: Terrain, marcher: Marcher, surcharge: Singles) -> SmokeCosts | None:
    """None if no cell costs more."""
    if not surcharge.any():
        return None
    links = terrain.raster.links
    edge = np.flatnonzero(((links >= 0) & (surcharge[links] != surcharge[:, None])).any(axis=1)).astype(np.int32)
    distance = marcher.march(edge, 0.0, terrain.cell_length, limit=_LONGEST_RUN)
    return SmokeCosts(surcharge, np.clip(distance - np.float32(_CELL_ERROR), 0, _LONGEST_RUN - _CELL_ERROR))
