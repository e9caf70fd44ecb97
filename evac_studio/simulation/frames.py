"""What a run hands to views and recordings: a fixed stage, a frame for each moment, and a final record."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from evac_studio.simulation.annotations import Legend
from evac_studio.space.geometry.layout import Layout
from evac_studio.space.topology.passages import Line

# The engine decides once a tick; movement divides a tick into equal steps.
TICKS_PER_SECOND = 20
TICK = 1 / TICKS_PER_SECOND


class State(IntEnum):
    """People up to `TRAPPED` are alive and on a floor or a flight, and so are the `SHELTERED`.

    The `RIDING` are in a lift, and the `EXPECTED` have yet to arrive.
    """

    WAITING = 0
    MOVING = 1
    TRAPPED = 2
    EVACUATED = 3
    BURNED = 4
    OFF_PLAN = 5
    INCAPACITATED = 6
    RIDING = 7
    EXPECTED = 8
    SHELTERED = 9


def is_on_floor(state: NDArray[np.uint8]) -> NDArray[np.bool_]:
    """Who is alive and takes up room."""
    return np.asarray((state <= State.TRAPPED) | (state == State.SHELTERED))


# They stay where they are.
FALLEN = (State.BURNED, State.INCAPACITATED)


class LineState(IntEnum):
    OPEN = 0
    CLOSED = 1
    BURNED = 2


OUTCOMES = ("evacuated", "burned", "confined", "unknown_destiny", "remaining", "incapacitated", "sheltered")
# For each `State`, the index of its outcome if the run ended now.
OUTCOME_OF_STATE = np.array(
    [
        OUTCOMES.index(name)
        for name in (
            *("remaining", "remaining", "confined", "evacuated", "burned", "unknown_destiny", "incapacitated"),
            *("remaining", "remaining", "sheltered"),
        )
    ],
    dtype=np.int8,
)

# The columns of `Frame.air`: °C, 1/m, ppm, % and % of the lower layer, then the same of the upper one, the interface's
# height above the place's bottom, and the seconds until the place is expected to be untenable.
TEMPERATURE, EXTINCTION, CO, CO2, O2 = range(5)
UPPER_LAYER, INTERFACE, TIME_LEFT = 5, 10, 11

# With lifts, `Frame.traits[CARS]` has a row for each car, lift by lift: the middle of its floor, the direction that its
# door faces, and how far that is open, from 0 to 1.
CARS = "lift_cars"
CAR_Z, CAR_HEADING, CAR_DOOR = range(2, 5)

Status = Literal["running", "complete", "timed_out"]
# Columns by name.
Table = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class Cells:
    """The walkable squares of all surfaces. A centre is at (column + 0.5, row + 0.5) times `size`."""

    size: float
    column: NDArray[np.int32]
    row: NDArray[np.int32]
    surface: NDArray[np.int32]
    height: NDArray[np.float32]

    def numbers_in(self, other: "Cells") -> NDArray[np.int32]:
        """For each cell, the one of `other` that holds its centre, or -1."""
        centres = ((each + 0.5) * self.size / other.size for each in (self.row, self.column))
        own, theirs = _keys(self.surface, *map(np.floor, centres)), _keys(other.surface, other.row, other.column)
        order = np.append(np.argsort(theirs), -1).astype(np.int32)
        found = order[theirs.searchsorted(own, sorter=order[:-1])]
        return np.where(np.append(theirs, -1)[found] == own, found, np.int32(-1))


def _keys(surface: NDArray[Any], row: NDArray[Any], column: NDArray[Any]) -> NDArray[np.int64]:
    return (surface.astype(np.int64) << 48) + (row.astype(np.int64) << 24) + column.astype(np.int64)


@dataclass(frozen=True)
class Places:
    """The pieces of the building that each have one air, and the place `of_cell`. A void's `room` is -1.

    Air reaches from the elevation `bottom` to `top`: on a flight that is more than the `headroom` over any step.
    The `triangles` cover the places on the plan.
    """

    of_cell: NDArray[np.int32]
    surface: NDArray[np.int32]
    room: NDArray[np.int32]
    bottom: NDArray[np.float64]
    top: NDArray[np.float64]
    headroom: NDArray[np.float64]
    area: NDArray[np.float64]
    triangles: NDArray[np.float32]
    of_triangle: NDArray[np.int32]


@dataclass(frozen=True)
class Stage:
    """What stays the same throughout a run.

    `lines` lists the exits first, then the last resorts, then the rest. `crowd` indexes `scenario.crowds()`.
    `colourings` describe entries of `Frame.traits`; `overlays` maps keys to titles. There are `places` only with smoke.
    """

    layout: Layout
    cells: Cells
    lines: tuple[Line, ...]
    crowd: NDArray[np.int32]
    radius: NDArray[np.float32]
    free_speed: NDArray[np.float32]
    colourings: tuple[Legend, ...]
    maps: tuple[Legend, ...]
    overlays: dict[str, str]
    places: Places | None = None


@dataclass(frozen=True)
class Frame:
    """One moment, copied from the engine. Arrays have a row for everybody, gone or not, in the local frame.

    `traits` holds the parts' per-person values, to colour by and to restore a moment in replay. `burning`
    lists cells in the order of their `ignition_times`, so a later frame's list extends an earlier one's.
    With smoke, `air` has a row for each of `Stage.places`. It changes once a second.
    """

    time: float
    position: NDArray[np.float32]
    velocity: NDArray[np.float32]
    heading: NDArray[np.float32]
    surface: NDArray[np.int16]
    state: NDArray[np.uint8]
    traits: dict[str, NDArray[Any]]
    burning: NDArray[np.int32]
    ignition_times: NDArray[np.float32]
    line_states: NDArray[np.uint8]
    air: NDArray[np.float16] | None = None

    def outcomes(self) -> dict[str, int]:
        """The counts if the run ended now."""
        return count_outcomes(
            OUTCOME_OF_STATE[self.state], has_smoke=self.air is not None, has_refuges="refuge" in self.traits
        )


def possible_outcomes(*, has_smoke: bool, has_refuges: bool = False) -> tuple[str, ...]:
    """Without smoke, no count of the incapacitated is given: a zero would say more than is known."""
    is_possible = {"incapacitated": has_smoke, "sheltered": has_refuges}
    return tuple(name for name in OUTCOMES if is_possible.get(name, True))


def count_outcomes(outcome: NDArray[np.int8], *, has_smoke: bool, has_refuges: bool = False) -> dict[str, int]:
    counts = np.bincount(outcome, minlength=len(OUTCOMES)).tolist()
    names = possible_outcomes(has_smoke=has_smoke, has_refuges=has_refuges)
    return {name: counts[OUTCOMES.index(name)] for name in names}


@dataclass(frozen=True)
class Crossings:
    """Passages in order of time. `line` indexes `Stage.lines`; `direction` is 1 or -1."""

    time: NDArray[np.float64]
    person: NDArray[np.int32]
    line: NDArray[np.int32]
    direction: NDArray[np.int8]


@dataclass(frozen=True)
class RunRecord:
    """What has happened so far. Times are NaN for what has not.

    `outcome` indexes `OUTCOMES`, and `exit` indexes `Stage.lines` or is -1. `waiting_time` is the time under
    way at less than 0.2 m/s or half the free speed, whichever is lower. Parts add `columns` for agents.csv,
    `series` with a value for each whole second, `notes` for summary.json, and whole `tables`.
    """

    status: Status
    simulated_time: float
    outcome: NDArray[np.int8]
    exit: NDArray[np.int32]
    start_time: NDArray[np.float64]
    end_time: NDArray[np.float64]
    distance: NDArray[np.float64]
    waiting_time: NDArray[np.float64]
    crossings: Crossings
    columns: dict[str, NDArray[Any]]
    series: dict[str, NDArray[np.float64]]
    notes: dict[str, Any]
    warnings: tuple[str, ...]
    tables: dict[str, Table] = field(default_factory=dict)

    @property
    def has_smoke(self) -> bool:
        return "rooms" in self.tables

    @property
    def outcomes(self) -> dict[str, int]:
        return count_outcomes(self.outcome, has_smoke=self.has_smoke, has_refuges="refuges" in self.tables)

    @property
    def evacuation_time(self) -> float | None:
        """When the last reached an exit or a refuge; None unless the run is complete and somebody did."""
        left = self.end_time[np.isin(self.outcome, (OUTCOMES.index("evacuated"), OUTCOMES.index("sheltered")))]
        return float(left.max()) if self.status == "complete" and left.size else None
