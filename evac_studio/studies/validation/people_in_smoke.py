"""The standard tests of people in smoke, against sums done by hand."""

from collections.abc import Iterator

from evac_studio.scenario.scenario import Scenario
from evac_studio.studies.running.jobs import simulating
from evac_studio.studies.sketches import box, floor, named, scenario
from evac_studio.studies.validation.case import BY_CONSTRUCTION, Case, Figures, Finding, Measured, Trial, near
from evac_studio.studies.validation.measuring import passage_time

# By extinction in 1/m: 100 m / (1.25 m/s * (1 - 0.0807 K)).
_WALKING_TIMES = {0.0: 80.0, 1.0: 87.0, 3.0: 105.6, 7.5: 202.7}
# By % CO2, ppm CO and % O2: the seconds to a dose of 1 by Purser's formula.
_DOSE_TIMES = {(2.0, 1000, 15): 982, (0.0, 0, 12): 1666, (3.43, 1000, 21): 847}
_TOLERANCE, _CRITERION = 0.01, "ours: within 1 % of the sum by hand"


def _walking() -> Case:
    corridor = floor(
        box(-3, 0, 102, 2),
        exits={"out": [[102, 0], [102, 2]]},
        counters=named({"start": [[0, 0], [0, 2]], "end": [[100, 0], [100, 2]]}),
        crowds=[{"positions": [[-2.5, 1]], "speed": 1.25}],
    )

    def judge(measured: Measured) -> Iterator[Finding]:
        for extinction, time in _WALKING_TIMES.items():
            name = f"K = {extinction:g}"
            yield near(f"time at {name} /m (s)", measured(name), time, _TOLERANCE * time, _CRITERION)

    trials = {
        f"K = {each:g}": Trial(scenario(corridor, smoke={"type": "uniform", "extinction": each}), passage_time)
        for each in _WALKING_TIMES
    }
    set_up = "One person, who walks 1.25 m/s in clean air, walks 100 m along a corridor full of smoke."
    return Case("iso-18", "ISO 18: speed in smoke", set_up, trials, judge, quick=True, basis=BY_CONSTRUCTION)


def _collapse_time(plan: Scenario) -> Figures:
    with simulating(plan) as simulation:
        record = simulation.run()
    return {"time": record.end_time[0] if record.outcomes.get("incapacitated") else None}


def _doses() -> Case:
    room = floor(box(0, 0, 10, 10), exits={"out": [[0, 0], [1, 0]]}, crowds=[{"positions": [[5, 5]], "delay": 1800}])
    names = {gases: "{:g} % CO2, {} ppm CO, {} % O2".format(*gases) for gases in _DOSE_TIMES}

    def judge(measured: Measured) -> Iterator[Finding]:
        for gases, time in _DOSE_TIMES.items():
            yield near(f"collapse in {names[gases]} (s)", measured(names[gases]), time, _TOLERANCE * time, _CRITERION)

    def trial(co2: float, co: float, o2: float) -> Trial:
        return Trial(
            scenario(room, max_time=1800, smoke={"type": "uniform", "co2": co2, "co": co, "o2": o2}), _collapse_time
        )

    trials = {names[gases]: trial(*gases) for gases in _DOSE_TIMES}
    set_up = "One person stands in a room of toxic air, until a dose of 1 incapacitates them."
    return Case("iso-19", "ISO 19: incapacitation", set_up, trials, judge, basis=BY_CONSTRUCTION)


def cases() -> list[Case]:
    return [_walking(), _doses()]
