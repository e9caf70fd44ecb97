"""The paper's room, and the runs behind its figures."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from evac_studio.scenario.scenario import Scenario
from evac_studio.storage.csv_files import write_csv
from evac_studio.studies.papers.effects import repeat_each
from evac_studio.studies.papers.entropy.measures import (
    EXIT,
    FAILED_PATHS,
    FAILED_RUN,
    SIDE,
    Paths,
    Run,
    evacuate,
    trace_paths,
)
from evac_studio.studies.running.runner import Runner
from evac_studio.studies.sketches import box, floor, scenario

# The paper gives only the top speed.
BODY = {"speed": {"uniform": [1.0, 2.0]}, "radius": 0.4}
_EQUAL_SPEED = 1.5
SIZES, PAIRS, GUIDES = (100, 200, 300, 400, 500), (0, 20, 40, 60), (0, 10, 20, 30, 40, 60, 80)
_RUNS, _RUNS_WITH_PAIRS, _PATH_RUNS = 8, 20, 4
# The paper's relatives never give up.
_LONGEST_RUN, _FIRST_MINUTE = 3600.0, 60.0


class Case(NamedTuple):
    people: int = 200
    pairs: int = 0
    guides: int = 0
    adjusted: bool = True
    start_together: bool = False
    drifts: bool = True
    equal_speeds: bool = False


class Sweep(NamedTuple):
    """One row of Figure 16. The other angles are 0, but for the escaping angle."""

    letter: str
    symbol: str
    angles: tuple[int, ...]
    case: Case = Case(100)


SWEEPS = {
    "escaping_angle": Sweep("a", "Φe", (0, 10, 30, 90)),
    "evading_angle": Sweep("b", "Φo", (0, 20, 40, 80)),
    "cohering_angle": Sweep("c", "Φc", (0, 10, 50, 80)),
    "drift_angle": Sweep("d", "Φm", (0, 40, 80, 120)),
    "seeking_angle": Sweep("e", "Φs", (0, 20, 90, 150), Case(100, pairs=30)),
    "guiding_angle": Sweep("f", "Φg", (0, 10, 50, 90), Case(100, pairs=30, guides=10)),
}


@dataclass(frozen=True)
class Findings:
    runs: dict[Case, list[Run]]
    paths: dict[tuple[str, int], list[Paths]]

    def of(self, case: Case, field: str) -> Any:
        """One field of `Run`, by seed."""
        return np.array([getattr(run, field) for run in self.runs[case]])

    def peak(self, case: Case, field: str) -> Any:
        return self.of(case, field).max(axis=1)

    def of_paths(self, key: str, angle: int, field: str) -> Any:
        return np.array([getattr(paths, field) for paths in self.paths[key, angle]])


def room(case: Case, max_time: float = _LONGEST_RUN, seeking_angle: float = 150.0, **angles: float) -> Scenario:
    outline = box(0, 0, SIDE, SIDE)
    crowds = [
        {"id": "individuals", "count": case.people - 2 * case.pairs - case.guides},
        {"id": "relatives", "count": 2 * case.pairs, "pairs": True},
        {"id": "guides", "count": case.guides, "role": "guide"},
    ]
    body = {"polygon": outline, **BODY} | ({"speed": _EQUAL_SPEED} if case.equal_speeds else {})
    storey = floor(outline, exits={"exit": EXIT}, crowds=[body | each for each in crowds if each["count"]])
    angles |= {} if case.drifts else {"drift_angle": 0.0}
    movement = {"type": "steering", "entropy_adjustment": case.adjusted, **angles}
    companions = {"search_time": max_time, "seeking_angle": seeking_angle, "start_together": case.start_together}
    return scenario(storey, movement=movement, companions=companions, max_time=max_time)


def guided(guides: int) -> Case:
    """The crowd of Figure 14."""
    return Case(pairs=PAIRS[-1], guides=guides)


def perform(runs: int | None, runner: Runner) -> Findings:
    counts = {Case(size, adjusted=adjusted): _RUNS for size in SIZES[::-1] for adjusted in (True, False)}
    counts |= dict.fromkeys(map(guided, GUIDES), _RUNS) | {Case(pairs=pairs): _RUNS_WITH_PAIRS for pairs in PAIRS}
    # With few guides, a pair is left behind now and then, so the time varies as much as with none.
    counts |= dict.fromkeys((guided(10), guided(40)), _RUNS_WITH_PAIRS)
    apart = (
        Case(adjusted=False),
        Case(drifts=False),
        *(Case(adjusted=each, equal_speeds=True) for each in (True, False)),
    )
    counts |= dict.fromkeys(apart, _RUNS_WITH_PAIRS)
    cases = {case: (room(case), runs or count) for case, count in counts.items()}
    together = (Case(pairs=pairs, start_together=True) for pairs in PAIRS[1:])
    cases |= {case: (room(case, _FIRST_MINUTE), runs or _RUNS) for case in together}
    still = dict.fromkeys(SWEEPS, 0.0) | {"escaping_angle": 90.0}
    swept = {
        (key, angle): (room(sweep.case, _FIRST_MINUTE, **still | {key: angle}), runs or _PATH_RUNS)
        for key, sweep in SWEEPS.items()
        for angle in sweep.angles
    }
    return Findings(
        repeat_each(runner, cases, evacuate, FAILED_RUN, "Figures 10 to 15"),
        repeat_each(runner, swept, trace_paths, FAILED_PATHS, "Figure 16"),
    )


def write_table(findings: Findings, out: Path) -> None:
    rows = (
        (*case, seed, run.time, run.timed_out, run.room_entropy.max(), run.exit_entropy.max())
        for case, runs in findings.runs.items()
        for seed, run in enumerate(runs, 1)
    )
    header = (*Case._fields, "seed", "evacuation_time", "timed_out", "peak_entropy", "peak_entropy_at_exit")
    write_csv(out / "runs.csv", header, rows)
