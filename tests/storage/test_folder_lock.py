import subprocess
import sys
from pathlib import Path

import pytest

import evac_studio
from evac_studio.cli.main import main
from evac_studio.errors import InputError
from evac_studio.storage.folder_lock import LOCK_FILE, locked
from tests.results.samples import queue

HOLDER = """
import pathlib, sys
from evac_studio.storage.folder_lock import locked
with locked(pathlib.Path(sys.argv[1])):
    print(flush=True)
    sys.stdin.read()
"""


def test_a_second_writer_is_refused_until_the_first_is_killed(tmp_path, capsys):
    (tmp_path / "agents.csv").write_text("the first's")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "cwd": Path(__file__).parents[2]}
    with subprocess.Popen([sys.executable, "-c", HOLDER, tmp_path], **pipes) as first:
        first.stdout.readline()
        with pytest.raises(SystemExit, match="2"):
            main(["run", "office", "--out", str(tmp_path), "--overwrite"])
        assert "Another run or study is writing" in capsys.readouterr().err
        with pytest.raises(InputError, match="Another run or study"):
            evac_studio.study(queue(2), 1, out=tmp_path / "x" / "..", overwrite=True)
        assert (tmp_path / "agents.csv").read_text() == "the first's"
        first.kill()
    evac_studio.simulate(queue(2), folder=tmp_path, overwrite=True).save(tmp_path)
    assert not (tmp_path / LOCK_FILE).exists()


def test_a_run_holds_its_folder_while_it_goes_on(tmp_path):
    def intrude(simulation):
        second = subprocess.run([sys.executable, "-c", HOLDER, tmp_path], input=b"", capture_output=True)
        assert b"Another run or study" in second.stderr
        return True

    assert evac_studio.simulate(queue(2), folder=tmp_path, watch=intrude).status == "stopped"


def test_a_folder_that_stays_empty_is_not_left_behind(tmp_path):
    with locked(tmp_path / "new" / "deep"), locked(tmp_path / "new" / "deep"):
        assert (tmp_path / "new" / "deep" / LOCK_FILE).exists()
    assert not list(tmp_path.iterdir())
