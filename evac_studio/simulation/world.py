"""What the parts of one run share."""

import weakref
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.compiler import Floats, Indices
from evac_studio.kernels.threads import Threads
from evac_studio.simulation.crowd.people import MOVING, TRAPPED, WAITING
from evac_studio.simulation.crowd.population import assigned_exits, known_exits, populate
from evac_studio.simulation.frames import TICKS_PER_SECOND, Places, State
from evac_studio.simulation.hazards.fire import Fire
from evac_studio.simulation.hazards.smoke import LiveSmoke, Smoke
from evac_studio.simulation.passages.crossings import CrossingRecorder
from evac_studio.simulation.passages.gates import Gates
from evac_studio.simulation.routing.navigator import Navigator
from evac_studio.space.fields import Marcher
from evac_studio.space.placement import Bodies, place
from evac_studio.space.terrain import Terrain

Shared = TypeVar("Shared")


class World:
    """`present` lists the living who are still inside, in order.

    `assigned` is the exit that each is sent to, by their crowd, a guide or a relative.
    `knows[person, exit]` says which exits routing may choose from. Whoever changes it adds one to
    `knowledge_version`, and routing then decides again at once.

    `handed_over` lists those who have begun or ended an errand since the routings last looked. `escorts` has the
    helpers of each person who is being moved, and who is not held up by them. `regroupings` counts the changes to
    that, and the times that people have been admitted.
    """

    def __init__(
        self,
        terrain: Terrain,
        seed: int,
        threads: int | None = None,
        placed: dict[str, Bodies] | None = None,
        recorded_places: Places | None = None,
    ) -> None:
        drawn = terrain.layout.scenario
        self.scenario, self.seed = drawn if drawn.run.seed == seed else drawn.with_seed(seed), seed
        self.terrain = terrain
        self.threads = Threads(threads)
        self.ticks = 0
        self.roster, self.people, self.log = populate(terrain, seed, placed or place(terrain.topology, seed))
        self.count = len(self.roster.crowd)
        self.update_present()
        self.sheltered = np.zeros(self.count, dtype=bool)
        self.handed_over: list[int] = []
        self.escorts: dict[int, list[int]] = {}
        self.regroupings = 0
        self.assigned = assigned_exits(self.roster, terrain)
        self.knows = known_exits(self.roster, terrain)
        self.knowledge_version = 0
        self.marcher = Marcher(terrain.raster)
        self.gates = Gates(terrain)
        self.fire = Fire(terrain, self.marcher, seed)
        self.smoke: Smoke | None = None
        if self.scenario.model.smoke:
            self.smoke = (
                Smoke(terrain, self.marcher, recorded_places) if recorded_places else LiveSmoke(terrain, self.marcher)
            )
        self.navigator = Navigator(terrain, self.roster, self.people, self.gates, self.fire, self.smoke, self.threads)
        self.crossings = CrossingRecorder(self.count)
        self._shared: dict[Any, Any] = {}

    @property
    def time(self) -> float:
        return self.ticks / TICKS_PER_SECOND

    def every(self, seconds: float) -> bool:
        """Whether something done at this interval is due in this tick."""
        return not self.ticks % (round(seconds * TICKS_PER_SECOND) or 1)

    def shared(self, make: Callable[["World"], Shared]) -> Shared:
        """What `make` builds from this world: once, and the same for every part that asks."""
        if make not in self._shared:
            # Through a proxy, so that no cycle keeps a finished run's arrays alive.
            self._shared[make] = make(weakref.proxy(self))
        return cast(Shared, self._shared[make])

    def update_present(self) -> None:
        self.present = np.flatnonzero(self.people.state <= TRAPPED).astype(np.int32)

    def states(self) -> NDArray[np.uint8]:
        """Everybody's `State`, as frames have it."""
        return np.where(
            self.sheltered & (self.people.state <= TRAPPED), np.uint8(State.SHELTERED.value), self.people.state
        )

    def set_going(self, persons: Indices) -> None:
        """Those whose delay is over move, and the others wait."""
        self.people.state[persons] = np.where(np.isnan(self.log.start_time[persons]), WAITING, MOVING)

    def admit(self, persons: Indices, points: Floats, floor: int) -> None:
        """Put people on a floor who were not in the building, or in a lift."""
        people = self.people
        people.position[persons], people.surface[persons], people.velocity[persons] = points, floor, 0.0
        people.cell[persons] = self.terrain.cells_at(points, people.surface[persons], self.gates.open)
        self.log.last_place[persons] = self.terrain.in_space(points, people.surface[persons])
        self.navigator.courses.way[persons], people.coasting[persons] = -1, False
        self.set_going(persons)
        self.handed_over += persons.tolist()
        self.regroupings += 1
        self.update_present()
