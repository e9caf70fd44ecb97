"""What each person takes in at a decision: the entropy, the middle and the speed of those in their visual field."""

import math
from typing import NamedTuple

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Floats, Indices, Singles, kernel, wide
from evac_studio.simulation.crowd.neighbourhood import Bins, people_within
from evac_studio.simulation.crowd.people import MOVING, People
from evac_studio.simulation.entropy.boltzmann import BINS, entropy_of, velocity_bin
from evac_studio.simulation.knowledge.sight import Surroundings

WHOLE, LEFT, RIGHT = range(3)


@bundle
class Views(NamedTuple):
    """By person. `orderly_side` is 1 for left, -1 for right, or 0. `middle` is relative to the person."""

    entropy: Singles
    orderly_side: Floats
    middle: Floats
    mean_speed: Floats


@kernel
def take_in(
    persons: Indices,
    crowd: Bins,
    people: People,
    around: Surroundings,
    heading: Floats,
    wish: Floats,
    usual_speed: Floats,
    sight: float,
    field_of_view: float,
    log_factorial: Floats,
    views: Views,
    counts: Indices,
    found: Indices,
) -> None:
    """Equation 1, within the sight that the last entropy left (equation 3). `counts` has three rows of work space.

    `wish` is the paper's velocity: that of equation 4, before others get in the way.
    """
    narrowest = math.cos(0.5 * field_of_view)
    for person in persons:
        reach = min(sight, people.visibility[person]) / (1.0 + views.entropy[person])
        ahead_x, ahead_y = math.cos(heading[person]), math.sin(heading[person])
        counts[:] = 0
        seen, walking, middle_x, middle_y, speeds = 0, 0, 0.0, 0.0, 0.0
        for other in found[: people_within(crowd, people, around.barriers, around.is_open, wide(person), reach, found)]:
            east = people.position[other, 0] - people.position[person, 0]
            north = people.position[other, 1] - people.position[person, 1]
            if east * ahead_x + north * ahead_y < narrowest * math.sqrt(east * east + north * north):
                continue
            side = LEFT if north * ahead_x > east * ahead_y else RIGHT
            counts[side, velocity_bin(wish[other, 0], wish[other, 1])] += 1
            seen, middle_x, middle_y = seen + 1, middle_x + east, middle_y + north
            if people.state[other] == MOVING:
                walking, speeds = walking + 1, speeds + usual_speed[other]
        for index in range(BINS):
            counts[WHOLE, index] = counts[LEFT, index] + counts[RIGHT, index]
        difference = entropy_of(counts[RIGHT], log_factorial) - entropy_of(counts[LEFT], log_factorial)
        views.entropy[person] = entropy_of(counts[WHOLE], log_factorial)
        views.orderly_side[person] = math.copysign(1.0, difference) if abs(difference) > 1e-9 else 0.0
        views.middle[person, 0], views.middle[person, 1] = middle_x / max(seen, 1), middle_y / max(seen, 1)
        views.mean_speed[person] = speeds / walking if walking else usual_speed[person]
