"""What comes before a run and is the same for every seed: checking the plan, and mapping the building."""

from collections.abc import Callable
from typing import NamedTuple

from evac_studio.scenario.scenario import Scenario
from evac_studio.space.checks import examine
from evac_studio.space.problems import raise_errors
from evac_studio.space.terrain import Terrain, build_terrain


class Preparation(NamedTuple):
    terrain: Terrain
    warnings: tuple[str, ...] = ()


def prepare(scenario: Scenario, report: Callable[[str], object] = lambda _: None) -> Preparation:
    """Raises `InputError` if the checks find an error."""
    report("Checking the plan")
    problems, topology = examine(scenario)
    raise_errors(problems)
    assert topology
    report("Mapping the building")
    return Preparation(build_terrain(topology), tuple(problem.message for problem in problems))
