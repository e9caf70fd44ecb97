"""What the routings on the route graph share: the shortest way by default, and detours that a model chooses."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.compiler import Indices
from evac_studio.simulation.crowd.people import MOVING
from evac_studio.simulation.display.strokes import Polyline
from evac_studio.simulation.routing.graph.display import route_line
from evac_studio.simulation.routing.graph.itineraries import keep_track
from evac_studio.simulation.routing.graph.network import Network
from evac_studio.simulation.routing.nearest import NearestRouting

if TYPE_CHECKING:
    from evac_studio.simulation.world import World


class GraphRouting(NearestRouting):
    """Everybody walks exactly as under `nearest` until `plan` sends them on a detour."""

    def __init__(self, world: World, parameters: Any, members: Indices) -> None:
        super().__init__(world, parameters, members)
        self.network = world.shared(Network)
        self._free = self._guided = np.empty(0, dtype=np.int32)

    def plan(self, persons: Indices) -> None:
        """`adopt` routes for some of these, who are under way and have one. Called every `interval`."""
        raise NotImplementedError

    def update(self) -> None:
        self.network.locate()
        keep_track(self.members, self.network.ground, self.world.people, self.network.plans)
        super().update()

    def steer(self) -> None:
        world, people, plans = self.world, self.world.people, self.network.plans
        if world.every(self.interval):
            self.network.review_all_but(self.members)
            self.plan(self._free[(people.state[self._free] == MOVING) & (plans.length[self._free] > 0)])
        self._guided = self.network.guide(self.members[plans.guided[self.members]], self._guided)
        super().steer()

    def decide(self, persons: Indices) -> Indices:
        people, plans = self.world.people, self.network.plans
        away = persons[plans.detour[persons]]
        chosen = people.exit[away]
        left = super().decide(persons)
        if away.size:
            plans.detour[away] = self.options(away)[np.arange(len(away)), chosen]
        self.forget(left)
        self._free = np.setdiff1d(persons, left, assume_unique=True) if left.size else persons
        self.network.refresh()
        self.network.review(self._free)
        return left

    def forget(self, persons: Indices) -> None:
        self.network.forget(persons)

    def under_way(self) -> Indices:
        """Everybody, member or not, who is walking along a route and so adds to its queues."""
        present = self.world.present
        return np.asarray(
            present[(self.world.people.state[present] == MOVING) & (self.network.plans.length[present] > 0)]
        )

    def traits(self) -> dict[str, NDArray[Any]]:
        # Recordings whose targets were numbered on the raster hold them as "target", which is passed over.
        return {"next_target": self.network.plans.target, "detour": self.network.plans.detour.view(np.uint8)}

    def restore(self) -> None:
        self.network.restore()

    def route(self, person: int) -> Polyline | None:
        plans = self.network.plans
        if plans.detour[person] and plans.length[person]:
            return route_line(self.network, person, plans.route[person, : plans.length[person]])
        return super().route(person)
