"""Taking people out of their routing's hands, leading them to a place within the building, and handing them back."""

from enum import IntEnum

import numpy as np

from evac_studio.kernels.compiler import Flags, Floats, Indices
from evac_studio.simulation.crowd.people import TRAPPED, WAITING
from evac_studio.simulation.routing.navigator import Goal, Reach
from evac_studio.simulation.world import World
from evac_studio.space.navigation.roadmap import find_in_view, locate_nodes


class Task(IntEnum):
    NONE = 0
    VISIT = 1
    LIFT = 2
    REFUGE = 3
    AWAITING_HELP = 4
    STANDING_BY = 5
    HELPING = 6


class Guidance:
    """Each errand finds its people by their `task`, so whoever takes somebody over has ended their last one."""

    def __init__(self, world: World) -> None:
        self.world = world
        self.task = np.zeros(world.count, dtype=np.uint8)

    def doing(self, task: Task, among: Indices | None = None) -> Indices:
        """Those who are on a floor or a flight."""
        persons = self.world.present if among is None else among[self.world.people.state[among] <= TRAPPED]
        return np.asarray(persons[self.task[persons] == task])

    def stranded(self) -> Indices:
        """Those for whom their routing has found no way out."""
        free = self.doing(Task.NONE)
        return np.asarray(free[self.world.people.state[free] == TRAPPED])

    def take(self, persons: Indices, task: Task) -> None:
        world, people = self.world, self.world.people
        self.task[persons], people.on_errand[persons], people.lost[persons] = task, task != Task.NONE, False
        people.exit[persons] = people.way[persons] = people.via[persons] = -1
        people.direction[persons] = 0.0
        world.set_going(persons[people.state[persons] <= TRAPPED])
        world.handed_over += persons.tolist()

    def hand_back(self, persons: Indices) -> None:
        self.take(persons, Task.NONE)

    def lead(self, persons: Indices, ways: Indices | int) -> None:
        """With a way of -1, people stand but are still under way, as in a queue."""
        self.world.people.way[persons] = ways
        self.world.set_going(persons)

    def halt(self, persons: Indices, state: int = WAITING) -> None:
        self.world.people.way[persons], self.world.people.state[persons] = -1, state

    def reach(self, persons: Indices, nodes: Goal) -> Reach:
        """The way to the nearest of some nodes, and which that is. It leads to a door that will open if it must."""
        navigator, bodies = self.world.navigator, self.world.people.body[persons]
        reach = navigator.reach(persons, ())
        for waiting in (False, True)[: bool(nodes and persons.size) * (1 + self.world.gates.will_open)]:
            rows = np.flatnonzero(~reach.found)
            for body in np.unique(bodies[rows]).tolist():
                reach.way[rows[bodies[rows] == body]] = navigator.way_to(nodes, body, waiting=waiting)
            reach.distance[rows], reach.exit[rows] = navigator.along(persons[rows], reach.way[rows])
        return reach

    def way_out(self, persons: Indices) -> Reach:
        """On foot, now or later, whatever people know."""
        navigator = self.world.navigator
        return navigator.reach(persons, navigator.exits + navigator.last_resorts, waiting=True)

    def node_at(self, surface: int, point: Floats) -> int:
        """The nearest node that the slimmest can walk straight to, or -1."""
        navigator = self.world.navigator
        toll = navigator.store.tolls(navigator.rules(0))
        return int(
            locate_nodes(navigator.paths.roadmap, navigator.paths.barriers, toll, point[None], np.array([surface]))[0]
        )

    def in_view(self, person: int, surface: int, start: Floats, points: Floats) -> Flags:
        """Which points somebody could walk straight to from a start."""
        navigator, seen = self.world.navigator, np.empty(len(points), dtype=bool)
        toll = navigator.store.tolls(navigator.rules(int(self.world.people.body[person])))
        find_in_view(navigator.paths.barriers, toll, int(surface), start[0], start[1], points, seen)
        return seen
