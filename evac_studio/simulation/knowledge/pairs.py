"""Relatives two by two: the one ahead waits, the one behind closes up, and those who have not met search."""

import math
from typing import NamedTuple

import numpy as np

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Flags, Floats, Indices, Singles, inlined, kernel, wide
from evac_studio.kernels.draws import uniform
from evac_studio.simulation.crowd.neighbourhood import Bins, people_within
from evac_studio.simulation.crowd.people import MOVING, WAITING, People
from evac_studio.simulation.knowledge.awareness import LOOK, Awareness
from evac_studio.simulation.knowledge.sight import Surroundings, distance_between, sees_point
from evac_studio.space.barriers import reached_surface
from evac_studio.space.fields import UNREACHED, unit_vector

# Somebody who is out of sight can be followed along this many of their last places, this many metres apart.
FOOTPRINTS, _STRIDE = 16, 0.5
# Nearer to flames than this, in metres, people think of themselves.
_PANIC_DISTANCE = 2.0
# Nobody stops this near a wall or with so many others this near, where they would block the way.
_NARROW, _THRONG, _THRONG_RADIUS = 0.55, 2, 0.9
# There they go on at this share of the slower one's speed.
_CREEP = 0.6
# How much the relative's direction counts beside the route's, for those who lead by less than this share of the gap.
_PULL, _ABREAST = 0.7, 0.7


class PairRules(NamedTuple):
    """With `steers` false, the movement model does the seeking itself. `seeking_angle` is in radians."""

    sight: float
    comfort: float
    seeking_angle: float
    search_time: float
    steers: bool
    key: int


@bundle
class Bonds(NamedTuple):
    """By person. `footprints` are their own, as x, y and surface, the latest first.

    `sign` is the latest of the relative's footprints that is in view, or -1. `roaming` is the direction of a search.
    """

    have_met: Flags
    in_view: Flags
    time_apart: Floats
    may_stop: Flags
    footprints: Singles
    sign: Indices
    roaming: Floats


@kernel
def look_for_partners(
    relatives: Indices,
    crowd: Bins,
    people: People,
    awareness: Awareness,
    around: Surroundings,
    clearance: Singles,
    rules: PairRules,
    bonds: Bonds,
    look: int,
    found: Indices,
) -> None:
    """A search ends when the other has left, died or been cut off, and after `search_time`."""
    for person in relatives:
        _leave_footprint(person, people, bonds.footprints[person])
    for person in relatives:
        other = awareness.partner[person]
        awareness.seeking[person] = awareness.in_touch[person] = False
        if people.state[person] > MOVING or people.state[other] > MOVING:
            continue
        _notice(person, other, people, awareness, around, rules, bonds)
        near = people_within(crowd, people, around.barriers, around.is_open, wide(person), _THRONG_RADIUS, found)
        roomy = people.cell[person] >= 0 and clearance[people.cell[person]] > _NARROW
        bonds.may_stop[person] = roomy and near < _THRONG + (not awareness.seeking[person])
        bonds.sign[person] = -1
        if awareness.seeking[person] and not bonds.have_met[person]:
            _roam(person, people, around, rules, bonds, look)
        elif people.lost[person] and not bonds.in_view[person]:
            bonds.sign[person] = _latest_in_view(person, people, around, bonds.footprints[other])


@inlined
def _notice(
    person: int, other: int, people: People, awareness: Awareness, around: Surroundings, rules: PairRules, bonds: Bonds
) -> None:
    distance, x, y = distance_between(people, person, other), people.position[other, 0], people.position[other, 1]
    in_range = distance <= max(rules.sight, awareness.voice[person], awareness.voice[other])
    bonds.in_view[person] = in_range and sees_point(around, people, person, people.surface[other], x, y)
    bonds.have_met[person] |= bonds.in_view[person]
    together = bonds.in_view[person] and distance <= rules.comfort
    if together:
        bonds.time_apart[person] = max(min(bonds.time_apart[person], rules.search_time) - LOOK, 0.0)
    elif people.state[person] == MOVING and people.state[other] == MOVING:
        bonds.time_apart[person] += LOOK
    tries = together or bonds.time_apart[person] < rules.search_time
    awareness.seeking[person] = tries and not together
    awareness.in_touch[person] = tries and bonds.have_met[person]
    awareness.round_corner[person] = awareness.in_touch[person] and in_range and not bonds.in_view[person]


@inlined
def _leave_footprint(person: int, people: People, own: Singles) -> None:
    x, y = people.position[person, 0], people.position[person, 1]
    if (x - own[0, 0]) ** 2 + (y - own[0, 1]) ** 2 > _STRIDE**2:
        for index in range(FOOTPRINTS - 1, 0, -1):
            own[index, 0], own[index, 1], own[index, 2] = own[index - 1, 0], own[index - 1, 1], own[index - 1, 2]
        own[0, 0], own[0, 1], own[0, 2] = x, y, people.surface[person]


@inlined
def _latest_in_view(person: int, people: People, around: Surroundings, footprints: Singles) -> int:
    for index in range(FOOTPRINTS):
        x, y = np.float64(footprints[index, 0]), np.float64(footprints[index, 1])
        if sees_point(around, people, person, int(footprints[index, 2]), x, y):
            return index
    return -1


