"""Heat between the gas and a lining of plasterboard: convection, radiation, and conduction into it."""

import math
from typing import NamedTuple

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Floats, inlined, kernel
from evac_studio.simulation.smoke.zone_model.plume import CONVECTIVE_SHARE, Fires
from evac_studio.simulation.smoke.zone_model.state import (
    HEAT_CAPACITY,
    LOWER,
    MASS,
    SOOT,
    SPECIFIC_EXTINCTION,
    UPPER,
    Layers,
    Rates,
    Zones,
)

# The floor, three bands of wall, and the ceiling.
SURFACES, _BANDS, _CEILING = 5, 3, 4
# The slices of the lining in metres, from its face; its W/(m K) and J/(m³ K); and the W/(m² K) at its back.
SLICES = (0.001, 0.002, 0.004, 0.009)
_CONDUCTIVITY, LINING_CAPACITY, _BACK = 0.16, 790.0 * 900.0, 10.0
_RADIATION = 0.9 * 5.67e-8
# Convection is this times the cube root of the difference in temperature, and at least the second, in W/(m² K).
_CONVECTION, _LEAST_CONVECTION = 1.5, 3.0
# The gases of a hot layer absorb this much in a metre, and its soot this share of what it takes from light.
_GAS_ABSORPTION, _SOOT_ABSORPTION = 0.3, 0.15


@bundle
class Linings(NamedTuple):
    """By zone and surface: the `temperature` of each slice, and the watts that it `gains`. `lost` is in joules."""

    temperature: Floats
    gains: Floats
    lost: Floats


@inlined
def _area(zones: Zones, zone: int, surface: int) -> float:
    return float(zones.area[zone] if surface in (0, _CEILING) else zones.walls[zone] / _BANDS)


@inlined
def _hot_area(zones: Zones, layers: Layers, zone: int, surface: int) -> float:
    """How much of a surface the upper layer touches."""
    level = _BANDS * (layers.interface[zone] - zones.bottom[zone]) / (zones.top[zone] - zones.bottom[zone])
    return _area(zones, zone, surface) * min(max(surface - level, 0.0), 1.0)


@inlined
def _emissivity(zones: Zones, layers: Layers, zone: int) -> float:
    """Of the upper layer, over its mean beam length."""
    depth = zones.top[zone] - layers.interface[zone]
    soot = _SOOT_ABSORPTION * SPECIFIC_EXTINCTION * layers.per_volume[zone, UPPER, SOOT]
    sides = zones.walls[zone] * depth / (zones.top[zone] - zones.bottom[zone])
    beam = 3.6 * zones.area[zone] * depth / (2.0 * zones.area[zone] + sides)
    return 1.0 - math.exp(-(_GAS_ABSORPTION + soot) * beam)


@inlined
def _radiative(one: float, other: float) -> float:
    """W/(m² K) between two temperatures."""
    return _RADIATION * (one * one + other * other) * (one + other)


@inlined
def _convective(one: float, other: float) -> float:
    difference = abs(one - other)
    is_weak = difference < (_LEAST_CONVECTION / _CONVECTION) ** 3
    return _LEAST_CONVECTION if is_weak else float(_CONVECTION * difference ** (1 / 3))


@inlined
def _exchange(zones: Zones, layers: Layers, linings: Linings, rates: Rates, zone: int, step: float) -> None:
    cool, hot, faces = layers.temperature[zone, LOWER], layers.temperature[zone, UPPER], linings.temperature[zone, :, 0]
    emissivity, cool_area = _emissivity(zones, layers, zone), 0.0
    for surface in range(SURFACES):
        linings.gains[zone, surface] = 0.0
        cool_area += _area(zones, zone, surface) - _hot_area(zones, layers, zone, surface)
    # A thin layer gives no more in a step than brings it to the lining's temperature.
    most_cool = HEAT_CAPACITY * layers.content[zone, LOWER, MASS] / (SURFACES * step)
    most_hot = HEAT_CAPACITY * layers.content[zone, UPPER, MASS] / (SURFACES * step)
    for surface in range(SURFACES):
        face, above = faces[surface], _hot_area(zones, layers, zone, surface)
        below = _area(zones, zone, surface) - above
        # What lies below the interface sees it, and through it the ceiling.
        view = zones.area[zone] * below / cool_area
        conductance = above * _convective(hot, face) + (above + view) * emissivity * _radiative(hot, face)
        from_hot = min(conductance, most_hot) * (hot - face)
        from_cool = min(below * _convective(cool, face), most_cool) * (cool - face)
        from_ceiling = view * (1.0 - emissivity) * _radiative(faces[_CEILING], face) * (faces[_CEILING] - face)
        linings.gains[zone, surface] += from_hot + from_cool + from_ceiling
        linings.gains[zone, _CEILING] -= from_ceiling
        rates.heat[zone, UPPER] -= from_hot
        rates.heat[zone, LOWER] -= from_cool


@kernel
def exchange_heat(zones: Zones, layers: Layers, linings: Linings, fires: Fires, rates: Rates, step: float) -> None:
    """Set `rates.heat` and `linings.gains`. The flames' radiation falls evenly, less what the hot layer absorbs."""
    rates.heat[:] = 0.0
    for zone in range(len(zones.volume)):
        _exchange(zones, layers, linings, rates, zone, step)
    for fire in range(len(fires.zone)):
        zone, radiated = fires.zone[fire], (1.0 - CONVECTIVE_SHARE) * fires.released[fire]
        whole, emissivity, absorbed = 2.0 * zones.area[zone] + zones.walls[zone], _emissivity(zones, layers, zone), 0.0
        for surface in range(SURFACES):
            shaded = emissivity * _hot_area(zones, layers, zone, surface)
            linings.gains[zone, surface] += radiated * (_area(zones, zone, surface) - shaded) / whole
            absorbed += radiated * shaded / whole
        rates.heat[zone, UPPER] += CONVECTIVE_SHARE * fires.released[fire] + absorbed


@kernel
def conduct(zones: Zones, linings: Linings, ambient: float, step: float) -> None:
    for zone in range(len(zones.volume)):
        for surface in range(SURFACES):
            area, slices = _area(zones, zone, surface), linings.temperature[zone, surface]
            inward = linings.gains[zone, surface] / area
            for index in range(len(SLICES)):
                if index + 1 < len(SLICES):
                    onward = (
                        2.0 * _CONDUCTIVITY * (slices[index] - slices[index + 1]) / (SLICES[index] + SLICES[index + 1])
                    )
                else:
                    onward = (slices[index] - ambient) / (0.5 * SLICES[index] / _CONDUCTIVITY + 1.0 / _BACK)
                slices[index] += step * (inward - onward) / (LINING_CAPACITY * SLICES[index])
                inward = onward
            linings.lost[0] += step * area * inward
