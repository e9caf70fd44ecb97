"""Follows docs/adding-a-model.md to the letter, on a copy of the package."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from evac_studio.scenario.files import save
from tests.plans import box, floor, scenario

ROOT = Path(__file__).parent.parent
# Every fenced block, with the instruction before it. One without any must be a command.
BLOCK = re.compile(r"(?:^(Create|Change) `(.+)`:\n\n)?^```\w*\n((?s:.*?))^```", re.MULTILINE)
PROGRAM = "python -m evac_studio "
# One process for all commands, since each would load the engine anew.
SHELL = """
import shlex, sys
from evac_studio.cli.main import main
for line in sys.argv[1:]:
    try:
        main(shlex.split(line))
    except SystemExit as ending:
        print("status", ending.code)
"""
TRIALS = [
    "run plan.json --out results/far --set model.routing.type=widest",
    "run plan.json --out results/near --set model.routing.type=widest --set model.routing.detour=5",
    "run plan.json --out results/free --set model.movement.type=ghost",
    "check plan.json --set model.routing.type=widest --set model.routing.detour=-1",
]


def follow(page, folder):
    """Makes the page's changes, and returns its commands."""
    commands = []
    for verb, name, block in BLOCK.findall(page):
        path = folder / name
        if verb == "Create":
            assert not path.exists()
            path.write_text(block, encoding="utf-8")
        elif verb == "Change":
            old, new = ("\n".join(line[1:] for line in block.splitlines() if line[0] == sign) for sign in "-+")
            assert path.read_text(encoding="utf-8").count(old) == 1
            path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
        else:
            assert block.startswith(PROGRAM)
            commands.append(block.removeprefix(PROGRAM))
    return commands


def test_the_page_gives_working_models(tmp_path):
    for name in ("evac_studio", "scenarios"):
        shutil.copytree(ROOT / name, tmp_path / name)
    commands = follow((ROOT / "docs" / "adding-a-model.md").read_text(encoding="utf-8"), tmp_path)
    exits = {"narrow": [[0, 2], [0, 3]], "wide": [[16, 1], [16, 4]]}
    crowd = {"positions": [[3, 2.5]] * 6, "speed": 1}
    save(scenario(floor(box(0, 0, 16, 5), exits=exits, crowds=[crowd])), tmp_path / "plan.json")

    done = subprocess.run(
        [sys.executable, "-c", SHELL, *commands, *TRIALS], cwd=tmp_path, capture_output=True, text=True
    )

    assert re.findall(r"status (\d+)", done.stdout) == ["0"] * 5 + ["2"], done.stderr
    assert "model.routing.detour: the value is -1 m" in done.stderr
    found = {path.parent.name: json.loads(path.read_bytes()) for path in tmp_path.glob("results/*/summary.json")}
    assert (found["widest"]["models"]["routing"], found["ghost"]["models"]["movement"]) == ("widest", "ghost")
    assert (found["far"]["exits"], found["near"]["exits"]) == ({"narrow": 0, "wide": 6}, {"narrow": 6, "wide": 0})
    # Three metres at 1 m/s, all six at once, and the time to get going.
    assert found["free"]["evacuation_time"] == pytest.approx(3.15, abs=0.1)
