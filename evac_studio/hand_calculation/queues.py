"""The hydraulic method itself: parcels of people follow their routes, and queue at each passage in turn."""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from evac_studio.hand_calculation import occupants, sfpe
from evac_studio.hand_calculation.banks import Bank, find_banks
from evac_studio.hand_calculation.gates import Gate, Gates
from evac_studio.hand_calculation.network import LEVEL, SLOPES, Network
from evac_studio.hand_calculation.room_walks import Floats, Indices
from evac_studio.hand_calculation.routes import OUT, Routes
from evac_studio.scenario.crowd import Crowd
from evac_studio.space.topology.reachability import SMALLEST_ROOM

# Those whose walks to the same node differ by less than this many metres are one parcel.
_STEP = 0.5
_MANY = 100
# The columns of a parcel. `UNHINDERED` is the time that it would have without any queue, and `LEG` its row in `_Legs`.
TIME, UNHINDERED, PEOPLE, LEG, WALKER, FLOOR = range(6)


@dataclass(frozen=True)
class Queue:
    """At one gate. `alone` is the evacuation time if there were no other queue."""

    gate: Gate
    people: float
    alone: float
    last: float
    most_of_a_floor: float


class _Legs(NamedTuple):
    """The nodes of several `Routes`, one after another. `ahead` has the metres of each slope that are still to go."""

    gate: Indices
    following: Indices
    length: Floats
    slope: Indices
    k: Floats
    top_speed: Floats
    capacity: Floats
    ahead: Floats


