"""The experiments of Chen and others (2019): three scenes, by shortest path, fixed splits and stage-wise plans."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from evac_studio.results.charts.style import save, style
from evac_studio.scenario import files
from evac_studio.storage.csv_files import write_csv
from evac_studio.studies.comparison import Comparison
from evac_studio.studies.papers.effects import all_finished, control, falls, repeat_each
from evac_studio.studies.papers.stagewise import figures, scenes
from evac_studio.studies.papers.stagewise.scenes import (
    FIXED,
    PUBLISHED,
    SHORTEST,
    STAGEWISE,
    UNPREDICTED,
    WITH_ADDITIONS,
    Runs,
    savings,
    times,
)
from evac_studio.studies.running.runner import Runner
from evac_studio.studies.statistics import estimate

RUNS = 10


def reproduce(out: Path, runs: int | None, runner: Runner) -> list[Comparison]:
    cases = {(scene, method): plan for scene in PUBLISHED for method, plan in scenes.plans(scene, runner).items()}
    batch = {case: (plan, runs or RUNS) for case, plan in cases.items()}
    values = repeat_each(runner, batch, scenes.measure, (math.nan, math.nan), "Table 1")
    found = {case: np.array(each) for case, each in values.items()}
    runner.announce("Drawing figures")
    rows = ((*case, seed, *run) for case, each in values.items() for seed, run in enumerate(each, 1))
    write_csv(out / "times.csv", ("scene", "method", "seed", "evacuation_time", "timed_out"), rows)
    for scene in PUBLISHED:
        files.save(cases[scene, FIXED], out / f"scene-{scene}-fixed-split.json")
    with style():
        save(figures.table_1(found), out / "table-1.png")
        save(figures.moments(cases), out / "scenes.png")
    return judge(found)


def judge(runs: Runs) -> list[Comparison]:
    drawn = sorted({scene for scene, _ in runs})
    unpredicted, unplanned = (
        runs | {(scene, STAGEWISE): runs[scene, off] for scene in drawn} for off in (UNPREDICTED, SHORTEST)
    )
    return [
        *(row for scene in drawn for row in (*_of_the_model(scene, runs), *_beside_it(scene, runs))),
        control("predicted congestion", (_by_prediction(scene, unpredicted) for scene in drawn)),
        control("replanning", (row for scene in drawn for row in _of_the_model(scene, unplanned))),
        all_finished(each[:, 1] for each in runs.values()),
    ]


def _saving(scene: str, runs: Runs, method: str, published: int) -> Comparison:
    aim, saving = round(100 * (1 - published / PUBLISHED[scene][0]), 1), savings(runs, scene, method)
    criterion, passed = "at least the published saving, to the nearest per cent", saving.mean + 0.5 >= round(aim)
    return Comparison.of(f"Scene {scene}", f"saving, {method} (%)", aim, saving, passed, criterion=criterion)


def _by_prediction(scene: str, runs: Runs) -> Comparison:
    own, unpredicted = times(runs, scene, STAGEWISE), times(runs, scene, UNPREDICTED)
    return falls(
        f"Scene {scene}", "time with the predicted congestion less without (s)", own - unpredicted, unpredicted
    )


def _of_the_model(scene: str, runs: Runs) -> Iterator[Comparison]:
    case, own = f"Scene {scene}", times(runs, scene, STAGEWISE)
    yield _saving(scene, runs, STAGEWISE, PUBLISHED[scene][2])
    yield _by_prediction(scene, runs)
    lead = estimate((own - times(runs, scene, FIXED)).tolist())
    yield Comparison.of(case, "stage-wise less fixed split (s)", "below 0", lead, lead.mean <= 0, criterion="at most 0")


def _beside_it(scene: str, runs: Runs) -> Iterator[Comparison]:
    yield _saving(scene, runs, FIXED, PUBLISHED[scene][1])
    yield _saving(scene, runs, WITH_ADDITIONS, PUBLISHED[scene][2])
