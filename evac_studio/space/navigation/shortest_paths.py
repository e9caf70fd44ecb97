"""Shortest paths in exact geometry, at any angle: lazy Theta* (Nash, Koenig and Tovey 2010) on the roadmap.

Each node keeps its waypoint: the furthest point that its path runs straight to. That is a node, nearly always one at
a corner, or a segment of the goal. From any other point, the path leads to a waypoint of the nodes round it.
A goal within the building is a node instead, and its own waypoint.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Flags, Floats, Indices, Singles, inlined, kernel, single, wide
from evac_studio.kernels.heap import Heap, entry, item_of, pop, push
from evac_studio.space.barriers import ALONG_X, ALONG_Y, LENGTH, SURFACE, Barriers, X, Y, beside, straight_walk, trace
from evac_studio.space.fields import UNREACHED
from evac_studio.space.navigation.roadmap import Roadmap, nearest_node
from evac_studio.space.rasters.raster import Raster, cell_at

# A waypoint is a node's number, or `NOWHERE`, or -2 less the number of a segment.
NOWHERE = -1
# The columns of `Paths.ways`: its nodes, where their values begin, its row of the costs, and a count of its changes.
FIRST_NODE, LAST_NODE, OFFSET, RULES, STAMP = range(5)

# A path must be this much shorter, in metres, to be preferred to one that runs straight for longer.
_TIE = 1e-3
# A walk ends this far before its goal, and this far inside the goal's ends.
_SHORT, _INSET = 1e-6, 0.01
_CORNERS_EACH_SIDE, _MOST_SHORTCUTS = 3, 3
# Hazards are sampled at this step, in metres, which is halved so many times to find the edge of smoke.
_HAZARD_STEP, _HALVINGS = 0.12, 6
# Hazards are sampled, so going on from just beside a node may seem to cost up to this much more than going to it.
_REACHED, _SAMPLING_ERROR = 0.3, 5.0
_OPEN, _VERIFIED, _CLOSED, _UNEXPOSED = range(4)


@bundle
class Costs(NamedTuple):
    """A row for each set of rules: a class of body, with doors open or shut. All costs are in metres.

    `toll` is that of crossing each segment, and `arrival` that of ending a walk on it. `edge` is what each edge of the
    roadmap costs beyond its length. Each metre in a cell costs its `surcharge` more, in the row that `hazard`
    names, unless that is -1. `smoke` is added likewise, and has no columns without any. A surcharge below zero is
    the distance for which there is surely none, and for which the smoke stays the same.
    """

    toll: Singles
    arrival: Singles
    edge: Singles
    hazard: Indices
    surcharge: Singles
    smoke: Singles
    all_open: Flags


@bundle
class Paths(NamedTuple):
    """A way holds the shortest paths to one goal, from a range of nodes. `end` is the segment or node at its end."""

    roadmap: Roadmap
    barriers: Barriers
    raster: Raster
    costs: Costs
    ways: NDArray[np.int64]
    value: Singles
    waypoint: Indices
    end: Indices


@inlined
def slot_in(paths: Paths, way: int, node: int) -> int:
    """Where a way keeps a node's values, or -1."""
    ways = paths.ways
    return (
        ways[way, OFFSET] + node - ways[way, FIRST_NODE] if ways[way, FIRST_NODE] <= node < ways[way, LAST_NODE] else -1
    )


@inlined
def place_of(paths: Paths, waypoint: int, x: float, y: float) -> tuple[float, float]:
    """The point of a waypoint that a walk from (x, y) makes for."""
    if waypoint >= 0:
        return paths.roadmap.place[waypoint, 0], paths.roadmap.place[waypoint, 1]
    shape, segment = paths.barriers.shape, -2 - waypoint
    inset = min(_INSET, 0.5 * shape[segment, LENGTH])
    along = min(max(beside(paths.barriers, segment, x, y)[0], inset), shape[segment, LENGTH] - inset)
    along_x, along_y = shape[segment, ALONG_X], shape[segment, ALONG_Y]
    return shape[segment, X] + along * along_x - _SHORT * along_y, shape[
        segment, Y
    ] + along * along_y + _SHORT * along_x


