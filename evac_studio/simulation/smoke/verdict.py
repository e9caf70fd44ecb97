"""Whether people are out before the smoke makes the place untenable, in one sentence."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

from evac_studio.phrases import counted
from evac_studio.simulation.smoke.margins import RoomMargin

Safety = Literal["in_time", "too_late", "unknown"]
# The worst first.
LEADS: dict[Safety, str] = {"too_late": "Not safe", "unknown": "Not shown to be safe", "in_time": "Out in time"}


class Verdict(NamedTuple):
    """Without a `worst` room, none that was occupied became untenable, and the margin is `more_than` something."""

    safety: Safety
    sentence: str
    worst: RoomMargin | None
    more_than: float | None


def give_verdict(rooms: Sequence[RoomMargin], followed: float, past_limit: int, doubts: Sequence[str]) -> Verdict:
    """The air was `followed` until some time. Any of the `doubts` keeps a good margin from meaning safety."""
    occupied = [room for room in rooms if not math.isnan(room.rset)]
    if not occupied:
        first = min(rooms, key=lambda room: room.aset)
        place = spoken_place(first.room, first.floor)
        finding = f"{place} is the first to be untenable, by {first.criterion} at {first.aset:.0f} s"
        finding = finding if first.aset < math.inf else f"no room is untenable within {followed:,.0f} s"
        return Verdict("unknown", f"Nobody is in the plan: {finding}.", None, None)
    worst = min((room for room in occupied if room.aset < math.inf), key=lambda room: room.margin, default=None)
    more_than = None if worst else followed - max(room.rset for room in occupied)
    tenable = f"no occupied room is untenable by {followed:,.0f} s"
    if worst:
        times = f"untenable by {worst.criterion} at {worst.aset:,.0f} s, occupied until {worst.rset:,.0f} s"
        finding = (
            f"the least margin is {spoken_margin(worst.margin)}, in {spoken_place(worst.room, worst.floor)} ({times})"
        )
    elif more_than and more_than >= 1:
        finding = f"the least margin is more than {spoken_margin(more_than)}, as {tenable}"
    else:
        finding = tenable
    safety: Safety = "too_late" if past_limit or (worst and worst.margin <= 0) else "unknown" if doubts else "in_time"
    passed = counted(past_limit, "person", "people") if past_limit else "nobody"
    but = f"; {'also' if safety == 'too_late' else 'but'} {doubts[0]}" if doubts else ""
    return Verdict(safety, f"{LEADS[safety]}: {finding}, and {passed} passed a limit{but}.", worst, more_than)


def spoken_margin(seconds: float) -> str:
    """Rounded down."""
    return f"{math.floor(seconds + 1e-6):,} s"


def spoken_place(room: str, floor: str) -> str:
    return f"the {room} on '{floor}'" if room.startswith(("room at (", "room of ")) else f"stair '{room}'"
