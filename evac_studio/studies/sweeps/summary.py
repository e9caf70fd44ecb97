"""What the runs of each variant say together, and what a reader must be warned of."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from evac_studio.results.wording import NONE
from evac_studio.simulation.frames import OUTCOMES
from evac_studio.studies.statistics import TOLERANCE, Estimate, differences, estimate
from evac_studio.studies.sweeps.design import Variant
from evac_studio.studies.sweeps.readings import Reading

HEADER = (
    "Variant",
    "Runs",
    "Mean (s)",
    "95 % interval",
    "95th pct.",
    "By hand",
    "Against first",
    "Not out",
    "Enough runs",
)

_REMEDY_FOR_TIME_OUTS = "Raise the time limit, or watch one of them to see whether people are stuck."


@dataclass(frozen=True)
class Summary:
    """One variant. Both lists have an entry for each seed: None for a run that is still to come."""

    variant: Variant
    readings: Sequence[Reading | None]
    baseline: Sequence[Reading | None] | None

    @cached_property
    def statuses(self) -> Counter[str]:
        return Counter(reading.status for reading in self.readings if reading)

    @cached_property
    def measured(self) -> list[Reading]:
        return [reading for reading in self.readings if reading and reading.status != "failed"]

    @cached_property
    def time(self) -> Estimate:
        """Over the complete runs. The percentile ranks timed-out runs last, and is unknown if it falls among them."""
        times = [reading.evacuation_time for reading in self.measured]
        found = estimate(times)
        if not (timed_out := self.statuses["timed_out"]):
            return found
        ranked = sorted(time for time in times if time is not None) + [math.nan] * timed_out
        rank = 0.95 * (len(ranked) - 1)
        below, above = ranked[math.floor(rank)], ranked[math.ceil(rank)]
        return replace(found, percentile_95=below + (rank % 1) * (above - below))

    @cached_property
    def alarm_time(self) -> float | None:
        """The mean of the runs in which a detector went off."""
        found = estimate(reading.alarm_time for reading in self.measured)
        return found.mean if found.count else None

    @property
    def by_hand(self) -> float | None:
        """The hand calculation's time, with the mean time to the alarm. None before the first run."""
        time = self.variant.by_hand if self.measured else None
        return None if time is None else time + (self.alarm_time or 0.0)

    @cached_property
    def differences(self) -> list[float | None]:
        """In evacuation time, from the first variant, seed by seed."""
        return [] if self.baseline is None else differences(_times(self.readings), _times(self.baseline))

    @cached_property
    def difference(self) -> Estimate:
        return estimate(self.differences)

    @cached_property
    def outcomes(self) -> dict[str, Estimate]:
        return {name: estimate(reading.outcomes.get(name, 0) for reading in self.measured) for name in OUTCOMES}

    @property
    def not_out(self) -> float:
        """How many people did not reach an exit, in the mean."""
        return estimate(reading.not_out for reading in self.measured).mean

    def exit_count(self, exit_id: str) -> Estimate:
        return estimate(reading.exits.get(exit_id, 0) for reading in self.measured)

    @property
    def is_enough(self) -> bool:
        return self.time.is_enough() and not self.statuses["timed_out"]

    @property
    def sufficiency(self) -> str:
        if self.statuses["timed_out"]:
            return f"no: {self.statuses['timed_out']} timed out"
        if not self.time.count:
            return NONE
        return "yes" if self.is_enough else f"no: {self.time.runs_needed():,} needed"

    def cells(self) -> tuple[str, ...]:
        """The row under `HEADER`."""
        time, done, planned = self.time, len(self.measured), len(self.readings)
        return (
            self.variant.label,
            str(done) if done == planned else f"{done} of {planned}",
            seconds(time.mean),
            f"{time.low:.1f} to {time.high:.1f}" if time.count > 1 else NONE,
            seconds(time.percentile_95),
            seconds(self.by_hand),
            _signed(self.difference) if self.difference.count else NONE,
            f"{round(self.not_out, 2):g}" if done else NONE,
            self.sufficiency,
        )

    def warnings(self) -> list[str]:
        found, runs = [], len(self.measured)
        if timed_out := self.statuses["timed_out"]:
            effect = "so the mean of the others is too low" if self.time.count else "so there is no evacuation time"
            found.append(f"{timed_out} of {runs} runs timed out, {effect}. {_REMEDY_FOR_TIME_OUTS}")
        if sheltered := max((reading.outcomes.get("sheltered", 0) for reading in self.measured), default=0):
            found.append(f"up to {sheltered:,} stayed in a refuge. They count as not out, and are timed to there.")
        complete = (reading for reading in self.measured if reading.status == "complete")
        if losses := sum(reading.not_out > reading.outcomes.get("sheltered", 0) for reading in complete):
            found.append(
                f"in {losses} of {runs} runs not everybody reached an exit. The evacuation time counts only those "
                "who did, so a short one is no sign of safety."
            )
        if failed := self.statuses["failed"]:
            found.append(f"{failed} of {runs + failed} runs failed and are left out.")
        return [f"{self.variant.label}: {text}" for text in found]


def advice(summaries: Sequence[Summary]) -> str:
    """Whether the number of runs was enough, for the whole study."""
    goal = f"every mean evacuation time within {100 * TOLERANCE:g} % at 95 % confidence"
    timed = [summary for summary in summaries if summary.time.count]
    if any(summary.statuses["timed_out"] for summary in summaries):
        return "The runs are not enough to judge by, since some timed out."
    if not timed:
        return "No run has given an evacuation time."
    if all(summary.is_enough for summary in timed):
        return f"The runs were enough: they fix {goal}."
    return f"The runs were not enough: about {runs_needed(timed):,} of each variant would fix {goal}."


def runs_needed(summaries: Sequence[Summary]) -> int:
    return max((summary.time.runs_needed() for summary in summaries if summary.time.count), default=0)


def seconds(value: float | None) -> str:
    return NONE if value is None or math.isnan(value) else f"{value:.1f}"


def _signed(difference: Estimate) -> str:
    reach = f" ± {difference.high - difference.mean:.1f}" if difference.count > 1 else ""
    return f"{round(difference.mean, 1) + 0.0:+.1f}{reach}"


def _times(readings: Sequence[Reading | None]) -> list[float | None]:
    return [reading.evacuation_time if reading else None for reading in readings]
