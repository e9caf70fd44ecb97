"""One lift: how its cars move, which call each answers, and how long doors and people take.

The times follow Klote's round-trip calculation for evacuation by lift, second-hand.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from evac_studio.scenario.lifts import Lift
from evac_studio.simulation.frames import TICK
from evac_studio.space.topology.lift_lobbies import Lobby

# Seconds: for each place in boarding and in leaving, the least that doors stand open, and for levelling at a stop.
BOARDING, LEAVING, LEAST_DWELL, LEVELLING = 1.0, 0.6, 4.0, 0.5
# All that happens at a stop takes this much longer, since people hold doors and hesitate.
_INEFFICIENCY = 1.1


def travel_time(height: float, speed: float, acceleration: float) -> float:
    """Without levelling."""
    top = min(speed, math.sqrt(height * acceleration))
    return height / top + top / acceleration if height else 0.0


def travelled(time: float, height: float, speed: float, acceleration: float) -> float:
    """The metres of a trip that are covered after some time."""
    whole = travel_time(height, speed, acceleration)
    ramp, left = min(speed, math.sqrt(height * acceleration)) / acceleration, max(whole - time, 0.0)
    if left < ramp:
        return height - 0.5 * acceleration * left**2
    return 0.5 * acceleration * min(time, ramp) * (2 * time - min(time, ramp))


@dataclass
class Car:
    """`bound_for` is the stop whose call it answers, or -1. `door` says how far that is open, from 0 to 1."""

    height: float
    room: int
    bound_for: int = -1
    door: float = 0.0
    riders: list[int] = field(default_factory=list)


class Passengers(Protocol):
    """The people, as the cars of one lift meet them."""

    def calling(self, stop: int) -> list[int]:
        """The places that each in a stop's queue needs."""

    def board(self, stop: int, car: Car) -> int:
        """Let the nearest get in who fits. Returns the places taken; 0 if nobody is near enough."""

    def alight(self, stop: int, car: Car, *, pushing: bool) -> int:
        """Let one get out. Returns the places freed; 0 if there is no room outside and they are not `pushing`."""


class Bank:
    """Stops are numbered as in the scenario. One that `is_lost` to fire or smoke stays so."""

    def __init__(self, lift: Lift, lobbies: list[Lobby], heights: list[float]) -> None:
        self.lift, self.lobbies, self.heights = lift, lobbies, heights
        floors = [stop.floor for stop in lift.stops]
        self.discharge = floors.index(lift.discharge)
        furthest_first = sorted(range(len(floors)), key=lambda stop: -abs(heights[stop] - heights[self.discharge]))
        order = dict.fromkeys([*map(floors.index, lift.order), *furthest_first])
        self._order = [stop for stop in order if stop != self.discharge]
        self.cars = [Car(heights[self.discharge], lift.capacity) for _ in range(lift.cars)]
        self.lost_at = np.full(len(floors), np.nan)
        self.calls = np.zeros(len(floors), dtype=np.int32)

    def is_lost(self, stop: int) -> bool:
        return not math.isnan(self.lost_at[stop])

    def boarding_stops(self) -> list[int]:
        return [] if self.is_lost(self.discharge) else [stop for stop in self._order if not self.is_lost(stop)]

    def serve(self, car: Car, passengers: Passengers) -> Iterator[None]:
        """A car's work, a tick at a time."""
        while True:
            while (stop := self._next_call(car, passengers)) >= 0:
                car.bound_for = stop
                yield from self._travel(car, stop)
                if stop in self.boarding_stops():
                    yield from self._open_for(car, self._load(car, stop, passengers))
                car.bound_for = -1
            while car.riders:
                stop = self._way_out(car)
                yield from self._travel(car, stop)
                if stop == self._way_out(car):
                    yield from self._open_for(car, self._unload(car, stop, passengers))
            yield

    def _next_call(self, car: Car, passengers: Passengers) -> int:
        """The first stop in order with more people than other cars are coming for. With riders, one on the way."""
        low, high = sorted((car.height, self.heights[self.discharge]))
        for stop in self.boarding_stops():
            if car.riders and not (low <= self.heights[stop] <= high and self.heights[stop] != car.height):
                continue
            needs = passengers.calling(stop)
            coming = sum(other.room for other in self.cars if other.bound_for == stop)
            if sum(needs) > coming and min(needs) <= car.room:
                return stop
        return -1

    def _way_out(self, car: Car) -> int:
        """The discharge floor; if that is lost, the clear stop nearest to it, and failing that, it all the same."""
        clear = (stop for stop in range(len(self.heights)) if not self.is_lost(stop))
        goal = self.heights[self.discharge]
        return min(
            clear, key=lambda stop: (abs(self.heights[stop] - goal), stop != self.discharge), default=self.discharge
        )

    def _travel(self, car: Car, stop: int) -> Iterator[None]:
        start, rise = car.height, self.heights[stop] - car.height
        motion = (abs(rise), self.lift.speed, self.lift.acceleration)
        for time in _during(travel_time(*motion) + LEVELLING if rise else 0.0):
            car.height = start + math.copysign(travelled(time, *motion), rise)
            yield
        car.height = self.heights[stop]

    def _open_for(self, car: Car, work: Iterator[None]) -> Iterator[None]:
        half = _INEFFICIENCY * self.lift.door_time / 2
        for time in _during(half):
            car.door = min(time / half, 1.0)
            yield
        car.door, dwell = 1.0, 0.0
        for _ in work:
            dwell += TICK
            yield
        for _ in _during(_INEFFICIENCY * LEAST_DWELL - dwell):
            yield
        for time in _during(half):
            car.door = max(1.0 - time / half, 0.0)
            yield
        car.door = 0.0

    def _load(self, car: Car, stop: int, passengers: Passengers) -> Iterator[None]:
        self.calls[stop] += 1
        idle = 0.0
        while idle < LEAST_DWELL and not self.is_lost(stop):
            if min(passengers.calling(stop), default=math.inf) > car.room:
                return
            places = passengers.board(stop, car)
            idle = 0.0 if places else idle + TICK
            for _ in _during(_INEFFICIENCY * places * BOARDING or TICK):
                yield

    def _unload(self, car: Car, stop: int, passengers: Passengers) -> Iterator[None]:
        self.calls[stop] += 1
        idle = 0.0
        while car.riders:
            places = passengers.alight(stop, car, pushing=idle > 2 * LEAST_DWELL)
            idle = 0.0 if places else idle + TICK
            for _ in _during(_INEFFICIENCY * places * LEAVING or TICK):
                yield


def _during(seconds: float) -> Iterator[float]:
    """The time at the end of each tick."""
    return (TICK * tick for tick in range(1, round(seconds / TICK) + 1))
