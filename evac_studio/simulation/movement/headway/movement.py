"""Movement `headway`."""

import math

import numpy as np

from evac_studio.kernels.compiler import Floats
from evac_studio.kernels.dispatch import Repeated
from evac_studio.scenario.parts.headway import Headway
from evac_studio.simulation.frames import TICK
from evac_studio.simulation.movement.base import Movement
from evac_studio.simulation.movement.headway import ranks
from evac_studio.simulation.movement.headway.leavers import Leavers
from evac_studio.simulation.movement.headway.mouths import find_mouths
from evac_studio.simulation.movement.headway.speed_and_direction import ABREAST, SIGHT, HeadwayState, Parameters, stride
from evac_studio.simulation.movement.headway.spreading import no_streams, spread_out
from evac_studio.simulation.movement.headway.step_control import StepLimits, single_steps
from evac_studio.simulation.movement.headway.wall_avoidance import WallParameters
from evac_studio.simulation.movement.neighbours import NeighbourSearch
from evac_studio.simulation.world import World

# People at the edge of sight count for nothing, so it does no harm to notice the oncoming a little late.
_SKIN = 0.35
# Set so that a long, crowded flight of any width just reaches the default `stair_flow`.
_STAIR_CROWDING = 0.78
LONG_STEPS = StepLimits(
    ticks=8, error=0.005, creep=0.05, speed=0.3, queue_neighbours=12, seconds=10.0, walk=0.3, open_neighbours=6
)


class HeadwayMovement(Movement):
    def __init__(self, world: World, parameters: Headway) -> None:
        super().__init__(world, parameters)
        self._parameters = Parameters(
            **{name: float(getattr(parameters, name)) for name in Parameters._fields if name in Headway.settings()},
            view_area=_view_area(parameters.view_width),
            density_scale=_density_scales(world, parameters),
            largest_radius=float(world.people.radius.max(initial=0.0)),
            walls=WallParameters(float(parameters.wall_gap), float(parameters.wall_foresight)),
            # Whoever asks for a finer time step gets it everywhere.
            steps=LONG_STEPS if self.steps == 1 else LONG_STEPS._replace(ticks=1),
        )
        self._stride = Repeated(stride)
        self._state = HeadwayState._make((*np.zeros((4, world.count)), np.zeros(world.count, dtype=bool)))
        self._steps = single_steps(world.count)
        self._leavers = Leavers(world, self._state.outside)
        self._spread_out, self._mouths = Repeated(spread_out), find_mouths(world.terrain, world.gates.openings)
        self._streams, self._tally = no_streams(world.count), ranks.no_tally(len(world.terrain.segments))
        self._walkers = world.present
        self._search = NeighbourSearch(world, SIGHT, _SKIN, _SKIN, self._steps.is_queuing)

    def prepare(self) -> None:
        self._walkers = self._leavers.with_present()
        self._search.refresh(self._walkers)
        world = self.world
        crowd = (world.present, world.people, self._search.lists.number, self._streams)
        space = (self._mouths, world.gates.openings, world.navigator.paths, world.navigator.courses, world.gates.open)
        world.threads.run(self._spread_out.call, len(world.present), *crowd, *space, world.fire.flame_distance, TICK)
        if world.every(ranks.INTERVAL):
            ranks.rank(world.present, self._streams, self._mouths, world.gates.openings, self._tally)

    def propose(self) -> None:
        world = self.world
        world.threads.run(
            self._stride.call,
            len(self._walkers),
            self._walkers,
            world.people,
            self._state,
            self._steps,
            self._streams,
            self._search.lists,
            world.terrain.barriers,
            world.gates.open,
            self._parameters,
            self.step,
            self.velocity,
        )
        self._leavers.walk_on(self.velocity, self.step)


def _density_scales(world: World, parameters: Headway) -> Floats:
    """For each surface, the density that people feel over that ahead of them on the plan.

    On a flight they judge only its own width, and stand the closer on the plan the shorter its treads are.
    """
    layout, relief = world.terrain.layout, world.terrain.relief
    scales = np.ones(len(layout.surfaces))
    for surface, flight in enumerate(layout.flights, len(layout.floors)):
        seen = _view_area(parameters.view_width) / _view_area(parameters.view_width, flight.width)
        speed_on_plan = relief.pace[surface, 0] / np.hypot(1.0, np.hypot(*relief.slope[surface]))
        scales[surface] = 1.0 if relief.is_ramp[surface] else _STAIR_CROWDING * seen * speed_on_plan
    return scales


def _view_area(view_width: float, between_walls: float = math.inf) -> float:
    """The integral of the weights with which people ahead are counted, which turns their sum into a density."""
    step = SIGHT / 100
    along, left = np.meshgrid(*[np.arange(step / 2, SIGHT, step)] * 2)
    in_sight, in_view = (
        np.maximum(1 - share, 0) for share in ((along**2 + left**2) / SIGHT**2, (left / view_width) ** 2)
    )
    on_floor = np.maximum(1 - left / between_walls, 0)
    return float(2 * step**2 * (along / (along + ABREAST) * in_sight * in_view * on_floor).sum())
