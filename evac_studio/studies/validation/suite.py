"""Running the validation cases as ordinary scenarios through the ordinary engine."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from evac_studio.errors import InputError, suggest
from evac_studio.scenario import files
from evac_studio.scenario.overrides import with_values
from evac_studio.scenario.scenario import Model, Scenario
from evac_studio.simulation.registry import MOVEMENTS
from evac_studio.storage.outputs import make_folder
from evac_studio.studies.comparison import Comparison
from evac_studio.studies.running.jobs import Job
from evac_studio.studies.running.runner import Runner
from evac_studio.studies.validation import (
    buildings,
    choices,
    doorways,
    experiments,
    getting_about,
    invariance,
    people_in_smoke,
    room_fires,
    stairs,
    walking,
)
from evac_studio.studies.validation.case import Case, Finding, Measured, Trial
from evac_studio.studies.validation.misses import explain


def all_cases() -> list[Case]:
    """The standard tests by their numbers, then the experiments, the invariances, whole buildings and fires."""
    standards = ("rimea", "imo", "nist", "iso")

    def number(case: Case) -> tuple[int, float]:
        standard, _, digits = case.id.partition("-")
        return (standards.index(standard), float(digits)) if standard in standards else (len(standards), 0.0)

    modules = (walking, doorways, choices, experiments, stairs, getting_about, invariance, buildings)
    modules_with_smoke = (people_in_smoke, room_fires)
    return sorted((case for module in (*modules, *modules_with_smoke) for case in module.cases()), key=number)


def scenarios() -> dict[str, Scenario]:
    """Every case's pictured scenario by its title, to open in the editor."""
    return {case.title: _titled(case, [*case.trials][-1]) for case in all_cases()}


def validate(
    out: Path, runner: Runner, *, movement: str | None = None, quick: bool = False, only: Sequence[str] = ()
) -> list[Comparison]:
    """Writes the report, and every trial's scenario into the folder `scenarios`."""
    from evac_studio.studies.validation.report import picture, write_validation_report

    movement = movement or Model().movement.type
    cases = [_with_movement(case, movement) for case in _chosen(movement, quick, only)]
    make_folder(out / "scenarios")
    for case in cases:
        for name in case.trials:
            stem = re.sub(r"[^a-z0-9.]+", "-", f"{case.id} {name}".lower()).strip("-")
            files.save(_titled(case, name), out / "scenarios" / f"{stem}.json")
    trials = {(case.id, name): trial for case in cases for name, trial in case.trials.items()}
    figures = run_trials(trials, runner, "Running the tests")
    rows = {
        case.id: [
            _row(case, finding, movement)
            for finding in case.judge(Measured({name: figures[case.id, name] for name in case.trials}))
        ]
        for case in cases
    }
    pictures = runner.run([picture(case) for case in cases], "Drawing")
    write_validation_report(out / "report.html", movement, cases, rows, pictures)
    return [row for case in cases for row in rows[case.id]]


def run_trials(trials: Mapping[Any, Trial], runner: Runner, title: str) -> dict[Any, list[Any]]:
    """The figures of each trial's runs. The largest go first, so that no worker is left with one at the end."""
    order = sorted(trials, key=lambda key: -sum(crowd.count or 0 for crowd in trials[key].scenario.crowds()))
    keys = [(key, seed) for key in order for seed in range(1, trials[key].runs + 1)]
    jobs = [Job(trials[key].scenario, seed, trials[key].measure, _label(key)) for key, seed in keys]
    figures: dict[Any, list[Any]] = {key: [] for key in trials}
    for (key, _), values in zip(keys, runner.run(jobs, title), strict=True):
        figures[key].append(values)
    return figures


def _label(key: Iterable[Any]) -> str:
    return ", ".join(map(str, key))


def _chosen(movement: str, quick: bool, only: Sequence[str]) -> list[Case]:
    cases = {case.id: case for case in all_cases()}
    if movement not in MOVEMENTS:
        raise InputError(f"There is no movement model '{movement}'. {suggest(movement, MOVEMENTS)}")
    for name in only:
        if name not in cases:
            raise InputError(f"There is no test '{name}'. {suggest(name, cases)}")
        if movement not in (cases[name].movements or MOVEMENTS):
            raise InputError(f"Movement '{movement}' lacks what test '{name}' is about. Choose another of either.")
    possible = (case for case in cases.values() if movement in (case.movements or MOVEMENTS))
    return [case for case in possible if (case.id in only if only else case.quick or not quick)]


def _with_movement(case: Case, movement: str) -> Case:
    change = [("model.movement.type", movement)]
    trials = {name: replace(trial, scenario=with_values(trial.scenario, change)) for name, trial in case.trials.items()}
    return replace(case, trials=trials)


def _titled(case: Case, trial: str) -> Scenario:
    name = case.title if len(case.trials) == 1 else f"{case.title} ({trial})"
    return case.trials[trial].scenario.changed(name=name, description=case.set_up)


def _row(case: Case, finding: Finding, movement: str) -> Comparison:
    note = "" if finding.passed else explain(movement, case.id)
    row = Comparison.of(
        case.id,
        finding.quantity,
        finding.published,
        finding.ours,
        finding.passed,
        criterion=finding.criterion,
        note=note,
    )
    return replace(row, basis=case.basis or finding.basis)