@inlined
def distance_to(paths: Paths, waypoint: int, x: float, y: float) -> float:
    to_x, to_y = place_of(paths, waypoint, x, y)
    return math.sqrt((to_x - x) ** 2 + (to_y - y) ** 2)


@inlined
def cost_from(paths: Paths, way: int, waypoint: int) -> float:
    if waypoint >= 0:
        return float(paths.value[slot_in(paths, way, waypoint)])
    return float(paths.costs.arrival[paths.ways[way, RULES], -2 - waypoint])


@inlined
def next_waypoint(paths: Paths, way: int, waypoint: int) -> int:
    """`NOWHERE` after the goal."""
    following = wide(paths.waypoint[slot_in(paths, way, waypoint)] if waypoint >= 0 else NOWHERE)
    return wide(NOWHERE) if following == waypoint else following


@inlined
def end_of(paths: Paths, way: int, waypoint: int) -> int:
    return wide(paths.end[slot_in(paths, way, waypoint)] if waypoint >= 0 else -2 - waypoint)


@inlined
def surface_of(paths: Paths, waypoint: int) -> int:
    return wide(paths.roadmap.surface[waypoint] if waypoint >= 0 else paths.barriers.role[-2 - waypoint, SURFACE])


@kernel
def exposure(
    raster: Raster,
    barriers: Barriers,
    costs: Costs,
    rules: int,
    surface: int,
    x: float,
    y: float,
    to: int,
    to_x: float,
    to_y: float,
) -> float:
    """What hazards add to a free, straight walk that ends on surface `to`."""
    length = math.sqrt((to_x - x) ** 2 + (to_y - y) ** 2)
    east, north, walked, total, step = (to_x - x) / max(length, 1e-9), (to_y - y) / max(length, 1e-9), 0.0, 0.0, 0.0
    before = 0.0
    while total < UNREACHED:
        cell = cell_at(raster, barriers, costs.all_open, surface, x, y)
        surcharge = float(costs.surcharge[costs.hazard[rules], cell]) if cell >= 0 else 0.0
        following = min(max(_HAZARD_STEP, -surcharge), length - walked)
        smoke = float(costs.smoke[costs.hazard[rules], cell]) if cell >= 0 and costs.smoke.shape[1] else 0.0
        total += surcharge if surcharge >= UNREACHED else (max(surcharge, 0.0) + smoke) * 0.5 * (step + following)
        if step > 0.0 and smoke != before:
            back = (-step * east, -step * north)
            alike = _share_alike(raster, barriers, costs, rules, surface, x, y, back, smoke)
            total += (smoke - before) * step * (alike - 0.5)
        if following <= 1e-9 or -surcharge >= length - walked:
            total += 0.5 * smoke * following
            break
        step, before = following, smoke
        if surface != to:
            surface = trace(barriers, costs.all_open, wide(-1), surface, x, y, x + step * east, y + step * north)[0]
        x, y, walked = x + step * east, y + step * north, walked + step
    return total


@kernel
def _share_alike(
    raster: Raster,
    barriers: Barriers,
    costs: Costs,
    rules: int,
    surface: int,
    x: float,
    y: float,
    move: tuple[float, float],
    own: float,
) -> float:
    """The share of a short move for which the smoke is as its `own` at the start.

    A step of thick smoke costs metres. Guessing its edge would make some walks seem that much cheaper than others.
    """
    smoke, low, high = costs.smoke[costs.hazard[rules]], 0.0, 1.0
    for _ in range(_HALVINGS):
        share = 0.5 * (low + high)
        cell = cell_at(raster, barriers, costs.all_open, surface, x + share * move[0], y + share * move[1])
        found = float(smoke[cell]) if cell >= 0 else 0.0
        low, high = (share, high) if found == own else (low, share)
    return 0.5 * (low + high)


