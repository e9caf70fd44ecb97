"""Where the uninformed want to go: equations 9 and 10 of Xue and others, and exploring where those lead nowhere."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.compiler import Flags, Floats, Indices, Singles, inlined, kernel, wide
from evac_studio.simulation.crowd.neighbourhood import Bins, people_within
from evac_studio.simulation.crowd.people import People
from evac_studio.simulation.knowledge.awareness import LOST, TOLD, Awareness
from evac_studio.simulation.knowledge.frontier_exploration import (
    Bits,
    Explorers,
    Places,
    Scratch,
    has_bit,
    next_waypoint,
    plan,
    survey,
)
from evac_studio.simulation.knowledge.sight import ARMS_LENGTH, Surroundings, is_ahead, sees_segment
from evac_studio.simulation.knowledge.wall_following import HEMMED_IN, UNDECIDED, along_wall, choose_wall, scan
from evac_studio.simulation.routing.following import NO_WAY_ON, clear_of_corners, heading
from evac_studio.space.barriers import reached_surface
from evac_studio.space.fields import unit_vector
from evac_studio.space.navigation.shortest_paths import NOWHERE, Paths, find_path
from evac_studio.space.rasters.raster import Raster, centre

# Nearer to flames than this, in metres, people pick their way instead of following walls.
_WARY_DISTANCE = 3.0
# Whoever finds nowhere left to go tries again after this many seconds.
_REST = 5.0
_LEAST_SURVEY = 1.0
# Walls and herds never outweigh a memory, however short the sight. The paper's own weights reach this share.
_MOST_DISTRACTION = 0.875
# The told return to their route at this gap from a wall, in metres. Any sooner, and they would hardly need a memory.
_TOUCHING = 0.2


class SearchRules(NamedTuple):
    """The ranges within which walls, people and places are taken in, and the paper's weights c_w, c_h, c_m, c_n."""

    wall_range: float
    herd_range: float
    survey_range: float
    wall_weight: float
    herding_weight: float
    memory_weight: float
    answer_weight: float
    patience: float
    communication: bool


class Searchers(NamedTuple):
    """By person. `urge` is c_w p_w + c_h p_h, and `threshold` is the paper's D.

    The lost keep their `bearing` or walk to their `aim`, a cell. The told add `aside` to their routing's direction.
    """

    threshold: Floats
    sense: Indices
    urge: Floats
    bearing: Floats
    aim: Indices
    aside: Floats
    rests_until: Floats


class Stairs(NamedTuple):
    """The flights that lead toward an exit's storey: rows of floor, segment at the head, and cell at the foot."""

    rows: Indices
    tried: Flags


@kernel
def feel_urges(
    persons: Indices,
    crowd: Bins,
    people: People,
    heard: Indices,
    around: Surroundings,
    level: Flags,
    rules: SearchRules,
    searchers: Searchers,
    searched: Bits,
    found: Indices,
) -> None:
    """Wall following and herding. `level` leaves out the stairs. The lost also tell each other where they have been."""
    barriers = around.barriers
    for person in persons:
        x, y, surface = people.position[person, 0], people.position[person, 1], wide(people.surface[person])
        herd_x, herd_y, fellow = 0.0, 0.0, -1
        count = people_within(crowd, people, barriers, around.is_open, wide(person), rules.herd_range, found)
        for other in found[:count]:
            if is_ahead(around, person, people.position[other, 0] - x, people.position[other, 1] - y):
                herd_x, herd_y = herd_x + people.velocity[other, 0], herd_y + people.velocity[other, 1]
                fellow = other if people.lost[other] else fellow
        if rules.communication and people.lost[person] and fellow >= 0:
            for word in range(searched.shape[1]):
                searched[person, word] = searched[fellow, word] = searched[person, word] | searched[fellow, word]
        ahead_x, ahead_y = unit_vector(around.facing[person, 0], around.facing[person, 1])
        nearest = scan(barriers, level, surface, x, y, rules.wall_range * ahead_x, rules.wall_range * ahead_y, found)
        wall, sense = choose_wall(barriers, found, nearest, wide(searchers.sense[person]), ahead_x, ahead_y)
        wall_x, wall_y = 0.0, 0.0
        if wall >= 0:
            wall_x, wall_y = along_wall(barriers, wall, sense, x, y, rules.wall_range, searchers.threshold[person])
        herds = heard[person] < 0 and abs(herd_x) + abs(herd_y) > 1e-3
        herd_x, herd_y = unit_vector(herd_x, herd_y) if herds else (0.0, 0.0)
        searchers.sense[person] = sense
        searchers.urge[person, 0] = rules.wall_weight * wall_x + rules.herding_weight * herd_x
        searchers.urge[person, 1] = rules.wall_weight * wall_y + rules.herding_weight * herd_y


