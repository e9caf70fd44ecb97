"""A validation case: some scenarios, what to measure in each, and how to judge the figures."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from evac_studio.scenario.scenario import Scenario
from evac_studio.studies.statistics import Estimate, estimate

Figures = dict[str, float | None]
Measure = Callable[[Scenario], Figures]

# What a pass is worth: the figure took no part in the model's making, was fitted, or follows from a rule or an input.
INDEPENDENT, FITTED, BY_CONSTRUCTION = ("independent", "fitted", "by construction")


@dataclass(frozen=True)
class Trial:
    """One scenario, run with the seeds 1 to `runs`."""

    scenario: Scenario
    measure: Measure
    runs: int = 1


@dataclass(frozen=True)
class Finding:
    """A `criterion` starts with "standard" where the limit is the standard's, and with "ours" where it is not."""

    quantity: str
    published: float | str | None
    ours: Estimate
    passed: bool
    criterion: str
    basis: str = INDEPENDENT

    def resting_on(self, basis: str) -> "Finding":
        return replace(self, basis=basis)


class Measured:
    """The figures of each trial's runs. A run that failed has none."""

    def __init__(self, figures: Mapping[str, Sequence[Figures | None]]) -> None:
        self._figures = figures

    def values(self, trial: str, key: str) -> list[float | None]:
        return [(figures or {}).get(key) for figures in self._figures[trial]]

    def __call__(self, trial: str, key: str = "time") -> Estimate:
        return estimate(self.values(trial, key))

    def ratio(self, trial: str, baseline: str, key: str = "time") -> Estimate:
        """Seed by seed."""
        pairs = zip(self.values(trial, key), self.values(baseline, key), strict=True)
        return estimate([value / base if value is not None and base else None for value, base in pairs])


@dataclass(frozen=True)
class Case:
    """The report pictures the last trial at `picture_time`. A `basis` holds for all findings.

    Where only some `movements` have what it tests, it is left out for the others.
    """

    id: str
    title: str
    set_up: str
    trials: dict[str, Trial]
    judge: Callable[[Measured], Iterable[Finding]]
    quick: bool = False
    picture_time: float = 10.0
    basis: str | None = None
    movements: tuple[str, ...] | None = None


def between(quantity: str, ours: Estimate, low: float, high: float, whose: str = "ours") -> Finding:
    """The mean lies in a range, and every run gave a value."""
    limits = f"at most {high:g}" if low == -float("inf") else f"{low:g} to {high:g}"
    limits = f"at least {low:g}" if high == float("inf") else f"{low:g}" if low == high else limits
    return Finding(quantity, limits, ours, _whole_mean(ours, low, high), f"{whose}: {limits}")


def near(quantity: str, ours: Estimate, published: float, tolerance: float, criterion: str) -> Finding:
    passed = _whole_mean(ours, published - tolerance, published + tolerance)
    return Finding(quantity, published, ours, passed, criterion)


def greater(quantity: str, ratio: Estimate) -> Finding:
    """A ratio is above 1, by more than chance."""
    passed = not ratio.missing and ratio.is_above(1.0)
    return Finding(quantity, "above 1", ratio, passed, "ours: the 95 % interval lies above 1")


def _whole_mean(ours: Estimate, low: float, high: float) -> bool:
    return not ours.missing and low <= ours.mean <= high
