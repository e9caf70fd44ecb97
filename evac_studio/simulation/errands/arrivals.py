"""People who appear over time, wherever there is room for them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.compiler import Indices
from evac_studio.phrases import counted
from evac_studio.scenario.crowd import Crowd
from evac_studio.simulation.errands.free_space import distance_to_bodies
from evac_studio.simulation.part import Part
from evac_studio.simulation.world import World
from evac_studio.space.placement import arrival_places

# An inflow that falls this many seconds behind is reported.
_NOTABLE_LAG = 5.0


class _Inflow:
    """Its people come in their order. The first `admitted` have."""

    def __init__(self, world: World, crowd: Crowd, persons: Indices) -> None:
        assert crowd.arrival
        self.crowd, self.persons, self.admitted = crowd, persons, 0
        self.due = crowd.arrival.start + np.arange(len(persons)) / crowd.arrival.rate
        self.floor, self.radius = int(world.people.surface[persons[0]]), world.people.radius[persons].max()
        self.spots = None if crowd.positions else arrival_places(world.terrain.topology, self.floor, crowd, world.seed)

    def admit(self, world: World) -> None:
        while (waiting := self.persons[self.admitted : self.due.searchsorted(world.time + 1e-9, side="right")]).size:
            spots = world.people.position[waiting[:1]] if self.spots is None else np.roll(self.spots, -self.admitted, 0)
            spots = spots[distance_to_bodies(world, self.floor, spots) >= self.radius][: len(waiting)]
            if not spots.size:
                return
            world.log.appears_at[waiting[: len(spots)]] = world.time
            world.admit(waiting[: len(spots)], spots, self.floor)
            self.admitted += len(spots)


class Arrivals(Part):
    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._inflows = [_Inflow(world, crowd, own) for crowd, own in world.roster.each() if crowd.arrival and own.size]

    @classmethod
    def is_needed(cls, world: World) -> bool:
        return any(crowd.arrival for crowd in world.roster.crowds)

    def update(self) -> None:
        for inflow in self._inflows:
            inflow.admit(self.world)

    def is_pending(self) -> bool:
        """Not for those who are due and find no room."""
        return any((inflow.due[inflow.admitted :][:1] > self.world.time).any() for inflow in self._inflows)

    def columns(self) -> dict[str, NDArray[Any]]:
        return {"arrival_time": self.world.log.appears_at}

    def warnings(self) -> list[str]:
        world, found = self.world, []
        for inflow in self._inflows:
            name, missing = inflow.crowd.id, len(inflow.persons) - inflow.admitted
            lag = float((np.fmin(world.log.appears_at[inflow.persons], world.time) - inflow.due).max())
            if lag > _NOTABLE_LAG:
                found.append(
                    f"People of crowd '{name}' were held back for up to {lag:.0f} s, with no room for them to "
                    "appear. Enlarge its polygon, clear it of others, or lower arrival.rate."
                )
            if inflow.due[-1] > world.time >= world.scenario.run.max_time - 1e-9:
                found.append(
                    f"{counted(missing, 'person', 'people')} of crowd '{name}' had yet to arrive at the time limit. "
                    "Raise run.max_time."
                )
        return found
