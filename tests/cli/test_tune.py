import subprocess
import sys

import pytest


@pytest.mark.parametrize(("out", "said"), [("taken.json", "--overwrite"), ("taken.json/new.json", "not a folder")])
def test_a_bad_place_for_the_result_is_refused_before_any_run(tmp_path, out, said):
    (tmp_path / "taken.json").write_text("mine")
    command = [sys.executable, "-m", "evac_studio", "tune", "stagewise-a", "--out", str(tmp_path / out)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 2
    assert said in " ".join(done.stderr.split())
    assert (tmp_path / "taken.json").read_text() == "mine"
