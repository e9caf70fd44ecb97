"""The order in which people are given errands, and what the results say of them."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.compiler import Flags, Floats, Indices
from evac_studio.simulation.annotations import Inspection, Legend
from evac_studio.simulation.crowd.people import MOVING, TRAPPED
from evac_studio.simulation.errands.assistance import Assistance
from evac_studio.simulation.errands.guidance import Guidance, Task
from evac_studio.simulation.errands.lifts import Lifts
from evac_studio.simulation.errands.refuges import Refuges
from evac_studio.simulation.errands.visits import Visits
from evac_studio.simulation.frames import CARS, Table
from evac_studio.simulation.part import Part
from evac_studio.simulation.world import World

_INTERVAL = 0.5
_TASK_NAMES = ("leaving", "errand", "lift", "refuge", "awaiting help", "standing by", "helping")


class Errands(Part):
    """Help comes first, then visits, an assigned refuge and a chosen lift. Who has no way out tries a lift, then a
    refuge."""

    carries = True

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._guidance = guidance = Guidance(world)
        self._visits, self._refuges, self._lifts = visits, refuges, lifts = (
            Visits(guidance),
            Refuges(guidance),
            Lifts(guidance),
        )
        has_way = partial(_has_way, guidance, lifts, refuges)
        self._assistance = Assistance(guidance, lambda persons: visits.next_zone(persons) >= 0, has_way)
        self._version, self._was_idle = -1, False

    @classmethod
    def is_needed(cls, world: World) -> bool:
        scenario = world.scenario
        has_places = scenario.lifts or any(floor.refuges for floor in scenario.floors)
        return bool(has_places) or any(
            crowd.via or crowd.helpers_needed or crowd.mobility != "walking" for crowd in world.roster.crowds
        )

    def update(self) -> None:
        world = self.world
        # The run would end in this tick if the last to move had just found no way out.
        is_idle = world.people.state.min(initial=TRAPPED) > MOVING
        if world.every(_INTERVAL) or self._version != world.navigator.version or (is_idle and not self._was_idle):
            self._review()
            is_idle = world.people.state.min(initial=TRAPPED) > MOVING
        self._version, self._was_idle = world.navigator.version, bool(is_idle)
        self._lifts.advance()
        for area in (*self._visits.areas, *self._refuges.areas):
            area.steer()
        self._assistance.steer()

    def _review(self) -> None:
        lifts, refuges = self._lifts, self._refuges
        if lifts:
            lifts.watch_hazards()
        if self._assistance:
            self._assistance.review()
        if self._visits.areas:
            self._visits.review()
            if self._assistance:
                self._assistance.review()
        if refuges:
            refuges.send_assigned()
        if lifts:
            lifts.send_choosers()
            lifts.send_stranded()
            lifts.review()
        if refuges:
            refuges.send_stranded()
            refuges.review()

    def carry(self, velocity: Floats) -> None:
        self._assistance.carry(velocity)

    def is_pending(self) -> bool:
        return self._lifts.is_pending() or self._visits.is_pending() or self._assistance.is_pending()

    def traits(self) -> dict[str, NDArray[Any]]:
        traits: dict[str, NDArray[Any]] = {"task": self._guidance.task}
        return (
            traits
            | ({CARS: self._lifts.cars} if self._lifts else {})
            | ({"refuge": self._refuges.chosen} if self._refuges else {})
        )

    def restore(self) -> None:
        self.world.people.on_errand[:] = self._guidance.task != Task.NONE

    def colourings(self) -> Iterable[Legend]:
        yield Legend("task", "Task", categories=_TASK_NAMES)

    def inspect(self, person: int) -> Inspection:
        return Inspection((("Task", _TASK_NAMES[self._guidance.task[person]]),))

    def columns(self) -> dict[str, NDArray[Any]]:
        roster, columns = self.world.roster, {}
        if any(crowd.mobility != "walking" for crowd in roster.crowds):
            columns["mobility"] = roster.values(lambda crowd: crowd.mobility, str)
        if self._assistance:
            columns["fetched_time"] = self._assistance.fetched_at
        if self._lifts:
            columns |= {"lift": self._lifts.names(), "lift_wait": self._lifts.riders.waited}
        return columns | ({"refuge": self._refuges.names()} if self._refuges else {})

    def tables(self) -> dict[str, Table]:
        return {name: each.table() for name, each in (("lifts", self._lifts), ("refuges", self._refuges)) if each}

    def warnings(self) -> list[str]:
        return [
            *self._assistance.warnings(),
            *self._visits.warnings(),
            *self._refuges.warnings(),
            *self._lifts.warnings(),
        ]


def _has_way(guidance: Guidance, lifts: Lifts, refuges: Refuges, persons: Indices) -> Flags:
    found = guidance.way_out(persons).found
    if lifts:
        found[~found] = lifts.reach(persons[~found]).found
    found[~found] = refuges.has_room_for(persons[~found])
    return np.asarray(found)
