"""For each room: the available and the required safe egress time, ASET and RSET, and the margin between them."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evac_studio.simulation.frames import Places


@dataclass(frozen=True)
class RoomMargin:
    """`aset` is infinite if no limit was reached in the time followed, and `rset` NaN if nobody was ever there."""

    room: str
    floor: str
    aset: float
    rset: float
    criterion: str

    @property
    def margin(self) -> float:
        return self.aset - self.rset


@dataclass(frozen=True)
class PlaceTimes:
    """By place: its ASET and the criterion that set it, when somebody was last there, and whether its air is known."""

    aset: NDArray[np.float64]
    criterion: NDArray[np.str_]
    last_visit: NDArray[np.float64]
    covered: NDArray[np.bool_]


def room_margins(
    names: list[tuple[str, str]], places: Places, times: PlaceTimes, floor_share: float, followed: float
) -> list[RoomMargin]:
    """`names` are each room's and its floor's. The air was `followed` until some time."""
    order = np.lexsort((times.aset, places.room))
    starts = places.room[order].searchsorted(np.arange(len(names) + 1))
    found = []
    for room, name in enumerate(names):
        own = order[starts[room] : starts[room + 1]]
        lost = np.cumsum(places.area[own]) > floor_share * places.area[own].sum()
        deciding = own[(lost | (times.last_visit[own] >= times.aset[own])).argmax()]
        aset, rset = float(times.aset[deciding]), float(np.fmax.reduce(times.last_visit[own]))
        otherwise = f"more than {followed:.0f} s" if times.covered[own].any() else "no data"
        found.append(RoomMargin(*name, aset, rset, str(times.criterion[deciding]) if aset < math.inf else otherwise))
    return found
