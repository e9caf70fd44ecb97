"""Running escalators carry people, who stand on them or walk."""

import numpy as np

from evac_studio.kernels.compiler import Floats
from evac_studio.scenario.chance import stream
from evac_studio.simulation.part import Part
from evac_studio.simulation.world import World

# Whoever stands keeps this share of their speed, so that those behind follow them and do not push past.
_STANDING = 0.002


class Escalators(Part):
    carries = True

    def __init__(self, world: World) -> None:
        super().__init__(world)
        layout = world.terrain.layout
        self._belt, self._walk_share = np.zeros((len(layout.surfaces), 2)), np.ones(len(layout.surfaces))
        for surface, flight in enumerate(layout.flights, len(layout.floors)):
            if flight.stair.belt_speed:
                self._belt[surface] = flight.stair.belt_speed * flight.run / np.linalg.norm([*flight.run, flight.rise])
                self._walk_share[surface] = flight.stair.walk_share
        self._runs = np.asarray(self._belt.any(axis=1))
        self._reluctance = stream(world.seed, "escalators").random(world.count)

    @classmethod
    def is_needed(cls, world: World) -> bool:
        return any(flight.stair.belt_speed for flight in world.terrain.layout.flights)

    def update(self) -> None:
        people, present = self.world.people, self.world.present
        people.pace[present[self._reluctance[present] >= self._walk_share[people.surface[present]]]] *= _STANDING

    def carry(self, velocity: Floats) -> None:
        people, present = self.world.people, self.world.present
        riders = present[self._runs[people.surface[present]]]
        velocity[riders] += self._belt[people.surface[riders]]
