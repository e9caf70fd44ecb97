import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from evac_studio.space.barriers import trace
from evac_studio.space.fields import UNREACHED, Marcher, path_down
from evac_studio.space.geometry.layout import build_layout
from evac_studio.space.rasters.raster import centres
from evac_studio.space.terrain import build_terrain
from evac_studio.space.topology.topology import build_topology
from tests.plans import box, floor, random_building, scenario


def terrain_of(*floors, stairs=()):
    return build_terrain(build_topology(build_layout(scenario(*floors, stairs=stairs))))


def march_from(terrain, point, **options):
    seed = terrain.cells_at(np.array([point]), np.zeros(1))
    return Marcher(terrain.raster).march(seed, 0.0, terrain.cell_length, **options)


def plain_solution(links, cost, seed):
    """The same upwind equations, relaxed all at once until nothing changes."""
    values = np.full(len(links) + 1, UNREACHED)
    values[seed] = 0
    while True:
        across, up = values[links[:, :2]].min(axis=1), values[links[:, 2:]].min(axis=1)
        slanted = (across + up + np.sqrt(np.maximum(2 * cost**2 - (across - up) ** 2, 0))) / 2
        update = np.minimum(values[:-1], np.where(abs(across - up) >= cost, np.minimum(across, up) + cost, slanted))
        if np.array_equal(update, values[:-1]):
            return update
        values[:-1] = update


@settings(max_examples=3)
@given(seed=st.integers(0, 1000))
def test_marching_matches_plain_relaxation(seed):
    floors, stairs = random_building(seed)
    terrain = terrain_of(*floors, stairs=stairs)
    cost = terrain.cell_length * np.random.default_rng(seed).uniform(1, 3, len(terrain.cell_length)).astype(np.float32)
    values = Marcher(terrain.raster).march(np.array([7], np.int32), 0.0, cost)
    np.testing.assert_allclose(values, plain_solution(terrain.raster.links, cost.astype(float), 7), rtol=1e-4)


def test_distances_go_round_a_wall_thinner_than_a_cell():
    terrain = terrain_of(floor(box(0, 0, 20, 20), walls=[{"points": [[10, 0], [10, 15]], "thickness": 0.01}]))
    values = march_from(terrain, [8.1, 1.1])
    behind = terrain.cells_at(np.array([[11.9, 1.1]]), np.zeros(1))[0]
    assert values[behind] == pytest.approx(2 * np.hypot(1.9, 13.9), rel=0.025)
    points, _ = path_down(terrain.raster, terrain.raster.links, values, behind, np.array([11.9, 1.1]), spacing=1)
    assert terrain.layout.floors[0].walkable.buffer(0.1).covers(shapely.LineString(points))
    assert shapely.LineString(points).length == pytest.approx(values[behind], rel=0.03)


def test_a_limit_leaves_far_cells_unreached():
    values = march_from(terrain_of(floor(box(0, 0, 20, 20))), [10.1, 10.1], limit=3)
    assert (values < UNREACHED).sum() * 0.04 == pytest.approx(np.pi * 9, rel=0.1)


def test_memory_follows_the_walkable_area_of_a_wide_site():
    terrain = terrain_of(floor([[0, 0], [2, 0], [3000, 2998], [3000, 3000], [2998, 3000], [0, 2]]))
    assert len(centres(terrain.raster)) == pytest.approx(terrain.layout.floors[0].walkable.area / 0.04, rel=0.06)
    assert sum(part.nbytes for part in terrain.raster.lattice[1:]) < 8e6


@settings(max_examples=5)
@given(seed=st.integers(0, 1000))
def test_tracing_agrees_with_shapely(seed):
    terrain = terrain_of(*random_building(seed, storeys=1)[0])
    generator, room = np.random.default_rng(seed), terrain.layout.floors[0].walkable
    starts = generator.choice(centres(terrain.raster), 300)
    for start, end in zip(starts, starts + generator.normal(0, 3, starts.shape), strict=True):
        _, blocker, _ = trace(terrain.barriers, terrain.all_open, -1, 0, *start, *end)
        assert (blocker < 0) == room.covers(shapely.LineString([start, end]))
