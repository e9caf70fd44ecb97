"""Small scenarios for tests, and the invariants that every run must keep."""

from dataclasses import dataclass

import numpy as np
import shapely

from evac_studio.simulation.engine import Simulation
from evac_studio.simulation.frames import RunRecord, State
from evac_studio.studies.sketches import box, floor, moved, scenario, stair

__all__ = ["Watched", "box", "floor", "moved", "random_building", "run", "scenario", "stair"]


@dataclass
class Watched:
    """A finished run, with its frames."""

    simulation: Simulation
    record: RunRecord
    frames: list

    @property
    def outcomes(self):
        return {name: count for name, count in self.record.outcomes.items() if count}

    @property
    def time(self):
        return self.record.evacuation_time

    def crossings(self, line_id):
        """The times at which a line was passed."""
        crossings = self.record.crossings
        return crossings.time[crossings.line == self.simulation.world.terrain.line_index[line_id]]

    def track(self, person):
        """x, y, z in the scenario's coordinates, for as long as the person is inside."""
        inside = [frame.position[person] for frame in self.frames if frame.state[person] <= State.TRAPPED]
        return np.array(inside) + np.append(self.simulation.stage.layout.origin, 0)


def run(plan, every=2, threads=1):
    """Run to the end, keeping a frame every so many ticks, and check the invariants."""
    simulation = Simulation(plan, threads=threads)
    frames = [simulation.frame()]
    while not simulation.finished:
        simulation.advance()
        if simulation.ticks % every == 0 or simulation.finished:
            frames.append(simulation.frame())
    watched = Watched(simulation, simulation.run(), frames)
    _check_counts(watched)
    _check_places(watched)
    return watched


def _check_counts(watched):
    record, stage = watched.record, watched.simulation.stage
    assert sum(record.outcomes.values()) == len(stage.crowd)
    left = record.exit >= 0
    assert left.sum() == record.outcomes["evacuated"] + record.outcomes["unknown_destiny"]
    assert np.isfinite(record.end_time[left]).all()
    ways_out = sum(line.kind in ("exit", "last_resort") for line in stage.lines)
    leavers = record.crossings.person[record.crossings.line < ways_out]
    assert sorted(leavers) == np.flatnonzero(left).tolist()


def _check_places(watched):
    position, surface, state = (
        np.array([getattr(frame, name) for frame in watched.frames]) for name in ("position", "surface", "state")
    )
    assert np.isfinite(position).all()
    layout = watched.simulation.stage.layout
    for index, shape in enumerate(layout.surfaces):
        room = shape.buffer(2e-4, join_style="mitre")
        shapely.prepare(room)
        points = position[(surface == index) & (state <= State.TRAPPED)]
        outside = points[~shapely.contains_xy(room, points[:, 0], points[:, 1])]
        assert not len(outside), f"somebody is inside a solid on {layout.surface_ids[index]}, at {outside[0]}"


def random_building(seed, *, storeys=2, people=12, fire=False, second_stair=False):
    """Floors and stairs: a grid of rooms on each storey, all joined by doors, turned by a random angle."""
    generator = np.random.default_rng(seed)
    xs = np.cumsum([0, 8, *generator.uniform(3, 7, generator.integers(1, 4)), *[8] * second_stair]).tolist()
    ys = np.cumsum([0, 6.5, *generator.uniform(3, 6, generator.integers(1, 3))]).tolist()
    floors, stairs = [], []
    for level in range(storeys):
        outline, thickness = box(0, 0, xs[-1], ys[-1]), float(generator.choice([0.05, 0.1, 0.2, 0.35]))
        walls = [[[x, 0], [x, ys[-1]]] for x in xs[1:-1]] + [[[0, y], [xs[-1], y]] for y in ys[1:-1]]
        storey = floor(
            outline,
            id=f"level-{level}",
            elevation=3 * level,
            walls=[{"points": points, "thickness": thickness} for points in walls],
            doors={f"door-{level}-{n}": line for n, line in enumerate(_random_doors(generator, xs, ys))},
            crowds=[{"polygon": outline, "count": people}],
        )
        floors.append(storey)
        if level:
            south, width = 1.2 + 2.3 * (level % 2), generator.uniform(0.9, 1.6)
            top, foot = ([[x, south], [x, south + width]] for x in generator.permutation([1.8, 6.2]).tolist())
            stairs.append(stair(f"stair-{level}", f"level-{level}", top, f"level-{level - 1}", foot))
        if level and second_stair:
            top, foot = ([[x + xs[-2], y] for x, y in line] for line in (top, foot))
            stairs.append(stair(f"far-stair-{level}", f"level-{level}", top, f"level-{level - 1}", foot))
    floors[0]["exits"] = [
        {"id": "east", "line": [[xs[-1], y] for y in _span(generator, *ys[-2:])]},
        {"id": "north", "line": [[x, ys[-1]] for x in _span(generator, *xs[:2])]},
    ]
    if fire:
        place = [xs[1] + 1.5, generator.uniform(1, 5)]
        floors[generator.integers(storeys)]["fires"] = [{"position": place, "spread_speed": 0.1}]
    angle = generator.uniform(0, 360)
    return moved(floors, angle), moved(stairs, angle)


def _span(generator, low, high):
    width = generator.uniform(0.7, 1.4)
    start = generator.uniform(low + 0.3, high - 0.3 - width)
    return start, start + width


def _random_doors(generator, xs, ys):
    """Every room gets a door to the west or to the south, and sometimes both."""
    for column, row in np.ndindex(len(xs) - 1, len(ys) - 1):
        west, south = generator.permutation([True, generator.random() < 0.4])
        if column and (west or not row):
            yield [[xs[column], y] for y in _span(generator, ys[row], ys[row + 1])]
        if row and (south or not column):
            yield [[x, ys[row]] for x in _span(generator, xs[column], xs[column + 1])]
