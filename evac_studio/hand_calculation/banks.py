"""Banks: doors, turnstiles, escalators and stairs side by side, with open floor before them and behind them.

Nobody queues at one while the next stands free, so people share them in proportion to their capacities.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from evac_studio.hand_calculation.gates import SQUEEZE_TOLL, Gates
from evac_studio.hand_calculation.network import Network
from evac_studio.hand_calculation.room_walks import Floats, Indices
from evac_studio.hand_calculation.routes import OUT, Routes
from evac_studio.space.topology.faces import connected_parts

# In metres: the widest pier within a bank, how far to the side people go, and the longest lane of a turnstile.
_PIER, _REACH, _LONGEST_LANE = 1.5, 10.0, 3.0
# The floor must be open along a bank at this distance from it.
_BEFORE = 0.3
_PARALLEL_COSINE = 0.9
# Floors are laid so many metres apart, so that one search serves them all.
_FLOORS_APART = 1e6


class Bank(NamedTuple):
    """A node of each way through it, and the share of the people that each takes."""

    nodes: Indices
    shares: Floats


def find_banks(network: Network, gates: Gates, routes: Routes) -> dict[int, Bank]:
    """By the node that people are bound for."""
    last, sides = _last_nodes(network, routes), 2 * network.crossing + network.side
    turns_back = (routes.following != OUT) & (gates.of_node[routes.following] == gates.of_node)
    is_free = np.maximum(gates.toll, gates.toll[last]) < SQUEEZE_TOLL
    usable = np.flatnonzero((routes.cost < np.inf) & is_free & ~turns_back & (network.room < len(network.rooms)))
    usable = usable[np.argsort(routes.cost[usable], kind="stable")]
    # The best node of each side of a crossing stands for it.
    ways = usable[np.unique(sides[usable], return_index=True)[1]]
    pairs = _neighbours(network, routes, ways, last[ways])
    groups: dict[int, list[int]] = defaultdict(list)
    for way, group in zip(ways.tolist(), connected_parts(len(ways), pairs.tolist()).tolist(), strict=True):
        groups[group].append(way)
    onward = np.where(routes.following[last] == OUT, 0.0, routes.cost[routes.following[last]])
    banks = {}
    for group in (np.array(each) for each in groups.values() if len(each) > 1):
        flows = np.array([min(_flow(network, gates, way), _flow(network, gates, last[way])) for way in group.tolist()])
        for place, way in enumerate(group):
            is_near = np.linalg.norm(network.point[group] - network.point[way], axis=1) <= _REACH
            # A way beside must bring people nearer to the exit, or they might come round to this bank for ever.
            own = np.flatnonzero((is_near & (onward[group] < routes.cost[way])) | (group == way))
            if (gates.of_node[group[own]] != gates.of_node[way]).any():
                for node in usable[sides[usable] == sides[way]].tolist():
                    banks[node] = Bank(np.where(own == place, node, group[own]), flows[own] / flows[own].sum())
    # Whoever has entered one way of a bank stays in it.
    for node in {last[way] for bank in banks.values() for way in bank.nodes if last[way] != way}:
        banks.pop(node, None)
    return banks


def _flow(network: Network, gates: Gates, node: int) -> float:
    """Its crossing's part of its gate's capacity."""
    gate, portal = gates.all[gates.of_node[node]], network.crossings[network.crossing[node]].portal
    return gate.flow * portal.length / sum(each.portal.length for each in gate.crossings)


def _last_nodes(network: Network, routes: Routes) -> Indices:
    """For each node that leads on to a flight or into a lane, the one at its other end. For any other, itself."""
    is_lane = [len(sides) == 2 for storey in network.storeys for sides in storey.doors]
    longest = np.append(np.where(is_lane, _LONGEST_LANE, -1.0), np.full(len(network.flights), np.inf))
    nodes = np.flatnonzero(routes.following != OUT)
    after, last = routes.following[nodes], np.arange(len(routes.following))
    passes = (routes.leg[nodes] <= longest[routes.through[nodes]]) & (
        network.crossing[after] != network.crossing[nodes]
    )
    last[nodes[passes]] = after[passes]
    return last


def _neighbours(network: Network, routes: Routes, firsts: Indices, lasts: Indices) -> Indices:
    """The pairs of ways, each from a first node to a last, that run side by side."""
    if not len(firsts):
        return np.empty((0, 2), dtype=np.intp)
    ends, across = map(np.concatenate, zip(*(storey.portal_lines for storey in network.storeys), strict=True))
    ends, ahead = ends[network.crossing], across[network.crossing] * (1 - 2 * network.side)[:, None]
    lines = shapely.linestrings(ends[firsts] + _FLOORS_APART * network.floor[firsts, None, None])
    pairs = shapely.STRtree(lines).query(lines, "dwithin", distance=_PIER).T
    spaces = [first + storey.spaces for first, storey in zip(network.first_room, network.storeys, strict=False)]
    space = np.concatenate([*spaces, np.arange(len(network.rooms), len(network.first_node) - 1)])
    beyond = np.where(routes.following[lasts] == OUT, OUT, space[routes.through[lasts]])
    one, other = pairs.T
    is_alike = (space[network.room[firsts[one]]] == space[network.room[firsts[other]]]) & (beyond[one] == beyond[other])
    is_parallel = (ahead[firsts[one]] * ahead[firsts[other]]).sum(axis=1) > _PARALLEL_COSINE
    pairs = pairs[(one < other) & is_alike & is_parallel]
    middles = ends.mean(axis=1)
    before = _is_open(network, firsts[pairs], middles - _BEFORE * ahead)
    behind = _is_open(network, lasts[pairs], middles + _BEFORE * ahead) | (beyond[pairs[:, 0]] == OUT)
    return np.asarray(pairs[before & behind])


def _is_open(network: Network, pairs: Indices, points: Floats) -> NDArray[np.bool_]:
    """For some pairs of nodes, whether there is free floor all the way between their `points`."""
    floors = np.array([storey.topology.layout.floors[0].walkable for storey in network.storeys], dtype=object)
    return np.asarray(shapely.covers(floors[network.floor[pairs[:, 0]]], shapely.linestrings(points[pairs])))
