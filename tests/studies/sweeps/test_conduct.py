"""Folders, failures and resuming, on real workers but with made-up readings."""

import json

import pytest

from evac_studio.errors import InputError
from evac_studio.storage.outputs import WouldOverwrite
from evac_studio.studies.running.runner import Cancelled, Runner
from evac_studio.studies.sweeps import conduct
from evac_studio.studies.sweeps.design import Design
from evac_studio.studies.sweeps.study import Study
from tests.results.samples import read_csv
from tests.studies.samples import COUNT, complete, room

DESIGN = Design(room(), 3, {COUNT: [2, 4]})


@pytest.fixture(scope="module")
def runner():
    with Runner(1, compile_first=False) as shared:
        yield shared


@pytest.fixture
def go(runner, tmp_path, monkeypatch):
    """Conducts a study in `tmp_path`. A run's time is its seed plus `offset`, which tells one attempt from the next."""
    monkeypatch.setattr(Study, "write_presentation", lambda study, folder: None)

    def start(design=DESIGN, *, offset=0, failing=None, stop_after=None, **flags):
        def measure(scenario):
            if scenario.run.seed == failing:
                raise ValueError("broken")
            return complete(scenario.run.seed + offset)

        def watch(readings):
            if stop_after in readings:
                raise Cancelled

        monkeypatch.setattr(conduct, "take_reading", measure)
        return conduct.conduct(conduct.starting_point(design, tmp_path, **flags), runner, tmp_path, watch=watch)

    return start


def column(folder, name):
    return [row[name] for row in read_csv(folder / "runs.csv")]


def times(folder):
    return [float(text) if text else None for text in column(folder, "evacuation_time")]


def test_a_failed_run_has_its_row_and_is_tried_again_on_resume(go, tmp_path):
    go(failing=2)
    assert column(tmp_path, "status") == ["complete", "failed", "complete"] * 2
    assert column(tmp_path, "error")[1] == "ValueError: broken"
    go(offset=100, resume=True)
    assert times(tmp_path) == [1, 102, 3] * 2


def test_a_cancelled_study_keeps_its_runs_and_resumes_with_the_rest(go, tmp_path):
    with pytest.raises(Cancelled):
        go(stop_after=(0, 2))
    assert times(tmp_path) == [1, 2, 1]
    go(offset=100, resume=True)
    assert times(tmp_path) == [1, 2, 103, 1, 102, 103]


def test_a_line_cut_short_by_a_kill_costs_only_its_run(go, tmp_path):
    go()
    journal = tmp_path / "study.jsonl"
    journal.write_bytes(journal.read_bytes()[:-20])
    go(offset=100, resume=True)
    assert times(tmp_path) == [1, 2, 3, 1, 2, 103]
    assert not Study.load(tmp_path).unfinished


def test_resuming_with_more_runs_adds_seeds(go, tmp_path):
    go()
    go(Design(room(), 4, DESIGN.vary), offset=100, resume=True)
    assert times(tmp_path) == [1, 2, 3, 104] * 2


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        (Design(room(west="side"), 3, DESIGN.vary), "scenario"),
        (Design(room(), 3, {COUNT: [4, 2]}), "variants"),
        (Design(room(), 3, DESIGN.vary, block_exits=True), "variants"),
        (Design(room(), 2, DESIGN.vary), "at least as many"),
    ],
)
def test_runs_of_different_studies_are_never_mixed(go, tmp_path, other, cause):
    go()
    with pytest.raises(InputError, match=cause):
        go(other, offset=100, resume=True)
    assert times(tmp_path) == [1, 2, 3] * 2


def test_results_are_replaced_only_on_request_and_then_wholly(go, tmp_path):
    go()
    (tmp_path / "outcomes.png").touch()
    (tmp_path / "notes.txt").touch()
    with pytest.raises(WouldOverwrite, match="--resume"):
        go(offset=100)
    go(Design(room(), 1), offset=100, overwrite=True)
    assert times(tmp_path) == [101]
    assert not (tmp_path / "outcomes.png").exists()
    assert (tmp_path / "notes.txt").exists()


def test_a_variant_that_cannot_run_is_refused_before_earlier_results_are_touched(go, tmp_path):
    go()
    with pytest.raises(InputError, match=r"guests\.count = 5000 cannot run"):
        go(Design(room(), 1, {COUNT: [2, 5000]}), overwrite=True)
    assert times(tmp_path) == [1, 2, 3] * 2


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"format": 99}, "newer"),
        ({"runs": "many"}, "damaged"),
        ({"vary": {"nothing": [1]}}, "damaged"),
        ({"version": "0"}, "release 0"),
    ],
)
def test_a_damaged_newer_or_foreign_study_is_not_resumed(go, tmp_path, change, complaint):
    go()
    header = tmp_path / "study.json"
    header.write_text(json.dumps(json.loads(header.read_text()) | change))
    with pytest.raises(InputError, match=complaint):
        go(resume=True)


def test_a_damaged_journal_is_reported(go, tmp_path):
    go()
    (tmp_path / "study.jsonl").write_bytes(b"\xff\x00\n")
    with pytest.raises(InputError, match=r"study\.jsonl is damaged"):
        Study.load(tmp_path)


def test_users_text_stays_text_in_the_tables(go, tmp_path):
    go(Design(room(west="=1+1"), 1, block_exits=True))
    assert column(tmp_path, "blocked_exit") == ["", "'=1+1", "east"]
