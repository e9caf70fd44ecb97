"""The experiments of Chen and others (2019): three scenes, by shortest path, fixed splits and stage-wise plans."""

from collections.abc import Iterator
from pathlib import Path

from evac_studio.results.charts.style import save, style
from evac_studio.scenario import files
from evac_studio.storage.csv_files import write_csv
from evac_studio.studies.comparison import Comparison
from evac_studio.studies.papers.stagewise import figures
from evac_studio.studies.papers.stagewise.scenes import (
    FIXED,
    METHODS,
    PUBLISHED,
    SHORTEST,
    STAGEWISE,
    Times,
    plans,
    savings,
)
from evac_studio.studies.running.jobs import Job, evacuation_time
from evac_studio.studies.running.runner import Runner
from evac_studio.studies.statistics import estimate, paired_difference

RUNS = 20
_WHY_SLOWER = "People minimise their own time and switch only for a clear gain; shares are tuned on the last one's."


def reproduce(out: Path, runs: int | None, runner: Runner) -> list[Comparison]:
    seeds = range(1, (runs or RUNS) + 1)
    cases = {(scene, method): plan for scene in PUBLISHED for method, plan in plans(scene, runner).items()}
    jobs = [
        Job(plan, seed, evacuation_time, f"Scene {scene}, {method}")
        for (scene, method), plan in cases.items()
        for seed in seeds
    ]
    values = iter(runner.run(jobs, "Table 1"))
    times: Times = {case: [next(values) for _ in seeds] for case in cases}
    runner.announce("Drawing figures")
    rows = ((*case, seed, time) for case, each in times.items() for seed, time in zip(seeds, each, strict=True))
    write_csv(out / "times.csv", ("scene", "method", "seed", "evacuation_time"), rows)
    for scene in PUBLISHED:
        files.save(cases[scene, FIXED], out / f"scene-{scene}-fixed-split.json")
    with style():
        save(figures.table_1(times), out / "table-1.png")
        save(figures.moments(cases), out / "scenes.png")
    return [row for scene in PUBLISHED for row in verdicts(scene, times)]


def verdicts(scene: str, times: Times) -> Iterator[Comparison]:
    case, published = f"Scene {scene}", dict(zip(METHODS, PUBLISHED[scene], strict=True))
    ours, shortest = estimate(times[scene, STAGEWISE]), estimate(times[scene, SHORTEST])
    criterion = f"interval below that of the shortest path, {shortest.low:.1f} to {shortest.high:.1f} s"
    yield Comparison.of(
        case, "stage-wise time (s)", "below the shortest path", ours, ours.is_below(shortest), criterion=criterion
    )
    for method in (STAGEWISE, FIXED):
        aim, saving = round(100 * (1 - published[method] / published[SHORTEST]), 1), savings(times, scene, method)
        criterion = "at least the published saving, to the nearest per cent"
        yield Comparison.of(
            case, f"saving of {method} (%)", aim, saving, saving.mean + 0.5 >= round(aim), criterion=criterion
        )
    lead = paired_difference(times[scene, STAGEWISE], times[scene, FIXED])
    quantity, note = "stage-wise less fixed split (s)", _WHY_SLOWER if lead.mean > 0 else ""
    yield Comparison.of(case, quantity, "below 0", lead, lead.mean <= 0, criterion="at most 0", note=note)
