"""The paper's quoted times and directions of effect, against ours."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evac_studio.studies.comparison import Comparison
from evac_studio.studies.papers.communication.experiments import (
    KNOWING_B,
    PERCENTAGES,
    RADII,
    SIDE,
    SIZES,
    Findings,
    OneExit,
    Runs,
    TwoExits,
)
from evac_studio.studies.papers.effects import all_finished, as_published, control, falls, means, rises
from evac_studio.studies.statistics import estimate

QUOTED = (
    ("Section 3.2, with communication", TwoExits(0), 29.0),
    ("Section 3.2, without communication", TwoExits(0, communication=False), 33.0),
    ("Figure 14, nobody knows exit B", TwoExits(0), 28.0),
    (f"Figure 14, {KNOWING_B[-1]} know exit B", TwoExits(KNOWING_B[-1]), 21.0),
)
_TOLERANCE = 0.15


def judge(findings: Findings) -> list[Comparison]:
    silent, forgetful = _without(findings, "communication"), _without(findings, "memory")
    return [
        *_times(findings),
        *_walls(findings),
        *_communication(findings),
        *_no_harm(findings),
        *_memory(findings),
        *_exits(findings),
        control("communication", _communication(silent)),
        control("memory", _memory(forgetful)),
        all_finished(runs.timed_out for runs in (*findings.one_exit.values(), *findings.two_exits.values())),
    ]


def _without(findings: Findings, switch: str) -> Findings:
    """The findings of a model in which `communication` or `memory` is never on, as far as they were run."""

    def switched(runs: dict[Any, Runs]) -> dict[Any, Runs]:
        off = {case: case._replace(**{switch: False}) if switch in case._fields else case for case in runs}
        return {case: runs.get(off[case], own) for case, own in runs.items()}

    return replace(findings, one_exit=switched(findings.one_exit), two_exits=switched(findings.two_exits))


def times_of(findings: Findings, radius: float, **switches: bool) -> NDArray[np.float64]:
    """By crowd size, percentage informed and seed."""
    runs = findings.one_exit
    return np.array([[runs[OneExit(radius, size, each, **switches)].time for each in PERCENTAGES] for size in SIZES])


def saved_by(findings: Findings, radius: float, switch: str) -> NDArray[np.float64]:
    """The seconds lost when `communication` or `memory` is switched off, laid out as in `times_of`."""
    return times_of(findings, radius, **{switch: False}) - times_of(findings, radius)


def _times(findings: Findings) -> Iterator[Comparison]:
    for name, case, published in QUOTED:
        ours = estimate(findings.two_exits[case].time)
        close = abs(ours.mean - published) <= _TOLERANCE * published
        yield Comparison.of(name, "evacuation time (s)", published, ours, close, criterion="within 15 %")


def _walls(findings: Findings) -> Iterator[Comparison]:
    for radius, walk in findings.walks.items():
        by_wall = np.minimum(walk[:, :2], SIDE - walk[:, :2]).min(axis=1) <= radius
        share, found = float(by_wall[by_wall.argmax() :].mean()), walk[-1, 0] > SIDE - 1e-3
        yield Comparison(
            f"Figure 3, radius {radius:g} m",
            "share of a lone walk in sight of the wall, once it is seen",
            "follows the wall",
            share,
            bool(found and share > 0.95),
            criterion="above 0.95, and the exit is found",
        )


def _communication(findings: Findings) -> Iterator[Comparison]:
    saved = {radius: saved_by(findings, radius, "communication") for radius in RADII}
    for figure, (radius, cells) in enumerate(saved.items(), 7):
        case, times = f"Figure {figure}, radius {radius:g} m", times_of(findings, radius, communication=False)
        yield rises(case, "time saved by communication, over all cases (s)", cells.mean(axis=(0, 1)), times)
        yield falls(
            case, "saving with most informed less with fewest (s)", (cells[:, -1] - cells[:, 0]).mean(axis=0), cells
        )
    both, case = np.mean(list(saved.values()), axis=0), "Figures 7 and 8"
    yield rises(case, "few informed: saving in the largest crowd less the smallest (s)", both[-1, 0] - both[0, 0], both)
    yield falls(case, "largest crowd: saving with most informed less with fewest (s)", both[-1, -1] - both[-1, 0], both)
    yield rises(case, "saving at radius 2 m less at 3 m (s)", (saved[2.0] - saved[3.0]).mean(axis=(0, 1)), both)
    talking, silent = findings.two_exits[TwoExits(0)], findings.two_exits[TwoExits(0, communication=False)]
    yield as_published(
        "Section 3.2", "time saved by communication (s)", silent.time - talking.time, QUOTED[1][2] - QUOTED[0][2]
    )
    change = silent.through_b - talking.through_b
    yield rises("Figure 12", "people through B without communication less with", change, silent.through_b)


def _no_harm(findings: Findings) -> Iterator[Comparison]:
    for figure, radius in enumerate(RADII, 7):
        cells = saved_by(findings, radius, "communication")
        mean, reach = means(cells.reshape(-1, cells.shape[-1]))
        worse, case = int(np.sum(mean + reach < 0)), f"Figure {figure}, radius {radius:g} m"
        note = f"The mean saving is positive in {np.sum(mean > 0)} of {mean.size} cases."
        criterion = "no case has its interval below 0"
        yield Comparison(
            case, "cases where communication costs time", 0, worse, worse == 0, None, None, criterion, note
        )


def _memory(findings: Findings) -> Iterator[Comparison]:
    saved = {radius: saved_by(findings, radius, "memory").mean(axis=(0, 1)) for radius in RADII}
    for figure, radius in ((9, 2.0), (10, 3.0)):
        times = times_of(findings, radius, memory=False)
        yield rises(
            f"Figure {figure}, radius {radius:g} m", "time saved by memory, over all cases (s)", saved[radius], times
        )
    yield falls(
        "Figures 9 and 10", "saving by memory at radius 3 m less at 2 m (s)", saved[3.0] - saved[2.0], saved[2.0]
    )


def _exits(findings: Findings) -> Iterator[Comparison]:
    talking, knowing = findings.two_exits[TwoExits(0)], findings.two_exits[TwoExits(KNOWING_B[-1])]
    change = talking.through_a - talking.through_b
    yield rises("Figure 12", "with communication: people through A less through B", change, talking.through_a)
    change = knowing.through_b - talking.through_b
    yield rises("Figure 13", "people through B when ten know it less when none do", change, knowing.through_b)
    change = knowing.time - talking.time
    yield as_published("Figure 14", "time when ten know B less when none do (s)", change, QUOTED[3][2] - QUOTED[2][2])
