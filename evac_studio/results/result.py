"""The result of one run, and the folder that holds it."""

import json
import os
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from evac_studio.errors import InputError, suggest
from evac_studio.results import folders, statistics, trajectories
from evac_studio.results.plain import json_text, plain
from evac_studio.results.recording import contents
from evac_studio.results.recording.reader import Progress, Recording, require_readable
from evac_studio.scenario import files
from evac_studio.scenario.scenario import Scenario
from evac_studio.simulation.frames import RunRecord, Stage, Table
from evac_studio.storage import outputs
from evac_studio.storage.atomic import replacing, write_text
from evac_studio.storage.csv_files import write_batches, write_columns
from evac_studio.storage.folder_lock import locking
from evac_studio.storage.text import read_text
from evac_studio.version import __version__

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1

DECIMALS = 4
TABLES: dict[str, Callable[[Stage, RunRecord], Table]] = {
    "agents": statistics.agents,
    "crossings": statistics.crossings,
    "timeline": statistics.timeline,
    "lines": statistics.lines,
}
# What a run needs to have each of the others.
_OPTIONAL_TABLES = {
    "rooms": "smoke",
    "sensors": "smoke",
    "zones": "a zone",
    "lifts": "a lift",
    "refuges": "a refuge",
}


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What happened in one run.

    `folder` is the results folder that holds its recording, if it has one. `version` is the release that ran it.
    """

    stage: Stage
    record: RunRecord
    folder: Path | None = None
    version: str = __version__

    @classmethod
    def load(cls, folder: str | os.PathLike[str]) -> Self:
        """Open saved results, also those of a stopped or killed run, without simulating again."""
        _require_known_summary(Path(folder))
        recording = Recording(folder)
        result = cls(recording.stage, recording.record(), Path(folder).absolute(), recording.version)
        result.__dict__["recording"] = recording
        return result

    def __repr__(self) -> str:
        return f"<Result of {self.scenario.name!r}: {self.status}, {self.outcomes}>"

    @cached_property
    def scenario(self) -> Scenario:
        """The scenario as run, with its seed and time step."""
        return contents.as_run(self.stage.layout.scenario)

    @cached_property
    def recording(self) -> Recording:
        if self.folder is None:
            raise InputError("This run was not recorded. Simulate it again with record=True.")
        return self._own_recording(self.folder)

    @property
    def status(self) -> str:
        """`complete`, `timed_out`, or `stopped` for a run that was cut short."""
        return "stopped" if self.record.status == "running" else self.record.status

    @property
    def evacuation_time(self) -> float | None:
        """The time of the last exit, in seconds. None if the run did not come to its end, or nobody left."""
        time = self.record.evacuation_time
        return None if time is None else round(time, DECIMALS)

    @property
    def outcomes(self) -> dict[str, int]:
        return self.record.outcomes

    @property
    def exits(self) -> dict[str, int]:
        """How many left by each exit."""
        return {name: len(times) for name, times in statistics.exit_times(self.stage, self.record).items()}

    @property
    def verdict(self) -> str | None:
        """Whether people are out before the smoke makes the place untenable, in one sentence. None without smoke."""
        return self.record.notes.get("verdict")

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.record.warnings

    @property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        scenario, model = self.scenario, self.scenario.model
        summary = {
            "format": FORMAT,
            "name": scenario.name,
            "status": self.status,
            "agents": len(self.record.outcome),
            "outcomes": self.outcomes,
            "evacuation_time": self.evacuation_time,
            "simulated_time": round(self.record.simulated_time, DECIMALS),
            "seed": scenario.run.seed,
            "version": self.version,
            "exits": self.exits,
            "door_mode": model.door_mode,
            "models": {
                "movement": model.movement.type,
                "routing": model.routing.type,
                "crowd_routing": {crowd.id: crowd.routing.type for crowd in scenario.crowds() if crowd.routing},
                "perception": "limited" if model.perception else "full",
            },
            "warnings": self.warnings,
        }
        notes = {"alarm_time": None, "margin": None} | self.record.notes
        return dict(plain(summary | {key: note for key, note in notes.items() if key not in summary}))

    def arrays(self, table: str) -> Table:
        """A table as numpy arrays by column: `agents`, `crossings`, `timeline`, `lines` or `trajectories`.

        With smoke there are also `rooms` and `sensors`, and where the plan has any, `zones`, `lifts` and `refuges`.
        """
        if table == "trajectories":
            batches = list(trajectories.rows(self.recording))
            return {name: np.concatenate([batch[name] for batch in batches]) for name in trajectories.HEADER}
        if needs := _OPTIONAL_TABLES.get(table):
            if table not in self.record.tables:
                remedy = "Set model.smoke" if needs == "smoke" else "Draw one"
                raise InputError(f"Only a run with {needs} has the table '{table}'. {remedy}, and run it again.")
            return {name: column.copy() for name, column in self.record.tables[table].items()}
        if table not in TABLES:
            raise InputError(
                f"There is no table '{table}'. {suggest(table, [*TABLES, *_OPTIONAL_TABLES, 'trajectories'])}"
            )
        return TABLES[table](self.stage, self.record)

    def dataframe(self, table: str) -> "pd.DataFrame":
        """One of the tables of `arrays` as a pandas frame."""
        import pandas as pd

        return pd.DataFrame(self.arrays(table))

    @locking("folder")
    def save(
        self,
        folder: str | os.PathLike[str],
        *,
        trajectories: bool = False,
        decimal_comma: bool = False,
        overwrite: bool = False,
    ) -> None:
        """Write the result files and the recording. An earlier run's are replaced only with `overwrite`."""
        target = Path(folder)
        recorded = contents.files_in(self._own_recording(self.folder).folder) if self.folder else []
        if trajectories:
            self.recording.verify()
        if self.folder is not None and os.path.realpath(target) == os.path.realpath(self.folder):
            outputs.check_folder(target, folders.TABLE_FILES, overwrite=overwrite)
        else:
            folders.check_run_folder(target, overwrite=overwrite)
            folders.clear_run(target)
            outputs.make_folder(target)
            _copy_recording(recorded, target)
        self._write_files(target, trajectories, decimal_comma)

    def _own_recording(self, folder: Path) -> Recording:
        """Another run may have been written over this one since."""
        recording = Recording(folder)
        if recording.stage.layout.scenario != files.parse(files.to_data(self.scenario)):
            raise InputError(f"{folder} now holds another run. Simulate this one again, into a folder of its own.")
        return recording

    def _write_files(self, folder: Path, with_trajectories: bool, decimal_comma: bool) -> None:
        files.save(self.scenario, folder / "scenario.json")
        for name in (*TABLES, *(name for name in _OPTIONAL_TABLES if name in self.record.tables)):
            write_columns(folder / f"{name}.csv", self.arrays(name), decimal_comma=decimal_comma, decimals=DECIMALS)
        if with_trajectories:
            write_trajectories(self.recording, folder / "trajectories.csv", decimal_comma=decimal_comma)
        # Last, so that a folder with a summary is whole.
        write_text(folder / "summary.json", json_text(self.summary))


def write_trajectories(
    recording: Recording, path: Path, *, decimal_comma: bool = False, progress: Progress | None = None
) -> None:
    rows = trajectories.rows(recording, progress)
    write_batches(path, trajectories.HEADER, rows, decimal_comma=decimal_comma, decimals=trajectories.DECIMALS)


def _copy_recording(sources: list[Path], folder: Path) -> None:
    # In reverse, so that the record never promises more frames than were copied from a run that is still going.
    for source in reversed(sources):
        outputs.make_folder(folder / contents.FOLDER)
        with replacing(folder / contents.FOLDER / source.name) as draft:
            shutil.copyfile(source, draft)


def _require_known_summary(folder: Path) -> None:
    path = folder / "summary.json"
    if not os.path.isfile(path):  # noqa: PTH113 - Path.is_file raises on overlong names
        return
    try:
        version = int(json.loads(read_text(path)).get("format", FORMAT))
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise InputError(f"{path} is damaged. Copy the results folder again, or run its scenario.json anew.") from error
    require_readable(folder, version, FORMAT)
