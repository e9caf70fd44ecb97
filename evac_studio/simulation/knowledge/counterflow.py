"""Lost people who meet a stream head on turn and go with it. Otherwise two streams can block each other for good."""

import math

from evac_studio.kernels.compiler import Floats, Indices, kernel, wide
from evac_studio.kernels.draws import uniform
from evac_studio.simulation.crowd.neighbourhood import Bins, people_within
from evac_studio.simulation.crowd.people import MOVING, People
from evac_studio.simulation.knowledge.awareness import LOOK
from evac_studio.simulation.knowledge.sight import Surroundings
from evac_studio.space.fields import unit_vector

# Whoever makes less than this share of their speed for this many seconds is held up.
_SLOW_SHARE, _HELD_UP = 0.2, 1.5
_NEAR = 1.3
_CHANCE = 0.3
# They then go with the stream, or step aside, for this many seconds.
_DURATION, _SIDESTEP = 2.5, 0.75


@kernel
def give_way(
    lost: Indices,
    crowd: Bins,
    people: People,
    around: Surroundings,
    bearing: Floats,
    held_up: Floats,
    yields_until: Floats,
    key: int,
    time: float,
    found: Indices,
) -> None:
    """`bearing` is where everybody wanted to go in the last tick."""
    for person in lost:
        own_x, own_y = bearing[person, 0], bearing[person, 1]
        progress = own_x * people.velocity[person, 0] + own_y * people.velocity[person, 1]
        slow = progress < _SLOW_SHARE * people.speed[person]
        held_up[person] = held_up[person] + LOOK if slow else max(held_up[person] - LOOK, 0.0)
        if held_up[person] < _HELD_UP or uniform(key, person, round(time / LOOK)) > _CHANCE:
            continue
        east, north = 0.0, 0.0
        count = people_within(crowd, people, around.barriers, around.is_open, wide(person), _NEAR, found)
        for other in found[:count]:
            to_x = people.position[other, 0] - people.position[person, 0]
            to_y = people.position[other, 1] - people.position[person, 1]
            if people.state[other] == MOVING and to_x * own_x + to_y * own_y > 0.0:
                east, north = east + bearing[other, 0], north + bearing[other, 1]
        if east * own_x + north * own_y < -0.3:
            bearing[person, 0], bearing[person, 1] = unit_vector(east, north)
            held_up[person], yields_until[person] = 0.0, time + _DURATION
        elif east == 0.0 and north == 0.0:
            # Nobody is in the way, so it is a corner that holds them.
            angle = math.tau * uniform(key + 1, person, round(time / LOOK))
            bearing[person, 0], bearing[person, 1] = math.cos(angle), math.sin(angle)
            held_up[person], yields_until[person] = 0.0, time + _SIDESTEP
