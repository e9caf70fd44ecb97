import math

import numpy as np
import pytest
import shapely

from evac_studio.errors import InputError
from evac_studio.formats.layer_names import role_by_name
from evac_studio.formats.readers.files import read_drawing
from tests.formats.importing import imported, size, walkable
from tests.formats.sketches import DOOR, WALL, Sketch, middles


@pytest.mark.parametrize("version", ["R12", "R2000", "R2004", "R2007", "R2013", "R2018"])
@pytest.mark.parametrize("form", ["asc", "bin"])
def test_every_version_is_read_as_text_and_as_binary(tmp_path, version, form):
    sketch = Sketch(tmp_path / "plan.dxf", version)
    points = [(4000, 0, 0), (0, 0, 0), (0, 6000, 0), (10000, 6000, -1), (10000, 0, 0), (5000, 0, 0)]
    sketch.space.add_polyline2d(points, format="xyb", dxfattribs={"layer": "Wände"})
    converted = imported(sketch.saved(fmt=form), gap_exits=True)
    assert size(converted) == pytest.approx([13, 6], abs=0.1)
    assert middles(converted.floor.exits) == [[4.5, 0]]


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: ("999\nmade by hand\n" + text + "\n\n").encode(),
        lambda text: text.removesuffix("  0\nEOF\n").encode(),
        lambda text: text.replace("\n", "  \n").encode(),
    ],
    ids=["bom", "utf-16", "crlf", "comment", "no end mark", "padded"],
)
def test_a_file_that_was_saved_again_reads_the_same(sketch, resave):
    sketch.box(0, 0, 10, 6, {"layer": "Wände"})
    sketch.path.write_bytes(resave(sketch.saved().read_text("utf-8")))
    assert len(read_drawing(sketch.path).layers["Wände"].shapes) == 4


def test_round_walls_splines_and_ellipses(sketch):
    for radius in (8, 8.25):
        sketch.space.add_circle((0, 0), radius, WALL)
    sketch.space.add_spline([(-5, -3), (-2, 0), (2, -3), (5, 1)], dxfattribs=WALL)
    sketch.space.add_ellipse((0, 4), (2, 0), 0.5, dxfattribs=WALL)
    sketch.swing((-0.5, -7.98), 0)
    converted = sketch.imported()
    assert sorted(wall.thickness for wall in converted.floor.walls) == [0.05, 0.25]
    assert walkable(converted).area == pytest.approx(math.pi * (64 - 2), rel=0.01)
    assert middles(converted.floor.exits) == [[0, -8.1]]


def test_small_gaps_are_closed_and_a_recessed_door_is_an_exit(sketch):
    sketch.lines((0, 0), (8, 0), (8, 2), (8.5, 2))
    sketch.lines((9.5, 2), (10, 2), (10, 0), (19.9, 0))
    sketch.lines((20, 0.08), (20, 14.1))
    sketch.lines((19.85, 14), (0, 14), (0, 0.15))
    sketch.swing((8.5, 2), 0)
    converted = sketch.imported()
    assert walkable(converted).area == pytest.approx(20 * 14 - 4, rel=0.01)
    assert middles(converted.floor.exits) == [[9, 2]]
    assert any("small gap" in note for note in converted.notes)


def test_doors_without_a_full_swing(sketch):
    sketch.lines((7, 8), (0, 8), (0, 0), (4, 0))
    sketch.lines((5, 0), (12, 0), (12, 8), (8, 8))
    sketch.space.add_arc((4, 0), 1, 0, 45, dxfattribs=DOOR)
    sketch.lines((7, 8), (7, 7), layer=DOOR)
    sketch.lines((12, 3), (12, 4.2), layer=DOOR)
    assert middles(sketch.imported().floor.exits) == [[4.5, 0], [7.5, 8], [12, 3.6]]


def test_a_rounded_corner_is_no_door(sketch):
    sketch.space.add_lwpolyline(
        [(0, 0, 0), (9, 0, math.tan(math.pi / 8)), (10, 1, 0), (10, 6, 0), (0, 6, 0)],
        "xyb",
        close=True,
        dxfattribs=WALL,
    )
    floor = sketch.imported().floor
    assert (floor.doors, floor.exits, len(floor.walls)) == ((), (), 1)


def test_a_casement_window_is_no_exit(sketch):
    sketch.box(0, 0, 12, 8)
    sketch.swing((2, 0), 0)
    sketch.swing((8, 0), 0, {"layer": "Fenster"})
    floor = sketch.imported().floor
    assert (floor.doors, middles(floor.exits), len(floor.walls)) == ((), [[2.5, 0]], 1)


def test_exploded_dimensions_enclose_no_rooms(sketch):
    sketch.box(0, 0, 24, 12)
    sketch.box(0.3, 0.3, 23.7, 11.7)
    sketch.lines((0, -3), (24, -3))
    for x in (0, 10, 24):
        sketch.lines((x, -0.1), (x, -3.3))
    converted = sketch.imported()
    assert size(converted) == pytest.approx([23.4, 11.4])
    assert len(converted.floor.walls) == 1


def test_a_marked_exit_is_the_only_one(sketch):
    sketch.box(0, 0, 12, 8)
    sketch.swing((2, 0), 0)
    sketch.swing((8, 0), 0, {"layer": "Notausgang"})
    floor = sketch.imported().floor
    assert (middles(floor.doors), middles(floor.exits)) == ([[2.5, 0]], [[8.5, 0]])


