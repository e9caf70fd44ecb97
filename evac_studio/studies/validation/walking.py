"""The standard tests of walking: speeds, stairs, starts, corners and counterflow."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import pairwise

from evac_studio.studies.sketches import Data, box, floor, moved, named, scenario, stair
from evac_studio.studies.validation import measuring
from evac_studio.studies.validation.case import (
    BY_CONSTRUCTION,
    FITTED,
    INDEPENDENT,
    Case,
    Finding,
    Measured,
    Trial,
    between,
    greater,
    near,
)
from evac_studio.studies.validation.experiments import (
    FITTED_DENSITIES,
    FITTED_SINGLE_FILE,
    SINGLE_FILE,
    SPEED_TOLERANCE,
    single_file_trial,
    weidmann_speed,
)
from evac_studio.studies.validation.measuring import counts, passage_time

# A jam that passes less than this share of the greatest flow is frozen.
_CREEPING = 0.02


def _across(x: float, width: float) -> list[list[float]]:
    return [[x, 0], [x, width]]


def _free_walk() -> Case:
    def trial(speed: float, degrees: float) -> Trial:
        plan = floor(
            box(-2, 0, 42, 2),
            exits={"out": _across(42, 2)},
            counters=named({"start": _across(0, 2), "end": _across(40, 2)}),
            crowds=[{"positions": [[-1.5, 1]], "speed": speed}],
        )
        return Trial(scenario(moved(plan, degrees)), passage_time)

    def judge(measured: Measured) -> Iterator[Finding]:
        for way in ("straight", "turned"):
            yield between(f"time at 1.33 m/s, {way} (s)", measured(f"1.33 {way}"), 26, 34, "standard")
            yield near(f"time at 1 m/s, {way} (s)", measured(f"1.0 {way}"), 40, 1, "standard: 40 s; ours: within 1 s")

    ways = (("turned", 45), ("straight", 0))
    trials = {f"{speed} {way}": trial(speed, degrees) for way, degrees in ways for speed in (1.33, 1.0)}
    set_up = "One person walks 40 m along a corridor 2 m wide, also turned by 45°."
    return Case("rimea-1", "RiMEA 1, IMO 1: walking speed", set_up, trials, judge, quick=True, basis=BY_CONSTRUCTION)


def _stair_walk() -> Case:
    run = 10 * math.cos(math.radians(30))

    def trial(rise: float) -> Trial:
        walker = {"positions": [[-2.5, 1]], "speed": 1, "stair_up_speed": 1, "stair_down_speed": 1}
        start = floor(box(-3, 0, 0, 2), id="start-floor", crowds=[walker], counters=named({"start": _across(-0.01, 2)}))
        end = floor(box(run, 0, run + 3, 2), id="end-floor", elevation=rise, exits={"out": _across(run + 3, 2)})
        flight = stair("end", "start-floor", _across(0, 2), "end-floor", _across(run, 2))
        return Trial(scenario(start, end, stairs=[flight]), passage_time)

    def judge(measured: Measured) -> Iterator[Finding]:
        for way in ("up", "down"):
            yield near(f"time {way} (s)", measured(way), 10, 0.5, "standard: 10 s; ours: within 5 %")

    set_up = "One person takes a stair 2 m wide and 10 m long at 1 m/s along the slope."
    trials = {"up": trial(5), "down": trial(-5)}
    return Case(
        "rimea-2",
        "RiMEA 2 and 3, IMO 2 and 3: stairs",
        set_up,
        trials,
        judge,
        quick=True,
        picture_time=7,
        basis=BY_CONSTRUCTION,
    )


def _fundamental_diagram() -> Case:
    densities = (6, 5, 4, 3, 2, 1, 0.5)
    squares = [box(x, 4, x + 2, 6) for x in range(300, 701, 20)]

    def trial(density: float) -> Trial:
        crowd = {"polygon": box(0, 0, 1000, 10), "count": round(10_000 * density)}
        plan = floor(box(0, 0, 1000, 10), exits={"east": _across(1000, 10)}, crowds=[crowd])
        return Trial(scenario(plan, max_time=70), partial(measuring.corridor_speed, areas=squares, start=10))

    def judge(measured: Measured) -> Iterator[Finding]:
        for density in sorted(densities[2:]):
            speed, expected = measured(f"{density}", "speed"), round(weidmann_speed(density), 3)
            tolerance = round(min(SPEED_TOLERANCE, expected / 2), 3)
            criterion = f"ours: within {tolerance:g} m/s of Weidmann"
            finding = near(f"speed at {density} persons/m² (m/s)", speed, expected, tolerance, criterion)
            yield finding.resting_on(FITTED if density in FITTED_DENSITIES else INDEPENDENT)
        for density in (5, 6):
            ratio = measured.ratio(f"{density}", "2", "flow")
            yield between(f"flow at {density} over that at 2 persons/m²", ratio, _CREEPING, 0.8).resting_on(
                BY_CONSTRUCTION
            )

    set_up = "A corridor of 10 x 1000 m, filled evenly. Means over 60 s, after the first 10, in 21 squares of 2 x 2 m."
    trials = {f"{density}": trial(density) for density in densities}
    return Case("rimea-4", "RiMEA 4, IMO 12: speed against density", set_up, trials, judge)


def small_room(crowd: Data) -> Data:
    """8 x 5 m, with a 1 m exit in the middle of a short wall."""
    return floor(box(0, 0, 8, 5), exits={"out": [[8, 2], [8, 3]]}, crowds=[{"polygon": box(0, 0, 8, 5), **crowd}])


def _delays() -> Case:
    def judge(measured: Measured) -> Iterator[Finding]:
        for which in ("earliest", "latest"):
            yield between(f"first metre walked after the delay, {which} (s)", measured("delays", which), 0, 2.5)

    trials = {
        "delays": Trial(scenario(small_room({"count": 10, "delay": {"uniform": [10, 100]}})), measuring.starts, 3)
    }
    set_up = "Ten people in a room of 8 x 5 m, with delays between 10 and 100 s."
    return Case("rimea-5", "RiMEA 5, IMO 5: delays", set_up, trials, judge, quick=True, basis=BY_CONSTRUCTION)


def _corner() -> Case:
    outline = [[0, 0], [12, 0], [12, 12], [10, 12], [10, 2], [0, 2]]
    plan = floor(outline, exits={"out": [[10, 12], [12, 12]]}, crowds=[{"polygon": box(0, 0, 6, 2), "count": 20}])

    def judge(measured: Measured) -> Iterator[Finding]:
        yield between("steps through a wall", measured("corner", "through walls"), 0, 0)
        yield between("people who get out", measured("corner", "out count"), 20, 20)

    trials = {"corner": Trial(scenario(plan), measuring.trespasses, 3)}
    set_up = "Twenty people take a left turn, 2 m wide with legs of 10 m."
    return Case("rimea-6", "RiMEA 6, IMO 6: a corner", set_up, trials, judge, quick=True, basis=BY_CONSTRUCTION)


def _speed_distribution() -> Case:
    low, high, length, width = 0.97, 1.62, 40, 100
    plan = floor(
        box(-3, 0, length + 3, width),
        exits={"out": _across(length + 3, width)},
        counters=named({"start": _across(0, width), "end": _across(length, width)}),
        crowds=[{"positions": [[-2.5, 1 + 2 * lane] for lane in range(50)], "speed": {"uniform": [low, high]}}],
    )

    def judge(measured: Measured) -> Iterator[Finding]:
        yield near("mean walked speed (m/s)", measured("speeds", "mean"), 1.295, 0.04, "ours: within 0.04 m/s")
        # The 5 % limit of the Kolmogorov-Smirnov test for 50 values.
        yield between("Kolmogorov distance from the distribution", measured("speeds", "distance"), 0, 0.19)

    trials = {"speeds": Trial(scenario(plan), partial(measuring.walked_speeds, length=length, low=low, high=high), 5)}
    set_up = "Fifty people walk 40 m side by side, at speeds between 0.97 and 1.62 m/s."
    return Case(
        "rimea-7",
        "RiMEA 7, IMO 7: a distribution of speeds",
        set_up,
        trials,
        judge,
        picture_time=20,
        basis=BY_CONSTRUCTION,
    )


def _counterflow() -> Case:
    half = [[0, 0], [10, 0], [10, 4], [20, 4], [20, 0], [30, 0]]
    outline = half + [[x, 10 - y] for x, y in reversed(half)]
    against = ("0", "10", "50", "100")

    def trial(count: int) -> Trial:
        crowds = [
            {"polygon": box(0, 0, 5, 10), "count": 100, "exit": "east"},
            {"polygon": box(25, 0, 30, 10), "count": count, "exit": "west"},
        ]
        plan = floor(outline, exits={"east": _across(30, 10), "west": _across(0, 10)}, crowds=crowds)
        return Trial(scenario(plan), counts, 10)

    def judge(measured: Measured) -> Iterator[Finding]:
        for fewer, more in pairwise(against):
            yield greater(f"time against {more} over that against {fewer}", measured.ratio(more, fewer, "east last"))
        yield between("time against 100 (s)", measured("100", "east last"), 0, 300)

    set_up = (
        "Two rooms of 10 x 10 m joined by a corridor of 10 x 2 m. 100 people cross against 0, 10, 50 and 100. "
        "Our limit only rules out gridlock; FDS+Evac takes 136 s."
    )
    return Case("imo-8", "IMO 8: counterflow", set_up, {n: trial(int(n)) for n in against}, judge, picture_time=40)


def _large_corner() -> Case:
    crowds = [{"polygon": box(-8, 0, 0, 20), "count": 500}]

    def straight(length: float) -> Trial:
        return Trial(
            scenario(floor(box(-8, 0, length, 20), exits={"out": _across(length, 20)}, crowds=crowds)), counts, 5
        )

    def judge(measured: Measured) -> Iterator[Finding]:
        yield greater("corner's time over the short straight's", measured.ratio("corner", "short"))
        yield greater("long straight's time over the corner's", measured.ratio("long", "corner"))

    outline = [[-8, 0], [42, 0], [42, 42], [22, 42], [22, 20], [-8, 20]]
    corner = Trial(scenario(floor(outline, exits={"out": [[22, 42], [42, 42]]}, crowds=crowds)), counts, 5)
    trials = {"short": straight(44), "long": straight(75.4), "corner": corner}
    set_up = (
        "500 people in corridors 20 m wide: straight for 44 m and 75.4 m, and round a corner whose inner wall is 44 m."
    )
    return Case("rimea-15", "RiMEA 15: a crowd round a corner", set_up, trials, judge, picture_time=35)


def _single_file() -> Case:
    def judge(measured: Measured) -> Iterator[Finding]:
        for density, (low, high) in SINGLE_FILE.items():
            finding = between(f"speed at {density} persons/m (m/s)", measured(f"{density}", "speed"), low, high)
            yield finding.resting_on(FITTED if density in FITTED_SINGLE_FILE else INDEPENDENT)

    trials = {f"{density}": single_file_trial(density) for density in SINGLE_FILE}
    set_up = "People in single file along a lane 0.5 m wide. The limits are the measured 10th and 90th percentiles."
    return Case("rimea-16", "RiMEA 16: single file", set_up, trials, judge, quick=True)


def cases() -> list[Case]:
    builders = (_free_walk, _stair_walk, _fundamental_diagram, _delays, _corner, _speed_distribution, _counterflow)
    return [build() for build in (*builders, _large_corner, _single_file)]
