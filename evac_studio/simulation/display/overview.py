"""The colourings, maps, routes and facts that every run offers."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evac_studio.rounding import round_step
from evac_studio.simulation.annotations import Inspection, Legend, Strokes
from evac_studio.simulation.crowd.people import MOVING, TRAPPED
from evac_studio.simulation.display.strokes import Polyline, exit_legend, polylines
from evac_studio.simulation.frames import State
from evac_studio.simulation.part import Part
from evac_studio.simulation.routing.base import Routing
from evac_studio.simulation.world import World
from evac_studio.space.fields import UNREACHED
from evac_studio.space.rasters.raster import centres

STATE_NAMES: tuple[str, ...] = (
    "waiting",
    "moving",
    "no way out",
    "evacuated",
    "burned",
    "left the plan",
    "incapacitated",
)
STATE_NAMES += ("in a lift", "yet to arrive", "in a refuge")
_MOST_ROUTES = 120
# The threat map spans about the time that the fire needs for this many metres.
_THREAT_DEPTH = 8.0
_THREAT_SPANS = (10, 20, 30, 60, 120, 180, 300, 600)
_MOST_LEVELS = 7


def _round_levels(top: float) -> tuple[float, ...]:
    """A few equal steps of 1, 2 or 5 times a power of ten, up to `top` or just beyond."""
    step = round_step(top / _MOST_LEVELS)
    return tuple(round(step * index, 6) for index in range(1, math.ceil(top / step) + 1))


def _last_state(world: World) -> State:
    scenario = world.scenario
    possible = {
        State.INCAPACITATED: world.smoke,
        State.RIDING: scenario.lifts,
        State.EXPECTED: any(crowd.arrival for crowd in world.roster.crowds),
        State.SHELTERED: any(floor.refuges for floor in scenario.floors),
    }
    return max((state for state, may in possible.items() if may), default=State.OFF_PLAN)


class Overview(Part):
    def __init__(self, world: World, routings: Sequence[Routing]) -> None:
        super().__init__(world)
        self._routings = routings
        self._distances: tuple[int, NDArray[np.float32]] | None = None
        self._routing_of = np.zeros(world.count, dtype=np.int32)
        for index, routing in enumerate(routings):
            self._routing_of[routing.members] = index

    def traits(self) -> dict[str, NDArray[Any]]:
        return {"exit": self.world.people.exit}

    def colourings(self) -> Iterable[Legend]:
        world = self.world
        fastest = float(np.ceil(2 * world.people.free_speed.mean() + 0.2) / 2) if world.count else 1.0
        yield Legend("speed", "Speed", "m/s", high=fastest, danger_at_low=True)
        yield Legend("state", "State", categories=STATE_NAMES[: _last_state(world) + 1])
        yield exit_legend(world.terrain)
        yield Legend("crowd", "Crowd", categories=tuple(crowd.id for crowd in world.roster.crowds))

    def maps(self) -> Iterable[Legend]:
        if speeds := [fire.spread_speed for floor in self.world.scenario.floors for fire in floor.fires]:
            span = next((span for span in _THREAT_SPANS if span * max(speeds) >= _THREAT_DEPTH), _THREAT_SPANS[-1])
            levels = np.linspace(0, span, 6 if span < 30 else 7)[1:].tolist()
            # The view shows `threat` at first, and flames alone would look safer than a smoky place is.
            key = "flame_threat" if self.world.smoke else "threat"
            yield Legend(key, "Time until fire", "s", high=span, contours=tuple(levels), danger_at_low=True)
        nodes = self.world.navigator.paths.roadmap
        distances = self.world.navigator.walking_distances(nodes.place, nodes.surface)
        furthest = float(distances.max(initial=1.0, where=distances < UNREACHED))
        levels = _round_levels(furthest)
        yield Legend("distance", "Distance to exit", "m", high=levels[-1], contours=levels)

    def map_values(self, key: str) -> NDArray[np.float32]:
        values = self._walking_distances() if key == "distance" else self.world.fire.threat()
        return np.where(values < UNREACHED, values, np.float32(np.nan))

    def _walking_distances(self) -> NDArray[np.float32]:
        navigator, raster = self.world.navigator, self.world.terrain.raster
        if self._distances is None or self._distances[0] != navigator.version:
            self._distances = navigator.version, navigator.walking_distances(centres(raster), raster.surface)
        return self._distances[1]

    def overlays(self) -> dict[str, str]:
        return {"routes": "Routes"}

    def strokes(self, key: str) -> Iterable[Strokes]:
        """The same sample of people from frame to frame, so that routes do not flicker."""
        world = self.world
        sample = np.arange(0, world.count, 1 + world.count // _MOST_ROUTES)
        routes = {person: self._route(person) for person in sample[world.people.state[sample] == MOVING].tolist()}
        found = {person: route for person, route in routes.items() if route is not None}
        exits = world.people.exit[list(found)].tolist()
        legend = exit_legend(world.terrain, title="Route to")
        yield polylines(world.terrain, "Routes", list(found.values()), exits, legend=legend, width=1.5)

    def facts(self, person: int) -> Inspection:
        """What can be said of anybody, present or not."""
        world, people = self.world, self.world.people
        chosen = people.exit[person]
        speed = f"{np.hypot(*people.velocity[person]):.2f} of {people.free_speed[person]:.2f} m/s"
        facts = (
            ("Crowd", world.roster.crowds[world.roster.crowd[person]].id),
            ("State", STATE_NAMES[world.states()[person]]),
            ("On", world.terrain.layout.surface_ids[people.surface[person]]),
            ("Exit", world.terrain.lines[chosen].id if chosen >= 0 else "none"),
            *([("Speed", speed)] if people.state[person] <= TRAPPED else []),
            ("Delay", f"{world.log.delay[person]:.1f} s"),
        )
        return Inspection(facts)

    def inspect(self, person: int) -> Inspection:
        route = self._route(person)
        return Inspection(strokes=(polylines(self.world.terrain, "Route ahead", [route], width=4.0),) if route else ())

    def columns(self) -> dict[str, NDArray[Any]]:
        roster = self.world.roster
        columns: dict[str, NDArray[Any]] = {"free_speed": self.world.people.free_speed}
        if any(crowd.groups for crowd in roster.crowds):
            columns["group"] = np.full(self.world.count, "", dtype=object)
            for _, name, persons in roster.groups():
                columns["group"][persons] = name
            columns["group"] = columns["group"].astype(str)
        return columns

    def _route(self, person: int) -> Polyline | None:
        people = self.world.people
        if people.on_errand[person]:
            return self.world.navigator.path(people.way[person], person) if people.way[person] >= 0 else None
        return self._routings[self._routing_of[person]].route(person)
