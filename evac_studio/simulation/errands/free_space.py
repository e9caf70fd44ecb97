"""Whether there is room for somebody to appear, as an arrival or from a lift."""

import numpy as np

from evac_studio.kernels.compiler import Floats
from evac_studio.simulation.world import World


def distance_to_bodies(world: World, floor: int, spots: Floats) -> Floats:
    """The distance from each spot to the nearest body, up to a metre or more."""
    from scipy.spatial import KDTree

    people = world.people
    near = world.present[people.surface[world.present] == floor]
    places = people.position[near]
    near = near[((places > spots.min(axis=0) - 1.5) & (places < spots.max(axis=0) + 1.5)).all(axis=1)]
    if not near.size:
        return np.ones(len(spots))
    apart, nearest = KDTree(people.position[near]).query(spots)
    return np.asarray(apart - people.radius[near[nearest]])
