"""Moving gas between layers and through vents. Whatever one layer gives, another gets."""

import math

from evac_studio.kernels.compiler import inlined, kernel, wide
from evac_studio.simulation.smoke.zone_model.state import (
    CONSERVED,
    GRAVITY,
    HEAT_CAPACITY,
    LOWER,
    THINNEST,
    UPPER,
    Layers,
    Rates,
    Vents,
    Zones,
    density,
    smooth_step,
    volume_of,
)

# Poreh's spill plume. Cool air that falls through a hot layer drags this share of the same down.
_SPILL, _DOWNWASH = 0.44, 0.25
# Under a level ceiling smoke runs on and does not rise. It rises no more than this many times the soffit's depth.
_RISE_BY_SOFFIT = 3.0
# Gas must be this many kelvins warmer than the lower layer to rise from it at all.
_LEAST_BUOYANCY = 0.05
# Smoke from a hot layer all joins the next one, if it is this share of the way from the lower's temperature to that.
_SMOKE_RISES = 0.5
# Layers that differ by less than so many kelvins mix, at up to this speed in m/s.
_WEAK_STRATIFICATION, _MIXING_SPEED = 3.0, 0.003
# A draught builds up and dies down in this many seconds.
_DRAUGHT_TIME = 3.0


@inlined
def _rising_share(layers: Layers, source: int, layer: int, zone: int) -> float:
    """How much of the gas from some layer joins a zone's upper one."""
    cool = layers.temperature[zone, LOWER] + _LEAST_BUOYANCY
    span = (layers.temperature[zone, UPPER] - cool) * (_SMOKE_RISES if layer == UPPER else 1.0)
    return smooth_step((layers.temperature[source, layer] - cool) / max(span, _LEAST_BUOYANCY))


@inlined
def _spill(layers: Layers, zone: int, layer: int, temperature: float, mass_flow: float, width: float) -> float:
    """The m³/s that a jet takes in, for each metre that it rises or falls through a layer (Poreh and others 1998)."""
    around, mass = layers.temperature[zone, layer], density(layers, zone, layer)
    heat = HEAT_CAPACITY * abs(temperature - around) * mass_flow
    ratio = min(around, temperature) / max(around, temperature)
    return float(_SPILL * (ratio * ratio * GRAVITY * heat * width * width / (HEAT_CAPACITY * around * mass)) ** (1 / 3))


@inlined
def _jet(zones: Zones, layers: Layers, vents: Vents, rates: Rates, vent: int, side: int, layer: int) -> float:
    """Add what one stream through a vent drags across the interface. Returns its momentum in the lower layer."""
    source, zone = wide(vents.zones[vent, side]), wide(vents.zones[vent, 1 - side])
    temperature = layers.temperature[source, layer]
    mass_flow = vents.flow[vent, side, layer] * density(layers, source, layer)
    width = math.sqrt(vents.width[vent]) if vents.is_level[vent] else vents.width[vent]
    rising, below = _rising_share(layers, source, layer, zone), layers.interface[zone] - vents.height[vent, side, layer]
    rise = min(below, _RISE_BY_SOFFIT * (zones.top[zone] - vents.top[vent]))
    if rising > 0.0 and rise > 0.0:
        rates.crossing[zone, LOWER] += rise * _spill(layers, zone, LOWER, temperature, rising * mass_flow, width)
    # The stream is about as deep as its middle is above the sill, and its upper part may lie in the hot layer.
    half = 0.0 if vents.is_level[vent] or layer == UPPER else vents.height[vent, side, layer] - vents.sill[vent]
    if rising < 1.0 and half > below and temperature < layers.temperature[zone, UPPER]:
        within = min((half - below) / max(2.0 * half, 1e-9), 1.0)
        falling = (1.0 - rising) * within * mass_flow
        drop = (half - below) * (1.0 - 0.5 * within) if within < 1.0 else -below
        rates.crossing[zone, UPPER] += _DOWNWASH * drop * _spill(layers, zone, UPPER, temperature, falling, width)
    return float((1.0 - rising) * vents.momentum[vent, side, layer])


