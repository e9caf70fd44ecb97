from itertools import combinations

import numpy as np
import pytest
import shapely

from evac_studio.render.moment import Moment
from evac_studio.render.scene.shots import SceneBuilder, Shot
from evac_studio.render.scene.storeys import arrange, find_storeys
from evac_studio.render.scene.tiles import Tiles
from evac_studio.render.settings import ViewSettings
from evac_studio.scenario.files import load
from evac_studio.space.geometry.layout import build_layout
from tests.render.samples import two_storeys


def test_landings_and_flights_belong_to_the_storey_below():
    layout = build_layout(load("school"))
    storeys = find_storeys(layout)
    assert [layout.surface_ids[storey.floor] for storey in storeys] == ["ground", "first", "second"]
    assert sorted(surface for storey in storeys for surface in storey.surfaces) == list(range(len(layout.surfaces)))
    assert storeys[-1].surfaces == (storeys[-1].floor,)


@pytest.mark.parametrize(("example", "camera"), [("school", "orbit"), ("school", "top"), ("tower", "top")])
def test_by_default_no_storey_hides_another(example, camera):
    layout = build_layout(load(example))
    scene = SceneBuilder().build(Shot(Moment(layout), ViewSettings(camera=camera), (1280, 720)))
    outlines = []
    for storey in scene.arrangement.storeys:
        corners = scene.arrangement.on_floor(shapely.get_coordinates(layout.floors[storey.floor].slab), storey.floor)
        outlines.append(shapely.MultiPoint(scene.lens.project(corners)[0]).convex_hull)
    assert all(shapely.box(0, 0, 1280, 720).contains(outline) for outline in outlines)
    assert all((one & other).area < 0.01 * one.area for one, other in combinations(outlines, 2))


def test_a_storey_alone_keeps_the_flight_that_goes_down_from_it():
    shown = arrange(build_layout(two_storeys()), ViewSettings(storeys="single", floor="first")).shown
    assert shown.tolist() == [False, True, True]


def test_the_map_texture_gives_every_place_its_own_cell(recorded):
    """Through the mesh, as the graphics card reads it, against a plain look-up of the cell."""
    stage, cells = recorded.stage, recorded.stage.cells
    tiles = Tiles(stage)
    triangles = tiles.mesh(arrange(stage.layout, ViewSettings(storeys="stacked"))).reshape(-1, 3, 5).astype(float)
    weights = np.random.default_rng(1).dirichlet([1, 1, 1], (len(triangles), 20))
    places = np.einsum("tsc,tcd->tsd", weights, triangles).reshape(-1, 5)
    column, row = (places[:, 3:] * tiles.cell_at.shape[::-1]).astype(int).T
    found = tiles.cell_at[row, column]
    centres = (np.column_stack([cells.column[found], cells.row[found]]) + 0.5) * cells.size
    assert (found >= 0).all()
    assert np.abs(centres - places[:, :2]).max() < 2.5 * cells.size
    assert (np.abs(centres - places[:, :2]).max(axis=1) <= 0.501 * cells.size).mean() > 0.9
    assert np.abs(cells.height[found] - places[:, 2]).max() < 0.4
