"""`evac-studio check`: every problem of a scenario, without running it."""

from typing import TYPE_CHECKING

import typer

from evac_studio.cli import console
from evac_studio.phrases import counted

if TYPE_CHECKING:
    from evac_studio.space.problems import Problem


def command(scenario: console.ScenarioArgument, assignments: console.SetOption = None) -> None:
    """List every problem of a scenario, without running it. Errors give status 2; warnings do not."""
    from evac_studio.space.checks import find_problems

    problems = find_problems(console.load_scenario(scenario, assignments))
    errors = [problem for problem in problems if problem.severity == "error"]
    warnings = [problem for problem in problems if problem.severity != "error"]
    for problem in errors + warnings:
        console.say(f"{problem.severity.capitalize()}: {describe(problem)}")
    if errors:
        console.note(f"{counted(len(errors), 'error')}, {counted(len(warnings), 'warning')}. Errors stop a run.")
        raise typer.Exit(console.BAD_INPUT)
    console.say(f"No errors, {counted(len(warnings), 'warning')}." if warnings else "No problems found.")


def describe(problem: "Problem") -> str:
    """The message, with the place that the window would show."""
    if problem.position is None:
        return problem.message
    x, y = problem.position
    floor = f"floor '{problem.floor}', " if problem.floor else ""
    return f"{problem.message} [{floor}x = {x:.1f}, y = {y:.1f}]"
