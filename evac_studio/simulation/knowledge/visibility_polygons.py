"""The outline of what somebody can see or hear, cut off by walls."""

import math

import numpy as np

from evac_studio.simulation.display.strokes import Polyline
from evac_studio.simulation.world import World
from evac_studio.space.barriers import trace

_STEP = math.radians(3)


def field_outline(world: World, person: int, radius: float, angle: float = math.tau) -> Polyline:
    """A whole circle, or a sector of `angle` radians about the way that the person faces."""
    (x, y), surface = world.people.position[person].tolist(), int(world.people.surface[person])
    facing = math.atan2(world.log.facing[person, 1], world.log.facing[person, 0])
    points, surfaces = [], []
    for ray in facing + np.linspace(-angle / 2, angle / 2, math.ceil(angle / _STEP) + 1):
        east, north = radius * math.cos(ray), radius * math.sin(ray)
        reached, _, share = trace(world.terrain.barriers, world.gates.open, -1, surface, x, y, x + east, y + north)
        points.append((x + share * east, y + share * north))
        surfaces.append(reached)
    if angle < math.tau:
        points, surfaces = [(x, y), *points, (x, y)], [surface, *surfaces, surface]
    return np.array(points), np.array(surfaces, dtype=np.int32)
