"""Results under Windows' rules for files, which are imitated here."""

import errno
import math
import os
import tempfile
from pathlib import Path

import pytest

from evac_studio.errors import InputError
from evac_studio.results.result import Result
from evac_studio.results.simulate import simulate
from evac_studio.storage import outputs
from evac_studio.storage.atomic import write_text
from evac_studio.storage.csv_files import for_spreadsheets, write_csv
from evac_studio.storage.folder_lock import LOCK_FILE
from tests.results.samples import queue
from tests.storage.windows import WindowsRules


@pytest.fixture
def windows(monkeypatch):
    return WindowsRules(monkeypatch)


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file() and path.name != LOCK_FILE}


def test_a_virus_scanner_ends_no_run_and_leaves_no_litter(windows, tmp_path):
    windows.scanning = True
    for seed in (1, 2):
        simulate(queue(3), seed, folder=tmp_path, overwrite=True).save(tmp_path, trajectories=True)
    assert Result.load(tmp_path).summary["seed"] == 2
    assert not [path for path in files_in(tmp_path) if ".part" in path.name]


def test_a_replay_that_holds_the_record_ends_no_run(windows, tmp_path):
    def watch(simulation):
        windows.held["record.bin"] = math.inf if 1 < simulation.time < 30.5 else 0
        return simulation.time > 31

    plan = queue(1)
    late = plan.floors[0].changed(crowds=[plan.floors[0].crowds[0].changed(delay=60.0)])
    assert simulate(plan.changed(floors=[late]), folder=tmp_path, watch=watch).recording.duration > 31
    assert (tmp_path / "recording" / "record.bin").exists()


def test_with_a_table_open_in_excel_nothing_is_overwritten(windows, tmp_path):
    simulate(queue(3), folder=tmp_path).save(tmp_path)
    before, windows.held["timeline.csv"] = files_in(tmp_path), math.inf
    with pytest.raises(InputError, match=r"timeline\.csv: it is open in another program"):
        simulate(queue(3), 2, folder=tmp_path, overwrite=True, watch=pytest.fail)
    # Also if it was opened only after the check.
    with pytest.raises(InputError, match=r"timeline\.csv: it is open in another program"):
        outputs.remove(tmp_path, ["summary.json", "agents.csv", "timeline.csv", "lines.csv"])
    with pytest.raises(InputError, match="Close it there"):
        write_text(tmp_path / "timeline.csv", "new")
    assert files_in(tmp_path) == before


def test_an_unwritable_folder_is_refused_at_the_first_try(tmp_path, monkeypatch):
    """On Windows `tempfile` would go on trying, since `os.access` calls every folder writable."""
    tries = []

    def refuse(*arguments, **options):
        tries.append(arguments)
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(tempfile, "_get_candidate_names", pytest.fail)
    monkeypatch.setattr(tempfile, "TemporaryFile", pytest.fail)
    monkeypatch.setattr(os, "open", refuse)
    monkeypatch.setattr(Path, "open", refuse)
    with pytest.raises(InputError, match="Cannot write in"):
        outputs.check_folder(tmp_path / "results", [])
    assert len(tries) == 1


def test_tables_for_spreadsheets_say_that_they_are_utf_8(tmp_path):
    with for_spreadsheets():
        write_csv(tmp_path / "marked.csv", ["exit"], [["Süd"]])
    write_csv(tmp_path / "plain.csv", ["exit"], [["Süd"]])
    assert (tmp_path / "marked.csv").read_bytes() == "exit\nSüd\n".encode("utf-8-sig")
    assert (tmp_path / "plain.csv").read_bytes() == "exit\nSüd\n".encode()
