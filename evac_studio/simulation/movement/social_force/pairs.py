"""Who feels whom in this tick, in flat lists, so that the processor can compute several forces at once."""

from typing import Annotated, NamedTuple

import numpy as np

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Flags, Floats, Indices, inlined, kernel, unsigned
from evac_studio.simulation.crowd.people import MOVING, People
from evac_studio.simulation.movement.neighbours import Neighbours

# Blocks do not depend on how threads share the work, so results do not either.
BLOCK = 64


@bundle
class PairLists(NamedTuple):
    """One row a block. Of its `number` of pairs, each has a `member` of the block, the `other` person, and the distance
    at which they `touch`.

    The rest is work space, of which a thread uses the row of its first block: by pair the vector from the other, its
    length and the social force, and by member the five sums of a `Push`.
    """

    number: Indices
    member: Indices
    other: Indices
    touch: Floats
    east: Floats
    north: Floats
    distance: Floats
    social: Floats
    sums: Annotated[Floats, 5]


def empty_pairs(neighbours: Neighbours) -> PairLists:
    people, width = neighbours.of.shape
    blocks = people // BLOCK + 1
    indices, floats = np.empty((2, blocks, BLOCK * width), np.int32), np.empty((5, blocks, BLOCK * width))
    return PairLists._make((np.zeros(blocks, np.int32), *indices, *floats, np.empty((blocks * BLOCK, 5))))


@inlined
def blocks_from(first: int, last: int) -> tuple[int, int]:
    """The range of blocks that begin in a range of people."""
    return unsigned((first + BLOCK - 1) // BLOCK), unsigned((last + BLOCK - 1) // BLOCK)


@inlined
def stands(people: People, person: int) -> bool:
    """Those who have not started, and the confined who stay where they are."""
    return bool((people.state[person] != MOVING) & (people.speed[person] == 0.0))


@kernel
def list_pairs(
    first: int,
    last: int,
    persons: Indices,
    people: People,
    neighbours: Neighbours,
    squeezing: Floats,
    minds: Flags,
    reach: float,
    pairs: PairLists,
) -> None:
    """Pair each person who `minds` others with their neighbours within `reach`."""
    first, last = blocks_from(first, last)
    for block in range(first, last):
        members, count = persons[block * BLOCK : (block + 1) * BLOCK], 0
        member_of, other_of, touch = pairs.member[block], pairs.other[block], pairs.touch[block]
        for member in range(len(members)):
            person = unsigned(members[member])
            x, y = people.position[person, 0], people.position[person, 1]
            for index in range(neighbours.number[person] * minds[person]):
                other = unsigned(neighbours.of[person, index])
                # Written whether wanted or not, which spares the processor a branch that it cannot predict.
                member_of[unsigned(count)], other_of[unsigned(count)] = member, other
                count += (people.position[other, 0] - x) ** 2 + (people.position[other, 1] - y) ** 2 < reach * reach
        for pair in range(count):
            person, other = unsigned(members[unsigned(member_of[pair])]), unsigned(other_of[pair])
            touch[pair] = people.radius[person] + people.radius[other]
            if stands(people, person) != stands(people, other):
                # Whoever stands makes themselves thin for one who squeezes past.
                thin, passing = (person, other) if stands(people, person) else (other, person)
                touch[pair] -= squeezing[passing] * people.radius[thin]
        pairs.number[block] = count
