"""Smoke from FDS results: those that the tests write, and public ones."""

import csv
import shutil

import numpy as np
import pytest

import evac_studio
from evac_studio.errors import InputError
from evac_studio.formats.fds_plan import import_case
from evac_studio.render.replay import Replay
from evac_studio.scenario import files
from evac_studio.simulation.annotations import Request
from evac_studio.space.checks import find_problems
from evac_studio.storage.fds.case import read_case
from evac_studio.storage.fds.quantities import QUANTITIES, usable_slices
from evac_studio.storage.fds.sampling import Sampler
from tests.plans import box, floor, moved, scenario
from tests.simulation.smoke.fds_cases import mesh, write_case
from tests.simulation.smoke.fires import Burnt

TIMES = (0, 3.1, 4, 19.7, 60, 120)
MESHES = (mesh(0, 0, 11, 4), mesh(10, 0, 20, 4, size=0.25))
K = "SOOT EXTINCTION COEFFICIENT"


def level(value):
    return lambda x, y, time: value


def hall(case, *, delay=0, length=20, offset=(0, 0), **more):
    sensors = [{"id": name, "position": [x, 2.1]} for name, x in (("west", 3.3), ("east", 14.1))]
    storey = floor(
        box(0, 0, length, 4),
        exits={"out": [[length, 1], [length, 3]]},
        crowds=[{"positions": [[1, 2]], "delay": delay}],
        sensors=sensors,
    )
    smoke = {"type": "fds", "path": str(case), "offset": offset}
    return scenario(moved(storey, 0, *offset), smoke=smoke, **more)


@pytest.mark.parametrize(("cell_centred", "offset"), [(False, (0, 0)), (True, (0, 0)), (False, (100, -30))])
def test_values_are_read_across_meshes_and_between_frames(tmp_path, cell_centred, offset):
    slices = [("TEMPERATURE", 2, lambda x, y, time: 20 + x + 2 * y + time), ("TEMPERATURE", 0.5, level(500))]
    burnt = Burnt(hall(write_case(tmp_path, MESHES, slices, TIMES, cell_centred=cell_centred), offset=offset))
    expected = {"west": 3.25 + 4.5, "east": 14.125 + 4.25} if cell_centred else {"west": 7.5, "east": 18.3}
    for sensor, rise in expected.items():
        assert burnt.series(sensor, "temperature")[:12] == pytest.approx(20 + rise + np.arange(12), abs=1e-3)
    assert np.isnan(burnt.series("west", "co")).all()
    assert burnt.notes["fds_quantities"] == ["temperature"]
    assert burnt.warns_of("no smoke density")
    assert burnt.notes["safety"] != "in_time"


@pytest.mark.parametrize(("quantity", "value"), [(K, 2), ("SOOT VISIBILITY", 1.5), ("SOOT OPTICAL DENSITY", 2 / 2.303)])
def test_each_measure_of_smoke_is_understood_and_the_flame_flag_is_not(tmp_path, quantity, value):
    case = write_case(tmp_path, MESHES, [("EXTINCTION", 2, level(1)), (quantity, 2, level(value))], TIMES)
    assert Burnt(hall(case)).series("west", "extinction") == pytest.approx(2, rel=1e-4)


def test_gases_give_the_dose_by_hand(tmp_path):
    gases = {"CARBON DIOXIDE": 0.02, "CARBON MONOXIDE": 1e-3, "OXYGEN": 0.15}
    slices = [(f"{name} VOLUME FRACTION", 2, level(value)) for name, value in gases.items()]
    burnt = Burnt(hall(write_case(tmp_path, MESHES, slices, TIMES), delay=80))
    assert burnt.record.columns["fed"][0] == pytest.approx(burnt.record.end_time[0] / 982, rel=0.01)


def test_each_storey_takes_its_own_slice(tmp_path):
    case = write_case(tmp_path, [mesh(0, 0, 20, 4, top=9)], [(K, 2, level(0.1)), (K, 5, level(0.4))], TIMES)
    storeys = [
        floor(box(0, 0, 20, 4), id=name, elevation=3 * index, sensors=[{"id": f"on-{name}", "position": [5, 2]}])
        for index, name in enumerate(("ground", "first", "second"))
    ]
    plan = scenario(*storeys, smoke={"type": "fds", "path": str(case)})
    burnt = Burnt(plan.changed(run=plan.run.changed(min_time=1)))
    found = [burnt.series(f"on-{each.id}", "extinction")[0] for each in plan.floors]
    assert found == pytest.approx([0.1, 0.4, np.nan], nan_ok=True)


