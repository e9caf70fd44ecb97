"""Getting round a corner that somebody is stuck on.

Routes are those of a point on a raster. Now and then one leads a body squarely against a jamb or a wall's end.
"""

import numpy as np

from evac_studio.kernels.compiler import Flags, Indices, inlined, kernel, wide
from evac_studio.simulation.part import Part
from evac_studio.simulation.people import MOVING, People
from evac_studio.simulation.world import World
from evac_studio.space.barriers import KIND, Barriers, nearby, trace
from evac_studio.space.boundaries import THRESHOLD
from evac_studio.space.fields import unit_vector

# Whoever moves less than this many metres in this many seconds is stuck.
_LEAST_MOVE, _INTERVAL = 0.15, 3.0
# People feel this far beyond their body, in metres, and turn aside by this tangent.
_FEELING, _TURN = 0.25, 2.0


class Corners(Part):
    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._earlier = np.full((world.count, 2), np.inf)
        self._stuck = world.present[:0]

    def update(self) -> None:
        world, people = self.world, self.world.people
        if world.every(_INTERVAL):
            still = np.square(people.position - self._earlier).sum(axis=1) < _LEAST_MOVE**2
            self._stuck = np.flatnonzero(still).astype(np.int32)
            self._earlier = np.where(people.state[:, None] == MOVING, people.position, np.inf)
        # The first call compiles the kernel, which must not hold up a run that is under way.
        if self._stuck.size or not world.ticks:
            turn_aside(self._stuck, people, world.terrain.barriers, world.gates.open)


@inlined
def _is_free(person: int, people: People, barriers: Barriers, is_open: Flags, left: float) -> bool:
    """Whether a line ahead, this far to the left of the person's middle, meets nothing solid."""
    x, y, surface = people.position[person, 0], people.position[person, 1], wide(people.surface[person])
    east, north, own = people.direction[person, 0], people.direction[person, 1], wide(people.exit[person])
    side_x, side_y, reach = x - left * north, y + left * east, people.radius[person] + _FEELING
    surface, blocker, _ = trace(barriers, is_open, own, surface, x, y, side_x, side_y)
    if blocker < 0:
        to_x, to_y = side_x + reach * east, side_y + reach * north
        blocker = trace(barriers, is_open, own, surface, side_x, side_y, to_x, to_y)[1]
    return blocker < 0 or barriers.role[blocker, KIND] == THRESHOLD


@kernel
def turn_aside(persons: Indices, people: People, barriers: Barriers, is_open: Flags) -> None:
    """Whoever has something solid before one shoulder turns toward the other."""
    for person in persons:
        first, last = nearby(barriers, people.surface[person], people.position[person, 0], people.position[person, 1])
        if first == last or people.state[person] != MOVING:
            continue
        side = 0
        for sign in (1, -1):
            side += sign * _is_free(person, people, barriers, is_open, sign * people.radius[person])
        if side:
            east, north = people.direction[person, 0], people.direction[person, 1]
            east, north = unit_vector(east - side * _TURN * north, north + side * _TURN * east)
            people.direction[person, 0], people.direction[person, 1] = east, north