@inlined
def _roam(person: int, people: People, around: Surroundings, rules: PairRules, bonds: Bonds, look: int) -> None:
    """A random turn once a second, and any other that avoids a wall."""
    x, y = people.position[person, 0], people.position[person, 1]
    if look % round(1 / LOOK) == 0:
        bonds.roaming[person] += rules.seeking_angle * (2 * uniform(rules.key, person, 8 * look) - 1)
    for attempt in range(1, 8):
        to_x, to_y = x + math.cos(bonds.roaming[person]), y + math.sin(bonds.roaming[person])
        if reached_surface(around.barriers, around.is_open, people.surface[person], x, y, to_x, to_y) >= 0:
            return
        bonds.roaming[person] = math.tau * uniform(rules.key, person, 8 * look + attempt)


@kernel
def keep_together(
    leaders: Indices,
    people: People,
    awareness: Awareness,
    to_go: Singles,
    flame_distance: Singles,
    rules: PairRules,
    bonds: Bonds,
) -> None:
    """Adjust the directions and paces of both members of each pair."""
    for leader in leaders:
        follower = awareness.partner[leader]
        inside = max(people.state[leader], people.state[follower]) <= MOVING
        if not inside or min(people.cell[leader], people.cell[follower]) < 0:
            continue
        lead = _lead(people, to_go, bonds, leader, follower)
        for person, other, ahead in ((follower, leader, -lead), (leader, follower, lead)):
            if flame_distance[people.cell[person]] < _PANIC_DISTANCE:
                continue
            if awareness.in_touch[person]:
                people.pace[person] *= _pace(people, awareness, rules, bonds, person, other, ahead)
                _close_up(people, awareness, rules, bonds, person, other, ahead)
            elif awareness.seeking[person] and rules.steers:
                _head(people, person, math.cos(bonds.roaming[person]), math.sin(bonds.roaming[person]))


@inlined
def _lead(people: People, to_go: Singles, bonds: Bonds, leader: int, follower: int) -> float:
    """How many metres further on the way the first of a pair is. `to_go` is each one's distance on the first's way."""
    distance = distance_between(people, leader, follower)
    if max(to_go[leader], to_go[follower]) < UNREACHED:
        lead = np.float64(to_go[follower] - to_go[leader])
        # In narrow gaps and near flames a way counts more than the metres walked.
        return min(max(lead, -distance), distance) if people.surface[leader] == people.surface[follower] else lead
    if not bonds.in_view[leader]:
        # There is no sense in waiting for somebody who cannot follow.
        return distance if bonds.sign[follower] >= 0 else 0.0
    if people.lost[leader]:
        return distance
    east = people.position[leader, 0] - people.position[follower, 0]
    north = people.position[leader, 1] - people.position[follower, 1]
    return east * people.direction[leader, 0] + north * people.direction[leader, 1]


@inlined
def _pace(
    people: People, awareness: Awareness, rules: PairRules, bonds: Bonds, person: int, other: int, ahead: float
) -> float:
    """Abreast, both keep the slower one's speed. From half the comfort distance on, the one ahead slows to a stop."""
    if people.state[other] == WAITING:
        return 0.0 if ahead > -0.5 * rules.comfort else 1.0
    matched = min(awareness.usual_speed[other] / awareness.usual_speed[person], 1.0)
    if ahead < 0.0:
        return matched + (1.0 - matched) * min(-2.0 * ahead / rules.comfort, 1.0)
    if not rules.steers and not awareness.round_corner[person]:
        return 1.0 if awareness.seeking[person] and awareness.guide[person] < 0 else matched
    willingness = min(2.0 - 2.0 * ahead / rules.comfort, 1.0)
    return matched * max(willingness, 0.0 if bonds.may_stop[person] else _CREEP)


@inlined
def _close_up(
    people: People, awareness: Awareness, rules: PairRules, bonds: Bonds, person: int, other: int, ahead: float
) -> None:
    x, y, distance = people.position[person, 0], people.position[person, 1], distance_between(people, person, other)
    east, north = unit_vector(people.position[other, 0] - x, people.position[other, 1] - y)
    if people.lost[person] and (other < person or not people.lost[other]):
        # Two who are lost search as one.
        if bonds.in_view[person]:
            pull = min(max(distance - 0.6, 0.0), 3.0)
            _head(people, person, people.direction[other, 0] + pull * east, people.direction[other, 1] + pull * north)
        elif bonds.sign[person] >= 0:
            footprint = bonds.footprints[other, bonds.sign[person]]
            _head(people, person, footprint[0] - x, footprint[1] - y)
        return
    drawn = rules.steers and awareness.seeking[person] and bonds.in_view[person] and bonds.may_stop[person]
    if drawn and ahead < _ABREAST * distance:
        _head(people, person, people.direction[person, 0] + _PULL * east, people.direction[person, 1] + _PULL * north)


@inlined
def _head(people: People, person: int, east: float, north: float) -> None:
    people.direction[person, 0], people.direction[person, 1] = unit_vector(east, north)
