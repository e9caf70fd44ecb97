"""The paper's claims, which are all qualitative, against our runs."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from evac_studio.studies.comparison import Comparison
from evac_studio.studies.papers.effects import falls, rises
from evac_studio.studies.papers.entropy.experiments import GUIDES, PAIRS, SIZES, Case, Findings, guided
from evac_studio.studies.statistics import estimate

# "Almost unchanged" is taken to mean by no more than this share.
_LEVEL = 0.05
_EARLY_PEAK = "The peak comes when the crowd has gathered at the exit, which depends on speeds that are not given."
_SAME_ARCH = "Our rule against overlap sets the spacing. Without it the claim holds, but bodies overlap."
_TURNING_POINT, _MOST_CHAOTIC = 50, (20, 40)


def judge(findings: Findings) -> list[Comparison]:
    return [*_adjustment(findings), *_pairs(findings), *_guides(findings), *_angles(findings)]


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
    times = [findings.of(Case(size), "time") for size in SIZES]
    yield rises("Figure 10", "time for each further 100 people (s)", 100 * _slope(SIZES, times))
    for size, time in zip(SIZES, times, strict=True):
        change = _change(time, findings.of(Case(size, adjusted=False), "time"))
        yield falls(f"Figure 10, {size} people", "time with entropy adjustment less without (s)", change)
    lowered = [
        _change(*(findings.peak(Case(size, adjusted=adjusted), "exit_entropy") for adjusted in (True, False)))
        for size in SIZES
    ]
    yield falls("Figure 11", "peak entropy at the exit with adjustment less without", _by_seed(lowered).mean(axis=0))
    yield falls("Figure 11", "change of that difference for each further 100 people", 100 * _slope(SIZES, lowered))


def _pairs(findings: Findings) -> Iterator[Comparison]:
    def trend(values: Sequence[Any]) -> Any:
        return 20 * _slope(PAIRS, values)

    cases = [Case(pairs=pairs) for pairs in PAIRS]
    times = [findings.of(case, "time") for case in cases]
    remaining, entropy = ([findings.of(case, field) for case in cases] for field in ("remaining", "room_entropy"))
    yield rises("Figure 12", "time for each further 20 pairs (s)", trend(times))
    yield rises("Figure 12", "time with 60 pairs less with 20 (s)", times[-1] - times[1])
    left = [each[:, _TURNING_POINT] for each in remaining]
    yield rises("Figure 12", "people left at 50 s for each further 20 pairs", trend(left))
    slowing = remaining[-1][:, 0] - 2 * left[-1] + remaining[-1][:, 2 * _TURNING_POINT]
    yield rises("Figure 12, 60 pairs", "people out in the first 50 s less in the next 50 s", slowing)
    yield rises("Figure 13", "peak entropy for each further 20 pairs", trend([each.max(axis=1) for each in entropy]))
    together = [findings.peak(Case(pairs=pairs, start_together=pairs > 0), "room_entropy") for pairs in PAIRS]
    yield rises("Figure 13, relatives start side by side", "peak entropy for each further 20 pairs", trend(together))
    jumps = [np.abs(np.diff(each[:, :_TURNING_POINT])).mean(axis=1) for each in entropy]
    yield rises("Figure 13", "change of entropy from second to second, for each further 20 pairs", trend(jumps))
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
    yield falls("Figure 14", "people seeking a relative, with 30 guides less none", _change(seeking[30], seeking[0]))
    yield falls("Figure 15", "time with 10 guides less with none (s)", _change(time[10], time[0]))
    yield falls("Figure 15", "time with 40 guides less with 10 (s)", time[40] - time[10])
    level = estimate(100 * (time[80] / time[60] - 1))
    flat = level.is_above(-100 * _LEVEL) and level.is_below(100 * _LEVEL)
    quantity = "change of time from 30 % guides to 40 % (%)"
    yield Comparison.of("Figure 15", quantity, "almost none", level, flat, criterion="interval within 5 % of 0")


def _angles(findings: Findings) -> Iterator[Comparison]:
    def change(field: str, key: str, after: int, before: int) -> Any:
        return findings.of_paths(f"{key}_angle", after, field) - findings.of_paths(f"{key}_angle", before, field)

    detour, turning = partial(change, "detour"), partial(change, "turning")
    yield rises("Figure 16a, arcs", "detour at Φe 10° less at 90°", detour("escaping", 10, 90))
    yield rises("Figure 16b, zigzags", "turning at Φo 80° less at 20° (°/m)", turning("evading", 80, 20))
    yield rises(
        "Figure 16b, wider arch", "area of dense tracks at Φo 80° less at 0° (m²)", change("trodden", "evading", 80, 0)
    )
    yield rises(
        "Figure 16b, looser arch",
        "spacing at the exit at Φo 80° less at 0° (m)",
        change("arch", "evading", 80, 0),
        note=_SAME_ARCH,
    )
    yield falls(
        "Figure 16c, cohering", "spacing after 5 s at Φc 50° less at 0° (m)", change("spacing", "cohering", 50, 0)
    )
    yield rises("Figure 16c, detours", "detour at Φc 80° less at 10°", detour("cohering", 80, 10))
    yield rises("Figure 16d, zigzags", "turning at Φm 120° less at 40° (°/m)", turning("drift", 120, 40))
    yield rises("Figure 16e, folds", "turning at Φs 150° less at 20° (°/m)", turning("seeking", 150, 20))
    yield falls("Figure 16f, arcs vanish", "detour at Φg 50° less at 10°", detour("guiding", 50, 10))
