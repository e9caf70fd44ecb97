"""What all routings share: whom they route, which exits those may choose, and what happens when none is left."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.compiler import Flags, Indices
from evac_studio.kernels.dispatch import Repeated
from evac_studio.simulation.crowd.people import TRAPPED
from evac_studio.simulation.display.strokes import Polyline
from evac_studio.simulation.part import Part
from evac_studio.simulation.routing.following import follow_ways
from evac_studio.simulation.routing.navigator import Reach
from evac_studio.space.fields import UNREACHED

if TYPE_CHECKING:
    from evac_studio.simulation.world import World

# People give up their assigned exit for smoke that costs so many metres, and stay away while it costs the second.
_TURNS_BACK, _KEEPS_AWAY = 40.0, 5.0


class Routing(Part):
    """Routes its `members`. There is one instance for each distinct set of parameters in a scenario.

    A model overrides `decide`, and `steer` and `route` too if its people do not follow the navigator's ways.
    """

    interval = 1.0

    def __init__(self, world: World, parameters: Any, members: Indices) -> None:
        super().__init__(world)
        self.members = np.ascontiguousarray(members, dtype=np.int32)
        self._is_member = np.isin(np.arange(world.count), members)
        self._decided_at = (-1, -1)
        self._follow = Repeated(follow_ways)

    def update(self) -> None:
        world = self.world
        versions = (world.navigator.version, world.knowledge_version)
        returning = self._take_over() if world.handed_over else None
        if versions != self._decided_at or world.every(self.interval):
            self._decided_at = versions
            self.fall_back(self.decide(self.deciding()))
        elif returning is not None and returning.size:
            self.fall_back(self.decide(returning))
        self.steer()

    def _take_over(self) -> Indices:
        """Returns the members who have just arrived, or are back from an errand."""
        changed = np.unique(self.world.handed_over).astype(np.int32)
        changed = changed[self._is_member[changed]]
        self.forget(changed)
        returning = self._able_to_decide(changed)
        self.world.people.lost[returning] = True
        return returning

    def forget(self, persons: Indices) -> None:
        """Drop whatever was planned for people who begin or end an errand."""

    def decide(self, persons: Indices) -> Indices:
        """`send` people on their ways, and return those for whom the model finds none.

        Called every `interval`, and whenever the navigator has replanned or somebody has learnt of an exit.
        """
        raise NotImplementedError

    def steer(self) -> None:
        """Set `people.direction` for the members. Called every tick."""
        world, navigator = self.world, self.world.navigator
        persons = world.present if len(self.members) == world.count else self.members
        given = (persons, world.people, navigator.paths, navigator.courses, world.gates.open, world.ticks)
        world.threads.run(self._follow.call, len(persons), *given)

    def route(self, person: int) -> Polyline | None:
        """The way that somebody intends to walk, from their position and `people.exit` alone."""
        people, navigator = self.world.people, self.world.navigator
        alone, chosen = np.array([person], dtype=np.int32), int(people.exit[person])
        for goal, waiting in ((navigator.exits, False), ((chosen,), False), ((chosen,), True)) if chosen >= 0 else ():
            reach = navigator.reach(alone, goal, waiting=waiting)
            if reach.found[0] and reach.exit[0] == chosen:
                return navigator.path(reach.way[0], person)
        return None

    def deciding(self) -> Indices:
        """The members who are present and free, but for those so near the flames that they first step away."""
        return self._able_to_decide(self.members)

    def _able_to_decide(self, persons: Indices) -> Indices:
        people = self.world.people
        persons = persons[(people.state[persons] <= TRAPPED) & ~people.on_errand[persons]]
        cells = people.cell[persons]
        return np.asarray(persons[(cells < 0) | ~self.world.navigator.raster.is_barred(cells)])

    def options(self, persons: Indices) -> Flags:
        """For each person and exit, whether it may be chosen: the assigned one while in reach, else the known."""
        options = self.world.knows[persons]
        bound = self.to_assigned(persons)
        options[bound.found] = False
        options[bound.found, bound.exit[bound.found]] = True
        return np.asarray(options)

    def to_assigned(self, persons: Indices) -> Reach:
        """The way to each person's assigned exit; not found for those with none."""
        reach = self.to_exits(persons, self.world.assigned[persons])
        if self.world.smoke and self.world.smoke.costs and reach.found.any():
            reach.distance[self._turns_back(persons, reach)] = UNREACHED
        return reach

    def _turns_back(self, persons: Indices, assigned: Reach) -> NDArray[np.intp]:
        """The rows of those for whom hazards add far more on the way to their exit than on that to the best one."""
        navigator, rows = self.world.navigator, np.flatnonzero(assigned.found)
        persons, best = persons[rows], self.to_nearest_known(persons[rows])
        plain = np.empty((2, len(rows)), dtype=np.float32)
        for lengths, exits in zip(plain, (assigned.exit[rows], best.exit), strict=True):
            for line in np.unique(exits).tolist():
                lengths[exits == line] = navigator.reach(persons[exits == line], (line,), heed_fire=False).distance
        worse_by = assigned.distance[rows] - plain[0] - (best.distance - plain[1])
        chosen = self.world.people.exit[persons]
        has_turned = (chosen >= 0) & (chosen != assigned.exit[rows])
        return np.asarray(rows[best.found & (worse_by > np.where(has_turned, _KEEPS_AWAY, _TURNS_BACK))])

    def to_exits(self, persons: Indices, exits: Indices) -> Reach:
        """The way to a given exit for each person, where -1 means none."""
        navigator = self.world.navigator
        reach = navigator.reach(persons, ())
        for line in np.unique(exits[exits >= 0]).tolist():
            _put(reach, exits == line, navigator.reach(persons[exits == line], (line,)))
        return reach

    def to_nearest_known(self, persons: Indices, *, waiting: bool = False) -> Reach:
        """The way to the nearest exit that each person knows."""
        navigator, knows = self.world.navigator, self.world.knows
        reach = navigator.reach(persons, navigator.exits, waiting=waiting)
        others = np.flatnonzero(reach.found)
        others = others[~knows[persons[others], reach.exit[others]]]
        reach.distance[others] = UNREACHED
        for line in np.flatnonzero(knows[persons[others]].any(axis=0)).tolist():
            knowing = others[knows[persons[others], line]]
            single = navigator.reach(persons[knowing], (line,), waiting=waiting)
            nearer = single.distance < reach.distance[knowing]
            _put(reach, knowing[nearer], Reach(*(values[nearer] for values in single)))
        return reach

    def send(self, persons: Indices, reach: Reach) -> Indices:
        """Put people on the ways that were found, and return the others."""
        found = reach.found
        self.assign(persons[found], reach.exit[found], reach.way[found])
        return np.asarray(persons[~found])

    def assign(self, persons: Indices, exits: Indices | int, ways: Indices | int) -> None:
        """Record that people have a way out."""
        people = self.world.people
        people.exit[persons], people.way[persons], people.lost[persons] = exits, ways, False
        people.via[persons] = -1
        self.world.set_going(persons[people.state[persons] == TRAPPED])

    def fall_back(self, persons: Indices) -> None:
        """Any known exit, then one behind a door that will open, then a search, then a stair off the plan."""
        people, navigator = self.world.people, self.world.navigator
        for waiting in (False, True):
            if not persons.size:
                return
            persons = self.send(persons, self.to_nearest_known(persons, waiting=waiting))
        lost = navigator.reach(persons, navigator.exits, waiting=True).found
        self.assign(persons[lost], -1, -1)
        people.lost[persons[lost]] = True
        persons = persons[~lost]
        trapped = self.send(persons, navigator.reach(persons, navigator.last_resorts, waiting=True))
        self.assign(trapped, -1, -1)
        people.state[trapped] = TRAPPED


def _put(reach: Reach, where: np.ndarray, part: Reach) -> None:
    for whole, values in zip(reach, part, strict=True):
        whole[where] = values
