"""People who are sent to a refuge, or have no way out and make for the nearest one that has room."""

import numpy as np

from evac_studio.kernels.compiler import Flags, Floats, Indices
from evac_studio.phrases import counted
from evac_studio.scenario.mobility import AIDS
from evac_studio.simulation.crowd.people import TRAPPED
from evac_studio.simulation.errands.guidance import Guidance, Task
from evac_studio.simulation.errands.waiting_areas import WaitingArea
from evac_studio.simulation.frames import Table


class Refuges:
    """`chosen` is the refuge in which somebody has a place, or -1. Without a capacity, places are square metres."""

    def __init__(self, guidance: Guidance) -> None:
        self._guidance, world, roster = guidance, guidance.world, guidance.world.roster
        floors = enumerate(world.scenario.floors)
        self._refuges = [(index, refuge) for index, floor in floors for refuge in floor.refuges]
        self._names = [refuge.id for _, refuge in self._refuges]
        radius = float(world.people.radius.max(initial=0.2))
        self.areas = [WaitingArea(guidance, *each, Task.REFUGE, radius) for each in self._refuges]
        self._space = roster.values(lambda crowd: AIDS[crowd.mobility].space, float)
        self._assigned = roster.values(lambda crowd: self._names.index(crowd.refuge) if crowd.refuge else -1, np.int32)
        self.chosen, self._turned_away_by = np.full((2, world.count), -1, dtype=np.int32)

    def __bool__(self) -> bool:
        return bool(self.areas)

    def send_assigned(self) -> None:
        free = self._guidance.doing(Task.NONE)
        self._allot(free[self._assigned[free] >= 0], only_assigned=True)

    def send_stranded(self) -> None:
        self._allot(self._guidance.stranded(), only_assigned=False)

    def has_room_for(self, persons: Indices) -> Flags:
        """Whether each, if they came alone, could reach a refuge with room."""
        room, found = self._room(), np.zeros(len(persons), dtype=bool)
        for refuge, area in enumerate(self.areas):
            reaches, fits = area.reach(persons).found, self._needs(refuge, persons) <= room[refuge]
            self._turned_away_by[persons[reaches & ~fits]] = refuge
            found |= reaches & fits
        return found

    def _needs(self, refuge: int, persons: Indices) -> Floats:
        return self._space[persons] if self._refuges[refuge][1].capacity is None else np.ones(len(persons))

    def _room(self) -> Floats:
        holders = self._guidance.doing(Task.REFUGE)
        return np.array(
            [
                (area.region.area if own.capacity is None else own.capacity)
                - self._needs(refuge, holders[self.chosen[holders] == refuge]).sum()
                + 1e-9
                for refuge, (area, (_, own)) in enumerate(zip(self.areas, self._refuges, strict=True))
            ]
        )

    def _allot(self, persons: Indices, *, only_assigned: bool) -> None:
        """The nearest get the places."""
        if not persons.size:
            return
        offers: list[tuple[float, int, int, float]] = []
        for refuge, area in enumerate(self.areas):
            some = persons[self._assigned[persons] == refuge] if only_assigned else persons
            reach = area.reach(some)
            some, distance = some[reach.found], reach.distance[reach.found].tolist()
            offers += zip(
                distance, some.tolist(), [refuge] * len(some), self._needs(refuge, some).tolist(), strict=True
            )
        room, placed = self._room(), {}
        for _, person, refuge, needs in sorted(offers):
            if person not in placed and needs <= room[refuge]:
                placed[person], room[refuge] = refuge, room[refuge] - needs
            elif person not in placed:
                self._turned_away_by[person] = refuge
        self.chosen[list(placed)] = list(placed.values())
        self._guidance.take(np.array(list(placed), dtype=np.int32), Task.REFUGE)

    def review(self) -> None:
        guidance, world = self._guidance, self._guidance.world
        bound = guidance.doing(Task.REFUGE)
        for refuge in np.unique(self.chosen[bound]).tolist():
            area, persons = self.areas[refuge], bound[self.chosen[bound] == refuge]
            there, persons = persons[world.sheltered[persons]], persons[~world.sheltered[persons]]
            guidance.halt(there[~area.is_settling(there)], TRAPPED)
            reach = area.reach(persons)
            guidance.lead(persons, reach.way)
            has_entered = area.has_entered(persons, reach) & ~np.isnan(world.log.start_time[persons])
            world.sheltered[persons[has_entered]], world.log.end_time[persons[has_entered]] = True, world.time
            for person in persons[has_entered].tolist():
                area.settle(person)
            guidance.hand_back(persons[~reach.found & ~has_entered])

    def names(self) -> np.ndarray:
        """Of the refuge that each has reached."""
        return np.asarray(np.array([*self._names, ""])[np.where(self._guidance.world.sheltered, self.chosen, -1)])

    def _turned_away(self) -> Indices:
        world = self._guidance.world
        refused = self._turned_away_by[~(world.sheltered & (self.chosen == self._turned_away_by))]
        return np.bincount(refused[refused >= 0], minlength=len(self.areas)).astype(np.int32)

    def table(self) -> Table:
        world = self._guidance.world
        inside = [np.flatnonzero(world.sheltered & (self.chosen == refuge)) for refuge in range(len(self.areas))]
        living = [own[world.people.state[own] <= TRAPPED] for own in inside]
        return {
            "refuge": np.array(self._names),
            "floor": np.array([world.scenario.floors[floor].id for floor, _ in self._refuges]),
            "area": np.array([area.region.area for area in self.areas]),
            "capacity": np.array([np.nan if own.capacity is None else own.capacity for _, own in self._refuges]),
            "sheltered": np.array(list(map(len, living))),
            "overcome": np.array([len(own) - len(alive) for own, alive in zip(inside, living, strict=True)]),
            "turned_away": self._turned_away(),
            "last_time": np.array([world.log.end_time[own].max() if own.size else np.nan for own in living]),
        }

    def warnings(self) -> list[str]:
        return [
            f"Refuge '{name}' was full, and {counted(count, 'person', 'people')} found no place in it. "
            "Enlarge it, raise its capacity, or add another."
            for name, count in zip(self._names, self._turned_away().tolist(), strict=True)
            if count
        ]