def test_masonry_too_thick_for_walls_still_encloses_a_floor(sketch):
    west = [(0, 0), (5, 0), (5, 1.4), (1.4, 1.4), (1.4, 10.6), (8, 10.6), (8, 12), (0, 12)]
    for half in (west, np.subtract((14.5, 12), west)):
        sketch.space.add_hatch(dxfattribs=WALL).paths.add_polyline_path(half)
    assert shapely.contains_xy(walkable(sketch.imported()), 7, 6)


def test_an_island_is_solid_and_a_closed_room_is_reported(sketch):
    sketch.box(0, 0, 30, 12)
    sketch.box(5, 4, 9, 8)
    sketch.lines((24, 0), (24, 12))
    sketch.swing((2, 0), 0)
    converted = sketch.imported()
    assert shapely.contains_xy(walkable(converted), [7, 27], [6, 6]).tolist() == [False, True]
    assert any("no way into 1 room" in note for note in converted.notes)


def test_walls_that_close_nothing_get_a_floor_and_a_note(sketch):
    sketch.lines((0, 0), (30, 0))
    sketch.lines((0, 3), (30, 3))
    converted = sketch.imported()
    assert size(converted) == pytest.approx([30, 3], abs=0.1)
    assert any("close no outline" in note for note in converted.notes)


def test_jupedsim_layers(sketch):
    for name, corners in {"walkablearea": (0, 0, 20, 10), "obstacles": (8, 4, 10, 6), "exits": (19, 4, 20, 6)}.items():
        sketch.box(*corners, {"layer": f"jps-{name}"})
    sketch.box(1, 1, 6, 9, {"layer": "jps-distributions"})
    sketch.lines((3, 5), (19, 5), layer={"layer": "jps-journeys"})
    converted = sketch.imported()
    assert walkable(converted).area == pytest.approx(196)
    assert middles(converted.floor.exits) == [[19.5, 5]]
    assert [crowd.count for crowd in converted.floor.crowds] == [8]


def test_nested_and_arrayed_blocks_and_layers_that_are_off(sketch):
    sketch.box(0, 0, 20, 10)
    sketch.document.blocks.new("SHAFT").add_circle((0, 0), 0.25)
    sketch.document.blocks.new("BAY").add_blockref("SHAFT", (1, 1))
    sketch.space.add_blockref("BAY", (3, 2), {"layer": "Columns"}).grid((2, 3), (4, 5))
    sketch.document.layers.add("Old walls").off()
    sketch.lines((12, 0), (12, 10), layer={"layer": "Old walls"})
    converted = sketch.imported()
    centres = sorted(np.mean(each.polygon, axis=0).round().tolist() for each in converted.floor.obstacles)
    assert centres == [[x, y] for x in (4, 9, 14) for y in (3, 7)]
    assert converted.skipped == ("Layer 'Old walls': 1 shape (switched off in the file)",)


def nest(sketch, depth, copies, innermost):
    for level in range(depth):
        block = sketch.document.blocks.new(f"B{level}")
        block.add_line((0, 0), (1, 0))
        for _ in range(copies if level else bool(innermost)):
            block.add_blockref(f"B{level - 1}" if level else innermost, (0, 1))
    sketch.space.add_blockref(f"B{depth - 1}", (0, 0))
    return sketch.saved()


@pytest.mark.parametrize(
    ("depth", "copies", "innermost", "message"),
    [(3, 1, "B2", "nested without end"), (12, 10, None, "past the limit"), (1200, 1, None, "more than 32 deep")],
)
def test_endless_and_huge_nests_are_refused(sketch, depth, copies, innermost, message):
    with pytest.raises(InputError, match=message):
        read_drawing(nest(sketch, depth, copies, innermost))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda whole: b"", "empty"),
        (lambda whole: whole[: len(whole) // 2], "cut short"),
        (lambda whole: b"AC1032" + bytes(500), "DWG .* as DXF"),
        (lambda whole: bytes(range(256)) * 9, "no DXF file"),
        (lambda whole: whole[:200] + b"\nnot\na\ndrawing\n  0\nEOF\n", "damaged|no lines"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(sketch, spoil, message):
    sketch.box(0, 0, 10, 6)
    sketch.path.write_bytes(spoil(sketch.saved().read_bytes()))
    with pytest.raises(InputError, match=rf"plan\.dxf: .*({message})"):
        read_drawing(sketch.path)


def test_a_drawing_of_texts_alone_says_so(sketch):
    sketch.space.add_text("Ground floor")
    with pytest.raises(InputError, match="only texts"):
        read_drawing(sketch.saved())


@pytest.mark.parametrize(
    ("name", "role"),
    [
        ("A-WALL-FULL", "wall"),
        ("A-DOOR-IDEN", "ignore"),
        ("Innenwände tragend", "wall"),
        ("ExteriorWalls", "wall"),
        ("Door plan$0$A-FURN", "ignore"),
        ("Ściany", "wall"),
        ("EXIT SIGNS", "ignore"),
        ("Egress path", "ignore"),
        ("path1042", None),
        ("Furniture", "ignore"),
        ("Structure", None),
        ("Outdoor", None),
        ("Layer1", None),
    ],
)
def test_roles_by_name(name, role):
    assert role_by_name(name) == role
