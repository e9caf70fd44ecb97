"""The fires: the air that their plumes lift, the heat that the oxygen in it allows, and what they give off."""

import math
from typing import NamedTuple

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Floats, Indices, inlined, kernel, wide
from evac_studio.scenario.fire import USUAL_INTENSITY
from evac_studio.simulation.smoke.zone_model.state import (
    CARBON_DIOXIDE,
    CARBON_MONOXIDE,
    ENTHALPY_DENSITY,
    GRAVITY,
    HEAT_CAPACITY,
    LOWER,
    MASS,
    OXYGEN,
    SOOT,
    UPPER,
    Layers,
    Rates,
    Zones,
    density,
    mass_fraction,
    smooth_step,
)

CONVECTIVE_SHARE = 0.65
# Joules for each kg of oxygen used, and for each kg of CO2 made.
_BY_OXYGEN, _BY_CARBON_DIOXIDE = 13.1e6, 20e6 / 1.5
# Burning ends at this mass fraction of oxygen, and fades out over so much above it.
_OXYGEN_LIMIT, _FADING = 0.15, 0.02
# A draught tilts a plume, which then takes in up to three times the air (Quintiere, Rinkinen and Jones 1981).
# Walls shelter it. How soon it tilts is fitted to Steckler's fires.
_MOST_TILT, _TILT = 3.0, 16.0
# A starved fire gives this many times the CO, up to the usual yield after flashover (Pitts 1995).
_STARVED_CO, _STARVED_YIELD = 5.0, 0.2
# No more than this share of a zone's oxygen burns in a second.
_FASTEST_BURNING = 0.2


@bundle
class Fires(NamedTuple):
    """`wanted` is the design fire's heat release now and `released` what the oxygen allows, in watts.

    `base` is an elevation, and a `diameter` of 0 follows the heat release. `images` is 2 at a wall and 4 in a corner.
    """

    zone: Indices
    base: Floats
    diameter: Floats
    images: Floats
    soot_yield: Floats
    co_yield: Floats
    heat_of_combustion: Floats
    wanted: Floats
    released: Floats


@kernel
def entrainment(kilowatts: float, diameter: float, rise: float) -> float:
    """Heskestad's plume: the kg/s that a free fire has taken in at some height above its base."""
    if kilowatts <= 0.0 or rise <= 0.0:
        return 0.0
    scale = (1e3 * kilowatts / (ENTHALPY_DENSITY * math.sqrt(GRAVITY))) ** 0.4
    origin, flames = 1.4 * scale - 1.02 * diameter, 3.7 * scale - 1.02 * diameter
    convective, above = CONVECTIVE_SHARE * kilowatts, max(rise, flames) - origin
    flow = 0.071 * convective ** (1 / 3) * above ** (5 / 3) + 0.071 * 0.026 * convective
    return float(flow * rise / max(rise, flames))


@inlined
def _plume(fires: Fires, fire: int, watts: float, elevation: float, draught: float) -> float:
    kilowatts, images = 1e-3 * watts, fires.images[fire]
    diameter = fires.diameter[fire] or math.sqrt(4.0 * kilowatts / (math.pi * USUAL_INTENSITY))
    own_speed = math.sqrt(GRAVITY) * (max(watts, 1.0) / (ENTHALPY_DENSITY * math.sqrt(GRAVITY))) ** 0.2
    push = (_TILT * draught / own_speed) ** 2
    tilt = 1.0 + (_MOST_TILT - 1.0) * push / (1.0 + push) / images
    return float(
        tilt * entrainment(images * kilowatts, math.sqrt(images) * diameter, elevation - fires.base[fire]) / images
    )


@inlined
def _usable_oxygen(layers: Layers, zone: int, layer: int) -> float:
    fraction = mass_fraction(layers, zone, layer, OXYGEN)
    return fraction * smooth_step((fraction - _OXYGEN_LIMIT) / _FADING)


@kernel
def burn(zones: Zones, layers: Layers, fires: Fires, rates: Rates) -> None:
    """Set `released`, and add the plumes to `rates.crossing`."""
    for fire in range(len(fires.zone)):
        zone, wanted = wide(fires.zone[fire]), fires.wanted[fire]
        interface, draught = layers.interface[zone], rates.draught[zone]
        cool = _plume(fires, fire, wanted, interface, draught)
        hot = _plume(fires, fire, wanted, zones.top[zone], draught) - cool
        oxygen = cool * _usable_oxygen(layers, zone, LOWER) + hot * _usable_oxygen(layers, zone, UPPER)
        held = layers.content[zone, LOWER, OXYGEN] + layers.content[zone, UPPER, OXYGEN]
        released = fires.released[fire] = min(wanted, _BY_OXYGEN * min(oxygen, _FASTEST_BURNING * held))
        # A plume that is cooler than the hot layer does not enter it.
        step_up = max(layers.temperature[zone, UPPER] - layers.temperature[zone, LOWER], 1e-3)
        most = CONVECTIVE_SHARE * released / (HEAT_CAPACITY * step_up)
        lifted = min(_plume(fires, fire, released, interface, draught), most)
        rates.crossing[zone, LOWER] += lifted / density(layers, zone, LOWER)


@kernel
def give_off(layers: Layers, fires: Fires, step: float) -> None:
    """The products go into the hot layer."""
    for fire in range(len(fires.zone)):
        if fires.released[fire] > 0.0:
            content, joules = layers.content[fires.zone[fire]], step * fires.released[fire]
            fuel, starved = joules / fires.heat_of_combustion[fire], 1.0 - fires.released[fire] / fires.wanted[fire]
            usual = fires.co_yield[fire]
            co_yield = usual + starved * max(min(_STARVED_CO * usual, _STARVED_YIELD) - usual, 0.0)
            content[UPPER, MASS] += fuel
            content[UPPER, SOOT] += fuel * fires.soot_yield[fire]
            content[UPPER, CARBON_MONOXIDE] += fuel * co_yield
            content[UPPER, CARBON_DIOXIDE] += joules / _BY_CARBON_DIOXIDE
            from_upper = min(joules / _BY_OXYGEN, content[UPPER, OXYGEN])
            content[UPPER, OXYGEN] -= from_upper
            content[LOWER, OXYGEN] = max(content[LOWER, OXYGEN] - (joules / _BY_OXYGEN - from_upper), 0.0)
