"""An assigned exit that is one leaf of a wider opening, and that people cannot get to."""

import numpy as np
import shapely

from evac_studio.phrases import counted
from evac_studio.simulation.crowd.people import EVACUATED, MOVING
from evac_studio.simulation.part import Part
from evac_studio.simulation.world import World

_INTERVAL = 5.0
# An open leaf is blocked if nobody passes it for this many seconds while people stand within this many metres.
_PATIENCE, _NEAR = 30.0, 0.6


class BlockedLeaves(Part):
    """No solid parts two leaves, so the checks see one opening where those bound for one leaf may find no room."""

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._leaves = shapely.linestrings([line.ends for line in world.terrain.lines[: world.terrain.exit_count]])
        self._patience = max(_PATIENCE, 3 * world.gates.headway.max(initial=0.0))
        self._since, self._passed = np.zeros(world.count), np.zeros(len(self._leaves), dtype=np.intp)
        self._released_from = np.full(world.count, -1)

    @classmethod
    def is_needed(cls, world: World) -> bool:
        topology, assigned = world.terrain.topology, set(world.people.assigned.tolist())
        return any(len(each.stretches) > 1 and each.lines & assigned for each in topology.passages)

    def update(self) -> None:
        world, people = self.world, self.world.people
        if not world.every(_INTERVAL):
            return
        passed = np.bincount(people.exit[people.state == EVACUATED], minlength=len(self._leaves))
        is_idle = (passed == self._passed) & world.gates.open[: len(passed)]
        bound = np.flatnonzero((people.state == MOVING) & (people.assigned >= 0) & (people.exit == people.assigned))
        leaf = people.assigned[bound]
        held = bound[is_idle[leaf] & shapely.dwithin(self._leaves[leaf], shapely.points(people.position[bound]), _NEAR)]
        self._since[np.isin(np.arange(world.count), held, invert=True)], self._passed = world.time, passed
        released = held[world.time - self._since[held] >= self._patience]
        self._released_from[released], people.assigned[released] = people.assigned[released], -1

    def warnings(self) -> list[str]:
        leaves, counts = np.unique(self._released_from[self._released_from >= 0], return_counts=True)
        return [
            f"{counted(int(count), 'person', 'people')} could not get through the assigned exit "
            f"'{self.world.terrain.lines[leaf].id}' for {self._patience:.0f} s, and could then use the leaf beside it. "
            "Draw both leaves as one exit."
            for leaf, count in zip(leaves.tolist(), counts, strict=True)
        ]
