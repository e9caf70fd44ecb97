"""Exits that let out more people than a real one would, and so make a building look safer than it is."""

import math
from collections.abc import Iterator

import numpy as np
import shapely
from numpy.typing import NDArray

from evac_studio.space.checks.places import about
from evac_studio.space.geometry.layout import EXIT_TOLERANCE, FloorShape
from evac_studio.space.problems import Problem
from evac_studio.space.topology.topology import Topology

# Wider than the bank of doors of a large hall, in metres.
WIDEST_EXIT = 10.0
# An exit may reach this far beyond a wall that it ends in.
_OVERSHOOT = 0.15


def problems(topology: Topology) -> Iterator[Problem]:
    for shape in topology.layout.floors:
        for door in shape.floor.exits:
            ends, width = topology.layout.local(door.line), math.dist(*door.line)
            if _crosses_a_wall(ends, shape):
                message = (
                    f"Exit '{door.id}' crosses a wall, so people on both sides leave without passing a door. "
                    "Move it into the opening that it stands for."
                )
                yield about("warning", message, shape.floor.id, "exits", door)
            if width > WIDEST_EXIT and (door.id in shape.walls.openings or not _is_an_open_side(ends, shape)):
                message = (
                    f"Exit '{door.id}' is {width:.1f} m wide, which is implausible for a door, so the evacuation may "
                    "look too quick. Shorten it to the clear width, or draw each opening by itself."
                )
                yield about("warning", message, shape.floor.id, "exits", door)


def _crosses_a_wall(ends: NDArray[np.float64], shape: FloorShape) -> bool:
    """Whether a wall stands on the line, with open floor on the line before it and behind it."""
    line = shapely.LineString(ends)
    shapely.prepare(shape.walls.solid)
    if not shape.walls.solid.intersects(line):
        return False
    around = line.buffer(EXIT_TOLERANCE, quad_segs=1)
    # A partition that merely meets the wall of the exit touches its line, and no more.
    solid = (shape.walls.solid & around).buffer(-1e-4)
    pieces = shapely.get_parts(line - solid)
    on_floor = shapely.intersection(pieces, (shape.walkable & around).buffer(1e-3))
    return bool((shapely.length(on_floor) > _OVERSHOOT).sum() > 1)


def _is_an_open_side(ends: NDArray[np.float64], shape: FloorShape) -> bool:
    """From corner to corner of the floor, an exit is where a street or a corridor leaves the plan."""
    outline = shape.slab.simplify(0.01).boundary
    corners = shapely.multipoints(shapely.get_coordinates(outline))
    on_the_outline = shapely.dwithin(outline, shapely.points(np.linspace(ends[0], ends[1], 5)), EXIT_TOLERANCE)
    return bool(on_the_outline.all() and shapely.dwithin(corners, shapely.points(ends), EXIT_TOLERANCE).all())
