"""Judging and plotting a paper's claim that something rises or falls, from runs that share their seeds."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike, NDArray

from evac_studio.results.charts.plan import EXIT, WALL
from evac_studio.scenario.scenario import Scenario
from evac_studio.simulation.frames import RunRecord
from evac_studio.studies.comparison import Comparison
from evac_studio.studies.running.jobs import Job
from evac_studio.studies.running.runner import Runner
from evac_studio.studies.statistics import estimate

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")

# Where a paper gives no size: a quantity is level within this share, and an effect must be larger.
LEVEL = 0.05


def repeat_each(
    runner: Runner,
    cases: dict[Key, tuple[Scenario, int]],
    measure: Callable[[Scenario], Value],
    failed: Value,
    title: str,
) -> dict[Key, list[Value]]:
    """Run each case's scenario for the seeds from 1 to its count, all in one batch."""
    jobs = [Job(plan, seed, measure, str(key)) for key, (plan, count) in cases.items() for seed in range(1, count + 1)]
    values = iter(runner.run(jobs, title))
    return {key: [next(values) or failed for _ in range(count)] for key, (_, count) in cases.items()}


def means(runs: Iterable[ArrayLike]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The mean of each set of runs, and half the width of its 95 % interval."""
    estimates = [estimate(np.ravel(values).tolist()) for values in runs]
    return np.array([each.mean for each in estimates]), np.array([each.high - each.mean for each in estimates])


def rises(case: str, quantity: str, change: ArrayLike, of: ArrayLike, *, note: str = "") -> Comparison:
    """`change` has a value for each seed, and `of` the values that it is a change of. `note` explains a miss."""
    return _claim(case, quantity, change, _noticeable(of), 1, note)


def falls(case: str, quantity: str, change: ArrayLike, of: ArrayLike, *, note: str = "") -> Comparison:
    return _claim(case, quantity, change, _noticeable(of), -1, note)


def as_published(case: str, quantity: str, change: ArrayLike, published: float) -> Comparison:
    """For an effect whose size the paper gives."""
    found = estimate(np.ravel(change).tolist())
    passed = (found.is_above(0.0) or found.is_below(0.0)) and 0.5 <= found.mean / published <= 2
    criterion = "half to twice the published size, with 0 outside the interval"
    return Comparison.of(case, quantity, published, found, passed, criterion=criterion)


def _noticeable(values: ArrayLike) -> float:
    return LEVEL * abs(float(np.mean(np.asarray(values, dtype=float))))


def _claim(case: str, quantity: str, change: ArrayLike, least: float, sign: int, note: str) -> Comparison:
    found, side = estimate(np.ravel(change).tolist()), "above" if sign > 0 else "below"
    is_sure = found.is_above(0.0) if sign > 0 else found.is_below(0.0)
    passed = is_sure and sign * found.mean >= least
    if found.count < 2:
        note = "An interval needs at least two runs."
    elif not passed and sign * found.mean > 0:
        note = (
            f"The mean has the published sign, but {'is too small' if is_sure else 'the interval includes 0'}. {note}"
        )
    criterion = f"interval {side} 0, and a mean of at least {least:.2g} in size ({LEVEL:.0%})"
    note = "" if passed else note.strip()
    return Comparison.of(case, quantity, f"{side} 0", found, passed, criterion=criterion, note=note)


def time_taken(record: RunRecord) -> tuple[float, float]:
    """A run's time, and 1 if it timed out. Such a run counts with the time at which it was stopped."""
    return record.evacuation_time or record.simulated_time, float(record.status != "complete")


def all_finished(timed_out: Iterable[ArrayLike]) -> Comparison:
    """`timed_out` has 1 for each run that did, and NaN for each that failed."""
    runs = np.concatenate([np.ravel(each) for each in timed_out])
    count = int(np.count_nonzero(runs))
    return Comparison("All runs", f"timed out or failed, of {runs.size}", 0, count, not count, criterion="none")


def control(mechanism: str, rows: Iterable[Comparison]) -> Comparison:
    """`rows` are the verdicts that rest on a mechanism, given to the model with that switched off."""
    passed = [row.passed for row in rows]
    quantity = f"of its {len(passed)} verdicts, those that still pass"
    return Comparison(f"Control: no {mechanism}", quantity, 0, sum(passed), not any(passed), criterion="none")


def plot_means(axes: Axes, places: Sequence[float], runs: Iterable[ArrayLike], label: str | None = None) -> None:
    mean, reach = means(runs)
    axes.errorbar(places, mean, np.nan_to_num(reach), marker="o", ms=3.5, capsize=2, elinewidth=0.8, label=label)


def draw_room(axes: Axes, side: float, way_out: Sequence[Sequence[float]], title: str) -> None:
    """A bare square room with one exit, for small panels."""
    axes.plot([0, side, side, 0, 0], [0, 0, side, side, 0], "-", color=WALL, lw=1)
    axes.plot(*np.transpose(way_out), "-", color=EXIT, lw=3.5, solid_capstyle="butt")
    axes.set(aspect="equal", xticks=[], yticks=[], xlim=(-0.02 * side, 1.02 * side), ylim=(-0.02 * side, 1.02 * side))
    axes.set_title(title, fontsize=9, weight="normal")
    axes.spines[:].set_visible(False)
