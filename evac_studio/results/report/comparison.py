"""A run's time in both door modes beside the hand calculation, and why they differ."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, NamedTuple

from evac_studio.errors import InputError
from evac_studio.hand_calculation import wording as by_hand
from evac_studio.hand_calculation.calculation import HandCalculation
from evac_studio.hand_calculation.omissions import omissions
from evac_studio.phrases import all_of
from evac_studio.results import wording
from evac_studio.results.recording.reader import Progress
from evac_studio.results.report.document import Block, Bullets, Notice, Table, Text
from evac_studio.results.result import Result
from evac_studio.results.simulate import simulate
from evac_studio.scenario.scenario import Scenario

if TYPE_CHECKING:
    from evac_studio.simulation.engine import Simulation

_TICKS_BETWEEN_REPORTS = 20
# An exit is used otherwise than by hand if this share of all people more or fewer take it.
_OTHER_USE = 0.05


class OtherMode(NamedTuple):
    """The same seed in the other door mode, or why there is no such run."""

    result: Result | None
    excuse: str = ""


NOT_RUN = OtherMode(None, "it was not asked for")


def other_mode_name(scenario: Scenario) -> str:
    return "measured" if scenario.model.door_mode == "design" else "design"


def in_other_mode(scenario: Scenario) -> Scenario:
    return scenario.changed(model=scenario.model.changed(door_mode=other_mode_name(scenario)))


def run_other_mode(result: Result, progress: Progress) -> OtherMode:
    if result.status == "stopped":
        return OtherMode(None, "this run was stopped")
    scenario, span = result.scenario, max(result.record.simulated_time, 1.0)

    def watch(simulation: "Simulation") -> None:
        if simulation.ticks % _TICKS_BETWEEN_REPORTS == 0:
            progress(min(simulation.time / span, 1.0))

    try:
        return OtherMode(simulate(in_other_mode(scenario), record=False, watch=watch))
    except InputError as error:
        return OtherMode(None, str(error).rstrip("."))


def compare_run(result: Result, other: OtherMode, calculation: HandCalculation) -> list[Block]:
    alarm = result.record.notes.get("alarm_time")
    hand = by_hand.time_from_start(calculation, alarm)
    rows = [_row(run, hand, run is result) for run in (result, other.result) if run]
    rows.append(("By hand", wording.number(hand), wording.NONE, f"{calculation.stranded:,}"))
    caption = (
        "Design mode caps doors and stairs at SFPE's capacities. Measured mode is as fast as volunteers in a "
        f"laboratory. By hand, the time is limited by {by_hand.limit_text(calculation)}."
    )
    caption += f" It includes the {alarm:.0f} s until this run's alarm." if alarm else ""
    blocks: list[Block] = [Table(("Method", "Evacuation time (s)", "Against hand", "Not out"), rows, caption)]
    if not other.result:
        blocks.append(Text(f"There is no time in {other_mode_name(result.scenario)} mode: {other.excuse}."))
    not_out = len(result.record.outcome) - result.outcomes["evacuated"]
    return blocks + explain_gap(calculation, hand, result.evacuation_time, result.exits, not_out)


def _row(run: Result, hand: float | None, is_this: bool) -> tuple[str, ...]:
    time, not_out = run.evacuation_time, len(run.record.outcome) - run.outcomes["evacuated"]
    gap = f"{round(100 * (time / hand - 1)):+} %" if time is not None and hand else wording.NONE
    method = f"Simulated in {run.scenario.model.door_mode} mode" + " (this run)" * is_this
    return method, wording.number(time), gap, f"{not_out:,}"


def is_notable(hand: float | None, simulated: float | None) -> bool:
    return bool(hand and simulated is not None and abs(simulated / hand - 1) > by_hand.NOTABLE_GAP)


def explain_gap(
    calculation: HandCalculation,
    hand: float | None,
    simulated: float | None,
    exits: Mapping[str, float],
    not_out: float,
) -> list[Block]:
    """Empty unless the gap is notable. `exits` has the people who left by each in the simulation."""
    if hand is None or simulated is None or not is_notable(hand, simulated):
        return []
    is_faster = simulated < hand
    causes = _if_faster(calculation, not_out) if is_faster else _if_slower(calculation)
    reasons = [*_other_exits(calculation, exits), *causes]
    lead = (
        f"The simulated time is {100 * abs(simulated / hand - 1):.0f} % {'shorter' if is_faster else 'longer'} than "
        "that by hand. Until you know which is right, design for the longer. Likely reasons:"
    )
    return [Notice(lead), Bullets(reasons)]


def _other_exits(calculation: HandCalculation, exits: Mapping[str, float]) -> Iterator[str]:
    by_hand_count = {name: load.people for name, load in calculation.loads.items() if name in exits}
    name = max(by_hand_count, key=lambda each: abs(by_hand_count[each] - exits[each]), default=None)
    if name is None or abs(by_hand_count[name] - exits[name]) <= max(_OTHER_USE * calculation.evacuation.people, 2):
        return
    scenario = calculation.scenario
    routings = {(crowd.routing or scenario.model.routing).type for crowd in scenario.crowds()} - {"nearest"}
    causes = ["the routing weighs more than distance"] * bool(routings)
    causes += ["people keep away from the fire"] * any(floor.fires for floor in scenario.floors)
    causes += ["not everybody knows every exit"] * ("the search for exits" in omissions(scenario))
    why = f" In the simulation, {all_of(causes)}." if causes else ""
    yield (
        f"People took other ways: {exits[name]:,.0f} left by '{name}', against {by_hand_count[name]:,} on the "
        f"shortest ways.{why}"
    )


def _if_faster(calculation: HandCalculation, not_out: float) -> Iterator[str]:
    if not_out > calculation.stranded:
        yield f"The simulated time counts only those who got out, and {max(not_out, 1):,.0f} did not."
    if calculation.scenario.model.door_mode == "measured" and calculation.limit:
        yield "In measured mode, doors and stairs pass up to twice as many people as SFPE's capacities allow."
    if calculation.evacuation.shut:
        yield "A door or stair that closes counts as shut throughout by hand, but people use it until then."
    if any(floor.fires for floor in calculation.scenario.floors) and any(
        c.delay for c in calculation.scenario.crowds()
    ):
        yield "People who notice the fire set off before their delay is over."
    if any(stair.belt_speed for stair in calculation.scenario.stairs):
        yield "By hand, a running escalator passes no more people than a stair of its width."
    if calculation.scenario.lifts:
        yield "By hand, nobody takes a lift."
    if calculation.limit:
        yield f"By hand, all whose shortest way it is queue at {calculation.limit.name}, even if one elsewhere is free."
    else:
        yield "By hand, the last to set off also has the longest way, and walks it at 1.19 m/s or slower."


def _if_slower(calculation: HandCalculation) -> Iterator[str]:
    if left_out := omissions(calculation.scenario):
        yield f"The hand calculation leaves out {all_of(left_out)}."
    if calculation.stranded:
        yield f"By hand, {wording.people(calculation.stranded)} have no way out and are not counted."
    if calculation.evacuation.shares_banks:
        yield "By hand, doors, turnstiles and flights side by side are shared. In a run, all may take the nearest."
    if calculation.limit:
        yield "Simulated people also hinder each other at corners, between furniture and where streams meet."
    yield "A simulation ends with its slowest or latest person. By hand, people walk at their group's mean speed."
