"""How many people are ahead of somebody at each passage: the N of equation A3."""

import math
from typing import NamedTuple

from evac_studio.kernels.compiler import Floats, Indices, inlined, kernel, wide
from evac_studio.simulation.routing.graph.itineraries import Itineraries
from evac_studio.simulation.routing.graph.legs import Legs, distance_to, landing
from evac_studio.space.fields import UNREACHED
from evac_studio.space.navigation.route_graph import Graph

# Those heading for a passage are counted in steps of distance from it: 0.1 m at 4 m from it, and the last at 650 m.
STEPS, _STEPS_PER_ROOT_METRE = 1024, 40


class Queues(NamedTuple):
    """For each vertex: a Fenwick tree of the people heading there by distance, and the seconds for one to pass."""

    counts: Indices
    passing_time: Floats


@inlined
def _step(distance: float) -> int:
    return wide(min(math.sqrt(distance) * _STEPS_PER_ROOT_METRE, STEPS - 1))


@inlined
def _below(queues: Queues, vertex: int, step: int) -> int:
    people, node = 0, step
    while node > 0:
        people += queues.counts[vertex, node]
        node -= node & -node
    return people


@kernel
def people_ahead(queues: Queues, vertex: int, distance: float) -> float:
    """Those at the same distance count half."""
    return 0.5 * (_below(queues, vertex, _step(distance)) + _below(queues, vertex, _step(distance) + 1))


@kernel
def is_on_route(graph: Graph, legs: Legs, plans: Itineraries, person: int) -> bool:
    return bool(plans.length[person] > 0 and legs.spots.room[person] == graph.before[plans.route[person, 0]])


@kernel
def book(queues: Queues, graph: Graph, legs: Legs, plans: Itineraries, body: int, person: int, people: int) -> None:
    """Enter somebody in the queues along their route, or with -1 take them out again."""
    spot, distance = person, 0.0
    for target in plans.route[person, : plans.length[person] if is_on_route(graph, legs, plans, person) else 0]:
        distance += distance_to(legs, body, target, spot)
        if distance >= UNREACHED:
            return
        node, spot = _step(distance) + 1, landing(legs, target)
        while node <= STEPS:
            queues.counts[graph.vertex[target], node] += people
            node += node & -node


@kernel
def book_all(queues: Queues, graph: Graph, legs: Legs, plans: Itineraries, bodies: Indices, persons: Indices) -> None:
    for person in persons:
        book(queues, graph, legs, plans, wide(bodies[person]), wide(person), wide(1))
