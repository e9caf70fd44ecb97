"""How many people a second an opening passes, as routings estimate it."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from evac_studio.kernels.compiler import Floats
from evac_studio.scenario.crowd import USUAL_SPEED
from evac_studio.scenario.parts.grid import Grid
from evac_studio.space.lanes import raster_width

if TYPE_CHECKING:
    from evac_studio.simulation.world import World

# A stair passes this share of what a door of its width does.
_STAIR_SHARE = 0.6


def cell_size(world: World) -> float:
    """The grid's, or the paper's where people move freely."""
    movement = world.scenario.model.movement
    return float((movement if isinstance(movement, Grid) else Grid()).cell_size)


def mean_speed(world: World) -> float:
    return float(world.people.free_speed.mean()) if world.count else USUAL_SPEED


def capacity(world: World, ends: Floats, width: float, line: int) -> float:
    """In persons/s. `line` is the opening's door, exit or stair, or -1. On the grid this is the paper's l/2 a step."""
    speed, size, movement = mean_speed(world), cell_size(world), world.scenario.model.movement
    if isinstance(movement, Grid):
        flow = max(raster_width(ends, size) * width / math.dist(*ends), size) * speed / (2 * size**2)
    else:
        flow = movement.door_flow * width * min(speed / USUAL_SPEED, 1.0)
    if line < 0:
        return flow
    return float(min(flow * (_STAIR_SHARE if world.terrain.lines[line].kind == "stair" else 1), world.gates.flow[line]))
