"""The people at one lift: queueing in its lobbies, boarding, riding and walking out."""

import math
from bisect import bisect
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from evac_studio.kernels.compiler import Flags, Floats, Indices, Singles
from evac_studio.simulation.crowd.people import RIDING, TRAPPED
from evac_studio.simulation.errands.free_space import distance_to_bodies
from evac_studio.simulation.errands.guidance import Guidance, Task
from evac_studio.simulation.errands.lift_cars import Bank, Car
from evac_studio.simulation.frames import CAR_DOOR, CAR_HEADING, CAR_Z
from evac_studio.simulation.world import World
from evac_studio.space.geometry.shapes import left_of
from evac_studio.space.topology.lift_lobbies import car_middles, car_size

# A queue stands in a half circle at this many persons/m², which begins this many metres from the boarding spot.
_DENSITY, _FRONT = 2.0, 0.4
# People board from this far, beyond their own radius. Up to the second distance, whoever is held up is in the queue.
_BOARDING_REACH, _LOBBY, _HELD_UP = 1.5, 12.0, 0.25
# Where people may step out, in metres from the boarding spot: outward, and aside.
_STEPS_OUT = np.array([(out, aside) for out in (0.0, 0.45) for aside in (0.0, 0.45, -0.45)])


class Riders(NamedTuple):
    """By person: the places that they need, since when they queue, and for how long they have in all.

    `lift` is the last that they rode in, or -1.
    """

    places: Indices
    queued_at: Floats
    waited: Floats
    lift: Indices


class Queues:
    """By stop, the people in its queue, nearest first, and those who have `boarded` there with their waits."""

    def __init__(self, guidance: Guidance, bank: Bank, number: int, riders: Riders) -> None:
        self._guidance, self._bank, self._number, self._riders = guidance, bank, number, riders
        self._queues: list[dict[int, float]] = [{} for _ in bank.lobbies]
        self._places: list[int] = riders.places.tolist()
        self.boarded: list[list[float]] = [[] for _ in bank.lobbies]
        self.gave_up = np.zeros(len(bank.lobbies), dtype=np.int32)
        self._middles = np.array([car_middles(bank.lift, lobby) for lobby in bank.lobbies])
        self._standing = _standing_places(*car_size(bank.lift), bank.lift.capacity)
        self._by_height = sorted(range(len(bank.heights)), key=bank.heights.__getitem__)
        self._halfway = [(low + high) / 2 for low, high in pairwise(sorted(bank.heights))]
        self._shown = [((-1, 0), np.empty(0, dtype=np.intp))] * len(bank.cars)
        self.last_boarding = 0.0

    def set_queues(self, queues: list[dict[int, float]]) -> None:
        self._queues = queues

    def calling(self, stop: int) -> list[int]:
        return [self._places[person] for person in self._queues[stop]]

    def is_called(self) -> bool:
        return any(self._queues)

    def board(self, stop: int, car: Car) -> int:
        world, riders, people = self._guidance.world, self._riders, self._guidance.world.people
        for person, distance in self._queues[stop].items():
            is_ready = people.state[person] <= TRAPPED and self._guidance.task[person] == Task.LIFT
            if is_ready and distance < _BOARDING_REACH + people.radius[person] and riders.places[person] <= car.room:
                break
        else:
            return 0
        del self._queues[stop][person]
        party, wait = self._party(person), world.time - riders.queued_at[person]
        riders.waited[party], riders.lift[party] = np.nan_to_num(riders.waited[party]) + wait, self._number
        riders.queued_at[person], people.state[party], people.velocity[party] = np.nan, RIDING, 0.0
        world.update_present()
        self.boarded[stop] += [wait] * len(party)
        self.last_boarding = world.time
        car.riders.append(person)
        car.room -= int(riders.places[person])
        return int(riders.places[person])

    def alight(self, stop: int, car: Car, *, pushing: bool) -> int:
        guidance, world, lobby = self._guidance, self._guidance.world, self._bank.lobbies[stop]
        person = car.riders[-1]
        assert lobby.spot is not None
        spots = lobby.spot + _STEPS_OUT @ np.array([lobby.outward, left_of(lobby.outward)])
        spots = spots[guidance.in_view(person, lobby.floor, lobby.spot, spots) | ~_STEPS_OUT.any(axis=1)]
        room = distance_to_bodies(world, lobby.floor, spots)
        if room.max() < world.people.radius[person] and not pushing:
            return 0
        party = self._party(car.riders.pop())
        world.admit(party, np.repeat(spots[room.argmax(), None], len(party), axis=0), lobby.floor)
        world.log.facing[party] = lobby.outward
        guidance.hand_back(party[:1])
        car.room += int(self._riders.places[person])
        return int(self._riders.places[person])

    def _party(self, person: int) -> Indices:
        """Helpers who have fallen stay behind."""
        world = self._guidance.world
        party = np.array([person, *world.escorts.get(person, ())], dtype=np.int32)
        return np.asarray(party[(world.people.state[party] <= TRAPPED) | (world.people.state[party] == RIDING)])

    def show(self, rows: Singles) -> None:
        """Write the cars into their rows of the frames' trait, and put their riders in them."""
        bank, world = self._bank, self._guidance.world
        for index, car in enumerate(bank.cars):
            stop = self._by_height[bisect(self._halfway, car.height)]
            if self._shown[index][0] != (stop, len(car.riders)):
                lobby, middle = bank.lobbies[stop], self._middles[stop, index]
                persons = np.array([each for rider in car.riders for each in self._party(rider)], dtype=np.intp)
                offsets = self._standing[: len(persons)] @ np.array([lobby.outward, left_of(lobby.outward)])
                rows[index, :2], rows[index, CAR_HEADING] = middle, math.atan2(lobby.outward[1], lobby.outward[0])
                world.log.last_place[persons, :2] = middle + offsets
                world.log.facing[persons], world.people.surface[persons] = lobby.outward, lobby.floor
                self._shown[index] = (stop, len(car.riders)), persons
            rows[index, CAR_Z], rows[index, CAR_DOOR] = car.height, car.door
            if car.riders:
                world.log.last_place[self._shown[index][1], 2] = car.height


def line_up(world: World, riders: Riders, persons: Indices, stops: Indices, distance: Floats) -> Flags:
    """Let people join their queues. Returns who has come as near as their place in it lets them.

    They must be sorted by their stop, and then by their distance from it.
    """
    radius = world.people.radius[persons]
    bodies = np.maximum(radius / 0.2, 1.0) ** 2
    before = np.cumsum(bodies) - bodies
    edge = _FRONT + radius + np.sqrt(2 * (before - before[stops.searchsorted(stops)]) / (math.pi * _DENSITY))
    is_held_up = (np.linalg.norm(world.people.velocity[persons], axis=1) < _HELD_UP) & (distance < _LOBBY)
    is_under_way = world.time - world.log.start_time[persons] > 1.0
    joining = persons[((distance < edge + 1.0) | is_held_up) & is_under_way]
    riders.queued_at[joining] = np.fmin(riders.queued_at[joining], world.time)
    return np.asarray(distance < edge)


def _standing_places(width: float, depth: float, capacity: int) -> Floats:
    """In a car, forward and aside from its middle, from the back."""
    abreast = max(round(math.sqrt(capacity * width / depth)), 1)
    row, column = np.divmod(np.arange(capacity), abreast)
    return np.column_stack([((row + 0.5) / (row[-1] + 1) - 0.5) * depth, ((column + 0.5) / abreast - 0.5) * width])
