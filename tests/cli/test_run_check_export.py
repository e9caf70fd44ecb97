"""The commands, as a user types them."""

import json
import signal
import subprocess
import sys
import time

import av
import pytest

from evac_studio.results.recording.reader import Recording
from evac_studio.results.result import Result
from evac_studio.scenario import files
from evac_studio.version import __version__
from tests.results.samples import contents, queue, read_csv, two_storey_run, two_storeys


@pytest.fixture
def plan(tmp_path):
    files.save(queue(4), tmp_path / "salle d'été.json")
    return tmp_path / "salle d'été.json"


@pytest.fixture
def results(tmp_path):
    two_storey_run().save(tmp_path / "results")
    return tmp_path / "results"


def summary_of(folder):
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))


def test_run_takes_its_flags_and_reports(evac, plan, tmp_path):
    out = tmp_path / "empty"
    out.mkdir()
    changes = ("--set", "floors.0.crowds.0.count=6", "--set", "model.door_mode=design")
    status, printed, progress = evac(
        "run", plan, "--out", out, "--seed", 9, *changes, "--trajectories", "--decimal-comma"
    )
    summary = summary_of(out)
    assert (status, summary["seed"], summary["agents"], summary["door_mode"]) == (0, 9, 6, "design")
    assert f"{summary['evacuation_time']:.1f} s" in printed
    assert "design (SFPE" in printed
    assert "Simulating" in progress
    assert read_csv(out / "trajectories.csv", delimiter=";")[6]["time"] == "0,1"


def test_warnings_are_printed(evac, tmp_path):
    files.save(two_storeys(), tmp_path / "plan.json")
    status, printed, remarks = evac("run", tmp_path / "plan.json", "--out", tmp_path / "out")
    assert status == 0
    assert printed.splitlines()[0].endswith("did not reach an exit: 1 confined.")
    assert f"Warning: {summary_of(tmp_path / 'out')['warnings'][0]}" in remarks


def test_the_time_limit_gives_status_3_with_results_and_video(evac, plan, tmp_path):
    out = tmp_path / "out"
    status, printed, _ = evac("run", plan, "--out", out, "--set", "run.max_time=0.2", "--video", out / "film.mp4")
    assert (status, summary_of(out)["status"], summary_of(out)["evacuation_time"]) == (3, "timed_out", None)
    assert "time limit" in printed
    with av.open(out / "film.mp4") as film:
        assert len(list(film.decode(video=0))) > 3


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--set", "run.max_tim=3"], "Did you mean 'max_time'"),
        (["--set", "nonsense"], "PATH=VALUE"),
        (["--set", "floors.0.crowds.0.speed=-1"], "speed"),
        (["--set", "floors.0.exits=[]"], "exit"),
        (["--set", "floors.0.crowds.0.count=5000"], "fit"),
        (["--seed", "-1"], "seed"),
        (["--seed", "many"], "--seed"),
        (["--video", "film.xyz"], "mp4"),
    ],
)
def test_bad_input_gives_status_2_and_no_results(evac, plan, tmp_path, flags, message):
    status, _, remarks = evac("run", plan, "--out", tmp_path / "out", *flags)
    assert status == 2
    assert message in remarks.lower() or message in remarks
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("flag", ["--out", "--video"])
def test_an_unwritable_place_is_found_before_the_run(evac, plan, tmp_path, flag):
    places = {"--out": tmp_path / "out", flag: plan / "below a file.mp4"}
    status, _, remarks = evac("run", plan, *(part for pair in places.items() for part in pair))
    assert (status, "is not a folder" in remarks, "Simulating" in remarks) == (2, True, False)


def test_earlier_results_go_only_with_the_flag_and_a_sound_scenario(evac, plan, results):
    before = contents(results)
    assert "--overwrite" in evac("run", plan, "--out", results)[2]
    assert evac("run", plan, "--out", results, "--overwrite", "--set", "floors.0.exits=[]")[0] == 2
    assert contents(results) == before
    assert evac("run", plan, "--out", results, "--overwrite")[0] == 0
    assert Result.load(results).summary == summary_of(results)
    assert summary_of(results)["agents"] == 4


@pytest.mark.skipif(sys.platform == "win32", reason="signals differ")
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_an_interrupted_or_killed_run_can_be_read(plan, tmp_path, name):
    out, frames = tmp_path / "out", tmp_path / "out" / "recording" / "frames.bin"
    endless = ["--set", "run.max_time=86400", "--set", "floors.0.crowds.0.delay=80000"]
    with subprocess.Popen([sys.executable, "-m", "evac_studio", "run", plan, "--out", out, *endless]) as process:
        deadline = time.monotonic() + 300
        while not (frames.exists() and frames.stat().st_size > 10_000) and time.monotonic() < deadline:
            assert process.poll() is None
            time.sleep(0.05)
        process.send_signal(getattr(signal, name))
    assert Result.load(out).status == "stopped"
    assert Recording(out).frame(-1).time > 5
    if name == "SIGINT":
        assert (process.returncode, summary_of(out)["status"]) == (130, "stopped")


def test_check_lists_every_problem(evac, plan, tmp_path):
    assert evac("check", plan)[:2] == (0, "No problems found.\n")
    status, printed, _ = evac("check", plan, "--set", "floors.0.exits=[]", "--set", "floors.0.crowds.0.count=5000")
    assert (status, printed.count("Error: ") >= 2) == (2, True)
    files.save(two_storeys(), tmp_path / "sealed.json")
    status, printed, _ = evac("check", tmp_path / "sealed.json")
    assert (status, printed.startswith("Warning: ")) == (0, True)


