"""Walking from vertex to vertex: distances along edges, and the search for the way on from each target."""

import math
from typing import NamedTuple

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Floats, Indices, Singles, inlined, kernel, single
from evac_studio.kernels.heap import Heap, entry, item_of, pop, push
from evac_studio.space.fields import UNREACHED
from evac_studio.space.navigation import shortest_paths
from evac_studio.space.navigation.route_graph import Graph
from evac_studio.space.navigation.shortest_paths import Paths, slot_in


class Spots(NamedTuple):
    """Places that walks start from, each with the nearest node of its room, or -1.

    The people come first, by their numbers; from `first_landing` on, the place behind each target.
    """

    node: Indices
    room: Indices
    place: Floats
    first_landing: int


class Legs(NamedTuple):
    """`way[body, target]` holds the paths to a target from within its room."""

    paths: Paths
    way: Indices
    spots: Spots


@bundle
class Traffic(NamedTuple):
    """One row a target: the mean speed of those heading for it, and the most seconds that they can delay another."""

    speed: Floats
    most_delay: Floats


@inlined
def landing(legs: Legs, target: int) -> int:
    """The spot behind a target."""
    return legs.spots.first_landing + target


@inlined
def distance_to(legs: Legs, body: int, target: int, spot: int) -> float:
    """From a spot of the target's room; `UNREACHED` if fire, a shut door or a narrow gap bars the way."""
    paths, node = legs.paths, legs.spots.node[spot]
    slot = slot_in(paths, legs.way[body, target], node)
    if slot < 0 or paths.value[slot] >= UNREACHED:
        return UNREACHED
    waypoint, spots, nodes = paths.waypoint[slot], legs.spots.place, paths.roadmap.place
    from_node = shortest_paths.distance_to(paths, waypoint, nodes[node, 0], nodes[node, 1])
    return max(paths.value[slot] - from_node, 0.0) + shortest_paths.distance_to(
        paths, waypoint, spots[spot, 0], spots[spot, 1]
    )


@kernel
def distances_from_spots(legs: Legs, bodies: Indices, target: int, spots: Indices, distances: Singles) -> None:
    for index, spot in enumerate(spots):
        distances[index] = distance_to(legs, bodies[index], target, spot)


@inlined
def distance_from(graph: Graph, target: int, x: float, y: float) -> float:
    """From a target's line to a point, as the crow flies."""
    ends = graph.ends[graph.vertex[target]]
    east, north, from_x, from_y = ends[1, 0] - ends[0, 0], ends[1, 1] - ends[0, 1], x - ends[0, 0], y - ends[0, 1]
    share = min(max((east * from_x + north * from_y) / (east * east + north * north), 0.0), 1.0)
    return math.sqrt((from_x - share * east) ** 2 + (from_y - share * north) ** 2)


@inlined
def edge_time(traffic: Traffic, target: int, length: float, speed: float) -> float:
    """Equation 9 of Chen and others (2019), but no quicker than at one's own `speed`."""
    free = length / speed
    return min(max(length / traffic.speed[target], free), free + traffic.most_delay[target])


@kernel
def search_onward(
    graph: Graph,
    legs: Legs,
    body: int,
    avoided: int,
    traffic: Traffic,
    speed: float,
    onward: Indices,
    times: Singles,
    heap: Heap,
) -> None:
    """τ from each target to the best of those that have `times` already, and the next target on that route, or -1.

    One search backward gives what A* would give for each target. No route turns back at a vertex, or leads through
    the `avoided` room.
    """
    size = 0
    for target in range(len(onward)):
        onward[target] = -1
        if times[target] < UNREACHED:
            size = push(heap, size, entry(single(times[target]), target))
    while size > 0:
        least, size = pop(heap, size)
        target = item_of(least)
        room = graph.before[target]
        if least != entry(single(times[target]), target) or room == avoided:
            continue
        for earlier in graph.entries[graph.first_entry[room] : graph.first_entry[room + 1]]:
            length = distance_to(legs, body, target, landing(legs, earlier))
            if length < UNREACHED and graph.vertex[earlier] != graph.vertex[target]:
                time = single(times[target] + edge_time(traffic, target, length, speed))
                if time < times[earlier]:
                    onward[earlier], times[earlier] = target, time
                    size = push(heap, size, entry(time, earlier))


@inlined
def passes(graph: Graph, route: Indices, vertex: int) -> bool:
    found = False
    for target in route:
        found |= graph.vertex[target] == vertex
    return found


def follow(onward: Indices, target: int) -> list[int]:
    """The targets from one on, to the goal of a search."""
    route = [target]
    while onward[route[-1]] >= 0:
        route.append(int(onward[route[-1]]))
    return route


@inlined
def write_route(graph: Graph, onward: Indices, target: int, route: Indices) -> int:
    """Follow `onward` from a target to an exit. Returns the length, or 0 if it gets nowhere or comes back."""
    home = graph.before[target]
    for index in range(len(route)):
        route[index] = target
        if graph.beyond[target] < 0:
            return index + 1
        if graph.beyond[target] == home or onward[target] < 0:
            break
        target = onward[target]
    return 0


@inlined
def measure_route(graph: Graph, legs: Legs, body: int, spot: int, route: Indices, distances: Floats) -> float:
    """The walk from a spot to each target of a route. Returns the whole, or `UNREACHED` if the route is barred."""
    walked = 0.0
    if not len(route) or legs.spots.room[spot] != graph.before[route[0]]:
        return UNREACHED
    for index, target in enumerate(route):
        walked = distances[index] = walked + distance_to(legs, body, target, spot)
        spot = landing(legs, target)
    return min(walked, UNREACHED)


@kernel
def route_on(
    graph: Graph, onward: Indices, persons: Indices, targets: Indices, routes: Indices, lengths: Indices
) -> None:
    """`write_route` for some people, each from their next target."""
    for person in persons:
        lengths[person] = write_route(graph, onward, targets[person], routes[person])
