"""`evac-studio advise`: changes to the plan, tried and ranked by what they gain."""

from typing import Annotated

import typer

from evac_studio.cli import console, many_runs
from evac_studio.storage.folder_lock import locking


@locking("out")
def command(
    scenario: console.ScenarioArgument,
    out: many_runs.OutOption,
    runs: Annotated[
        int | None, typer.Option("--runs", metavar="N", help="Fresh seeds that confirm each proposal. By default 5.")
    ] = None,
    target: Annotated[
        float | None,
        typer.Option("--target", metavar="SECONDS", help="Also find the smallest change that meets this time."),
    ] = None,
    most_people: Annotated[
        bool, typer.Option("--most-people", help="Also find the most people who get out by the target or the smoke.")
    ] = False,
    assignments: console.SetOption = None,
    workers: many_runs.WorkersOption = None,
    scheduler: many_runs.SchedulerOption = None,
    resume: many_runs.ResumeOption = False,
    overwrite: console.OverwriteOption = False,
    decimal_comma: console.DecimalCommaOption = False,
) -> None:
    """Try changes to the plan, and write those that help into proposals.csv, each with its changed scenario."""
    from evac_studio.scenario import files
    from evac_studio.studies.advice import conduct, wording
    from evac_studio.studies.advice.experiment import USUAL_RUNS

    plan = console.load_scenario(scenario, assignments)
    question = conduct.Question(plan, USUAL_RUNS if runs is None else runs, target, most_people)
    conduct.spare(files.locate(scenario), out)
    journal = conduct.journal_for(out, plan, resume=resume, overwrite=overwrite)
    question.require_runnable()
    if len(journal):
        console.note(f"{len(journal):,} runs are done already.")
    try:
        with many_runs.runner_with_bar("Advice", workers, scheduler) as runner:
            conduct.begin_in(out, plan, journal)
            advice = conduct.advise(question, runner, journal)
    except KeyboardInterrupt:
        console.note(f"Cancelled. The finished runs are in {out}; add --resume to go on.")
        raise typer.Exit(console.INTERRUPTED) from None
    conduct.save(advice, out, decimal_comma=decimal_comma)
    console.say(f"{wording.summary(advice)}\n\nThe results of {advice.run_count:,} runs are in {out}")
    for caution in wording.cautions(advice):
        console.warn(caution)
    if runner.failures:
        console.note("Add --resume to try the failed runs again.")
        raise typer.Exit(many_runs.RUNS_FAILED)
    if any(each.timed_out for each in advice.as_drawn):
        raise typer.Exit(console.TIMED_OUT)
