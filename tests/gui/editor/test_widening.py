"""A staircase that is widened must be the one that would have been drawn at that width."""

from typing import get_args

import pytest
import shapely

from evac_studio.gui.editor.model.edits import ref_of, replaced
from evac_studio.gui.editor.model.outlines import as_geometry
from evac_studio.gui.editor.model.stairs import Shape, footprint, with_stairs
from evac_studio.scenario.building import Floor
from evac_studio.scenario.files import load
from evac_studio.scenario.landings import landings
from evac_studio.scenario.scenario import Scenario
from evac_studio.space.checks import find_problems
from evac_studio.space.geometry.staircases import widened


def drawn(shape, width):
    floors = [Floor(id="low"), Floor(id="high", elevation=3)]
    return with_stairs(Scenario(floors=floors), footprint(shape, (1, 2), (3.4, 3.8), width), floors)[0]


def landing_areas(scenario):
    return [(floor.id, area) for floor in landings(scenario).values() for area in floor.areas]


def at_width(scenario, width):
    return replaced(scenario, {ref_of(item): item for item in widened(scenario.stairs, landing_areas(scenario), width)})


def shapes(scenario):
    return [as_geometry(item) for item in (*scenario.stairs, *(area for _, area in landing_areas(scenario)))]


@pytest.mark.parametrize("width", [0.9, 2.0])
@pytest.mark.parametrize("shape", [shape for shape in get_args(Shape) if shape[0] in "LU"])
def test_a_turning_staircase_equals_one_drawn_at_the_new_width(shape, width):
    ours, wanted = shapes(at_width(drawn(shape, 1.2), width)), shapes(drawn(shape, width))
    offset = shapely.get_coordinates(ours[0].centroid) - shapely.get_coordinates(wanted[0].centroid)
    for mine, other in zip(ours, wanted, strict=True):
        assert mine.hausdorff_distance(shapely.transform(other, lambda points: points + offset)) < 1e-4


def test_a_straight_staircase_grows_about_its_middle():
    before = drawn("straight with landing", 1.2)
    for old, new in zip(shapes(before), shapes(at_width(before, 1.8)), strict=True):
        assert new.area == pytest.approx(1.5 * old.area, rel=1e-4)
        assert new.centroid.distance(old.centroid) < 1e-4


def test_the_staircases_of_the_school_can_still_be_walked_when_narrowed():
    assert find_problems(at_width(load("school"), 1.2)) == []
