"""Drawing the people of a run from the scenario's crowds."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.compiler import Flags, Floats, Indices
from evac_studio.scenario.chance import stream
from evac_studio.scenario.crowd import Crowd, Walker
from evac_studio.scenario.distributions import draw
from evac_studio.simulation.people import Diary, People
from evac_studio.space.placement import place
from evac_studio.space.terrain import Terrain

# SFPE's 0.92 m/s down a stair is 68 % of Weidmann's 1.34 m/s; the IMO groups climb at about half their speed.
_DOWN_SHARE = 0.68
_UP_SHARE = 0.5


@dataclass(frozen=True)
class Roster:
    """Who belongs to which crowd. The people of a crowd have consecutive numbers."""

    seed: int
    crowds: tuple[Crowd, ...]
    crowd: Indices

    def each(self) -> Iterator[tuple[Crowd, Indices]]:
        """Each crowd with its people."""
        starts = np.searchsorted(self.crowd, np.arange(len(self.crowds) + 1))
        for index, crowd in enumerate(self.crowds):
            yield crowd, np.arange(starts[index], starts[index + 1], dtype=np.int32)

    def members(self, chosen: Callable[[Crowd], object]) -> Indices:
        """The people of the crowds for which `chosen` is true."""
        wanted = np.array([bool(chosen(crowd)) for crowd in self.crowds], dtype=bool)
        return np.flatnonzero(wanted[self.crowd]).astype(np.int32)

    def draw(self, key: str) -> Floats:
        """Everybody's value of a crowd setting, from a stream of its own."""
        values = np.empty(len(self.crowd))
        for crowd, persons in self.each():
            values[persons] = draw(crowd, key, stream(self.seed, key, crowd.id), len(persons))
        return values

    def groups(self) -> Iterator[tuple[Walker, str, Indices]]:
        """Each crowd, or each of its groups, with the group's name and people. Counts follow the shares."""
        for crowd, persons in self.each():
            if not crowd.groups:
                yield crowd, "", persons
                continue
            generator = stream(self.seed, "groups", crowd.id)
            shares = np.cumsum([group.share for group in crowd.groups])
            cuts = np.floor(shares[:-1] / shares[-1] * len(persons) + generator.random()).astype(int)
            for group, own in zip(crowd.groups, np.split(generator.permutation(persons), cuts), strict=True):
                yield group, group.name, own


def populate(terrain: Terrain) -> tuple[Roster, People, Diary]:
    scenario = terrain.layout.scenario
    placed = place(terrain.layout, scenario.run.seed)
    crowds = tuple(scenario.crowds())
    crowd = np.repeat(np.arange(len(crowds), dtype=np.int32), [len(placed[each.id]) for each in crowds])
    roster = Roster(scenario.run.seed, crowds, crowd)
    bodies = np.concatenate([np.empty((0, 3)), *(placed[each.id] for each in crowds)])
    floors = [index for index, floor in enumerate(scenario.floors) for _ in floor.crowds]
    position, surface, count = np.ascontiguousarray(bodies[:, :2]), np.array(floors, np.int32)[crowd], len(crowd)
    free_speed, down_speed, up_speed = _speeds(roster)
    people = People(
        position=position,
        velocity=np.zeros((count, 2)),
        surface=surface,
        cell=terrain.cells_at(position, surface),
        state=np.zeros(count, dtype=np.uint8),
        radius=bodies[:, 2].copy(),
        free_speed=free_speed,
        down_speed=down_speed,
        up_speed=up_speed,
        body=np.zeros(count, dtype=np.int32),
        exit=np.full(count, -1, dtype=np.int32),
        way=np.full(count, -1, dtype=np.int32),
        lost=np.zeros(count, dtype=bool),
        direction=np.zeros((count, 2)),
        pace=np.ones(count),
        speed=np.zeros(count),
    )
    diary = Diary(
        delay=roster.draw("delay"),
        start_time=np.full(count, np.nan),
        end_time=np.full(count, np.nan),
        distance=np.zeros(count),
        waiting_time=np.zeros(count),
        facing=stream(roster.seed, "facing").standard_normal((count, 2)),
        last_place=np.column_stack([position, terrain.relief.elevation[surface]]),
        at_bay=np.zeros(count),
    )
    return roster, people, diary


def _speeds(roster: Roster) -> NDArray[np.float64]:
    """On the level, down and up. Who is faster than their group on the level is so on stairs too."""
    speeds = np.empty((3, len(roster.crowd)))
    for walker, name, persons in roster.groups():
        if not len(persons):
            continue
        generator = stream(roster.seed, "speed", roster.crowds[roster.crowd[persons[0]]].id, name)
        level = speeds[0, persons] = draw(walker, "speed", generator, len(persons))
        slowest_first = persons[np.argsort(level, kind="stable")]
        for row, key, share in ((1, "stair_down_speed", _DOWN_SHARE), (2, "stair_up_speed", _UP_SHARE)):
            if getattr(walker, key) is None:
                speeds[row, persons] = share * level
            else:
                drawn = draw(walker, key, generator, len(persons))
                speeds[row, slowest_first] = np.sort(drawn) if np.ptp(level) else drawn
    return speeds


def assigned_exits(roster: Roster, terrain: Terrain) -> Indices:
    """Each person's assigned exit, or -1."""
    exits = [-1 if crowd.exit is None else terrain.line_index[crowd.exit] for crowd in roster.crowds]
    return np.asarray(np.array(exits, dtype=np.int32)[roster.crowd])


def known_exits(roster: Roster, terrain: Terrain) -> Flags:
    """For each person and exit, whether it is known at the start. An assigned exit always is."""
    known = np.ones((len(roster.crowds), terrain.exit_count), dtype=bool)
    for row, crowd in zip(known, roster.crowds, strict=True):
        if crowd.knows is not None:
            row[:] = [line.id in (*crowd.knows, crowd.exit) for line in terrain.lines[: terrain.exit_count]]
    return np.asarray(known[roster.crowd])
