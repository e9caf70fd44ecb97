"""The shortest way out from every node of the network."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from evac_studio.hand_calculation.gates import Gates
from evac_studio.hand_calculation.network import DOWN, LEVEL, RAMP, UP, Network
from evac_studio.hand_calculation.room_walks import Floats, Indices
from evac_studio.hand_calculation.sfpe import LEVEL_K

OUT = -1


class Routes:
    """To the nearest exit, or to the one `wanted`.

    After passing a node, people walk `leg` metres through the room `through` to the node `following`, or are `OUT`.
    `cost` is the length of all the way with its tolls, and infinite where there is none.
    """

    def __init__(self, network: Network, gates: Gates, wanted: str | None = None) -> None:
        self._network, count = network, len(network.twin)
        exits = [each.exits for each in network.crossings]
        is_exit = np.array([bool(each) for each in exits], dtype=bool)[network.crossing]
        is_goal = is_exit & np.array([wanted in (None, *each) for each in exits], dtype=bool)[network.crossing]
        # In the graph, a node is its own number before the passage and `count` more behind it. The last is outside.
        beyond = np.where(is_goal, 2 * count, network.twin + count)
        passing = np.flatnonzero((gates.toll < np.inf) & (is_goal | (~is_exit & (network.twin >= 0))))
        entered, left, length = network.walks
        backwards = (np.concatenate([beyond[passing], left]), np.concatenate([passing, entered + count]))
        graph = csr_array((np.concatenate([gates.toll[passing], length + 1e-9]), backwards), shape=(2 * count + 1,) * 2)
        cost, after = dijkstra(graph, indices=2 * count, return_predecessors=True)
        self.cost: Floats = cost[:count]
        self.ends: NDArray[np.bool_] = is_goal
        self.passing = passing
        inner = np.flatnonzero((self.cost < np.inf) & ~is_goal)
        self.following: Indices = np.full(count, OUT)
        self.following[inner] = after[beyond[inner]]
        self.leg: Floats = np.zeros(count)
        self.leg[inner] = cost[beyond[inner]] - cost[self.following[inner]]
        self.through: Indices = network.room[self.following]

    @cached_property
    def on_flight(self) -> NDArray[np.bool_]:
        return np.asarray((self.following != OUT) & (self.through >= len(self._network.rooms)))

    @cached_property
    def slope(self) -> Indices:
        """Whether each leg is `LEVEL`, on a `RAMP`, or leads `DOWN` or `UP` steps."""
        network = self._network
        is_ramp, rises = network.k[self.through] == LEVEL_K, network.elevation[self.following] > network.elevation
        return np.select([~self.on_flight, is_ramp, rises], [LEVEL, RAMP, UP], DOWN)

    def summed(self, values: Floats, until: NDArray[np.bool_] | None = None) -> Floats:
        """For each node, the sum of some values of the legs from it to the outside, or to the first node `until`."""
        onward = np.append(self.following if until is None else np.where(until, OUT, self.following), OUT)
        sums = np.concatenate([values if until is None else np.where(until, 0.0, values), np.zeros_like(values[:1])])
        while (onward != OUT).any():
            sums, onward = sums + sums[onward], onward[onward]
        return sums[: len(values)]

    def choose(self, room: int, walks: Floats) -> tuple[Indices, Floats]:
        """For some places with their walks to a room's doors: the node that each leaves by, or `OUT`, and its walk."""
        if not walks.size:
            return np.full(len(walks), OUT), np.full(len(walks), np.inf)
        nodes = self._network.nodes_of(room)
        totals = walks + self.cost[nodes]
        best, rows = totals.argmin(axis=1), np.arange(len(walks))
        return np.where(totals[rows, best] < np.inf, best + nodes.start, OUT), walks[rows, best]
