"""What a study keeps of each run."""

from typing import Literal

import numpy as np
from pydantic import BaseModel, ConfigDict

from evac_studio.results.result import Result
from evac_studio.results.statistics import EVACUATED
from evac_studio.scenario.scenario import Scenario
from evac_studio.simulation.smoke.verdict import Safety, spoken_place
from evac_studio.studies.running.jobs import Failure, simulating

# The shares of all people for which the time of leaving is kept, to draw evacuation curves from.
SHARES = np.linspace(0.02, 1.0, 50)
_OF_SMOKE = ("safety", "margin", "margin_more_than", "people_past_limit", "alarm_time")


class Reading(BaseModel):
    """`share_times` has a time for each of `SHARES` that got out, so it is shorter if not everybody did."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    status: Literal["complete", "timed_out", "failed"]
    evacuation_time: float | None = None
    simulated_time: float | None = None
    mean_waiting_time: float | None = None
    outcomes: dict[str, int] = {}
    exits: dict[str, int] = {}
    share_times: tuple[float, ...] = ()
    warnings: tuple[str, ...] = ()
    error: str = ""
    details: str = ""
    # With smoke.
    safety: Safety | None = None
    margin: float | None = None
    margin_more_than: float | None = None
    margin_place: str = ""
    people_past_limit: int = 0
    alarm_time: float | None = None

    @property
    def not_out(self) -> int:
        return sum(self.outcomes.values()) - self.outcomes.get("evacuated", 0)


def take_reading(scenario: Scenario) -> Reading:
    with simulating(scenario) as simulation:
        result = Result(simulation.stage, simulation.run())
    record, notes = result.record, result.record.notes
    people = len(record.outcome)
    left = np.sort(record.end_time[record.outcome == EVACUATED])
    ranks = np.ceil(SHARES * people - 1e-9).astype(int)
    return Reading(
        status="complete" if record.status == "complete" else "timed_out",
        evacuation_time=result.evacuation_time,
        simulated_time=round(record.simulated_time, 4),
        mean_waiting_time=round(float(record.waiting_time.mean()), 4) if people else None,
        outcomes=result.outcomes,
        exits=result.exits,
        share_times=tuple(left[ranks[(ranks > 0) & (ranks <= len(left))] - 1].round(2).tolist()),
        warnings=result.warnings,
        margin_place=spoken_place(notes["margin_room"], notes["margin_floor"]) if notes.get("margin_room") else "",
        **{key: notes[key] for key in _OF_SMOKE if key in notes},
    )


def failed_reading(failure: Failure) -> Reading:
    return Reading(status="failed", error=failure.message, details=failure.details)
