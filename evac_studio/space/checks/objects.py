"""Doors, exits, fires and counters that do not lie where they can work."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import shapely

from evac_studio.scenario.building import Door, Opening
from evac_studio.space.checks.places import about, narrowness, widest_opening
from evac_studio.space.geometry.layout import FloorShape, Layout
from evac_studio.space.problems import Problem
from evac_studio.space.topology.topology import Topology

# A door in a gap may stop this short of the jambs, and a fire may lie this far inside a wall.
_SLACK = 0.15


def problems(topology: Topology) -> Iterator[Problem]:
    for floor, shape in enumerate(topology.layout.floors):
        yield from _exits(topology, shape)
        yield from _doors(topology, shape)
        yield from _fires(topology.layout, shape)
        yield from _counters(topology, floor)


def _too_narrow(what: str, door: Opening, width: float) -> str | None:
    part = what.capitalize() if width > math.dist(*door.line) - 0.01 else f"The clear part of {what}"
    return f"{part} '{door.id}' is {width:.2f} m wide, {fault}" if (fault := narrowness(width)) else None


def _exits(topology: Topology, shape: FloorShape) -> Iterator[Problem]:
    for door in shape.floor.exits:
        line = topology.line_index[door.id]
        if (width := widest_opening(topology, line)) is None:
            message = f"Exit '{door.id}' touches no walkable space. Move it onto the outline, a wall or the floor."
            yield about("error", message, shape.floor.id, "exits", door)
        elif fault := _too_narrow("exit", door, width):
            yield about("warning", fault, shape.floor.id, "exits", door)
        for cover in _timed_covers(topology, line):
            message = (
                f"Exit '{door.id}' overlaps '{cover}', and that part of it is shut whenever '{cover}' is. "
                "If that is not meant, draw them side by side."
            )
            yield about("warning", message, shape.floor.id, "exits", door)


def _timed_covers(topology: Topology, line: int) -> list[str]:
    """The doors and exits that shut at some time and lie on a line for more than a hand's breadth."""
    shared: dict[int, float] = defaultdict(float)
    for stretch in (each for index in topology.passages_of[line] for each in topology.passages[index].stretches):
        for other in stretch.lines if line in stretch.lines else ():
            shared[other] += stretch.length
    covers = (topology.openings.get(other) for other, length in shared.items() if other != line and length > _SLACK)
    return [cover.id for cover in covers if cover and cover.is_timed]


def _doors(topology: Topology, shape: FloorShape) -> Iterator[Problem]:
    for door in shape.floor.doors:
        line = topology.line_index[door.id]
        on_outline = any(topology.passages[index].kind != "doorway" for index in topology.passages_of[line])
        if door.id not in shape.walls.openings and not on_outline and not _spans_a_gap(topology.layout, shape, door):
            message = f"Door '{door.id}' lies on no wall, so it opens nothing. Move it onto a wall, or delete it."
            yield about("warning", message, shape.floor.id, "doors", door)
        elif (width := widest_opening(topology, line)) is not None and (fault := _too_narrow("door", door, width)):
            yield about("warning", fault, shape.floor.id, "doors", door)


def _spans_a_gap(layout: Layout, shape: FloorShape, door: Door) -> bool:
    """Whether the door runs over floor from one solid to another."""
    ends = layout.local(door.line)
    shapely.prepare(shape.walkable)
    if not shapely.dwithin(shape.walkable, shapely.Point(ends.mean(axis=0)), 1e-3):
        return False
    return not np.any(shapely.contains(shape.walkable, shapely.buffer(shapely.points(ends), _SLACK, quad_segs=2)))


def _fires(layout: Layout, shape: FloorShape) -> Iterator[Problem]:
    for fire in shape.floor.fires:
        if not shapely.dwithin(shape.walkable, shapely.Point(layout.local(fire.position)), _SLACK):
            message = f"Fire '{fire.id}' lies off the walkable space, where it cannot spread. Move it onto the floor."
            yield about("warning", message, shape.floor.id, "fires", fire)


def _counters(topology: Topology, floor: int) -> Iterator[Problem]:
    own, laid = topology.layout.floors[floor].floor, {stretch.lines[0] for stretch in topology.counters[floor]}
    for counter in own.counters:
        if (line := topology.line_index[counter.id]) not in laid and not topology.passages_of[line]:
            message = f"Counter '{counter.id}' lies off the walkable space and counts nobody. Move it onto the floor."
            yield about("warning", message, own.id, "counters", counter)
