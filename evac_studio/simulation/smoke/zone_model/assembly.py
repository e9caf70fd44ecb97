"""A two-zone model from a plan."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from evac_studio.kernels.compiler import Floats
from evac_studio.scenario.fire import Fire
from evac_studio.simulation.hazards.fire import SEED_REACH
from evac_studio.simulation.smoke.zone_model.heat_loss import SLICES, SURFACES, Linings
from evac_studio.simulation.smoke.zone_model.plume import Fires
from evac_studio.simulation.smoke.zone_model.pressure import build_network
from evac_studio.simulation.smoke.zone_model.state import (
    CONSERVED,
    ENTHALPY,
    ENTHALPY_DENSITY,
    HEAT_CAPACITY,
    MASS,
    OXYGEN,
    THINNEST,
    Layers,
    Rates,
    Vents,
    Zones,
    describe_layers,
)
from evac_studio.simulation.smoke.zone_model.stepping import LONGEST_STEP, ZoneModel
from evac_studio.space.smoke.vents import Vent
from evac_studio.space.smoke.voids import Void
from evac_studio.space.smoke.zones import Zoning
from evac_studio.space.topology.faces import OUTSIDE

AIR_MOLAR_MASS, OXYGEN_MOLAR_MASS, OXYGEN_IN_AIR = 28.97, 32.0, 0.209
# Each m² of wall leaks through this many m² (Klote and Milke, for outer walls of average tightness).
_LEAKAGE = 1.7e-4
# A smaller zone would only shorten the steps.
_LEAST_AREA = 1.0
# Walls within the fire's diameter of its middle hinder its plume. Without a diameter, within so many metres.
_NEAR_WALL = 0.5
# A fire's base is at least this far below the ceiling, in metres.
_LEAST_FLAME_ROOM = 0.3


def lit_fires(zoning: Zoning) -> list[tuple[Fire, int]]:
    """Each with its zone."""
    layout = zoning.topology.layout
    found = (
        (fire, zoning.at(floor, layout.local(fire.position), SEED_REACH))
        for floor, shape in enumerate(layout.floors)
        for fire in shape.floor.fires
    )
    return [(fire, zone) for fire, zone in found if zone >= 0]


def assemble(zoning: Zoning, voids: Sequence[Void], vents: Sequence[Vent], ambient: float) -> ZoneModel:
    """`ambient` is in kelvins. The model's vents are these, and then a leak for each zone."""
    zones = _zones(zoning, voids, vents)
    count, heights = len(zones.volume), zones.top - zones.bottom
    leaks = zip(_LEAKAGE * zones.walls / heights, zones.bottom, zones.top, strict=True)
    with_leaks = _vents([*vents, *(Vent(zone, OUTSIDE, *leak) for zone, leak in enumerate(leaks))], count)
    fires = _fires(zoning, zones)
    return ZoneModel(
        zones,
        _layers(zones, ambient),
        with_leaks,
        fires,
        Linings(np.full((count, SURFACES, len(SLICES)), ambient), np.zeros((count, SURFACES)), np.zeros(1)),
        Rates(np.zeros((count, 2)), np.zeros((count, 2)), np.zeros((count + 1, 2)), np.zeros(count)),
        build_network(count, with_leaks.zones),
        np.array([LONGEST_STEP]),
        np.zeros(len(fires.zone)),
    )


def _zones(zoning: Zoning, voids: Sequence[Void], vents: Sequence[Vent]) -> Zones:
    shapes = np.array([*zoning.shapes, *(void.shape for void in voids)], dtype=object)
    bottom, top = np.array([*zoning.spans, *((void.bottom, void.top) for void in voids)]).T.copy()
    headroom = np.array([*np.take(zoning.ceilings, zoning.surface), *(void.top - void.bottom for void in voids)])
    area, walls = np.maximum(shapely.area(shapes), _LEAST_AREA), np.append(shapely.length(shapes) * headroom, 0.0)
    for vent in (vent for vent in vents if not (vent.is_level or vent.lines)):
        walls[[vent.first, vent.second]] -= vent.width * (vent.top - vent.sill)
    return Zones(bottom, top, area * headroom, area, np.maximum(walls[:-1], _LEAST_AREA))


def _vents(vents: Sequence[Vent], outdoors: int) -> Vents:
    joined = np.array([vent[:2] for vent in vents], dtype=np.int32)
    width, sill, top = np.array([vent[2:5] for vent in vents], dtype=np.float64).T.copy()
    is_level = np.array([vent.is_level for vent in vents])
    joined[joined == OUTSIDE] = outdoors
    return Vents(joined, width, sill, top, is_level, *np.zeros((3, len(vents), 2, 2)))


def _layers(zones: Zones, ambient: float) -> Layers:
    air, count = np.zeros(CONSERVED), len(zones.volume) + 1
    air[ENTHALPY], air[MASS] = ENTHALPY_DENSITY, ENTHALPY_DENSITY / (HEAT_CAPACITY * ambient)
    air[OXYGEN] = air[MASS] * OXYGEN_IN_AIR * OXYGEN_MOLAR_MASS / AIR_MOLAR_MASS
    volumes = np.outer(np.append(zones.volume, 0.0), (1 - THINNEST, THINNEST))
    layers = Layers(
        volumes[..., None] * air,
        np.tile(air, (count, 2, 1)),
        np.full((count, 2), ambient),
        np.full(count, math.inf),
        np.zeros(count),
    )
    describe_layers(zones, layers)
    return layers


def _fires(zoning: Zoning, zones: Zones) -> Fires:
    lit = lit_fires(zoning)
    zone = np.array([zone for _, zone in lit], dtype=np.int32)

    def each(key: str) -> Floats:
        return np.array([getattr(fire, key) or 0.0 for fire, _ in lit], dtype=np.float64)

    return Fires(
        zone,
        np.minimum(zones.bottom[zone] + each("base_height"), zones.top[zone] - _LEAST_FLAME_ROOM),
        each("diameter"),
        np.array([_images(zoning, *each) for each in lit], dtype=np.float64),
        each("soot_yield"),
        each("co_yield"),
        1e6 * each("heat_of_combustion"),
        *np.zeros((2, len(lit))),
    )


def _images(zoning: Zoning, fire: Fire, zone: int) -> float:
    around = shapely.Point(zoning.topology.layout.local(fire.position)).buffer(fire.diameter or _NEAR_WALL)
    return float(1 / max((around & zoning.rooms[zoning.room[zone]]).area / around.area, 0.25))
