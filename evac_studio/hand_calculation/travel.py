"""Travel distances: from every place to the nearest exit, and each room's longest."""

from collections import defaultdict, deque
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from evac_studio.hand_calculation.queues import Evacuation
from evac_studio.hand_calculation.room_walks import Floats, Indices, RoomWalks
from evac_studio.hand_calculation.routes import OUT
from evac_studio.scenario.landings import landings
from evac_studio.space.topology.reachability import SMALLEST_ROOM

# A room takes the name of a crowd that lies in it by this share.
_MOSTLY = 0.8


@dataclass(frozen=True)
class RoomTravel:
    """The longest walk from a room, in metres, and the longest before there is a choice of ways.

    Both are infinite without a way out. `start` is where the first begins, in the network's room `origin`.
    """

    name: str
    floor: int
    people: float
    distance: float
    one_way: float
    exit: str
    start: tuple[float, float]
    origin: int
    node: int


class _Field(NamedTuple):
    """For the starts of one room."""

    node: Indices
    distance: Floats
    one_way: Floats


class Travel:
    """With `to_stairs`, a walk ends where it enters a flight."""

    def __init__(self, evacuation: Evacuation, *, to_stairs: bool) -> None:
        self._evacuation, self._network, self._routes = evacuation, evacuation.network, evacuation.routes[None]
        routes = self._routes
        self._stops = routes.on_flight & to_stairs
        self._has_choice = _has_choice(evacuation)
        # One more entry each, for `OUT`.
        self._onward = np.append(routes.summed(routes.leg, self._stops), np.inf)
        self._one_way = np.append(routes.summed(routes.leg, self._stops | self._has_choice[routes.through]), np.inf)

    @cached_property
    def fields(self) -> list[_Field]:
        found = []
        for index, room in enumerate(self._network.rooms):
            node, walk = self._routes.choose(index, room.from_starts)
            one_way = np.zeros(len(node)) if self._has_choice[index] else walk + self._one_way[node]
            found.append(_Field(node, walk + self._onward[node], one_way))
        return found

    @cached_property
    def rooms(self) -> list[RoomTravel]:
        """The longest first. Closed spaces with nobody in them are left out, as shafts and cupboards."""
        network, bare = self._network, landings(self._network.scenario)
        found: list[RoomTravel] = []
        for floor, storey in enumerate(network.storeys):
            members: dict[int, list[int]] = defaultdict(list)
            for room, space in enumerate(storey.spaces.tolist(), network.first_room[floor]):
                members[space].append(room)
            if network.scenario.floors[floor].id not in bare:
                found += filter(None, (self._longest(floor, rooms) for rooms in members.values()))
        return sorted(found, key=lambda room: -round(room.distance, 2))

    def path(self, room: RoomTravel) -> Floats:
        """Its longest walk, for as long as that stays on its floor."""
        network, routes, node = self._network, self._routes, room.node
        parts = [np.array([room.start])]
        through = room.origin
        while node != OUT and through < len(network.rooms):
            parts.append(network.rooms[through].path(parts[-1][-1], node - network.first_node[through])[1:])
            node, through = routes.following[node], routes.through[node]
        return np.concatenate(parts)

    def _longest(self, floor: int, rooms: list[int]) -> RoomTravel | None:
        crowds: dict[str, float] = defaultdict(float)
        for room in rooms:
            for crowd, people in self._evacuation.in_room.get(room, {}).items():
                crowds[crowd] += people
        walks = [self._network.rooms[room] for room in rooms]
        people, area = sum(crowds.values()), sum(each.floor.area for each in walks)
        node, distance, one_way = map(np.concatenate, zip(*(self.fields[room] for room in rooms), strict=True))
        found = node != OUT
        if not len(node) or (people < 0.5 and (area < SMALLEST_ROOM or not found.any())):
            return None
        # A room is cut off if more than a pocket behind its furniture is.
        is_cut_off = not found.any() or (people >= 0.5 and (~found).mean() * area >= 2 * SMALLEST_ROOM)
        row = int(np.where(found | is_cut_off, distance, -1.0).round(4).argmax())
        x, y = np.concatenate([each.starts for each in walks])[row].tolist()
        origin = int(np.repeat(rooms, [len(each.starts) for each in walks])[row])
        own = [crowd for crowd in crowds if crowds[crowd] > _MOSTLY * self._evacuation.head_counts[crowd]]
        name = f"room of {max(own, key=crowds.__getitem__)}" if own else _name_by_place(walks)
        longest = float(distance[row]), np.inf if is_cut_off else float(one_way[found].max())
        return RoomTravel(name, floor, people, *longest, self._exit_from(node[row]), (x, y), origin, int(node[row]))

    def _exit_from(self, node: int) -> str:
        if node == OUT:
            return ""
        while self._routes.following[node] != OUT:
            node = self._routes.following[node]
        return self._network.crossings[self._network.crossing[node]].exits[0]


def _name_by_place(rooms: list[RoomWalks]) -> str:
    largest = max((room.floor for room in rooms), key=shapely.area)
    middle = largest.centroid if largest.covers(largest.centroid) else largest.representative_point()
    x, y = (f"{value:.1f}".removesuffix(".0") for value in middle.coords[0])
    return f"room at ({x}, {y})"


def _has_choice(evacuation: Evacuation) -> NDArray[np.bool_]:
    """For each room, whether there is no one gate that all its ways out must pass (its dominators)."""
    network, routes = evacuation.network, evacuation.routes[None]
    outside, nodes = len(network.first_node) - 1, routes.passing[routes.cost[routes.passing] < np.inf]
    beyond = np.where(routes.ends[nodes], outside, network.room[network.twin[nodes]])
    entering: dict[int, set[tuple[int, int]]] = defaultdict(set)
    for room, gate, after in zip(
        network.room[nodes].tolist(), evacuation.gates.of_node[nodes].tolist(), beyond.tolist(), strict=True
    ):
        entering[after].add((room, gate))
    # Sets of gates, as the bits of a number. All bits are set until a way out is found.
    must_pass, waiting = [-1] * outside + [0], deque([outside])
    while waiting:
        after = waiting.popleft()
        for room, gate in entering[after]:
            if (fewer := must_pass[room] & (must_pass[after] | 1 << gate)) != must_pass[room]:
                must_pass[room] = fewer
                waiting.append(room)
    return np.array([each == 0 for each in must_pass])
