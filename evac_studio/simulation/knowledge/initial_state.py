"""What the scenario says that people know at the start, and whom they belong to."""

import math

import numpy as np

from evac_studio.kernels.compiler import Indices
from evac_studio.scenario.chance import stream
from evac_studio.simulation.knowledge.awareness import Awareness
from evac_studio.simulation.world import World


def minds_of(world: World) -> Awareness:
    return world.shared(_new_awareness)


def guides_of(world: World) -> Indices:
    return world.roster.members(lambda crowd: crowd.role == "guide")


def has_gaps_in_knowledge(world: World) -> bool:
    return not world.knows.all()


def has_awareness(world: World) -> bool:
    """Whether the scenario says anything about knowledge, guides or relatives."""
    said = (crowd.knows is not None or crowd.role or crowd.pairs for crowd in world.roster.crowds)
    return world.scenario.model.perception is not None or any(said)


def sight_of(world: World) -> float:
    perception = world.scenario.model.perception
    return float(perception.radius) if perception else math.inf


def _new_awareness(world: World) -> Awareness:
    heard, remembered, guide = np.full((3, world.count), -1, dtype=np.int32)
    return Awareness(
        sure=world.knows.copy(),
        knowledge=np.full(world.count, -1, dtype=np.int8),
        known_time=np.where(world.knows.any(axis=1), 0.0, np.nan),
        heard=heard,
        heard_error=np.zeros((world.count, 2), dtype=np.float32),
        remembered=remembered,
        remembered_error=np.zeros((world.count, 2), dtype=np.float32),
        guide=guide,
        partner=_partners(world),
        in_touch=np.zeros(world.count, dtype=bool),
        seeking=np.zeros(world.count, dtype=bool),
        round_corner=np.zeros(world.count, dtype=bool),
        voice=np.full(world.count, float(world.scenario.model.companions.voice_range)),
        usual_speed=world.people.free_speed.copy(),
    )


def _partners(world: World) -> Indices:
    partner = np.full(world.count, -1, dtype=np.int32)
    for crowd, persons in world.roster.each():
        if crowd.pairs:
            if not world.scenario.model.companions.start_together:
                persons = stream(world.seed, "pairs", crowd.id).permutation(persons)
            partner[persons[0::2]], partner[persons[1::2]] = persons[1::2], persons[0::2]
    return partner
