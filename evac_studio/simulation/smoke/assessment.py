"""The answer of a run with smoke: its verdict, its tables, and what the reader must know to trust them."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evac_studio.phrases import counted
from evac_studio.simulation.crowd.people import BURNED, INCAPACITATED, OFF_PLAN, TRAPPED
from evac_studio.simulation.frames import State, Table
from evac_studio.simulation.hazards.smoke import LiveSmoke
from evac_studio.simulation.part import Part
from evac_studio.simulation.smoke.exposure import exposures_of
from evac_studio.simulation.smoke.margins import PlaceTimes, RoomMargin, room_margins
from evac_studio.simulation.smoke.tenability import CRITERIA, FLAMES
from evac_studio.simulation.smoke.verdict import give_verdict
from evac_studio.simulation.world import World
from evac_studio.space.smoke.room_names import room_names, room_surfaces


class Assessment(Part):
    def __init__(self, world: World) -> None:
        super().__init__(world)
        assert isinstance(world.smoke, LiveSmoke)
        self._smoke, self._own = world.smoke, world.shared(exposures_of)
        self._was_outside = np.zeros(world.count, dtype=bool)
        self._has_gaps, self._is_over = not self._smoke.source.covered.all(), False

    @classmethod
    def is_needed(cls, world: World) -> bool:
        return isinstance(world.smoke, LiveSmoke)

    def update(self) -> None:
        if self._has_gaps:
            present = self.world.present
            self._was_outside[present] |= ~self._smoke.source.covered[self._own.place[present]]

    def finish(self) -> None:
        self._is_over = True
        self._smoke.follow_to_the_end()

    @cached_property
    def _names(self) -> list[tuple[str, str]]:
        """A flight is listed under the floor at its foot."""
        zoning, layout = self._smoke.zoning, self.world.terrain.layout
        floors = [*range(len(layout.floors)), *(each.floors[each.rise < 0] for each in layout.flights)]
        ids = [layout.surface_ids[floors[surface]] for surface in room_surfaces(zoning)]
        return list(zip(room_names(zoning), ids, strict=True))

    @property
    def _followed(self) -> float:
        return min(self._smoke.second, self._smoke.source.known_until)

    def _place_times(self) -> PlaceTimes:
        """Flames make a place untenable for whoever they catch. Those who collapse stay where they are."""
        world, own, judgement = self.world, self._own, self._smoke.judgement
        aset, criterion, last_visit = judgement.aset.copy(), judgement.criterion.copy(), own.last_visit.copy()
        burned = world.people.state == BURNED
        np.minimum.at(aset, own.place[burned], world.log.end_time[burned])
        criterion[aset < judgement.aset] = FLAMES
        last_visit[own.place[burned | (world.people.state == INCAPACITATED)]] = world.time
        return PlaceTimes(
            aset, np.array(CRITERIA)[criterion], np.minimum(last_visit, world.time), self._smoke.source.covered
        )

    def _rooms(self) -> list[RoomMargin]:
        return room_margins(
            self._names, self._smoke.places, self._place_times(), self._smoke.rules.floor_share, self._followed
        )

    def _limit_times(self) -> NDArray[np.float64]:
        burned = np.where(self.world.people.state == BURNED, self.world.log.end_time, np.nan)
        return np.fmin(self._own.limit_time, burned)

    def _outlasting(self) -> int:
        ends = np.where(self.world.sheltered, self.world.time, np.fmin(self.world.log.end_time, self.world.time))
        return int((ends > self._smoke.source.known_until).sum())

    def _doubts(self) -> list[str]:
        state = self.world.states()
        inside = (state <= TRAPPED) | (state == State.RIDING) | (state == State.EXPECTED)
        counts = {
            "did not get out" if self._is_over else "had yet to get out": int(inside.sum()),
            "stayed in a refuge": int((state == State.SHELTERED).sum()),
            "left by a stair that is not drawn": int((state == OFF_PLAN).sum()),
            "outlasted the FDS data": self._outlasting(),
            "stood outside the FDS data": int(self._was_outside.sum()),
        }
        doubts = [f"{counted(count, 'person', 'people')} {what}" for what, count in counts.items() if count]
        return doubts + [caveat for caveat in (self._smoke.source.caveat,) if caveat]

    def columns(self) -> dict[str, NDArray[Any]]:
        return {"fed": self._own.fed, "fed_heat": self._own.fed_heat, "limit_time": self._limit_times()}

    def tables(self) -> dict[str, Table]:
        rooms, times = self._rooms(), self._place_times()
        by_room = {
            key: np.array([getattr(room, key) for room in rooms])
            for key in ("room", "floor", "aset", "rset", "margin", "criterion")
        }
        for key in ("aset", "margin"):
            by_room[key][np.isinf(by_room[key])] = np.nan
        by_place = {
            "aset": np.where(np.isinf(times.aset), np.nan, times.aset),
            "most_extinction": self._smoke.most_extinction.copy(),
        }
        return {"rooms": by_room, "sensors": self._smoke.sensors.table(), "places": by_place}

    def notes(self) -> dict[str, Any]:
        sensors, past_limit = self._smoke.sensors, int(np.isfinite(self._limit_times()).sum())
        safety, sentence, worst, more_than = give_verdict(self._rooms(), self._followed, past_limit, self._doubts())
        return {
            "alarm_time": sensors.alarm_time if sensors.raised_by else None,
            "margin": round(worst.margin, 4) if worst else None,
            "margin_more_than": None if more_than is None else round(more_than, 4),
            "margin_room": worst and worst.room,
            "margin_floor": worst and worst.floor,
            "people_past_limit": past_limit,
            "safety": safety,
            "verdict": sentence,
            "alarm_sensor": sensors.raised_by or None,
            "smoke_followed_until": self._followed,
        } | self._smoke.source.notes()

    def warnings(self) -> list[str]:
        smoke, last_visit = self._smoke, float(np.fmax.reduce(self._own.last_visit))
        # What happens to the fire later than this decides no margin that matters.
        found = smoke.source.warnings(smoke.second if math.isnan(last_visit) else 2 * last_visit)
        if count := self._outlasting():
            found.append(
                f"{counted(count, 'person', 'people')} outlasted the FDS data, which end at "
                f"{smoke.source.known_until:.0f} s. The last frame was taken to hold on. Run FDS for longer."
            )
        if count := int(self._was_outside.sum()):
            found.append(
                f"{counted(count, 'person', 'people')} stood outside the FDS data, where the air was taken as clean. "
                "Check model.smoke.offset, and that the slices cover every storey."
            )
        if self._is_over and smoke.sensors.has_detectors and not smoke.sensors.raised_by:
            found.append(
                "No detector went off, so only those who met smoke or flames set off. "
                "Add a detector nearer to the fire, or put it just under the ceiling."
            )
        return found
