"""The paper's claims, which are all qualitative, against our runs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from evac_studio.studies.comparison import Comparison
from evac_studio.studies.papers.effects import LEVEL, all_finished, control, falls, rises
from evac_studio.studies.papers.entropy.experiments import GUIDES, PAIRS, SIZES, SWEEPS, Case, Findings, guided
from evac_studio.studies.statistics import estimate

_EARLY_PEAK = "The peak comes when the crowd has gathered at the exit, which depends on speeds that are not given."
_SAME_ARCH = "Our rule against overlap sets the spacing. Without it the claim holds, but bodies overlap."
_OF_PATHS = {
    "detour": "detour at {}",
    "turning": "turning at {} (°/m)",
    "trodden": "area of dense tracks at {} (m²)",
    "arch": "spacing at the exit at {} (m)",
    "spacing": "spacing after 5 s at {} (m)",
}
_TURNING_POINT, _MOST_CHAOTIC = 50, (20, 40)


def judge(findings: Findings) -> list[Comparison]:
    runs = findings.runs
    unadjusted = {case: runs.get(case._replace(adjusted=False, drifts=True), own) for case, own in runs.items()}
    times = [findings.of(Case(size), "time") for size in SIZES]
    return [
        rises("Figure 10", "time for each further 100 people (s)", 100 * _slope(SIZES, times), times[0]),
        *_adjustment(findings),
        *_pairs(findings),
        *_guides(findings),
        *_angles(findings),
        control("entropy adjustment", _adjustment(replace(findings, runs=unadjusted))),
        all_finished(findings.of(case, "timed_out") for case in runs if not case.start_together),
    ]


def _by_seed(values: Sequence[Any]) -> Any:
    """The seeds that all cases share."""
    return np.array([each[: min(map(len, values))] for each in values])


def _slope(places: Sequence[float], values: Sequence[Any]) -> Any:
    """The least-squares slope, for each seed."""
    offsets = np.array(places) - np.mean(places)
    return offsets @ _by_seed(values) / (offsets @ offsets)


def _change(after: Any, before: Any) -> Any:
    return np.subtract(*_by_seed([after, before]))


def _adjustment(findings: Findings) -> Iterator[Comparison]:
    def saving(case: str, quantity: str, after: Case, before: Case) -> Comparison:
        base = findings.of(before, "time")
        return falls(case, quantity, _change(findings.of(after, "time"), base), base)

    quantity = "time with entropy adjustment less without (s)"
    yield from (saving(f"Figure 10, {size} people", quantity, Case(size), Case(size, adjusted=False)) for size in SIZES)
    # The paper credits the gain to avoiding chaos. Equation 4 also levels the speeds, whose spread is our choice.
    yield saving(
        "Section 4.1, levelling speeds",
        "time with equation 4 alone less without (s)",
        Case(drifts=False),
        Case(adjusted=False),
    )
    yield saving(
        "Section 4.1, avoiding chaos",
        "time with the drift too less with equation 4 alone (s)",
        Case(),
        Case(drifts=False),
    )
    equal = Case(equal_speeds=True)
    yield saving("Section 4.1, avoiding chaos at equal speeds", quantity, equal, equal._replace(adjusted=False))
    peaks = [findings.peak(Case(size, adjusted=False), "exit_entropy") for size in SIZES]
    lowered = [
        _change(findings.peak(Case(size), "exit_entropy"), peak) for size, peak in zip(SIZES, peaks, strict=True)
    ]
    mean = _by_seed(lowered).mean(axis=0)
    yield falls("Figure 11", "peak entropy at the exit with adjustment less without", mean, _by_seed(peaks))
    yield falls(
        "Figure 11", "change of that difference for each further 100 people", 100 * _slope(SIZES, lowered), mean
    )


def _pairs(findings: Findings) -> Iterator[Comparison]:
    def trend(case: str, quantity: str, values: Sequence[Any]) -> Comparison:
        return rises(case, f"{quantity}, from no pairs to {PAIRS[-1]}", PAIRS[-1] * _slope(PAIRS, values), values[0])

    cases = [Case(pairs=pairs) for pairs in PAIRS]
    times = [findings.of(case, "time") for case in cases]
    remaining, entropy = ([findings.of(case, field) for case in cases] for field in ("remaining", "room_entropy"))
    yield trend("Figure 12", "change of time (s)", times)
    yield rises("Figure 12", "time with 60 pairs less with 20 (s)", times[-1] - times[1], times[1])
    left = [each[:, _TURNING_POINT] for each in remaining]
    yield trend("Figure 12", "change of people left at 50 s", left)
    early = remaining[-1][:, 0] - left[-1]
    slowing = early - (left[-1] - remaining[-1][:, 2 * _TURNING_POINT])
    yield rises("Figure 12, 60 pairs", "people out in the first 50 s less in the next 50 s", slowing, early)
    yield trend("Figure 13", "change of peak entropy", [each.max(axis=1) for each in entropy])
    together = [findings.peak(Case(pairs=pairs, start_together=pairs > 0), "room_entropy") for pairs in PAIRS]
    yield trend("Figure 13, relatives start side by side", "change of peak entropy", together)
    jumps = [np.abs(np.diff(each[:, :_TURNING_POINT])).mean(axis=1) for each in entropy]
    yield trend("Figure 13", "change of the entropy's fluctuation", jumps)
    moment = estimate(np.mean([each.argmax(axis=1) for each in entropy], axis=0))
    inside = _MOST_CHAOTIC[0] <= moment.mean <= _MOST_CHAOTIC[1]
    yield Comparison.of(
        "Figure 13",
        "time of the peak (s)",
        "20 to 40",
        moment,
        inside,
        criterion="mean in that range",
        note="" if inside else _EARLY_PEAK,
    )


def _guides(findings: Findings) -> Iterator[Comparison]:
    time = {guides: findings.of(guided(guides), "time") for guides in GUIDES}
    seeking = {guides: findings.of(guided(guides), "seeking").mean(axis=1) for guides in (0, 30)}
    yield falls(
        "Figure 14", "people seeking a relative, with 30 guides less none", _change(seeking[30], seeking[0]), seeking[0]
    )
    yield falls("Figure 15", "time with 10 guides less with none (s)", _change(time[10], time[0]), time[0])
    yield falls("Figure 15", "time with 40 guides less with 10 (s)", time[40] - time[10], time[10])
    level = estimate(100 * (time[80] / time[60] - 1))
    flat = level.is_above(-100 * LEVEL) and level.is_below(100 * LEVEL)
    quantity = "change of time from 30 % guides to 40 % (%)"
    yield Comparison.of("Figure 15", quantity, "almost none", level, flat, criterion="interval within 5 % of 0")


def _angles(findings: Findings) -> Iterator[Comparison]:
    for claim, panel, field, key, after, before in (
        (rises, "a, arcs", "detour", "escaping_angle", 10, 90),
        (rises, "b, zigzags", "turning", "evading_angle", 80, 20),
        (rises, "b, wider arch", "trodden", "evading_angle", 80, 0),
        (rises, "b, looser arch", "arch", "evading_angle", 80, 0),
        (falls, "c, cohering", "spacing", "cohering_angle", 50, 0),
        (rises, "c, detours", "detour", "cohering_angle", 80, 10),
        (rises, "d, zigzags", "turning", "drift_angle", 120, 40),
        (rises, "e, folds", "turning", "seeking_angle", 150, 20),
        (falls, "f, arcs vanish", "detour", "guiding_angle", 50, 10),
    ):
        base, quantity = (
            findings.of_paths(key, before, field),
            _OF_PATHS[field].format(f"{SWEEPS[key].symbol} {after}° less at {before}°"),
        )
        change = findings.of_paths(key, after, field) - base
        yield claim(f"Figure 16{panel}", quantity, change, base, note=_SAME_ARCH if field == "arch" else "")
