"""Watching one run for what holds it up: who decides its result, where they wait, and how far they walk."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from evac_studio.kernels.compiler import Floats, Indices, Singles
from evac_studio.results.analysis import bottlenecks
from evac_studio.results.analysis.holdups import HoldupLog, Holdups
from evac_studio.results.statistics import EVACUATED
from evac_studio.simulation.engine import Simulation
from evac_studio.simulation.frames import OUTCOMES, TICKS_PER_SECOND, RunRecord, State
from evac_studio.space.fields import UNREACHED

# People are critical if they have little more time to spare than the worst off: this share of that one's escape time.
_CRITICAL_SHARE = 0.2
# The ranking of bottlenecks passes over small sums of lost time, so the critical people are scaled to this many.
_HEADS = 100.0
# What lies within so many metres of where somebody gets free may have held them up.
_BESIDE = 2.0
# Walking distances are worked out for so many of the critical people, and so many of all.
_CRITICAL_SAMPLE, _EVEN_SAMPLE = 10, 20


@dataclass(frozen=True)
class Evidence:
    """By person: the `start` cell, a `weight` from 0 to 1 for being critical, and the seconds `lost` in queues.

    The `queues` are the worst first. The time lost in them and in the `holdups` is a critical person's, in the mean.
    `delay_share` is the share of such a person's time that passes before setting off.
    """

    simulation: Simulation
    record: RunRecord
    start: Indices
    weight: Floats
    lost: Floats
    queues: list[bottlenecks.Bottleneck]
    holdups: Holdups
    delay_share: float

    def lost_beside(self, surface: int, shapes: NDArray[np.object_]) -> Floats:
        """For each shape, the seconds lost in hold-ups that end beside it."""
        own = np.flatnonzero(self.holdups.surface == surface)
        ends = shapely.points(self.holdups.position[own, :2].astype(np.float64))
        shape, near = shapely.STRtree(ends).query(shapes, "dwithin", distance=_BESIDE)
        closeness = 1 - shapely.distance(shapes[shape], ends[near]) / _BESIDE
        return np.bincount(shape, self.holdups.lost[own[near]] * closeness, len(shapes)).astype(np.float64)

    @cached_property
    def sample(self) -> NDArray[np.intp]:
        """People who stand for the rest. Everybody's way would take too long to work out."""
        placed = np.flatnonzero(self.start >= 0)
        critical = placed[np.argsort(-self.weight[placed], kind="stable")][: np.count_nonzero(self.weight[placed])]
        chosen = _spread(critical[: max(len(critical) // 2, _CRITICAL_SAMPLE)], _CRITICAL_SAMPLE)
        return np.union1d(chosen, self.even_sample)

    @cached_property
    def even_sample(self) -> NDArray[np.intp]:
        return _spread(np.flatnonzero(self.start >= 0), _EVEN_SAMPLE)

    def distances(self, cells: Indices) -> Singles:
        """The walk in metres from the nearest of `cells` to every cell, and to cell -1, which cannot be reached."""
        world = self.simulation.world
        return np.append(world.marcher.march(cells[cells >= 0], 0.0, world.terrain.cell_length), np.float32(UNREACHED))


def _spread(people: NDArray[np.intp], most: int) -> NDArray[np.intp]:
    return people if len(people) <= most else people[((np.arange(most) + 0.5) * len(people) / most).astype(int)]


def observe(simulation: Simulation, *, by_margin: bool) -> Evidence:
    """Run to the end. The critical people are the last out, or `by_margin` those with the least time to spare."""
    start, holdups = simulation.world.people.cell.copy(), HoldupLog(simulation.stage)
    visits = _RoomVisits(simulation) if by_margin and simulation.stage.places else None
    while not simulation.finished:
        if simulation.ticks % TICKS_PER_SECOND == 0:
            frame = simulation.frame()
            holdups.observe(frame.time, {"position": frame.position, "surface": frame.surface, "state": frame.state})
            if visits:
                visits.note()
        simulation.advance()
    record = simulation.record()
    left = np.where(record.outcome == EVACUATED, record.end_time, record.simulated_time)
    slack, until = (visits and visits.least_margins(record)) or (-left, left)
    # Not the whole evacuation's time: one that ends long after a room is lost would drown that room's few people.
    window = max(_CRITICAL_SHARE * until[slack.argmin()], 1.0) if slack.size else 1.0
    weight = np.clip(1 - (slack - slack.min(initial=np.inf)) / window, 0.0, 1.0)
    weight[record.outcome != EVACUATED] = 1.0
    # They wait where they are meant to, however long the others take.
    weight[record.outcome == OUTCOMES.index("sheltered")] = 0.0
    return _with_queues(simulation, record, start, weight, _before(holdups.holdups(), until), until)


def _before(holdups: Holdups, until: Floats) -> Holdups:
    """Waiting that begins after somebody's critical moment costs nothing."""
    return replace(holdups, lost=holdups.lost * (holdups.start <= until[holdups.person]))


def _with_queues(
    simulation: Simulation, record: RunRecord, start: Indices, weight: Floats, held: Holdups, until: Floats
) -> Evidence:
    scaled = held.lost * weight[held.person] * _HEADS / max(weight.sum(), 1e-9)
    kept = scaled > 0
    critical = Holdups(**{name: values[kept] for name, values in (vars(held) | {"lost": scaled}).items()})
    ranked = bottlenecks.rank(simulation.stage, record, critical, simulation.world.terrain.topology)
    queues = [replace(each, time_lost=each.time_lost / _HEADS) for each in ranked]
    lost = np.bincount(held.person, held.lost, len(start)).astype(np.float64)
    # Who never set off is trapped, not delayed.
    delays = np.minimum(np.nan_to_num(record.start_time), until)
    delay_share = float(weight @ delays) / max(float(weight @ until), 1e-9)
    holdups = replace(critical, lost=critical.lost / _HEADS)
    return Evidence(simulation, record, start, weight, lost, queues, holdups, delay_share)


class _RoomVisits:
    """When each person left each room."""

    def __init__(self, simulation: Simulation) -> None:
        places = simulation.stage.places
        assert places
        self._simulation, self._room_of_cell = simulation, np.append(places.room[places.of_cell], -1)
        self._room = np.full(simulation.world.count, -1)
        self._left: list[tuple[float, NDArray[np.intp], NDArray[np.intp]]] = []

    def note(self, *, is_over: bool = False) -> None:
        people = self._simulation.world.people
        room = np.where((people.state <= State.TRAPPED) & (not is_over), self._room_of_cell[people.cell], -1)
        moved = np.flatnonzero((room != self._room) & (self._room >= 0))
        self._left.append((self._simulation.time, moved, self._room[moved]))
        self._room = room

    def least_margins(self, record: RunRecord) -> tuple[Floats, Floats] | None:
        """Each person's, and the time at which they had it. None if no room that was used became untenable."""
        self.note(is_over=True)
        aset = np.nan_to_num(record.tables["rooms"]["aset"], nan=np.inf)
        least, when = np.full(len(self._room), np.inf), np.zeros(len(self._room))
        for time, people, rooms in self._left:
            less = aset[rooms] - time < least[people]
            least[people[less]], when[people[less]] = aset[rooms[less]] - time, time
        return (least, when) if np.isfinite(least).any() else None
