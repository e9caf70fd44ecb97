"""The names of an analysis folder's files."""

import re
from pathlib import Path

from evac_studio.results.analysis.maps import MEANINGS
from evac_studio.storage import outputs

TABLES = (
    "evacuation_curve",
    "line_totals",
    "flows",
    "storeys",
    "occupancy",
    "waiting_times",
    "bottlenecks",
    "maps",
    "trails",
)

_CHARTS = "evacuation_curve|exit_totals|flow_(exit|door|stair|counter)s|clearing_times|occupancy|waiting_times|sensors"
_PICTURE = re.compile(rf"({_CHARTS}|model_series|map_({'|'.join(MEANINGS)}))(-\d+)?\.png")


def check_analysis_folder(folder: Path, *, overwrite: bool = False) -> None:
    outputs.check_folder(folder, [*(f"{name}.csv" for name in TABLES), *pictures_in(folder)], overwrite=overwrite)


def pictures_in(folder: Path) -> list[str]:
    """Which pictures there are depends on the run, so an earlier run's must not linger among the new ones."""
    try:
        return sorted(path.name for path in folder.iterdir() if _PICTURE.fullmatch(path.name))
    except OSError:
        return []
