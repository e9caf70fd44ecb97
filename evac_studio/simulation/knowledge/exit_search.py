"""Directions for those who know no way out, or know one only by hearsay."""

import numpy as np

from evac_studio.kernels.compiler import Indices
from evac_studio.scenario.chance import stream, stream_key
from evac_studio.scenario.parts.perception import Perception
from evac_studio.simulation.crowd.neighbourhood import Bins
from evac_studio.simulation.crowd.people import MOVING
from evac_studio.simulation.knowledge import communication, search_direction
from evac_studio.simulation.knowledge.awareness import LOOK, LOST, TOLD
from evac_studio.simulation.knowledge.counterflow import give_way
from evac_studio.simulation.knowledge.frontier_exploration import WAYPOINTS, Explorers, Places, Scratch
from evac_studio.simulation.knowledge.initial_state import has_awareness, has_gaps_in_knowledge, minds_of, sight_of
from evac_studio.simulation.knowledge.progress import Progress
from evac_studio.simulation.knowledge.search_direction import Searchers, SearchRules, Stairs
from evac_studio.simulation.knowledge.senses import Senses
from evac_studio.simulation.knowledge.wall_following import UNDECIDED
from evac_studio.simulation.part import Part
from evac_studio.simulation.world import World
from evac_studio.space.boundaries import PORTAL
from evac_studio.space.fields import UNREACHED
from evac_studio.space.geometry.shapes import left_of, unit
from evac_studio.space.rasters.patches import build_patches

# However far people see, they steer by the walls, the people and the places within these distances, in metres.
_WALL_RANGE, _HERD_RANGE, _SURVEY_RANGE = 5.0, 4.0, 15.0
_WIDEST_PATCH, _NARROWEST_PATCH = 2.0, 0.8
# The cells that planning may march in one look, in all and for each searcher. The others wait for the next look.
_BUDGET, _BUDGET_EACH = 100_000, 40


class ExitSearch(Part):
    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._awareness, self._has_gaps = minds_of(world), has_gaps_in_knowledge(world)
        if self._has_gaps:
            self._senses, self._rules = Senses(world), _rules(world)
            self._ground = _ground(world, self._rules)
            self._stairs = _stairs(world, self._ground)
            self._searchers = _searchers(world, self._rules)
            self._explorers, self._work = _explorers(world, self._ground), _scratch(self._ground)
            self._held_up, self._yields_until = np.zeros((2, world.count))
            self._progress = Progress(world)
            self._key = stream_key(world.seed, "giving way")
            self._is_level = np.array([line.kind != "stair" for line in world.terrain.lines], dtype=bool)

    @classmethod
    def is_needed(cls, world: World) -> bool:
        return has_awareness(world)

    def update(self) -> None:
        world, people, awareness = self.world, self.world.people, self._awareness
        communication.classify(world.present, people.exit, people.lost, awareness.sure, awareness.knowledge)
        if self._has_gaps:
            if world.every(LOOK):
                self._look()
            search_direction.point(
                world.present, people, awareness.knowledge, world.terrain.raster, self._senses.around, self._searchers
            )

    def _look(self) -> None:
        world, people, awareness, senses = self.world, self.world.people, self._awareness, self._senses
        active = (people.state == MOVING) & (people.cell >= 0)
        is_lost, is_told = (
            active & (awareness.knowledge == LOST),
            active & (awareness.knowledge == TOLD) & (awareness.guide < 0),
        )
        self._searchers.aside[:] = 0.0
        self._explorers.goal[~is_lost], self._explorers.to_stair[~is_lost] = -1, False
        self._explorers.last_novelty[~is_lost] = world.time
        unsure = np.flatnonzero(is_lost | is_told).astype(np.int32)
        if not unsure.size:
            return
        crowd, level = senses.among(world.present), self._is_level & world.gates.open
        urges = (self._rules, self._searchers, self._explorers.searched, senses.found)
        search_direction.feel_urges(unsure, crowd, people, awareness.heard, senses.around, level, *urges)
        self._weigh_hearsay(self._progress.getting_on(unsure[is_told[unsure]]))
        self._search(self._not_giving_way(unsure[is_lost[unsure]], crowd))

    def _not_giving_way(self, lost: Indices, crowd: Bins) -> Indices:
        world, senses, searchers = self.world, self._senses, self._searchers
        state = (searchers.bearing, self._held_up, self._yields_until)
        give_way(lost, crowd, world.people, senses.around, *state, self._key, world.time, senses.found)
        yields = self._yields_until[lost] > world.time
        turned = lost[yields]
        searchers.aim[turned], searchers.sense[turned], self._explorers.left[turned] = -1, UNDECIDED, 0
        self._explorers.goal[turned[~self._explorers.to_stair[turned]]] = -1
        self._explorers.last_novelty[turned] = world.time
        return np.asarray(lost[~yields])

    def _weigh_hearsay(self, told: Indices) -> None:
        world, people, navigator, heard = self.world, self.world.people, self.world.navigator, self._awareness.heard
        way_to = np.full((world.terrain.exit_count, len(navigator.bodies)), -1, dtype=np.int32)
        torn = told[(heard[told] >= 0) & (heard[told] != people.exit[told])]
        for line, body in sorted(set(zip(heard[torn].tolist(), people.body[torn].tolist(), strict=True))):
            way_to[line, body] = navigator.way((line,), body)
        space = (self._senses.around, navigator.paths, navigator.remaining(told), way_to)
        search_direction.weigh_hearsay(told, people, self._awareness, *space, self._rules, self._searchers)

    def _search(self, lost: Indices) -> None:
        world, people, navigator, around = self.world, self.world.people, self.world.navigator, self._senses.around
        if len(self._stairs.rows):
            search_direction.spot_stairs(lost, people, around, self._stairs, self._explorers, sight_of(world))
        # Each look starts with somebody else, so that the budget never passes over the same people.
        lost = np.roll(lost, 7919 * world.ticks)
        state = (self._rules, self._searchers, self._explorers, self._work)
        unknown = np.array([body.unknown for body in navigator.bodies])[people.body[lost]]
        for fires in np.unique(unknown).tolist():
            some, cost = lost[unknown == fires], navigator.raster.cost(fires)
            space = (around, self._ground, navigator.raster.links, cost, world.fire.known_distance(fires))
            search_direction.search(
                some, people, world.knows, *space, *state, world.time, _BUDGET + _BUDGET_EACH * len(some)
            )


