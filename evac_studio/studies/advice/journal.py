"""The finished runs of an advice. The search is the same each time, so with these it resumes where it stopped."""

import hashlib
import json
import os
from pathlib import Path

from evac_studio.errors import InputError
from evac_studio.results.plain import json_text
from evac_studio.results.report.attachments import ADVICE_HEADER, ADVICE_SCENARIO
from evac_studio.scenario import files
from evac_studio.scenario.scenario import Scenario
from evac_studio.storage.atomic import write_text
from evac_studio.storage.sharing import with_retries
from evac_studio.storage.text import read_bytes, read_text
from evac_studio.studies.advice.changes import Data
from evac_studio.studies.advice.trials import Measure, Trial
from evac_studio.version import __version__

FORMAT = 1
FILES = HEADER_FILE, SCENARIO_FILE, RUNS_FILE = ADVICE_HEADER, ADVICE_SCENARIO, "advice.jsonl"

_MAX_BYTES = 2**30


class _Line(Data):
    plan: str
    seed: int
    candidates_for: Measure | None = None
    trial: Trial


def digest(scenario: Scenario) -> str:
    return hashlib.sha256(json.dumps(files.to_data(scenario), sort_keys=True).encode()).hexdigest()[:20]


def holds_advice(folder: Path) -> bool:
    return os.path.lexists(folder / HEADER_FILE)


class Journal:
    """Runs by the digest of their scenario, so that none is ever taken for that of another plan."""

    def __init__(self) -> None:
        self._lines: dict[tuple[str, int, Measure | None], _Line] = {}
        self._file: Path | None = None

    def __len__(self) -> int:
        return len(self._lines)

    def copy(self) -> "Journal":
        """One that is kept in no folder."""
        other = Journal()
        other._lines = dict(self._lines)
        return other

    def find(self, plan: str, seed: int, candidates_for: Measure | None) -> Trial | None:
        """Looking for candidates does not change a run, so such a run serves as a plain one too."""
        kinds: tuple[Measure | None, ...] = (candidates_for,) if candidates_for else (None, "time", "margin")
        return next((line.trial for kind in kinds if (line := self._lines.get((plan, seed, kind)))), None)

    def add(self, plan: str, seed: int, candidates_for: Measure | None, trial: Trial) -> None:
        line = _Line(plan=plan, seed=seed, candidates_for=candidates_for, trial=trial)
        self._lines[plan, seed, candidates_for] = line
        if path := self._file:
            try:
                with with_retries(lambda: path.open("ab")) as file:
                    file.write(_text(line).encode("utf-8"))
            except OSError as error:
                raise InputError(
                    f"Cannot write {self._file}: {error.strerror}. Check the free space and permissions, then resume."
                ) from error

    def keep_in(self, folder: Path, scenario: Scenario) -> None:
        """Write what there is, and from now on each run as it finishes."""
        write_text(folder / RUNS_FILE, "".join(map(_text, self._lines.values())))
        files.save(scenario, folder / SCENARIO_FILE)
        write_text(folder / HEADER_FILE, json_text(_header(scenario)))
        self._file = folder / RUNS_FILE

    @classmethod
    def resumed(cls, folder: Path, scenario: Scenario) -> "Journal":
        journal, header = cls(), _header(scenario)
        try:
            found = json.loads(read_text(folder / HEADER_FILE))
            obstacle = (
                f"release {found['version']} began it, and this one's runs may differ. Use that release"
                if (found["format"], found["version"]) != (FORMAT, __version__)
                else f"its scenario was a different one. Use the same (see {SCENARIO_FILE})"
                * (found["scenario"] != header["scenario"])
            )
            # What follows the last line break is a line that was cut short.
            *whole, _ = [b""] if obstacle else read_bytes(folder / RUNS_FILE, _MAX_BYTES).split(b"\n")
            for line in map(_Line.model_validate_json, whole):
                journal.add(line.plan, line.seed, line.candidates_for, line.trial)
        except (ValueError, TypeError, KeyError, RecursionError) as error:
            raise InputError(f"The advice in {folder} is damaged. Start anew, with --overwrite.") from error
        if obstacle:
            raise InputError(f"Cannot resume the advice in {folder}: {obstacle}, or start anew in another folder.")
        return journal


def note_measure(folder: Path, scenario: Scenario, measure: Measure) -> None:
    """For a report, since proposals.csv does not say what is saved."""
    write_text(folder / HEADER_FILE, json_text(_header(scenario) | {"measure": measure}))


def _header(scenario: Scenario) -> dict[str, object]:
    return {"format": FORMAT, "version": __version__, "scenario": digest(scenario)}


def _text(line: _Line) -> str:
    return line.model_dump_json(exclude_defaults=True) + "\n"
