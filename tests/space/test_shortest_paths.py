import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import dijkstra

from evac_studio.simulation.engine import Simulation
from tests.plans import box, floor, moved, scenario


def by_visibility_graph(free, starts, goal):
    """The exact distances to the nearest of many points on the goal line."""
    goals = np.linspace(*np.array(goal, dtype=float), 21)
    points = np.concatenate([goals, starts, shapely.get_coordinates(free)])
    pairs = np.stack(np.broadcast_arrays(points[:, None], points[None]), axis=2)
    lines, room = shapely.linestrings(pairs), free.buffer(1e-6)
    shapely.prepare(room)
    lengths = np.where(shapely.covers(room, lines), shapely.length(lines), 0)
    return dijkstra(lengths, indices=range(len(goals)), min_only=True)[len(goals) : len(goals) + len(starts)]


@pytest.mark.parametrize("seed", range(5))
def test_walking_distances_agree_with_a_visibility_graph(seed):
    generator, goal = np.random.default_rng(seed), [[24, 7], [24, 8]]
    tables = [
        moved(box(-1.6, -0.5, 1.6, 0.5), generator.uniform(0, 180), x, y) for x in range(3, 22, 4) for y in (3, 7.5, 12)
    ]
    plan = floor(box(0, 0, 24, 15), exits={"out": goal}, obstacles=tables)
    world = Simulation(scenario(plan | {"crowds": [{"polygon": box(0, 0, 20, 15), "count": 40}]}, seed=seed)).world
    free = shapely.box(0, 0, 24, 15) - shapely.union_all(shapely.polygons(tables))
    exact = by_visibility_graph(free, world.people.position + world.terrain.layout.origin, goal)
    found = world.navigator.walking_distances(world.people.position, world.people.surface)
    assert (found > exact - 0.01).all()
    np.testing.assert_allclose(found, exact, rtol=0.02, atol=0.1)
