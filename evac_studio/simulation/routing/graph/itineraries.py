"""Each person's route as a list of targets: finding it, keeping it up to date, and walking a detour."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.compiler import Flags, Floats, Indices, inlined, kernel, wide
from evac_studio.simulation.people import TRAPPED, People
from evac_studio.simulation.routing.following import APPROACH, Ways, through_exit
from evac_studio.simulation.routing.graph.legs import Legs, distance_from, distance_to, field_of, measure_route
from evac_studio.space.barriers import LINE, Barriers
from evac_studio.space.fields import UNREACHED, cell_descent, unit_vector, value_beside
from evac_studio.space.graph.route_graph import Graph
from evac_studio.space.raster import Raster, centre

# To be worth a change of route, a gain must exceed a model's threshold and this share of the whole, since long
# journeys are harder to judge. Each turn that somebody has made multiplies both.
LEAST_SHARE, RELUCTANCE = 0.04, 3.0
# Somebody may pass this many small regions within a tick or two.
_MOST_SKIPPED = 4
_AT_TARGET, _JAMB_MARGIN = 1.0, 0.1
_MOST_WAYS = 1 << 24


class Itineraries(NamedTuple):
    """One row a person. `route[:length]` lists their targets, the next one first; `target` repeats it, or is -1.

    Most follow the navigator's shortest way, and their route only describes it. A `detour` is a route of their own
    choosing, and they are `guided` wherever it parts from that way. `arrived` is set on entering a new region.
    """

    route: Indices
    length: Indices
    target: Indices
    detour: Flags
    guided: Flags
    arrived: Flags
    turns: Indices


class Hops(NamedTuple):
    """For each cell, where a way leaves its region: the target and the first cell beyond. Valid under its `stamp`."""

    target: Indices
    landing: Indices
    stamp: NDArray[np.int64]


class Ground(NamedTuple):
    """What the kernels need of the building. `version` is the navigator's."""

    graph: Graph
    legs: Legs
    raster: Raster
    ways: Ways
    hops: Hops
    version: int


@inlined
def _lower_neighbour(ways: Ways, way: int, cell: int) -> int:
    links, field = ways.links[ways.link_set[way]], ways.fields[way]
    best, least = -1, field[cell]
    for side in range(4):
        if value_beside(links, field, cell, side) < least:
            best, least = links[cell, side], value_beside(links, field, cell, side)
    return best


@inlined
def _hop(ground: Ground, way: int, start: int) -> int:
    """The target by which a way leaves the region of a cell, or -1. All cells on the way remember it."""
    graph, hops, stamp = ground.graph, ground.hops, ground.version * _MOST_WAYS + way
    last, landing = start, wide(-1)
    while hops.stamp[last] != stamp:
        landing = _lower_neighbour(ground.ways, way, last)
        if landing < 0 or graph.region[landing] != graph.region[start]:
            hops.target[last] = _nearest_target(ground, last, graph.region[landing] if landing >= 0 else -1)
            hops.landing[last], hops.stamp[last] = landing, stamp
        else:
            last = landing
    while hops.stamp[start] != stamp:
        hops.target[start], hops.landing[start], hops.stamp[start] = hops.target[last], hops.landing[last], stamp
        start = _lower_neighbour(ground.ways, way, start)
    return hops.target[last]


@inlined
def _nearest_target(ground: Ground, cell: int, beyond: int) -> int:
    """Of those that lead from a cell's region to `beyond`; -1 if there is none."""
    graph, (x, y) = ground.graph, centre(ground.raster, cell)
    best, least = -1, UNREACHED
    for target in range(graph.first_target[graph.region[cell]], graph.first_target[graph.region[cell] + 1]):
        if graph.beyond[target] == beyond:
            distance = distance_from(graph, target, x, y)
            if distance < least:
                best, least = target, distance
    return best


@inlined
def _shortest_route(ground: Ground, way: int, cell: int, route: Indices) -> int:
    """The targets along a way. Returns how many, or 0 if it does not end at an exit."""
    for index in range(len(route) if way >= 0 and ground.ways.fields[way, cell] < UNREACHED else 0):
        target = route[index] = _hop(ground, way, cell)
        if target < 0:
            break
        if ground.graph.beyond[target] < 0:
            return index + 1
        cell = wide(ground.hops.landing[cell])
    return 0


@inlined
def _take_up(ground: Ground, people: People, plans: Itineraries, person: int, length: int) -> None:
    """After a change of route."""
    plans.length[person], plans.target[person] = length, plans.route[person, 0] if length else -1
    plans.detour[person] &= length > 0
    way, cell = wide(people.way[person]), wide(people.cell[person])
    plans.guided[person] = plans.detour[person] and (way < 0 or _hop(ground, way, cell) != plans.target[person])
    if plans.detour[person]:
        people.exit[person] = ground.graph.vertex[plans.route[person, length - 1]]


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
    for person in persons:
        cell, body, route = wide(people.cell[person]), wide(people.body[person]), plans.route[person]
        if cell < 0:
            continue
        length = wide(plans.length[person])
        if plans.detour[person]:
            plans.detour[person] = (
                measure_route(ground.graph, ground.legs, body, cell, route[:length], distances) < UNREACHED
            )
        if not plans.detour[person]:
            length = _shortest_route(ground, wide(people.way[person]), cell, route)
        _take_up(ground, people, plans, person, length)


