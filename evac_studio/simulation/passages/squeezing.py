"""In a gap that is hardly wider than their body, people turn their shoulders and shuffle, whatever the model."""

import math

import numpy as np

from evac_studio.kernels.compiler import Flags, Floats, Indices, inlined, kernel, unsigned
from evac_studio.kernels.dispatch import Repeated
from evac_studio.simulation.crowd.people import People, own_line
from evac_studio.simulation.part import Part
from evac_studio.simulation.world import World
from evac_studio.space.barriers import (
    ALONG_X,
    ALONG_Y,
    FIRST,
    KIND,
    LAST,
    LINE,
    REACH,
    Barriers,
    beside,
    faces,
    is_solid,
    nearby_with_necks,
    offset_from,
)
from evac_studio.space.bodies import NARROWEST_GAP
from evac_studio.space.boundaries import MARKER

# People walk freely with this many metres to spare, and at this share of their speed in the narrowest gap.
_TO_SPARE, _SHUFFLING = 0.1, 0.25
# No model keeps people further from walls than this many radii.
_WIDEST_BERTH = 1.5
# People turn their shoulders this many metres beyond their body before a gap, and slow down this near to it.
_PREPARING, _WITHIN = 0.15, 0.15
_OPPOSITE, _TOUCHING = -0.8, 0.02


class Squeezing(Part):
    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._squeeze = Repeated(squeeze)

    @classmethod
    def is_needed(cls, world: World) -> bool:
        """Leaves that shut, or that some people may not use, leave gaps too; and so may a line in open space."""
        widths, widest = world.gates.openings.width, 2 * world.people.radius.max(initial=0.0) * _WIDEST_BERTH
        is_narrow = (widths >= world.people.least_gap.min(initial=np.inf)) & (widths < widest)
        has_leaves = any(len(each.stretches) > 1 or each.has_free_end for each in world.terrain.topology.passages)
        return bool(is_narrow.any() or has_leaves)

    def update(self) -> None:
        world, gates = self.world, self.world.gates
        space = (world.terrain.barriers, gates.open, gates.openings.width)
        world.threads.run(self._squeeze.call, len(world.present), world.present, world.people, *space)


@kernel
def squeeze(
    first: int, last: int, persons: Indices, people: People, barriers: Barriers, is_open: Flags, clear: Floats
) -> None:
    """Set `people.room`, and lower `people.pace`."""
    for listed in persons[first:last]:
        person = unsigned(listed)
        around, before = _gaps_at(person, people, barriers, is_open, clear)
        people.room[person] = 0.5 * min(around, before)
        share = (around - NARROWEST_GAP) / max(2.0 * people.radius[person] + _TO_SPARE - NARROWEST_GAP, _TO_SPARE)
        people.pace[person] *= _SHUFFLING + (1.0 - _SHUFFLING) * min(max(share, 0.0), 1.0)


@inlined
def _gaps_at(person: int, people: People, barriers: Barriers, is_open: Flags, clear: Floats) -> tuple[float, float]:
    """The width of the gap that somebody is in, and of the one that they are about to enter."""
    x, y, surface = people.position[person, 0], people.position[person, 1], people.surface[person]
    first, walls, last = nearby_with_necks(barriers, surface, x, y)
    around, before, reach = 2.0 * REACH, 2.0 * REACH, _WIDEST_BERTH * people.radius[person] + _PREPARING
    nearest, wall_x, wall_y, own = reach, 0.0, 0.0, own_line(people, person, barriers.exit_count)
    way_out, is_at_neck = -1, False
    for segment in barriers.listed[first:last]:
        east, north = offset_from(barriers, segment, x, y)
        distance = math.sqrt(east * east + north * north)
        if distance >= reach:
            continue
        width = clear[segment]
        if barriers.role[segment, LINE] == own >= 0:
            width = min(width, barriers.shape[segment, LAST] - barriers.shape[segment, FIRST])
        if is_solid(barriers, segment, surface, is_open, own):
            if 0.0 < distance < nearest and faces(barriers, segment, x, y):
                nearest, wall_x, wall_y = distance, east / distance, north / distance
        elif clear[segment] < people.least_gap[person]:
            is_at_neck |= distance < _TOUCHING
        elif beside(barriers, segment, x, y)[1] >= 0.0:
            toward = (
                people.direction[person, 0] * barriers.shape[segment, ALONG_Y]
                - people.direction[person, 1] * barriers.shape[segment, ALONG_X]
            )
            is_exit = (
                0 <= barriers.role[segment, LINE] < barriers.way_out_count and barriers.role[segment, KIND] == MARKER
            )
            way_out = (
                segment if is_exit and toward > 0.0 and barriers.role[segment, LINE] == people.exit[person] else way_out
            )
            around = min(around, width) if distance < _WITHIN else around
            before = min(before, width) if toward > 0.0 or distance < people.radius[person] else before
    if is_at_neck and nearest < reach:
        # A gap that is too narrow stops the body on one side, so it can keep no further from the wall on the other.
        before = min(before, 2.0 * nearest)
    if way_out >= 0 and nearest < reach:
        # An exit in open space may lie closer to a wall than people like to go. They go there all the same.
        behind = beside(barriers, way_out, x - nearest * wall_x, y - nearest * wall_y)[1] < 0.0
        facing = people.direction[person, 0] * wall_x + people.direction[person, 1] * wall_y < -0.5
        before = 0.0 if clear[way_out] == math.inf or (behind and facing) else before
    for segment in barriers.listed[first : walls if nearest < reach else first]:
        east, north = offset_from(barriers, segment, x, y)
        distance = math.sqrt(east * east + north * north)
        opposite = east * wall_x + north * wall_y < _OPPOSITE * distance
        if (
            opposite
            and distance < REACH
            and is_solid(barriers, segment, surface, is_open, own)
            and faces(barriers, segment, x, y)
        ):
            around = min(around, nearest + distance)
    return around, before
