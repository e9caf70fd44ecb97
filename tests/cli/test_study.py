import pytest

import evac_studio
from evac_studio.results.report.comparison import in_other_mode
from evac_studio.scenario.files import save
from tests.results.samples import read_csv
from tests.studies.samples import COUNT, room


@pytest.fixture
def command(evac, tmp_path):
    save(room(), tmp_path / "room.json")
    return evac


def test_a_study_from_the_command_line_matches_python_whatever_the_workers(command, tmp_path):
    out = tmp_path / "étude one"
    status, printed, _ = command(
        "study",
        tmp_path / "room.json",
        "--out",
        out,
        "--runs",
        3,
        "--vary",
        f"{COUNT}=3,6",
        "--block-exits",
        "--workers",
        2,
    )
    assert status == 0
    assert "guests.count = 6, west blocked" in printed
    rows = read_csv(out / "runs.csv")
    assert [(row[COUNT], row["blocked_exit"], row["seed"]) for row in rows[2:4]] == [("3", "", "3"), ("3", "west", "1")]
    assert all(row["evacuated"] == row[COUNT] and row["status"] == "complete" for row in rows)
    assert all(row["exit:east"] == (row[COUNT] if row["blocked_exit"] == "west" else "0") for row in rows)
    assert float(read_csv(out / "summary.csv")[1]["difference_ci_low"]) > 0

    study = evac_studio.study(room(), 3, vary={COUNT: range(3, 7, 3)}, block_exits=True, workers=1)
    assert study.rows() == evac_studio.Study.load(out).rows()
    again = evac_studio.simulate(study.scenario_of(rows[-1]["variant"], 3), record=False)
    assert again.evacuation_time == float(rows[-1]["evacuation_time"]) == study.dataframe().evacuation_time.iloc[-1]

    design = evac_studio.simulate(in_other_mode(study.scenario_of(rows[0]["variant"], 1)), record=False)
    assert evac_studio.Study.load(out).other_mode.evacuation_time == design.evacuation_time
    assert f"and {design.evacuation_time:.1f} s in design mode" in (out / "report.html").read_text(encoding="utf-8")

    assert command("export", out, "--format", "report", "--out", tmp_path / "study.pdf")[0] == 0
    assert (tmp_path / "study.pdf").read_bytes().startswith(b"%PDF")


def test_timed_out_runs_give_status_3_and_no_time(command, tmp_path):
    arguments = ("--out", tmp_path / "out", "--runs", 1, "--set", "run.max_time=0.2", "--workers", 1)
    status, _, remarks = command("study", tmp_path / "room.json", *arguments)
    (row,) = read_csv(tmp_path / "out" / "runs.csv")
    assert (status, row["status"], row["evacuation_time"]) == (3, "timed_out", "")
    assert "time limit" in remarks


@pytest.mark.parametrize(
    ("out", "more", "complaint"),
    [
        ("out", ["--vary", "floors.cellar.elevation=1,2"], "no item 'cellar'"),
        ("out", ["--workers", "0"], "number of workers"),
        ("out", ["--resume", "--overwrite"], "do not overwrite"),
        ("room.json/out", [], "Cannot write"),
    ],
)
def test_bad_input_gives_status_2_and_no_results(command, tmp_path, out, more, complaint):
    status, _, remarks = command("study", tmp_path / "room.json", "--out", tmp_path / out, "--runs", 2, *more)
    assert status == 2
    assert complaint in remarks
    assert [path.name for path in tmp_path.iterdir()] == ["room.json"]