@inlined
def _extra(
    paths: Paths, rules: int, surface: int, x: float, y: float, to: int, to_x: float, to_y: float
) -> tuple[float, float, int]:
    """What a straight walk to a point on surface `to` costs beyond its length, and how much of that hazards add.

    Also the segment in its way, or -1.
    """
    extra, reached = straight_walk(paths.barriers, paths.costs.toll[rules], surface, x, y, to_x, to_y)
    if reached != to:
        return UNREACHED, 0.0, max(-1 - reached, -1)
    exposed = 0.0
    if paths.costs.hazard[rules] >= 0:
        exposed = exposure(paths.raster, paths.barriers, paths.costs, rules, surface, x, y, to, to_x, to_y)
    return extra + exposed, exposed, -1


@inlined
def _cost_by(
    paths: Paths, way: int, surface: int, x: float, y: float, waypoint: int, least: float
) -> tuple[float, float, int]:
    """As `_extra`, for the whole path that runs straight to a waypoint; `UNREACHED` if it cannot beat `least`."""
    to_x, to_y = place_of(paths, waypoint, x, y)
    cost = math.sqrt((to_x - x) ** 2 + (to_y - y) ** 2) + cost_from(paths, way, waypoint)
    if cost >= least or (waypoint < 0 and beside(paths.barriers, -2 - waypoint, x, y)[1] < -1e-9):
        return UNREACHED, 0.0, -1
    rules, to = paths.ways[way, RULES], surface_of(paths, waypoint)
    extra, exposed, blocker = _extra(paths, rules, surface, x, y, to, to_x, to_y)
    return cost + extra, exposed, blocker


@kernel
def price_edges(paths: Paths, rules: int, nodes: Indices) -> None:
    """Fill in `costs.edge` for the walks from some nodes' neighbours to them."""
    roadmap = paths.roadmap
    for node in nodes:
        to = (wide(roadmap.surface[node]), roadmap.place[node, 0], roadmap.place[node, 1])
        for edge in range(roadmap.first_edge[node], roadmap.first_edge[node + 1]):
            other = roadmap.neighbour[edge]
            x, y = roadmap.place[other, 0], roadmap.place[other, 1]
            paths.costs.edge[rules, edge] = _extra(paths, rules, wide(roadmap.surface[other]), x, y, *to)[0]


@kernel
def best_waypoint(
    paths: Paths, way: int, surface: int, x: float, y: float, home: int, present: int, own: int
) -> tuple[int, float]:
    """The waypoint of the best path from a point near node `home`, and its cost.

    `present` is tried first, then those of the nodes round it, and then these nodes themselves, but for `own`.
    Where a wall is in the way of one, so are that wall's corners. Last come the waypoints after the best.
    """
    roadmap, best, least, failed = paths.roadmap, wide(NOWHERE), UNREACHED, wide(NOWHERE)
    exposed_at_best = 0.0
    first, count = roadmap.first_edge[home], roadmap.first_edge[home + 1] - roadmap.first_edge[home] + 1
    for index in range(-1, 2 * count + _MOST_SHORTCUTS):
        node = wide(home if index % count == 0 else roadmap.neighbour[first + index % count - 1])
        node = best if index >= 2 * count else node
        if index >= 0 and not _leads_on(paths, way, node):
            continue
        waypoint = (
            present
            if index < 0
            else node
            if count <= index < 2 * count
            else wide(paths.waypoint[slot_in(paths, way, node)])
        )
        if waypoint in (NOWHERE, best) or (waypoint == failed and index < 2 * count):
            continue
        failed, end, blocker, first_blocker = waypoint, -1, -1, -1
        for attempt in range(2 * _CORNERS_EACH_SIDE + 1):
            if waypoint != NOWHERE and waypoint != own:
                # Of two equal paths, the one that runs straight for longer has less left at its waypoint.
                further = best != NOWHERE and cost_from(paths, way, waypoint) < cost_from(paths, way, best)
                needed = least + _TIE if further else least - _TIE
                if own == NOWHERE and present != NOWHERE and not further and paths.costs.smoke.shape[1]:
                    # Smoke ends at the edges of cells. Nobody under way turns back to a node for that alone.
                    needed -= min(exposed_at_best, _SAMPLING_ERROR)
                goes_on = index >= 2 * count and attempt == 0 and own == NOWHERE
                error = _SAMPLING_ERROR if goes_on and distance_to(paths, best, x, y) < _REACHED else 0.0
                cost, exposed, blocker = _cost_by(paths, way, surface, x, y, waypoint, needed + error)
                if cost < min(needed + min(exposed, error), UNREACHED):
                    best, least, exposed_at_best = waypoint, cost, exposed
            else:
                blocker = -1
            if end < 0:
                end, first_blocker = 0, blocker
            elif blocker < 0 or (end == 0 and attempt >= _CORNERS_EACH_SIDE):
                end, blocker = end + 1, first_blocker
            if blocker < 0 or end > 1:
                break
            waypoint = wide(roadmap.corner[blocker, end])
            waypoint = waypoint if _leads_on(paths, way, waypoint) else wide(NOWHERE)
    return best, least


