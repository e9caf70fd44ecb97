"""Movement `social_force`."""

import math

import numpy as np

from evac_studio.kernels.dispatch import Repeated
from evac_studio.scenario.chance import stream, stream_key
from evac_studio.scenario.distributions import draw
from evac_studio.scenario.parts.social_force import SocialForce
from evac_studio.simulation.frames import TICK
from evac_studio.simulation.movement.base import Movement
from evac_studio.simulation.movement.neighbours import NeighbourSearch
from evac_studio.simulation.movement.social_force.forces import CUTOFF, Constants, Moods, accelerate, wished_velocities
from evac_studio.simulation.movement.social_force.pairs import empty_pairs, list_pairs
from evac_studio.simulation.world import World

_LEAST_SKIN = 0.3
_CONTACTS_IN_A_CRUSH = 6


class SocialForceMovement(Movement):
    def __init__(self, world: World, parameters: SocialForce) -> None:
        self._mass = draw(parameters, "mass", stream(world.seed, "mass"), world.count)
        super().__init__(world, parameters, _stable_step(parameters, float(self._mass.min(initial=1e3))))
        perception = world.scenario.model.perception
        cutoff, closing = CUTOFF * parameters.repulsion_range, 2 * TICK * world.people.free_speed.max(initial=0.0)
        # Neighbours are picked once a tick. Nobody may come unnoticed to within half of the cutoff meanwhile.
        self._reach = reach = float(2 * world.people.radius.max(initial=0.0) + max(cutoff, cutoff / 2 + closing))
        self._constants = Constants(
            float(parameters.relaxation_time),
            float(parameters.repulsion),
            float(parameters.repulsion_range),
            float(parameters.body_stiffness),
            float(parameters.sliding_friction),
            float(perception.radius if perception else 0.0),
        )
        self._fidget, self._key = float(parameters.fidget), stream_key(world.seed, "fidget")
        self._accelerate, self._wish, self._list_pairs = map(Repeated, (accelerate, wished_velocities, list_pairs))
        self._moods = Moods(
            np.zeros((world.count, 2)),
            np.zeros(world.count),
            np.zeros(world.count),
            np.zeros(world.count),
            np.zeros((world.count, 2)),
            np.ones(world.count, dtype=bool),
            np.ones(world.count, dtype=bool),
        )
        skin = max(_LEAST_SKIN, closing)
        self._search = NeighbourSearch(world, reach, float(skin), float(skin) / 2)
        self._lists = self._search.lists
        self._pairs = empty_pairs(self._lists)

    def prepare(self) -> None:
        world = self.world
        self._search.refresh(world.present)
        crowd = (world.present, world.people, self._search.lists, world.terrain.barriers, self._constants)
        moods = (self._moods, self._fidget, self._key, world.time, TICK)
        world.threads.run(self._wish.call, len(world.present), *crowd, *moods)
        if self._lists is not self._search.lists:
            self._lists = self._search.lists
            self._pairs = empty_pairs(self._lists)
        near = (self._lists, self._moods.squeezing, self._moods.minds, self._reach, self._pairs)
        world.threads.run(self._list_pairs.call, len(world.present), world.present, world.people, *near)

    def propose(self) -> None:
        world = self.world
        world.threads.run(
            self._accelerate.call,
            len(world.present),
            world.present,
            world.people,
            self._moods,
            self._mass,
            self._pairs,
            world.terrain.barriers,
            world.gates.open,
            self._constants,
            self.step,
            self.velocity,
        )


def _stable_step(parameters: SocialForce, lightest: float) -> float:
    """A longer step would let the springs between packed bodies swing up."""
    stiffness = parameters.body_stiffness + parameters.repulsion / parameters.repulsion_range
    return 1.1 * math.sqrt(lightest / max(_CONTACTS_IN_A_CRUSH * stiffness, 1.0))
