"""`evac-studio study`: many seeds, and variants compared on them."""

from pathlib import Path
from typing import Annotated

import typer

from evac_studio.cli import console, many_runs
from evac_studio.errors import InputError


def command(
    scenario: console.ScenarioArgument,
    out: many_runs.OutOption,
    runs: Annotated[int, typer.Option("--runs", metavar="N", help="Seeds for each variant, from the scenario's up.")],
    sweeps: Annotated[
        list[str] | None,
        typer.Option("--vary", metavar="PATH=A,B,...", help="Try each of these values. May be repeated."),
    ] = None,
    block_stairs: Annotated[bool, typer.Option("--block-stairs", help="Also block each stairway in turn.")] = False,
    block_exits: Annotated[bool, typer.Option("--block-exits", help="Also block each exit in turn.")] = False,
    move_fire: Annotated[bool, typer.Option("--move-fire", help="Put the fire into each room in turn.")] = False,
    assignments: console.SetOption = None,
    workers: many_runs.WorkersOption = None,
    scheduler: many_runs.SchedulerOption = None,
    resume: many_runs.ResumeOption = False,
    overwrite: console.OverwriteOption = False,
    decimal_comma: console.DecimalCommaOption = False,
) -> None:
    """Run many seeds of a scenario and its variants, and write runs.csv, statistics, charts and a report."""
    from evac_studio.results import worst_fire
    from evac_studio.studies.sweeps import journal, safety, summary
    from evac_studio.studies.sweeps.conduct import conduct, starting_point
    from evac_studio.studies.sweeps.design import Design, parse_sweeps

    loaded = console.load_scenario(scenario, assignments)
    design = Design(loaded, runs, parse_sweeps(sweeps or ()), block_exits, move_fire, block_stairs=block_stairs)
    start = starting_point(design, out, resume, overwrite)
    # Listing them also refuses a path that names nothing, before any cluster is sought.
    to_do = len(start.unfinished)
    if start.readings:
        console.note(f"{design.run_count - to_do} of {design.run_count} runs are done already.")
    try:
        with many_runs.runner_with_bar("Study", workers, scheduler) as runner:
            study = conduct(start, runner, out, decimal_comma=decimal_comma)
    except KeyboardInterrupt:
        kept = f" The finished runs are in {out}; add --resume to go on." if journal.holds_study(out) else ""
        console.note(f"Cancelled.{kept}")
        raise typer.Exit(console.INTERRUPTED) from None
    console.say(f"{safety.lead(study.summaries)[1]}\n")
    if study.verdict:
        many_runs.print_table(safety.HEADER, map(safety.cells, study.summaries))
        console.say("")
    many_runs.print_table(summary.HEADER, (each.cells() for each in study.summaries))
    if study.room_fires:
        console.say(f"\n{worst_fire.finding(study.room_fires)} The map is in worst_fire.png.")
    console.say(f"\n{summary.advice(study.summaries)}\nThe results are in {out}")
    for warning in study.warnings:
        console.warn(warning)
    if runner.failures:
        console.note("Add --resume to try the failed runs again.")
        raise typer.Exit(many_runs.RUNS_FAILED)
    if any(each.statuses["timed_out"] for each in study.summaries):
        raise typer.Exit(console.TIMED_OUT)


def export_study(
    folder: Path, kind: str, out: Path, advice: Path | None, *, decimal_comma: bool, overwrite: bool
) -> None:
    """What `evac-studio export` does with a study's folder."""
    from evac_studio.results.report.attachments import ADVICE_FOLDER, PROPOSALS_FILE
    from evac_studio.studies.sweeps.journal import SCENARIO_FILE
    from evac_studio.studies.sweeps.study import Study

    study = Study.load(folder)
    if kind == "report":
        beside = folder / ADVICE_FOLDER
        advice = advice or (beside if (beside / PROPOSALS_FILE).is_file() else None)
        with console.Progress("Writing the report"):
            study.save_report(out, overwrite=overwrite, advice=advice)
    elif kind == "csv":
        with console.Progress("Writing results"):
            study.save(out, decimal_comma=decimal_comma, overwrite=overwrite)
    else:
        raise InputError(
            f"{folder} holds a study, which exports as report or csv. For {kind}, repeat one of its runs and export "
            f"that: evac-studio run {SCENARIO_FILE} --seed N --set PATH=VALUE --out DIR"
        )
    console.say(f"Wrote {out}")
