"""The standard tests of wheelchairs, lifts, escalators, and whose exit people take."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

from evac_studio.scenario.scenario import Scenario
from evac_studio.studies.sketches import Data, box, floor, lift, scenario, stair
from evac_studio.studies.statistics import paired_difference
from evac_studio.studies.validation.case import (
    BY_CONSTRUCTION,
    Case,
    Finding,
    Measured,
    Trial,
    between,
    greater,
    near,
)
from evac_studio.studies.validation.measuring import counts, first_person, passage_time

_CONTINUOUS = ("headway", "social_force", "steering")


def _ramp() -> Case:
    def plan(length: float, **first: Any) -> Scenario:
        crowds = [
            {"positions": [[4.4, 2]], "speed": 1.25} | first,
            {"polygon": box(0, 0, 3.8, 4), "count": 24, "speed": 1.25},
        ]
        end = floor(
            box(5 + length, 0, 10 + length, 4),
            id="end",
            elevation=-length / 12,
            exits={"out": [[10 + length, 1.25], [10 + length, 2.75]]},
        )
        top, foot = ([[x, 1.25], [x, 2.75]] for x in (5, 5 + length))
        ramp = stair("ramp", "start", top, "end", foot, kind="ramp")
        return scenario(floor(box(0, 0, 5, 4), id="start", crowds=crowds), end, stairs=[ramp])

    def judge(measured: Measured) -> Iterator[Finding]:
        for length in (12, 2):
            ratio = measured.ratio(f"{length} m, wheelchair", f"{length} m, walker")
            yield greater(f"ramp of {length} m: time with the wheelchair over that without", ratio)

    firsts: dict[str, Data] = {"walker": {}, "wheelchair": {"mobility": "wheelchair", "speed": 0.8, "ramp_speed": 0.4}}
    trials = {f"{m} m, {name}": Trial(plan(m, **keys), counts, 10) for m in (2, 12) for name, keys in firsts.items()}
    set_up = (
        "24 people at 1.25 m/s take a ramp 1.5 m wide between two rooms. Ahead of them is another like them, or a "
        "wheelchair at 0.8 m/s, and 0.4 on the ramp."
    )
    return Case("iso-7", "ISO 7, NIST 2.10: a wheelchair on a ramp", set_up, trials, judge, movements=_CONTINUOUS)


def _two_exits(knows: list[str], *others: Data) -> Trial:
    exits = {"left": [[0, 13], [0, 14]], "right": [[10, 13], [10, 14]]}
    chooser = {"polygon": box(4.3, 0.3, 5.7, 1.5), "count": 1, "knows": knows}
    room = floor(box(0, 0, 10, 15), exits=exits, crowds=[chooser, *others])
    return Trial(scenario(room, perception={"radius": 4.0}), first_person, 30)


def _chosen_more_often(measured: Measured, trial: str) -> Iterator[Finding]:
    gain = paired_difference(measured.values(trial, "right"), measured.values("alone", "right"))
    passed = not gain.missing and gain.is_above(0.0)
    yield Finding("gain in the share who take that exit", "above 0", gain, passed, "ours: by its 95 % interval")


def _social_influence() -> Case:
    other = {"positions": [[5, 2.5]], "exit": "right", "knows": ["right"]}
    trials = {"alone": _two_exits([]), "other": _two_exits([], other)}
    set_up = (
        "Somebody who knows no exit and sees 4 m stands between two equal exits, alone or beside another who makes "
        "for the right one. Whoever knows both exits is not swayed by others, unless they are guides or relatives."
    )
    judge = partial(_chosen_more_often, trial="other")
    return Case("iso-15", "ISO 15, NIST 3.2: social influence", set_up, trials, judge, picture_time=5)


def _affiliation() -> Case:
    trials = {"alone": _two_exits(["left", "right"]), "familiar": _two_exits(["right"])}
    set_up = (
        "Somebody who sees 4 m stands between two equal exits, and knows both or only the right one. Whoever sees an "
        "exit treats it as a known one."
    )
    judge = partial(_chosen_more_often, trial="familiar")
    title = "ISO 16, NIST 3.3: the familiar exit"
    return Case("iso-16", title, set_up, trials, judge, picture_time=5, basis=BY_CONSTRUCTION)


def _tower(people: list[int], storey: float, room: float, **keys: Any) -> Scenario:
    """Rooms over each other, joined only by a lift. The exit is 6 m from its door."""
    floors = [
        floor(
            box(0, 0, room, 6),
            id=f"floor-{level + 1}",
            elevation=level * storey,
            crowds=[{"polygon": box(0, 0, room, 6), "count": count}] * bool(count),
            exits={} if level else {"out": [[room / 2 - 2, 0], [room / 2 + 2, 0]]},
        )
        for level, count in enumerate([0, *people])
    ]
    door = [[room / 2 - 0.6, 6], [room / 2 + 0.6, 6]]
    return scenario(*floors, lifts=[lift("lift", [each["id"] for each in floors], door, **keys)], max_time=3000)


def _lift() -> Case:
    def judge(measured: Measured) -> Iterator[Finding]:
        yield between("one car: people out", measured("one car", "out count"), 5, 5)
        yield between("three small cars: people out", measured("three cars", "out count"), 40, 40)

    trials = {
        "one car": Trial(_tower([5], 3.5, 6), counts, 3),
        "three cars": Trial(_tower([40], 3.5, 8, cars=3, capacity=6), counts, 3),
    }
    set_up = "Two rooms 3.5 m apart are joined only by a lift: one car for 5 people, and three cars of 6 for 40."
    title = "ISO 20, NIST 2.7: a lift"
    return Case("iso-20", title, set_up, trials, judge, True, 15, BY_CONSTRUCTION, _CONTINUOUS)


def round_trips(people: list[int], storey: float, capacity: int, speed: float, acceleration: float) -> float:
    """The seconds of all trips by Klote's method, each to one floor and back, with doors of 5.3 s."""
    total = 0.0
    for level, count in enumerate(people, 1):
        height, full = level * storey, speed**2 / acceleration
        travel = (
            height / speed + speed / acceleration if height >= full else 2 * math.sqrt(height / acceleration)
        ) + 0.5
        for load in (min(count - before, capacity) for before in range(0, count, capacity)):
            total += 2 * travel + 1.1 * (max(load, 4) + max(0.6 * load, 4) + 2 * 5.3)
    return total


