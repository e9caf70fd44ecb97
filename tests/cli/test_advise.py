import csv

import pytest

from evac_studio.results.report.attachments import find_attachments
from evac_studio.results.report.first_page import best_changes
from evac_studio.scenario import files
from tests.studies.advice import plans


def saved(scenario, tmp_path):
    files.save(scenario, path := tmp_path / "plan.json")
    return path


def test_proposals_are_written_with_their_scenarios_and_resuming_repeats_them(evac, tmp_path):
    scenario, out = plans.detour("obstacle"), tmp_path / "advice"
    (floor,) = scenario.floors
    named = floor.changed(obstacles=[floor.obstacles[0].changed(id="=1+1")])
    plan = saved(scenario.changed(floors=[named]), tmp_path)
    written = plan.read_bytes()
    status, output, _ = evac("advise", plan, "--out", out, "--runs", 3, "--workers", 1)
    assert status == 0
    assert "1. Remove obstacle '=1+1'." in output
    table = (out / "proposals.csv").read_text(encoding="utf-8")
    (row,) = csv.DictReader(table.splitlines())
    assert list(row) == ["rank", "object", "change", "saving", "ci_low", "ci_high", "scenario"]
    assert (row["rank"], row["object"]) == ("1", "'=1+1")
    assert 0 < float(row["ci_low"]) < float(row["saving"]) < float(row["ci_high"])
    assert files.load(out / row["scenario"]).floors[0].obstacles == ()
    assert plan.read_bytes() == written
    attached = find_attachments(files.load(plan), tmp_path, None, None)
    _, best = best_changes(attached, has_smoke=True)
    assert [(words, float(gain)) for words, gain, _ in best.rows] == [
        ("Remove obstacle '=1+1'", pytest.approx(float(row["saving"]), abs=0.06))
    ]
    assert best.caption.startswith("The evacuation time saved.")
    assert not attached.doubts

    assert "--resume" in evac("advise", plan, "--out", out)[2]
    status, again, notes = evac("advise", plan, "--out", out, "--runs", 3, "--resume")
    assert (status, again) == (0, output)
    assert "runs are done already" in notes
    status, _, complaint = evac("advise", out / row["scenario"], "--out", out, "--overwrite")
    assert status == 2
    assert "the scenario itself" in complaint
    assert (out / "proposals.csv").read_text(encoding="utf-8") == table


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--runs", 1], "Use 2 to 1,000"),
        (["--target", -5], "The target time is -5 s"),
        (["--target", "nan"], "The target time is nan s"),
        (["--most-people"], "Give a target time"),
        (["--resume", "--overwrite"], "either --resume or --overwrite"),
        (["--set", "floors.0.crowds.0.count=900"], "Crowd 'few' does not fit"),
        (["--set", "floors.0.crowds.0.count=0"], "The plan has no people"),
        (["--set", 'workspace.no_exit=[{"floor":"grund","polygon":[[0,0],[1,0],[1,1]]}]'], "no floor 'grund'"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(evac, tmp_path, options, words):
    status, _, complaint = evac("advise", saved(plans.long_walk(), tmp_path), "--out", tmp_path / "advice", *options)
    assert status == 2
    assert words in complaint
    assert not (tmp_path / "advice").exists()
