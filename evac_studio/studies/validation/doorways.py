"""The standard tests of queues: doors, bottlenecks and stairs."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import pairwise

from evac_studio.studies.sketches import Data, box, floor, named, scenario, stair
from evac_studio.studies.validation.case import (
    BY_CONSTRUCTION,
    Case,
    Finding,
    Measured,
    Trial,
    between,
    greater,
)
from evac_studio.studies.validation.measuring import counts, queues
from evac_studio.studies.validation.walking import small_room


def _exit_flow() -> Case:
    def judge(measured: Measured) -> Iterator[Finding]:
        yield between("flow in design mode (persons/s)", measured("design", "out flow"), -math.inf, 1.33, "standard")

    trials = {"design": Trial(scenario(small_room({"count": 100}), door_mode="design"), counts, 3)}
    set_up = (
        "100 people leave a room of 8 x 5 m by a 1 m exit. Run in door mode 'design': in mode 'measured' the flow is "
        "that of fit volunteers, and lies above this limit."
    )
    return Case(
        "imo-4", "IMO 4: flow through an exit, in design mode", set_up, trials, judge, quick=True, basis=BY_CONSTRUCTION
    )


def _storey(level: int, speed: float) -> Data:
    """Two rows of eight rooms on a corridor, and a stairwell at its west end."""
    middles = [2 + 4 * room for room in range(8)]
    walls = [[[0, y], [32, y]] for y in (5, 7)] + [[[x, y], [x, y + 5]] for x in range(0, 32, 4) for y in (0, 7)]
    doors = {f"room-{level}-{x}-{y}": [[x - 0.45, y], [x + 0.45, y]] for x in middles for y in (5, 7)}
    crowds = [{"polygon": box(0, y, 32, y + 5), "count": 75, "speed": speed} for y in (0, 7)]
    exits = {} if level else {"out": [[-9, 5], [-9, 7]]}
    return floor(
        box(-9, 0, 32, 12), id=f"{level}", elevation=3 * level, walls=walls, doors=doors, exits=exits, crowds=crowds
    )


def _three_storeys() -> Case:
    speeds = ("0.75", "1.0", "1.25", "1.5")
    stairs = [
        stair("upper", "2", [[-7, 8], [-7, 10]], "1", [[-2, 8], [-2, 10]]),
        stair("lower", "1", [[-2, 2], [-2, 4]], "0", [[-7, 2], [-7, 4]]),
    ]

    def judge(measured: Measured) -> Iterator[Finding]:
        for slower, faster in pairwise(speeds):
            yield greater(f"time at {slower} over that at {faster} m/s", measured.ratio(slower, faster))

    trials = {
        speed: Trial(scenario(*(_storey(n, float(speed)) for n in range(3)), stairs=stairs, max_time=1200), counts, 4)
        for speed in speeds
    }
    set_up = "450 people in small rooms on three storeys, all at one speed. The plan is ours, not the standard's."
    return Case("rimea-8", "RiMEA 8: the effect of speed", set_up, trials, judge, picture_time=30)


def _closed_exits() -> Case:
    def trial(walls: tuple[int, ...]) -> Trial:
        exits = {f"exit-{x}-{y}": [[x, y], [x + 1, y]] for x in (4, 25) for y in walls}
        hall = box(0, 0, 30, 20)
        return Trial(
            scenario(floor(hall, exits=exits, crowds=[{"polygon": hall, "count": 1000}]), max_time=1500), counts, 3
        )

    def judge(measured: Measured) -> Iterator[Finding]:
        yield between("time with two exits over that with four", measured.ratio("two", "four"), 1.7, 2.2)

    set_up = "1,000 people leave a hall of 30 x 20 m by four 1 m exits, and then with one wall's two shut."
    trials = {"two": trial((0,)), "four": trial((0, 20))}
    return Case("rimea-9", "RiMEA 9, IMO 9: half the exits", set_up, trials, judge, picture_time=30)


def _queue_at_stair() -> Case:
    outline = [[0, 0], [8, 0], [8, 2], [20, 2], [20, 4], [8, 4], [8, 6], [0, 6]]
    lower = floor(outline, id="lower", crowds=[{"polygon": box(0, 0, 8, 6), "count": 150}])
    upper = floor(box(25, 2, 28, 4), id="upper", elevation=3, exits={"out": [[28, 2], [28, 4]]})
    plan = scenario(lower, upper, stairs=[stair("stair", "lower", [[20, 2], [20, 4]], "upper", [[25, 2], [25, 4]])])
    areas = {"room's exit": box(5, 0, 8, 6), "stair's foot": box(17, 2, 20, 4)}

    def judge(measured: Measured) -> Iterator[Finding]:
        for area in areas:
            yield between(f"time with a queue at the {area} (s)", measured("queues", area), 15, math.inf)

    set_up = (
        "150 people leave a room of 8 x 6 m along a corridor of 2 x 12 m and up a stair. A queue is ten people or "
        "more within 3 m, each below 40 % of their speed."
    )
    trials = {"queues": Trial(plan, partial(queues, areas=areas, least=10), 3)}
    return Case("imo-11", "IMO 11: queues at a door and a stair", set_up, trials, judge, picture_time=35)


def _rooms_in_a_row(width: float, *lengths: float) -> Data:
    """Rooms of 10 x 10 m with a bottleneck after each, and an open room at the end."""
    obstacles, x = [], 0.0
    for length in lengths:
        x += 10 + length
        obstacles += [box(x - length, 0, x, 5 - width / 2), box(x - length, 5 + width / 2, x, 10)]
    return floor(
        box(0, 0, x + 4, 10),
        obstacles=obstacles,
        exits={"out": [[x + 4, 0], [x + 4, 10]]},
        crowds=[{"polygon": box(0, 0, 6, 10), "count": 150}],
    )


def _bottleneck_shapes() -> Case:
    widths = ("0.8", "1.0", "1.2")
    areas = {"first": box(0, 0, 10, 10), "second": box(15, 0, 25, 10)}

    def judge(measured: Measured) -> Iterator[Finding]:
        yield greater("time with 5 m over that with 0.2 m of length", measured.ratio("1.0", "short"))
        for narrower, wider in pairwise(widths):
            yield greater(f"time with {narrower} m over that with {wider} m of width", measured.ratio(narrower, wider))
        yield between("time with a queue at the first of two (s)", measured("two in a row", "first"), 30, math.inf)
        yield between("time with a queue at the second of two (s)", measured("two in a row", "second"), 0, 10)

    trials = {width: Trial(scenario(_rooms_in_a_row(float(width), 5)), counts, 5) for width in widths}
    trials["short"] = Trial(scenario(_rooms_in_a_row(1.0, 0.2)), counts, 5)
    trials["two in a row"] = Trial(scenario(_rooms_in_a_row(1.0, 5, 0.2)), partial(queues, areas=areas, least=10), 5)
    set_up = (
        "150 people pass from a room of 10 x 10 m through a bottleneck, and then through two in a row: 5 m and "
        "0.2 m long. A queue is ten people or more, each below 40 % of their speed."
    )
    return Case("rimea-12", "RiMEA 12: the shape of a bottleneck", set_up, trials, judge, picture_time=40)


def _up_and_down() -> Case:
    def trial(rise: float) -> Trial:
        outline = [[0, 0], [10, 0], [10, 4], [20, 4], [20, 6], [10, 6], [10, 10], [0, 10]]
        foot, end = [[20, 4], [20, 6]], 20 + math.sqrt(25 - rise**2)
        start = floor(outline, id="start", crowds=[{"polygon": box(0, 0, 10, 10), "count": 100}])
        other = floor(box(end, 4, 30, 6), id="end", elevation=rise, exits={"out": [[30, 4], [30, 6]]})
        other["counters"] = named({"landing": [[end + 1, 4], [end + 1, 6]]})
        return Trial(
            scenario(start, other, stairs=[stair("stair", "start", foot, "end", [[end, 4], [end, 6]])]), counts, 5
        )

    def judge(measured: Measured) -> Iterator[Finding]:
        yield greater("flow down over flow up", measured.ratio("down", "up", "stair flow"))
        yield greater("time up over time down", measured.ratio("up", "down"))

    set_up = "100 people leave a room of 10 x 10 m along a 2 m corridor with a stair 5 m long."
    trials = {"up": trial(2.5), "down": trial(-2.5)}
    return Case("rimea-13", "RiMEA 13: up and down a stair", set_up, trials, judge, quick=True, picture_time=30)


def cases() -> list[Case]:
    builders = (_exit_flow, _three_storeys, _closed_exits, _queue_at_stair, _bottleneck_shapes, _up_and_down)
    return [build() for build in builders]
