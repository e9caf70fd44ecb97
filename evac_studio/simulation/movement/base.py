"""What all movement models share: the steps of a tick, and carrying out their moves."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from evac_studio.kernels.dispatch import Repeated
from evac_studio.simulation.frames import TICK
from evac_studio.simulation.hazards.flame_avoidance import resist_flames
from evac_studio.simulation.movement.walking import Doorways, walk_freely, walk_hindered
from evac_studio.simulation.part import Part

if TYPE_CHECKING:
    from evac_studio.simulation.world import World


class Movement(Part):
    """A model overrides `propose`, to turn `people.direction` and `people.speed` into `self.velocity`.

    Walls, shut doors, stairs, exits and the log of crossings are then dealt with here.
    """

    def __init__(self, world: World, parameters: Any, longest_step: float = TICK) -> None:
        super().__init__(world)
        self.steps = math.ceil(TICK / min(world.scenario.time_step, longest_step) - 1e-9)
        self.step = TICK / self.steps
        self.velocity = np.zeros((world.count, 2))
        self._walk_freely, self._walk_hindered = Repeated(walk_freely), Repeated(walk_hindered)
        self._room, self._hindered = np.zeros(world.count), np.empty(world.count, dtype=np.int32)
        gates = world.gates
        self.doorways = Doorways(
            gates.open, gates.openings.width, gates.headway, gates.free_at, gates.quota, world.terrain.steps
        )
        self.carriers: list[Part] = []
        self._regroupings = world.regroupings

    def update(self) -> None:
        world = self.world
        if self._regroupings != world.regroupings:
            self._regroupings, self._room[:] = world.regroupings, 0.0
        self.prepare()
        for index in range(self.steps):
            self.propose()
            for part in self.carriers:
                part.carry(self.velocity)
            if world.fire.version:
                links, flames = world.terrain.raster.links, world.fire.flame_distance
                resist_flames(world.present, world.people, world.log.at_bay, links, flames, self.velocity)
            self._walk(world.time + index * self.step)

    def _walk(self, time: float) -> None:
        world, hindered = self.world, self._hindered
        people, barriers = world.people, world.terrain.barriers
        moves = (world.present, people, self.velocity, self.step, barriers, world.gates.open, self._room, hindered)
        for first, last in world.threads.run(self._walk_freely.call, len(world.present), *moves):
            if last > first:
                log = (world.crossings.log(), world.log.end_time)
                self._walk_hindered.call(hindered[first:last], people, self.step, time, barriers, self.doorways, *log)

    def prepare(self) -> None:
        """Called once a tick, before its steps."""

    def propose(self) -> None:
        """Fill `self.velocity` for everybody present, for the next `self.step` seconds."""
        raise NotImplementedError
