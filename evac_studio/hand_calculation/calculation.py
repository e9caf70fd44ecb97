"""The hand calculation of a scenario, as the terminal, the window and the reports read it."""

from dataclasses import dataclass
from functools import cached_property

from evac_studio.hand_calculation.capacity import Load, exit_openings, loads
from evac_studio.hand_calculation.network import Network
from evac_studio.hand_calculation.queues import Evacuation, Queue, evacuate
from evac_studio.hand_calculation.travel import Travel
from evac_studio.phrases import all_of
from evac_studio.scenario.building import Exit, Floor, Stair
from evac_studio.scenario.egress_limits import EgressLimits
from evac_studio.scenario.scenario import Scenario

# A queue limits the time if it adds more than this share to that of walking freely.
_NOTICEABLE = 0.05
# Of the areas, walls and obstacles of one floor.
MOST_VERTICES = 10_000


@dataclass(frozen=True)
class Limit:
    """The passage whose queue alone would give the longest time. `flow` is its capacity in persons/s."""

    name: str
    floor: int
    place: tuple[float, float]
    width: float
    people: int
    flow: float
    alone: float


@dataclass(frozen=True, eq=False)
class HandCalculation:
    """Each part is worked out when it is first asked for. `lost` are the exits that are taken to be lost."""

    evacuation: Evacuation
    lost: frozenset[str] = frozenset()
    is_too_large: bool = False

    @property
    def scenario(self) -> Scenario:
        return self.evacuation.network.scenario

    @property
    def time(self) -> float | None:
        """In seconds from the alarm, of those who have a way out. None if nobody has."""
        return self.evacuation.time

    @property
    def stranded(self) -> int:
        """How many have no way to an exit."""
        return max(round(self.evacuation.stranded), int(self.evacuation.stranded > 0.05))

    @cached_property
    def limit(self) -> Limit | None:
        """None where delays and walking decide."""
        # Of passages that are as bad as each other, people meet the first one first.
        queues = self.evacuation.queues.values()
        worst = max(queues, key=lambda queue: (round(queue.alone, 1), -queue.last), default=None)
        if worst is None or worst.alone <= (1 + _NOTICEABLE) * self.evacuation.unhindered:
            return None
        return _limit(worst)

    @cached_property
    def limits(self) -> EgressLimits:
        return (self.scenario.limits or EgressLimits()).filled()

    @cached_property
    def travel(self) -> Travel:
        return Travel(self.evacuation, to_stairs=self.limits.protected_stairs)

    @cached_property
    def loads(self) -> dict[str, Load]:
        return loads(self.evacuation, self.limits)

    @cached_property
    def exits(self) -> list[tuple[float, frozenset[str]]]:
        return exit_openings(self.evacuation)

    @cached_property
    def without_widest(self) -> "HandCalculation | None":
        """The same with the widest exit lost. None if there is no other."""
        if len(self.exits) < 2:
            return None
        lost = self.exits[0][1]
        return HandCalculation(evacuate(self.evacuation.network, lost), lost)


def calculate(scenario: Scenario) -> HandCalculation:
    """Works for any scenario, however unfinished. Of one that would take minutes, it is that of an empty plan."""
    drawn = ((*floor.areas, *floor.walls, *floor.obstacles) for floor in scenario.floors)
    if max(sum(len(each.vertices()) for each in own) for own in drawn) > MOST_VERTICES:
        empty = Scenario(floors=tuple(Floor(id=floor.id) for floor in scenario.floors))
        return HandCalculation(evacuate(Network(empty)), is_too_large=True)
    return HandCalculation(evacuate(Network(scenario)))


def _limit(queue: Queue) -> Limit:
    gate, first = queue.gate, queue.gate.crossings[0]
    x, y = first.portal.points.mean(axis=0).tolist()
    names = [
        f"{each.kind if isinstance(each, Stair) else 'exit' if isinstance(each, Exit) else 'door'} '{each.id}'"
        for each in gate.objects
    ]
    name = all_of(names) or f"the gap at ({x:.1f}, {y:.1f})"
    return Limit(name, first.floor, (x, y), gate.width, round(queue.people), gate.flow, queue.alone)
