"""One run of a scenario, tick by tick."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.dispatch import Repeated
from evac_studio.scenario.scenario import Scenario
from evac_studio.simulation import registry
from evac_studio.simulation.annotations import Annotations, Inspection, Request
from evac_studio.simulation.crowd import life_cycle
from evac_studio.simulation.crowd.people import EVACUATED, EXPECTED, MOVING, OFF_PLAN, TRAPPED
from evac_studio.simulation.crowd.snapshots import Snapshots
from evac_studio.simulation.crowd.stalls import StallWatch
from evac_studio.simulation.display.overview import Overview
from evac_studio.simulation.frames import (
    OUTCOME_OF_STATE,
    TICK,
    TICKS_PER_SECOND,
    Cells,
    Crossings,
    Frame,
    LineState,
    Places,
    RunRecord,
    Stage,
    State,
    Status,
)
from evac_studio.simulation.hazards.flame_avoidance import keep_off_flames
from evac_studio.simulation.part import Part
from evac_studio.simulation.preparation import Preparation, prepare
from evac_studio.simulation.routing.base import Routing
from evac_studio.simulation.world import World
from evac_studio.space.placement import Bodies
from evac_studio.space.terrain import Terrain, build_terrain
from evac_studio.space.topology.topology import build_topology


class Simulation:
    """The same scenario gives the same run, for any number of threads and whatever is asked of it on the way."""

    def __init__(
        self,
        scenario: Scenario,
        *,
        threads: int | None = None,
        progress: Callable[[str], object] | None = None,
        recorded: tuple[Stage, Frame] | None = None,
        prepared: Preparation | None = None,
    ) -> None:
        """Raises `InputError` if the checks find an error. `progress` is told what is being prepared.

        The scenario may have been `prepared` already, with any seed.
        For replay, the people are taken from a `recorded` start, unchecked: an earlier release had rules of its own.
        """
        report = progress or (lambda _: None)
        if recorded:
            prepared = Preparation(build_terrain(build_topology(recorded[0].layout)))
        terrain, self._warnings = prepared or prepare(scenario, report)
        report("Placing people")
        self.scenario = scenario
        self._wake, self._set_speeds, self._settle_kernel = map(
            Repeated, (life_cycle.wake, life_cycle.set_speeds, life_cycle.settle)
        )
        self.world = world = (
            World(terrain, scenario.run.seed, threads, _bodies_of(*recorded), _places_of(recorded[0], terrain))
            if recorded
            else World(terrain, scenario.run.seed, threads)
        )
        self._snapshots = Snapshots(world.people, world.log, world.sheltered)
        report("Planning routes")
        self._sense()
        self.routings = _routings(world)
        self._learning, self._adjusting = _optional(world, registry.LEARNING), _optional(world, registry.ADJUSTING)
        self._deciding = [*self._learning, *self.routings, *self._adjusting]
        movement = scenario.model.movement
        self.movement = registry.part_class(registry.MOVEMENTS[movement.type])(world, movement)
        self.movement.carriers = [part for part in self._deciding if part.carries]
        self._overview, self._stalls = Overview(world, self.routings), StallWatch(world, self._deciding)
        self._observing = [*_optional(world, registry.OBSERVING), self._stalls]
        self.parts: list[Part] = [self._overview, *self._deciding, self.movement, *self._observing]
        self.status: Status = "running"
        self._decide()
        self.stage = self._describe()

    @property
    def time(self) -> float:
        return self.world.time

    @property
    def ticks(self) -> int:
        return self.world.ticks

    @property
    def finished(self) -> bool:
        return self.status != "running"

    def advance(self) -> None:
        """One tick. It ends with the next tick's decisions, so that a frame shows what people are about to do."""
        if self.finished:
            return
        if self.world.present.size:
            self.movement.update()
        self.world.ticks += 1
        self._sense()
        self._settle()
        self._decide()

    def run(self) -> RunRecord:
        """Advance to the end."""
        while not self.finished:
            self.advance()
        self.close()
        return self.record()

    def close(self) -> None:
        """Stop the helper threads. They start again when needed."""
        self.world.threads.close()

    def _sense(self) -> None:
        world = self.world
        world.gates.update(world.time)
        world.fire.update(world.ticks)
        if world.smoke:
            world.smoke.update(world.ticks, world.crossings)
        world.navigator.update(world.ticks)

    def _settle(self) -> None:
        world, terrain = self.world, self.world.terrain
        people = (world.present, world.people, world.log)
        space = (terrain.raster, terrain.barriers, terrain.relief, world.gates.open, world.fire.is_burning)
        log = world.crossings.log()
        if any(world.threads.run(self._settle_kernel.call, len(world.present), *people, *space, log, world.time, TICK)):
            world.update_present()

    def _decide(self) -> None:
        world, people, flames = self.world, self.world.people, self.world.fire.flame_distance
        near, delays_from = float(self.scenario.model.alarm_distance), world.smoke.delays_from if world.smoke else 0.0
        crowd = (len(world.present), world.present, people, world.log)
        world.threads.run(self._wake.call, *crowd, flames, near, delays_from, world.time)
        for part in (*self._learning, *self.routings):
            part.update()
        world.handed_over.clear()
        for part in self._adjusting:
            part.update()
        if world.fire.version:
            keep_off_flames(world.present, people, world.log.at_bay, world.navigator.raster.links, flames, TICK)
        world.threads.run(
            self._set_speeds.call, len(world.present), world.present, people, world.log, world.terrain.relief
        )
        for part in self._observing:
            part.update()
        self.status = self._status()
        for part in self.parts if self.finished else ():
            part.finish()

    def _status(self) -> Status:
        """In smoke, whoever cannot get out is followed to the time limit, since they may not live until then."""
        world, run = self.world, self.scenario.run
        is_in_peril = bool(world.smoke and world.present.size)
        if world.people.state.min(initial=TRAPPED) > MOVING and not self._is_more_to_come():
            end = run.max_time if is_in_peril else min(run.min_time, run.max_time)
            return "complete" if world.time >= end - 1e-9 else "running"
        is_over = world.time >= run.max_time - 1e-9 or (self._stalls.hopeless and not is_in_peril)
        return "timed_out" if is_over else "running"

    def _is_more_to_come(self) -> bool:
        return EXPECTED in self.world.people.state or any(part.is_pending() for part in self._deciding)

    def _describe(self) -> Stage:
        world = self.world
        return Stage(
            layout=replace(world.terrain.layout, scenario=world.scenario),
            cells=_cells_of(world.terrain),
            lines=world.terrain.lines,
            crowd=world.roster.crowd,
            radius=world.people.radius.astype(np.float32),
            free_speed=world.people.free_speed.astype(np.float32),
            colourings=tuple({legend.key: legend for part in self.parts for legend in part.colourings()}.values()),
            maps=tuple({legend.key: legend for part in self.parts for legend in part.maps()}.values()),
            overlays={key: title for part in self.parts for key, title in part.overlays().items()},
            places=world.smoke.places if world.smoke else None,
        )

    @cached_property
    def _map_owners(self) -> dict[str, Part]:
        return {legend.key: part for part in reversed(self.parts) for legend in part.maps()}

    def _traits(self) -> dict[str, NDArray[Any]]:
        return {key: values for part in self.parts for key, values in part.traits().items()}

    def frame(self) -> Frame:
        world, people = self.world, self._snapshots.take()
        # The first two of `LineState`.
        line_states = (~world.gates.usable).view(np.uint8)
        for line in range(world.terrain.way_out_count if world.fire.version else 0):
            if world.navigator.raster.is_burned(line, world.fire.flame_distance):
                line_states[line] = LineState.BURNED
        derived: dict[str, NDArray[Any]] = {"state": people.state, "crowd": world.roster.crowd, "speed": people.speed}
        return Frame(
            time=world.time,
            position=people.position,
            velocity=people.velocity,
            heading=people.heading,
            surface=people.surface,
            state=people.state,
            traits=derived | {key: values.copy() for key, values in self._traits().items()},
            burning=world.fire.burning,
            ignition_times=world.fire.ignition_times,
            line_states=line_states,
            air=world.smoke.snapshot if world.smoke else None,
        )

    def restore(self, frame: Frame) -> None:
        """Take on a recorded moment, for `annotate` to answer about. Do not `advance` afterwards."""
        world, people = self.world, self.world.people
        world.ticks = round(frame.time * TICKS_PER_SECOND)
        people.position[:], people.velocity[:] = frame.position[:, :2], frame.velocity
        world.sheltered[:] = frame.state == State.SHELTERED
        people.surface[:], people.state[:] = frame.surface, np.where(world.sheltered, TRAPPED, frame.state)
        world.log.last_place[:] = frame.position
        world.log.facing[:] = np.column_stack([np.cos(frame.heading), np.sin(frame.heading)])
        for key, values in self._traits().items():
            values[:] = frame.traits.get(key, values)
        world.update_present()
        world.gates.restore(world.time, frame.line_states == LineState.CLOSED)
        world.fire.restore(world.ticks, frame.burning, frame.ignition_times)
        if world.smoke and frame.air is not None:
            world.smoke.restore(frame.air)
        world.navigator.update(world.ticks, at_once=True)
        world.navigator.courses.way[:] = -1
        people.cell[:] = world.terrain.cells_at(people.position, people.surface, world.gates.open)
        for part in self.parts:
            part.restore()

    def annotate(self, request: Request) -> Annotations:
        """Keys that this run does not offer are passed over."""
        owner = self._map_owners.get(request.map or "")
        strokes = [
            stroke
            for part in self.parts
            for key in part.overlays()
            if key in request.overlays
            for stroke in part.strokes(key)
        ]
        return Annotations(
            request,
            owner.map_values(request.map) if owner and request.map else None,
            tuple(strokes),
            self._inspect(request.person) if request.person in range(self.world.count) else None,
        )

    def _inspect(self, person: Any) -> Inspection:
        found = [self._overview.facts(person), *(Inspection(part.lasting_facts(person)) for part in self.parts)]
        if self.world.people.state[person] <= TRAPPED and self.world.people.cell[person] >= 0:
            concerned = (part for part in self.parts if not isinstance(part, Routing) or person in part.members)
            found += [part.inspect(person) for part in concerned]
        return Inspection(
            tuple(fact for each in found for fact in each.facts),
            tuple(table for each in found for table in each.tables),
            tuple(stroke for each in found for stroke in each.strokes),
        )

    def record(self) -> RunRecord:
        world, people, log = self.world, self.world.people, self.world.log
        times, persons, lines, senses = world.crossings.net()
        return RunRecord(
            status=self.status,
            simulated_time=world.time,
            outcome=OUTCOME_OF_STATE[world.states()],
            exit=np.where(np.isin(people.state, (EVACUATED, OFF_PLAN)), people.exit, -1).astype(np.int32),
            start_time=log.start_time.copy(),
            end_time=log.end_time.copy(),
            distance=log.distance.copy(),
            waiting_time=log.waiting_time.copy(),
            crossings=Crossings(times, persons, lines, senses.astype(np.int8)),
            columns={key: values.copy() for part in self.parts for key, values in part.columns().items()},
            series={key: values for part in self.parts for key, values in part.series().items()},
            notes={key: value for part in self.parts for key, value in part.notes().items()},
            warnings=self._warnings + tuple(warning for part in self.parts for warning in part.warnings()),
            tables={key: table for part in self.parts for key, table in part.tables().items()},
        )


