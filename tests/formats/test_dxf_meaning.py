"""What a DXF file states is kept, what it hides stays out, and a doubtful result says so first."""

from collections import Counter

import numpy as np
import pytest
import shapely
from ezdxf.xclip import XClip

from evac_studio.formats.plans.layer_roles import propose
from evac_studio.formats.plans.sheet import Sheet
from evac_studio.formats.readers.files import read_drawing
from tests.formats.importing import imported, walkable
from tests.formats.sketches import DOOR, WALL, middles


def wall_length(converted):
    return sum(shapely.LineString(wall.points).length for wall in converted.floor.walls)


@pytest.fixture
def hall(sketch):
    sketch.box(0, 0, 18, 12)
    sketch.swing((2, 0), 0)
    return sketch


@pytest.mark.parametrize(("hide", "exits"), [("freeze", 1), ("off", 2)])
def test_freezing_a_layer_hides_all_of_its_blocks(hall, hide, exits):
    door = hall.document.blocks.new("LEAF")
    door.add_arc((0, 0), 1, 0, 90, dxfattribs=DOOR)
    door.add_line((0, 0), (0, 1), DOOR)
    hall.document.blocks.new("VARIANT").add_blockref("LEAF", (0, 0), DOOR)
    getattr(hall.document.layers.add("Variant 2"), hide)()
    hall.space.add_blockref("VARIANT", (9, 0), {"layer": "Variant 2"})
    assert len(hall.imported().floor.exits) == exits


@pytest.mark.parametrize(("state", "length", "exits"), [("on", 64, 1), ("off", 70, 2), ("inverted", 66, 2)])
def test_a_clipped_block_shows_only_within_its_boundary(hall, state, length, exits):
    block = hall.document.blocks.new("WING")
    block.add_line((0, 1), (0, 6), WALL)
    block.add_arc((1, 0), 0.5, 0, 90, dxfattribs=DOOR)
    block.add_line((1, 0), (1, 0.5), DOOR)
    clip = XClip(hall.space.add_blockref("WING", (9, 0), {"xscale": 2, "yscale": 2}))
    clip.set_wcs_clipping_path([(8, 8), (10, 8), (10, 13), (8, 13)])
    if state == "off":
        clip.disable_clipping()
    elif state == "inverted":
        clip.invert_clipping_path([(-1, -1), (5, 9)], ignore_acad_compatibility=True)
    converted = hall.imported()
    assert (wall_length(converted), len(converted.floor.exits)) == (pytest.approx(length, abs=0.1), exits)


@pytest.mark.parametrize(
    ("name", "pattern", "length"),
    [("ACAD_ISO03W100", None, 60), ("Firm 7", [0.3, 0.2, -0.1], 60), ("Firm 8", [0.0], 72)],
)
@pytest.mark.parametrize("by_block", [False, True])
def test_a_line_is_dashed_if_its_pattern_has_gaps(hall, name, pattern, length, by_block):
    if pattern:
        hall.document.linetypes.add(name, pattern)
    if by_block:
        hall.document.blocks.new("B").add_line((9, 0), (9, 12), {"linetype": "BYBLOCK"})
        hall.space.add_blockref("B", (0, 0), WALL | {"linetype": name})
    else:
        hall.space.add_line((9, 0), (9, 12), WALL | {"linetype": name})
    assert wall_length(hall.imported()) == pytest.approx(length, abs=0.1)


def test_a_large_site_keeps_its_stated_metres(sketch):
    for name, corners in {"walkable area": (0, 0, 900, 500), "obstacles": (200, 100, 700, 140)}.items():
        sketch.space.add_lwpolyline(shapely.box(*corners).exterior.coords, dxfattribs={"layer": name})
    assert walkable(sketch.imported()).area == pytest.approx(900 * 500 - 500 * 40)


def test_a_unit_is_overruled_without_doors_only_if_no_building_is_that_size(sketch):
    sketch.box(0, 0, 30_000, 12_000)
    scale = propose(read_drawing(sketch.saved())).scale
    assert (scale.metres_per_unit, scale.doubtful) == (0.001, True)


@pytest.mark.parametrize("as_grid", [False, True])
def test_tiles_on_the_wall_layer_are_floor_and_a_wall_on_them_stays(hall, as_grid):
    hall.lines((9, 0), (9, 7.2))
    xs, ys = np.arange(0, 17.9, 0.6), np.arange(0, 11.9, 0.6)
    if as_grid:
        for line in [((x, 0), (x, 12)) for x in xs[1:]] + [((0, y), (18, y)) for y in ys[1:]]:
            hall.lines(*line)
    else:
        for tile in (shapely.box(x, y, x + 0.595, y + 0.595) for x in xs for y in ys):
            hall.space.add_lwpolyline(tile.exterior.coords, dxfattribs=WALL)
    converted = hall.imported()
    assert walkable(converted).area == pytest.approx(18 * 12, rel=0.02)
    assert wall_length(converted) == pytest.approx(67.2, abs=0.1)
    assert any("floor tiles" in note for note in converted.notes)


