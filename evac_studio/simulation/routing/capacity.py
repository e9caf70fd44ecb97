"""How many people a second an opening passes, as routings estimate it."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from evac_studio.kernels.compiler import Floats
from evac_studio.scenario.crowd import USUAL_SPEED
from evac_studio.scenario.parts.grid import Grid
from evac_studio.space.rasters.lanes import raster_width

if TYPE_CHECKING:
    from evac_studio.simulation.world import World

# A stair passes this share of what a door of its width does.
_STAIR_SHARE = 0.55
_LEAST_FLOW = 1e-3


def cell_size(world: World) -> float:
    """The grid's, or the paper's where people move freely."""
    movement = world.scenario.model.movement
    return float((movement if isinstance(movement, Grid) else Grid()).cell_size)


def mean_speed(world: World) -> float:
    return float(world.people.free_speed.mean()) if world.count else USUAL_SPEED


def exit_capacity(world: World, line: int) -> float:
    """In persons/s."""
    own = world.terrain.lines[line]
    return max(min(_flow(world, np.array(own.ends), own.width), world.gates.flow_of(line)), _LEAST_FLOW)


def passage_capacity(world: World, passage: int) -> float:
    own = world.terrain.topology.passages[passage]
    has_steps = own.kind == "stair_end" and not world.terrain.relief.is_ramp[own.beyond]
    flow = _flow(world, own.ends, own.width) * (_STAIR_SHARE if has_steps else 1.0)
    return max(min(flow, world.gates.flow_through(passage)), _LEAST_FLOW)


def _flow(world: World, ends: Floats, width: float) -> float:
    """Of the movement model alone. On the grid this is the paper's l/2 a step."""
    speed, size, movement = mean_speed(world), cell_size(world), world.scenario.model.movement
    if isinstance(movement, Grid):
        return max(raster_width(ends, size) * width / math.dist(*ends), size) * speed / (2 * size**2)
    return movement.door_flow * width * min(speed / USUAL_SPEED, 1.0)
