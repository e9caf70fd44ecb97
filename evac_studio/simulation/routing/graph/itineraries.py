"""Each person's route as a list of targets: finding it, keeping it up to date, and walking a detour."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Flags, Floats, Indices, Singles, inlined, kernel, wide
from evac_studio.simulation.crowd.people import TRAPPED, People
from evac_studio.simulation.routing.following import Courses, is_current
from evac_studio.simulation.routing.graph.legs import Legs, distance_from, measure_route
from evac_studio.space.barriers import BEYOND, SURFACE, crossed_at, straight_walk
from evac_studio.space.fields import UNREACHED
from evac_studio.space.navigation.roadmap import nearest_node
from evac_studio.space.navigation.route_graph import Graph
from evac_studio.space.navigation.shortest_paths import NOWHERE, STAMP, find_path, next_waypoint, place_of

# To be worth a change of route, a gain must exceed a model's threshold and this share of the whole, since long
# journeys are harder to judge. Each turn that somebody has made multiplies both.
LEAST_SHARE, RELUCTANCE = 0.04, 3.0
# Somebody may pass this many small rooms within a tick or two.
_MOST_SKIPPED = 4
# People get a new node after this many metres.
_RELOCATING = 0.5
# A path is taken up again this many metres past the line that it has crossed.
_PAST = 1e-5
_MOST_WAYS = 1 << 24
# The columns of `Hops.numbers`.
_WAYPOINT, _NEXT_TARGET, _NEXT_WAYPOINT, _NEXT_SURFACE = range(4)


@bundle
class Itineraries(NamedTuple):
    """One row a person. `route[:length]` lists their targets, the next one first; `target` repeats it, or is -1.

    Most follow the navigator's shortest way, and their route only describes it. A `detour` is a route of their own
    choosing, and they are `guided` wherever it parts from that way. `arrived` is set on entering a new room.
    `located_at` is where they were given their node.
    """

    route: Indices
    length: Indices
    target: Indices
    detour: Flags
    guided: Flags
    arrived: Flags
    turns: Indices
    located_at: Floats


class Hops(NamedTuple):
    """For each target: how the last path that passed it went on. It holds for the same `stamp` and waypoint."""

    stamp: NDArray[np.int64]
    numbers: Indices
    place: Floats


class Ground(NamedTuple):
    """What the kernels need of the building."""

    graph: Graph
    legs: Legs
    courses: Courses
    hops: Hops


@kernel
def locate(persons: Indices, legs: Legs, enclosing: Singles, people: People, plans: Itineraries) -> None:
    """Keep people's spots where they are, each with a node of their room."""
    paths, spots = legs.paths, legs.spots
    for person in persons:
        x, y, surface = people.position[person, 0], people.position[person, 1], wide(people.surface[person])
        node, then_x, then_y = spots.node[person], plans.located_at[person, 0], plans.located_at[person, 1]
        stays = (
            node >= 0
            and paths.roadmap.surface[node] == surface
            and (x - then_x) ** 2 + (y - then_y) ** 2 < _RELOCATING**2
        )
        if not stays or straight_walk(paths.barriers, enclosing, surface, then_x, then_y, x, y)[1] != surface:
            node = spots.node[person] = nearest_node(paths.roadmap, paths.barriers, enclosing, surface, x, y)
            plans.located_at[person, 0], plans.located_at[person, 1] = x, y
        spots.place[person, 0], spots.place[person, 1] = x, y
        spots.room[person] = paths.roadmap.room[node] if node >= 0 else -1


@inlined
def _nearest_target(graph: Graph, room: int, x: float, y: float, beyond: int) -> int:
    """Of those that lead from a room to `beyond`; -1 if there is none."""
    best, least = -1, UNREACHED
    for target in range(graph.first_target[room], graph.first_target[room + 1]):
        if graph.beyond[target] == beyond and distance_from(graph, target, x, y) < least:
            best, least = target, distance_from(graph, target, x, y)
    return best


