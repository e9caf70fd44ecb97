"""Whole buildings in both door modes, against a drill, hand calculations and other simulators.

The figures are second-hand: from the FDS+Evac guide, the SFPE Handbook and the Fire Engineering Design Guide, whose own
texts were not at hand. Where they give no dimensions, the plans are ours.
"""

from collections.abc import Iterator, Sequence

from evac_studio.hand_calculation.calculation import calculate
from evac_studio.scenario.scenario import Scenario
from evac_studio.studies.sketches import Data, box, floor, mirrored, scenario, stair
from evac_studio.studies.statistics import estimate
from evac_studio.studies.validation.case import BY_CONSTRUCTION, Case, Finding, Measured, Trial, between, near
from evac_studio.studies.validation.measuring import counts

_TOLERANCE = 0.2


def _both_modes(floors: Sequence[Data], stairs: Sequence[Data], runs: int) -> dict[str, Trial]:
    return {
        mode: Trial(scenario(*floors, stairs=stairs, door_mode=mode, max_time=2400), counts, runs)
        for mode in ("measured", "design")
    }


def _door_stair_exit(people: int, door: float, width: float, run: float, drop: float) -> tuple[list[Data], list[Data]]:
    """A room of 10 x 10 m, a door, a landing, a flight, another landing and an exit as wide as the door."""
    half, foot = width / 2, 12 + run
    opening = [-door / 2, door / 2]
    upper = floor(
        [[0, -5], [10, -5], [10, -half], [12, -half], [12, half], [10, half], [10, 5], [0, 5]],
        id="upper",
        elevation=drop,
        walls=[[[10, -5], [10, 5]]],
        doors={"door": [[10, y] for y in opening]},
        crowds=[{"polygon": box(0, -5, 9.9, 5), "count": people}],
    )
    lower = floor(box(foot, -half, foot + 2, half), id="lower", exits={"out": [[foot + 2, y] for y in opening]})
    return [upper, lower], [stair("stair", "upper", [[12, -half], [12, half]], "lower", [[foot, -half], [foot, half]])]


def _against_hand(measured: Measured, plan: Scenario, seconds: float) -> Iterator[Finding]:
    """Design mode uses the hand method's capacities. Volunteers pass doors up to twice as fast."""
    finding = near("time in design mode (s)", measured("design"), seconds, _TOLERANCE * seconds, "ours: within 20 %")
    yield finding.resting_on(BY_CONSTRUCTION)
    yield between("time in measured mode (s)", measured("measured"), seconds / 2, seconds)
    by_hand = estimate([calculate(plan).time])
    yield near("our hand calculation (s)", by_hand, seconds, 0.05 * seconds, "ours: within 5 %").resting_on(
        BY_CONSTRUCTION
    )


def _library() -> Case:
    def judge(measured: Measured) -> Iterator[Finding]:
        for mode in ("design", "measured"):
            yield near(
                f"flow in {mode} mode (persons/s)",
                measured(mode, "out flow"),
                0.68,
                _TOLERANCE * 0.68,
                "ours: within 20 %",
            )

    set_up = (
        "A drill in the library of Helsinki University of Technology: 110 people queue for a 0.75 m door, a flight "
        "1.25 m wide and a 0.75 m exit."
    )
    trials = _both_modes(*_door_stair_exit(110, 0.75, 1.25, 5, 4), 5)
    return Case("library", "A real drill in a library", set_up, trials, judge, picture_time=40)


def _design_guide() -> Case:
    set_up = (
        "90 people leave a room of 10 x 10 m by a 1 m door, a stair 1.2 m wide and 10 m long, and a 1 m exit. "
        "The Fire Engineering Design Guide finds 128 s by hand."
    )
    trials = _both_modes(*_door_stair_exit(90, 1.0, 1.2, 8.41, 5.41), 5)
    return Case(
        "design-guide",
        "A room above a stair, by hand",
        set_up,
        trials,
        lambda measured: _against_hand(measured, trials["design"].scenario, 128),
        picture_time=40,
    )


def _stair_tower(side: str, storeys: int) -> tuple[list[Data], list[Data], list[Data]]:
    """At the east end of the corridor: what each storey has of it, its half landings, and its flights."""
    door, head, turn = [[45.7, -0.455], [45.7, 0.455]], 47.1, 47.1 + 1.83 * 11 / 7
    parts: list[Data] = [
        {"areas": [{"polygon": box(45.7, -1.22, head, 1.22)}], "walls": [{"points": [[45.7, -1.22], [45.7, 1.22]]}]}
        for _ in range(storeys)
    ]
    landings, flights = [], []
    for level, part in enumerate(parts):
        part["doors" if level else "exits"] = [{"id": f"{side}-{level}", "line": door}]
        if level:
            landing = f"{side}-landing-{level}"
            landings.append(floor(box(turn, -1.22, turn + 1.22, 1.22), id=landing, elevation=3.66 * (level - 0.5)))
            south, north = ([[[x, low], [x, low + 1.12]] for x in (head, turn)] for low in (-1.22, 0.1))
            flights.append(stair(f"{side}-{level}-upper", f"{level}", south[0], landing, south[1]))
            flights.append(stair(f"{side}-{level}-lower", landing, north[1], f"{level - 1}", north[0]))
    return parts, landings, flights


def _nine_storeys() -> Case:
    corridor = box(-45.7, -1.22, 45.7, 1.22)
    east, west = _stair_tower("east", 9), [mirrored(each) for each in _stair_tower("west", 9)]
    floors = []
    for level, parts in enumerate(zip(east[0], west[0], strict=True)):
        storey: Data = {key: parts[0][key] + parts[1][key] for key in parts[0]} | {
            "id": f"{level}",
            "elevation": 3.66 * level,
        }
        if level:
            storey |= {
                "areas": [*storey["areas"], {"polygon": corridor}],
                "crowds": [{"polygon": corridor, "count": 300}],
            }
        floors.append(storey)
    set_up = (
        "The SFPE Handbook's example: 300 people in the corridor of each of eight upper storeys, and at each end a "
        "stair 1.12 m wide behind 0.91 m doors. It finds 1,518 to 1,524 s by hand."
    )
    trials = _both_modes([*floors, *east[1], *west[1]], [*east[2], *west[2]], 2)
    return Case(
        "nine-storeys",
        "Nine storeys, by hand",
        set_up,
        trials,
        lambda measured: _against_hand(measured, trials["design"].scenario, 1521),
        picture_time=90,
    )


def _assembly_hall() -> Case:
    def judge(measured: Measured) -> Iterator[Finding]:
        for mode in ("design", "measured"):
            yield between(f"time in {mode} mode (s)", measured(mode), 0.8 * 85, 1.2 * 115)

    hall = box(0, 0, 60, 50)
    plan = floor(hall, exits={"out": [[26.4, 0], [33.6, 0]]}, crowds=[{"polygon": hall, "count": 1000}])
    set_up = (
        "1,000 people leave a hall of 60 x 50 m by one 7.2 m door. Exodus, FDS+Evac and Simulex find 85, 95 and 115 s; "
        "our limits are 20 % beyond these."
    )
    return Case(
        "assembly-hall",
        "An assembly hall, against other simulators",
        set_up,
        _both_modes([plan], [], 5),
        judge,
        picture_time=25,
    )


def cases() -> list[Case]:
    return [_library(), _design_guide(), _nine_storeys(), _assembly_hall()]
