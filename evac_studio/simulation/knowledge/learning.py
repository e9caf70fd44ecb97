"""Keeps `world.knows` up to date, and binds the followers of guides and relatives to their leader's exit."""

import math

import numpy as np

from evac_studio.kernels.compiler import Flags, Indices
from evac_studio.scenario.chance import stream_key
from evac_studio.scenario.parts.perception import Perception
from evac_studio.simulation.crowd.people import MOVING, TRAPPED
from evac_studio.simulation.knowledge import communication
from evac_studio.simulation.knowledge.awareness import EXIT_AREA, INFORMED, LOOK, LOST, TOLD
from evac_studio.simulation.knowledge.initial_state import (
    guides_of,
    has_awareness,
    has_gaps_in_knowledge,
    minds_of,
    sight_of,
)
from evac_studio.simulation.knowledge.senses import Senses
from evac_studio.simulation.part import Part
from evac_studio.simulation.world import World


class Learning(Part):
    """Without `model.perception`, people see all round as far as the walls allow, and ask within the voice range."""

    def __init__(self, world: World) -> None:
        super().__init__(world)
        model = world.scenario.model
        self._awareness, self._senses = minds_of(world), Senses(world)
        self._perception = rules = model.perception or Perception(radius=model.companions.voice_range)
        noise, key = math.sqrt(rules.noise_variance), stream_key(world.seed, "asking")
        self._asking = communication.Asking(float(rules.radius), noise, float(rules.update_probability), key)
        self._has_gaps = has_gaps_in_knowledge(world)
        self._exits = _exit_segments(world)
        self._guides = guides_of(world)
        self._may_be_led = np.ones(world.count, dtype=bool)
        self._may_be_led[self._guides] = False
        self._own_exit = world.assigned.copy()
        self._followers = np.flatnonzero(
            (self._awareness.partner >= 0) & (self._awareness.partner < np.arange(world.count))
        )

    @classmethod
    def is_needed(cls, world: World) -> bool:
        return has_awareness(world)

    def update(self) -> None:
        world = self.world
        if not world.every(LOOK):
            return
        if self._has_gaps:
            self._look()
            self._ask()
        if self._guides.size:
            self._listen_to_guides()
        followers = self._pairs_in_touch()
        changed = False
        if self._has_gaps:
            self._confer(followers)
            changed = communication.update_known(world.present, self._awareness, world.time, world.knows)
        rebound = self._bind(followers) if self._guides.size or self._followers.size else np.zeros(world.count, bool)
        if changed or rebound.any():
            world.knowledge_version += 1
            self._unsettle(rebound)

    def _unsettle(self, rebound: Flags) -> None:
        """Take away exits that are forgotten or overruled, so that even a routing slow to reconsider chooses now."""
        world, people = self.world, self.world.people
        persons = world.present[people.exit[world.present] >= 0]
        persons = persons[people.exit[persons] < world.terrain.exit_count]
        chosen, assigned = people.exit[persons], world.assigned[persons]
        overruled = rebound[persons] & (assigned >= 0) & (assigned != chosen)
        stale = persons[overruled | ~world.knows[persons, chosen]]
        people.exit[stale], people.way[stale], people.lost[stale] = -1, -1, True
        people.via[stale] = -1

    def _look(self) -> None:
        world, sight = self.world, sight_of(self.world)
        around, sure = self._senses.around, self._awareness.sure
        communication.notice_exits(world.present, world.people, sure, around, self._exits, sight, math.isinf(sight))

    def _ask(self) -> None:
        world, awareness, senses = self.world, self._awareness, self._senses
        awareness.heard[:] = -1
        if not self._perception.memory:
            awareness.remembered[:] = -1
        if self._perception.communication:
            knowledge = awareness.knowledge[world.present]
            askers = world.present[(knowledge == TOLD) | (knowledge == LOST)]
            informed = world.present[knowledge == INFORMED]
            if askers.size and informed.size:
                look, bins = round(world.time / LOOK), senses.among(informed)
                communication.ask(
                    askers, bins, world.people, awareness, senses.around, self._asking, look, senses.found
                )

    def _listen_to_guides(self) -> None:
        world, awareness, senses = self.world, self._awareness, self._senses
        awareness.guide[:] = -1
        chosen = world.people.exit[self._guides]
        knowing = (chosen >= 0) & (chosen < world.terrain.exit_count)
        leading = self._guides[knowing & (world.people.state[self._guides] == MOVING)]
        if leading.size:
            persons, furthest = world.present[self._may_be_led[world.present]], float(awareness.voice[leading].max())
            bins = senses.among(leading)
            communication.listen_to_guides(
                persons, bins, world.people, awareness, senses.around, furthest, senses.found
            )

    def _pairs_in_touch(self) -> np.ndarray:
        """The second of each pair whose members are both inside and have met."""
        followers, state = self._followers, self.world.people.state
        inside = (state[followers] <= TRAPPED) & (state[self._awareness.partner[followers]] <= TRAPPED)
        return np.asarray(followers[inside & self._awareness.in_touch[followers]])

    def _confer(self, followers: np.ndarray) -> None:
        """Relatives pool what they are sure of. The first keeps their own memory, if that is of any use."""
        if not followers.size:
            return
        awareness, leaders = self._awareness, self._awareness.partner[followers]
        awareness.sure[followers] = awareness.sure[leaders] = awareness.sure[followers] | awareness.sure[leaders]
        useless = (awareness.remembered[leaders] < 0) | (
            self.world.people.lost[leaders] & (awareness.heard[leaders] < 0)
        )
        source = np.where(useless & (awareness.remembered[followers] >= 0), followers, leaders)
        for values in (awareness.remembered, awareness.remembered_error):
            values[followers] = values[leaders] = values[source]

    def _bind(self, followers: np.ndarray) -> Flags:
        """Assign the guide's exit to the guided, and the first relative's to the second. Returns who has a new one."""
        world, awareness, chosen = self.world, self._awareness, self.world.people.exit
        assigned = self._own_exit.copy()
        led = np.flatnonzero((awareness.guide >= 0) & (assigned < 0)).astype(np.int32)
        led = led[~self._is_near_own_exit(led)]
        assigned[led] = chosen[awareness.guide[led]]
        # Whoever has lost their relative on the last few metres does not turn round.
        alone = self._followers[world.people.state[awareness.partner[self._followers]] > TRAPPED]
        assigned[alone] = world.assigned[alone]
        wanted = chosen[awareness.partner[followers]]
        assigned[followers] = np.where(wanted < world.terrain.exit_count, wanted, -1)
        bound = np.flatnonzero(assigned >= 0)
        assigned[bound[~world.knows[bound, assigned[bound]]]] = -1
        changed = (assigned != world.assigned) & (world.people.state <= TRAPPED)
        world.assigned[:] = assigned
        return np.asarray(changed)

    def _is_near_own_exit(self, persons: Indices) -> np.ndarray:
        return np.asarray(self.world.navigator.remaining(persons) < EXIT_AREA)


def _exit_segments(world: World) -> Indices:
    terrain = world.terrain
    rows = [
        (segment.surface, index, line)
        for index, segment in enumerate(terrain.segments)
        for line in segment.lines
        if line < terrain.exit_count
    ]
    return np.array(rows, dtype=np.int32).reshape(-1, 3)
