"""Movement `steering`."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evac_studio.scenario.chance import stream, stream_key
from evac_studio.scenario.parts.steering import Steering
from evac_studio.simulation.annotations import Inspection, Legend
from evac_studio.simulation.display.strokes import polylines
from evac_studio.simulation.entropy.boltzmann import BINS, log_factorials
from evac_studio.simulation.entropy.crowd import TOP_OF_SCALE
from evac_studio.simulation.frames import TICK
from evac_studio.simulation.knowledge.initial_state import guides_of, minds_of, sight_of
from evac_studio.simulation.knowledge.senses import Senses
from evac_studio.simulation.knowledge.visibility_polygons import field_outline
from evac_studio.simulation.movement.base import Movement
from evac_studio.simulation.movement.neighbours import NeighbourSearch
from evac_studio.simulation.movement.steering import behaviours
from evac_studio.simulation.movement.steering.behaviours import BEHAVIOUR_NAMES, REJOINING, Courses, SteeringRules
from evac_studio.simulation.movement.steering.contact import Queue, avoid_overlap
from evac_studio.simulation.movement.steering.viewing import Views, take_in
from evac_studio.simulation.world import World

_SKIN = 0.3
# Those who are not making for an exit rank behind all who are, and those who stand still behind them.
_ASTRAY, _RESTING = 1e6, 2e6


class SteeringMovement(Movement):
    """`views.entropy` is the disorder that each person sees, and `to_exit` their distance from their exit."""

    def __init__(self, world: World, parameters: Steering) -> None:
        super().__init__(world, parameters)
        self._parameters, self._rules = parameters, _rules(world, parameters)
        self._awareness, self._senses = minds_of(world), Senses(world)
        self._is_guide = np.isin(np.arange(world.count), guides_of(world))
        self._log_factorial, self._counts = log_factorials(world.count), np.zeros((3, BINS), dtype=np.int32)
        count, facing = world.count, np.arctan2(world.log.facing[:, 1], world.log.facing[:, 0])
        self.views = Views(np.zeros(count, np.float32), np.zeros(count), np.zeros((count, 2)), np.zeros(count))
        self.to_exit = np.zeros(count)
        slant, allowance, deflection = np.zeros((3, count))
        self._courses = Courses(facing, facing.copy(), slant, allowance, deflection, np.zeros(count, np.int8))
        spacing = (float(parameters.time_gap), float(parameters.personal_space))
        self._queue = Queue(*spacing, np.zeros((count, 2)), np.zeros(count), np.zeros(count))
        self._tie_break = stream(world.seed, "precedence").random(count)
        fastest = min(parameters.max_speed, world.people.free_speed.max(initial=0.0))
        reach = 2 * world.people.radius.max(initial=0.0) + parameters.personal_space + fastest * parameters.time_gap
        skin = max(_SKIN, 2 * TICK * float(fastest))
        self._search = NeighbourSearch(world, float(reach), skin, skin)

    def prepare(self) -> None:
        world, awareness = self.world, self._awareness
        self._search.refresh(world.present)
        self._rank()
        if world.every(self._parameters.decision_interval):
            self._decide()
        space = (self._senses.around, world.fire.flame_distance)
        behaviours.follow_courses(
            world.present, world.people, awareness.usual_speed, *space, self._rules, self._courses, self._queue.wish
        )

    def propose(self) -> None:
        world = self.world
        crowd = (world.present, world.people, self._search.lists)
        space = (world.terrain.barriers, world.gates.open)
        world.threads.run(avoid_overlap, len(world.present), *crowd, *space, self._queue, self.step, self.velocity)

    def _rank(self) -> None:
        people, present = self.world.people, self.world.present
        self.to_exit[present] = np.minimum(self.world.navigator.remaining(present), _ASTRAY)
        rank = np.where(self._courses.behaviour >= REJOINING, _ASTRAY, self.to_exit)
        self._queue.rank[:] = np.where(people.speed > 0, rank, _RESTING) + 1e-3 * self._tie_break

    def _decide(self) -> None:
        world, awareness, senses, rules, views = self.world, self._awareness, self._senses, self._rules, self.views
        crowd = (world.present, senses.among(world.present), world.people, senses.around)
        sight = (rules.sight, rules.field_of_view, self._log_factorial)
        motion = (self._courses.heading, self._queue.wish, awareness.usual_speed)
        take_in(*crowd, *motion, *sight, views, self._counts, senses.found)
        self.restore()
        walking = world.present[world.people.speed[world.present] > 0]
        if self._parameters.entropy_adjustment:
            # Equation 4.
            awareness.usual_speed[walking] += (views.entropy * (views.mean_speed - awareness.usual_speed))[walking]
        known = (self._search.lists, views, self._is_guide, self.to_exit)
        behaviours.decide(
            world.present, world.people, awareness, senses.around, *known, rules, self._courses, world.ticks
        )

    def restore(self) -> None:
        """Equation 2."""
        self._awareness.voice[:] = self.world.scenario.model.companions.voice_range / (1 + self.views.entropy)

    def traits(self) -> dict[str, NDArray[Any]]:
        return {"seen_entropy": self.views.entropy, "behaviour": self._courses.behaviour}

    def colourings(self) -> Iterable[Legend]:
        yield Legend("behaviour", "Behaviour", categories=BEHAVIOUR_NAMES)
        yield Legend("seen_entropy", "Entropy in view", high=TOP_OF_SCALE)

    def inspect(self, person: int) -> Inspection:
        entropy = float(self.views.entropy[person])
        sight = self._rules.sight / (1 + entropy)
        facts = (
            ("Behaviour", BEHAVIOUR_NAMES[self._courses.behaviour[person]]),
            ("Entropy in view", f"{entropy:.2f}"),
            ("Sight, voice", f"{sight:.1f} m, {self._awareness.voice[person]:.1f} m"),
        )
        outline = field_outline(self.world, person, sight, self._rules.field_of_view)
        return Inspection(facts, strokes=(polylines(self.world.terrain, "Crowd in view", [outline], colour=6),))


def _rules(world: World, given: Steering) -> SteeringRules:
    return SteeringRules(
        sight=min(float(given.sight_range), sight_of(world)),
        field_of_view=math.radians(given.field_of_view),
        escaping=math.radians(given.escaping_angle),
        evading=math.radians(given.evading_angle),
        cohering=math.radians(given.cohering_angle),
        guiding=math.radians(given.guiding_angle),
        seeking=math.radians(world.scenario.model.companions.seeking_angle),
        drift=math.radians(given.drift_angle) if given.entropy_adjustment else 0.0,
        max_speed=float(given.max_speed),
        key=stream_key(world.seed, "steering"),
    )
