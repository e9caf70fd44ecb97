"""Routing `jam_aware`: the mixed distance and time strategy of Yue and others (2014)."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.compiler import Flags, Floats, Indices
from evac_studio.scenario.parts.jam_aware import JamAware
from evac_studio.simulation.annotations import Inspection, Legend, Strokes
from evac_studio.simulation.display.strokes import exit_legend
from evac_studio.simulation.routing.capacity import cell_size
from evac_studio.simulation.routing.critical_density import critical_densities
from evac_studio.simulation.routing.graph.base import GraphRouting
from evac_studio.simulation.routing.graph.display import area_borders
from evac_studio.simulation.routing.graph.expansion import (
    Fronts,
    Jams,
    Prospects,
    Seekers,
    expand,
    take_offers,
    weigh_routes,
)
from evac_studio.simulation.routing.graph.itineraries import LEAST_SHARE, RELUCTANCE
from evac_studio.simulation.routing.graph.legs import Legs
from evac_studio.simulation.world import World
from evac_studio.space.fields import UNREACHED
from evac_studio.space.rasters.raster import centres

_MOST_PROBES = 20_000


class Offers(NamedTuple):
    """What an expansion gave each seeker, with each group's routes."""

    target: Indices
    actual: Floats
    imaginary: Floats
    group: Indices
    onward: Indices


