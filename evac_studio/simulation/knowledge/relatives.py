"""Keeps relatives together, under any continuous movement."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evac_studio.scenario.chance import stream_key
from evac_studio.simulation.annotations import Strokes
from evac_studio.simulation.crowd.people import TRAPPED
from evac_studio.simulation.display.strokes import polylines
from evac_studio.simulation.knowledge.awareness import LOOK
from evac_studio.simulation.knowledge.initial_state import minds_of, sight_of
from evac_studio.simulation.knowledge.pairs import FOOTPRINTS, Bonds, PairRules, keep_together, look_for_partners
from evac_studio.simulation.knowledge.senses import Senses
from evac_studio.simulation.part import Part
from evac_studio.simulation.world import World


class Relatives(Part):
    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._awareness, self._senses = minds_of(world), Senses(world)
        self._relatives = np.flatnonzero(self._awareness.partner >= 0).astype(np.int32)
        self._leaders = self._relatives[self._awareness.partner[self._relatives] > self._relatives]
        self._to_go = np.zeros(world.count, dtype=np.float32)
        given, steers = world.scenario.model.companions, not world.scenario.model.movement.seeks_relatives
        self._rules = PairRules(
            sight=sight_of(world) if steers else 0.0,
            comfort=float(given.comfort_distance),
            seeking_angle=math.radians(given.seeking_angle),
            search_time=float(given.search_time),
            steers=steers,
            key=stream_key(world.seed, "seeking"),
        )
        places = np.column_stack([world.people.position, world.people.surface]).astype(np.float32)
        self._bonds = Bonds(
            # Those who start together know where the other is, even with a wall between them.
            have_met=np.full(world.count, given.start_together),
            in_view=np.zeros(world.count, dtype=bool),
            time_apart=np.zeros(world.count),
            may_stop=np.zeros(world.count, dtype=bool),
            footprints=np.repeat(places[:, None], FOOTPRINTS, axis=1),
            sign=np.full(world.count, -1, dtype=np.int32),
            roaming=np.arctan2(world.log.facing[:, 1], world.log.facing[:, 0]),
        )

    @classmethod
    def is_needed(cls, world: World) -> bool:
        return any(crowd.pairs for crowd in world.roster.crowds)

    def update(self) -> None:
        world, people, senses = self.world, self.world.people, self._senses
        if world.every(LOOK):
            crowd, clearance = senses.among(world.present), world.terrain.raster.clearance
            state = (self._rules, self._bonds, round(world.time / LOOK), senses.found)
            look_for_partners(self._relatives, crowd, people, self._awareness, senses.around, clearance, *state)
        leaders = self._leaders[people.state[self._leaders] <= TRAPPED]
        for persons in (leaders, self._awareness.partner[leaders]):
            self._to_go[persons] = world.navigator.along(persons, people.way[leaders])[0]
        keep_together(
            leaders, people, self._awareness, self._to_go, world.fire.flame_distance, self._rules, self._bonds
        )

    def traits(self) -> dict[str, NDArray[Any]]:
        return {"seeking": self._awareness.seeking}

    def overlays(self) -> dict[str, str]:
        return {"relatives": "Separated relatives"}

    def strokes(self, key: str) -> Iterable[Strokes]:
        people = self.world.people
        pairs = np.column_stack([self._leaders, self._awareness.partner[self._leaders]])
        apart = pairs[self._awareness.seeking[pairs].any(axis=1) & (people.state[pairs] <= TRAPPED).all(axis=1)]
        lines = [(people.position[pair], people.surface[pair]) for pair in apart]
        yield polylines(self.world.terrain, "Separated relatives", lines, colour=2, width=1.2)
