"""What any release has stored opens whole. Never make these files anew: a new format gets a new folder beside them."""

import json
from pathlib import Path

import numpy as np
import pytest

import evac_studio
from evac_studio.render.replay import Replay
from evac_studio.results.analysis.findings import analyse
from evac_studio.scenario.files import to_data
from evac_studio.simulation.annotations import Request
from evac_studio.simulation.frames import Cells
from tests.results.samples import read_csv

HERE = Path(__file__).parent


def stored(*patterns):
    paths = sorted(path for pattern in patterns for path in HERE.glob(f"format-*/{pattern}"))
    assert paths
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.relative_to(HERE).as_posix())


def without_additions(now, then):
    """A later release may add keys, at any depth."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {key: without_additions(value, then[key]) for key, value in now.items() if key in then}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return list(map(without_additions, now, then))
    return now


def assert_same_tables(folder, original):
    for table in original.glob("*.csv"):
        rows = read_csv(table)
        assert without_additions(read_csv(folder / table.name), rows) == rows, table.name


@stored("*.json", "run/scenario.json")
def test_a_scenario_keeps_every_value_and_runs(path):
    scenario, written = evac_studio.load(path), json.loads(path.read_bytes())
    assert without_additions(to_data(scenario), written) == written
    assert evac_studio.simulate(scenario, record=False).outcomes["evacuated"] > 0


@stored("run")
def test_a_run_gives_its_files_again(path, tmp_path):
    result, summary = evac_studio.Result.load(path), json.loads((path / "summary.json").read_bytes())
    result.save(tmp_path, trajectories=True)
    assert without_additions(result.summary, summary) == summary
    assert_same_tables(tmp_path, path)


@stored("run")
def test_a_run_can_be_analysed_and_replayed_with_all_its_maps(path):
    result = evac_studio.Result.load(path)
    assert analyse(result).storeys["occupants"].sum() == result.summary["agents"]
    replay, frame, stage = Replay(result.recording), result.recording.frame_at(3), result.stage
    for legend in stage.maps:
        extras = replay.modelled(frame, Request(legend.key, frozenset(stage.overlays), person=len(stage.crowd) - 1))
        assert len(extras.floor_map.values) == len(stage.cells.row)
        assert extras.strokes
        assert extras.inspection.facts


@stored("run")
def test_stored_cells_are_translated_to_any_numbering(path):
    then = evac_studio.Result.load(path).stage.cells
    kept = np.random.default_rng(1).permutation(len(then.row))[10:]
    now = Cells(then.size, then.column[kept], then.row[kept], then.surface[kept], then.height[kept])
    numbers = then.numbers_in(now)
    assert numbers[kept].tolist() == list(range(len(kept)))
    assert np.delete(numbers, kept).tolist() == [-1] * 10


@stored("study")
def test_a_study_gives_its_tables_again(path, tmp_path):
    evac_studio.Study.load(path).write_tables(tmp_path, decimal_comma=False)
    assert_same_tables(tmp_path, path)
