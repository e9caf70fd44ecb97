"""Walls and passages as the one-sided segments that people bump into or cross."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from evac_studio.space.geometry.layout import Flight
from evac_studio.space.topology.passages import Ends, Passage
from evac_studio.space.topology.topology import Topology

# A portal leads on to another surface, and a threshold out of the building. A marker is a door, an exit or a counter
# in open space, and a neck is a gap or a slit. Both are stored once for each side.
WALL, PORTAL, THRESHOLD, MARKER, NECK = range(5)

_KINDS = {"threshold": THRESHOLD, "stair_end": PORTAL, "doorway": MARKER, "gap": NECK, "slit": NECK}
_SAME_CORNER = 1e-3


class Segment(NamedTuple):
    """Crossed from its left to its right. It is `stretch` of a `passage`, and `reversed` if seen from the far side."""

    ends: Ends
    surface: int
    kind: int = WALL
    passage: int = -1
    stretch: int = -1
    reversed: bool = False
    beyond: int = -1
    lines: tuple[int, ...] = ()


def find_segments(topology: Topology) -> tuple[Segment, ...]:
    """The necks come last."""
    layout = topology.layout
    segments = [Segment(ends, floor) for floor, walls in enumerate(topology.walls) for ends in walls]
    for floor, counters in enumerate(topology.counters):
        segments += [Segment(each.ends[::way], floor, MARKER, lines=each.lines) for each in counters for way in (1, -1)]
    crossed = [segment for index, passage in enumerate(topology.passages) for segment in _sides(index, passage)]
    portals: dict[int, list[Segment]] = {}
    for segment in crossed:
        if segment.kind == PORTAL and segment.reversed:
            portals.setdefault(segment.surface, []).append(segment)
    for surface, flight in enumerate(layout.flights, len(layout.floors)):
        segments += [Segment(ends, surface) for ends in _flight_walls(flight, portals.get(surface, []))]
    return (*segments, *sorted(crossed, key=lambda segment: segment.kind == NECK))


def _sides(index: int, passage: Passage) -> Iterator[Segment]:
    kind = _KINDS[passage.kind]
    for place, (ends, lines) in enumerate(passage.stretches):
        yield Segment(ends, passage.surface, kind, index, place, False, passage.beyond, lines)
        if kind == PORTAL:
            yield Segment(ends[::-1], passage.beyond, kind, index, place, True, passage.surface, lines)
        elif kind != THRESHOLD:
            yield Segment(ends[::-1], passage.surface, kind, index, place, True, -1, lines)


def _flight_walls(flight: Flight, portals: Sequence[Segment]) -> Iterator[Ends]:
    """They join the floors' own points, so that the flight is closed however those were rounded."""
    points: list[Ends] = []
    for end in (0, 1):
        first, last = flight.end_line(end)
        own = [each.ends for each in portals if each.beyond == flight.floors[end]]
        inner = [point for ends in sorted(own, key=lambda ends: ends[0] @ (last - first)) for point in ends]
        if not inner or np.linalg.norm(inner[0] - first) > _SAME_CORNER:
            inner.insert(0, first)
        if np.linalg.norm(inner[-1] - last) > _SAME_CORNER:
            inner.append(last)
        points += inner
    opened = {each.ends.tobytes() for each in portals}
    for ends in map(np.array, pairwise([*points, points[0]])):
        if ends.tobytes() not in opened and np.linalg.norm(ends[1] - ends[0]) > 1e-9:
            yield ends