@inlined
def _target_at(ground: Ground, room: int, segment: int, x: float, y: float) -> int:
    """The target by which crossing a segment at a point leaves a room, or -1."""
    graph, places, best, least = ground.graph, ground.legs.paths.roadmap.place, -1, UNREACHED
    for target in range(graph.first_target[room], graph.first_target[room + 1]):
        squared = (places[graph.anchor[target], 0] - x) ** 2 + (places[graph.anchor[target], 1] - y) ** 2
        if graph.vertex[target] == graph.vertex_at[segment] and squared < least:
            best, least = target, squared
    return wide(best)


@kernel
def _hop(
    ground: Ground, way: int, room: int, surface: int, x: float, y: float, waypoint: int
) -> tuple[int, int, int, float, float]:
    """The target by which a path leaves a room, or -1; and its waypoint, surface and place just beyond."""
    paths = ground.legs.paths
    while waypoint != NOWHERE:
        to_x, to_y = place_of(paths, waypoint, x, y)
        reached = straight_walk(paths.barriers, ground.graph.dividing, surface, x, y, to_x, to_y)[1]
        if reached >= 0 and waypoint < 0:
            return _target_at(ground, room, -2 - waypoint, to_x, to_y), waypoint, reached, to_x, to_y
        if reached >= 0:
            x, y, surface, waypoint = to_x, to_y, reached, next_waypoint(paths, way, waypoint)
            continue
        segment, role = -1 - reached, paths.barriers.role
        if ground.graph.vertex_at[segment] < 0:
            break
        share = crossed_at(paths.barriers, segment, x, y, to_x, to_y) + _PAST / math.hypot(to_x - x, to_y - y)
        x, y = x + share * (to_x - x), y + share * (to_y - y)
        surface = wide(role[segment, BEYOND] if role[segment, BEYOND] >= 0 else role[segment, SURFACE])
        target = _target_at(ground, room, segment, x, y)
        if target >= 0:
            return target, waypoint, surface, x, y
    return wide(-1), waypoint, surface, x, y


@kernel
def _shortest_route(ground: Ground, people: People, person: int, route: Indices) -> int:
    """The first targets along somebody's way, as many as fit. Returns how many, or 0 if it breaks off."""
    paths, hops, way, room = (
        ground.legs.paths,
        ground.hops,
        wide(people.way[person]),
        wide(ground.legs.spots.room[person]),
    )
    if way < 0 or room < 0:
        return 0
    x, y, surface = people.position[person, 0], people.position[person, 1], wide(people.surface[person])
    present = ground.courses.waypoint[person] if is_current(paths, ground.courses, person, way) else NOWHERE
    waypoint = find_path(paths, way, surface, x, y, wide(present))[0]
    stamp, last = paths.ways[way, STAMP] * _MOST_WAYS + way, -1
    for index in range(len(route)):
        if last >= 0 and hops.stamp[last] == stamp and hops.numbers[last, _WAYPOINT] == waypoint:
            known, x, y = hops.numbers[last], hops.place[last, 0], hops.place[last, 1]
            target, waypoint, surface = (
                wide(known[_NEXT_TARGET]),
                wide(known[_NEXT_WAYPOINT]),
                wide(known[_NEXT_SURFACE]),
            )
        else:
            target, following, surface, x, y = _hop(ground, way, room, surface, x, y, waypoint)
            if last >= 0:
                hops.stamp[last], hops.place[last, 0], hops.place[last, 1] = stamp, x, y
                for column, number in enumerate((waypoint, target, following, surface)):
                    hops.numbers[last, column] = number
            waypoint = following
        if target < 0:
            return 0
        route[index], last, room = target, target, wide(ground.graph.beyond[target])
        if room < 0:
            return index + 1
    return len(route)