@kernel
def sum_outflows(zones: Zones, vents: Vents, rates: Rates) -> float:
    """Returns the largest share of a zone's volume that leaves it in a second."""
    rates.outflow[:] = 0.0
    for vent in range(len(vents.width)):
        for side in range(2):
            for layer in range(2):
                rates.outflow[vents.zones[vent, side], layer] += vents.flow[vent, side, layer]
    fastest = 0.0
    for zone in range(len(zones.volume)):
        fastest = max(fastest, (rates.outflow[zone, LOWER] + rates.outflow[zone, UPPER]) / zones.volume[zone])
    return fastest


@kernel
def stir(zones: Zones, layers: Layers, vents: Vents, rates: Rates, step: float) -> None:
    """Add the jets from vents, and the mixing of layers that are nearly alike, to `rates.crossing`."""
    fading = math.exp(-step / _DRAUGHT_TIME)
    for zone in range(len(zones.volume)):
        rates.draught[zone] = fading * rates.draught[zone] ** 2
        difference = layers.temperature[zone, UPPER] - layers.temperature[zone, LOWER]
        mixing = _MIXING_SPEED * zones.area[zone] * max(1.0 - difference / _WEAK_STRATIFICATION, 0.0)
        rates.crossing[zone, LOWER] += mixing
        rates.crossing[zone, UPPER] += mixing
    for vent in range(len(vents.width)):
        for side in range(2):
            zone = vents.zones[vent, 1 - side]
            for layer in range(2):
                if zone < len(zones.volume) and vents.flow[vent, side, layer] > 0.0:
                    momentum = _jet(zones, layers, vents, rates, vent, side, layer)
                    rates.draught[zone] += (1.0 - fading) * momentum / zones.area[zone]
    for zone in range(len(zones.volume)):
        rates.draught[zone] = math.sqrt(rates.draught[zone])


@inlined
def _swap(layers: Layers, zone: int, up: float, down: float) -> None:
    """Some m³ go up, and some down."""
    content = layers.content[zone]
    rising, sinking = up / volume_of(layers, zone, LOWER), down / volume_of(layers, zone, UPPER)
    for each in range(CONSERVED):
        moved = rising * content[LOWER, each] - sinking * content[UPPER, each]
        content[LOWER, each] -= moved
        content[UPPER, each] += moved


@kernel
def cross_interfaces(zones: Zones, layers: Layers, rates: Rates, step: float) -> None:
    """A layer that the vents are about to drain also takes from the other what it lacks."""
    for zone in range(len(zones.volume)):
        up = min(step * rates.crossing[zone, LOWER], 0.5 * volume_of(layers, zone, LOWER))
        down = min(step * rates.crossing[zone, UPPER], 0.5 * volume_of(layers, zone, UPPER))
        _swap(layers, zone, up, down)
        least = THINNEST * zones.volume[zone]
        up = least + step * rates.outflow[zone, UPPER] - volume_of(layers, zone, UPPER)
        down = least + step * rates.outflow[zone, LOWER] - volume_of(layers, zone, LOWER)
        if up > 0.0 or down > 0.0:
            _swap(layers, zone, max(up, 0.0), max(down, 0.0))


@kernel
def pass_vents(layers: Layers, vents: Vents, step: float) -> None:
    for vent in range(len(vents.width)):
        for side in range(2):
            source, zone = wide(vents.zones[vent, side]), wide(vents.zones[vent, 1 - side])
            for layer in range(2):
                volume = step * vents.flow[vent, side, layer]
                if volume > 0.0:
                    rising = _rising_share(layers, source, layer, zone)
                    for each in range(CONSERVED):
                        moved = volume * layers.per_volume[source, layer, each]
                        layers.content[source, layer, each] -= moved
                        layers.content[zone, UPPER, each] += rising * moved
                        layers.content[zone, LOWER, each] += (1.0 - rising) * moved
