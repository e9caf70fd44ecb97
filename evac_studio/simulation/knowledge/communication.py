"""Learning of exits: by sight, by asking (Xue and others, section 2.5), from guides and from relatives."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.compiler import Flags, Indices, inlined, kernel, wide
from evac_studio.kernels.draws import normal_pair, uniform
from evac_studio.simulation.crowd.neighbourhood import Bins
from evac_studio.simulation.crowd.people import People
from evac_studio.simulation.knowledge.awareness import INFORMED, LOST, TOLD, Awareness
from evac_studio.simulation.knowledge.sight import (
    Surroundings,
    distance_between,
    nearest_in_view,
    sees_segment,
)


class Asking(NamedTuple):
    """`noise` is a standard deviation. `key` seeds the draws."""

    hearing: float
    noise: float
    update_probability: float
    key: int


@kernel
def notice_exits(
    persons: Indices, people: People, sure: Flags, around: Surroundings, exits: Indices, sight: float, all_round: bool
) -> None:
    """Each row of `exits` is a surface, a segment on it, and the exit that the segment belongs to."""
    for person in persons:
        for row in range(len(exits)):
            surface, segment, line = exits[row, 0], exits[row, 1], exits[row, 2]
            if not sure[person, line] and sees_segment(around, people, person, surface, segment, sight, all_round):
                sure[person, line] = True


@kernel
def ask(
    askers: Indices,
    informed: Bins,
    people: People,
    awareness: Awareness,
    around: Surroundings,
    rules: Asking,
    look: int,
    found: Indices,
) -> None:
    """Everybody hears the nearest informed person. The first answer is remembered, later ones by chance."""
    for person in askers:
        other = nearest_in_view(informed, people, around, wide(person), rules.hearing, found)
        if other < 0:
            continue
        east, north = normal_pair(rules.key, person, 2 * look)
        awareness.heard[person] = people.exit[other]
        awareness.heard_error[person, 0], awareness.heard_error[person, 1] = rules.noise * east, rules.noise * north
        has_nothing = awareness.remembered[person] < 0 or people.lost[person]
        if has_nothing or uniform(rules.key, person, 4 * look + 2) < rules.update_probability:
            _remember(awareness, person, people.exit[other], rules.noise * east, rules.noise * north)


@inlined
def _remember(awareness: Awareness, person: int, line: int, east: float, north: float) -> None:
    awareness.remembered[person] = line
    awareness.remembered_error[person, 0], awareness.remembered_error[person, 1] = east, north


@kernel
def listen_to_guides(
    persons: Indices,
    guides: Bins,
    people: People,
    awareness: Awareness,
    around: Surroundings,
    furthest: float,
    found: Indices,
) -> None:
    """Whoever hears the nearest guide learns that guide's exit, without error."""
    for person in persons:
        guide = nearest_in_view(guides, people, around, wide(person), furthest, found)
        if guide >= 0 and distance_between(people, person, guide) <= awareness.voice[guide]:
            awareness.guide[person] = guide
            if not awareness.sure[person, people.exit[guide]]:
                _remember(awareness, person, people.exit[guide], 0.0, 0.0)


@kernel
def update_known(persons: Indices, awareness: Awareness, time: float, knows: Flags) -> bool:
    """People know the exits that they are sure of, and the one that they remember. Returns whether any changed."""
    changed = False
    for person in persons:
        for line in range(knows.shape[1]):
            known = awareness.sure[person, line] or awareness.remembered[person] == line
            changed |= known != knows[person, line]
            knows[person, line] = known
            if known and np.isnan(awareness.known_time[person]):
                awareness.known_time[person] = time
    return changed


@kernel
def classify(persons: Indices, chosen: Indices, lost: Flags, sure: Flags, knowledge: NDArray[np.int8]) -> None:
    """By the exit that each is heading for. Those with no exit left to find are in no class."""
    for person in persons:
        if 0 <= chosen[person] < sure.shape[1]:
            knowledge[person] = INFORMED if sure[person, chosen[person]] else TOLD
        else:
            knowledge[person] = LOST if lost[person] else -1