@kernel
def weigh_hearsay(
    persons: Indices,
    people: People,
    awareness: Awareness,
    around: Surroundings,
    paths: Paths,
    to_go: Singles,
    way_to: Indices,
    rules: SearchRules,
    searchers: Searchers,
) -> None:
    """The told. A told place lies in the way's direction at the way's length, plus the error.

    `way_to` gives the way by exit and body for answers that contradict the memory, and else -1.
    `to_go` has a row for each of `persons`.
    """
    for index, person in enumerate(persons):
        x, y = people.position[person, 0], people.position[person, 1]
        heard, own_x, own_y = awareness.heard[person], people.direction[person, 0], people.direction[person, 1]
        if people.way[person] < 0 or (heard < 0 and rules.memory_weight == 0.0):
            continue
        length = float(to_go[index])
        east, north = _toward(own_x, own_y, length, awareness.remembered_error[person], rules.memory_weight)
        if heard >= 0:
            way, told_x, told_y = way_to[heard, people.body[person]], own_x, own_y
            if heard != people.exit[person] and way >= 0:
                waypoint, distance = find_path(paths, wide(way), wide(people.surface[person]), x, y, wide(NOWHERE))
                if waypoint != NOWHERE:
                    (told_x, told_y, _), length = (
                        heading(paths, around.is_open, people, person, way, waypoint),
                        distance,
                    )
            told_x, told_y = _toward(told_x, told_y, length, awareness.heard_error[person], rules.answer_weight)
            east, north = east + told_x, north + told_y
        urge_x, urge_y = searchers.urge[person, 0], searchers.urge[person, 1]
        most = _MOST_DISTRACTION * rules.memory_weight if rules.memory_weight > 0.0 else math.inf
        share = min(most / max(math.sqrt(urge_x * urge_x + urge_y * urge_y), 1e-9), 1.0)
        east, north = unit_vector(east + share * urge_x, north + share * urge_y)
        # Neither an error nor an urge may pin anybody against a wall.
        reach = people.radius[person] + _TOUCHING
        to_x, to_y = x + reach * east, y + reach * north
        if reached_surface(around.barriers, around.is_open, people.surface[person], x, y, to_x, to_y) >= 0:
            searchers.aside[person, 0], searchers.aside[person, 1] = east - own_x, north - own_y


@inlined
def _toward(east: float, north: float, length: float, error: Singles, weight: float) -> tuple[float, float]:
    reach = max(length, ARMS_LENGTH)
    east, north = unit_vector(reach * east + error[0], reach * north + error[1])
    return weight * east, weight * north


@kernel
def spot_stairs(
    persons: Indices, people: People, around: Surroundings, stairs: Stairs, explorers: Explorers, sight: float
) -> None:
    """Whoever sees a stair toward the exits' storey takes it, once."""
    for person in persons:
        for row in range(len(stairs.rows)):
            floor, head, foot = stairs.rows[row, 0], stairs.rows[row, 1], stairs.rows[row, 2]
            if floor != people.surface[person] or stairs.tried[person, row] or explorers.to_stair[person]:
                continue
            if sees_segment(around, people, person, floor, head, sight, True):
                stairs.tried[person, row] = explorers.to_stair[person] = True
                explorers.goal[person], explorers.left[person] = foot, 0


@kernel
def search(
    persons: Indices,
    people: People,
    knows: Flags,
    around: Surroundings,
    ground: Places,
    links: Indices,
    cost: Singles,
    flame_distance: Singles,
    rules: SearchRules,
    searchers: Searchers,
    explorers: Explorers,
    work: Scratch,
    time: float,
    budget: int,
) -> None:
    """The lost. They wander for as long as that shows them something new. `budget` limits the cells marched."""
    for person in persons:
        index, cell = wide(person), wide(people.cell[person])
        if survey(index, people, around, ground, explorers, work, max(rules.survey_range, _LEAST_SURVEY)):
            explorers.last_novelty[person] = time
        _drop_finished_goal(person, people, ground, explorers)
        bored = time - explorers.last_novelty[person] >= rules.patience or searchers.sense[person] == HEMMED_IN
        careful = flame_distance[cell] < _WARY_DISTANCE or people.surface[person] >= around.floor_count
        aim = -1
        if explorers.goal[person] >= 0:
            aim = next_waypoint(index, people, around, ground.raster, cost, explorers)
        wants_walk = bored or careful or explorers.goal[person] >= 0
        if aim < 0 and wants_walk and budget > 0 and time >= searchers.rests_until[person]:
            budget -= plan(index, cell, links[people.body[person]], cost, knows, ground, explorers, work)
            aim = next_waypoint(index, people, around, ground.raster, cost, explorers)
            if explorers.goal[person] < 0 and not explorers.to_stair[person]:
                searchers.rests_until[person] = time + _REST
            explorers.to_stair[person] &= aim >= 0
        searchers.aim[person] = aim
        if searchers.urge[person, 0] != 0.0 or searchers.urge[person, 1] != 0.0:
            east, north = unit_vector(searchers.urge[person, 0], searchers.urge[person, 1])
            searchers.bearing[person, 0], searchers.bearing[person, 1] = east, north


@inlined
def _drop_finished_goal(person: int, people: People, ground: Places, explorers: Explorers) -> None:
    goal = explorers.goal[person]
    if goal < 0:
        return
    if explorers.to_stair[person]:
        finished = people.surface[person] == ground.raster.surface[goal]
    else:
        finished = ground.exit_before[goal] < 0 and has_bit(explorers.searched, person, ground.patches.of_cell[goal])
    if finished:
        explorers.goal[person], explorers.to_stair[person] = -1, False


@kernel
def point(
    persons: Indices,
    people: People,
    knowledge: NDArray[np.int8],
    raster: Raster,
    around: Surroundings,
    searchers: Searchers,
) -> None:
    """Set the directions for this tick, from what was decided at the last look."""
    for person in persons:
        east, north = people.direction[person, 0], people.direction[person, 1]
        if knowledge[person] == LOST:
            east, north = searchers.bearing[person, 0], searchers.bearing[person, 1]
            if searchers.aim[person] >= 0:
                x, y = centre(raster, searchers.aim[person])
                east, north, _ = clear_of_corners(around.barriers, around.is_open, people, person, x, y, NO_WAY_ON)
                searchers.sense[person] = UNDECIDED
        elif knowledge[person] == TOLD and (east != 0.0 or north != 0.0):
            east, north = unit_vector(east + searchers.aside[person, 0], north + searchers.aside[person, 1])
        people.direction[person, 0], people.direction[person, 1] = east, north
        if east != 0.0 or north != 0.0:
            searchers.bearing[person, 0], searchers.bearing[person, 1] = east, north
