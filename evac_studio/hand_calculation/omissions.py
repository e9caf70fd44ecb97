"""What a hand calculation leaves out of a scenario, so that its time is never taken for more than it is."""

from collections.abc import Iterator

from evac_studio.hand_calculation.calculation import HandCalculation
from evac_studio.phrases import all_of
from evac_studio.scenario.scenario import Scenario
from evac_studio.space.placement import largest_radius

_WIDEST_USUAL_RADIUS = 0.3


def waits_for_detectors(scenario: Scenario) -> bool:
    return bool(scenario.model.smoke) and any(sensor.alarm for floor in scenario.floors for sensor in floor.sensors)


def omissions(scenario: Scenario) -> list[str]:
    """In a few words each: what this scenario has that may well make the evacuation longer."""
    floors, crowds = scenario.floors, list(scenario.crowds())
    walking = [crowd for crowd in crowds if crowd.mobility == "walking"]
    present = {
        "fire and smoke": scenario.model.smoke or any(floor.fires for floor in floors),
        "lifts": scenario.lifts,
        "assisted evacuation": any(crowd.mobility != "walking" or crowd.helpers_needed for crowd in crowds),
        "errands": any(crowd.via for crowd in crowds),
        "refuges": any(floor.refuges for floor in floors),
        "slow zones": any(zone.speed_factor < 1 for floor in floors for zone in floor.zones),
        "the search for exits": scenario.model.perception or any(crowd.knows is not None for crowd in crowds),
        "waiting for relatives": any(crowd.pairs for crowd in crowds),
        "wide bodies": any(largest_radius(crowd) > _WIDEST_USUAL_RADIUS for crowd in walking),
    }
    return [words for words, is_present in present.items() if is_present]


def cautions(calculation: HandCalculation) -> Iterator[str]:
    """The same in sentences, with what was assumed instead."""
    scenario = calculation.scenario
    if left_out := omissions(scenario):
        yield f"It leaves out {all_of(left_out)}, so the real time may be longer."
    if "assisted evacuation" in left_out:
        yield "People in wheelchairs and beds count as slow walkers who take the stairs, and whose helpers are at hand."
    if waits_for_detectors(scenario):
        yield "It counts from the alarm. Beside a simulated time, the wait for a detector is added."
    if shut := sorted(calculation.evacuation.shut - calculation.lost):
        names = all_of([f"'{name}'" for name in shut])
        yield f"What would close before everybody has passed counts as shut throughout: {names}."
