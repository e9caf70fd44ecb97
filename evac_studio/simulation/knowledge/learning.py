"""Keeps `world.knows` up to date, and binds the followers of guides and relatives to their leader's exit."""

import math

import numpy as np

from evac_studio.kernels.compiler import Flags, Indices
from evac_studio.scenario.chance import stream_key
from evac_studio.scenario.parts.perception import Perception
from evac_studio.simulation.knowledge import hearsay
from evac_studio.simulation.knowledge.beginnings import guides_of, has_gaps_in_knowledge, has_minds, minds_of, sight_of
from evac_studio.simulation.knowledge.minds import EXIT_AREA, INFORMED, LOOK, LOST, TOLD
from evac_studio.simulation.knowledge.senses import Senses
from evac_studio.simulation.part import Part
from evac_studio.simulation.people import MOVING, TRAPPED
from evac_studio.simulation.world import World


class Learning(Part):
    """Without `model.perception`, people see all round as far as the walls allow, and ask within the voice range."""

    def __init__(self, world: World) -> None:
        super().__init__(world)
        model = world.scenario.model
        self._minds, self._senses = minds_of(world), Senses(world)
        self._perception = rules = model.perception or Perception(radius=model.companions.voice_range)
        noise, key = math.sqrt(rules.noise_variance), stream_key(world.seed, "asking")
        self._asking = hearsay.Asking(float(rules.radius), noise, float(rules.update_probability), key)
        self._has_gaps = has_gaps_in_knowledge(world)
        self._exits = _exit_segments(world)
        self._guides = guides_of(world)
        self._may_be_led = np.ones(world.count, dtype=bool)
        self._may_be_led[self._guides] = False
        self._own_exit = world.assigned.copy()
        self._followers = np.flatnonzero((self._minds.partner >= 0) & (self._minds.partner < np.arange(world.count)))

    @classmethod
    def is_needed(cls, world: World) -> bool:
        return has_minds(world)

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
            changed = hearsay.update_known(world.present, self._minds, world.time, world.knows)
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
        around, sure = self._senses.around, self._minds.sure
        hearsay.notice_exits(world.present, world.people, sure, around, self._exits, sight, math.isinf(sight))

    def _ask(self) -> None:
        world, minds, senses = self.world, self._minds, self._senses
        minds.heard[:] = -1
        if not self._perception.memory:
            minds.remembered[:] = -1
        if self._perception.communication:
            knowledge = minds.knowledge[world.present]
            askers = world.present[(knowledge == TOLD) | (knowledge == LOST)]
            informed = world.present[knowledge == INFORMED]
            if askers.size and informed.size:
                look, bins = round(world.time / LOOK), senses.among(informed)
                hearsay.ask(askers, bins, world.people, minds, senses.around, self._asking, look, senses.found)

    def _listen_to_guides(self) -> None:
        world, minds, senses = self.world, self._minds, self._senses
        minds.guide[:] = -1
        chosen = world.people.exit[self._guides]
        knowing = (chosen >= 0) & (chosen < world.terrain.exit_count)
        leading = self._guides[knowing & (world.people.state[self._guides] == MOVING)]
        if leading.size:
            persons, furthest = world.present[self._may_be_led[world.present]], float(minds.voice[leading].max())
            bins = senses.among(leading)
            hearsay.listen_to_guides(persons, bins, world.people, minds, senses.around, furthest, senses.found)

    def _pairs_in_touch(self) -> np.ndarray:
        """The second of each pair whose members are both inside and have met."""
        followers, state = self._followers, self.world.people.state
        inside = (state[followers] <= TRAPPED) & (state[self._minds.partner[followers]] <= TRAPPED)
        return np.asarray(followers[inside & self._minds.in_touch[followers]])

    def _confer(self, followers: np.ndarray) -> None:
        """Relatives pool what they are sure of. The first keeps their own memory, if that is of any use."""
        if not followers.size:
            return
        minds, leaders = self._minds, self._minds.partner[followers]
        minds.sure[followers] = minds.sure[leaders] = minds.sure[followers] | minds.sure[leaders]
        useless = (minds.remembered[leaders] < 0) | (self.world.people.lost[leaders] & (minds.heard[leaders] < 0))
        source = np.where(useless & (minds.remembered[followers] >= 0), followers, leaders)
        for values in (minds.remembered, minds.remembered_error):
            values[followers] = values[leaders] = values[source]

    def _bind(self, followers: np.ndarray) -> Flags:
        """Assign the guide's exit to the guided, and the first relative's to the second. Returns who has a new one."""
        world, minds, chosen = self.world, self._minds, self.world.people.exit
        assigned = self._own_exit.copy()
        led = np.flatnonzero((minds.guide >= 0) & (assigned < 0)).astype(np.int32)
        led = led[~self._is_near_own_exit(led)]
        assigned[led] = chosen[minds.guide[led]]
        # Whoever has lost their relative on the last few metres does not turn round.
        alone = self._followers[world.people.state[minds.partner[self._followers]] > TRAPPED]
        assigned[alone] = world.assigned[alone]
        wanted = chosen[minds.partner[followers]]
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
