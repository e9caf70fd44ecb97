"""Movement `headway`."""

import numpy as np

from evac_studio.kernels.dispatch import Repeated
from evac_studio.scenario.parts.headway import Headway
from evac_studio.simulation.movement.base import Movement
from evac_studio.simulation.movement.headway.leavers import Leavers
from evac_studio.simulation.movement.headway.skirting import WallHabits
from evac_studio.simulation.movement.headway.streams import Streams
from evac_studio.simulation.movement.headway.strides import ABREAST, SIGHT, Gait, Habits, stride
from evac_studio.simulation.movement.neighbours import NeighbourSearch
from evac_studio.simulation.world import World

# People at the edge of sight count for nothing, so it does no harm to notice the oncoming a little late.
_SKIN = 0.35


class HeadwayMovement(Movement):
    def __init__(self, world: World, parameters: Headway) -> None:
        super().__init__(world, parameters)
        self._habits = Habits(
            **{name: float(getattr(parameters, name)) for name in Habits._fields if name in Headway.settings()},
            view_area=_view_area(parameters.view_width),
            largest_radius=float(world.people.radius.max(initial=0.0)),
            walls=WallHabits(float(parameters.wall_gap), float(parameters.wall_foresight), world.terrain.exit_count),
        )
        self._stride = Repeated(stride)
        self._gait = Gait(
            np.zeros(world.count), np.zeros(world.count), np.zeros(world.count), np.zeros(world.count, dtype=bool)
        )
        self._leavers = Leavers(world, self._gait.outside)
        self._streams = Streams(world)
        self._walkers = world.present
        self._search = NeighbourSearch(world, SIGHT, _SKIN, _SKIN)

    def prepare(self) -> None:
        self._walkers = self._leavers.with_present()
        self._search.refresh(self._walkers)
        self._streams.bend_directions(self._search.lists.number)

    def propose(self) -> None:
        world = self.world
        world.threads.run(
            self._stride.call,
            len(self._walkers),
            self._walkers,
            world.people,
            self._gait,
            self._search.lists,
            world.terrain.barriers,
            world.gates.open,
            self._habits,
            self.step,
            self.velocity,
        )
        self._leavers.walk_on(self.velocity, self.step)


def _view_area(view_width: float) -> float:
    """The integral of the weights with which people ahead are counted, which turns their sum into a density."""
    step = SIGHT / 100
    along, left = np.meshgrid(*[np.arange(step / 2, SIGHT, step)] * 2)
    in_sight, in_view = (
        np.maximum(1 - share, 0) for share in ((along**2 + left**2) / SIGHT**2, (left / view_width) ** 2)
    )
    return float(2 * step**2 * (along / (along + ABREAST) * in_sight * in_view).sum())
