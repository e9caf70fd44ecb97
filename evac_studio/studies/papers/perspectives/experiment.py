"""The runs. The plan and all its values are those of the shipped example; only the trend and the seed change."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from evac_studio.scenario.files import load
from evac_studio.scenario.parts.perspective import TRENDS
from evac_studio.scenario.scenario import Scenario
from evac_studio.simulation.frames import Frame, Stage
from evac_studio.storage import shipped
from evac_studio.storage.csv_files import write_csv
from evac_studio.studies.papers.perspectives.table import OUTCOMES, QUANTITIES, Counts
from evac_studio.studies.running.jobs import Job, simulating
from evac_studio.studies.running.runner import Runner

RUNS = 100
EXITS = ("lower", "upper")
SNAPSHOT_TIMES = (4.0, 8.0, 11.0, 15.0)


@dataclass(frozen=True)
class Sample:
    """One run: the five counts of Table 2, and when people passed each of the two exits."""

    counts: tuple[int, ...]
    exit_times: tuple[NDArray[np.float64], ...]
    stage: Stage | None
    snapshots: tuple[Frame, ...]


Samples = dict[str, list[Sample | None]]


def with_trend(trend: str) -> Scenario:
    scenario = load(shipped.examples()["perspectives"])
    floor = scenario.floors[0]
    crowds = [crowd.changed(perspective=TRENDS[trend]) for crowd in floor.crowds]
    return scenario.changed(floors=[floor.changed(crowds=crowds)])


def measure(scenario: Scenario, snapshot_times: tuple[float, ...] = ()) -> Sample:
    with simulating(scenario) as simulation:
        snapshots = []
        for time in snapshot_times:
            while not simulation.finished and simulation.time < time:
                simulation.advance()
            snapshots.append(simulation.frame())
        record, lines = simulation.run(), [line.id for line in simulation.stage.lines]
    exit_times = tuple(np.sort(record.end_time[record.exit == lines.index(name)]) for name in EXITS)
    counts = (*map(len, exit_times), *(record.outcomes[outcome] for outcome in OUTCOMES))
    return Sample(counts, exit_times, simulation.stage if snapshots else None, tuple(snapshots))


def run_trends(runs: int, runner: Runner) -> Samples:
    """Seeds 1 to `runs` of each trend. Those of seed 1 keep their snapshots."""
    jobs = [
        Job(scenario, seed, partial(measure, snapshot_times=SNAPSHOT_TIMES if seed == 1 else ()), trend)
        for trend in TRENDS
        for scenario in [with_trend(trend)]
        for seed in range(1, runs + 1)
    ]
    samples = runner.run(jobs, "Three trends")
    return {trend: samples[index * runs : (index + 1) * runs] for index, trend in enumerate(TRENDS)}


def counts_of(samples: Samples) -> Counts:
    return {trend: [sample.counts if sample else None for sample in own] for trend, own in samples.items()}


def write_runs(samples: Samples, path: Path) -> None:
    rows = (
        (trend, seed, *sample.counts) for trend, own in samples.items() for seed, sample in enumerate(own, 1) if sample
    )
    write_csv(path, ("trend", "seed", *QUANTITIES), rows)
