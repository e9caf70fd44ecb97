"""A study's own record in its folder: what it set out to run, and a line for each run as it finishes.

Lines are only ever added, so a study that is killed loses no more than the runs that were under way.
"""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from evac_studio.errors import InputError
from evac_studio.results.plain import json_text
from evac_studio.results.recording.reader import require_readable
from evac_studio.scenario import files
from evac_studio.space.smoke.fire_places import FirePlace
from evac_studio.storage.atomic import write_text
from evac_studio.storage.sharing import with_retries
from evac_studio.storage.text import read_bytes, read_text
from evac_studio.studies.sweeps.design import Design
from evac_studio.studies.sweeps.readings import Reading

FORMAT = 1
FILES = DESIGN_FILE, SCENARIO_FILE, RUNS_FILE = "study.json", "study-scenario.json", "study.jsonl"

# The index of a variant, and a seed.
Key = tuple[int, int]
Readings = dict[Key, Reading]

_MAX_BYTES = 2**30


class _Header(BaseModel):
    version: str
    runs: int
    block_stairs: bool = False
    vary: dict[str, list[Any]]
    block_exits: bool
    fire_places: tuple[FirePlace, ...] = ()
    other_door_mode: Reading | None = None


class _Line(BaseModel):
    variant: int
    seed: int
    reading: Reading


def holds_study(folder: Path) -> bool:
    return os.path.lexists(folder / DESIGN_FILE)


def write(folder: Path, design: Design, version: str, readings: Readings, other_mode: Reading | None = None) -> None:
    header = _Header(
        version=version,
        runs=design.runs,
        vary=design.vary,
        block_exits=design.block_exits,
        block_stairs=design.block_stairs,
        fire_places=design.fire_places,
        other_door_mode=other_mode,
    )
    write_text(folder / RUNS_FILE, "".join(_line(key, reading) for key, reading in sorted(readings.items())))
    files.save(design.scenario, folder / SCENARIO_FILE)
    write_text(folder / DESIGN_FILE, json_text({"format": FORMAT} | header.model_dump()))


def append(folder: Path, key: Key, reading: Reading) -> None:
    try:
        with with_retries(lambda: (folder / RUNS_FILE).open("ab")) as file:
            file.write(_line(key, reading).encode("utf-8"))
    except OSError as error:
        raise InputError(
            f"Cannot write in {folder}: {error.strerror}. Check its free space and permissions, then resume the study."
        ) from error


def read(folder: Path) -> tuple[Design, str, Readings, Reading | None]:
    """The design, the version that ran it, the finished runs, and the first of them in the other door mode."""
    if not holds_study(folder):
        raise InputError(f"{folder} holds no study ({DESIGN_FILE} is missing). Choose the folder that a study wrote.")
    with _damage_reported(folder / DESIGN_FILE):
        data = json.loads(read_text(folder / DESIGN_FILE))
        found_format = int(data["format"])
    require_readable(folder, found_format, FORMAT)
    with _damage_reported(folder / SCENARIO_FILE):
        scenario = files.load(folder / SCENARIO_FILE)
    with _damage_reported(folder / DESIGN_FILE):
        header = _Header.model_validate(data)
        design = Design(
            scenario,
            header.runs,
            header.vary,
            header.block_exits,
            bool(header.fire_places),
            header.fire_places,
            block_stairs=header.block_stairs,
        )
        variants = range(len(design.variants))
    with _damage_reported(folder / RUNS_FILE):
        # What follows the last line break is a line that was cut short.
        *whole, _ = read_bytes(folder / RUNS_FILE, _MAX_BYTES).split(b"\n")
        lines = [_Line.model_validate_json(line) for line in whole]
    ours = (line for line in lines if line.variant in variants and line.seed in design.seeds)
    return design, header.version, {(line.variant, line.seed): line.reading for line in ours}, header.other_door_mode


def _line(key: Key, reading: Reading) -> str:
    return _Line(variant=key[0], seed=key[1], reading=reading).model_dump_json(exclude_defaults=True) + "\n"


@contextmanager
def _damage_reported(path: Path) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError) as error:
        raise InputError(f"{path} is damaged or missing. Copy the folder again, or run the study anew.") from error
