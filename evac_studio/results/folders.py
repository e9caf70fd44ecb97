"""The files that a run's results folder holds."""

from contextlib import suppress
from pathlib import Path

from evac_studio.results.recording import contents
from evac_studio.storage import outputs

TABLE_FILES = (
    "summary.json",
    "scenario.json",
    "agents.csv",
    "crossings.csv",
    "timeline.csv",
    "lines.csv",
    "rooms.csv",
    "sensors.csv",
    "zones.csv",
    "lifts.csv",
    "refuges.csv",
    "trajectories.csv",
)
RUN_FILES = (*TABLE_FILES, *(f"{contents.FOLDER}/{name}" for name in contents.FILES))


def check_run_folder(folder: Path, *, overwrite: bool = False) -> None:
    outputs.check_folder(folder, RUN_FILES, overwrite=overwrite)


def clear_run(folder: Path) -> None:
    """Remove an earlier run's files, so that none is taken for the new run's. Other files stay."""
    outputs.remove(folder, RUN_FILES)
    with suppress(OSError):
        (folder / contents.FOLDER).rmdir()
