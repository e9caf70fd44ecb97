"""Saying who has passed a one-way door or stair, on an errand or in a crush, and found no way on."""

import numpy as np

from evac_studio.phrases import counted
from evac_studio.simulation.frames import State
from evac_studio.simulation.part import Part
from evac_studio.simulation.world import World


class OneWayTraps(Part):
    @classmethod
    def is_needed(cls, world: World) -> bool:
        return bool(world.terrain.topology.one_way)

    def warnings(self) -> list[str]:
        world = self.world
        _, persons, lines, _ = world.crossings.net()
        counts = (world.states()[persons] == State.TRAPPED) & np.isin(lines, list(world.terrain.topology.one_way))
        last = dict(zip(persons[counts].tolist(), lines[counts].tolist(), strict=True))
        return [
            f"One-way '{world.terrain.lines[line].id}' let {counted(count, 'person', 'people')} through who then found "
            "no way out. Add one behind it, or let it be passed both ways."
            for line, count in enumerate(np.bincount(np.array(list(last.values()), dtype=np.intp)).tolist())
            if count
        ]
