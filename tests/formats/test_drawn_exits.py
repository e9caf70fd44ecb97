"""Only a door or a marked opening in the outer boundary becomes an exit."""

import math
from itertools import pairwise

import pytest
import shapely

from tests.formats.importing import imported, walkable
from tests.formats.sketches import DOOR, middles

EXIT = {"layer": "Exits"}


@pytest.fixture
def house(sketch):
    """Two rooms, with a door between them and one to the outside at (2.5, 0)."""
    sketch.box(0, 0, 16, 8)
    sketch.lines((7, 0), (7, 8))
    sketch.swing((2, 0), 0)
    sketch.swing((7, 3), 90)
    return sketch


@pytest.mark.parametrize("layer", ["Exits", "Egress", "ESCAPE ROUTE", "Fluchtweg"])
@pytest.mark.parametrize(
    "points",
    [
        [(15, 7), (10, 3.5), (4, 3.5), (2.5, 1)],
        [(9, 5), (14, 5)],
        [(12, 3), (12, 0)],
        [(9, 0.6), (13, 0.6)],
        [(10, 0.3), (11, 0.3), (11, 0.7), (10, 0.7), (10, 0.3)],
        [(6.2, 3.4), (6.6, 3.4), (6.6, 3.6), (6.2, 3.6), (6.2, 3.4)],
    ],
    ids=["route", "straight route", "up to a wall", "along a wall", "sign at a wall", "sign at an inner door"],
)
def test_routes_and_signs_are_no_exits(house, layer, points):
    house.lines(*points, layer={"layer": layer})
    floor = house.imported().floor
    assert middles(floor.exits) == [[2.5, 0]]
    assert math.dist(*floor.exits[0].line) == pytest.approx(1)


def test_a_refused_mark_is_told(house):
    house.lines((9, 5), (14, 5), layer=EXIT)
    assert any("Made no exit of 1 mark" in note for note in house.imported().notes)


def test_a_line_on_the_outer_wall_marks_an_exit(house):
    house.lines((16, 2), (16, 3.2), layer=EXIT)
    assert middles(house.imported().floor.exits) == [[16, 2.6]]


def test_an_inner_door_on_an_exit_layer_stays_a_door(house):
    house.swing((7, 6), 90, EXIT)
    floor = house.imported().floor
    assert (middles(floor.exits), len(floor.doors)) == ([[2.5, 0]], 2)


def test_a_gap_is_an_exit_only_if_it_is_marked_or_asked_for(sketch):
    sketch.lines((4, 8), (0, 8), (0, 0), (4, 0))
    sketch.lines((5, 0), (12, 0), (12, 8), (6, 8))
    converted = sketch.imported()
    assert converted.floor.exits == ()
    assert "There is no exit" in converted.notes[0]
    assert any("2 gaps" in note for note in converted.notes)
    assert middles(imported(sketch.path, gap_exits=True).floor.exits) == [[4.5, 0], [5, 8]]
    sketch.lines((4, 0), (5, 0), layer=EXIT)
    assert middles(sketch.imported().floor.exits) == [[4.5, 0]]


def thick_walls_with_two_openings(sketch):
    for corners in (
        (0, 0, 2, 0.3),
        (3, 0, 7, 0.3),
        (8.6, 0, 12, 0.3),
        (0, 0, 0.3, 8),
        (11.7, 0, 12, 8),
        (0, 7.7, 12, 8),
    ):
        sketch.box(*corners)


@pytest.mark.parametrize(
    ("layer", "offsets"),
    [("Doors", (0, 0.15, 0.3)), ("Openings", (0, 0.14, 0.16, 0.3)), ("Openings", (0.15,)), ("Door-Window", (0, 0.3))],
)
def test_a_window_on_a_door_layer_is_wall(sketch, layer, offsets):
    thick_walls_with_two_openings(sketch)
    sketch.swing((2, 0.3), 0, {"layer": layer})
    for y in offsets:
        sketch.lines((7, y), (8.6, y), layer={"layer": layer})
    converted = sketch.imported()
    assert [x for x, _ in middles(converted.floor.exits)] == [2.5]
    assert converted.floor.doors == ()
    assert not shapely.contains_xy(walkable(converted), 7.8, 0.15)


def test_an_outer_door_without_a_swing_among_doors_with_one_is_doubted(house):
    house.lines((16, 2), (16, 3.2), layer=DOOR)
    converted = house.imported()
    assert len(converted.floor.exits) == 2
    assert "1 outer door drawn without a swing" in converted.notes[0]


def test_a_block_named_as_a_window_is_no_door_though_it_swings(sketch):
    thick_walls_with_two_openings(sketch)
    sketch.swing((2, 0.3), 0)
    block = sketch.document.blocks.new("WINDOW_160")
    block.add_line((0, 0), (1.6, 0))
    block.add_line((0, 0), (0, 0.8))
    block.add_arc((0, 0), 0.8, 0, 90)
    sketch.space.add_blockref("WINDOW_160", (7, 0.3), DOOR)
    assert [x for x, _ in middles(sketch.imported().floor.exits)] == [2.5]


@pytest.mark.parametrize("offsets", [(0,), (0, 0.1)])
def test_a_wall_on_a_door_layer_is_a_wall_and_no_exit(sketch, offsets):
    sketch.lines((12, 5), (0, 5), (0, 0), (12, 0))
    sketch.swing((2, 0), 0)
    for offset in offsets:
        sketch.lines((12 + offset, 0), (12 + offset, 5), layer=DOOR)
    converted = sketch.imported()
    assert (middles(converted.floor.exits), converted.floor.doors) == ([[2.5, 0]], ())
    assert any(shapely.LineString(wall.points).dwithin(shapely.Point(12, 2.5), 0.1) for wall in converted.floor.walls)


@pytest.mark.parametrize("cuts", [(0, 45, 90), (0, 30, 60, 90)])
def test_a_swing_in_several_arcs_is_one_door(sketch, cuts):
    sketch.box(0, 0, 12, 8)
    sketch.lines((0.1, 0), (0.1, 1), layer=DOOR)
    for start, end in pairwise(cuts):
        sketch.space.add_arc((0.1, 0), 1, start, end, dxfattribs=DOOR)
    floor = sketch.imported().floor
    assert (middles(floor.exits), floor.doors) == ([[0.6, 0]], ())


def test_symbols_on_a_layer_of_openings_may_be_windows(sketch):
    sketch.box(0, 0, 12, 8)
    sketch.lines((2, 0), (3, 0), layer={"layer": "Openings"})
    assert "Delete any that is a window" in sketch.imported().warnings[0]


def test_doors_that_stand_in_no_wall_show_that_walls_are_missing(house):
    for x in (9, 11, 13):
        house.swing((x, 4), 0)
    assert house.imported().warnings[0].startswith("Walls may be missing: 3 of 5 door symbols")
