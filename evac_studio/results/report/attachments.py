"""Findings of other commands that a run's report takes in: the advice, and the worst fire."""

import csv
import io
import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from evac_studio.errors import InputError
from evac_studio.results import worst_fire
from evac_studio.results.worst_fire import RoomFire
from evac_studio.scenario import files
from evac_studio.scenario.scenario import Scenario
from evac_studio.storage.csv_files import as_text
from evac_studio.storage.text import read_text

ADVICE_FOLDER, FIRE_FOLDER = "advice", "worst-fire"
PROPOSALS_FILE, ADVICE_SCENARIO, _STUDY_SCENARIO = "proposals.csv", "advice-scenario.json", "study-scenario.json"
ADVICE_HEADER = "advice.json"

Row = TypeVar("Row", bound=BaseModel)


class Change(BaseModel):
    """A row of proposals.csv. The figures are in seconds."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    rank: int
    change: str
    saving: float | None = None
    ci_low: float | None = None
    ci_high: float | None = None


@dataclass(frozen=True)
class Attachments:
    """None where that command has not been run. `doubts` say what may not belong to this scenario.

    `measure` is what the changes gain, `time` or `margin`, if the advice's folder says so.
    """

    changes: list[Change] | None = None
    fires: list[RoomFire] | None = None
    doubts: tuple[str, ...] = ()
    measure: str = ""


def find_attachments(scenario: Scenario, results: Path | None, advice: Path | None, fires: Path | None) -> Attachments:
    """From the folders or files given, or else from the sub-folders of the results."""
    proposals = _located(advice, results, ADVICE_FOLDER, PROPOSALS_FILE, "advise")
    rooms = _located(fires, results, FIRE_FOLDER, worst_fire.FILE, "study --move-fire")
    doubts = []
    if rooms and os.path.isfile(studied := rooms.with_name(_STUDY_SCENARIO)):  # noqa: PTH113, SIM102
        if not _is_same(files.load(studied), scenario):
            doubts.append("The worst fire was sought in a scenario that differs from this one. Run that study again.")
    if proposals and not is_advice_for(scenario, proposals.parent):
        doubts.append("The changes were tried on a scenario that differs from this one. Ask for advice again.")
    changes = sorted(_read(proposals, Change), key=lambda each: each.rank) if proposals else None
    measure = _measure(proposals.with_name(ADVICE_HEADER)) if proposals else ""
    return Attachments(changes, _read(rooms, RoomFire) if rooms else None, tuple(doubts), measure)


def _measure(header: Path) -> str:
    try:
        return str(json.loads(read_text(header))["measure"])
    except (InputError, ValueError, TypeError, KeyError, RecursionError):
        return ""


def is_advice_for(scenario: Scenario, folder: Path) -> bool:
    """As far as the folder says what it is about."""
    advised = folder / ADVICE_SCENARIO
    return not os.path.isfile(advised) or _is_same(files.load(advised), scenario)  # noqa: PTH113


def _is_same(first: Scenario, second: Scenario) -> bool:
    """But for the settings of the run, and what only the editor reads."""
    ignored = dict.fromkeys(("name", "description", "run", "workspace", "limits"))
    return files.to_data(first) | ignored == files.to_data(second) | ignored


def _located(given: Path | None, results: Path | None, folder: str, name: str, command: str) -> Path | None:
    if given is None:
        return results / folder / name if results and os.path.isfile(results / folder / name) else None  # noqa: PTH113
    path = given / name if os.path.isdir(given) else given  # noqa: PTH112 - Path's raise on overlong names
    if not os.path.isfile(path):  # noqa: PTH113
        raise InputError(f"There is no {path}. Name the folder that `evac-studio {command}` wrote.")
    return path


def _read(path: Path, kind: type[Row]) -> list[Row]:
    """With decimal points or decimal commas."""
    text = read_text(path)
    delimiter = ";" if ";" in text.partition("\n")[0] else ","
    reader = csv.DictReader(io.StringIO(text), delimiter=delimiter)
    needed = [key for key, field in kind.model_fields.items() if field.is_required()]
    try:
        if missing := [key for key in needed if key not in (reader.fieldnames or ())]:
            raise InputError(f"{path} has no column '{missing[0]}'. Name the file as Evac Studio wrote it.")
        cells = ({key: _value(kind, key, row[key]) for key in kind.model_fields if row.get(key)} for row in reader)
        return [kind.model_validate(each) for each in cells]
    except (ValidationError, csv.Error) as error:
        column = f", column '{error.errors()[0]['loc'][0]}'," if isinstance(error, ValidationError) else ""
        raise InputError(f"{path}: line {reader.line_num}{column} cannot be read. Write the file anew.") from None


def _value(kind: type[BaseModel], key: str, cell: str) -> str:
    if kind.model_fields[key].annotation is not str:
        return cell.replace(",", ".")
    return cell[1:] if cell == as_text(cell[1:]) else cell
