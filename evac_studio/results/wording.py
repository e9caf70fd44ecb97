"""Figures and names as people read them, the same in the terminal, the window and reports."""

import math

from evac_studio.phrases import counted
from evac_studio.scenario.scenario import Scenario
from evac_studio.simulation.frames import RunRecord
from evac_studio.simulation.smoke.verdict import spoken_margin

NONE = "–"
OUTCOME_TITLES = {
    "evacuated": "Evacuated",
    "burned": "Burned",
    "confined": "Confined",
    "unknown_destiny": "Left by a stair off the plan",
    "remaining": "Still on the way",
    "incapacitated": "Incapacitated",
    "sheltered": "In a refuge",
}
# After a count. Any other outcome goes by its own name.
_FATES = {
    "unknown_destiny": "left by a stair off the plan",
    "remaining": "still on the way",
    "sheltered": "in a refuge",
}
DOOR_MODES = {
    "measured": "measured (flow emerges from the movement model)",
    "design": "design (SFPE capacities cap every constriction and stair)",
}


def number(value: float | None, decimals: int = 1, unit: str = "") -> str:
    if value is None or not math.isfinite(value):
        return NONE
    return f"{value:,.{decimals}f} {unit}".rstrip()


def duration(seconds: float) -> str:
    """Such as `42.5 s`, or `185.0 s (3 min 5 s)`."""
    minutes, rest = divmod(round(seconds), 60)
    return f"{seconds:.1f} s ({minutes} min {rest} s)" if seconds >= 120 else f"{seconds:.1f} s"


def people(count: int) -> str:
    return counted(count, "person", "people")


def share(count: int, total: int) -> str:
    """A percentage that reads 0 or 100 only when it is."""
    percent = 100 * count / max(total, 1)
    return f"{min(max(percent, 0.1), 99.9):.1f} %" if 0 < count < total else f"{percent:.0f} %"


def title_of(key: str) -> str:
    """A key such as `critical_density`, as a title."""
    words = key.replace("_", " ")
    return words[:1].upper() + words[1:]


def not_evacuated(record: RunRecord) -> dict[str, int]:
    """The other outcomes that anybody met, the commonest first."""
    counts = {name: count for name, count in record.outcomes.items() if count and name != "evacuated"}
    return dict(sorted(counts.items(), key=lambda item: -item[1]))


def what_happened(record: RunRecord) -> str:
    """The sentence that every account of a run leads with. It gives a time only if that holds for everybody."""
    everybody, others = len(record.outcome), not_evacuated(record)
    if not everybody:
        return "Nobody was in the building."
    if not others:
        time = "" if record.evacuation_time is None else f", in {duration(record.evacuation_time)}"
        return f"{'The one person' if everybody == 1 else f'All {people(everybody)}'} got out{time}."
    missing = f"{sum(others.values()):,} of {people(everybody)}"
    fates = ", ".join(f"{count:,} {_FATES.get(name, name.replace('_', ' '))}" for name, count in others.items())
    if record.status == "complete":
        return f"{missing} did not reach an exit: {fates}."
    details = "" if list(others) == ["remaining"] else f": {fates}"
    return f"{missing} had not reached an exit by {duration(record.simulated_time)}{details}."


def evacuation_time(record: RunRecord) -> str:
    """The time and whom it counts, or why there is none."""
    if record.evacuation_time is None:
        return f"none: {why_no_time(record)}"
    others, time = not_evacuated(record), duration(record.evacuation_time)
    sheltered = others.pop("sheltered", 0)
    did = "reached an exit or a refuge" if sheltered else "got out"
    if others:
        return f"{time}, counting only the {record.outcomes['evacuated'] + sheltered:,} who {did}"
    return f"{time}, until the last {did}" if sheltered else time


def why_no_time(record: RunRecord) -> str:
    if record.status == "complete":
        return "nobody reached an exit"
    cause = "the time limit was reached" if record.status == "timed_out" else "the run was stopped"
    inside = f"at {record.simulated_time:.1f} s, with {people(record.outcomes['remaining'])} still on the way"
    # The engine gives up before the limit when nobody gets anywhere.
    return f"the run ended {inside}, and somebody stuck" if record.notes.get("stuck") else f"{cause} {inside}"


def least_margin(record: RunRecord) -> str:
    """Of a run with smoke."""
    margin, bound = record.notes["margin"], record.notes["margin_more_than"]
    if margin is not None:
        return spoken_margin(margin)
    return f"> {spoken_margin(bound)}" if bound and bound >= 1 else NONE


def alarm(record: RunRecord, scenario: Scenario) -> str | None:
    """None without detectors."""
    if record.notes.get("alarm_time") is not None:
        return f"at {record.notes['alarm_time']:.0f} s, by {record.notes['alarm_sensor']}"
    has_detectors = any(sensor.alarm for floor in scenario.floors for sensor in floor.sensors)
    return "no detector went off" if has_detectors and record.has_smoke else None
