"""The checks of a plan: what stops a run, and what its author should know before one."""

from collections.abc import Callable, Iterable

from evac_studio.scenario.scenario import Scenario
from evac_studio.space.checks import (
    crowds,
    errands,
    essentials,
    exits,
    fixed_split,
    grid,
    knowledge,
    lifts,
    objects,
    smoke,
    stairs,
    steering,
    ways_out,
)
from evac_studio.space.geometry.layout import Layout, build_layout
from evac_studio.space.problems import Problem
from evac_studio.space.topology.topology import Topology, build_topology

_OF_THE_SPACE: tuple[Callable[[Topology], Iterable[Problem]], ...] = (
    objects.problems,
    exits.problems,
    stairs.problems,
    crowds.problems,
    ways_out.problems,
    lifts.problems,
    errands.problems,
    grid.problems,
    smoke.problems,
)
_OF_THE_MODELS: tuple[Callable[[Layout], Iterable[Problem]], ...] = (
    fixed_split.problems,
    knowledge.problems,
    steering.problems,
)


def find_problems(scenario: Scenario) -> list[Problem]:
    """Every problem of a scenario, however unfinished, with the errors first."""
    return examine(scenario)[0]


def examine(scenario: Scenario) -> tuple[list[Problem], Topology | None]:
    """The problems, and the building as the checks saw it. A plan that is far too large is not looked into."""
    layout = build_layout(scenario)
    if oversize := essentials.oversize(layout):
        return [oversize], None
    topology = build_topology(layout)
    found = [*essentials.problems(layout)]
    found += [problem for check in _OF_THE_SPACE for problem in check(topology)]
    found += [problem for check in _OF_THE_MODELS for problem in check(layout)]
    return sorted(found, key=lambda problem: problem.severity != "error"), topology
