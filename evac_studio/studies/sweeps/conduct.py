"""Carrying a study out: the checks before it, the runs, and the files."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from evac_studio.errors import InputError
from evac_studio.results.plain import plain
from evac_studio.results.report.comparison import in_other_mode
from evac_studio.scenario import files
from evac_studio.scenario.scenario import Scenario
from evac_studio.space.checks import find_problems
from evac_studio.storage import outputs
from evac_studio.storage.folder_lock import locking
from evac_studio.studies.running.jobs import Failure, Job
from evac_studio.studies.running.runner import Progress, Runner
from evac_studio.studies.sweeps import journal
from evac_studio.studies.sweeps.design import Design, value_text
from evac_studio.studies.sweeps.readings import Reading, failed_reading, take_reading
from evac_studio.studies.sweeps.study import FILES, Study
from evac_studio.version import __version__


@locking("out")
def study(
    scenario: Scenario | str | os.PathLike[str],
    runs: int,
    *,
    vary: Mapping[str, Iterable[Any]] | None = None,
    block_stairs: bool = False,
    block_exits: bool = False,
    move_fire: bool = False,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    resume: bool = False,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Study:
    """Run every combination of the values in `vary`, by dotted path, on the same `runs` seeds.

    `block_exits` adds a variant for each exit, with that exit shut. `move_fire` makes one for each room, with the fire
    in it. With `out`, each run is kept there as it finishes, and `resume` goes on from what is there.
    `progress` gets a title, the runs done and their total. `block_stairs` is the twin of `block_exits`.
    """
    scenario = scenario if isinstance(scenario, Scenario) else files.load(scenario)
    sweeps = {path: _listed(path, values) for path, values in (vary or {}).items()}
    folder = None if out is None else Path(out)
    design = Design(scenario, plain(runs), sweeps, block_exits, move_fire, block_stairs=block_stairs)
    start = starting_point(design, folder, resume, overwrite)
    with Runner(workers, scheduler, progress=progress or (lambda title, done, total: None)) as runner:
        return conduct(start, runner, folder)


def starting_point(design: Design, folder: Path | None, resume: bool = False, overwrite: bool = False) -> Study:
    """The study with the runs that it has already. Nothing is written, and a folder that will not do is refused."""
    if resume and (overwrite or folder is None):
        raise InputError("Resuming goes on with the study in a folder. Name that folder, and do not overwrite it.")
    if folder is None:
        return Study(design, {})
    if journal.holds_study(folder) and not (resume or overwrite):
        raise outputs.WouldOverwrite(
            f"{folder} already holds a study. Choose another folder, go on with that study (--resume), or replace "
            "it (--overwrite). In Python: resume=True or overwrite=True."
        )
    resuming = resume and journal.holds_study(folder)
    outputs.check_folder(folder, FILES, overwrite=overwrite or resuming)
    if not resuming:
        return Study(design, {})
    earlier = Study.load(folder)
    if obstacle := _obstacle_to_resuming(earlier, design):
        raise InputError(f"Cannot resume the study in {folder}: {obstacle}, or start anew in another folder.")
    return Study(design, earlier.readings, other_mode=earlier.other_mode)


@locking("folder")
def conduct(
    start: Study,
    runner: Runner,
    folder: Path | None,
    *,
    decimal_comma: bool = False,
    watch: Callable[[journal.Readings], object] = lambda readings: None,
) -> Study:
    """Do the runs that `start` lacks. However this ends, the folder has the tables of those that finished.

    `watch` sees the readings so far, once the checks are passed and after each run.
    """
    _require_runnable(start.design, runner)
    variants, keys, readings = start.design.variants, start.unfinished, dict(start.readings)
    jobs = [Job(variants[index].scenario, seed, take_reading, variants[index].label) for index, seed in keys]
    for_report = _in_other_mode(start) if folder else []
    if folder:
        start.begin_in(folder)
    try:
        watch(readings)
        for index, value in runner.as_finished(jobs, later=for_report):
            key = keys[index]
            readings[key] = failed_reading(value) if isinstance(value, Failure) else value
            if folder:
                journal.append(folder, key, readings[key])
            watch(readings)
    finally:
        finished = replace(start, readings=readings)
        if folder:
            finished.write_tables(folder, decimal_comma)
    if folder:
        for reading in runner.run(for_report, "The other door mode"):
            finished = replace(finished, other_mode=reading)
            journal.write(folder, finished.design, finished.version, readings, reading)
        runner.announce("Drawing the charts and the report")
        finished.write_presentation(folder)
    return finished


def _in_other_mode(start: Study) -> list[Job[Reading]]:
    """The first run, unless the study has both door modes already."""
    first, *others = start.design.variants
    if start.other_mode or any(each.scenario.model.door_mode != first.scenario.model.door_mode for each in others):
        return []
    return [Job(in_other_mode(first.scenario), start.design.seeds[0], take_reading, "The other door mode")]


def _listed(path: str, values: Iterable[Any]) -> list[Any]:
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"vary['{path}'] is a single value. Give a list of them, such as [{values!r}].")
    return [plain(value.model_dump(mode="json") if hasattr(value, "model_dump") else value) for value in values]


def _obstacle_to_resuming(earlier: Study, design: Design) -> str:
    before = earlier.design
    if earlier.version != __version__:
        return f"release {earlier.version} began it, and this one's runs may differ. Use that release"
    if _as_run(before.scenario) != _as_run(design.scenario):
        return f"its scenario was a different one. Use the same (it is kept in {journal.SCENARIO_FILE})"
    if _variation(before) != _variation(design):
        return f"its variants were different ones. Vary the same values (they are kept in {journal.DESIGN_FILE})"
    if before.block_stairs != design.block_stairs:
        return f"it blocked {'the' if before.block_stairs else 'no'} stairs. Ask for the same"
    if design.runs < before.runs:
        return f"it has {before.runs} runs of each variant. Ask for at least as many"
    return ""


def _variation(design: Design) -> tuple[object, ...]:
    return list(design.vary.items()), design.block_exits, design.fire_places


def _as_run(scenario: Scenario) -> dict[str, Any]:
    return files.to_data(scenario) | {"workspace": None}


def _require_runnable(design: Design, runner: Runner) -> None:
    """Shutting an exit makes no plan unfit to run, and nor does moving the fire within a floor."""
    checked = {
        (value_text(each.values), each.fire and each.fire.floor): each
        for each in design.variants
        if not each.blocked_exit
    }
    for variant in checked.values():
        runner.require_wanted()
        if errors := [each.message for each in find_problems(variant.scenario) if each.severity == "error"]:
            lead = [f"The variant {variant.label} cannot run."] if design.vary or design.move_fire else []
            raise InputError("\n".join(lead + errors))