class JamAwareRouting(GraphRouting):
    def __init__(self, world: World, parameters: JamAware, members: Indices) -> None:
        super().__init__(world, parameters, members)
        self.interval, self._parameters = float(parameters.interval), parameters
        self._notes = critical_densities(world)

    def plan(self, persons: Indices) -> None:
        if not self._parameters.cognition or not persons.size:
            return
        network, everybody = self.network, self.under_way()
        present = self._prospects(everybody)
        jammed = present.imaginary[persons] > present.actual[persons]
        if not (jammed.any() or network.plans.detour[persons].any()):
            return
        offers = self._expand(everybody, persons)
        rows = np.searchsorted(everybody, persons)
        wanted = offers.target[rows] >= 0
        avoided = np.full(len(persons), -1, dtype=np.int32)
        if self._parameters.threshold:
            wanted &= self._is_worth_it(persons, present, offers.actual[rows], offers.imaginary[rows])
            wanted &= jammed | network.plans.detour[persons]
            avoided[jammed] = present.worst[persons[jammed]]
        chosen = (persons[wanted], offers.target[rows[wanted]], offers.group[rows[wanted]], avoided[wanted])
        take_offers(*chosen, offers.onward, network.ground, self.world.people, network.plans, network.spare)

    def _is_worth_it(self, persons: Indices, present: Prospects, actual: Floats, imaginary: Floats) -> Flags:
        staying = self._seconds(persons, present.actual[persons], present.imaginary[persons])
        reluctance = RELUCTANCE ** self.network.plans.turns[persons]
        least = np.maximum(self._parameters.threshold, LEAST_SHARE * staying) * reluctance
        return np.asarray(staying - self._seconds(persons, actual, imaginary) > least)

    def _seconds(self, persons: Indices, actual: Floats, imaginary: Floats) -> Floats:
        """Equations 7 and 8b as a time: a queue takes as long for all, a walk does not."""
        walking, waiting = actual / self.world.people.free_speed[persons], imaginary / self.network.speed
        return np.asarray(walking + self._parameters.cognition * np.maximum(waiting - walking, 0.0))

    def _jams(self) -> Jams:
        spacing = self.network.headway * self.network.speed
        counts = np.zeros((len(spacing), 3), dtype=np.int32)
        return Jams(float(self._parameters.cognition), cell_size(self.world), spacing, counts)

    def _prospects(self, persons: Indices) -> Prospects:
        network, count = self.network, self.world.count
        prospects = Prospects(np.zeros(count), np.zeros(count), np.full(count, -1, dtype=np.int32))
        given = (network.ground, self.world.people, network.plans)
        weigh_routes(persons, *given, self._jams(), network.distances, prospects)
        nearest_first = persons[np.argsort(prospects.actual[persons], kind="stable")]
        weigh_routes(nearest_first, *given, self._jams(), network.distances, prospects)
        return prospects

    def _expand(self, everybody: Indices, choosing: Indices, probes: Indices | None = None) -> Offers:
        """Those not `choosing` keep their exit. `probes` are cells to ask about; their rows follow the people's."""
        network, people, rows = self.network, self.world.people, np.searchsorted(everybody, choosing)
        options = people.exit[everybody, None] == np.arange(self.world.terrain.exit_count)
        only, legs, spots = network.plans.target[everybody], network.legs, everybody
        options[rows], only[rows] = self.options(choosing), -1
        group, exits, bodies = network.groups(everybody, options)
        weight = np.ones(len(everybody), dtype=np.int32)
        if probes is not None:
            extra = ((group, len(bodies)), (only, -1), (weight, 0))
            group, only, weight = (np.pad(values, (0, len(probes)), constant_values=pad) for values, pad in extra)
            raster = self.world.terrain.raster
            legs, added = network.with_spots(centres(raster, probes), raster.surface[probes])
            spots, bodies = np.append(spots, added), np.pad(bodies, (0, 1))
            exits = np.pad(exits, ((0, 1), (0, 0)), constant_values=True)
        return self._run(legs, spots, weight, only, group, exits, bodies)

    def _run(
        self, legs: Legs, spots: Indices, weight: Indices, only: Indices, group: Indices, exits: Flags, bodies: Indices
    ) -> Offers:
        graph, count, room_of = self.network.graph, len(spots), np.maximum(legs.spots.room[spots], 0)
        rooms, shape = len(graph.first_target) - 1, (len(bodies), len(graph.vertex))
        place = group.astype(np.int64) * rooms + room_of
        order = np.argsort(place, kind="stable")
        first = np.searchsorted(place[order], np.arange(len(bodies) * rooms + 1)).astype(np.int32)
        seekers = Seekers(
            spots[order], weight[order], only[order], first, np.full(count, -1, np.int32), *np.zeros((2, count))
        )
        room = np.diff(graph.first_target)[room_of].sum()
        room += len(bodies) * np.diff(graph.first_entry)[graph.before].sum()
        heaps = np.empty(room + 1, dtype=np.int64), np.empty(shape[0] * shape[1] + 1, dtype=np.int64)
        onward, starts = np.full(shape, -1, dtype=np.int32), np.zeros(shape, dtype=np.int64)
        fronts = Fronts(exits, bodies, onward, np.full(shape, UNREACHED), starts, starts.copy(), *heaps)
        expand(graph, legs, self._jams(), seekers, fronts)
        back = np.empty_like(order)
        back[order] = np.arange(count)
        return Offers(seekers.target[back], seekers.actual[back], seekers.imaginary[back], group, onward)

    def maps(self) -> Iterable[Legend]:
        yield exit_legend(self.world.terrain, "sub_area", "Sub-area of each exit")

    def map_values(self, key: str) -> NDArray[np.float32]:
        """The exit that would take somebody at each cell. In a large building, some cells answer for the rest."""
        world, graph, raster = self.world, self.network.graph, self.world.terrain.raster
        stride = int(np.sqrt(len(raster.surface) / _MOST_PROBES)) + 1
        probes = np.flatnonzero((raster.column % stride == 0) & (raster.row % stride == 0)).astype(np.int32)
        everybody = self.under_way()
        offers = self._expand(everybody, everybody[np.isin(everybody, self.members)], probes)
        target, last = offers.target[len(everybody) :], offers.onward[-1].copy()
        last[last < 0] = np.flatnonzero(last < 0)
        while (last[last] != last).any():
            last = last[last]
        labels, found = np.zeros(len(raster.surface), dtype=np.int16), probes[target >= 0]
        labels[found] = graph.vertex[last[target[target >= 0]]]
        near = world.marcher.march(
            found, 0.0, world.navigator.raster.cost(), links=world.navigator.raster.links[0], labels=labels
        )
        return np.where(near < UNREACHED, labels, np.nan).astype(np.float32)

    def overlays(self) -> dict[str, str]:
        return {"sub_areas": "Borders of the exits' sub-areas"}

    def strokes(self, key: str) -> Iterable[Strokes]:
        yield area_borders(self.world.terrain, self.map_values("sub_area"), self.world.navigator.raster.links[0])

    def inspect(self, person: int) -> Inspection:
        everybody = self.under_way()
        if person not in everybody:
            return Inspection()
        present = self._prospects(everybody)
        actual, waiting = present.actual[person], max(present.imaginary[person] - present.actual[person], 0.0)
        if actual >= UNREACHED:
            return Inspection()
        facts = (
            ("Route", "a detour" if self.network.plans.detour[person] else "the shortest"),
            ("Actual distance M", f"{actual:.1f} m"),
            ("Waiting distance H", f"{waiting:.1f} m"),
            ("Estimated distance S", f"{actual + self._parameters.cognition * waiting:.1f} m"),
            ("Longest queue at", self.network.vertex_name(present.worst[person]) if waiting else "none"),
        )
        return Inspection(facts)

    def notes(self) -> dict[str, Any]:
        return self._notes
