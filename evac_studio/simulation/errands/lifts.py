"""Who takes a lift and from which stop, who gives up, and which stops fire and smoke take out of service."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from evac_studio.kernels.compiler import Flags, Indices
from evac_studio.phrases import all_of
from evac_studio.scenario.chance import stream
from evac_studio.simulation.errands.guidance import Guidance, Task
from evac_studio.simulation.errands.lift_cars import LEAST_DWELL, Bank
from evac_studio.simulation.errands.lift_queues import Queues, Riders, line_up
from evac_studio.simulation.frames import EXTINCTION, TEMPERATURE, Table
from evac_studio.simulation.routing.navigator import Goal, Reach
from evac_studio.simulation.smoke.air import NOTICED, at_height
from evac_studio.space.fields import UNREACHED

# A lobby's detector hangs this many metres under the ceiling. It answers to smoke that people notice, or these °C.
_UNDER_CEILING, _HOT = 0.3, 60.0


class Lifts:
    """Stops are numbered through all lifts. `_stop` is the one that somebody is bound for, or -1."""

    def __init__(self, guidance: Guidance) -> None:
        self._guidance, world, roster = guidance, guidance.world, guidance.world.roster
        elevation = world.terrain.relief.elevation
        self._banks = [
            Bank(lift, lobbies, [float(elevation[each.floor]) for each in lobbies])
            for lift, lobbies in zip(world.scenario.lifts, world.terrain.topology.lobbies, strict=True)
        ]
        places = roster.values(lambda crowd: crowd.lift_places, np.int32)
        queued_at, waited = np.full((2, world.count), np.nan)
        self.riders = Riders(places, queued_at, waited, np.full(world.count, -1, dtype=np.int32))
        self._queues = [Queues(guidance, bank, number, self.riders) for number, bank in enumerate(self._banks)]
        self._work = [[bank.serve(car, queues) for car in bank.cars] for bank, queues in self._each()]
        self._stops = [(number, stop) for number, bank in enumerate(self._banks) for stop in range(len(bank.lobbies))]
        self._first_stop = np.cumsum([0, *(len(bank.lobbies) for bank in self._banks)]).tolist()
        lobbies = [lobby for bank in self._banks for lobby in bank.lobbies]
        self._floors = np.array([each.floor for each in lobbies], dtype=np.int32)
        spots = np.reshape([each.spot for each in lobbies], (-1, 2))
        self._cells = world.terrain.cells_at(spots, self._floors)
        self._nodes = [guidance.node_at(floor, spot) for floor, spot in zip(self._floors, spots, strict=True)]
        self._chooses, self._stop = np.zeros(world.count, dtype=bool), np.full(world.count, -1, dtype=np.int32)
        for crowd, persons in roster.each():
            generator = stream(world.seed, "lift_share", crowd.id)
            count = int(crowd.lift_share * len(persons) + generator.random())
            self._chooses[generator.permutation(persons)[:count]] = True
        self._patience = roster.draw("lift_patience")
        self.cars = np.full((sum(len(bank.cars) for bank in self._banks), 5), np.nan, dtype=np.float32)
        self._rows = np.split(self.cars, np.cumsum([len(bank.cars) for bank in self._banks]))
        self._moved_at = 0.0

    def __bool__(self) -> bool:
        return bool(self._banks)

    def _each(self) -> Iterator[tuple[Bank, Queues]]:
        return zip(self._banks, self._queues, strict=True)

    def advance(self) -> None:
        """Called every tick."""
        time = self._guidance.world.time
        for (bank, queues), work, rows in zip(self._each(), self._work, self._rows, strict=False):
            is_needed = queues.is_called()
            for car, steps in zip(bank.cars, work, strict=True):
                if time >= bank.lift.starts_at and (is_needed or car.riders or car.door or car.bound_for >= 0):
                    height = car.height
                    next(steps)
                    self._moved_at = time if car.height != height else self._moved_at
            queues.show(rows)

    def is_pending(self) -> bool:
        time = self._guidance.world.time
        return any(
            any(car.riders for car in bank.cars)
            or (
                queues.is_called()
                and time
                <= max(self._moved_at, queues.last_boarding, bank.lift.starts_at) + bank.lift.door_time + LEAST_DWELL
            )
            for bank, queues in self._each()
        )

    def watch_hazards(self) -> None:
        world = self._guidance.world
        is_lost = world.fire.flame_distance[self._cells] <= world.scenario.model.alarm_distance
        if world.smoke:
            places = world.smoke.places
            place = places.of_cell[self._cells]
            air = at_height(world.smoke.air[place], (places.top - places.bottom)[place] - _UNDER_CEILING)
            is_lost |= (air[:, EXTINCTION] >= NOTICED) | (air[:, TEMPERATURE] >= _HOT)
        for number, stop in (self._stops[each] for each in np.flatnonzero(is_lost).tolist()):
            lost_at = self._banks[number].lost_at
            lost_at[stop] = np.fmin(lost_at[stop], world.time)

    def send_choosers(self) -> None:
        """They take a lift on their own storey, or one that comes before their exit. Nobody walks away for one."""
        guidance, world = self._guidance, self._guidance.world
        persons = guidance.doing(Task.NONE)
        persons = persons[self._chooses[persons] & ~np.isnan(world.log.start_time[persons])]
        if not persons.size:
            return
        self._chooses[persons], reach = False, self.reach(persons)
        persons, distance, stops = persons[reach.found], reach.distance[reach.found], reach.exit[reach.found]
        ground = np.array([bank.heights[bank.discharge] for bank in self._banks for _ in bank.lobbies])[stops]
        heights = world.log.last_place[persons, 2], world.terrain.relief.elevation[self._floors[stops]]
        is_on_the_way = (distance < guidance.way_out(persons).distance) & (
            np.abs(heights[1] - ground) < np.abs(heights[0] - ground) + 0.1
        )
        self._send(persons[is_on_the_way | (self._floors[stops] == world.people.surface[persons])])

    def send_stranded(self) -> None:
        persons = self._guidance.stranded()
        if persons.size:
            self._send(persons[self.reach(persons).found])

    def _send(self, persons: Indices) -> None:
        self._guidance.take(persons, Task.LIFT)
        self._stop[persons], self.riders.queued_at[persons] = -1, np.nan

    def reach(self, persons: Indices) -> Reach:
        """The way to the nearest stop that is of use to each. `exit` is that stop."""
        people = self._guidance.world.people
        reach = self._guidance.world.navigator.reach(persons, ())
        kinds = np.column_stack([people.body[persons], self.riders.places[persons], people.least_gap[persons] * 1e3])
        keys = kinds.astype(np.int64) @ (1 << 32, 1 << 16, 1)
        for key in np.unique(keys).tolist():
            rows = np.flatnonzero(keys == key)
            for stops in self._useful_stops(int(persons[rows[0]])):
                found = self._guidance.reach(persons[rows], self._goal(stops))
                stop_at = np.full(len(self._guidance.world.navigator.paths.roadmap.place) + 1, -1, dtype=np.int32)
                stop_at[[self._nodes[stop] for stop in stops[::-1]]] = stops[::-1]
                reach.distance[rows], reach.way[rows] = found.distance, found.way
                reach.exit[rows] = np.where(found.found, stop_at[found.exit], -1)
                if not (rows := rows[~found.found]).size:
                    break
        return reach

    def _goal(self, stops: list[int]) -> Goal:
        return tuple(self._nodes[stop] for stop in stops if self._nodes[stop] >= 0)

    def _useful_stops(self, person: int) -> Iterator[list[int]]:
        """Those of the lifts that lead to a way out, then of those that lead to these lifts, and so on."""
        navigator, people = self._guidance.world.navigator, self._guidance.world.people
        body, gap = int(people.body[person]), people.least_gap[person]
        left = {
            first: bank
            for first, bank in zip(self._first_stop, self._banks, strict=False)
            if self.riders.places[person] <= bank.lift.capacity and bank.lobbies[bank.discharge].width >= gap
        }
        way = navigator.way(navigator.exits + navigator.last_resorts, body, waiting=True)
        while left:
            costs = (
                np.append(navigator.store.values(way), UNREACHED)
                if min(self._nodes) < 0
                else navigator.store.values(way)
            )
            useful = [first for first, bank in left.items() if costs[self._nodes[first + bank.discharge]] < UNREACHED]
            stops = [
                first + stop
                for first, bank in [(first, left.pop(first)) for first in useful]
                for stop in bank.boarding_stops()
                if bank.lobbies[stop].width >= gap
            ]
            if not stops:
                return
            yield stops
            way = navigator.way_to(self._goal(stops), body, waiting=True) if left else way

    def review(self) -> None:
        queues: list[dict[int, float]] = [{} for _ in self._stops]
        if (persons := self._guidance.doing(Task.LIFT)).size:
            for stop, person, distance in self._lead(persons):
                queues[stop][person] = distance
        for own, (first, last) in zip(self._queues, pairwise(self._first_stop), strict=True):
            own.set_queues(queues[first:last])

    def _lead(self, persons: Indices) -> Iterator[tuple[int, int, float]]:
        """Returns the stop, the number and the distance of each who is in a queue, nearest first."""
        guidance, reach = self._guidance, self.reach(persons)
        stays = reach.found & ~self._gives_up(persons, reach.exit)
        self._leave_queue(persons[~stays | (reach.exit != self._stop[persons])], gives_up=persons[~stays])
        guidance.hand_back(persons[~stays])
        rows = np.flatnonzero(stays)[np.lexsort((reach.distance[stays], reach.exit[stays]))]
        persons, distance, stops = persons[rows], reach.distance[rows].astype(float), reach.exit[rows]
        self._stop[persons] = stops
        stands = line_up(guidance.world, self.riders, persons, stops, distance)
        guidance.lead(persons, np.where(stands, np.int32(-1), reach.way[rows]))
        queued = ~np.isnan(self.riders.queued_at[persons])
        return zip(stops[queued].tolist(), persons[queued].tolist(), distance[queued].tolist(), strict=True)

    def _gives_up(self, persons: Indices, stops: Indices) -> Flags:
        """Those who can walk out, once their stop is lost or their patience at an end. Nobody leaves an open car."""
        world, before = self._guidance.world, self._stop[persons]
        is_lost = np.array([*(self._banks[number].is_lost(stop) for number, stop in self._stops), False])
        is_open = np.zeros(len(is_lost), dtype=bool)
        for first, bank in zip(self._first_stop, self._banks, strict=False):
            is_open[[first + car.bound_for for car in bank.cars if car.door and car.room and car.bound_for >= 0]] = True
        is_tired = (world.time - self.riders.queued_at[persons] >= self._patience[persons]) & ~is_open[before]
        gives_up = is_tired | (is_lost[before] & (stops != before))
        gives_up[gives_up] = self._guidance.way_out(persons[gives_up]).found
        return np.asarray(gives_up)

    def _leave_queue(self, persons: Indices, gives_up: Indices) -> None:
        riders = self.riders
        for number, stop in (self._stops[each] for each in self._stop[gives_up].tolist() if each >= 0):
            self._queues[number].gave_up[stop] += 1
        persons = persons[~np.isnan(riders.queued_at[persons])]
        waited = self._guidance.world.time - riders.queued_at[persons]
        riders.waited[persons], riders.queued_at[persons] = np.nan_to_num(riders.waited[persons]) + waited, np.nan

    def names(self) -> np.ndarray:
        """Of the last lift that each has ridden in."""
        return np.asarray(np.array([*(bank.lift.id for bank in self._banks), ""])[self.riders.lift])

    def table(self) -> Table:
        waits = [each for queues in self._queues for each in queues.boarded]
        return {
            "lift": np.array([self._banks[number].lift.id for number, _ in self._stops]),
            "floor": np.array([stop.floor for bank in self._banks for stop in bank.lift.stops]),
            "calls": np.concatenate([bank.calls for bank in self._banks]),
            "boarded": np.array(list(map(len, waits))),
            "mean_wait": np.array([np.mean(each) if each else np.nan for each in waits]),
            "longest_wait": np.array([max(each, default=np.nan) for each in waits]),
            "gave_up": np.concatenate([queues.gave_up for queues in self._queues]),
            "lost_time": np.concatenate([bank.lost_at for bank in self._banks]),
        }

    def warnings(self) -> list[str]:
        found = []
        for bank, queues in self._each():
            if self._guidance.world.smoke and any(queues.boarded):
                found.append(
                    f"People rode in lift '{bank.lift.id}', whose shaft was taken to stay free of smoke. "
                    "Remove the lift unless it is protected for evacuation."
                )
            lost = sorted((time, stop) for stop, time in enumerate(bank.lost_at.tolist()) if bank.is_lost(stop))
            named = [f"'{bank.lift.stops[stop].floor}' at {time:.0f} s" for time, stop in lost]
            if named:
                more = [f"{len(named) - 3} more"] if len(named) > 3 else []
                effect = "went out of service" if bank.is_lost(bank.discharge) else "no longer stopped there"
                found.append(
                    f"Fire or smoke reached the lobby of lift '{bank.lift.id}' on {all_of(named[:3] + more)}, and it "
                    f"{effect}. Protect the lobby with walls and self-closing doors."
                )
        return found
