"""Lists of each person's neighbours, made with some room to spare and reused until somebody has used it up."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Flags, Floats, Indices, inlined, kernel, unsigned
from evac_studio.kernels.dispatch import Repeated
from evac_studio.simulation.crowd.neighbourhood import Bins, empty_bins, people_within, sort_into_bins
from evac_studio.simulation.crowd.people import People
from evac_studio.space.barriers import Barriers

if TYPE_CHECKING:
    from evac_studio.simulation.world import World

_FIRST_WIDTH = 16
# Those in a slow queue keep their list for up to so many ticks, or until they have used up half of the slack.
_PATIENCE = 40


@bundle
class Neighbours(NamedTuple):
    """`of[person, :number[person]]` were near and in plain view when the lists were made. Some may have left since."""

    number: Indices
    of: Indices


@bundle
class _Listings(NamedTuple):
    """Where and in which tick each person's own list was made, and who is in a slow queue."""

    place: Floats
    tick: Indices
    is_queuing: Flags


class NeighbourSearch:
    def __init__(self, world: World, reach: float, skin: float, slack: float, is_queuing: Flags | None = None) -> None:
        """Lists everybody within `reach` and up to `skin` further, until somebody has moved `slack`."""
        self._world, self._radius, self._slack = world, reach + skin, slack
        self._bins = empty_bins(world.terrain.barriers, world.count, self._radius)
        self._sorted_at = np.zeros((world.count, 2))
        is_queuing = np.zeros(world.count, dtype=bool) if is_queuing is None else is_queuing
        self._listings = _Listings(np.zeros((world.count, 2)), np.zeros(world.count, np.int32), is_queuing)
        self._versions = (-1, -1)
        self._sort, self._list = Repeated(sort_into_bins), Repeated(_list)
        self.lists = Neighbours(np.zeros(world.count, np.int32), np.zeros((world.count, _FIRST_WIDTH), np.int32))

    def refresh(self, persons: Indices) -> None:
        """`persons` may shrink from call to call, and grow only with `world.regroupings`."""
        world, people = self._world, self._world.people
        versions = (world.gates.period, world.regroupings)
        if self._versions == versions and not _anybody_moved(persons, people.position, self._sorted_at, self._slack):
            return
        if self._versions != versions:
            self._versions, self._listings.tick[:] = versions, -_PATIENCE
        self._sorted_at[:] = people.position
        surroundings = (people, world.terrain.barriers, world.gates.open)
        self._sort.call(self._bins, persons, *surroundings)
        given = (persons, self._bins, *surroundings, self._radius, self._listings, world.ticks, self._slack / 2)
        while not all(world.threads.run(self._list.call, len(persons), *given, self.lists)):
            self._listings.tick[:] = -_PATIENCE
            self.lists = self.lists._replace(of=np.zeros((world.count, 2 * self.lists.of.shape[1]), np.int32))
        for patient, helpers in world.escorts.items():
            others = [each for each in self.lists.of[patient, : self.lists.number[patient]] if each not in helpers]
            self.lists.of[patient, : len(others)], self.lists.number[patient] = others, len(others)


@inlined
def apart(person: int, other: int, east: float, north: float) -> tuple[float, float]:
    """The vector between two people; for two on one point, a tiny one that is opposite for the other."""
    if east == 0.0 and north == 0.0:
        return 1e-6 * (person - other), 1e-6 * (person - other) * ((person + other) % 5 - 2)
    return east, north


@inlined
def bring_forward(
    person: int, people: People, neighbours: Neighbours, reach: float, ahead: tuple[float, float]
) -> tuple[int, float]:
    """Move the neighbours within `reach` and `ahead` to the front of the list.

    Returns their number, and the square of the distance to the nearest of all, up to `reach`. Most neighbours do not
    matter, and sorting them out without a branch is what makes the models fast.
    """
    x, y, others = people.position[person, 0], people.position[person, 1], neighbours.of[person]
    count, nearest = 0, reach * reach
    for index in range(neighbours.number[person]):
        other = unsigned(others[unsigned(index)])
        east, north = people.position[other, 0] - x, people.position[other, 1] - y
        squared = east * east + north * north
        others[unsigned(index)], others[unsigned(count)] = others[unsigned(count)], other
        count += (squared < reach * reach) & (east * ahead[0] + north * ahead[1] > 0.0)
        nearest = min(nearest, squared)
    return count, nearest


@kernel
def _anybody_moved(persons: Indices, position: Floats, earlier: Floats, distance: float) -> bool:
    for listed in persons:
        person = unsigned(listed)
        east, north = position[person, 0] - earlier[person, 0], position[person, 1] - earlier[person, 1]
        if east * east + north * north > distance * distance:
            return True
    return False


@kernel
def _list(
    first: int,
    last: int,
    persons: Indices,
    bins: Bins,
    people: People,
    barriers: Barriers,
    passable: Flags,
    radius: float,
    listings: _Listings,
    tick: int,
    slack: float,
    lists: Neighbours,
) -> bool:
    """Returns whether the lists were wide enough."""
    for listed in persons[first:last]:
        person = unsigned(listed)
        x, y = people.position[person, 0], people.position[person, 1]
        moved = (x - listings.place[person, 0]) ** 2 + (y - listings.place[person, 1]) ** 2
        if listings.is_queuing[person] and tick - listings.tick[person] < _PATIENCE and moved < slack * slack:
            continue
        listings.place[person, 0], listings.place[person, 1], listings.tick[person] = x, y, tick
        count = people_within(bins, people, barriers, passable, person, radius, lists.of[person])
        if count == lists.of.shape[1]:
            return False
        lists.number[person] = count
    return True