@inlined
def _take_up(ground: Ground, people: People, plans: Itineraries, person: int, length: int) -> None:
    """After a change of route."""
    plans.length[person], plans.target[person] = length, plans.route[person, 0] if length else -1
    plans.detour[person] &= length > 0
    plans.guided[person] = False
    if plans.detour[person]:
        people.exit[person] = ground.graph.vertex[plans.route[person, length - 1]]
        # The person's own row of `target` serves as a route of one.
        found = _shortest_route(ground, people, wide(person), plans.target[person : person + 1])
        plans.guided[person] = not found or plans.target[person] != plans.route[person, 0]
        plans.target[person] = plans.route[person, 0]


@inlined
def adopt(ground: Ground, people: People, plans: Itineraries, person: int, route: Indices) -> None:
    """Send somebody on a route of their own. Giving up their next target counts as a turn."""
    plans.turns[person] += route[0] != plans.target[person]
    for index, target in enumerate(route):
        plans.route[person, index] = target
    plans.detour[person] = True
    _take_up(ground, people, plans, person, len(route))


@kernel
def adopt_all(ground: Ground, people: People, plans: Itineraries, persons: Indices, route: Indices) -> None:
    for person in persons:
        adopt(ground, people, plans, wide(person), route)


@kernel
def review(persons: Indices, ground: Ground, people: People, plans: Itineraries, distances: Floats) -> None:
    """Describe the shortest way of those who follow it. A detour lasts until it is barred.

    Ending one where it meets the shortest way would let a jostle send its people back again.
    """
    for listed in persons:
        person, graph = wide(listed), ground.graph
        body, route, length = wide(people.body[person]), plans.route[person], wide(plans.length[person])
        if ground.legs.spots.room[person] < 0:
            continue
        if plans.detour[person]:
            plans.detour[person] = (
                measure_route(graph, ground.legs, body, person, route[:length], distances) < UNREACHED
            )
        if not plans.detour[person]:
            length = _shortest_route(ground, people, person, route)
            length *= length > 0 and graph.beyond[route[length - 1]] < 0
        _take_up(ground, people, plans, person, length)


@kernel
def keep_track(persons: Indices, ground: Ground, people: People, plans: Itineraries) -> None:
    """Strike off the targets that have been passed. Whoever was pushed off their route is led back to it."""
    graph = ground.graph
    for person in persons:
        room, target = ground.legs.spots.room[person], plans.target[person]
        if target < 0 or room < 0 or room == graph.before[target] or people.state[person] > TRAPPED:
            continue
        route, length = plans.route[person], plans.length[person]
        x, y, passed, back = people.position[person, 0], people.position[person, 1], 0, -1
        for index in range(min(length, _MOST_SKIPPED) - 1, -1, -1):
            twin = _twin(graph, route[index], room)
            if twin >= 0:
                passed, back = index + 1, twin
                break
            if back < 0:
                passed, back = index, _nearest_target(graph, room, x, y, graph.before[route[index]])
        plans.arrived[person] = True
        _take_up(ground, people, plans, person, _splice(route, length, passed, back))


@inlined
def _twin(graph: Graph, target: int, room: int) -> int:
    """The target of a room that crosses the same vertex to the same side, or -1. One exit may span rooms."""
    for other in range(graph.first_target[room], graph.first_target[room + 1]):
        if graph.vertex[other] == graph.vertex[target] and graph.beyond[other] == graph.beyond[target]:
            return other
    return -1


@inlined
def _splice(route: Indices, length: int, passed: int, first: int) -> int:
    """Drop the `passed` targets and put `first` in front, unless it is -1. Returns the new length; 0 for neither."""
    shift = passed - (first >= 0)
    if (passed == 0 and first < 0) or length - shift > len(route):
        return 0
    for step in range(length - passed):
        index = passed + step if shift >= 0 else length - 1 - step
        route[index - shift] = route[index]
    if first >= 0:
        route[0] = first
    return length - shift
