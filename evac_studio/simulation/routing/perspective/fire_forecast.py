"""The predicted fire at the moment of a decision, and the fields that routes are sought on."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from evac_studio.kernels.compiler import Flags, Floats, Indices, Singles
from evac_studio.simulation.hazards.threat import HORIZON
from evac_studio.simulation.routing.exit_cells import Seeds, joined_seeds
from evac_studio.simulation.routing.perspective.escape_graph import EscapeGraph
from evac_studio.simulation.routing.perspective.fields import march_above, measure_slowness, sum_up_rooms
from evac_studio.simulation.routing.perspective.foresight import WALL_ROOM, Deadlines
from evac_studio.simulation.routing.perspective.room_cells import RoomCells
from evac_studio.simulation.routing.perspective.walks import Hazards, Trail
from evac_studio.space.fields import UNREACHED

if TYPE_CHECKING:
    from evac_studio.simulation.world import World

# A fire that has not been seen to spread is kept clear of as if it crept at this speed, in m/s.
_CREEP = 0.002
# Smoke has no front. A margin that is set in metres counts as so many seconds for each.
_SMOKE_SLOWNESS = 5.0
# Rooms are looked into cell by cell from this many seconds before the fire comes near them.
_WATCHED = 90.0
# A deadline that is further off than this many seconds is none.
_DISTANT = 0.75 * HORIZON
_SPARE_POINTS = 1024


class Prediction(NamedTuple):
    """Of the hazards that somebody knows of: by cell the seconds until it burns or is untenable, and those that the
    fire needs for a metre; the same by room; and by room the seconds until the fire is near enough to matter.
    """

    threat: Singles
    slowness: Singles
    room_threat: Floats
    room_slowness: Floats
    warning: Floats


class Outlook:
    """Fields are made when asked for, from the state at the last `refresh` alone, so asking never changes a run.

    A field for a `slot` leads, in each room, to the target in that slot. The fire matters from `reach` metres away.
    """

    def __init__(self, world: World, reach: float) -> None:
        self._world, self._network, self._reach = world, world.shared(EscapeGraph), reach
        cells = len(world.terrain.cell_length)
        self.fields = np.empty((1, cells), dtype=np.float32)
        self.trail = Trail(np.empty((cells + _SPARE_POINTS, 5)), np.empty(cells + _SPARE_POINTS, dtype=np.int32))
        self._heap = np.empty(5 * cells + 1, dtype=np.int64)
        self._rows: dict[tuple[str, int, int], int] = {}
        self._fresh: set[tuple[str, int, int]] = set()
        self._predictions: list[Prediction] = []
        self._hazard_versions, self._period, self._navigator_version = (0, 0), -1, -1
        self._speed = float(world.people.free_speed.mean()) if world.count else 1.0

    @property
    def sees_fire(self) -> bool:
        return any(self._hazard_versions)

    @property
    def cells(self) -> RoomCells:
        return self._world.shared(RoomCells)

    def refresh(self) -> None:
        world, fire = self._world, self._world.fire
        if self._period != world.gates.period:
            self._fresh.clear()
        versions = (fire.known_version, world.smoke.threat_version if world.smoke else 0)
        if (self._hazard_versions, self._navigator_version) != (versions, world.navigator.version):
            self._fresh = {key for key in self._fresh if key[0] == "direct"}
        if self._hazard_versions != versions:
            self._predictions = [self._foresee(unknown) for unknown in range(fire.kinds_of_knowledge)]
        self._hazard_versions, self._period = versions, world.gates.period
        self._navigator_version = world.navigator.version

    def _foresee(self, unknown: int) -> Prediction:
        fire, smoke = self._world.fire, self._world.smoke
        flames = (
            np.minimum(fire.known_threat(unknown), fire.known_distance(unknown) / np.float32(_CREEP))
            if fire.version
            else fire.flame_distance
        )
        return self.predict(flames, smoke.threat() if smoke and not unknown & fire.smoke_bit else None)

    def predict(self, threat: Singles, by_smoke: Singles | None = None) -> Prediction:
        terrain, rooms = self._world.terrain, len(self._network.graph.first_target) - 1
        slowness, least, speeds = np.empty_like(threat), np.full(rooms, np.inf), np.zeros((2, rooms))
        measure_slowness(terrain.raster.links, terrain.cell_length, threat, slowness)
        if by_smoke is not None:
            slowness[by_smoke < threat], threat = _SMOKE_SLOWNESS, np.minimum(threat, by_smoke)
        sum_up_rooms(self.cells.room, threat, slowness, least, speeds)
        by_room = speeds[0] / np.maximum(speeds[1], 1e-9)
        return Prediction(threat, slowness, least, by_room, least - self._reach * by_room)

    def prediction(self, body: int) -> Prediction:
        return self._predictions[self._world.navigator.bodies[body].unknown]

    def watched(self, body: int) -> Flags:
        """By room."""
        return self.prediction(body).warning < _WATCHED

    def ground(self, body: int) -> Hazards:
        terrain, prediction = self._world.terrain, self.prediction(body)
        return Hazards(terrain.raster, self.cells.links[body], terrain.relief.slope, *prediction[:2])

    def deadlines(self, bodies: Indices) -> Deadlines:
        """The rows of some classes of body are filled."""
        network, rows = self._network, len(self._world.navigator.bodies)
        closes, latest = (
            np.full((rows, len(network.slot)), np.inf),
            np.full((rows, len(network.slot), network.slots), np.inf),
        )
        slowness = np.zeros_like(closes)
        for body in np.unique(bodies).tolist() if self.sees_fire else ():
            prediction = self.prediction(body)
            slowness[body] = prediction.room_slowness[network.graph.before]
            closes[body], latest[body] = self._closes(body), self._latest(body)
        closes[closes > _DISTANT], latest[latest > _DISTANT] = np.inf, np.inf
        return Deadlines(closes, latest, slowness)

    def _closes(self, body: int) -> Floats:
        """When each target burns, on average over its width."""
        prediction, rooms = self.prediction(body), self._network.graph.before
        closes = prediction.room_threat[rooms]
        for target in np.flatnonzero(closes < _DISTANT).tolist():
            if (cells := self.cells.seeds[target].cells).size:
                closes[target] = np.minimum(prediction.threat[cells], HORIZON).sum() / cells.size
        return closes

    def _latest(self, body: int) -> Floats:
        graph, landing, slots = self._network.graph, self.cells.landing, self._network.slots
        latest = np.repeat(self.prediction(body).room_threat[graph.beyond, None], slots, axis=1)
        is_watched, choices = (
            self.watched(body)[graph.beyond] & (landing >= 0),
            np.diff(graph.first_target)[graph.beyond],
        )
        for slot in range(choices[is_watched].max(initial=0)):
            entries = np.flatnonzero(is_watched & (slot < choices))
            latest[entries, slot] = self.time_to_spare(slot, body, landing[entries])
        return latest

    def time_to_spare(self, slot: int, body: int, cells: Indices) -> Floats:
        """How long one could wait in some cells of watched rooms, and still get to a target by the safest way."""
        row = self.safest(slot, body)
        values = self.fields[row, cells]
        return np.where(values < UNREACHED, HORIZON - values / self._speed, 0.0)

    def direct(self, slot: int, body: int) -> int:
        """The row in `fields` of the distance to a target as if nothing burned. This may replace `fields`."""
        row, is_fresh = self._row("direct", slot, body)
        if not is_fresh:
            seeds = joined_seeds(self.cells.seeds[target] for target in np.flatnonzero(self._network.slot == slot))
            cost, links = self._world.navigator.raster.plain_cost, self.cells.links[body]
            self._world.marcher.march(*seeds, cost, links=links, out=self.fields[row])
        return row

    def round_flames(self, slot: int, body: int) -> int:
        """The same round the flames of now, in the watched rooms."""
        row, is_fresh = self._row("round", slot, body)
        if not is_fresh:
            seeds, links = self._free_seeds(slot, body), self.cells.links[body]
            self._world.marcher.march(*seeds, self._cost(body), links=links, out=self.fields[row])
        return row

    def safest(self, slot: int, body: int) -> int:
        """The row whose way down reaches a target with most time to spare at its tightest place, in the watched rooms.

        Its value is how much sooner than the horizon one must be at a cell, as the distance walked in that time.
        """
        row, is_fresh = self._row("safest", slot, body)
        if not is_fresh:
            cost, values, floor = self._cost(body), self.fields[row], self._head_start(body)
            cost = np.where(cost < UNREACHED, self._world.navigator.raster.plain_cost, cost)
            cells, distances = self._free_seeds(slot, body)
            values.fill(UNREACHED)
            values[cells] = np.maximum(distances, floor[cells])
            march_above(self.cells.links[body], cost, floor, cells, values, self._heap)
        return row

    def refuge(self, body: int) -> int:
        """The row that leads, through any room, to where the fire comes last, if that wins more than the walk takes."""
        row, is_fresh = self._row("refuge", -1, body)
        if not is_fresh:
            cost, links = self._cost(body), self._world.navigator.raster.links[body]
            cells = np.flatnonzero(cost < UNREACHED).astype(np.int32)
            values = np.maximum(self._head_start(body)[cells], 0)
            self._world.marcher.march(cells, values, cost, links=links, out=self.fields[row])
        return row

    def _cost(self, body: int) -> Singles:
        navigator = self._world.navigator
        return navigator.raster.cost(navigator.bodies[body].unknown)

    def _free_seeds(self, slot: int, body: int) -> Seeds:
        targets = np.flatnonzero((self._network.slot == slot) & self.watched(body)[self._network.graph.before])
        return joined_seeds(self.cells.seeds[target].free(self._cost(body)) for target in targets)

    def _head_start(self, body: int) -> Singles:
        crowding, prediction = (
            1.5 * np.maximum(WALL_ROOM - self._world.terrain.raster.clearance, 0),
            self.prediction(body),
        )
        return np.asarray(
            (HORIZON - prediction.threat + crowding * prediction.slowness) * self._speed, dtype=np.float32
        )

    def _row(self, kind: str, slot: int, body: int) -> tuple[int, bool]:
        key = (kind, slot, body)
        row, is_fresh = self._rows.setdefault(key, len(self._rows)), key in self._fresh
        self._fresh.add(key)
        if row == len(self.fields):
            self.fields, filled = np.empty((2 * row, self.fields.shape[1]), dtype=np.float32), self.fields
            self.fields[:row] = filled
        return row, is_fresh