def test_check_names_the_place_of_broken_json(evac, tmp_path):
    (tmp_path / "broken.json").write_text('{"format": 1,\n "floors": [}')
    status, _, remarks = evac("check", tmp_path / "broken.json")
    assert (status, "line 2" in remarks) == (2, True)


def test_a_folder_is_no_scenario(evac, tmp_path):
    status, _, remarks = evac("check", tmp_path)
    assert (status, "scenario.json" in remarks) == (2, True)


def test_check_and_help_load_no_heavy_library():
    code = """
import sys
from evac_studio.cli.main import main
for arguments in (["--help"], ["check", "office"]):
    try:
        main(arguments)
    except SystemExit as ending:
        assert ending.code == 0
heavy = {"numba", "matplotlib", "pandas", "scipy", "PySide6", "vispy", "av", "ezdxf"}
sys.exit(" ".join(heavy & set(sys.modules)) or 0)
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, "")


def test_version_examples_and_a_misspelt_command(evac):
    assert evac("--version")[:2] == (0, f"Evac Studio {__version__}\n")
    assert {"office", "school", "hall"} <= {line.split(" ")[0] for line in evac("examples")[1].splitlines()}
    assert "--trajectories" in evac("help", "run")[1]
    status, _, remarks = evac("chek", "office")
    assert (status, "check" in remarks) == (2, True)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
@pytest.mark.parametrize("arguments", [[], ["office"], ["--play", "office"]])
def test_the_studio_without_a_display_says_what_to_do(evac, monkeypatch, arguments):
    for variable in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(variable, raising=False)
    status, _, remarks = evac(*arguments)
    assert (status, "needs a display" in remarks, "evac-studio run" in remarks) == (2, True, True)


@pytest.mark.parametrize(
    ("kind", "name", "flags", "written", "start"),
    [
        ("pedpy", "t.txt", [], "t.txt", b"# framerate: 10 fps\n# id frame x/m y/m z/m\n0 0 "),
        ("pedpy", "t.txt", ["--floor", "first"], "t.txt", b"# framerate: 10 fps\n# id frame x/m y/m z/m\n15 0 "),
        ("jupedsim", "t.sqlite", [], "t-ground.sqlite", b"SQLite"),
        ("jupedsim", "t.sqlite", ["--floor", "first"], "t.sqlite", b"SQLite"),
        ("csv", "tables", ["--decimal-comma"], "tables/agents.csv", b"\xef\xbb\xbfagent;crowd"),
        ("video", "still.png", ["--size", "320x180"], "still.png", b"\x89PNG"),
    ],
)
def test_export_writes_once(evac, results, tmp_path, kind, name, flags, written, start):
    command = ("export", results, "--format", kind, "--out", tmp_path / "new" / name, *flags)
    assert evac(*command)[0] == 0
    assert (tmp_path / "new" / written).read_bytes().startswith(start)
    status, _, remarks = evac(*command)
    assert (status, "--overwrite" in remarks) == (2, True)


def test_export_writes_a_report(evac, plan, tmp_path):
    evac("run", plan, "--out", tmp_path / "out", "--set", "run.max_time=1")
    assert evac("export", tmp_path / "out", "--format", "report", "--out", tmp_path / "r.html")[0] == 0
    assert "Evacuation time: none: the time limit was reached at 1.0 s" in (tmp_path / "r.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--format", "report"], ".html or .pdf"),
        (["--format", "pedpy", "--floor", "frist"], "Did you mean 'first'"),
        (["--format", "analysis", "--at", "9999"], "span of this run"),
        (["--format", "excel"], "jupedsim"),
    ],
)
def test_export_refuses_bad_flags(evac, results, tmp_path, flags, message):
    status, _, remarks = evac("export", results, "--out", tmp_path / "out", *flags)
    assert (status, message in remarks, (tmp_path / "out").exists()) == (2, True, False)


def test_export_never_writes_over_its_own_source(evac, results):
    before = contents(results)
    status, _, remarks = evac("export", results, "--format", "pedpy", "--out", results / "agents.csv", "--overwrite")
    assert (status, "part of the results" in remarks) == (2, True)
    assert contents(results) == before


def test_export_refuses_a_damaged_or_missing_folder(evac, results, tmp_path):
    frames = results / "recording" / "frames.bin"
    frames.write_bytes(frames.read_bytes()[:-10])
    for folder, message in ((results, "damaged"), (tmp_path / "nowhere", "holds no recording")):
        status, _, remarks = evac("export", folder, "--format", "pedpy", "--out", tmp_path / "t.txt")
        assert (status, message in remarks, (tmp_path / "t.txt").exists()) == (2, True, False)


def test_help_gives_flags_no_value(evac):
    text = evac("run", "--help")[1]
    assert "--overwrite" in text
    assert "bool" not in text.lower()


@pytest.mark.parametrize("error", [MemoryError(), RuntimeError("std::bad_alloc")])
def test_running_out_of_memory_gives_a_message(evac, tmp_path, monkeypatch, error):
    def exhausted(*_):
        raise error

    monkeypatch.setattr("evac_studio.simulation.preparation.build_terrain", exhausted)
    status, _, complaint = evac("run", "office", "--out", tmp_path / "results")
    assert status == 2
    assert "run out of memory" in complaint
