"""Step-by-step expansion with jam layers: sections 2.2 and 2.3 of Yue and others (2014), in any building.

A front spreads from each exit, and the one with the least estimated distance S takes its next nearest seeker. S
changes only where somebody stands, so the seekers are people, and for a picture some spots that weigh nothing.
Where a front passes a vertex it starts a new front, whose people queue there and at every vertex down to the exit.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Flags, Floats, Indices, inlined, kernel, wide
from evac_studio.kernels.heap import Heap, entry, item_of, pop, push
from evac_studio.simulation.crowd.people import People
from evac_studio.simulation.routing.graph.itineraries import Ground, Itineraries, adopt
from evac_studio.simulation.routing.graph.legs import Legs, distance_to, landing, measure_route, passes, write_route
from evac_studio.space.fields import UNREACHED
from evac_studio.space.navigation.route_graph import Graph

# Equation 4 measures to the middle of an exit cell, half a cell beyond the exit, and adds one.
_LAST_CELLS = 1.5
# Cells straight before an exit lie on the very start of a layer, and rounding must not decide.
_LAYER_SLACK = 0.05
# Of two fronts that wait in the same jam, the nearer goes first.
_TIE_BREAK = 0.01
# The columns of `Jams.counts`.
_EARLIER, _IN_LAYER, _LAYER = range(3)


class Jams(NamedTuple):
    """`spacing` is, for each vertex, the metres walked while it passes one person: the paper's 2/l."""

    cognition: float
    layer: float
    spacing: Floats
    counts: Indices


@bundle
class Seekers(NamedTuple):
    """Sorted by group and room; `first[group * rooms + room]` is where each begins.

    `only` is the one target that may take a seeker, or -1. The rest is the answer: the target that did, or -1, the
    actual distance M, and the imaginary distance Q at a cognition of 1.
    """

    spot: Indices
    weight: Indices
    only: Indices
    first: Indices
    target: Indices
    actual: Floats
    imaginary: Floats


@bundle
class Fronts(NamedTuple):
    """A row for each group, and in it one entry a target. `base` is the walk from the target to the exit."""

    exits: Flags
    body: Indices
    onward: Indices
    base: Floats
    start: NDArray[np.int64]
    size: NDArray[np.int64]
    pool: Heap
    order: Heap


@inlined
def estimated_distance(actual: float, imaginary: float, cognition: float) -> float:
    """Equations 7 and 8b."""
    return max(actual, cognition * imaginary + (1.0 - cognition) * actual)


@inlined
def _layer(jams: Jams, distance: float) -> int:
    return math.floor(distance / jams.layer + _LAST_CELLS + _LAYER_SLACK)


@inlined
def _queue(jams: Jams, vertex: int, distance: float) -> float:
    """Equation 6 for somebody at a distance from a vertex: those in nearer layers go first."""
    counts = jams.counts[vertex]
    ahead = counts[_EARLIER] + (counts[_IN_LAYER] if _layer(jams, distance) > counts[_LAYER] else 0)
    return ahead * jams.spacing[vertex]


@inlined
def _count(jams: Jams, vertex: int, distance: float) -> None:
    counts = jams.counts[vertex]
    if _layer(jams, distance) > counts[_LAYER]:
        counts[_EARLIER] += counts[_IN_LAYER]
        counts[_IN_LAYER], counts[_LAYER] = 0, _layer(jams, distance)
    counts[_IN_LAYER] += 1


@kernel
def expand(graph: Graph, legs: Legs, jams: Jams, seekers: Seekers, fronts: Fronts) -> None:
    """Steps I to VI. `jams.counts` must be zero, `fronts.base` `UNREACHED` and `seekers.target` -1."""
    targets, waiting, used = len(graph.vertex), 0, 0
    for front in range(len(fronts.body) * targets):
        group, target = front // targets, front % targets
        if graph.beyond[target] < 0 and fronts.exits[group, graph.vertex[target]]:
            used = _open_front(graph, legs, seekers, fronts, group, target, wide(-1), 0.0, used)
            waiting = push(fronts.order, waiting, entry(0.0, front))
    while waiting > 0:
        least, waiting = pop(fronts.order, waiting)
        front = item_of(least)
        group, target = front // targets, front % targets
        while _has_next(seekers, fronts, group, target):
            item = item_of(fronts.pool[fronts.start[group, target]])
            spot = seekers.spot[item] if item < len(seekers.spot) else landing(legs, item - len(seekers.spot))
            walk = fronts.base[group, target] + distance_to(legs, fronts.body[group], target, spot)
            actual, imaginary = (
                walk + _LAST_CELLS * jams.layer,
                _longest_queue(graph, jams, fronts, group, target, walk),
            )
            turn = entry(estimated_distance(actual, imaginary, jams.cognition) + _TIE_BREAK * actual, front)
            if waiting > 0 and turn > fronts.order[0]:
                waiting = push(fronts.order, waiting, turn)
                break
            if item < len(seekers.spot):
                seekers.target[item], seekers.actual[item], seekers.imaginary[item] = target, actual, imaginary
                _join_queues(graph, jams, fronts, group, target if seekers.weight[item] else -1, walk)
            else:
                earlier = item - len(seekers.spot)
                used = _open_front(graph, legs, seekers, fronts, group, earlier, target, walk, used)
                waiting = push(fronts.order, waiting, turn - front + group * targets + earlier)


