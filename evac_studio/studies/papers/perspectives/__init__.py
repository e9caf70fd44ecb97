"""Shuaib (2022): 100 people, a spreading fire and three trends of perspective. Table 2 and Figures 6 to 8."""

from pathlib import Path

from evac_studio.studies.comparison import Comparison
from evac_studio.studies.running.runner import Runner


def reproduce(out: Path, runs: int | None, runner: Runner) -> list[Comparison]:
    from evac_studio.studies.papers.perspectives import experiment, figures, table

    samples = experiment.run_trends(runs or experiment.RUNS, runner)
    experiment.write_runs(samples, out / "runs.csv")
    runner.announce("Drawing figures")
    figures.draw_all(samples[experiment.PAPER], out)
    return table.compare(samples)
