"""From IFC models to buildings that empty."""

import math
import zipfile

import pytest

import evac_studio
from evac_studio.errors import InputError
from evac_studio.formats.ifc import occupants, reader
from evac_studio.formats.ifc.building import as_scenario, survey
from evac_studio.formats.ifc.model import is_building_model
from evac_studio.space.checks import find_problems
from tests.formats.building_models import STAIRS, Modeller
from tests.plans import box


def imported(path, people=20):
    building = survey(reader.read_model(path))
    rooms = occupants.find_rooms(building, plan := as_scenario(building))
    return building, occupants.with_occupants(plan, rooms, occupants.spread(rooms, people))


def evacuated(plan):
    return evac_studio.simulate(plan, record=False).outcomes["evacuated"]


@pytest.mark.parametrize(("prefix", "degrees"), [(None, 0), ("MILLI", 33)])
def test_a_house_comes_out_as_modelled(tmp_path, prefix, degrees):
    _, plan = imported(Modeller(prefix, degrees).house().write(tmp_path / "house.ifc"))
    ground, upper = plan.floors
    assert [(each.id, each.elevation, each.height) for each in plan.floors] == [
        ("Storey 0", 0, 2.8),
        ("Storey 1", 3, 2.8),
    ]
    openings = [(math.dist(*each.line), each.height) for each in (*ground.exits, *ground.doors)]
    assert openings == [pytest.approx(each, abs=0.005) for each in ((1.1, 2.15), (0.9, 2.0))]
    assert (len(upper.exits), len(upper.doors), len(upper.obstacles)) == (0, 1, 1)
    assert [crowd.id for crowd in upper.crowds] == ["1.0 Hall", "1.8 Office"]
    assert all(crowd.count for crowd in plan.crowds())
    assert (find_problems(plan), plan.model.door_mode) == ([], "design")


@pytest.mark.parametrize("degrees", [0, 118])
@pytest.mark.parametrize("shape", STAIRS)
def test_people_walk_down_a_stair_of_any_shape(tmp_path, shape, degrees):
    building, plan = imported(Modeller(degrees=degrees).house(shape, 3).write(tmp_path / "house.ifc"))
    assert (building.failures, [each for each in find_problems(plan) if each.severity == "error"]) == ([], [])
    assert evacuated(plan) == 20


def test_without_stairs_the_problem_list_says_so(tmp_path):
    _, plan = imported(Modeller().house(None).write(tmp_path / "house.ifc"))
    assert [each.message[:41] for each in find_problems(plan)] == ["Floor 'Storey 1' has no stair and no exit"]


def test_what_fails_is_listed_and_marked_and_the_rest_imports(tmp_path):
    modeller = Modeller().house()
    modeller.add("IfcStair", "ladder", (box(10, 1, 10.05, 2), 0, 3))
    modeller.add("IfcDoor", "unshaped")
    building, plan = imported(modeller.write(tmp_path / "house.ifc"))
    assert sorted(each.text.split("'")[1] for each in building.failures) == ["ladder", "unshaped"]
    assert any("ladder" in each.id and each.line[0][0] > 9 for each in plan.floors[0].counters)
    assert evacuated(plan) == 20


def test_a_door_between_split_levels_is_no_exit(tmp_path):
    modeller = Modeller().house(None, 1)
    east = next(each for each in reversed(modeller.file.by_type("IfcWall")) if each.Name == "outer")
    modeller.cut(east, (box(12.9, 2, 13.4, 3), 0, 2.1), "IfcDoor", "annex")
    modeller.add("IfcSlab", "annex", (box(13.3, 0, 17, 8), -0.8, -0.6))
    modeller.add("IfcSpace", "Annex", (box(13.3, 0, 17, 8), -0.6, 2.4))
    _, plan = imported(modeller.write(tmp_path / "house.ifc"))
    assert [each.line[0][1] for floor in plan.floors for each in floor.exits] == [-0.15]