def test_rows_of_seats_are_no_tiles(hall):
    for seat in (shapely.box(x, y, x + 0.5, y + 0.5) for x in np.arange(2, 16, 0.5) for y in (4, 4.5, 7, 7.5)):
        hall.space.add_lwpolyline(seat.exterior.coords, dxfattribs=WALL)
    assert not shapely.contains_xy(walkable(hall.imported()), [5.2, 5.2], [4.2, 7.7]).any()


def test_rooms_that_only_their_doors_close(sketch):
    sketch.lines((0, 3), (0, 0), (10, 0), (10, 3), layer={"layer": "Room A"})
    sketch.lines((0, 4.5), (0, 8), (10, 8), (10, 4), layer={"layer": "Room A"})
    sketch.box(4, 3, 4.8, 3.8, {"layer": "Room A"})
    sketch.lines((10, 3), (10, 0), (16, 0), (16, 8), (10, 8), (10, 4), layer={"layer": "Room B"})
    sketch.lines((0, 3), (0, 4.5), layer=DOOR)
    sketch.lines((10, 3), (10, 4), layer=DOOR)
    converted = sketch.imported()
    assert walkable(converted).area == pytest.approx(127, rel=0.02)
    assert (middles(converted.floor.exits), middles(converted.floor.doors)) == ([[0, 3.8]], [[10, 3.5]])
    assert not shapely.contains_xy(walkable(converted), [4.4, 10], [3.4, 6]).any()


@pytest.mark.parametrize("layer", ["Spaces", "L7"])
def test_outlines_of_rooms_inside_a_facade_keep_their_walls(hall, layer):
    for room in (shapely.box(x + 0.2, 5, x + 4.5, 11.8) for x in (0, 4.4, 8.8, 13.2)):
        hall.space.add_lwpolyline(room.exterior.coords, dxfattribs={"layer": layer})
    converted = hall.imported()
    assert shapely.contains_xy(walkable(converted), [2, 4.55, 7], [8, 8, 8]).tolist() == [True, False, True]
    assert "no way into 4 rooms" in converted.notes[0]


def test_a_sound_plan_gets_no_warning(hall):
    assert hall.imported().warnings == ()


def test_a_floor_that_falls_apart_is_told_first(hall):
    hall.box(30, 0, 48, 12)
    hall.swing((32, 0), 0)
    assert "falls apart into 2" in hall.imported().notes[0]


def test_a_floor_that_covers_little_is_told_first(hall):
    for x in range(30, 90, 6):
        hall.box(x, 0, x + 5, 20, {"layer": "L2"})
    assert "covers little of the drawing" in imported(hall.saved(), L2="ignore").notes[0]


def test_a_floor_under_obstacles_is_told_first(hall):
    hall.box(1, 2, 17, 11, {"layer": "Obstacles"})
    assert "Obstacles cover 67%" in hall.imported().notes[0]


def test_an_ignored_layer_that_looks_like_walls_is_named(hall):
    for x in (6, 12):
        hall.lines((x, 0), (x, 10), layer={"layer": "L2"})
    assert "long lines on 'L2'" in imported(hall.saved(), L2="ignore").notes[0]


def test_the_largest_room_is_reported_if_it_has_no_door(hall):
    hall.lines((5, 0), (5, 12))
    assert "no way into 1 room, with 72% of the floor" in hall.imported().notes[0]


def test_a_unit_that_no_building_fits_is_dropped_even_if_the_doors_fit_no_other(sketch):
    sketch.document.units = 4
    sketch.box(0, 0, 9, 8)
    sketch.space.add_arc((2, 0), 1.8, 0, 90, dxfattribs=DOOR)
    sketch.lines((2, 0), (2, 1.8), layer=DOOR)
    scale = propose(read_drawing(sketch.saved())).scale
    assert scale.metres_per_unit >= 0.3
    assert scale.doubtful
    assert "No building has that size, so that unit was dropped" in scale.reason


def test_a_guessed_unit_is_doubted_unless_doors_confirm_it(sketch):
    sketch.document.units = 0
    sketch.box(0, 0, 42_000, 18_000)
    sketch.box(200, 200, 41_800, 17_800)
    scale = propose(read_drawing(sketch.saved())).scale
    assert (scale.metres_per_unit, scale.doubtful) == (0.001, True)


def test_a_plot_is_no_floor(hall):
    hall.box(-5, -5, 25, 20, layer={"layer": "PLOT_OUTLINE"})
    assert middles(hall.imported().floor.exits) == [[2.5, 0]]


def test_a_curve_of_tiny_steps_is_thinned_before_it_is_traced(hall):
    angles = np.linspace(0, np.pi, 3000)
    hall.space.add_lwpolyline(np.column_stack([9 + np.cos(angles), 6 + np.sin(angles)]), dxfattribs=WALL)
    drawing = read_drawing(hall.saved())
    curve = Sheet(drawing, propose(drawing).roles, 1.0, Counter()).shapes("wall")[-1]
    assert len(curve.coords) < 100
    assert curve.length == pytest.approx(np.pi, abs=0.005)
