import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import dijkstra

from evac_studio.simulation.engine import Simulation
from evac_studio.space.fields import UNREACHED
from evac_studio.space.navigation.shortest_paths import solve
from tests.plans import box, floor, moved, random_building, scenario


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


@pytest.mark.parametrize("seed", range(4))
def test_paths_round_a_fire_cost_what_a_search_from_scratch_finds(seed):
    floors, stairs = random_building(seed, fire=True, second_stair=True)
    simulation = Simulation(scenario(*floors, stairs=stairs).changed(run={"min_time": 20}))
    while simulation.time < 12:
        simulation.advance()
    navigator = simulation.world.navigator
    store, way = navigator.store, navigator.way(navigator.exits, 0)
    plain = store.values(navigator.way(navigator.exits, 0, heed_fire=False)).copy()
    kept, paths = store.values(way).copy(), store.paths
    seeds = np.flatnonzero(np.isin(paths.roadmap.segment, navigator._segments_of(navigator.exits))).astype(np.int32)
    solve(paths, way, seeds, False, store._frontier, -1, store._has_hazard)
    anew = store.values(way)
    assert (kept == plain).any()
    assert (kept > plain + 1).any()
    assert ((kept < UNREACHED) == (anew < UNREACHED)).all()
    assert np.quantile(np.abs(kept / np.maximum(anew, 1) - 1)[(anew > 1) & (anew < UNREACHED)], 0.99) < 0.03
