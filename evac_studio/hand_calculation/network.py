"""The storeys and flights as one graph. A node is a point of a passage, as seen from one of its two rooms."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np

from evac_studio.hand_calculation import sfpe
from evac_studio.hand_calculation.room_walks import Floats, Indices, finite_pairs
from evac_studio.hand_calculation.storey import Portal, Storey, storey_of
from evac_studio.scenario.building import Opening, Stair
from evac_studio.scenario.scenario import Scenario
from evac_studio.space.design_flows import design_flow
from evac_studio.space.geometry.layout import Flight

SLOPES = LEVEL, DOWN, UP, RAMP = range(4)
# In m/s. An escalator that runs at least this fast carries as many as one that stands.
_USUAL_BELT = 0.46


@dataclass(frozen=True, eq=False)
class Crossing:
    """A portal in the building. `objects` are the scenario's doors, exits and stairs that lie on it."""

    floor: int
    portal: Portal
    objects: tuple[Opening | Stair, ...]
    exits: tuple[str, ...]


def flight_k(flight: Flight) -> float:
    if flight.stair.kind == "ramp":
        return sfpe.LEVEL_K
    # However shallow, steps are no ramp.
    return min(sfpe.stair_k(float(abs(flight.rise)) / float(np.linalg.norm(flight.run))), 0.999 * sfpe.LEVEL_K)


def flight_flow(flight: Flight) -> float:
    """In persons/s. An escalator gets no credit for running."""
    belt = abs(flight.stair.belt_speed) or _USUAL_BELT
    return design_flow(flight.width, sfpe.specific_flow(flight_k(flight))) * min(belt / _USUAL_BELT, 1.0)


class Network:
    """The rooms of all floors are numbered first, then the flights. Room `r` has the nodes from `first_node[r]` on.

    `twin` is the same point seen from the other side, or -1.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.storeys = [storey_of(scenario, floor) for floor in scenario.floors]
        self.rooms = [room for storey in self.storeys for room in storey.rooms]
        self.first_room = np.cumsum([0, *(len(storey.rooms) for storey in self.storeys)])
        by_id = {each.stair.id: each for storey in self.storeys for each in storey.topology.layout.flights}
        self.flights = [by_id[stair.id] for stair in scenario.stairs if stair.id in by_id]
        self.crossings: list[Crossing] = []
        sides = self._gather_sides()
        rows = np.reshape([(room, *side) for room, own in enumerate(sides) for side in own], (-1, 3)).astype(np.intp)
        points = [self.crossings[crossing].portal.points for crossing in rows[:, 1]]
        counts = np.array([len(each) for each in points], dtype=np.intp)
        self.room, self.crossing, self.side = np.repeat(rows, counts, axis=0).T
        self.point = np.concatenate([np.empty((0, 2)), *points])
        self.floor = np.array([each.floor for each in self.crossings], dtype=np.intp)[self.crossing]
        self.first_node = self.room.searchsorted(np.arange(len(sides) + 1))
        starts = np.full((len(self.crossings), 2), -1)
        starts[rows[:, 1], rows[:, 2]] = np.cumsum(counts) - counts
        own, other = starts[self.crossing, self.side], starts[self.crossing, 1 - self.side]
        self.twin = np.where(other < 0, -1, other + np.arange(len(own)) - own)

    def nodes_of(self, room: int) -> slice:
        return slice(self.first_node[room], self.first_node[room + 1])

    @cached_property
    def elevation(self) -> Floats:
        return np.asarray(np.array([floor.elevation for floor in self.scenario.floors])[self.floor])

    @cached_property
    def walks(self) -> tuple[Indices, Indices, Floats]:
        """From one node to another of the same room, with the metres between."""
        on_flights = map(self._along_flight, range(len(self.rooms), len(self.first_node) - 1))
        walks = [*(room.between_doors for room in self.rooms), *map(finite_pairs, on_flights)]
        starts = np.repeat(self.first_node[:-1], [len(lengths) for *_, lengths in walks])
        firsts, seconds, lengths = map(np.concatenate, zip(finite_pairs(np.empty((0, 0))), *walks, strict=True))
        return firsts + starts, seconds + starts, lengths

    @cached_property
    def k(self) -> Floats:
        """SFPE's factor of speed, for each room."""
        return np.array([*[sfpe.LEVEL_K] * len(self.rooms), *map(flight_k, self.flights)])

    @cached_property
    def top_speed(self) -> Floats:
        """For each room. People stand on an escalator that runs."""
        belts = [*[0.0] * len(self.rooms), *(abs(flight.stair.belt_speed) for flight in self.flights)]
        return np.array([belt or math.inf for belt in belts])

    @cached_property
    def room_flow(self) -> Floats:
        """The most persons/s along each room."""
        return np.array([*(design_flow(room.width) for room in self.rooms), *map(flight_flow, self.flights)])

    def _gather_sides(self) -> list[list[tuple[int, int]]]:
        """For each room and flight, the (crossing, side) of its nodes."""
        sides: list[list[tuple[int, int]]] = []
        on_flight: dict[str | None, list[tuple[int, int]]] = defaultdict(list)
        for floor, storey in enumerate(self.storeys):
            first = len(self.crossings)
            self.crossings += self._crossings(floor, storey)
            sides += [[(first + portal, side) for portal, side in own] for own in storey.doors]
            for index, portal in enumerate(storey.portals, first):
                on_flight[portal.flight].append((index, 1))
        return sides + [on_flight[flight.stair.id] for flight in self.flights]

    @staticmethod
    def _crossings(floor: int, storey: Storey) -> list[Crossing]:
        topology = storey.topology
        drawn = cast(dict[int, Opening | Stair], topology.controls)
        return [
            Crossing(
                floor,
                portal,
                tuple(drawn[line] for line in portal.lines if line in drawn),
                tuple(drawn[line].id for line in portal.lines if line < topology.exit_count),
            )
            for portal in storey.portals
        ]

    def _along_flight(self, room: int) -> Floats:
        nodes, stair = self.nodes_of(room), self.flights[room - len(self.rooms)].stair
        place, floor = np.column_stack([self.point[nodes], self.elevation[nodes]]), self.floor[nodes]
        steps = place - place[:, None]
        allowed = floor != floor[:, None]
        if stair.one_way:
            allowed &= steps[..., 2] >= 0 if stair.one_way == "up" else steps[..., 2] <= 0
        if stair.belt_speed:
            from_start = np.array([self.scenario.floors[each].id == stair.start.floor for each in floor], dtype=bool)
            allowed &= from_start[:, None] == (stair.belt_speed > 0)
        return np.where(allowed, np.linalg.norm(steps, axis=2), math.inf)
