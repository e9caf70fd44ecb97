"""Doors, exits, fires and counters that do not lie where they can work."""

import math
from collections.abc import Iterator

import numpy as np
import shapely

from evac_studio.scenario.building import Door
from evac_studio.space.boundaries import exit_pieces
from evac_studio.space.checks.places import BODY_WIDTH, about, is_passable, widest
from evac_studio.space.layout import FloorShape, Layout
from evac_studio.space.overlaps import covered_exits
from evac_studio.space.problems import Problem

# A door in a gap may stop this short of the jambs, and a fire may lie this far inside a wall.
_SLACK = 0.15


def problems(layout: Layout) -> Iterator[Problem]:
    for shape in layout.floors:
        yield from _exits(layout, shape)
        yield from _doors(layout, shape)
        yield from _fires(layout, shape)
        yield from _counters(layout, shape)


def _too_narrow(what: str, width: float) -> str:
    return f"{what} is {width:.2f} m wide, too narrow for a body. Widen it to more than {BODY_WIDTH:g} m."


def _exits(layout: Layout, shape: FloorShape) -> Iterator[Problem]:
    for door in shape.floor.exits:
        pieces = exit_pieces(shape, layout.local(door.line))
        if not len(pieces):
            message = f"Exit '{door.id}' touches no walkable space. Move it onto the outline, a wall or the floor."
            yield about("error", message, shape.floor.id, "exits", door)
        elif not is_passable(width := widest(pieces)):
            part = "Exit" if width > math.dist(*door.line) - 0.01 else "The reachable part of exit"
            yield about("warning", _too_narrow(f"{part} '{door.id}'", width), shape.floor.id, "exits", door)
    for way_out, cover in covered_exits(shape.floor):
        message = (
            f"Exit '{way_out.id}' overlaps '{cover.id}', so all of it is shut whenever that is. "
            "To shut only a part, draw two exits side by side."
        )
        yield about("warning", message, shape.floor.id, "exits", way_out)


def _doors(layout: Layout, shape: FloorShape) -> Iterator[Problem]:
    for door in shape.floor.doors:
        if door.id not in shape.walls.openings and not _spans_a_gap(layout, shape, door):
            message = f"Door '{door.id}' lies on no wall, so it opens nothing. Move it onto a wall, or delete it."
            yield about("warning", message, shape.floor.id, "doors", door)
        elif not is_passable(width := math.dist(*door.line)):
            yield about("warning", _too_narrow(f"Door '{door.id}'", width), shape.floor.id, "doors", door)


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


def _counters(layout: Layout, shape: FloorShape) -> Iterator[Problem]:
    for counter in shape.floor.counters:
        if not shapely.dwithin(shape.walkable, shapely.LineString(layout.local(counter.line)), 1e-3):
            message = f"Counter '{counter.id}' lies off the walkable space and counts nobody. Move it onto the floor."
            yield about("warning", message, shape.floor.id, "counters", counter)
