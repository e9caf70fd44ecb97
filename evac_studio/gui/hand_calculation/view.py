"""What the panel and the plan show of a hand calculation. It is all worked out off the GUI thread."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evac_studio.hand_calculation import travel_colours, wording
from evac_studio.hand_calculation.calculation import HandCalculation
from evac_studio.hand_calculation.omissions import cautions
from evac_studio.hand_calculation.travel_map import travel_map
from evac_studio.results.report.document import Table
from evac_studio.scenario.scenario import Scenario
from evac_studio.scenario.shapes import Point

_MOST_PATHS = 60


class Mark(NamedTuple):
    """Something to point at on a floor. `path` is one point for a passage."""

    floor: str
    path: list[Point]
    text: str
    is_fault: bool
    subject: tuple[str, str] | None = None


class Headline(NamedTuple):
    time: str
    working: str
    is_whole: bool


@dataclass(frozen=True)
class Details:
    """`rooms` and `passages` follow the rows of their tables. `pixels` and `paths` are of the floor `floor`."""

    scenario: Scenario
    floor: str
    notes: list[str]
    judgement: tuple[bool | None, str]
    travel: Table
    loads: Table
    rooms: list[Mark]
    passages: list[Mark]
    paths: list[Mark]
    limit: Mark | None
    pixels: NDArray[np.uint8] | None
    bounds: tuple[float, float, float, float]
    legend: list[tuple[str, tuple[int, ...]]]


def headline(calculation: HandCalculation) -> Headline:
    limited = "" if calculation.time is None else f", limited by {wording.limit_text(calculation)}"
    time = f"By hand: {wording.time_text(calculation)}{limited}"
    return Headline(time, wording.working(calculation), not calculation.stranded)


def details(calculation: HandCalculation, scenario: Scenario, floor_id: str) -> Details:
    ids = [floor.id for floor in scenario.floors]
    floor, travel = ids.index(floor_id), calculation.travel
    rooms, loads = wording.ranked_rooms(calculation), wording.ranked_loads(calculation)
    marks = [
        Mark(ids[room.floor], [room.start], _metres(room.distance), bool(wording.travel_faults(room, calculation)))
        for room in rooms
    ]
    own = [(room, mark) for room, mark in zip(rooms, marks, strict=True) if room.floor == floor][:_MOST_PATHS]
    found, limit = travel_map(calculation, floor), calculation.limit
    pixels = travel_colours.coloured(found.metres, calculation) if found else None
    return Details(
        scenario,
        floor_id,
        list(filter(None, (wording.without_widest(calculation), *cautions(calculation)))),
        wording.judgement(calculation),
        _verdict_second(wording.TRAVEL_HEADER, [wording.travel_cells(room, calculation) for room in rooms]),
        _verdict_second(wording.LOAD_HEADER, [wording.load_cells(load, calculation) for load in loads]),
        marks,
        [
            Mark(
                ids[load.floor],
                [load.place],
                fault := wording.load_fault(load, calculation),
                bool(fault),
                (f"{load.kind}s", load.id),
            )
            for load in loads
        ],
        [mark._replace(path=[(x, y) for x, y in travel.path(room).tolist()]) for room, mark in own],
        Mark(ids[limit.floor], [limit.place], "limits the time", False) if limit else None,
        pixels,
        found.bounds if found else (0.0, 0.0, 0.0, 0.0),
        travel_colours.legend(calculation, [] if found is None else [found.metres]),
    )


def _verdict_second(header: Sequence[str], rows: Sequence[Sequence[str]]) -> Table:
    """The panel may be too narrow to show the last column."""
    first, *rest = ((cells[0], cells[-1], *cells[1:-1]) for cells in (header, *rows))
    return Table(first, rest).without_empty_columns()


def _metres(distance: float) -> str:
    return f"{distance:.0f} m" if distance < math.inf else "no way out"
