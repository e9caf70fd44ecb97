"""The hand calculation in words and table cells, the same in the terminal, the window and reports."""

import math
from collections.abc import Iterator

from evac_studio.hand_calculation.calculation import MOST_VERTICES, HandCalculation
from evac_studio.hand_calculation.capacity import Load
from evac_studio.hand_calculation.omissions import omissions, waits_for_detectors
from evac_studio.hand_calculation.travel import RoomTravel
from evac_studio.phrases import all_of, counted

# A simulated time that is further than this share from the hand calculation wants an explanation.
NOTABLE_GAP = 0.2
TRAVEL_HEADER = ("Room", "Floor", "People", "Longest (m)", "With one way (m)", "To exit", "Limits")
LOAD_HEADER = ("Name", "Kind", "Width (m)", "Persons/s", "People", "Needs (s)", "Widest lost", "Allowed", "Limits")
WITHIN, _NONE = "within", "–"


def time_from_start(calculation: HandCalculation, alarm_time: float | None) -> float | None:
    """On a run's clock, whose detectors gave the alarm at some time."""
    return None if calculation.time is None else calculation.time + (alarm_time or 0.0)


def time_text(calculation: HandCalculation, alarm_time: float | None = None) -> str:
    """Such as `203 s`. It says whom it does not cover."""
    time = time_from_start(calculation, alarm_time)
    if time is None:
        if calculation.is_too_large:
            return f"none: a storey has more than {MOST_VERTICES:,} corners"
        return "none: nobody has a way out" if calculation.stranded else "none: nobody is in the plan"
    clock = " from the alarm" if alarm_time is None and waits_for_detectors(calculation.scenario) else ""
    lacking = f", without {_people(calculation.stranded)} with no way out" if calculation.stranded else ""
    return f"{math.ceil(time):,} s{clock}{lacking}"


def limit_text(calculation: HandCalculation) -> str:
    return calculation.limit.name if calculation.limit else "delays and walking, not by a queue"


def brief(calculation: HandCalculation, alarm_time: float | None = None) -> str:
    """To stand beside a simulated time."""
    if calculation.time is None:
        return time_text(calculation)
    left_out = f"; it leaves out {all_of(words)}" if (words := omissions(calculation.scenario)) else ""
    return f"{time_text(calculation, alarm_time)}, limited by {limit_text(calculation)}{left_out}"


def working(calculation: HandCalculation, alarm_time: float | None = None) -> str:
    """The sum, for a reader to check."""
    limit, unhindered = calculation.limit, calculation.evacuation.unhindered
    if calculation.time is None:
        return ""
    alarm = f"The alarm sounds after {alarm_time:.0f} s. " if alarm_time else ""
    if limit is None:
        return f"{alarm}The last to set off needs {unhindered:.0f} s for delay and walk, and no single queue adds much."
    queue, floor = limit.people / limit.flow, calculation.scenario.floors[limit.floor].id
    return (
        f"{alarm}{_people(limit.people)} pass {limit.name} on '{floor}', {limit.width:.2f} m wide, at {limit.flow:.2f} "
        f"persons/s. That takes {queue:,.0f} s; delays, walking and other queues add "
        f"{max(math.ceil(calculation.time) - round(queue), 0):,} s."
    )


def without_widest(calculation: HandCalculation, alarm_time: float | None = None) -> str:
    if other := calculation.without_widest:
        names = all_of([f"'{name}'" for name in sorted(other.lost)])
        limited = f", limited by {limit_text(other)}" if other.time is not None else ""
        return f"With the widest exit lost ({names}): {time_text(other, alarm_time)}{limited}."
    return "There is only one exit. If it is lost, nobody gets out." if calculation.exits else ""


