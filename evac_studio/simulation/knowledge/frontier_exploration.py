"""Remembering where one has looked, and walking to the nearest place where one has not.

Following walls alone never enters a door and can circle for ever. Each walk planned here uses up one of
finitely many places, so every search ends.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Flags, Floats, Indices, Singles, inlined, kernel, single
from evac_studio.kernels.heap import Heap, entry, item_of, pop, push
from evac_studio.simulation.crowd.people import People
from evac_studio.simulation.knowledge.sight import Surroundings, sees_point
from evac_studio.space.fields import UNREACHED, step_down, upwind_value
from evac_studio.space.rasters.patches import Patches
from evac_studio.space.rasters.raster import Raster, centre

Bits = NDArray[np.int64]

# A walk is kept as this many cells, every other one on the way, and planned anew when they are used up.
WAYPOINTS = 48
# People aim this far along their walk, in metres.
_AIM_AHEAD = 1.0
# Smaller patches, in cells, are nooks behind furniture and not worth a walk.
_LEAST_CELLS = 8
# Places count as this many metres further if they lie away from the exits' storeys, or away from all walls.
_WRONG_STOREY_DETOUR, _OPEN_FLOOR_DETOUR = 60.0, 10.0
# An exit that was passed without being noticed counts too, as this much further.
_OVERLOOKED_EXIT_DETOUR = 10.0
# Walks keep this far from walls where they can, since people aim straight from one waypoint to a later one.
_ELBOW_ROOM, _CRAMPED_PENALTY = 0.45, 6.0
_SAME_LEVEL = 0.5
_FURTHEST_STAIR_FOOT = 80.0


@bundle
class Places(NamedTuple):
    """`climb` is each patch's height above or below the nearest exit; `exit_before` each cell's exit, or -1."""

    raster: Raster
    patches: Patches
    climb: Singles
    by_wall: Flags
    exit_before: Indices


@bundle
class Explorers(NamedTuple):
    """By person. `seen` has a bit for each patch; `searched` adds those that others have reported.

    `goal` is a cell or -1, and `to_stair` says that it is the foot of a stair. The walk there is
    `waypoints[person, :left[person]]`, last first.
    """

    seen: Bits
    searched: Bits
    last_novelty: Floats
    goal: Indices
    to_stair: Flags
    waypoints: Indices
    left: Indices


@bundle
class Scratch(NamedTuple):
    """Work space. Between uses `distance` is all `UNREACHED` and `queued` all false."""

    distance: Singles
    cells: Indices
    heap: Heap
    queued: Flags


@inlined
def has_bit(bits: Bits, person: int, patch: int) -> bool:
    return (bits[person, patch >> 6] >> (patch & 63)) & 1 != 0


@inlined
def _set_bit(bits: Bits, person: int, patch: int) -> None:
    bits[person, patch >> 6] |= np.int64(1) << (patch & 63)


@kernel
def survey(
    person: int, people: People, around: Surroundings, ground: Places, explorers: Explorers, work: Scratch, sight: float
) -> bool:
    """Look all round, and note the patches in sight. Returns whether any was new."""
    x, y, patches = people.position[person, 0], people.position[person, 1], ground.patches
    work.cells[0] = patches.of_cell[people.cell[person]]
    work.queued[work.cells[0]] = True
    done, size, novel = 0, 1, False
    while done < size:
        patch = work.cells[done]
        done += 1
        to_x, to_y = centre(ground.raster, patches.anchor[patch])
        in_range = (to_x - x) ** 2 + (to_y - y) ** 2 <= min(sight, people.visibility[person]) ** 2
        if in_range and not has_bit(explorers.seen, person, patch):
            in_range = sees_point(around, people, person, ground.raster.surface[patches.anchor[patch]], to_x, to_y)
            if in_range:
                _set_bit(explorers.seen, person, patch)
                _set_bit(explorers.searched, person, patch)
                novel = True
        if in_range or done == 1:
            for other in patches.neighbours[patch]:
                if other >= 0 and not work.queued[other]:
                    work.queued[other], work.cells[size] = True, other
                    size += 1
    for index in range(size):
        work.queued[work.cells[index]] = False
    return novel


@inlined
def _detour(person: int, cell: int, start: int, ground: Places, explorers: Explorers, knows: Flags) -> float:
    """How much further than it is a cell counts as a goal; infinite if it is none."""
    if explorers.to_stair[person]:
        return 0.0 if cell == explorers.goal[person] else math.inf
    if ground.exit_before[cell] >= 0 and not knows[person, ground.exit_before[cell]]:
        return _OVERLOOKED_EXIT_DETOUR
    patch = ground.patches.of_cell[cell]
    if ground.patches.anchor[patch] != cell or ground.patches.cell_count[patch] < _LEAST_CELLS:
        return math.inf
    if has_bit(explorers.searched, person, patch):
        return math.inf
    astray = ground.climb[patch] > ground.climb[ground.patches.of_cell[start]] + _SAME_LEVEL
    return _WRONG_STOREY_DETOUR * astray + _OPEN_FLOOR_DETOUR * (not ground.by_wall[patch])


@kernel
def plan(
    person: int,
    start: int,
    links: Indices,
    cost: Singles,
    knows: Flags,
    ground: Places,
    explorers: Explorers,
    work: Scratch,
) -> int:
    """March outward from a cell to the best goal, and keep the walk there. Returns the number of cells marched."""
    distance = work.distance
    distance[start], work.cells[0] = 0.0, start
    size, touched = push(work.heap, 0, entry(0.0, start)), 1
    goal, least = -1, _FURTHEST_STAIR_FOOT if explorers.to_stair[person] else math.inf
    while size > 0:
        packed, size = pop(work.heap, size)
        cell = item_of(packed)
        if distance[cell] >= least:
            break
        if packed != entry(distance[cell], cell):
            continue
        felt = distance[cell] + _detour(person, cell, start, ground, explorers, knows)
        if felt < least:
            goal, least = cell, felt
        for side in range(4):
            other = links[cell, side]
            if other >= 0 and distance[other] > distance[cell] and cost[other] < UNREACHED:
                cramped = max(1.0 - ground.raster.clearance[other] / _ELBOW_ROOM, 0.0)
                effort = cost[other] * single(1.0 + _CRAMPED_PENALTY * cramped * cramped)
                value = max(upwind_value(links, distance, other, effort), distance[cell])
                if value < distance[other] and size < len(work.heap):
                    if distance[other] >= UNREACHED:
                        work.cells[touched] = other
                        touched += 1
                    distance[other] = value
                    size = push(work.heap, size, entry(value, other))
    explorers.goal[person] = goal
    explorers.left[person] = _keep_walk(ground.raster, links, work, goal, explorers.waypoints[person])
    for index in range(touched):
        distance[work.cells[index]] = UNREACHED
    return touched


@inlined
def _keep_walk(raster: Raster, links: Indices, work: Scratch, goal: int, waypoints: Indices) -> int:
    """Go back from the goal, and keep the part of the way that is nearest to the person."""
    if goal < 0:
        return 0
    cell, steps = goal, 0
    x, y = centre(raster, goal)
    while cell >= 0:
        work.heap[steps] = cell
        steps += 1
        cell, x, y = step_down(raster, links, work.distance, cell, x, y)
    count = min((steps + 1) // 2, WAYPOINTS)
    skipped = (steps + 1) // 2 - count
    for index in range(count):
        waypoints[index] = work.heap[2 * (skipped + index)]
    return count


@kernel
def next_waypoint(
    person: int, people: People, around: Surroundings, raster: Raster, cost: Singles, explorers: Explorers
) -> int:
    """The cell to aim at; -1 if the walk is over, out of sight or cut by fire."""
    x, y, aim, left = people.position[person, 0], people.position[person, 1], -1, explorers.left[person]
    for index in range(left - 1, max(left - 9, -1), -1):
        cell = explorers.waypoints[person, index]
        if cost[cell] >= UNREACHED:
            return -1
        to_x, to_y = centre(raster, cell)
        if sees_point(around, people, person, raster.surface[cell], to_x, to_y):
            distance = math.sqrt((to_x - x) ** 2 + (to_y - y) ** 2)
            if index == 0 and distance < 0.5 * _AIM_AHEAD:
                explorers.left[person] = 0
                return -1
            aim, explorers.left[person] = cell, index + 1
            if distance > _AIM_AHEAD:
                break
        elif aim >= 0:
            break
    return aim
