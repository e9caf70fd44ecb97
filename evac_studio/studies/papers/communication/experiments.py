"""The paper's hall, and the runs behind its figures."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from evac_studio.scenario.scenario import Scenario
from evac_studio.storage.csv_files import write_csv
from evac_studio.studies.papers.effects import repeat_each, time_taken
from evac_studio.studies.running.jobs import Job, run_to_end, simulating
from evac_studio.studies.running.runner import Runner
from evac_studio.studies.sketches import box, floor, scenario

Key = TypeVar("Key", bound=Hashable)

SIDE = 20.0
EXITS = {"A": [[SIDE, 9.0], [SIDE, 11.0]], "B": [[0.0, 9.0], [0.0, 11.0]]}
# The paper gives no body size. This is that of Helbing, Farkas and Vicsek (2000), whose other values it uses.
BODY = {"speed": 2.0, "radius": {"uniform": [0.25, 0.35]}}
# Nor does it give the radius of the two-exit experiment, or the values on the axes of its figures.
RADII, SIZES, PERCENTAGES = (3.0, 2.0), (20, 80, 160), (10, 30, 60, 90)
KNOWING_B = (0, 2, 4, 6, 8, 10)
VARIANTS: dict[str, dict[str, bool]] = {
    "With memory": {},
    "Without memory": {"memory": False},
    "Without communication": {"communication": False},
}
SNAPSHOT_TIMES = (0.0, 4.0, 8.0, 16.0)
_QUOTED_RUNS, _OTHER_RUNS = 100, 40
_LONGEST_WALK = 90.0


class OneExit(NamedTuple):
    radius: float
    people: int
    percent_informed: int
    communication: bool = True
    memory: bool = True


class TwoExits(NamedTuple):
    knowing_b: int
    communication: bool = True


class Runs(NamedTuple):
    """By seed; NaN for a run that failed."""

    time: NDArray[np.float64]
    timed_out: NDArray[np.float64]
    through_a: NDArray[np.float64]
    through_b: NDArray[np.float64]


@dataclass(frozen=True)
class Findings:
    """`walks` has rows of x, y and the desired direction, for each tick. `snapshots` has rows of x, y, knowledge."""

    one_exit: dict[OneExit, Runs]
    two_exits: dict[TwoExits, Runs]
    walks: dict[float, NDArray[np.float64]]
    snapshots: dict[bool, list[NDArray[np.float64]]]


def hall(crowds: Mapping[str, tuple[int, list[str]]], exits: str = "A", **perception: Any) -> Scenario:
    """`crowds` gives each crowd's size and the exits that it knows."""
    room = box(0, 0, SIDE, SIDE)
    people = [{"id": name, "polygon": room, "count": n, "knows": knows, **BODY} for name, (n, knows) in crowds.items()]
    storey = floor(room, exits={name: EXITS[name] for name in exits}, crowds=people)
    return scenario(storey, movement="social_force", perception=perception)


def one_exit(case: OneExit) -> Scenario:
    informed = round(case.people * case.percent_informed / 100)
    crowds = {"informed": (informed, ["A"]), "uninformed": (case.people - informed, [])}
    return hall(crowds, radius=case.radius, communication=case.communication, memory=case.memory)


def two_exits(case: TwoExits) -> Scenario:
    crowds = {"know-a": (10, ["A"]), "know-b": (case.knowing_b, ["B"]), "uninformed": (90 - case.knowing_b, [])}
    return hall(crowds, "AB", radius=RADII[0], communication=case.communication)


def lone_walker(radius: float) -> Scenario:
    room = box(0, 0, SIDE, SIDE)
    storey = floor(room, exits={"A": EXITS["A"]}, crowds=[{"positions": [[8.0, 11.0]], "knows": [], **BODY}])
    return scenario(storey, movement="social_force", perception={"radius": radius}, max_time=_LONGEST_WALK)


def perform(runs: int | None, runner: Runner) -> Findings:
    one = {
        OneExit(radius, size, percent, **switches): runs or _OTHER_RUNS
        for size, radius, percent, switches in product(SIZES[::-1], RADII, PERCENTAGES, VARIANTS.values())
    }
    two = {TwoExits(knowing): runs or _OTHER_RUNS for knowing in KNOWING_B}
    two |= dict.fromkeys((TwoExits(0), TwoExits(0, False), TwoExits(KNOWING_B[-1])), runs or _QUOTED_RUNS)
    pictured = [Job(lone_walker(radius), 1, _walk, "Figure 3") for radius in RADII]
    pictured += [Job(one_exit(OneExit(3.0, 80, 10, talks)), 1, _snapshots, "Figures 5, 6") for talks in (True, False)]
    *walks, talking, silent = runner.run(pictured, "Figures 3, 5 and 6")  # type: ignore[misc]
    return Findings(
        one_exit=_repeat(runner, {case: (one_exit(case), count) for case, count in one.items()}, "Figures 7 to 10"),
        two_exits=_repeat(runner, {case: (two_exits(case), count) for case, count in two.items()}, "Figures 12 to 14"),
        walks={radius: walk for radius, walk in zip(RADII, walks, strict=True) if walk is not None},
        snapshots={True: talking or [], False: silent or []},
    )


def _repeat(runner: Runner, cases: dict[Key, tuple[Scenario, int]], title: str) -> dict[Key, Runs]:
    outcomes = repeat_each(runner, cases, _outcome, (math.nan,) * len(Runs._fields), title)
    return {case: Runs(*np.array(values).T) for case, values in outcomes.items()}


def _outcome(plan: Scenario) -> tuple[float, ...]:
    record = run_to_end(plan)
    return *time_taken(record), float(np.sum(record.exit == 0)), float(np.sum(record.exit == 1))


def _walk(plan: Scenario) -> Any:
    rows = []
    with simulating(plan) as simulation:
        people = simulation.world.people
        while not simulation.finished:
            rows.append([*people.position[0], *people.direction[0]])
            simulation.advance()
        return np.array([*rows, [*people.position[0], 0.0, 0.0]])


def _snapshots(plan: Scenario) -> Any:
    pictures = []
    with simulating(plan) as simulation:
        for time in SNAPSHOT_TIMES:
            while simulation.time < time and not simulation.finished:
                simulation.advance()
            frame, inside = simulation.frame(), simulation.world.present
            pictures.append(np.column_stack([frame.position[inside, :2], frame.traits["knowledge"][inside]]))
    return pictures


def write_tables(findings: Findings, out: Path) -> None:
    write = partial(write_csv, decimals=2)
    rows = ((*case, seed, time) for case, runs in findings.one_exit.items() for seed, time in enumerate(runs.time, 1))
    write(out / "one-exit-runs.csv", (*OneExit._fields, "seed", "evacuation_time"), rows)
    each = (
        (*case, seed, *values)
        for case, runs in findings.two_exits.items()
        for seed, values in enumerate(zip(*runs, strict=True), 1)
    )
    write(
        out / "two-exit-runs.csv", (*TwoExits._fields, "seed", "evacuation_time", "timed_out", "exit_a", "exit_b"), each
    )
