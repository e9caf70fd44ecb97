import pytest
import shapely
from PIL import Image

import evac_studio
from evac_studio.scenario.files import load, parse, to_data
from tests.formats import drawings, sketches
from tests.formats.building_models import Modeller


@pytest.fixture
def run_import(evac, tmp_path, monkeypatch):
    """Imports in a folder that holds clinic.dxf, and returns the status and all that was printed."""
    monkeypatch.chdir(tmp_path)
    drawings.write("clinic.dxf", drawings.Style(stated=1.0))

    def run(line):
        status, *printed = evac("import", *line.split())
        return status, "".join(printed)

    return run


def test_no_flags_are_needed_and_all_that_was_decided_is_told(run_import):
    status, text = run_import("clinic.dxf --out new/clinic.json")
    assert status == 0
    for words in ("The file says metres", "Read in millimetres", "'A-WALL'", "7 doors", "Layer 'A-FURN'", "a crowd"):
        assert words in text
    assert len(load("new/clinic.json").floors[0].exits) == 2


def test_flags_replace_the_proposal(run_import):
    status, text = run_import(
        "clinic.dxf --out a.json --scale 0.002 --walls a-wall,A-GL* --obstacles A-FURN --people 9"
    )
    floor = load("a.json").floors[0]
    assert status == 0
    assert "The drawing suggests millimetres" in text
    assert "Layer 'S-COLS'" in text
    assert max(x for x, _ in floor.areas[0].polygon) == pytest.approx(48.3, abs=0.1)
    assert floor.crowds[0].count == 9


def test_one_layer_may_be_named_for_walls_and_doors(run_import):
    drawings.write("flat.dxf", drawings.Style(language="one layer"))
    assert "7 doors" in run_import("flat.dxf --out a.json --walls 0 --doors 0")[1]


def test_storeys_people_and_an_underlay_are_added(run_import, tmp_path):
    drawings.write("upstairs.dxf", drawings.Style(origin=(100, 0)))
    (tmp_path / "staff.csv").write_text("x,y\n3,3\n")
    Image.new("L", (40, 20)).save("scan.png")
    run_import("clinic.dxf --out a.json")
    for line in ("upstairs.dxf --elevation 3.5", "staff.csv --storey upstairs", "scan.png --width 30"):
        assert run_import(f"{line} --add-to a.json --out a.json --overwrite")[0] == 0
    ground, upstairs = load("a.json").floors
    assert (upstairs.elevation, upstairs.exits, upstairs.crowds[0].positions) == (3.5, (), ((3, 3),))
    assert set(upstairs.areas[0].polygon) == set(ground.areas[0].polygon)
    assert ground.underlay.width == 30
    extents = [shapely.MultiLineString(floor.line_underlay.walls).bounds for floor in (ground, upstairs)]
    assert extents[1] == pytest.approx(extents[0], abs=0.002)


def test_a_doubtful_result_is_told_once(run_import, tmp_path):
    (tmp_path / "two.wkt").write_text("MULTIPOLYGON (((0 0, 9 0, 9 9, 0 0)), ((20 0, 29 0, 29 9, 20 0)))")
    status, text = run_import("two.wkt --out a.json")
    assert (status, text.count("The floor falls apart into 2")) == (0, 1)


def test_a_level_of_a_map_is_chosen(run_import, tmp_path):
    levels = (sketches.feature(shapely.box(0, 0, 10 + level, 8), level=level) for level in (0, 1))
    sketches.written(tmp_path, "map.geojson", sketches.collection(*levels))
    assert run_import("map.geojson --out a.json --level 1")[0] == 0
    assert max(load("a.json").floors[0].areas[0].polygon) == (11, 8)


def test_options_that_do_not_apply_are_named(run_import):
    Image.new("L", (40, 20)).save("scan.png")
    status, text = run_import("scan.png --out a.json --scale 0.01 --people 4 --level 0")
    assert status == 0
    assert "Passed over for a picture: --people, --scale and --level." in text
    assert "a floor area, an exit and a crowd" in text
    Modeller().house(None, 1).write("house.ifc")
    assert (
        "for a building model: --level and --elevation."
        in run_import("house.ifc --out b.json --level 1 --elevation 0")[1]
    )


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("clinic.dxf --out taken.json", "--overwrite"),
        ("clinic.dxf --out clinic.dxf --overwrite", "being imported"),
        (f"{'x' * 300}.dxf --out taken.json --overwrite", "too long"),
        ("absent.dxf --out a.json", "Cannot read"),
        ("clinic.dxf --out a.json --unit yard", "Choose from"),
        ("clinic.dxf --out a.json --unit m --scale 2", "not both"),
        ("clinic.dxf --out a.json --scale nan", "no scale"),
        ("clinic.dxf --out a.json --unit m", "Choose another unit"),
        ("clinic.dxf --out a.json --walls A-WAL", "Did you mean 'A-WALL'"),
        ("clinic.dxf --out a.json --level 2", "one storey only"),
        ("staff.csv --out a.json", "--add-to"),
    ],
)
def test_bad_input_writes_nothing(run_import, tmp_path, line, message):
    (tmp_path / "taken.json").write_text("mine")
    (tmp_path / "staff.csv").write_text("x,y\n3,3\n")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    status, text = run_import(line)
    assert status == 2
    assert message in text
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_imports_and_building_examples_start_in_design_mode_and_a_file_without_the_key_does_not(run_import):
    run_import("clinic.dxf --out clinic.json")
    started = ("clinic.json", "office", "hall", "school", "stadium", "tower", "venue")
    assert {evac_studio.load(name).model.door_mode for name in started} == {"design"}
    data = to_data(load("clinic.json"))
    del data["model"]["door_mode"]
    assert parse(data).model.door_mode == "measured"