@kernel
def keep_track(persons: Indices, ground: Ground, people: People, plans: Itineraries) -> None:
    """Strike off the targets that have been passed. Whoever was pushed off their route is led back to it."""
    graph = ground.graph
    for person in persons:
        cell, target = people.cell[person], plans.target[person]
        if target < 0 or cell < 0 or graph.region[cell] == graph.before[target] or people.state[person] > TRAPPED:
            continue
        route, length = plans.route[person], plans.length[person]
        passed, back = 0, -1
        for index in range(min(length, _MOST_SKIPPED) - 1, -1, -1):
            twin = _twin(graph, route[index], graph.region[cell])
            if twin >= 0:
                passed, back = index + 1, twin
                break
            if back < 0:
                passed, back = index, _nearest_target(ground, cell, graph.before[route[index]])
        plans.arrived[person] = True
        _take_up(ground, people, plans, person, _splice(route, length, passed, back))


@inlined
def _twin(graph: Graph, target: int, region: int) -> int:
    """The target of a region that crosses the same vertex to the same side, or -1. One exit may span regions."""
    for other in range(graph.first_target[region], graph.first_target[region + 1]):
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


@kernel
def steer_detours(persons: Indices, ground: Ground, barriers: Barriers, people: People, plans: Itineraries) -> None:
    """Point the guided at their next target. If it has just been barred, they keep the navigator's direction."""
    graph = ground.graph
    for person in persons:
        cell, target, body = people.cell[person], plans.target[person], people.body[person]
        if not plans.guided[person] or cell < 0 or people.state[person] > TRAPPED:
            continue
        distance = distance_to(graph, ground.legs, body, target, cell)
        if distance >= UNREACHED:
            continue
        links, values = field_of(graph, ground.legs, body, target)
        east, north = cell_descent(links, values, graph.local[cell])
        segment, x, y = ground.ways.approach[cell], people.position[person, 0], people.position[person, 1]
        margin = people.radius[person] + _JAMB_MARGIN
        if graph.beyond[target] >= 0:
            if distance < _AT_TARGET and _borders(ground, cell, graph.beyond[target]):
                east, north = _across(graph, target, x, y, margin, east, north)
        elif segment >= 0 and distance <= APPROACH + 0.1 and barriers.role[segment, LINE] == graph.vertex[target]:
            east, north = through_exit(barriers, segment, x, y, margin)
        if east != 0.0 or north != 0.0:
            people.direction[person, 0], people.direction[person, 1] = east, north


@inlined
def _across(
    graph: Graph, target: int, x: float, y: float, margin: float, east: float, north: float
) -> tuple[float, float]:
    """The way over a target's line: straight, but first clear of its ends. `east` and `north` are the field's way."""
    ends = graph.ends[graph.vertex[target]]
    length = math.sqrt((ends[1, 0] - ends[0, 0]) ** 2 + (ends[1, 1] - ends[0, 1]) ** 2)
    along_x, along_y = (ends[1, 0] - ends[0, 0]) / length, (ends[1, 1] - ends[0, 1]) / length
    along, margin = (x - ends[0, 0]) * along_x + (y - ends[0, 1]) * along_y, min(margin, 0.5 * length)
    aside = (min(max(along, margin), length - margin) - along) / _JAMB_MARGIN
    return unit_vector(
        0.5 * east + graph.normal[target, 0] + aside * along_x, 0.5 * north + graph.normal[target, 1] + aside * along_y
    )


@inlined
def _borders(ground: Ground, cell: int, region: int) -> bool:
    found = False
    for other in ground.raster.links[cell]:
        found |= other >= 0 and ground.graph.region[other] == region
    return found


@kernel
def speeds_along(persons: Indices, ground: Ground, people: People, plans: Itineraries, speeds: Floats) -> None:
    """How fast each person walks along the edge to their next target."""
    graph = ground.graph
    for index, person in enumerate(persons):
        cell, target = people.cell[person], plans.target[person]
        east, north = 0.0, 0.0
        if cell >= 0 and graph.region[cell] == graph.before[target]:
            links, values = field_of(graph, ground.legs, people.body[person], target)
            east, north = cell_descent(links, values, graph.local[cell])
        along, across = people.velocity[person, 0], people.velocity[person, 1]
        speeds[index] = along * east + across * north if east or north else math.sqrt(along * along + across * across)