def _cells_of(terrain: Terrain) -> Cells:
    raster = terrain.raster
    return Cells(raster.lattice.size, raster.column, raster.row, raster.surface, terrain.cell_heights)


def _places_of(stage: Stage, terrain: Terrain) -> Places | None:
    """A recording's, by the cells of today."""
    return stage.places and replace(
        stage.places, of_cell=stage.places.of_cell[_cells_of(terrain).numbers_in(stage.cells)]
    )


def _bodies_of(stage: Stage, start: Frame) -> dict[str, Bodies]:
    bodies = np.column_stack([start.position[:, :2], stage.radius]).astype(np.float64)
    return {crowd.id: bodies[stage.crowd == index] for index, crowd in enumerate(stage.layout.scenario.crowds())}


def _routings(world: World) -> list[Routing]:
    usual = world.scenario.model.routing
    distinct = []
    for crowd in world.roster.crowds:
        if (crowd.routing or usual) not in distinct:
            distinct.append(crowd.routing or usual)

    def build(parameters: Any) -> Routing:
        members = world.roster.members(lambda crowd: (crowd.routing or usual) == parameters)
        routing: Routing = registry.part_class(registry.ROUTINGS[parameters.type])(world, parameters, members)
        return routing

    return list(map(build, distinct))


def _optional(world: World, names: tuple[str, ...]) -> list[Part]:
    return [part(world) for part in map(registry.part_class, names) if part.is_needed(world)]
