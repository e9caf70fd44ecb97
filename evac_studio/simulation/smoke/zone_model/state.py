"""The arrays of the two-zone model, in SI units. The outdoors is the last row of those that have one for each zone."""

from typing import NamedTuple

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Flags, Floats, Indices, inlined, kernel

GRAVITY, HEAT_CAPACITY, GAMMA, PRESSURE = 9.81, 1012.0, 1.4, 101_325.0
# An ideal gas at one pressure holds the same enthalpy in each m³, however hot. So enthalpy measures volume.
ENTHALPY_DENSITY = GAMMA / (GAMMA - 1) * PRESSURE
# In m²/kg (Mulholland and Croarkin 2000).
SPECIFIC_EXTINCTION = 8700.0
# No layer is thinner than this share of its zone.
THINNEST = 0.01

LOWER, UPPER = range(2)
ENTHALPY, MASS, OXYGEN, CARBON_DIOXIDE, CARBON_MONOXIDE, SOOT = range(6)
CONSERVED = 6


@bundle
class Zones(NamedTuple):
    """`area` is that of the floor, and `walls` that of the walls."""

    bottom: Floats
    top: Floats
    volume: Floats
    area: Floats
    walls: Floats


@bundle
class Layers(NamedTuple):
    """`content[zone, layer]` is what is conserved. That of the outdoors starts at zero, and sums what has left.

    `per_volume` is the same for each m³. It follows from `content`, as do `temperature` and the `interface`'s
    elevation. `pressure` is that at the floor, above the outdoors' there.
    """

    content: Floats
    per_volume: Floats
    temperature: Floats
    interface: Floats
    pressure: Floats


@bundle
class Vents(NamedTuple):
    """As `space.smoke.vents.Vent`, with `width` as far as each is open now.

    `flow[vent, side, layer]` is the m³/s that leave that layer of the zone on that side, `height` their mean
    elevation, and `momentum` the same flow times its speed.
    """

    zones: Indices
    width: Floats
    sill: Floats
    top: Floats
    is_level: Flags
    flow: Floats
    height: Floats
    momentum: Floats


@bundle
class Rates(NamedTuple):
    """By zone and layer: the watts that it gains, and the m³/s that it loses to the other layer and through vents.

    `draught` is the speed that inflow gives to a zone's lower layer.
    """

    heat: Floats
    crossing: Floats
    outflow: Floats
    draught: Floats


@inlined
def density(layers: Layers, zone: int, layer: int) -> float:
    return float(layers.per_volume[zone, layer, MASS])


@inlined
def volume_of(layers: Layers, zone: int, layer: int) -> float:
    return float(layers.content[zone, layer, ENTHALPY] / ENTHALPY_DENSITY)


@inlined
def mass_fraction(layers: Layers, zone: int, layer: int, species: int) -> float:
    return float(layers.per_volume[zone, layer, species] / layers.per_volume[zone, layer, MASS])


@inlined
def smooth_step(share: float) -> float:
    share = min(max(share, 0.0), 1.0)
    return share * share * (3.0 - 2.0 * share)


@kernel
def describe_layers(zones: Zones, layers: Layers) -> None:
    """Bring all that follows from `content` up to date."""
    for zone in range(len(zones.volume)):
        for layer in (LOWER, UPPER):
            per_volume = 1.0 / volume_of(layers, zone, layer)
            for each in range(CONSERVED):
                layers.per_volume[zone, layer, each] = layers.content[zone, layer, each] * per_volume
            layers.temperature[zone, layer] = ENTHALPY_DENSITY / (HEAT_CAPACITY * density(layers, zone, layer))
        lower, upper = volume_of(layers, zone, LOWER), volume_of(layers, zone, UPPER)
        layers.interface[zone] = zones.bottom[zone] + (zones.top[zone] - zones.bottom[zone]) * lower / (lower + upper)
