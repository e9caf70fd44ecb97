"""With limited perception, people know of a fire, and of the smoke, only once they have met it or been told of it."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.compiler import Flags, Floats, Indices, inlined, kernel, wide
from evac_studio.simulation.annotations import Inspection, Legend
from evac_studio.simulation.crowd.neighbourhood import Bins
from evac_studio.simulation.crowd.people import People
from evac_studio.simulation.knowledge.awareness import LOOK
from evac_studio.simulation.knowledge.senses import Senses
from evac_studio.simulation.knowledge.sight import Surroundings, nearest_in_view, sees_point
from evac_studio.simulation.part import Part
from evac_studio.simulation.smoke.air import NOTICED
from evac_studio.simulation.world import World
from evac_studio.space.rasters.raster import centres

# Flames are felt within this walk, in metres, also round a corner. So much of a fire is noticed round a point of it.
_FELT = 1.5
# People look for this many points of each fire's front.
_MOST_POINTS = 128


class Front(NamedTuple):
    place: Floats
    surface: Indices


class FireAwareness(Part):
    """Those who know of a fire know as much of it as any of them has seen or felt."""

    def __init__(self, world: World) -> None:
        super().__init__(world)
        assert world.scenario.model.perception
        self._perception, self._senses = world.scenario.model.perception, Senses(world)
        self._everything = world.fire.kinds_of_knowledge - 1
        self._unknown = np.full(world.count, self._everything, dtype=np.int32)
        self._aware, self._learnt_at = np.zeros(world.count, dtype=np.int8), np.full(world.count, np.nan)
        world.navigator.set_unknown(self._unknown)

    @classmethod
    def is_needed(cls, world: World) -> bool:
        return world.fire.kinds_of_knowledge > 1

    def update(self) -> None:
        world = self.world
        if not ((world.fire.version or world.smoke) and world.every(LOOK)):
            return
        before = self._unknown.copy()
        bits = world.fire.bits() if world.fire.version else np.empty(0, dtype=np.int32)
        if world.smoke:
            self._meet_smoke(world.smoke.rules.visibility_factor / NOTICED)
        for bit in np.unique(bits).tolist():
            if self._perception.communication:
                self._tell(bit)
            self._look(bit, world.fire.burning[: len(bits)][bits == bit])
        if (learnt := before != self._unknown).any():
            self._learnt_at[learnt & (self._aware == 0)], self._aware[learnt] = world.time, 1
            world.navigator.set_unknown(self._unknown)
            world.knowledge_version += 1

    def _meet_smoke(self, noticed_within: float) -> None:
        world, bit = self.world, self.world.fire.smoke_bit
        if self._perception.communication:
            self._tell(bit)
        self._unknown[world.present[world.people.visibility[world.present] <= noticed_within]] &= ~bit

    def _unaware(self, bit: int) -> Indices:
        return np.asarray(self.world.present[self._unknown[self.world.present] & bit > 0])

    def _tell(self, bit: int) -> None:
        world, senses, unaware = self.world, self._senses, self._unaware(bit)
        if 0 < len(unaware) < len(world.present):
            aware = senses.among(np.setdiff1d(world.present, unaware, assume_unique=True))
            radius = float(self._perception.radius)
            _hear(unaware, aware, world.people, senses.around, radius, bit, self._unknown, senses.found)

    def _look(self, bit: int, burning: Indices) -> None:
        world, raster, unaware = self.world, self.world.terrain.raster, self._unaware(bit)
        beside = raster.links[burning]
        edge = burning[((beside >= 0) & ~world.fire.is_burning[beside]).any(axis=1)]
        edge = edge[:: 1 + len(edge) // _MOST_POINTS]
        front, radius = Front(centres(raster, edge), raster.surface[edge].astype(np.int32)), self._perception.radius
        sight = (front, world.people, self._senses.around, float(radius))
        _see(unaware, *sight, bit, self._unknown)
        is_news = ~world.fire.noticed[edge]
        _keep_seen(world.present, *sight, is_news)
        world.fire.notice(np.concatenate([edge[is_news], world.people.cell[self._near_flames(world.present)]]), _FELT)
        if (near := self._near_flames(unaware)).size:
            is_felt = world.fire.known_distance(self._everything ^ bit)[world.people.cell[near]] <= _FELT
            self._unknown[near[is_felt]] &= ~bit

    def _near_flames(self, persons: Indices) -> Indices:
        cells = self.world.people.cell[persons]
        return np.asarray(persons[(cells >= 0) & (self.world.fire.flame_distance[cells] <= _FELT)])

    def traits(self) -> dict[str, NDArray[Any]]:
        return {"unknown_fires": self._unknown, "knows_of_fire": self._aware}

    def restore(self) -> None:
        self.world.navigator.set_unknown(self._unknown)

    def colourings(self) -> Iterable[Legend]:
        yield Legend("knows_of_fire", "Knows of the fire", categories=("no", "yes"))

    def inspect(self, person: int) -> Inspection:
        known = self.world.fire.told_apart - int(self._unknown[person] & ~self.world.fire.smoke_bit).bit_count()
        return Inspection((("Fires known", str(known) if known else "none"),))

    def columns(self) -> dict[str, NDArray[Any]]:
        return {"fire_known_time": self._learnt_at}


@inlined
def _sees(person: int, point: int, front: Front, people: People, around: Surroundings, radius: float) -> bool:
    x, y = front.place[point, 0], front.place[point, 1]
    is_near = (x - people.position[person, 0]) ** 2 + (y - people.position[person, 1]) ** 2 <= radius * radius
    return bool(is_near and sees_point(around, people, person, front.surface[point], x, y))


@kernel
def _keep_seen(
    persons: Indices, front: Front, people: People, around: Surroundings, radius: float, kept: Flags
) -> None:
    """Of the points that are `kept`, drop those that nobody sees."""
    for point in range(len(kept)):
        watchers, kept[point] = persons[: len(persons) * kept[point]], False
        for person in watchers:
            if _sees(person, point, front, people, around, radius):
                kept[point] = True
                break


@kernel
def _see(
    persons: Indices, front: Front, people: People, around: Surroundings, radius: float, bit: int, unknown: Indices
) -> None:
    for person in persons:
        for point in range(len(front.surface)):
            if _sees(person, point, front, people, around, radius):
                unknown[person] &= ~bit
                break


@kernel
def _hear(
    persons: Indices,
    aware: Bins,
    people: People,
    around: Surroundings,
    radius: float,
    bit: int,
    unknown: Indices,
    found: Indices,
) -> None:
    for person in persons:
        if nearest_in_view(aware, people, around, wide(person), radius, found) >= 0:
            unknown[person] &= ~bit
