"""The same building gives the same answer however it is drawn, and a wider passage a better one."""

from collections.abc import Callable, Iterator
from itertools import pairwise

from evac_studio.scenario.scenario import Scenario
from evac_studio.studies.sketches import Data, box, floor, mirrored, moved, scenario, stair
from evac_studio.studies.statistics import estimate
from evac_studio.studies.validation.case import Case, Finding, Measured, Trial, between
from evac_studio.studies.validation.experiments import bottleneck_floor
from evac_studio.studies.validation.measuring import counts
from evac_studio.studies.validation.stairs import flight_from_room, waiting_room

_MOST_CHANGE = 0.05
_WIDTHS = [round(0.5 + 0.05 * step, 2) for step in range(41)]
# From 0.5 to 0.55 m the width itself grows by a tenth.
_MOST_RISE = 0.2

Plan = tuple[list[Data], list[Data]]


def _narrow_door(along: float) -> Plan:
    plan = floor(
        box(0, 0, 15, 10),
        walls=[[[10, 0], [10, 10]]],
        doors={"door": [[10, 4.65 + along], [10, 5.35 + along]]},
        exits={"out": [[15, 0], [15, 10]]},
        crowds=[{"polygon": box(0, 0, 9, 10), "count": 80}],
    )
    return [plan], []


def _two_storeys(along: float) -> Plan:
    upper = floor(
        box(0, 0, 18, 9),
        id="upper",
        elevation=3,
        walls=[[[9, 0], [9, 9]]],
        doors={"door": [[9, 5 + along], [9, 5.9 + along]]},
        obstacles=[box(3, 3, 5, 4), box(7.4, 5.2, 7.7, 5.5)],
        crowds=[{"polygon": box(0, 0, 8, 9), "count": 70}],
    )
    exits = {"out": [[18, 6 + along], [18, 6.8 + along]]}
    lower = floor(box(0, 0, 18, 9), id="lower", exits=exits, crowds=[{"polygon": box(0, 0, 8, 9), "count": 40}])
    return [lower, upper], [stair("stair", "upper", [[11, 1], [11, 2.1]], "lower", [[16, 1], [16, 2.1]])]


def _redrawn(draw: Callable[[float], Plan]) -> dict[str, Scenario]:
    floors, stairs = draw(0.0)
    annex = floors[0] | {"areas": [*floors[0]["areas"], {"polygon": box(-7.13, -5.07, -3, -1)}]}
    plans = {
        "doors shifted by 7.5 cm": draw(0.075),
        "doors shifted by 13 cm": draw(0.13),
        "shifted": (moved(floors, 0, 0.09, 100.13), moved(stairs, 0, 0.09, 100.13)),
        "turned by 30°": (moved(floors, 30), moved(stairs, 30)),
        "turned by 135°": (moved(floors, 135), moved(stairs, 135)),
        "mirrored": (mirrored(floors), mirrored(stairs)),
        "with an empty room beside it": ([annex, *floors[1:]], stairs),
        "as drawn": (floors, stairs),
    }
    return {name: scenario(*storeys, stairs=flights) for name, (storeys, flights) in plans.items()}


def _placement() -> Case:
    plans = {"0.7 m door": (_redrawn(_narrow_door), "door flow"), "two storeys": (_redrawn(_two_storeys), "time")}

    def judge(measured: Measured) -> Iterator[Finding]:
        for name, (drawings, key) in plans.items():
            for change in list(drawings)[:-1]:
                ratio = measured.ratio(f"{name}, {change}", f"{name}, as drawn", key)
                quantity = f"{name}, {change}: {key.split()[-1]} over that as drawn"
                yield between(quantity, ratio, 1 - _MOST_CHANGE, 1 + _MOST_CHANGE)

    trials = {
        f"{name}, {change}": Trial(plan, counts, 10)
        for name, (drawings, _) in plans.items()
        for change, plan in drawings.items()
    }
    set_up = "80 people pass a 0.7 m door, and 110 leave two furnished storeys. Each plan is drawn in eight ways."
    return Case("placement", "The same building, drawn differently", set_up, trials, judge, picture_time=25)


def _people(width: float) -> int:
    return round(50 + 45 * width)


def _door(width: float) -> Scenario:
    room = waiting_room(_people(width), walls=[[[0, -5], [0, 5]]], doors={"neck": [[0, -width / 2], [0, width / 2]]})
    room["areas"].append({"polygon": box(0, -5, 4, 5)})
    return scenario(room | {"exits": [{"id": "out", "line": [[4, -5], [4, 5]]}]})


_PASSAGES: dict[str, Callable[[float], Scenario]] = {
    "exit": lambda width: scenario(waiting_room(_people(width), exits={"neck": [[0, -width / 2], [0, width / 2]]})),
    "gap": lambda width: scenario(bottleneck_floor(width, 0.5, _people(width))),
    "corridor": lambda width: scenario(bottleneck_floor(width, 6, _people(width))),
    "stair": lambda width: flight_from_room(width, 5, -3.2, _people(width)),
    "door": _door,
}


def _widths() -> Case:
    def judge(measured: Measured) -> Iterator[Finding]:
        for kind in _PASSAGES:
            flows = [measured(f"{kind} {width:.2f} m", "neck flow") for width in _WIDTHS]
            whole = not any(flow.missing for flow in flows)
            steps = [wider.mean / narrower.mean for narrower, wider in pairwise(flows)]
            for name, extreme in (("least", min), ("greatest", max)):
                quantity = f"{kind}: {name} flow over that 5 cm narrower"
                yield between(quantity, estimate([extreme(steps) if whole else None]), 1 - _MOST_CHANGE, 1 + _MOST_RISE)

    trials = {
        f"{kind} {width:.2f} m": Trial(draw(width), counts, 5) for kind, draw in _PASSAGES.items() for width in _WIDTHS
    }
    set_up = (
        "A crowd passes an exit, a gap, a corridor, a stair and a door, each from 0.5 to 2.5 m wide in steps of 5 cm."
    )
    return Case("widths", "Flow rises smoothly with width", set_up, trials, judge)


def cases() -> list[Case]:
    return [_placement(), _widths()]
