"""The log of people crossing doors, exits, stairs and counters."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Floats, Indices, inlined
from evac_studio.simulation.crowd.people import People

# The columns of `CrossingLog.entries`.
PERSON, LINE, SENSE, VISIT = range(4)
_ROOM_EACH = 4
_TICKETS = 8
# A visit to some lines is over this far from where the last was crossed, in metres.
_VISIT_RADIUS = 0.9


@bundle
class CrossingLog(NamedTuple):
    """Kernels append to `entries` and `times`, and count them in `size[0]`.

    Somebody jostled to and fro on a line makes many entries in one `visit`, which ends once they are away from
    their `last_crossing`. Until then they keep `tickets` for the gates whose capacity they have used.
    `entered_by` is the sense of the end by which they stepped on to their stair.
    """

    entries: Indices
    times: Floats
    size: NDArray[np.int64]
    visit: Indices
    last_crossing: Floats
    tickets: Indices
    entered_by: Indices


@inlined
def note_crossing(log: CrossingLog, people: People, person: int, line: int, sense: int, time: float) -> None:
    row = log.size[0]
    if row < len(log.times):
        log.size[0] += 1
        log.times[row] = time
        log.entries[row, PERSON], log.entries[row, LINE] = person, line
        log.entries[row, SENSE], log.entries[row, VISIT] = sense, log.visit[person]
    _prolong_visit(log, people, person)


@inlined
def has_ticket(log: CrossingLog, person: int, gate: int) -> bool:
    found = False
    for ticket in log.tickets[person]:
        found |= ticket == gate
    return found


@inlined
def take_ticket(log: CrossingLog, people: People, person: int, gate: int) -> None:
    for place in range(_TICKETS - 1, -1, -1):
        log.tickets[person, place] = log.tickets[person, place - 1] if place else gate
    _prolong_visit(log, people, person)


@inlined
def _prolong_visit(log: CrossingLog, people: People, person: int) -> None:
    log.last_crossing[person, 0], log.last_crossing[person, 1] = people.position[person, 0], people.position[person, 1]


@inlined
def end_visit(log: CrossingLog, person: int, x: float, y: float) -> None:
    away = (x - log.last_crossing[person, 0]) ** 2 + (y - log.last_crossing[person, 1]) ** 2
    if _VISIT_RADIUS**2 < away < np.inf:
        log.visit[person] += 1
        log.last_crossing[person, 0], log.tickets[person, :] = np.inf, -1


class CrossingRecorder:
    def __init__(self, people: int) -> None:
        self._room = _ROOM_EACH * people + 64
        self._log = CrossingLog(
            entries=np.empty((2 * self._room, 4), dtype=np.int32),
            times=np.empty(2 * self._room),
            size=np.zeros(1, dtype=np.int64),
            visit=np.zeros(people, dtype=np.int32),
            last_crossing=np.full((people, 2), np.inf),
            tickets=np.full((people, _TICKETS), -1, dtype=np.int32),
            entered_by=np.zeros(people, dtype=np.int32),
        )

    def log(self) -> CrossingLog:
        """The log, with room for one more tick."""
        log = self._log
        if log.size[0] + self._room > len(log.times):
            length = 2 * len(log.times)
            self._log = log._replace(entries=np.resize(log.entries, (length, 4)), times=np.resize(log.times, length))
        return self._log

    def note_latest(self, by_line: Floats, seen: int) -> int:
        """Bring the time of each line's last crossing up to date, from the entries after some. Returns their count."""
        size = int(self._log.size[0])
        np.maximum.at(by_line, self._log.entries[seen:size, LINE], self._log.times[seen:size])
        return size

    def net(self) -> tuple[Floats, Indices, Indices, Indices]:
        """Times, people, lines and senses in order of time, with one passage for a visit that got across."""
        size = self._log.size[0]
        entries, times = self._log.entries[:size], self._log.times[:size]
        order = np.lexsort((entries[:, LINE], entries[:, VISIT], entries[:, PERSON]))
        keys = entries[order][:, (PERSON, LINE, VISIT)]
        lasts = np.flatnonzero(np.diff(keys, axis=0, append=-1).any(axis=1))
        balance = np.diff(np.cumsum(entries[order, SENSE])[lasts], prepend=0)
        kept = order[lasts[balance != 0]]
        kept = kept[np.lexsort((kept, times[kept]))]
        return times[kept], entries[kept, PERSON], entries[kept, LINE], entries[kept, SENSE]