def _rules(world: World) -> SearchRules:
    given, sight = world.scenario.model.perception or Perception(), sight_of(world)
    wall_range = min(sight, _WALL_RANGE)
    return SearchRules(
        wall_range=wall_range,
        herd_range=min(sight, _HERD_RANGE),
        survey_range=min(sight, _SURVEY_RANGE),
        wall_weight=1 / wall_range,
        herding_weight=float(given.herding_weight),
        memory_weight=float(given.memory_weight) if given.memory else 0.0,
        answer_weight=float(given.answer_weight),
        patience=float(given.patience),
        communication=given.communication,
    )


def _ground(world: World, rules: SearchRules) -> Places:
    terrain = world.terrain
    patches = build_patches(terrain.raster, float(np.clip(rules.survey_range / 2, _NARROWEST_PATCH, _WIDEST_PATCH)))
    levels = np.unique([terrain.relief.elevation[line.surface] for line in terrain.lines[: terrain.exit_count]])
    climb = np.abs(terrain.cell_heights[patches.anchor, None] - levels).min(axis=1).astype(np.float32)
    exit_before = np.full(len(terrain.cell_length), -1, dtype=np.int32)
    for line, (cells, _) in enumerate(world.navigator.raster.exit_cells[: terrain.exit_count]):
        exit_before[cells] = line if world.gates.opening[line] else exit_before[cells]
    by_wall = np.zeros(len(climb), dtype=bool)
    by_wall[patches.of_cell[terrain.raster.clearance < terrain.raster.lattice.size]] = True
    return Places(terrain.raster, patches, climb, by_wall, exit_before)


def _stairs(world: World, ground: Places) -> Stairs:
    terrain = world.terrain
    ends: dict[int, list[tuple[float, int, int, int]]] = {}
    for index, segment in enumerate(terrain.segments):
        if segment.kind == PORTAL and segment.beyond > segment.surface:
            before = segment.ends.mean(axis=0) + 0.3 * left_of(unit(segment.ends[1] - segment.ends[0]))
            if (cell := int(terrain.cells_at(before[None], np.array([segment.surface]))[0])) >= 0:
                climb = float(ground.climb[ground.patches.of_cell[cell]])
                ends.setdefault(segment.beyond, []).append((climb, segment.surface, index, cell))
    rows = [
        (floor, head, min(both)[3]) for both in ends.values() for climb, floor, head, _ in both if climb > min(both)[0]
    ]
    return Stairs(np.array(rows, dtype=np.int32).reshape(-1, 3), np.zeros((world.count, len(rows)), dtype=bool))


def _searchers(world: World, rules: SearchRules) -> Searchers:
    facing = world.log.facing
    return Searchers(
        threshold=rules.wall_range * stream(world.seed, "wall distance").uniform(0.5, 1.0, world.count),
        sense=np.zeros(world.count, dtype=np.int32),
        urge=np.zeros((world.count, 2)),
        bearing=facing / np.linalg.norm(facing, axis=1, keepdims=True),
        aim=np.full(world.count, -1, dtype=np.int32),
        aside=np.zeros((world.count, 2)),
        rests_until=np.zeros(world.count),
    )


def _explorers(world: World, ground: Places) -> Explorers:
    seen, searched = np.zeros((2, world.count, len(ground.climb) // 64 + 1), dtype=np.int64)
    return Explorers(
        seen=seen,
        searched=searched,
        last_novelty=np.zeros(world.count),
        goal=np.full(world.count, -1, dtype=np.int32),
        to_stair=np.zeros(world.count, dtype=bool),
        waypoints=np.zeros((world.count, WAYPOINTS), dtype=np.int32),
        left=np.zeros(world.count, dtype=np.int32),
    )


def _scratch(ground: Places) -> Scratch:
    cells = len(ground.exit_before)
    return Scratch(
        distance=np.full(cells, UNREACHED, dtype=np.float32),
        cells=np.empty(cells, dtype=np.int32),
        heap=np.empty(5 * cells + 1, dtype=np.int64),
        queued=np.zeros(len(ground.climb), dtype=bool),
    )