@inlined
def _leads_on(paths: Paths, way: int, node: int) -> bool:
    slot = slot_in(paths, way, node)
    return bool(slot >= 0 and paths.value[slot] < UNREACHED)


@inlined
def find_path(paths: Paths, way: int, surface: int, x: float, y: float, present: int) -> tuple[int, float]:
    """The first waypoint and the cost of the path from any point; `NOWHERE` and `UNREACHED` if there is none."""
    home = nearest_node(paths.roadmap, paths.barriers, paths.costs.toll[paths.ways[way, RULES]], surface, x, y)
    if home < 0:
        return wide(NOWHERE), UNREACHED
    return best_waypoint(paths, way, surface, x, y, home, present, wide(NOWHERE))


@bundle
class Frontier(NamedTuple):
    """Work space, by node: a hoped-for or verified cost, which of these it is, and the best verified path so far."""

    key: Singles
    state: NDArray[np.uint8]
    value: Singles
    waypoint: Indices
    heap: Heap


@kernel
def solve(
    paths: Paths, way: int, seeds: Indices, are_goals: bool, frontier: Frontier, plain: int, has_hazard: Flags
) -> None:
    """Fill a way with the paths to the `seeds` if they `are_goals`, else to the segments that they stand before.

    `plain` is -1, or the same way without hazards. They only ever add to a cost, so its paths that meet none are
    still the best. `has_hazard` says on which surfaces there may be any.
    """
    roadmap, heap, size = paths.roadmap, frontier.heap, 0
    key, state, value, waypoint = frontier.key, frontier.state, frontier.value, frontier.waypoint
    for node in range(paths.ways[way, FIRST_NODE], paths.ways[way, LAST_NODE]):
        key[node], state[node], value[node], waypoint[node] = UNREACHED, _OPEN, UNREACHED, NOWHERE
        slot = slot_in(paths, way, node)
        paths.value[slot], paths.waypoint[slot] = UNREACHED, NOWHERE
    if plain >= 0:
        size = _keep_unexposed(paths, way, plain, has_hazard, frontier)
    for node in seeds:
        if state[node] == _CLOSED:
            continue
        key[node], waypoint[node] = 0.0, -2 - roadmap.segment[node]
        if are_goals:
            state[node], value[node], waypoint[node] = _VERIFIED, 0.0, node
            paths.end[slot_in(paths, way, node)] = node
        size = push(heap, size, entry(single(0.0), node))
    while size > 0:
        least, size = pop(heap, size)
        node = item_of(least)
        if state[node] == _CLOSED or least != entry(single(key[node]), node):
            continue
        x, y = roadmap.place[node, 0], roadmap.place[node, 1]
        if state[node] == _OPEN:
            surface, present = wide(roadmap.surface[node]), wide(waypoint[node])
            waypoint[node], value[node] = best_waypoint(paths, way, surface, x, y, node, present, node)
            if value[node] > key[node] + _TIE:
                key[node], state[node] = value[node], _VERIFIED
                if value[node] < UNREACHED and size < len(heap):
                    size = push(heap, size, entry(single(key[node]), node))
                continue
        state[node], slot = _CLOSED, slot_in(paths, way, node)
        paths.value[slot], paths.waypoint[slot] = value[node], waypoint[node]
        paths.end[slot] = end_of(paths, way, waypoint[node])
        size = _offer(paths, way, node, frontier, size)


