"""Drawing the people of a run from the scenario's crowds."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import DTypeLike, NDArray

from evac_studio.kernels.compiler import Flags, Floats, Indices
from evac_studio.scenario.chance import stream
from evac_studio.scenario.crowd import Crowd, Walker
from evac_studio.scenario.distributions import draw
from evac_studio.simulation.crowd.people import EXPECTED, WAITING, People, PersonLog
from evac_studio.space.barriers import FIRST, KIND, LAST, LINE, PASSAGE, REACH
from evac_studio.space.bodies import walking_gap
from evac_studio.space.boundaries import THRESHOLD
from evac_studio.space.design_flows import USUAL_STAIR_SHARES
from evac_studio.space.placement import Bodies
from evac_studio.space.terrain import Terrain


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
        return np.flatnonzero(self.values(lambda crowd: bool(chosen(crowd)), bool)).astype(np.int32)

    def values(self, of_crowd: Callable[[Crowd], Any], dtype: DTypeLike) -> NDArray[Any]:
        """Everybody's value of something that a crowd has."""
        return np.asarray(np.array(list(map(of_crowd, self.crowds)), dtype=dtype)[self.crowd])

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


def populate(terrain: Terrain, seed: int, placed: dict[str, Bodies]) -> tuple[Roster, People, PersonLog]:
    scenario = terrain.layout.scenario
    crowds = tuple(scenario.crowds())
    crowd = np.repeat(np.arange(len(crowds), dtype=np.int32), [len(placed[each.id]) for each in crowds])
    roster = Roster(seed, crowds, crowd)
    bodies = np.concatenate([np.empty((0, 3)), *(placed[each.id] for each in crowds)])
    floors = [index for index, floor in enumerate(scenario.floors) for _ in floor.crowds]
    position, surface, count = np.ascontiguousarray(bodies[:, :2]), np.array(floors, np.int32)[crowd], len(crowd)
    (free_speed, down_speed, up_speed), by_steepness = _speeds(roster)
    people = People(
        position=position,
        velocity=np.zeros((count, 2)),
        surface=surface,
        cell=terrain.cells_at(position, surface),
        state=roster.values(lambda each: EXPECTED if each.arrival else WAITING, np.uint8),
        radius=bodies[:, 2].copy(),
        berth=terrain.layout.scenario.model.movement.corner_berth * bodies[:, 2],
        least_gap=terrain.topology.least_gap(bodies[:, 2]),
        free_speed=free_speed,
        down_speed=down_speed,
        up_speed=up_speed,
        by_steepness=by_steepness,
        ramp_speed=_ramp_speeds(roster, free_speed),
        steps=roster.values(lambda each: each.steps, np.uint8),
        body=np.zeros(count, dtype=np.int32),
        assigned=_strictly_assigned(roster, terrain, bodies[:, 2]),
        exit=np.full(count, -1, dtype=np.int32),
        way=np.full(count, -1, dtype=np.int32),
        via=np.full(count, -1, dtype=np.int32),
        lost=np.zeros(count, dtype=bool),
        on_errand=np.zeros(count, dtype=bool),
        direction=np.zeros((count, 2)),
        pace=np.ones(count),
        speed=np.zeros(count),
        room=np.full(count, REACH),
        coasting=np.zeros(count, dtype=bool),
        visibility=np.full(count, np.inf),
    )
    log = PersonLog(
        delay=roster.draw("delay"),
        appears_at=np.full(count, np.nan),
        storey_alarm=np.array([floor.alarm_time for floor in scenario.floors], dtype=float)[surface],
        start_time=np.full(count, np.nan),
        end_time=np.full(count, np.nan),
        distance=np.zeros(count),
        waiting_time=np.zeros(count),
        facing=_facing(roster, terrain, position, surface),
        last_place=np.column_stack([position, terrain.relief.elevation[surface]]),
        at_bay=np.zeros(count),
    )
    return roster, people, log


def _facing(roster: Roster, terrain: Terrain, position: Floats, surface: Indices) -> Floats:
    """At random, but a bed stands with its head to the nearest wall."""
    facing = stream(roster.seed, "facing").standard_normal((len(position), 2))
    for bed in roster.members(lambda crowd: crowd.mobility == "bed").tolist():
        walls = terrain.layout.floors[surface[bed]].walkable.boundary
        facing[bed] = position[bed] - shapely.shortest_line(walls, shapely.Point(position[bed])).coords[0]
    return facing


def _speeds(roster: Roster) -> tuple[Floats, Flags]:
    """On the level, down and up, and which of the last two were not given.

    Who is faster than their group on the level is so on stairs too.
    """
    speeds, by_steepness = np.empty((3, len(roster.crowd))), np.zeros((len(roster.crowd), 2), dtype=bool)
    for walker, name, persons in roster.groups():
        if not len(persons):
            continue
        crowd = roster.crowds[roster.crowd[persons[0]]]
        generator = stream(roster.seed, "speed", crowd.id, name)
        level = speeds[0, persons] = draw(crowd.as_it_moves(walker), "speed", generator, len(persons))
        slowest_first = persons[np.argsort(level, kind="stable")]
        for row, key in ((1, "stair_down_speed"), (2, "stair_up_speed")):
            if getattr(walker, key) is None:
                speeds[row, persons], by_steepness[persons, row - 1] = USUAL_STAIR_SHARES[row - 1] * level, True
            else:
                drawn = draw(walker, key, generator, len(persons))
                speeds[row, slowest_first] = np.sort(drawn) if np.ptp(level) else drawn
    return speeds, by_steepness


def _ramp_speeds(roster: Roster, free_speed: Floats) -> Floats:
    speeds = free_speed.copy()
    for crowd, persons in roster.each():
        if crowd.ramp_speed is not None:
            speeds[persons] = draw(crowd, "ramp_speed", stream(roster.seed, "ramp_speed", crowd.id), len(persons))
    return speeds


def assigned_exits(roster: Roster, terrain: Terrain) -> Indices:
    """Each person's assigned exit, or -1."""
    exits = [-1 if crowd.exit is None else terrain.line_index[crowd.exit] for crowd in roster.crowds]
    return np.asarray(np.array(exits, dtype=np.int32)[roster.crowd])


def _strictly_assigned(roster: Roster, terrain: Terrain, radius: Floats) -> Indices:
    """The same, but those whose exit is a leaf too narrow for them may use all of its opening."""
    shape, role = terrain.barriers.shape, terrain.barriers.role
    leaves, narrowest = shape[:, LAST] - shape[:, FIRST], np.full(terrain.exit_count + 1, np.inf)
    for segment in np.flatnonzero((role[:, KIND] == THRESHOLD) & (role[:, LINE] < terrain.exit_count)).tolist():
        if terrain.topology.passages[role[segment, PASSAGE]].width > leaves[segment] + 1e-6:
            for line in (line for line in terrain.segments[segment].lines if line < terrain.exit_count):
                narrowest[line] = min(narrowest[line], leaves[segment])
    exits = assigned_exits(roster, terrain)
    return np.where(narrowest[exits] >= walking_gap(radius), exits, np.int32(-1))


def known_exits(roster: Roster, terrain: Terrain) -> Flags:
    """For each person and exit, whether it is known at the start. An assigned exit always is."""
    known = np.ones((len(roster.crowds), terrain.exit_count), dtype=bool)
    for row, crowd in zip(known, roster.crowds, strict=True):
        if crowd.knows is not None:
            row[:] = [line.id in (*crowd.knows, crowd.exit) for line in terrain.lines[: terrain.exit_count]]
    return np.asarray(known[roster.crowd])