@inlined
def _open_front(
    graph: Graph,
    legs: Legs,
    seekers: Seekers,
    fronts: Fronts,
    group: int,
    target: int,
    onward: int,
    base: float,
    used: int,
) -> int:
    """Line up the seekers and the entrances of a target's room by their distance. Returns the pool's new end."""
    room, body, heap, size = graph.before[target], fronts.body[group], fronts.pool[used:], 0
    place = group * (len(graph.first_target) - 1) + room
    for seeker in range(seekers.first[place], seekers.first[place + 1]):
        distance = distance_to(legs, body, target, seekers.spot[seeker])
        if distance < UNREACHED and seekers.target[seeker] < 0 and seekers.only[seeker] in (-1, target):
            size = push(heap, size, entry(distance, seeker))
    for earlier in graph.entries[graph.first_entry[room] : graph.first_entry[room + 1]]:
        distance = distance_to(legs, body, target, landing(legs, earlier))
        if distance < UNREACHED and graph.vertex[earlier] != graph.vertex[target]:
            size = push(heap, size, entry(distance, len(seekers.spot) + earlier))
    fronts.onward[group, target], fronts.base[group, target] = onward, base
    fronts.start[group, target], fronts.size[group, target] = used, size
    return used + size


@inlined
def _has_next(seekers: Seekers, fronts: Fronts, group: int, target: int) -> bool:
    """Passes over whatever has been taken meanwhile."""
    heap, count = fronts.pool[fronts.start[group, target] :], len(seekers.spot)
    while fronts.size[group, target] > 0:
        item = item_of(heap[0])
        if seekers.target[item] < 0 if item < count else fronts.base[group, item - count] >= UNREACHED:
            return True
        fronts.size[group, target] = pop(heap, fronts.size[group, target])[1]
    return False


@inlined
def _longest_queue(graph: Graph, jams: Jams, fronts: Fronts, group: int, target: int, walk: float) -> float:
    longest = 0.0
    while target >= 0:
        base = fronts.base[group, target]
        longest = max(longest, base + _queue(jams, graph.vertex[target], walk - base))
        target = fronts.onward[group, target]
    return longest


@inlined
def _join_queues(graph: Graph, jams: Jams, fronts: Fronts, group: int, target: int, walk: float) -> None:
    while target >= 0:
        _count(jams, graph.vertex[target], walk - fronts.base[group, target])
        target = fronts.onward[group, target]


class Prospects(NamedTuple):
    """One row a person: M and Q on their present route, and the vertex with its longest queue."""

    actual: Floats
    imaginary: Floats
    worst: Indices


@kernel
def weigh_routes(
    persons: Indices, ground: Ground, people: People, plans: Itineraries, jams: Jams, distances: Floats, out: Prospects
) -> None:
    """What people face if nobody changes route. For Q they must come nearest first, and `jams.counts` be zero."""
    for person in persons:
        route, body = plans.route[person, : plans.length[person]], wide(people.body[person])
        walk = measure_route(ground.graph, ground.legs, body, wide(person), route, distances)
        out.actual[person], out.imaginary[person], out.worst[person] = walk + _LAST_CELLS * jams.layer, 0.0, -1
        for index in range(len(route) if walk < UNREACHED else 0):
            vertex = ground.graph.vertex[route[index]]
            imaginary = walk - distances[index] + _queue(jams, vertex, distances[index])
            if imaginary > out.imaginary[person]:
                out.imaginary[person], out.worst[person] = imaginary, vertex
            _count(jams, vertex, distances[index])


@kernel
def take_offers(
    persons: Indices,
    targets: Indices,
    groups: Indices,
    avoided: Indices,
    onward: Indices,
    ground: Ground,
    people: People,
    plans: Itineraries,
    route: Indices,
) -> None:
    """Send people along their front, unless it leads through the very jam that they want to avoid."""
    for index, person in enumerate(persons):
        length = write_route(ground.graph, onward[groups[index]], targets[index], route)
        same = length == plans.length[person]
        for step in range(length):
            same &= route[step] == plans.route[person, step]
        if length and not same and not passes(ground.graph, route[:length], avoided[index]):
            adopt(ground, people, plans, wide(person), route[:length])