def travel_faults(room: RoomTravel, calculation: HandCalculation) -> list[str]:
    limits = calculation.limits
    if room.distance == math.inf:
        return ["no way out"]
    checks = ((room.distance, limits.travel, ""), (room.one_way, limits.one_way_travel, " one way"))
    return [f"over {limit:g} m{which}" for metres, limit, which in checks if limit and metres > limit]


def travel_cells(room: RoomTravel, calculation: HandCalculation) -> tuple[str, ...]:
    """The row under `TRAVEL_HEADER`."""
    is_judged = calculation.limits.travel or calculation.limits.one_way_travel
    return (
        room.name,
        calculation.scenario.floors[room.floor].id,
        f"{room.people:,.0f}",
        *(f"{metres:.1f}" if metres < math.inf else _NONE for metres in (room.distance, room.one_way)),
        room.exit or _NONE,
        ", ".join(travel_faults(room, calculation)) or (WITHIN if is_judged else _NONE),
    )


def ranked_rooms(calculation: HandCalculation) -> list[RoomTravel]:
    """Those over a limit first, then the longest walks."""
    return sorted(calculation.travel.rooms, key=lambda room: not travel_faults(room, calculation))


def ranked_loads(calculation: HandCalculation) -> list[Load]:
    """Those over a limit first, then those whose people need longest."""
    return sorted(calculation.loads.values(), key=lambda load: (not load_fault(load, calculation), -load.seconds))


def load_fault(load: Load, calculation: HandCalculation) -> str:
    if load.is_over:
        return "over" if load.allowed else "too narrow"
    other = calculation.without_widest
    return "over with widest lost" if other and other.loads[load.id].is_over else ""


def load_cells(load: Load, calculation: HandCalculation) -> tuple[str, ...]:
    """The row under `LOAD_HEADER`."""
    other = calculation.without_widest
    allowed = _NONE if load.allowed is None else f"{load.allowed:,}" + "/storey" * (load.kind == "stair")
    return (
        load.id,
        load.kind,
        f"{load.width:.2f}",
        f"{load.flow:.2f}" if load.flow else _NONE,
        f"{load.people:,}",
        f"{load.seconds:,.0f}",
        f"{other.loads[load.id].people:,}" if other and load.id not in other.lost else _NONE,
        allowed,
        load_fault(load, calculation) or (_NONE if load.allowed is None else WITHIN),
    )


def breaches(calculation: HandCalculation) -> Iterator[str]:
    """How the plan exceeds the user's limits."""
    rooms = [room for room in calculation.travel.rooms if room.distance < math.inf]
    if too_far := sum(bool(travel_faults(room, calculation)) for room in rooms):
        yield f"travel is too long from {counted(too_far, 'room')}"
    faults = [load_fault(load, calculation) for load in calculation.loads.values()]
    over = sum(load.is_over for load in calculation.loads.values())
    if over:
        yield f"{counted(over, 'passage is', 'passages are')} too narrow"
    if more := sum(map(bool, faults)) - over:
        yield f"{counted(more, 'passage is', 'passages are')} too narrow only with the widest exit lost"
    people = calculation.evacuation.people
    needed = 1 + sum(people > most for most in calculation.limits.people_by_exits or ())
    if needed > max(len(calculation.exits), 1):
        yield f"{_people(people)} need {needed} exits, and the plan has {len(calculation.exits)}"


def judgement(calculation: HandCalculation) -> tuple[bool | None, str]:
    """Whether the plan keeps the user's limits, or None if there are none; and that in a sentence."""
    limits = calculation.scenario.limits
    if limits is None or not limits.judges_anything:
        return None, "No limits are set for travel distances and widths."
    found = list(breaches(calculation))
    if calculation.stranded:
        found.insert(0, f"{_people(calculation.stranded)} cannot reach an exit")
    if calculation.time is None and not found:
        return None, "Nobody is in the plan, so no width can be judged."
    return not found, f"{limits.title}: {'; '.join(found) or 'no limit is exceeded'}."


def _people(count: int) -> str:
    return counted(count, "person", "people")
