"""Noticing that people are stuck, so that a run says who and where instead of running on in silence."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from evac_studio.kernels.compiler import Indices
from evac_studio.simulation.crowd.people import MOVING, WAITING
from evac_studio.simulation.part import Part
from evac_studio.simulation.world import World

_INTERVAL = 5.0
# Whoever stays within this many metres for this many seconds is stuck.
_RADIUS, _PATIENCE = 2.0, 120.0
_MOST_LISTED = 100


class StallWatch(Part):
    """A queue is not a stall: the run is `hopeless` only when nobody at all gets anywhere."""

    def __init__(self, world: World, parts: Sequence[Part]) -> None:
        super().__init__(world)
        self._parts = parts
        self._anchor = world.people.position.copy()
        self._since = np.zeros(world.count)
        slowest = min(world.people.free_speed.min(initial=1.0), world.people.up_speed.min(initial=1.0))
        self._patience = max(_PATIENCE, 3 * _RADIUS / slowest, 3 * world.gates.headway.max(initial=1.0))
        self._last_change = float(world.gates.change_times.max(initial=0.0))
        self._inside = len(world.present)
        self.hopeless = False

    def update(self) -> None:
        world, people = self.world, self.world.people
        if not world.every(_INTERVAL):
            return
        away = np.square(people.position - self._anchor).sum(axis=1) > _RADIUS**2
        restarted = away | (people.state != MOVING)
        self._anchor[restarted], self._since[restarted] = people.position[restarted], world.time
        is_to_come = ((people.state == WAITING) & np.isnan(world.log.start_time)).any() or any(
            part.is_pending() for part in self._parts
        )
        if len(world.present) != self._inside or (away & (people.state == MOVING)).any() or is_to_come:
            self._inside, self._last_change = len(world.present), max(self._last_change, world.time)
        self.hopeless = world.time - self._last_change >= self._patience

    def notes(self) -> dict[str, Any]:
        world, layout = self.world, self.world.terrain.layout
        names = layout.surface_ids
        stuck = self._stuck()[:_MOST_LISTED]
        places = (world.people.position[stuck] + layout.origin).round(2).tolist()
        listed = [
            {"agent": person, "floor": names[world.people.surface[person]], "x": x, "y": y}
            for person, (x, y) in zip(stuck.tolist(), places, strict=True)
        ]
        return {"stuck": listed} if listed else {}

    def warnings(self) -> list[str]:
        count = len(self._stuck())
        if not count:
            return []
        first = self.notes()["stuck"][0]
        return [
            f"{count} {'person has' if count == 1 else 'people have'} a way out but made no headway for "
            f"{self._patience:.0f} s, such as agent {first['agent']} on '{first['floor']}' at "
            f"({first['x']}, {first['y']}). Look there for a gap that is barely wide enough, or a blocked door."
        ]

    def _stuck(self) -> Indices:
        long_ago = self.world.time - self._since >= self._patience
        return np.flatnonzero((self.world.people.state == MOVING) & long_ago & self.hopeless).astype(np.int32)
