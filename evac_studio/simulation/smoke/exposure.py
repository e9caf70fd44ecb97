"""People in smoke: they start at once, slow down, see less, take in doses, and may collapse."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Floats, Indices, kernel
from evac_studio.kernels.dispatch import Repeated
from evac_studio.simulation.annotations import Inspection, Legend
from evac_studio.simulation.crowd.people import INCAPACITATED, MOVING, WAITING, People, PersonLog
from evac_studio.simulation.frames import CO, EXTINCTION, INTERFACE, TEMPERATURE, TICK, UPPER_LAYER
from evac_studio.simulation.hazards.smoke import LiveSmoke
from evac_studio.simulation.knowledge.sight import ARMS_LENGTH
from evac_studio.simulation.part import Part
from evac_studio.simulation.smoke.air import NOTICED, at_height
from evac_studio.simulation.smoke.tenability import GAS, HEAT, PAST_LIMIT, SPEED, head_heights
from evac_studio.simulation.world import World

# The maps end at this many metres of visibility, and this many seconds until a place is untenable.
_CLEAR, _SOON = 30.0, 60.0


@bundle
class Exposures(NamedTuple):
    """By person: their two doses, when they first passed a limit, and the place that they were last in.

    By place: when somebody was last in it.
    """

    fed: Floats
    fed_heat: Floats
    limit_time: Floats
    place: Indices
    last_visit: Floats


class _Air(NamedTuple):
    of_cell: Indices
    values: Floats
    effects: Floats
    bottom: Floats
    head: Floats


class _Rules(NamedTuple):
    visibility_factor: float
    dose: float
    incapacitating_dose: float


def exposures_of(world: World) -> Exposures:
    assert world.smoke
    never, unvisited = np.full(world.count, np.nan), np.full(len(world.smoke.air), np.nan)
    return Exposures(np.zeros(world.count), np.zeros(world.count), never, np.zeros(world.count, np.int32), unvisited)


class Exposure(Part):
    def __init__(self, world: World) -> None:
        super().__init__(world)
        assert world.smoke
        self._smoke, self._own, rules = world.smoke, world.shared(exposures_of), world.smoke.rules
        self._heads, self._breathe = head_heights(self._smoke.places, rules), Repeated(_breathe)
        self._rules = _Rules(float(rules.visibility_factor), float(rules.dose), float(rules.incapacitating_dose))

    @classmethod
    def is_needed(cls, world: World) -> bool:
        return world.smoke is not None

    def update(self) -> None:
        world, smoke = self.world, self._smoke
        if isinstance(smoke, LiveSmoke):
            air = _Air(smoke.places.of_cell, smoke.air, smoke.judgement.effects, smoke.places.bottom, self._heads)
            if self._breathe.call(world.present, world.people, world.log, self._own, air, self._rules, world.time):
                world.update_present()

    def traits(self) -> dict[str, NDArray[Any]]:
        return {"fed": self._own.fed, "fed_heat": self._own.fed_heat}

    def colourings(self) -> Iterable[Legend]:
        yield Legend("fed", "Gas dose", high=self._rules.dose)
        yield Legend("fed_heat", "Heat dose", high=self._rules.dose)

    def maps(self) -> Iterable[Legend]:
        yield Legend("visibility", "Visibility", "m", high=_CLEAR, danger_at_low=True)
        yield Legend("temperature", "Temperature at head height", "°C", low=20.0, high=200.0)
        yield Legend("threat", "Time until untenable", "s", high=_SOON, danger_at_low=True)

    def map_values(self, key: str) -> NDArray[np.float32]:
        if key == "threat":
            left = np.fmin(self._smoke.time_left(), self.world.fire.threat())
            return np.where(left < _SOON, left, np.float32(np.nan))
        air = self._smoke.breathed()[self._smoke.places.of_cell]
        return np.asarray(air[:, TEMPERATURE] if key == "temperature" else self._visibility(air), dtype=np.float32)

    def _visibility(self, air: Floats) -> Floats:
        return np.minimum(self._rules.visibility_factor / np.maximum(air[:, EXTINCTION], 1e-9), _CLEAR)

    def inspect(self, person: int) -> Inspection:
        places = self._smoke.places
        place = places.of_cell[self.world.people.cell[[person]]]
        head = self.world.log.last_place[person, 2] + self._heads[place] - places.bottom[place]
        air = at_height(self._smoke.air[place], head)
        seen = float(self._visibility(air)[0])
        visibility = f"{seen:.1f} m" if seen < _CLEAR else f"{_CLEAR:.0f} m or more"
        return Inspection(
            (("Visibility", visibility), ("Air", f"{air[0, TEMPERATURE]:.0f} °C, {air[0, CO]:,.0f} ppm CO"))
        )

    def lasting_facts(self, person: int) -> tuple[tuple[str, str], ...]:
        limit = f" (limit {self._rules.dose:g})"
        return ("Gas dose", f"{self._own.fed[person]:.3f}{limit}"), (
            "Heat dose",
            f"{self._own.fed_heat[person]:.3f}{limit}",
        )


@kernel
def _breathe(
    persons: Indices, people: People, log: PersonLog, own: Exposures, air: _Air, rules: _Rules, time: float
) -> int:
    """Returns how many have collapsed."""
    collapsed = 0
    for person in persons:
        if people.cell[person] >= 0:
            own.place[person] = air.of_cell[people.cell[person]]
        place = own.place[person]
        own.last_visit[place] = time + TICK
        layer = int(log.last_place[person, 2] + air.head[place] - air.bottom[place] >= air.values[place, INTERFACE])
        effects, extinction = air.effects[place, layer], air.values[place, layer * UPPER_LAYER + EXTINCTION]
        people.pace[person] *= effects[SPEED]
        people.visibility[person] = max(rules.visibility_factor / max(extinction, 1e-9), ARMS_LENGTH)
        if extinction >= NOTICED and math.isnan(log.start_time[person]):
            log.start_time[person] = time
            people.state[person] = MOVING if people.state[person] == WAITING else people.state[person]
        own.fed[person] += (time > 0.0) * TICK * effects[GAS]
        own.fed_heat[person] += (time > 0.0) * TICK * effects[HEAT]
        dose = max(own.fed[person], own.fed_heat[person])
        if math.isnan(own.limit_time[person]) and (
            effects[PAST_LIMIT] or dose >= min(rules.dose, rules.incapacitating_dose)
        ):
            own.limit_time[person] = time
        if dose >= rules.incapacitating_dose:
            people.state[person], people.exit[person], log.end_time[person] = INCAPACITATED, -1, time
            people.velocity[person, 0], people.velocity[person, 1] = 0.0, 0.0
            collapsed += 1
    return collapsed
