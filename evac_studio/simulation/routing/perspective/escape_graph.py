"""The route graph as routing `perspective` uses it: with the stairs off the plan, and with true lengths near a fire."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from evac_studio.kernels.compiler import Flags, Indices, Singles
from evac_studio.simulation.routing.graph.legs import Legs
from evac_studio.simulation.routing.graph.network import Network
from evac_studio.space.fields import UNREACHED

if TYPE_CHECKING:
    from evac_studio.simulation.world import World

LEVEL, DOWN, UP = range(3)
_MOST_KEPT = 1024


class EscapeGraph(Network):
    """A target's `slot` is its place among those of its room, and `gait` says how the walk to it goes."""

    def __init__(self, world: World) -> None:
        super().__init__(world, world.terrain.way_out_count)
        graph, terrain, nodes = self.graph, world.terrain, world.navigator.paths.roadmap
        self.slot = np.arange(len(graph.vertex), dtype=np.int32) - graph.first_target[graph.before]
        self.slots = int(self.slot.max(initial=0)) + 1
        surface, relief = nodes.surface[graph.anchor], terrain.relief
        climb = terrain.in_space(nodes.place[graph.anchor], surface)[:, 2] - relief.elevation[surface]
        self.gait = np.where(relief.rise[surface] == 0, LEVEL, np.where(climb > relief.rise[surface] / 2, UP, DOWN))
        self._has_fire = any(floor.fires for floor in world.scenario.floors)
        self._plain_ways, self._plain_period = np.zeros_like(self.legs.way), -1
        self._onward: dict[tuple[bytes, int], tuple[Indices, Singles]] = {}

    @property
    def plain_legs(self) -> Legs:
        """As if nothing burned. The costs of `legs` count the ground near flames many times over."""
        navigator = self.world.navigator
        if self._plain_period != self.world.gates.period:
            self._plain_period, self._onward = self.world.gates.period, {}
            for body, target in np.ndindex(self._plain_ways.shape) if self._has_fire else ():
                # The first classes of body are those who know of every fire.
                alike = navigator.bodies.index(navigator.bodies[body]._replace(unknown=0))
                given = (self.route_graph.segments[target], navigator.rules(alike, heed_fire=False))
                key, room = ("plain leg", target, alike), int(self.graph.before[target])
                self._plain_ways[body, target] = navigator.store.way(key, *given, room)
        return self.legs._replace(way=self._plain_ways) if self._has_fire else self.legs

    def shortest_onward(self, exits: Flags, body: int) -> tuple[Indices, Singles]:
        """For each target, the next one on the shortest way to any of `exits` if nothing burned, and its metres."""
        legs, key = self.plain_legs, (exits.tobytes(), int(body))
        if key not in self._onward:
            if len(self._onward) == _MOST_KEPT:
                self._onward.clear()
            onward, times = self.search(exits, body, legs=legs)
            self._onward[key] = onward, np.where(times < UNREACHED, times * np.float32(self.speed), times)
        return self._onward[key]

    def targets_at(self, persons: Indices, slot: int) -> Indices:
        return np.asarray(self.graph.first_target[self.room_of[persons]] + slot)
