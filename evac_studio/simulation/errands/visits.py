"""People who go to some zones, and wait in each, before they leave."""

from collections import Counter

import numpy as np

from evac_studio.kernels.compiler import Indices
from evac_studio.phrases import counted
from evac_studio.scenario.chance import stream
from evac_studio.scenario.distributions import draw
from evac_studio.simulation.errands.guidance import Guidance, Task
from evac_studio.simulation.errands.waiting_areas import WaitingArea


class Visits:
    """`_plan[person, n]` is the zone of their n-th visit, or -1. They have `_made` some."""

    def __init__(self, guidance: Guidance) -> None:
        self._guidance, world, roster = guidance, guidance.world, guidance.world.roster
        self._visitors = roster.members(lambda crowd: crowd.via)
        self._names = sorted({visit.zone for crowd in roster.crowds for visit in crowd.via})
        zones = {zone.id: (index, zone) for index, floor in enumerate(world.scenario.floors) for zone in floor.zones}
        radius = float(world.people.radius[self._visitors].max(initial=0.2))
        self.areas = [WaitingArea(guidance, *zones[name], Task.VISIT, radius) for name in self._names]
        shape = (world.count, max((len(crowd.via) for crowd in roster.crowds), default=0) + 1)
        self._plan, self._wait = np.full(shape, -1, dtype=np.int32), np.zeros(shape)
        for crowd, persons in roster.each():
            for place, visit in enumerate(crowd.via):
                self._plan[persons, place] = self._names.index(visit.zone)
                generator = stream(world.seed, "visit", crowd.id, str(place))
                self._wait[persons, place] = draw(visit, "wait", generator, len(persons))
        self._made, self._until = np.zeros(world.count, dtype=np.int32), np.full(world.count, np.nan)
        self._missed: set[tuple[int, int]] = set()

    def next_zone(self, persons: Indices) -> Indices:
        return np.asarray(self._plan[persons, self._made[persons]])

    def review(self) -> None:
        guidance, time = self._guidance, self._guidance.world.time
        starting = guidance.doing(Task.NONE, self._visitors)
        starting = starting[self.next_zone(starting) >= 0]
        guidance.take(starting, Task.VISIT)
        self._until[starting] = np.nan
        persons = guidance.doing(Task.VISIT, self._visitors)
        self._go_on(persons[self._until[persons] <= time + 1e-9])
        while persons.size:
            persons = guidance.doing(Task.VISIT, persons)
            zones = self.next_zone(persons)
            done = [self._lead(zone, persons[zones == zone]) for zone in np.unique(zones).tolist()]
            persons = np.concatenate([persons[:0], *done])
            self._go_on(persons)

    def _lead(self, zone: int, persons: Indices) -> Indices:
        """Returns those who are done with the zone."""
        guidance, world, area = self._guidance, self._guidance.world, self.areas[zone]
        there, persons = persons[~np.isnan(self._until[persons])], persons[np.isnan(self._until[persons])]
        guidance.halt(there[~area.is_settling(there)])
        reach = area.reach(persons)
        guidance.lead(persons, reach.way)
        has_started = ~np.isnan(world.log.start_time[persons])
        has_entered = area.has_entered(persons, reach) & has_started
        wait = self._wait[persons, self._made[persons]]
        self._until[persons[has_entered]] = world.time + wait[has_entered]
        for person in persons[has_entered & (wait > 0)].tolist():
            area.settle(person)
        is_barred = ~reach.found & ~has_entered & has_started
        self._missed.update((person, zone) for person in persons[is_barred].tolist())
        return np.asarray(persons[is_barred | (has_entered & (wait == 0))])

    def _go_on(self, persons: Indices) -> None:
        for zone in np.unique(self.next_zone(persons)).tolist():
            self.areas[zone].leave(persons)
        self._made[persons] += 1
        self._until[persons] = np.nan
        self._guidance.hand_back(persons[self.next_zone(persons) < 0])

    def is_pending(self) -> bool:
        return bool(np.isfinite(self._until[self._guidance.doing(Task.VISIT, self._visitors)]).any())

    def warnings(self) -> list[str]:
        roster = self._guidance.world.roster
        crowds, missed = roster.crowds, Counter((roster.crowd[person], zone) for person, zone in self._missed)
        return [
            f"{counted(count, 'person', 'people')} of crowd '{crowds[crowd].id}' could not reach zone "
            f"'{self._names[zone]}' on foot, and left that errand out. Open a way to it, or remove it from 'via'."
            for (crowd, zone), count in sorted(missed.items())
        ]