class Evacuation:
    """`time` is None if nobody gets out. `unhindered` is the time without any queue, and `stranded` counts those
    who have no way out. `passed` has the people through each crossing of the network, and `shares_banks` says
    whether any came to ways side by side."""

    def __init__(self, network: Network, shut: frozenset[str]) -> None:
        self.network, self.shut, self.gates = network, shut, Gates(network, shut)
        crowds = [(index, crowd) for index, floor in enumerate(network.scenario.floors) for crowd in floor.crowds]
        goals = list(dict.fromkeys([None, *(crowd.exit for _, crowd in crowds)]))
        self.routes = {goal: Routes(network, self.gates, goal) for goal in goals}
        self._first_leg = {goal: index * len(network.twin) for index, goal in enumerate(goals)}
        self._legs = _Legs(*map(np.concatenate, zip(*map(self._legs_of, goals), strict=True)))
        self._banks = {
            first + node: bank._replace(nodes=first + bank.nodes)
            for goal, first in self._first_leg.items()
            for node, bank in find_banks(network, self.gates, self.routes[goal]).items()
        }
        self._speeds = np.concatenate(
            [np.empty((0, len(SLOPES))), *(occupants.own_speeds(crowd) for _, crowd in crowds)]
        )
        self._free_paces = 1 / np.minimum(self._speeds, sfpe.FREE_SPEED)
        self.head_counts: dict[str, int] = {}
        self.stranded = 0.0
        self.in_room: dict[int, dict[str, float]] = defaultdict(dict)
        own = [self._parcels(number, floor, crowd) for number, (floor, crowd) in enumerate(crowds)]
        parcels = np.concatenate([np.empty((0, 6)), *own])
        self.unhindered = float((parcels[:, TIME] + self._still_to_walk(parcels)).max(initial=0.0))
        self.time: float | None = None
        self.shares_banks = False
        self.queues: dict[int, Queue] = {}
        self.passed = np.zeros(len(network.crossings))
        self._pass_gates(parcels)

    @property
    def people(self) -> int:
        return sum(self.head_counts.values())

    def _legs_of(self, goal: str | None) -> _Legs:
        routes, network = self.routes[goal], self.network
        ahead = routes.summed(routes.leg[:, None] * np.eye(len(SLOPES))[routes.slope])
        following = np.where(routes.following == OUT, OUT, routes.following + self._first_leg[goal])
        k, top_speed, capacity = (
            values[routes.through] for values in (network.k, network.top_speed, network.room_flow)
        )
        return _Legs(self.gates.of_node, following, routes.leg, routes.slope, k, top_speed, capacity, ahead)

    def _parcels(self, number: int, floor: int, crowd: Crowd) -> Floats:
        spreads, people = occupants.spread(self.network.storeys[floor], crowd)
        self.head_counts[crowd.id] = people
        leg, walk, share = self._first_legs(floor, crowd, spreads, people)
        self.stranded += people * max(1 - share.sum(), 0.0)
        if not (people and len(leg)):
            return np.empty((0, 6))
        keys, parcel = np.unique(leg * 2**24 + (walk / _STEP).astype(np.intp), return_inverse=True)
        share, longest = np.bincount(parcel, share).astype(float), np.zeros(len(keys))
        np.maximum.at(longest, parcel, walk)
        delays, parts = (each[:, None] for each in occupants.start_times(crowd, people))
        walker = 2 * number + (parts == 0)
        delays = delays + self.network.scenario.floors[floor].alarm_time
        time = delays + longest / np.minimum(self._speeds[walker, LEVEL], sfpe.FREE_SPEED)
        columns = np.broadcast_arrays(time, time, people * parts * share, keys >> 24, walker, floor)
        return np.stack(columns, axis=2).reshape(-1, 6)

    def _first_legs(
        self, floor: int, crowd: Crowd, spreads: list[occupants.Spread], people: int
    ) -> tuple[Indices, Floats, Floats]:
        """For the places of a crowd that have a way out: its first leg, the walk to that, and the crowd's share."""
        legs, walks, shares, in_pockets = [np.empty(0, np.intp)], [np.empty(0)], [np.empty(0)], 0.0
        for each in spreads:
            room = int(self.network.first_room[floor]) + each.room
            node, walk = self.routes[None].choose(room, each.walks)
            found = node != OUT
            if crowd.exit:
                assigned, farther = self.routes[crowd.exit].choose(room, each.walks)
                node = np.where(assigned != OUT, assigned + self._first_leg[crowd.exit], node)
                walk = np.where(assigned != OUT, farther, walk)
            legs.append(node[found])
            walks.append(walk[found])
            shares.append(each.shares[found])
            self.in_room[room][crowd.id] = people * float(each.shares.sum())
            # A run puts nobody into the closed spaces behind furniture either.
            if crowd.polygon and (1 - found.mean()) * self.network.rooms[room].floor.area < SMALLEST_ROOM:
                in_pockets += each.shares[~found].sum()
        return np.concatenate(legs), np.concatenate(walks), np.concatenate(shares) / max(1 - in_pockets, 1e-9)

    def _still_to_walk(self, parcels: Floats) -> Floats:
        """In seconds, at the free speed."""
        paces = self._free_paces.take(parcels[:, WALKER].astype(np.intp), axis=0)
        return np.asarray(np.einsum("ij,ij->i", self._legs.ahead.take(parcels[:, LEG].astype(np.intp), axis=0), paces))

    def _pass_gates(self, parcels: Floats) -> None:
        """A gate's turn comes after those that feed it. Where routes run against each other, it may have several."""
        keys, circular = _turns(self._legs, self._banks, parcels[:, LEG].astype(np.intp))
        waiting: dict[int, list[Floats]] = {}
        served: dict[int, Floats] = {}
        turns: list[tuple[tuple[int, float], int]] = []
        while True:
            parcels = self._shared_out(parcels)
            for gate, own in _grouped(parcels, self._legs.gate[parcels[:, LEG].astype(np.intp)]):
                if gate not in waiting:
                    heapq.heappush(turns, (keys[gate], gate))
                waiting.setdefault(gate, []).append(own)
            if not turns:
                return
            gate = heapq.heappop(turns)[1]
            earlier = served.get(gate, parcels[:0])
            parcels = np.concatenate([earlier, *waiting.pop(gate)])
            if gate in circular:
                served[gate] = parcels
            parcels = self._serve(gate, parcels, len(earlier))

    def _shared_out(self, parcels: Floats) -> Floats:
        """Those who come to a bank, divided among its ways."""
        if not self._banks or self._banks.keys().isdisjoint(parcels[:, LEG].tolist()):
            return parcels
        self.shares_banks, parts = True, []
        for leg, own in _grouped(parcels, parcels[:, LEG].astype(np.intp)):
            nodes, shares = self._banks.get(leg, ((leg,), (1.0,)))
            parts.append(np.repeat(own, len(nodes), axis=0))
            parts[-1][:, LEG] = np.tile(nodes, len(own))
            parts[-1][:, PEOPLE] *= np.tile(shares, len(own))
        return np.concatenate(parts)

    def _serve(self, number: int, parcels: Floats, earlier: int) -> Floats:
        """Queue all who come to a gate, and send on those who have not been sent on before."""
        gate, people, onward = self.gates.all[number], parcels[:, PEOPLE], self._still_to_walk(parcels)
        passed = alone = sfpe.departures(np.maximum(parcels[:, TIME], gate.opens_at), people, gate.flow)
        if (parcels[:, TIME] != parcels[:, UNHINDERED]).any():
            alone = sfpe.departures(np.maximum(parcels[:, UNHINDERED], gate.opens_at), people, gate.flow)
        self.time = max(self.time or 0.0, float((passed + onward).max()))
        of_floors = np.bincount(parcels[:, FLOOR].astype(np.intp), people)
        total, last = float(people.sum()), float(passed.max())
        self.queues[number] = Queue(gate, total, float((alone + onward).max()), last, float(of_floors.max()))
        flow = min(total / max(last - passed.min(), 1 / gate.flow), gate.flow) if total > 1 else 0.0
        fresh = parcels[earlier:].copy()
        fresh[:, TIME] = passed[earlier:]
        crossings = self.network.crossing.take(fresh[:, LEG].astype(np.intp), mode="wrap")
        self.passed += np.bincount(crossings, fresh[:, PEOPLE], len(self.passed))
        return self._walk_on(fresh, flow, gate.flow)

    def _walk_on(self, parcels: Floats, flow: float, capacity: float) -> Floats:
        """To the next gate, at the speed of a stream of that flow."""
        legs = self._legs
        leg, walker = parcels[:, LEG].astype(np.intp), parcels[:, WALKER].astype(np.intp)
        if not (goes_on := legs.following[leg] != OUT).all():
            parcels, leg, walker = parcels[goes_on], leg[goes_on], walker[goes_on]
        own, length = np.minimum(self._speeds[walker, legs.slope[leg]], legs.top_speed[leg]), legs.length[leg]
        in_stream = sfpe.speed_in_stream(legs.k[leg], flow / np.maximum(legs.capacity[leg], capacity))
        parcels[:, TIME] += length / np.minimum(own, in_stream)
        parcels[:, UNHINDERED] += length / np.minimum(own, sfpe.FREE_SPEED)
        parcels[:, LEG] = legs.following[leg]
        return _as_whole_people(parcels) if len(parcels) > _MANY + 2 * parcels[:, PEOPLE].sum() else parcels