@inlined
def _keep_unexposed(paths: Paths, way: int, plain: int, has_hazard: Flags, frontier: Frontier) -> int:
    """Close the nodes whose plain path meets no hazard, and let them offer it. Returns the size of the heap."""
    state, size = frontier.state, 0
    first, last = paths.ways[way, FIRST_NODE], paths.ways[way, LAST_NODE]
    for node in range(first, last):
        if _leads_on(paths, plain, node) and not _is_exposed(paths, way, plain, node, has_hazard):
            state[node] = _UNEXPOSED
    for node in range(first, last):
        along = wide(node)
        while along >= 0 and state[along] == _UNEXPOSED:
            along = next_waypoint(paths, plain, along)
        if along < 0 or state[along] == _CLOSED:
            slot, old = slot_in(paths, way, node), slot_in(paths, plain, node)
            state[node], paths.end[slot] = _CLOSED, paths.end[old]
            paths.value[slot] = frontier.value[node] = frontier.key[node] = paths.value[old]
            paths.waypoint[slot] = frontier.waypoint[node] = paths.waypoint[old]
        else:
            state[node] = _OPEN
    for node in range(first, last):
        if state[node] == _CLOSED:
            size = _offer(paths, way, node, frontier, size)
    return size


@inlined
def _is_exposed(paths: Paths, way: int, plain: int, node: int, has_hazard: Flags) -> bool:
    """Whether hazards add anything to the first leg of a node's plain path."""
    waypoint, surface = wide(paths.waypoint[slot_in(paths, plain, node)]), wide(paths.roadmap.surface[node])
    x, y, to = paths.roadmap.place[node, 0], paths.roadmap.place[node, 1], surface_of(paths, waypoint)
    if to == surface and not has_hazard[surface]:
        return False
    to_x, to_y = place_of(paths, waypoint, x, y)
    return (
        exposure(paths.raster, paths.barriers, paths.costs, paths.ways[way, RULES], surface, x, y, to, to_x, to_y) > 0.0
    )


@inlined
def _offer(paths: Paths, way: int, node: int, frontier: Frontier, size: int) -> int:
    """Let a node's neighbours hope that they can walk straight to its waypoint."""
    roadmap, waypoint, rules = paths.roadmap, wide(frontier.waypoint[node]), paths.ways[way, RULES]
    rest = frontier.value[node] - distance_to(paths, waypoint, roadmap.place[node, 0], roadmap.place[node, 1])
    for edge in range(roadmap.first_edge[node], roadmap.first_edge[node + 1]):
        other = roadmap.neighbour[edge]
        if slot_in(paths, way, other) >= 0 and frontier.state[other] != _CLOSED:
            straight = distance_to(paths, waypoint, roadmap.place[other, 0], roadmap.place[other, 1])
            hope = single(max(rest + straight + paths.costs.edge[rules, edge], frontier.key[node]))
            if hope < min(frontier.key[other], UNREACHED) - _TIE and size < len(frontier.heap):
                frontier.key[other], frontier.state[other] = hope, _OPEN
                size = push(frontier.heap, size, entry(hope, other))
    return size


@kernel
def measure_paths(
    paths: Paths, way: int, points: Floats, surfaces: Indices, costs: Singles, waypoints: Indices
) -> None:
    """`find_path` for many points."""
    for index in range(len(points)):
        x, y, surface = points[index, 0], points[index, 1], wide(surfaces[index])
        waypoints[index], costs[index] = find_path(paths, way, surface, x, y, wide(NOWHERE))


@kernel
def first_legs(
    paths: Paths, no_toll: Singles, points: Floats, surfaces: Indices, waypoints: Indices, legs: Singles
) -> None:
    """The metres from some points to their waypoints, along the slope of stairs."""
    for index in range(len(points)):
        waypoint, x, y = wide(waypoints[index]), points[index, 0], points[index, 1]
        legs[index] = UNREACHED
        if waypoint != NOWHERE:
            to_x, to_y = place_of(paths, waypoint, x, y)
            climb = straight_walk(paths.barriers, no_toll, wide(surfaces[index]), x, y, to_x, to_y)[0]
            legs[index] = distance_to(paths, waypoint, x, y) + climb
