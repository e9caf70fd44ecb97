"""What the runs of a study with smoke say about safety: the margin's distribution, and a verdict on them all."""

import math
from collections.abc import Sequence

import numpy as np

from evac_studio.phrases import counted
from evac_studio.results.wording import NONE
from evac_studio.simulation.smoke.verdict import LEADS, Safety, spoken_margin
from evac_studio.studies.sweeps.readings import Reading
from evac_studio.studies.sweeps.summary import Summary

HEADER = ("Variant", "Not safe", "Least margin (s)", "5th pct.", "Median", "Most past a limit")
_FATES = {"remaining": "still inside", "unknown_destiny": "left the plan", "sheltered": "in a refuge"}


def judged(summary: Summary) -> list[Reading]:
    return [reading for reading in summary.measured if reading.safety]


def least_margins(summary: Summary) -> list[float]:
    """Of each run, in order. Where no room became untenable it is the bound that the margin lies above."""
    known = (each.margin_more_than if each.margin is None else each.margin for each in judged(summary))
    return sorted(margin for margin in known if margin is not None)


def figures(summary: Summary) -> dict[str, float | None]:
    """The columns of summary.csv."""
    margins, runs = least_margins(summary), judged(summary)
    ranks = np.percentile(margins, [0, 5, 50]).tolist() if margins else [None] * 3
    return dict(zip(("margin_least", "margin_percentile_5", "margin_median"), ranks, strict=True)) | {
        "runs_not_safe": sum(each.safety == "too_late" for each in runs) if runs else None,
        "most_past_limit": max((each.people_past_limit for each in runs), default=None),
    }


def cells(summary: Summary) -> tuple[str, ...]:
    """The row under `HEADER`."""
    *margins, not_safe, most = figures(summary).values()
    bound = min(
        (each.margin_more_than for each in judged(summary) if each.margin_more_than is not None), default=math.inf
    )
    texts = (NONE if each is None else f"{'> ' * (each >= bound)}{math.floor(each):,}" for each in margins)
    runs = NONE if not_safe is None else f"{not_safe} of {len(judged(summary))}"
    return summary.variant.label, runs, *texts, NONE if most is None else f"{most:,}"


def verdict(summaries: Sequence[Summary]) -> tuple[Safety, str] | None:
    """None without smoke."""
    runs = [(summary, reading) for summary in summaries for reading in judged(summary)]
    if not runs:
        return None
    safety: Safety = next(each for each in LEADS if any(reading.safety == each for _, reading in runs))
    count = sum(reading.safety == safety for _, reading in runs)
    lead = f"{LEADS[safety]} in {count:,} of {counted(len(runs), 'run')}"
    most = max(reading.people_past_limit for _, reading in runs)
    passed = f"up to {counted(most, 'person', 'people')}" if most else "nobody"
    summary, worst = min(runs, key=lambda run: math.inf if run[1].margin is None else run[1].margin)
    if worst.margin is None:
        bound = min((each.margin_more_than or 0.0 for _, each in runs), default=0.0)
        finding = f"the least margin is more than {spoken_margin(bound)}" if bound >= 1 else "no margin is known"
    else:
        variant = f" with {summary.variant.label}" if len(summaries) > 1 else ""
        finding = f"the least margin is {spoken_margin(worst.margin)}, in {worst.margin_place}{variant}"
    return safety, f"{lead}: {finding}, and {passed} passed a limit."


def lead(summaries: Sequence[Summary]) -> tuple[Safety | None, str]:
    """What a study says first: the verdict, or without smoke what happened to the people, which may be no verdict."""
    if found := verdict(summaries):
        return found
    runs = [(summary, reading) for summary in summaries for reading in summary.measured]
    if not runs:
        return "unknown", "No run has given a result."
    if not (losses := [run for run in runs if run[1].not_out]):
        everybody = f"Everybody got out, in {counted(len(runs), 'run')}."
        return None, f"{everybody} Smoke was not simulated, so these times do not show that people are out in time."
    # Those in a refuge have not reached an exit either, but the run to name is the one that loses most.
    summary, worst = max(losses, key=lambda run: (_lost(run[1]), run[1].not_out))
    others = ", ".join(
        f"{count:,} {_FATES.get(name, name)}" for name, count in worst.outcomes.items() if count and name != "evacuated"
    )
    variant = f", with {summary.variant.label}" if len(summaries) > 1 else ""
    return "too_late" if _lost(worst) else "unknown", (
        f"In {len(losses):,} of {counted(len(runs), 'run')}, not everybody reached an exit. "
        f"At worst{variant}, of {counted(sum(worst.outcomes.values()), 'person', 'people')}: {others}."
    )


def _lost(reading: Reading) -> int:
    return reading.not_out - reading.outcomes.get("sheltered", 0)
