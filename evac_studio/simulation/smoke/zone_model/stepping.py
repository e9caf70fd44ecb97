"""The two-zone model through time."""

import math
from typing import NamedTuple

from evac_studio.kernels.compiler import Floats, kernel
from evac_studio.simulation.smoke.zone_model.heat_loss import Linings, conduct, exchange_heat
from evac_studio.simulation.smoke.zone_model.plume import Fires, burn, give_off
from evac_studio.simulation.smoke.zone_model.pressure import Network, solve_pressures
from evac_studio.simulation.smoke.zone_model.state import ENTHALPY, LOWER, Layers, Rates, Vents, Zones, describe_layers
from evac_studio.simulation.smoke.zone_model.transport import cross_interfaces, pass_vents, stir, sum_outflows

LONGEST_STEP = 0.5
# Steps aim to pass the first share of any zone's volume through its vents, and are taken again beyond the second.
_USUAL_TURNOVER, _MOST_TURNOVER = 0.25, 0.5
# In long steps a starved fire flares and dies by turns, and so pumps fresh air into a tight room. Its pressure may
# swing by so many pascals in a step, down to steps of so many seconds.
_MOST_SWING, _STARVED_STEP = 3.0, 0.05


class ZoneModel(NamedTuple):
    """`next_step` holds the seconds of the step to try next, and `released` each fire's joules so far."""

    zones: Zones
    layers: Layers
    vents: Vents
    fires: Fires
    linings: Linings
    rates: Rates
    network: Network
    next_step: Floats
    released: Floats


@kernel
def _pressure_at_starved(layers: Layers, fires: Fires) -> float:
    total = 0.0
    for fire in range(len(fires.zone)):
        total += layers.pressure[fires.zone[fire]] * (fires.released[fire] < fires.wanted[fire])
    return total


@kernel
def advance(model: ZoneModel, seconds: float, longest_step: float) -> None:
    zones, layers, vents, fires, linings, rates, network, next_step, released = model
    while seconds > 1e-9:
        rates.crossing[:] = 0.0
        burn(zones, layers, fires, rates)
        before = _pressure_at_starved(layers, fires)
        while True:
            step = seconds / math.ceil(seconds / min(next_step[0], longest_step) - 1e-9)
            exchange_heat(zones, layers, linings, fires, rates, step)
            solve_pressures(zones, layers, vents, rates, network, step)
            turnover = sum_outflows(zones, vents, rates)
            next_step[0] = min(_USUAL_TURNOVER / max(turnover, 1e-9), 2.0 * step)
            if not turnover * step > _MOST_TURNOVER:
                break
        swing = abs(_pressure_at_starved(layers, fires) - before) + 1e-9
        next_step[0] = min(next_step[0], max(step * _MOST_SWING / swing, _STARVED_STEP))
        stir(zones, layers, vents, rates, step)
        for zone in range(len(zones.volume)):
            for layer in range(2):
                layers.content[zone, layer, ENTHALPY] += step * rates.heat[zone, layer]
        cross_interfaces(zones, layers, rates, step)
        give_off(layers, fires, step)
        describe_layers(zones, layers)
        pass_vents(layers, vents, step)
        describe_layers(zones, layers)
        conduct(zones, linings, layers.temperature[-1, LOWER], step)
        for fire in range(len(released)):
            released[fire] += step * fires.released[fire]
        seconds -= step
