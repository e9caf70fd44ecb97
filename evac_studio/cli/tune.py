"""`evac-studio tune`: the shares of routing `fixed_split`, found by repeated runs."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from evac_studio.cli import console, many_runs
from evac_studio.storage import outputs

if TYPE_CHECKING:
    from evac_studio.scenario.parts.stagewise import FixedSplit

_CHECKING_RUNS = 5


def command(
    scenario: console.ScenarioArgument,
    out: Annotated[Path, typer.Option("--out", metavar="SCENARIO", help="The scenario with its shares, to write.")],
    runs: Annotated[int, typer.Option("--runs", metavar="N", min=1, max=1000, help="Seeds for each trial.")] = 3,
    trials: Annotated[
        int, typer.Option("--trials", metavar="N", min=1, max=10_000, help="Sets of shares to try.")
    ] = 24,
    sets: console.SetOption = None,
    workers: many_runs.WorkersOption = None,
    scheduler: many_runs.SchedulerOption = None,
    overwrite: console.OverwriteOption = False,
) -> None:
    """Find fixed shares at junctions that shorten the evacuation, as static signs could, and save them."""
    from evac_studio.scenario.files import save
    from evac_studio.scenario.parts.nearest import Nearest
    from evac_studio.space.checks import find_problems
    from evac_studio.space.problems import raise_errors
    from evac_studio.studies.running.jobs import evacuation_time
    from evac_studio.studies.statistics import estimate
    from evac_studio.studies.tuning.search import tune, with_routing

    shortest = with_routing(console.load_scenario(scenario, sets), Nearest())
    raise_errors(find_problems(shortest))
    outputs.check_file(out, overwrite=overwrite)
    with many_runs.runner_with_bar("Tuning", workers, scheduler) as runner:
        routing = tune(shortest, runner, runs=runs, trials=trials)
        tuned = with_routing(shortest, routing)
        outputs.make_folder(out.parent)
        save(tuned, out)
        cases = {"Shortest ways": shortest, "With these shares": tuned} if routing.splits else {}
        times = {name: runner.repeat(case, _CHECKING_RUNS, evacuation_time, "Checking") for name, case in cases.items()}
    _show(routing)
    for name, values in times.items():
        found = estimate(values)
        figure = f"{found.mean:.1f} s, the mean of {found.count} other seeds" if found.count else "no run was complete"
        console.say(f"{name}: {figure}")
    console.say(f"The scenario is in {out}")


def _show(routing: "FixedSplit") -> None:
    from evac_studio.space.checks.places import spoken

    rows = [
        (split.floor, spoken(split.at), to if isinstance(to, str) else f"gap at {spoken(to)}", f"{branch.share:.0%}")
        for split in routing.splits
        for branch in split.branches
        for to in [branch.to]
    ]
    if rows:
        many_runs.print_table(("Floor", "Junction", "Branch", "Share"), rows, words=3)
    else:
        console.say("No shares that were tried beat the shortest ways.")
