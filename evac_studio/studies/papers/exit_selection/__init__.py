"""The experiments of Yue, Zhang, Shao and Xing (2014): exit selection by distance and by time."""

from pathlib import Path

from evac_studio.results.charts.style import save, style
from evac_studio.storage.csv_files import write_csv
from evac_studio.studies.comparison import Comparison
from evac_studio.studies.papers.exit_selection import rooms
from evac_studio.studies.papers.exit_selection.experiments import Findings, run_all
from evac_studio.studies.papers.exit_selection.figures import figures
from evac_studio.studies.papers.exit_selection.verdicts import verdicts
from evac_studio.studies.running.runner import Runner
from evac_studio.studies.statistics import estimate

# As in the paper.
RUNS = 10


def reproduce(out: Path, runs: int | None, runner: Runner) -> list[Comparison]:
    found = run_all(runs or RUNS, runner)
    runner.announce("Drawing figures")
    critical = rooms.sub_areas(rooms.scenario(rooms.Case(rooms.TWO_EXITS, 0.1, 0.0)))[2]
    _write_curves(found, out / "curves.csv")
    with style():
        for name, chart in figures(found, [each["share_of_cells"] for each in critical["exits"].values()]):
            save(chart, out / name)
    return list(verdicts(found, critical))


def _write_curves(found: Findings, path: Path) -> None:
    rows = sorted(
        (quantity, case.room.name, case.density, case.cognition, each.count, each.mean, each.low, each.high)
        for quantity, values in (("steps", found.steps), ("share_of_A", found.shares))
        for case, each in zip(values, map(estimate, values.values()), strict=True)
    )
    write_csv(path, ("quantity", "room", "density", "cognition", "runs", "mean", "ci_low", "ci_high"), rows, decimals=4)
