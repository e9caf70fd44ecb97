"""The flow through a vent, from the hydrostatic pressures on its two sides."""

import math

from evac_studio.kernels.compiler import inlined, kernel, wide
from evac_studio.simulation.smoke.zone_model.state import GRAVITY, LOWER, UPPER, Layers, Vents, Zones, density

_UPRIGHT_DISCHARGE, _LEVEL_DISCHARGE = 0.7, 0.68
# Below this many pascals flow is taken as proportional to pressure, where the root's slope would be infinite.
_LAMINAR = 1e-3
# Newton's method jumps to and fro on a square root with its true slope of one half.
_SLOPE = 0.6
# Cooper's constants for a square opening.
_EXCHANGE, _SHAPE = 0.1, 0.942


@inlined
def _pressure_at(zones: Zones, layers: Layers, zone: int, elevation: float) -> float:
    outdoors = len(zones.volume)
    if zone == outdoors:
        return 0.0
    ambient, interface = density(layers, outdoors, LOWER), layers.interface[zone]
    lower = (ambient - density(layers, zone, LOWER)) * (min(elevation, interface) - zones.bottom[zone])
    upper = (ambient - density(layers, zone, UPPER)) * max(elevation - interface, 0.0)
    return float(layers.pressure[zone] + GRAVITY * (lower + upper))


@inlined
def _difference(zones: Zones, layers: Layers, vents: Vents, vent: int, elevation: float) -> float:
    first, second = wide(vents.zones[vent, 0]), wide(vents.zones[vent, 1])
    return _pressure_at(zones, layers, first, elevation) - _pressure_at(zones, layers, second, elevation)


@inlined
def _add_flow(
    layers: Layers, vents: Vents, vent: int, side: int, layer: int, area: float, root: float, elevation: float
) -> float:
    """`root` is the mean root of the pressure difference. Returns the slope of the flow against that difference."""
    conductance = area * math.sqrt(2.0 / density(layers, wide(vents.zones[vent, side]), layer))
    square = root * root
    speed = conductance / math.sqrt(square + _LAMINAR)
    flow = speed * square
    vents.flow[vent, side, layer] += flow
    vents.height[vent, side, layer] += flow * elevation
    vents.momentum[vent, side, layer] += flow * flow / area
    return speed * (_SLOPE * square + _LAMINAR) / (square + _LAMINAR)


@inlined
def _strip(layers: Layers, vents: Vents, vent: int, low: float, high: float, below: float, above: float) -> float:
    """A strip along which the pressure difference runs from `below` to `above`, and keeps its sign."""
    if high - low < 1e-9:
        return 0.0
    side, middle = wide(below + above < 0.0), 0.5 * (low + high)
    layer = wide(middle > layers.interface[vents.zones[vent, side]])
    a, b = math.sqrt(abs(below)), math.sqrt(abs(above))
    root = 2.0 / 3.0 * (a * a + a * b + b * b) / (a + b + 1e-30)
    area = _UPRIGHT_DISCHARGE * vents.width[vent] * (high - low)
    return _add_flow(layers, vents, vent, side, layer, area, root, middle)


@inlined
def _upright(zones: Zones, layers: Layers, vents: Vents, vent: int) -> float:
    """It is cut at both interfaces, and at each neutral plane."""
    one, other = layers.interface[vents.zones[vent, 0]], layers.interface[vents.zones[vent, 1]]
    low, top, slope = vents.sill[vent], vents.top[vent], 0.0
    below = _difference(zones, layers, vents, vent, low)
    for cut in (min(one, other), max(one, other), top):
        high = min(cut, top)
        if high > low:
            above = _difference(zones, layers, vents, vent, high)
            if below * above < 0.0:
                neutral = low + (high - low) * below / (below - above)
                slope += _strip(layers, vents, vent, low, neutral, below, 0.0)
                low, below = neutral, 0.0
            slope += _strip(layers, vents, vent, low, high, below, above)
            low, below = high, above
    return slope


@inlined
def _level(zones: Zones, layers: Layers, vents: Vents, vent: int) -> float:
    """Cooper (1989): flow with the pressure, and an exchange both ways while the denser gas is on top."""
    area, elevation = vents.width[vent], vents.sill[vent]
    difference = _difference(zones, layers, vents, vent, elevation)
    side = wide(difference < 0.0)
    root = math.sqrt(abs(difference))
    slope = _add_flow(layers, vents, vent, side, UPPER - side, _LEVEL_DISCHARGE * area, root, elevation)
    under, over = density(layers, wide(vents.zones[vent, 0]), UPPER), density(layers, wide(vents.zones[vent, 1]), LOWER)
    if over > under:
        weight = GRAVITY * (over - under)
        flooding = _SHAPE**2 * weight * (4.0 * area / math.pi) ** 2.5 / (2.0 * area * area)
        exchange = _EXCHANGE * math.sqrt(2.0 * weight * area**2.5 / (over + under))
        exchange *= max(1.0 - abs(difference) / flooding, 0.0)
        for each in range(2):
            vents.flow[vent, each, UPPER - each] += exchange
            vents.height[vent, each, UPPER - each] += exchange * elevation
    return slope


@kernel
def vent_flow(zones: Zones, layers: Layers, vents: Vents, vent: int) -> tuple[float, float]:
    """Fill in a vent's flows. Returns the net m³/s from its first zone, and the slope against its pressure."""
    for side in range(2):
        for layer in range(2):
            vents.flow[vent, side, layer] = vents.height[vent, side, layer] = vents.momentum[vent, side, layer] = 0.0
    slope = _level(zones, layers, vents, vent) if vents.is_level[vent] else _upright(zones, layers, vents, vent)
    net = 0.0
    for side in range(2):
        for layer in range(2):
            vents.height[vent, side, layer] /= max(vents.flow[vent, side, layer], 1e-300)
            net += (1 - 2 * side) * vents.flow[vent, side, layer]
    return net, slope
