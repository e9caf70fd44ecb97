"""Crowds on stairs."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from evac_studio.scenario.scenario import Scenario
from evac_studio.studies.sketches import Data, box, floor, scenario, stair
from evac_studio.studies.statistics import estimate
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
)
from evac_studio.studies.validation.measuring import counts


def waiting_room(count: int, **keys: Any) -> Data:
    """10 m wide and west of x = 0, with a crowd of 2.2 persons/m² or fewer that begins a metre from there."""
    depth = max(count / 22, 4) + 1
    return floor(box(-depth, -5, 0, 5), crowds=[{"polygon": box(-depth, -5, -1, 5), "count": count}], **keys)


def flight_from_room(width: float, run: float, rise: float, count: int) -> Scenario:
    """The stair is called `neck`."""
    end = floor(box(run, -4, run + 4, 4), id="end", elevation=rise, exits={"out": [[run + 4, -4], [run + 4, 4]]})
    lines = [[[x, -width / 2], [x, width / 2]] for x in (0, run)]
    return scenario(waiting_room(count, id="start"), end, stairs=[stair("neck", "start", lines[0], "end", lines[1])])


def _switchback(width: float) -> Scenario:
    landing = floor(box(2.5, -width, 2.5 + width, width + 0.1), id="landing", elevation=-1.6)
    end = floor(box(-4, -4, 0, 4), id="end", elevation=-3.2, exits={"out": [[-4, -4], [-4, 4]]})
    stairs = [
        stair("upper", "start", [[0, -width], [0, 0]], "landing", [[2.5, -width], [2.5, 0]]),
        stair("neck", "landing", [[2.5, 0.1], [2.5, width + 0.1]], "end", [[0, 0.1], [0, width + 0.1]]),
    ]
    return scenario(waiting_room(120, id="start"), landing, end, stairs=stairs)


def _wider_stairs() -> Case:
    widths, ways = (1.0, 1.2, 1.4, 1.6, 1.8), {"up": 3, "down": -3}

    def judge(measured: Measured) -> Iterator[Finding]:
        for way in ways:
            for narrower, wider in pairwise(widths):
                ratio = measured.ratio(f"{way} {wider} m", f"{way} {narrower} m", "neck flow")
                finding = greater(f"flow {way} at {wider} m over that at {narrower} m", ratio)
                yield finding.resting_on(BY_CONSTRUCTION if way == "down" else INDEPENDENT)

    trials = {
        f"{way} {w} m": Trial(flight_from_room(w, 3, rise, 100), counts, 5)
        for way, rise in ways.items()
        for w in widths
    }
    set_up = "100 people take a stair of 45° with 3 m of rise, up and down, from 1.0 to 1.8 m wide."
    return Case("iso-12", "ISO 12: the width of a stair", set_up, trials, judge, picture_time=25)


def _stair_flow() -> Case:
    plans = {
        f"{w} m wide, {angle}°": (w, flight_from_room(w, run, -3.2, 120))
        for angle, run in ((27, 6.3), (33, 5), (45, 3.2))
        for w in (0.9, 2.0)
    }
    plans["1.2 m wide, switchback"] = (1.2, _switchback(1.2))

    def judge(measured: Measured) -> Iterator[Finding]:
        for name, (width, _) in plans.items():
            specific = estimate([flow and flow / width for flow in measured.values(name, "neck flow")])
            yield between(f"{name}: flow down (persons/(m s))", specific, 0.9, 1.15).resting_on(FITTED)

    set_up = (
        "120 people go down a flight. The limits span the handbooks' figures for each metre of clear width: NFPA 130 "
        "has 0.925, SFPE 1.01 for a metre of effective width, and Fruin's highest measured flow is 1.09."
    )
    trials = {name: Trial(plan, counts, 5) for name, (_, plan) in plans.items()}
    return Case("stair-flow", "Flow down a crowded stair", set_up, trials, judge, picture_time=25)


def cases() -> list[Case]:
    return [_wider_stairs(), _stair_flow()]
