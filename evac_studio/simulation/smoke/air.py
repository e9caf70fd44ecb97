"""The air of a moment, as every source of smoke gives it, and what it does to people."""

import math

import numpy as np

from evac_studio.kernels.compiler import Floats, inlined
from evac_studio.simulation.frames import INTERFACE, UPPER_LAYER

CLEAN = (20.0, 0.0, 0.0, 0.0, 20.9)
# The interface of a source that knows no layers, and a time left that is none. Both fit in half a float.
NO_LAYER = NO_THREAT = 60_000.0
# People notice smoke from this extinction on, in 1/m.
NOTICED = 0.15

_LEAST_SPEED_SHARE = 0.1
# Radiation counts from this many kW/m² on.
_BEARABLE_RADIATION = 2.5


def clean_air(places: int) -> Floats:
    return np.tile([*CLEAN, *CLEAN, NO_LAYER, NO_THREAT], (places, 1))


def at_height(air: Floats, heights: Floats) -> Floats:
    """The five values of the layer at some height above the bottom of each row's place."""
    return np.where((heights >= air[:, INTERFACE])[:, None], air[:, UPPER_LAYER:INTERFACE], air[:, :UPPER_LAYER])


@inlined
def speed_share(extinction: float, is_irritant: bool) -> float:
    """Frantzich and Nilsson (2003); or Jin's subjects, who fell from 1.0 to 0.3 m/s between 0.1 and 0.5 /m."""
    share = max(1.0 - 0.0807 * extinction, _LEAST_SPEED_SHARE)
    return min(share, max(1.0 - 1.75 * (extinction - 0.1), 0.3)) if is_irritant else share


@inlined
def gas_dose_rate(co: float, co2: float, o2: float) -> float:
    """Purser's fractional effective dose a second: CO, breathed faster for the CO2, and lack of oxygen."""
    poisoning = 2.764e-5 * max(co, 0.0) ** 1.036 * math.exp(0.1903 * co2 + 2.0004) / 7.1
    hypoxia = math.exp(0.54 * (20.9 - o2) - 8.13) if o2 < 20.0 else 0.0
    return float((poisoning + hypoxia) / 60.0)


@inlined
def heat_dose_rate(celsius: float) -> float:
    """Purser's dose of convected heat a second."""
    return float(max(celsius, 0.0) ** 3.4 / (5e7 * 60.0))


@inlined
def radiant_dose_rate(layer_celsius: float) -> float:
    """Under a black layer: 6.9 q^-1.56 minutes to burns (ISO 13571, second-hand)."""
    flux = 5.67e-11 * (layer_celsius + 273.15) ** 4
    return float(flux**1.56 / (6.9 * 60.0)) if flux >= _BEARABLE_RADIATION else 0.0