def _bank() -> Case:
    people, car = [3] * 9 + [90] * 11, {"capacity": 16, "speed": 3.0, "acceleration": 1.2}
    by_hand = 41 + round_trips(people, 3.2, 16, 3.0, 1.2) / 5 + 6 / 1.34

    def judge(measured: Measured) -> Iterator[Finding]:
        yield near("time (s)", measured("bank"), round(by_hand), 0.1 * by_hand, "ours: within 10 % of the round trips")

    set_up = (
        "Klote's example: 21 storeys of 3.2 m, with 3 people on each of floors 2 to 10 and 90 on each above. Five cars "
        "of 16 start at 41 s, at 3 m/s and 1.2 m/s². The reference is the sum of his round trips and a walk of 6 m. "
        "He gets about 1,260 s, with a walk of 30 s and 10 % added for wasted trips."
    )
    trials = {"bank": Trial(_tower(people, 3.2, 14, cars=5, starts_at=41, **car), counts, 2)}
    return Case("lift-bank", "A bank of lifts", set_up, trials, judge, False, 100, BY_CONSTRUCTION, _CONTINUOUS)


def _escalator() -> Case:
    run, speeds = 3 * math.sqrt(3), (0.5, 0.75)

    def plan(rise: float, speed: float) -> Scenario:
        top, foot = ([[x, 0], [x, 2]] for x in (0, run))
        rider = {"positions": [[-2, 1]], "speed": 1.0}
        start = floor(box(-3, 0, 0, 2), id="before", crowds=[rider], counters=[{"id": "start", "line": top}])
        end = floor(box(run, 0, run + 3, 2), id="after", elevation=rise, exits={"out": [[run + 3, 0], [run + 3, 2]]})
        end["counters"] = [{"id": "end", "line": foot}]
        return scenario(start, end, stairs=[stair("belt", "before", top, "after", foot, kind="escalator", speed=speed)])

    def judge(measured: Measured) -> Iterator[Finding]:
        for way in ("up", "down"):
            for speed in speeds:
                ours = measured(f"{way} {speed}")
                yield near(f"time {way} at {speed} m/s (s)", ours, 6 / speed, 0.3 / speed, "ours: within 5 %")

    trials = {
        f"{way} {v}": Trial(plan(rise, v), passage_time) for way, rise in (("up", 3), ("down", -3)) for v in speeds
    }
    set_up = "One person stands on an escalator 2 m wide and 6 m long, with 3 m of rise, going up and going down."
    return Case("iso-21", "ISO 21: an escalator", set_up, trials, judge, True, 5, BY_CONSTRUCTION, ("headway",))


def cases() -> list[Case]:
    return [_ramp(), _social_influence(), _affiliation(), _lift(), _escalator(), _bank()]
