import gc
import json
import subprocess
import sys
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import evac_studio
from evac_studio.results.recording import writer
from evac_studio.results.result import Result
from evac_studio.results.simulate import simulate
from tests.results.samples import EAST, NORTH, contents, queue, read_csv, two_storey_run, two_storeys


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("results") / "new" / "état 1"
    two_storey_run().save(folder, trajectories=True)
    return folder


def test_the_files_agree_with_each_other(saved):
    summary = json.loads((saved / "summary.json").read_text(encoding="utf-8"))
    agents, timeline = read_csv(saved / "agents.csv"), read_csv(saved / "timeline.csv")
    assert list(agents[0])[:7] == ["agent", "crowd", "outcome", "exit", "start_time", "end_time", "distance"]
    assert (summary["status"], summary["agents"], summary["door_mode"]) == ("complete", 25, "measured")
    assert (
        +Counter(summary["outcomes"]) == Counter(row["outcome"] for row in agents) == {"evacuated": 24, "confined": 1}
    )
    assert summary["exits"] == {"=1+1": 14, "time": 10}
    assert summary["evacuation_time"] == max(float(row["end_time"]) for row in agents if row["exit"])
    assert {name: int(timeline[-1][name]) for name in summary["outcomes"]} == summary["outcomes"]
    assert all(sum(int(row[name]) for name in summary["outcomes"]) == 25 for row in timeline)
    assert (timeline[0]["evacuated"], float(timeline[-1]["time"])) == ("0", summary["simulated_time"])
    crossings = Counter(row["line"] for row in read_csv(saved / "crossings.csv"))
    assert crossings == {row["line"]: int(row["crossings"]) for row in read_csv(saved / "lines.csv")}
    assert crossings["main"] == 10


def test_awkward_ids_stay_text_and_keep_their_own_columns(saved):
    last = read_csv(saved / "timeline.csv")[-1]
    assert (last["'=1+1"], last["exit:time"]) == ("14", "10")
    assert read_csv(saved / "agents.csv")[0]["crowd"] == "'@staff"


def test_trajectories_are_the_engines_positions_in_the_scenarios_coordinates(saved):
    frames = {}
    simulate(two_storeys(), record=False, watch=lambda run: frames.update({round(run.time, 2): run.frame()}))
    rows = read_csv(saved / "trajectories.csv")
    assert list(rows[0]) == ["time", "agent", "floor", "x", "y", "z"]
    ours = np.array([[float(row[axis]) for axis in "xyz"] for row in rows])
    theirs = np.array([frames[float(row["time"])].position[int(row["agent"])] for row in rows], dtype=float)
    np.testing.assert_allclose(ours - [EAST, NORTH, 0], theirs, rtol=0, atol=1e-4)
    assert all(row["floor"] == ("first" if float(row["z"]) > 1.5 else "ground") for row in rows if row["z"] != "1.5")
    times = [float(row["time"]) for row in rows if row["agent"] == "24"]
    np.testing.assert_allclose(np.diff(times), 0.1)
    assert times[-1] == pytest.approx(two_storey_run().record.end_time[24], abs=0.11)


def test_an_ordinary_recording_gives_ten_rows_a_second_too():
    coarse, fine = (simulate(queue(3), fine=fine).dataframe("trajectories") for fine in (False, True))
    both = fine.merge(coarse, on=["time", "agent"])
    assert len(both) == len(fine)
    assert np.hypot(both.x_x - both.x_y, both.y_x - both.y_y).max() < 0.1


def test_the_saved_scenario_repeats_the_run_byte_for_byte(tmp_path):
    evac_studio.simulate(queue(8), seed=np.int64(7)).save(tmp_path / "first")
    again = evac_studio.load(tmp_path / "first" / "scenario.json")
    assert (again.run.seed, again.run.time_step) == (7, queue().time_step)
    evac_studio.simulate(again, threads=1).save(tmp_path / "second")
    evac_studio.simulate(again, seed=8).save(tmp_path / "other")
    assert contents(tmp_path / "first") == contents(tmp_path / "second")
    assert contents(tmp_path / "first")["agents.csv"] != contents(tmp_path / "other")["agents.csv"]


