"""The upright openings that smoke passes: doors, windows, gaps, stair ends, and the cuts between a room's zones."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from evac_studio.scenario.building import Window
from evac_studio.space.geometry.shapes import left_of, unit
from evac_studio.space.smoke.ceilings import door_height
from evac_studio.space.smoke.zones import Zoning, shared_lengths
from evac_studio.space.topology.faces import OUTSIDE

# A wide opening is taken in parts of at most this many metres, since they may lie in different zones.
_LONGEST_PART = 2.5
# The rooms on the two sides of a window are sought at these distances from it.
_PROBES = (0.35, 0.7)
_LEAST_WIDTH = 1e-3


class Vent(NamedTuple):
    """Between two zones, of which the second may be the `OUTSIDE`. It is open when all its `lines` are.

    One that `is_level` lies in the first zone's ceiling, and its `width` is its area.
    """

    first: int
    second: int
    width: float
    sill: float
    top: float
    lines: tuple[int, ...] = ()
    is_level: bool = False


def find_vents(zoning: Zoning) -> list[Vent]:
    found = [*_cuts(zoning), *_passages(zoning), *_windows(zoning), *_outer_doors(zoning)]
    return [vent for vent in found if vent.width > _LEAST_WIDTH and vent.top > vent.sill and vent.first != vent.second]


def _cuts(zoning: Zoning) -> Iterator[Vent]:
    first, second = zoning.tree.query(zoning.shapes, "dwithin", distance=1e-5)
    kept = (first < second) & (zoning.room[first] == zoning.room[second])
    first, second = first[kept], second[kept]
    for one, other, width in zip(
        first, second, shared_lengths(zoning.shapes[first], zoning.shapes[second]), strict=True
    ):
        yield Vent(int(one), int(other), float(width), *zoning.spans[one])


def _passages(zoning: Zoning) -> Iterator[Vent]:
    topology = zoning.topology
    room_of = np.append(topology.rooms.of_face, OUTSIDE)
    ways = sorted({(room_of[each.first], room_of[each.second], each.stretches) for each in topology.faces.links})
    # A stretch along which the rooms change is shared among them.
    uses = Counter(stretches for *_, stretches in ways)
    for first, second, stretches in ways:
        if first == second:
            continue
        passages = [topology.passages[index] for index, _ in stretches]
        own = [passage.stretches[place] for passage, (_, place) in zip(passages, stretches, strict=True)]
        lines = sorted({line for each in own for line in each.lines if topology.lines[line].kind != "counter"})
        floor, beyond = passages[0].surface, passages[0].beyond
        sill, ceiling = topology.layout.floors[floor].floor.elevation, zoning.ceilings[floor]
        heights = [door_height(topology.openings[line], ceiling) for line in lines if line in topology.openings]
        sides = [np.flatnonzero(zoning.room == room) for room in (first, second)]
        for middle, width in _parts(min(own, key=lambda each: each.length).ends):
            zones = [zoning.nearest(side, middle) if side.size else OUTSIDE for side in sides]
            top = min(sill + min(heights, default=ceiling), *(zoning.spans[each, 1] for each in zones if each >= 0))
            width *= passages[0].squareness / uses[stretches]
            leads_out = any(line < topology.exit_count for line in lines)
            if beyond >= 0 and leads_out:
                # An exit on a stair's end is where the flight meets the open air.
                yield Vent(zones[1], OUTSIDE, width, sill, top, tuple(lines))
            yield Vent(zones[0], zones[1], width, sill, top, tuple(lines))


def _parts(ends: NDArray[np.float64]) -> Iterator[tuple[NDArray[np.float64], float]]:
    """The middle and the width of each."""
    length = math.dist(*ends)
    count = max(math.ceil(length / _LONGEST_PART - 1e-6), 1)
    return ((ends[0] + (ends[1] - ends[0]) * (part + 0.5) / count, length / count) for part in range(count))


def _windows(zoning: Zoning) -> Iterator[Vent]:
    for floor, shape in enumerate(zoning.topology.layout.floors):
        for window in shape.floor.windows:
            yield from window_vents(zoning, floor, window)


def window_vents(zoning: Zoning, floor: int, window: Window) -> list[Vent]:
    """None if it lies in the middle of a room, or away from all."""
    layout = zoning.topology.layout
    ends, level = layout.local(window.line), layout.floors[floor].floor.elevation
    heights = (level + window.sill, level + min(window.sill + window.height, zoning.ceilings[floor]))
    normal, vents = left_of(unit(ends[1] - ends[0])), []
    for middle, width in _parts(ends):
        probes = ((zoning.at(floor, middle + side * reach * normal) for reach in _PROBES) for side in (1, -1))
        second, first = sorted(next((zone for zone in found if zone >= 0), OUTSIDE) for found in probes)
        if first >= 0 and (second < 0 or not _is_in_open_floor(zoning, floor, middle, normal)):
            vents.append(Vent(first, second, width, *heights))
    return vents


def _is_in_open_floor(zoning: Zoning, floor: int, middle: NDArray[np.float64], normal: NDArray[np.float64]) -> bool:
    across = shapely.LineString(middle + np.outer((1, -1), _PROBES[0] * normal))
    return bool(zoning.topology.layout.floors[floor].walkable.covers(across))


def _outer_doors(zoning: Zoning) -> Iterator[Vent]:
    """A door in the outline that is no exit lets nobody out, but smoke."""
    topology = zoning.topology
    on_links = {index for link in topology.faces.links for index, _ in link.stretches}
    for line, door in topology.openings.items():
        if line >= topology.exit_count and on_links.isdisjoint(topology.passages_of[line]):
            floor = topology.lines[line].surface
            opening = Window(line=door.line, sill=0.0, height=door_height(door, zoning.ceilings[floor]))
            vents = window_vents(zoning, floor, opening)
            yield from (vent._replace(lines=(line,)) for vent in vents if vent.second == OUTSIDE)
