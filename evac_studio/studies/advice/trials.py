"""One run of a changed plan: what is kept of it, and how it compares with the same seed of the plan as drawn."""

import re
from collections.abc import Sequence
from typing import Literal

from evac_studio.errors import InputError
from evac_studio.phrases import counted
from evac_studio.results.statistics import EVACUATED
from evac_studio.scenario.scenario import Scenario
from evac_studio.simulation.frames import RunRecord
from evac_studio.simulation.smoke.verdict import Safety, spoken_place
from evac_studio.studies.advice.candidates import Candidates, find_candidates
from evac_studio.studies.advice.changes import Data
from evac_studio.studies.advice.evidence import observe
from evac_studio.studies.running.jobs import simulating

# What changes are ranked by: the evacuation time, or the least margin between ASET and RSET.
Measure = Literal["time", "margin"]


class Trial(Data):
    """A run that timed out has the time at which it stopped. Where no room became untenable, `margin` is a lower bound.

    `problems` are the warnings of the plan's checks, and `warnings` those of the run.
    """

    invalid: str = ""
    failed: str = ""
    timed_out: bool = False
    time: float = 0.0
    mean_time: float = 0.0
    people: int = 0
    not_out: int = 0
    # Of those: all but who reached a refuge or a stair off the plan; and the burned and incapacitated.
    stranded: int = 0
    fallen: int = 0
    problems: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    # With smoke.
    safety: Safety | None = None
    margin: float = 0.0
    margin_is_bound: bool = False
    margin_place: str = ""
    past_limit: int = 0
    candidates: Candidates | None = None

    @property
    def has_run(self) -> bool:
        return not (self.invalid or self.failed)


def take_trial(scenario: Scenario, candidates_for: Measure | None = None) -> Trial:
    """In a worker, which also has the geometry at hand to find the candidates with."""
    try:
        running = simulating(scenario)
    except InputError as error:
        return Trial(invalid=str(error))
    with running as simulation:
        problems = simulation.record().warnings
        if candidates_for is None:
            return _trial_of(simulation.run(), problems, None)
        by_margin = candidates_for == "margin"
        evidence = observe(simulation, by_margin=by_margin)
        return _trial_of(evidence.record, problems, find_candidates(evidence, by_margin=by_margin))


def _trial_of(record: RunRecord, problems: tuple[str, ...], candidates: Candidates | None) -> Trial:
    notes, outcomes, left = record.notes, record.outcomes, record.end_time[record.outcome == EVACUATED]
    margin = notes.get("margin")
    return Trial(
        timed_out=record.status != "complete",
        time=round(record.evacuation_time or record.simulated_time, 4),
        mean_time=round(float(left.mean()), 4) if left.size else 0.0,
        people=len(record.outcome),
        not_out=len(record.outcome) - len(left),
        stranded=len(record.outcome) - len(left) - outcomes.get("sheltered", 0) - outcomes["unknown_destiny"],
        fallen=outcomes["burned"] + outcomes.get("incapacitated", 0),
        problems=problems,
        warnings=tuple(each for each in record.warnings if each not in problems),
        safety=notes.get("safety"),
        margin=(notes.get("margin_more_than") or 0.0) if margin is None else margin,
        margin_is_bound=margin is None,
        margin_place="" if margin is None else spoken_place(notes["margin_room"], notes["margin_floor"]),
        past_limit=notes.get("people_past_limit", 0),
        candidates=candidates,
    )


def gain(before: Trial, after: Trial, measure: Measure) -> float:
    """In seconds. Where only a bound is known, it errs toward too little."""
    if measure == "time":
        return min(before.time - after.time, 0.0) if after.timed_out else before.time - after.time
    gained = after.margin - before.margin
    return min(gained, 0.0) if before.margin_is_bound and not after.margin_is_bound else gained


def objection(before: Sequence[Trial], after: Sequence[Trial]) -> str:
    """Why a change is out of the question, whatever it gains. One bad seed is enough."""
    for old, new in zip(before, after, strict=True):
        if new.failed:
            return f"A run failed: {new.failed}"
        if fault := new.invalid or next(iter(new_messages(old.problems, new.problems)), ""):
            return f"It makes the plan invalid: {fault}"
        if (more := max(new.not_out - old.not_out, new.stranded - old.stranded)) > 0:
            return f"In one run, {counted(more, 'more person', 'more people')} did not get out."
        if (more := new.fallen - old.fallen) > 0:
            return f"In one run, {counted(more, 'more person was', 'more people were')} burned or incapacitated."
    return ""


def exposes_more(before: Sequence[Trial], after: Sequence[Trial]) -> bool:
    """Whether more people pass a limit of tenability, over all the seeds."""
    return sum(each.past_limit for each in after) > sum(each.past_limit for each in before)


def new_messages(old: Sequence[str], new: Sequence[str]) -> list[str]:
    """One each of those that differ from all the others by more than their figures."""

    def gist(message: str) -> str:
        return re.sub(r"-?\d[\d.,]*|\b(?:person|people)\b", "", message)

    known = set(map(gist, old))
    return list({gist(each): each for each in new if gist(each) not in known}.values())
