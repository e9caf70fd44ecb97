"""The standard tests of choice: exits, routes and keeping together."""

from collections.abc import Iterator
from functools import partial

from evac_studio.studies.sketches import box, floor, scenario, stair
from evac_studio.studies.validation.case import (
    BY_CONSTRUCTION,
    Case,
    Finding,
    Measured,
    Trial,
    between,
    greater,
)
from evac_studio.studies.validation.measuring import arrival_spread, counts


def _cabins() -> Case:
    rows, occupants = (0.0, 5.9), [2] * 12
    occupants[2] = 1
    cabins = [(x, y) for y in rows for x in range(0, 18, 3)]
    walls = [[[0, y], [18, y]] for y in (4.95, 5.95)]
    walls += [[[x, y], [x, y + 4.95]] for y in (0, 5.95) for x in range(3, 18, 3)]
    doors = {
        f"cabin-{n + 1}": [[x + 1, 5.95 if y else 4.95], [x + 1.9, 5.95 if y else 4.95]]
        for n, (x, y) in enumerate(cabins)
    }
    crowds = [
        {"polygon": box(x + 0.3, y + 0.3, x + 2.7, y + 4.7), "count": count, "exit": "main" if x < 12 else "other"}
        for (x, y), count in zip(cabins, occupants, strict=True)
    ]
    plan = floor(
        box(0, 0, 18, 10.9),
        walls=[{"points": points, "thickness": 0.1} for points in walls],
        doors=doors,
        exits={"main": [[0, 5], [0, 5.9]], "other": [[18, 5], [18, 5.9]]},
        crowds=crowds,
    )

    def judge(measured: Measured) -> Iterator[Finding]:
        yield between("people by the main exit", measured("cabins", "main count"), 15, 15)
        yield between("people by the other exit", measured("cabins", "other count"), 8, 8)

    set_up = (
        "23 people in twelve cabins on a 0.9 m corridor. Eight cabins have the main exit, also where it is further."
    )
    trials = {"cabins": Trial(scenario(plan), counts, 3)}
    return Case(
        "rimea-10",
        "RiMEA 10, IMO 10: assigned exits",
        set_up,
        trials,
        judge,
        quick=True,
        picture_time=5,
        basis=BY_CONSTRUCTION,
    )


def _two_exits() -> Case:
    exits = {"near": [[20.5, 20], [21.5, 20]], "far": [[26.5, 20], [27.5, 20]]}
    plan = floor(box(0, 0, 30, 20), exits=exits, crowds=[{"polygon": box(0, 0, 15, 20), "count": 1000}])

    def judge(measured: Measured) -> Iterator[Finding]:
        yield between("people by the far exit", measured("judging", "far count"), 10, 499)
        yield greater("time by the nearest exit over that judging queues", measured.ratio("nearest", "judging"))

    set_up = (
        "1,000 people start in the left half of a hall of 30 x 20 m, with two 1 m exits in one wall on the right. They "
        "judge the queues, under routing 'jam_aware'. That must beat 'nearest', whose queue merely spills over."
    )
    routings = {"nearest": "nearest", "judging": "jam_aware"}
    trials = {
        name: Trial(scenario(plan, routing=routing, max_time=1800), counts, 3) for name, routing in routings.items()
    }
    return Case("rimea-11", "RiMEA 11: a near and a far exit", set_up, trials, judge, picture_time=90)


def _two_routes() -> Case:
    outline = [[0, 0], [6, 0], [6, 6], [2, 6], [2, 28], [28, 28], [28, 6], [24, 6], [24, 0], [30, 0], [30, 30], [0, 30]]
    crowds = [{"polygon": box(0, 0, 6, 6), "count": 40}]
    lower = floor(outline, id="lower", exits={"out": [[30, 2], [30, 4]]}, crowds=crowds)
    upper = floor(box(11, 2, 19, 4), id="bridge", elevation=3)
    stairs = [
        stair("up", "lower", [[6, 2], [6, 4]], "bridge", [[11, 2], [11, 4]]),
        stair("down", "bridge", [[19, 2], [19, 4]], "lower", [[24, 2], [24, 4]]),
    ]

    def judge(measured: Measured) -> Iterator[Finding]:
        yield between("people who take the short route over the stairs", measured("routes", "down count"), 40, 40)

    set_up = (
        "40 people choose between 30 m over two stairs and 80 m on the level. The standard asks only which is taken; "
        "our limit is that routing 'nearest' takes the shorter."
    )
    trials = {"routes": Trial(scenario(lower, upper, stairs=stairs), counts)}
    return Case("rimea-14", "RiMEA 14: a choice of routes", set_up, trials, judge, quick=True, basis=BY_CONSTRUCTION)


def _group() -> Case:
    speeds = [{"name": "slow", "speed": 0.5}, {"name": "others", "speed": 1.25}]
    crowds = [
        {"positions": [[7, 1], [8, 1]], "groups": speeds, "pairs": True},
        {"polygon": box(0, 8, 15, 12), "count": 10, "speed": 0.2},
    ]
    plan = floor(box(0, 0, 15, 20), exits={"out": [[7, 20], [8, 20]]}, crowds=crowds)

    def judge(measured: Measured) -> Iterator[Finding]:
        yield between("time between the group's arrivals (s)", measured("group", "spread"), 0, 10, "standard")

    set_up = (
        "A group crosses a room of 15 x 20 m among ten others. Its slow member walks at 0.5 m/s and the other at "
        "1.25 m/s: groups here are pairs."
    )
    trials = {"group": Trial(scenario(plan), partial(arrival_spread, crowd=0), 5)}
    return Case("nist-2.9", "NIST 2.9: a group keeps together", set_up, trials, judge, picture_time=15)


def _closing_exit() -> Case:
    exits = {"closing": {"line": [[2, 15], [3, 15]], "closes_at": 1}, "other": [[10, 2], [10, 3]]}
    plan = floor(box(0, 0, 10, 15), exits=exits, crowds=[{"polygon": box(1, 9, 5, 12), "count": 10}])

    def judge(measured: Measured) -> Iterator[Finding]:
        yield between("people by the exit that closes", measured("exits", "closing count"), 0, 0)
        yield between("people by the other exit", measured("exits", "other count"), 10, 10)

    set_up = "Ten people start near an exit that closes after 1 s."
    trials = {"exits": Trial(scenario(plan), counts, 3)}
    return Case(
        "nist-4.1", "NIST 4.1: an exit closes", set_up, trials, judge, quick=True, picture_time=5, basis=BY_CONSTRUCTION
    )


def cases() -> list[Case]:
    return [build() for build in (_cabins, _two_exits, _two_routes, _group, _closing_exit)]
