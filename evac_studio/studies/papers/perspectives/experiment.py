"""The runs. The plan and all its values are those of the shipped example; only the trend and the seed change."""

import math
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evac_studio.scenario.files import load
from evac_studio.scenario.parts.perspective import TRENDS
from evac_studio.scenario.scenario import Scenario
from evac_studio.simulation.frames import Frame, Stage, State
from evac_studio.storage import shipped
from evac_studio.storage.csv_files import write_csv
from evac_studio.studies.running.jobs import Job, simulating
from evac_studio.studies.running.runner import Runner

RUNS = 60
QUANTITIES = ("lower exit", "upper exit", "burned", "confined", "stairs")
# The paper's rules alone are judged. The other settings get half as many runs.
PAPER, WITH_ADDITIONS, WITHOUT_RISK = "the paper's rules", "with our additions", "without Risk"
SETTINGS: dict[str, dict[str, Any]] = {
    PAPER: {"additions": False},
    WITH_ADDITIONS: {"additions": True},
    WITHOUT_RISK: {"additions": False, "comfortable_width": 0.0},
}
# People from the left room are entering between these distances from its far wall, in metres.
_ENTERING = (20.0, 25.0)
EXITS = ("lower", "upper")
# The last is the end of the run.
SNAPSHOT_TIMES = (4.0, 7.0, 10.0, math.inf)
# The exits are looked at this often, and people get this long to notice that the last has burned.
_LOOK, _LAST_DECISION = 0.25, 0.5
_LONGEST = 60.0


@dataclass(frozen=True)
class Sample:
    """One run: the five counts of Table 2, when people passed each of the two exits, and when these burned.

    `entering` has, at the first snapshot's time, the share of those just past the door who head for each exit.
    """

    counts: tuple[int, ...]
    exit_times: tuple[NDArray[np.float64], ...]
    lost_at: NDArray[np.float64]
    entering: tuple[float, ...]
    stage: Stage | None
    snapshots: tuple[Frame, ...]


# By trend, and in it by seed; None for a run that failed.
Samples = dict[str, list[Sample | None]]


def with_trend(scenario: Scenario, trend: str, **routing: Any) -> Scenario:
    floor = scenario.floors[0]
    crowds = [crowd.changed(perspective=TRENDS[trend]) for crowd in floor.crowds]
    model = scenario.model.changed(routing=scenario.model.routing.changed(**routing))
    return scenario.changed(floors=[floor.changed(crowds=crowds)], model=model)


def measure(scenario: Scenario, snapshot_times: tuple[float, ...] = ()) -> Sample:
    """As in the paper, the run ends when both exits have burned, and people count by where they are heading then."""
    with simulating(scenario.changed(run=scenario.run.changed(min_time=_LONGEST, max_time=_LONGEST))) as simulation:
        snapshots: list[Frame] = []
        entering: tuple[float, ...] = ()
        world, lost_at = simulation.world, np.full(len(EXITS), np.nan)
        while not simulation.finished and not world.time >= lost_at.max() + _LAST_DECISION:
            simulation.advance()
            if world.time == SNAPSHOT_TIMES[0]:
                entering = tuple(entering_share(simulation.frame(), "exit", line) for line in range(len(EXITS)))
            if len(snapshots) < len(snapshot_times) and world.time >= snapshot_times[len(snapshots)]:
                snapshots.append(simulation.frame())
            for line in np.flatnonzero(np.isnan(lost_at)).tolist() if world.every(_LOOK) else ():
                lost_at[line] = (
                    world.time if world.navigator.raster.is_burned(line, world.fire.flame_distance) else np.nan
                )
        last, ends = simulation.frame(), world.log.end_time
    goal, is_out = last.traits["exit"], last.state == State.EVACUATED
    exit_times = tuple(np.sort(ends[is_out & (goal == line)]) for line in range(len(EXITS)))
    burned, stairs = np.sum(last.state == State.BURNED), np.sum(goal == len(EXITS))
    counts = (*map(len, exit_times), int(burned), int(np.sum(~is_out) - burned - stairs), int(stairs))
    pictures = (*snapshots, *[last] * (len(snapshot_times) - len(snapshots))) if snapshot_times else ()
    return Sample(counts, exit_times, lost_at, entering, simulation.stage if pictures else None, pictures)


def entering_share(frame: Frame, trait: str, value: int) -> float:
    x = frame.position[:, 0]
    entering = (frame.state == State.MOVING) & (x > _ENTERING[0]) & (x < _ENTERING[1])
    return float(np.sum(frame.traits[trait][entering] == value) / max(entering.sum(), 1))


def run_trends(runs: int, runner: Runner) -> dict[str, Samples]:
    """Each trend under each setting, from seed 1 on. The runs of seed 1 keep their snapshots."""
    example, counts = load(shipped.examples()["perspectives"]), dict.fromkeys(SETTINGS, (runs + 1) // 2) | {PAPER: runs}
    jobs = [
        Job(scenario, seed, partial(measure, snapshot_times=SNAPSHOT_TIMES if seed == 1 else ()), f"{trend}, {setting}")
        for setting, count in counts.items()
        for trend in TRENDS
        for scenario in [with_trend(example, trend, **SETTINGS[setting])]
        for seed in range(1, count + 1)
    ]
    samples = iter(runner.run(jobs, "Three trends"))
    return {
        setting: {trend: [next(samples) for _ in range(count)] for trend in TRENDS} for setting, count in counts.items()
    }


def write_runs(samples: dict[str, Samples], path: Path) -> None:
    rows = (
        (trend, seed, *sample.counts, setting)
        for setting, trends in samples.items()
        for trend, own in trends.items()
        for seed, sample in enumerate(own, 1)
        if sample
    )
    write_csv(path, ("trend", "seed", *QUANTITIES, "setting"), rows)