def _zipped(path, name="inner/house.ifc"):
    with zipfile.ZipFile(path.with_suffix(".ifczip"), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(path, name)
    return path.with_suffix(".ifczip")


def _changed(path, change):
    path.write_bytes(change(path.read_bytes()))
    return path


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda path: _changed(path, lambda data: data[: len(data) // 2]), "is cut off"),
        (lambda path: _changed(path, lambda data: b"%PDF-1.7"), "is no IFC file"),
        (lambda path: _changed(path, lambda data: data.replace(b"('IFC4')", b"('IFC9')")), "schema 'IFC9'"),
        (lambda path: Modeller().write(path), "holds no building"),
        (lambda path: _zipped(path, "notes.txt"), "holds no .ifc"),
        (lambda path: _changed(_zipped(path), lambda data: data[:500]), "is cut off"),
        (lambda path: path.with_name("missing.ifc"), "Cannot read"),
    ],
)
def test_a_bad_file_gets_a_message(tmp_path, damage, words):
    with pytest.raises(InputError, match=words):
        reader.read_model(damage(Modeller().house().write(tmp_path / "house.ifc")))


def test_an_archive_is_read_within_the_limit_only(tmp_path, monkeypatch):
    path = _zipped(Modeller().house().write(tmp_path / "house.ifc"))
    assert len(reader.read_model(path).of("door")) == 4
    monkeypatch.setattr(reader, "LARGEST_FILE", 2 * path.stat().st_size)
    with pytest.raises(InputError, match="the limit is"):
        reader.read_model(path)


@pytest.mark.parametrize("name", ["office_cv2", "handbuch_ac13", "renga_house", "jesse_no_spaces"])
def test_public_models_empty(shared_data, name):
    assert evacuated(imported(shared_data / "ifc" / f"{name}.ifc")[1]) == 20


def test_nobody_is_put_on_a_roof_or_in_a_shaft_that_a_room_goes_round(tmp_path):
    modeller = Modeller().house(None, 1)
    modeller.add("IfcSpace", "Roof", (box(0, 0, 13, 8), 3, 5))
    for outline in (box(2, 2, 6, 2.1), box(2, 5.9, 6, 6), box(2, 2, 2.1, 6), box(5.9, 2, 6, 6)):
        modeller.add("IfcWall", "shaft", (outline, 0, 2.8))
    _, plan = imported(modeller.write(tmp_path / "house.ifc"), 60)
    assert (len(plan.floors), evacuated(plan)) == (1, 60)


def test_a_door_into_a_hall_that_stands_open_is_doubted(tmp_path):
    modeller = Modeller().house(None, 1, 4)
    for space in modeller.file.by_type("IfcSpace"):
        space.Representation = None
    west = [each for each in modeller.file.by_type("IfcWall") if each.Name == "outer"][1]
    modeller.cut(west, (box(-0.4, 2, 0.1, 5), 0, 2.4))
    building, _ = imported(_zipped(modeller.write(tmp_path / "house.ifc")).rename(tmp_path / "house.zip"))
    assert "no hall" in building.warnings[0]
    assert is_building_model(tmp_path / "house.zip")


def test_people_walk_on_the_slab_and_not_on_what_lies_under_it(tmp_path):
    modeller = Modeller().house(None, 1)
    modeller.add("IfcSlab", "insulation", (box(-0.5, -0.5, 13.5, 8.5), -0.4, -0.201))
    modeller.add("IfcSlab", "membrane", (box(-0.5, -0.5, 13.5, 8.5), -0.201, -0.2))
    assert [each.elevation for each in imported(modeller.write(tmp_path / "house.ifc"))[1].floors] == [0]


def test_a_railing_on_the_floor_is_in_the_way_and_one_on_a_porch_makes_no_floor(tmp_path):
    modeller = Modeller().house(None, 1)
    modeller.add("IfcRailing", "barrier", (box(3, 1, 3.06, 7), 0, 1.1))
    modeller.add("IfcSlab", "porch", (box(4, -3, 9, -0.3), -0.2, 0))
    modeller.add("IfcRailing", "porch", (box(4, -3, 4.1, -0.3), 0, 1.1))
    (floor,) = imported(modeller.write(tmp_path / "house.ifc"))[1].floors
    assert [min(each.polygon) for each in floor.obstacles if each.height == 1.1] == [(3, 1)]
    assert min(y for area in floor.areas for _, y in area.polygon) > -1


def test_a_gate_a_loft_and_unknown_elements_are_told_of(tmp_path):
    modeller = Modeller().house(None, 1)
    north = next(each for each in modeller.file.by_type("IfcWall") if each.Name == "outer")
    modeller.cut(north, (box(1, 7.9, 4, 8.4), 0, 2.2), "IfcDoor", "garage")
    modeller.add("IfcBuildingElementProxy", "kiosk", (box(2, 2, 3, 3), 0, 2))
    modeller.add("IfcSpace", "Loft", (box(0, 0, 13, 8), 3, 4.9))
    modeller.add("IfcRoof", "roof", (box(0, 0, 13, 8), 4.95, 5.1))
    building, plan = imported(modeller.write(tmp_path / "house.ifc"))
    gate, loft = building.warnings
    assert ("garage's gate: 2.9 m" in gate, "a roof or a loft" in loft, len(plan.floors)) == (True, True, 1)
    assert any("1 element of no stated kind" in note for note in building.notes)