@pytest.mark.parametrize(("keys", "words"), [({"delay": 130}, "outlasted"), ({"length": 30}, "stood outside")])
def test_people_beyond_the_data_are_not_called_safe(tmp_path, keys, words):
    burnt = Burnt(hall(write_case(tmp_path, MESHES, [(K, 2, level(0))], TIMES), **keys))
    assert burnt.warns_of(words)
    assert (burnt.notes["safety"], words in burnt.notes["verdict"]) == ("unknown", True)


def test_results_replay_without_the_case_which_is_never_written_to(tmp_path):
    case = write_case(tmp_path / "fds", MESHES, [(K, 2, lambda x, y, time: time / 10)], TIMES)
    before = {path: path.stat().st_mtime_ns for path in (case.parent, *case.parent.iterdir())}
    verdict = evac_studio.simulate(hall(case), folder=tmp_path / "run").verdict
    assert {path: path.stat().st_mtime_ns for path in (case.parent, *case.parent.iterdir())} == before
    shutil.rmtree(case.parent)
    result = evac_studio.Result.load(tmp_path / "run")
    replay = Replay(result.recording)
    shown = replay.modelled(result.recording.frame_at(10), Request("visibility"))
    assert (result.verdict, np.nanmedian(shown.floor_map.values)) == (verdict, pytest.approx(3, rel=0.01))


def test_a_scenario_finds_its_case_from_its_own_folder(tmp_path):
    case = write_case(tmp_path / "job" / "fds", MESHES, [(K, 2, level(0))], TIMES)
    files.save(hall(case), tmp_path / "job" / "plan.json")
    (tmp_path / "job").rename(tmp_path / "moved")
    assert find_problems(files.load(tmp_path / "moved" / "plan.json")) == []


def _cut(path, size):
    path.write_bytes(path.read_bytes()[:size])


@pytest.mark.parametrize(
    ("damage", "named"),
    [
        (lambda case: case.unlink(), "case.smv"),
        (lambda case: _cut(case, 200), "case.smv"),
        (lambda case: case.write_bytes(bytes(range(256)) * 9), "case.smv"),
        (lambda case: case.write_text(case.read_text().replace(K, "U-VELOCITY")), "no usable slice"),
        (lambda case: case.with_name("case_2_0.sf").unlink(), "case_2_0.sf"),
        (lambda case: _cut(case.with_name("case_2_0.sf"), 300), "case_2_0.sf"),
        (lambda case: case.with_name("case_2_0.sf").write_bytes(b"%PDF" * 9000), "case_2_0.sf"),
    ],
)
def test_a_bad_file_is_named(tmp_path, damage, named):
    case = write_case(tmp_path, MESHES, [(K, 2, level(0))], TIMES)
    damage(case)
    with pytest.raises(InputError, match=named):
        Burnt(hall(case))


def test_a_running_job_is_read_up_to_its_last_whole_frame(tmp_path):
    case = write_case(tmp_path, MESHES, [(K, 2, level(0))], TIMES)
    _cut(tmp_path / "case_1_0.sf", -50)
    burnt = Burnt(hall(case))
    assert burnt.warns_of("case_1_0.sf is cut off")
    assert burnt.notes["smoke_followed_until"] == 60


def test_obstacles_become_walls_and_furniture(tmp_path):
    obstacles = [(4, 4.2, 0, 2.5, 0, 3), (4, 4.2, 2.5, 3.5, 2, 3), (4, 4.2, 3.5, 4, 0, 3), (1, 3, 1, 2, 0, 0.7)]
    case = write_case(tmp_path, [mesh(0, 0, 10, 4)], [(K, 2, level(0))], TIMES, obstacles=obstacles)
    plan, _ = import_case(case)
    (storey,) = plan.floors
    assert [wall.points for wall in storey.walls] == [((4.1, 0), (4.1, 2.5)), ((4.1, 3.5), (4.1, 4))]
    assert ([each.height for each in storey.obstacles], plan.model.smoke.type) == ([0.7], "fds")


def test_public_results_read_as_fdsreader_reads_them(shared_data):
    with (shared_data / "fds" / "reference_values.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert rows
    for row in rows:
        case = read_case(next((shared_data / "fds" / row["case"]).glob("*.smv")))
        slices = [each for each in usable_slices(case) if each.file.path.name == row["file"]]
        point = np.array([[float(row[key]) for key in ("x_m", "y_m", "z_m")]])
        values = Sampler(slices, point, np.array([[-np.inf, np.inf]])).at(float(row["time_s"]))[0]
        found = values[QUANTITIES.index(slices[0].quantity)]
        assert (3 / found if row["unit"] == "m" else found) == pytest.approx(float(row["value"]), rel=5e-3)