def test_results_are_replaced_only_on_request_and_then_wholly(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    two_storey_run().save(tmp_path, trajectories=True)
    before, other = contents(tmp_path), simulate(queue(2), record=False)
    with pytest.raises(evac_studio.InputError, match="already holds results"):
        other.save(tmp_path)
    assert contents(tmp_path) == before
    other.save(tmp_path, overwrite=True)
    assert not {"trajectories.csv", "recording"} & {path.name for path in tmp_path.iterdir()}
    assert (tmp_path / "notes.txt").read_text() == "mine"


def test_loaded_results_keep_their_version_and_their_files(tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "__version__", "0.0.1")
    simulate(queue(1)).save(tmp_path)
    loaded = Result.load(tmp_path)
    assert loaded.summary["version"] == "0.0.1"
    with pytest.raises(evac_studio.InputError, match="already holds results"):
        loaded.save(tmp_path, decimal_comma=True)
    loaded.save(tmp_path, decimal_comma=True, overwrite=True)
    assert Result.load(tmp_path).recording.duration == loaded.record.simulated_time


def test_a_result_never_takes_another_runs_recording_for_its_own(tmp_path):
    first = simulate(queue(1), folder=tmp_path / "run")
    first.save(tmp_path / "kept")
    kept = contents(tmp_path / "kept")
    simulate(queue(1), seed=2, folder=tmp_path / "run", overwrite=True)
    with pytest.raises(evac_studio.InputError, match="another run"):
        first.save(tmp_path / "kept", overwrite=True)
    with pytest.raises(evac_studio.InputError, match="another run"):
        first.arrays("trajectories")
    assert contents(tmp_path / "kept") == kept


def test_numpys_whole_numbers_are_whole_numbers():
    assert queue(1).run.changed(seed=np.int64(3)).seed == 3


def test_the_time_limit_is_never_an_evacuation_time():
    last_exit = simulate(queue(8), record=False).evacuation_time
    result = simulate(queue(8, max_time=last_exit - 0.5), record=False)
    assert result.outcomes["evacuated"] > 0
    assert (result.status, result.evacuation_time, result.summary["evacuation_time"]) == ("timed_out", None, None)


def test_what_models_add_reaches_the_files(tmp_path):
    run = two_storey_run()
    record = replace(
        run.record,
        columns={"role": np.array(["=guide"] * 25), "exit": np.arange(25)},
        series={"entropy": np.array([0.5, 0.25])},
        notes={"critical": {"a": np.float32(0.5), "b": np.nan}, "status": "overruled"},
    )
    Result(run.stage, record).save(tmp_path)
    person = read_csv(tmp_path / "agents.csv")[3]
    assert (person["role"], person["model:exit"], person["exit"]) == ("'=guide", "3", "'=1+1")
    assert [row["entropy"] for row in read_csv(tmp_path / "timeline.csv")[:3]] == ["0.5", "0.25", ""]
    summary = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))
    assert (summary["critical"], summary["status"]) == ({"a": 0.5, "b": None}, "complete")


def test_the_temporary_recording_goes_with_the_result():
    result = simulate(queue(1))
    folder = result.folder
    assert folder.is_dir()
    del result
    gc.collect()
    assert not folder.exists()


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: simulate(queue(1), seed=-1), "seed"),
        (lambda: simulate(queue(1), seed=1.5), "seed"),
        (lambda: simulate(queue(1), seed=np.float64(1.5)), "seed"),
        (lambda: simulate(queue(1), threads=0), "threads"),
        (lambda: queue(1).run.changed(max_time=-1), "^max_time: the value is -1 s"),
        (lambda: two_storey_run().arrays("agent"), "Did you mean 'agents'"),
        (lambda: simulate(queue(1), record=False).arrays("trajectories"), "record=True"),
    ],
)
def test_misuse_is_explained(attempt, message):
    with pytest.raises(evac_studio.InputError, match=message):
        attempt()


@pytest.mark.parametrize(
    ("summary", "message"), [('{"format": 99}', "newer"), ("{broken", "damaged"), ("[]", "damaged")]
)
def test_an_unreadable_summary_is_refused(tmp_path, summary, message):
    two_storey_run().save(tmp_path)
    (tmp_path / "summary.json").write_text(summary)
    with pytest.raises(evac_studio.InputError, match=message):
        Result.load(tmp_path)


def test_importing_the_package_loads_no_library():
    code = "import evac_studio, sys; sys.exit(len({'numpy', 'pydantic'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
