"""Judging the air of each place, once a second: what it does to people, and when it becomes untenable."""

import math
from typing import NamedTuple

import numpy as np

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Floats, Indices, inlined, kernel
from evac_studio.scenario.smoke import Tenability
from evac_studio.simulation.frames import (
    CO,
    CO2,
    EXTINCTION,
    INTERFACE,
    O2,
    TEMPERATURE,
    TIME_LEFT,
    UPPER_LAYER,
    Places,
)
from evac_studio.simulation.smoke.air import (
    NO_LAYER,
    NO_THREAT,
    gas_dose_rate,
    heat_dose_rate,
    radiant_dose_rate,
    speed_share,
)

CRITERIA = ("visibility", "gas dose", "heat dose", "hot layer", "temperature", "flames")
VISIBILITY, GAS_DOSE, HEAT_DOSE, HOT_LAYER, AIR_TEMPERATURE, FLAMES = range(6)
# The columns of `Judgement.effects`.
SPEED, GAS, HEAT, PAST_LIMIT = range(4)

# A head is at most this share of the way up to the ceiling.
_HIGHEST_HEAD = 0.95
# The trend toward a limit is that of about so many seconds.
_TREND_TIME = 8.0
_COOL = 20.0


class Limits(NamedTuple):
    """By place: the height of the highest head above its bottom, and the most `extinction` that is tenable."""

    head: Floats
    extinction: Floats
    dose: float
    layer_temperature: float
    temperature: float
    is_irritant: bool


@bundle
class Judgement(NamedTuple):
    """By place. `effects` has for each layer the share of their speed that people keep, the doses a second, and
    whether it is past a limit. `doses` are those of somebody who has stood there all along.

    `severity` says for each criterion how far it has come toward its limit, which is 1, and `trend` how fast.
    `aset` is infinite until a limit is reached.
    """

    effects: Floats
    doses: Floats
    severity: Floats
    trend: Floats
    aset: Floats
    criterion: Indices


def head_heights(places: Places, rules: Tenability) -> Floats:
    """Above the floor that somebody stands on."""
    return np.minimum(rules.height, _HIGHEST_HEAD * places.headroom)


def highest_heads(places: Places, rules: Tenability) -> Floats:
    """Above each place's bottom. On a flight that is the head of somebody on its top step."""
    return places.top - places.bottom - places.headroom + head_heights(places, rules)


def limits_of(places: Places, rules: Tenability, space_areas: Floats) -> Limits:
    is_small = space_areas[places.room] < rules.small_room_area - 1e-3
    return Limits(
        highest_heads(places, rules),
        rules.visibility_factor
        / np.where(is_small, min(rules.small_room_visibility, rules.visibility), rules.visibility),
        float(rules.dose),
        float(rules.layer_temperature),
        float(rules.temperature or math.inf),
        rules.speed_law == "jin",
    )


def no_judgement(places: int) -> Judgement:
    by_criterion = np.zeros((2, places, FLAMES))
    never = np.full(places, math.inf), np.full(places, -1, dtype=np.int32)
    return Judgement(np.zeros((places, 2, 4)), np.zeros((places, 2)), by_criterion[0], by_criterion[1], *never)


@inlined
def _warmth(celsius: float, limit: float) -> float:
    return (celsius - _COOL) / (limit - _COOL)


@inlined
def _set_effects(own: Floats, limits: Limits, place: int, effects: Floats) -> None:
    hot = own[UPPER_LAYER + TEMPERATURE]
    radiant = radiant_dose_rate(hot) if own[INTERFACE] < NO_LAYER else 0.0
    for layer in range(2):
        values = own[layer * UPPER_LAYER :]
        effects[layer, SPEED] = speed_share(values[EXTINCTION], limits.is_irritant)
        effects[layer, GAS] = gas_dose_rate(values[CO], values[CO2], values[O2])
        effects[layer, HEAT] = heat_dose_rate(values[TEMPERATURE]) + radiant
        is_too_hot = hot >= limits.layer_temperature or values[TEMPERATURE] >= limits.temperature
        effects[layer, PAST_LIMIT] = is_too_hot or values[EXTINCTION] >= limits.extinction[place]


@inlined
def _severity(own: Floats, limits: Limits, place: int, doses: Floats, descent: float, criterion: int) -> float:
    """What is in the upper layer counts as far as that has come down toward the head."""
    if criterion == VISIBILITY:
        lower, upper = (
            own[EXTINCTION] / limits.extinction[place],
            own[UPPER_LAYER + EXTINCTION] / limits.extinction[place],
        )
    elif criterion == AIR_TEMPERATURE:
        lower, upper = _warmth(own[TEMPERATURE], limits.temperature), _warmth(own[UPPER_LAYER], limits.temperature)
    elif criterion == HOT_LAYER:
        return _warmth(own[UPPER_LAYER + TEMPERATURE], limits.layer_temperature)
    else:
        return float(doses[criterion - GAS_DOSE] / limits.dose)
    return float(max(lower, min(upper, descent)))


@kernel
def judge(air: Floats, height: Floats, limits: Limits, judgement: Judgement, second: int) -> int:
    """Take in one more second's air, and write its `TIME_LEFT`. Returns how many places have been tenable so far."""
    tenable = 0
    for place in range(len(air)):
        own, effects, doses = air[place], judgement.effects[place], judgement.doses[place]
        _set_effects(own, limits, place, effects)
        descent = max(height[place] - own[INTERFACE], 0.0) / (height[place] - limits.head[place])
        doses[0] += (second > 0) * effects[int(descent >= 1.0), GAS]
        doses[1] += (second > 0) * effects[int(descent >= 1.0), HEAT]
        own[TIME_LEFT] = NO_THREAT
        for criterion in range(FLAMES):
            before, now = judgement.severity[place, criterion], _severity(own, limits, place, doses, descent, criterion)
            judgement.severity[place, criterion] = now
            judgement.trend[place, criterion] += (
                (second > 0) * (now - before - judgement.trend[place, criterion]) / _TREND_TIME
            )
            own[TIME_LEFT] = min(own[TIME_LEFT], max(1.0 - now, 0.0) / max(judgement.trend[place, criterion], 1e-9))
            if now >= 1.0 > before:
                reached = max(second - (now - 1.0) / (now - before), 0.0)
                if reached < judgement.aset[place]:
                    judgement.aset[place], judgement.criterion[place] = reached, criterion
        tenable += judgement.aset[place] == math.inf
    return tenable
