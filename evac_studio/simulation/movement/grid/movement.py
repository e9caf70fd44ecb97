"""Movement `grid`."""

from typing import Any

import numpy as np

from evac_studio.errors import InputError
from evac_studio.kernels.compiler import Flags, Floats, Indices
from evac_studio.scenario.chance import stream_key
from evac_studio.scenario.parts.grid import Grid
from evac_studio.simulation.frames import TICK
from evac_studio.simulation.movement.base import Movement
from evac_studio.simulation.movement.grid.automaton import TRAIL, GridRules, Occupancy, Walkers, Workspace, glide, play
from evac_studio.simulation.movement.grid.board import Board, build_board, cut_steps, seat
from evac_studio.simulation.movement.grid.off_grid import no_progress
from evac_studio.simulation.movement.grid.payoffs import STAY, Setting
from evac_studio.simulation.routing.critical_density import critical_densities
from evac_studio.simulation.world import World
from evac_studio.space.rasters.raster import Raster, build_raster, centres, locate


class GridMovement(Movement):
    def __init__(self, world: World, parameters: Grid) -> None:
        super().__init__(world, parameters)
        self.steps, self.step = 1, TICK
        terrain, count = world.terrain, world.count
        raster = build_raster(
            terrain.layout.surfaces, terrain.barriers, len(terrain.lines), float(parameters.cell_size)
        )
        self.board = _board(world, raster)
        seats, off_grid = _take_seats(world, raster, self.board)
        self._rules = GridRules(TICK, parameters.true_diagonals, stream_key(world.seed, "grid"))
        self.walkers = Walkers(
            cell=seats,
            target=seats.copy(),
            wish=np.full(count, STAY, dtype=np.int32),
            due=np.zeros(count, dtype=np.int32),
            stride=np.zeros(count),
            carry=np.zeros(count),
            trail=np.full((count, TRAIL), -1, dtype=np.int32),
            doubt=np.zeros(count),
            progress=no_progress(off_grid),
        )
        self._cells = Occupancy(*(np.full(len(self.board.centre), value, np.int32) for value in (0, -1, 0, -1)))
        self._cells.holders[seats], self._cells.occupant[seats] = 1, np.arange(count)
        self._scratch = Workspace(np.empty(count, dtype=np.int32), np.empty(STAY), np.empty(STAY, dtype=bool))
        self._distances = np.empty(len(self.board.steps)), np.full(len(self.board.steps), -1, dtype=np.int64)
        kinds = [{terrain.topology.passages[each].kind for each in own} for own in terrain.topology.passages_of]
        self._exits = world.people.assigned.copy(), np.array([each == {"threshold"} for each in kinds], dtype=bool)
        # No cell lies beyond an exit in open space, so whoever steps on one leaves by it.
        world.people.assigned[:] = -1
        self._notes = critical_densities(world)

    def notes(self) -> dict[str, Any]:
        return self._notes

    def propose(self) -> None:
        world, terrain, navigator = self.world, self.world.terrain, self.world.navigator
        around = Setting(
            navigator.paths,
            navigator.courses,
            world.fire.flame_distance,
            world.gates.open,
            *self._exits,
            *self._distances,
        )
        state = (world.people, self.walkers, self._cells)
        play(self.board, around, self._rules, *state, self._scratch, world.ticks)
        gates = (terrain.barriers, self.doorways, world.crossings.log())
        glide(world.present, self.board, *gates, *state, world.time, TICK, self.velocity)


def _board(world: World, raster: Raster) -> Board:
    """Gaps and exits that stop every body stay shut, even where a row of cells runs through them."""
    terrain, middles, slimmest = world.terrain, centres(raster), world.navigator.bodies[0].least_gap
    kinds: list[str] = [line.kind for line in terrain.lines]
    board = build_board(raster, terrain.cells_at(middles, raster.surface), middles, terrain.barriers, kinds)
    necks = [passage for passage in terrain.topology.passages if passage.width < slimmest]
    for surface in {neck.surface for neck in necks}:
        cut_steps(board, surface, np.array([neck.ends for neck in necks if neck.surface == surface]))
    return board


def _take_seats(world: World, raster: Raster, board: Board) -> tuple[Indices, Flags]:
    """Move everybody to the centre of a cell of their own. Also returns who starts off the grid instead."""
    people, terrain, cells = world.people, world.terrain, len(board.steps)
    seats = np.empty(world.count, dtype=np.int32)
    locate(raster, terrain.barriers, world.gates.open, people.position, people.surface, seats)
    seat(board, seats, world.gates.open, np.zeros(cells, dtype=bool), *np.full((2, cells), -1, dtype=np.int32))
    for person in np.flatnonzero(seats < 0)[:1].tolist():
        x, y = people.position[person] + terrain.layout.origin
        raise InputError(
            f"Crowd '{world.roster.crowds[world.roster.crowd[person]].id}' finds no free cell of the grid near "
            f"({x:.2f}, {y:.2f}). Lower its count, or model.movement.cell_size."
        )
    off_grid = _is_cut_off(world, board.centre[seats], board.surface[seats])
    moved = np.flatnonzero(~off_grid)
    people.position[moved], people.surface[moved] = board.centre[seats[moved]], board.surface[seats[moved]]
    people.cell[moved] = board.under[seats[moved]]
    world.log.last_place[:, :2] = people.position
    world.log.last_place[:, 2] = terrain.in_space(people.position, people.surface)[:, 2]
    return seats, off_grid


def _is_cut_off(world: World, places: Floats, surfaces: Indices) -> Flags:
    """Whether a gap that is too narrow for each person lies between them and a place."""
    people, topology = world.people, world.terrain.topology
    faces = np.empty((2, world.count), dtype=np.intp)
    for row, points, on in zip(faces, (people.position, places), (people.surface, surfaces), strict=True):
        for surface in np.unique(on).tolist():
            row[on == surface] = topology.faces_at(surface, points[on == surface])
    cut_off = np.zeros(world.count, dtype=bool)
    for gap in np.unique(people.least_gap).tolist():
        own, there = topology.reachability(gap).part[faces]
        cut_off |= (own != there) & (people.least_gap == gap)
    return cut_off & (faces >= 0).all(axis=0)