def _grouped(parcels: Floats, keys: Indices) -> Iterator[tuple[int, Floats]]:
    """Each key with its parcels."""
    if len(keys) and (keys == keys[0]).all():
        return iter([(int(keys[0]), parcels)])
    order = np.argsort(keys, kind="stable")
    distinct, firsts = np.unique(keys[order], return_index=True)
    return zip(distinct.tolist(), np.split(parcels[order], firsts[1:]), strict=False)


def _turns(legs: _Legs, banks: dict[int, Bank], starts: Indices) -> tuple[dict[int, tuple[int, float]], set[int]]:
    """For each gate in use, a key that sorts it after those that feed it; and the gates that feed each other."""

    def ways(leg: int) -> list[int]:
        return [] if leg == OUT else banks[leg].nodes.tolist() if leg in banks else [leg]

    following, after = legs.following.tolist(), dict[int, list[int]]()
    waiting = [way for leg in set(starts.tolist()) for way in ways(leg)]
    while waiting:
        if (leg := waiting.pop()) not in after:
            after[leg] = ways(following[leg])
            waiting += after[leg]
    own, count = np.array(sorted(after), dtype=np.intp), legs.gate.max(initial=0) + 1
    steps = np.array([(leg, way) for leg in after for way in after[leg]], dtype=np.intp).reshape(-1, 2)
    first, second = legs.gate[steps].T
    circle = connected_components(
        csr_array((np.ones(len(steps)), (first, second)), (count, count)), connection="strong"
    )[1]
    sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(circle[legs.gate[own]].tolist(), ()))
    is_circular = circle[first] == circle[second]
    for feeder, fed in zip(circle[first[~is_circular]].tolist(), circle[second[~is_circular]].tolist(), strict=True):
        sorter.add(fed, feeder)
    rank = {each: index for index, each in enumerate(sorter.static_order())}
    farthest = np.zeros(count)
    np.maximum.at(farthest, legs.gate[own], legs.ahead[own].sum(axis=1))
    keys = {gate: (rank[circle[gate]], -farthest[gate]) for gate in legs.gate[own].tolist()}
    return keys, set(first[is_circular].tolist())


def _as_whole_people(parcels: Floats) -> Floats:
    """Fractions of a person who follow each other are joined, with the times of the last of them."""
    parcels = parcels[np.lexsort(parcels[:, [TIME, WALKER, LEG]].T)]
    keys = np.column_stack([parcels[:, LEG], parcels[:, WALKER], np.cumsum(parcels[:, PEOPLE]) // 1])
    firsts = np.flatnonzero(np.append(True, np.diff(keys, axis=0).any(axis=1)))
    joined = np.maximum.reduceat(parcels, firsts)
    joined[:, PEOPLE] = np.add.reduceat(parcels[:, PEOPLE], firsts)
    return np.asarray(joined)


def evacuate(network: Network, shut: frozenset[str] = frozenset()) -> Evacuation:
    """A door or stair that would close on somebody counts as shut throughout, and the calculation is repeated."""
    found = Evacuation(network, shut)
    closing = {
        each.id
        for queue in found.queues.values()
        for each in queue.gate.objects
        if queue.people > (getattr(each, "closes_after", None) or np.inf) + 0.5
        or (each.closes_at is not None and 0 < each.closes_at < queue.last)
    }
    return evacuate(network, shut | closing) if closing - shut else found
