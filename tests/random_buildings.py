"""Awkward buildings drawn at random, and what must hold in each of them."""

import math

import numpy as np

from evac_studio.simulation.engine import Simulation
from evac_studio.simulation.frames import OUTCOMES
from evac_studio.studies.sketches import box, mirrored, moved, scenario, stair

# By how much things that are meant to meet miss each other, in metres.
_MISSES = (0, 0, 0, 1e-3, -1e-3, 1e-5, 0.01, -0.01, 0.05, -0.05)
# Gaps round the limits of bodies.
_GAPS = (0, 1e-3, 0.05, 0.2, 0.28, 0.3, 0.31, 0.35, 0.38, 0.4, 0.45, 0.5, 0.6)
_RADII = (0.2, 0.2, 0.2, 0.15, 0.25, 0.3, 0.4, {"uniform": [0.15, 0.3]})


def awkward_building(seed):
    """The keys of `sketches.scenario`: up to three storeys of rooms, turned, mirrored and shifted."""
    draughtsman = Draughtsman(np.random.default_rng(seed))
    return draughtsman.building() | {"seed": seed}


def as_scenario(plan, **model):
    rest = {key: value for key, value in plan.items() if key != "floors"}
    return scenario(*plan["floors"], **{"max_time": 3000} | rest | model)


def fault_of(plan, **model):
    """What is wrong with a run: somebody stuck, or the checks and the run at odds. None if nothing.

    Raises `InputError` if the checks refuse the plan.
    """
    simulation = Simulation(as_scenario(plan, **model), threads=1)
    world = simulation.world
    floors, starts = world.people.surface.copy(), world.people.position.copy()
    record = simulation.run()
    if record.status != "complete":
        return "stuck"
    topology, confined = world.terrain.topology, record.outcome == OUTCOMES.index("confined")
    warned = {message for message in record.warnings if "confined" in message}
    for person, gap in enumerate(world.people.least_gap.tolist()):
        face = topology.faces_at(floors[person], starts[person, None])
        if topology.reachability(gap).has_way_out(face)[0] == confined[person]:
            return "confined with a way out" if confined[person] else "out with no way out"
        name = world.roster.crowds[world.roster.crowd[person]].id
        if confined[person] and not any(f"'{name}'" in message or "…" in message for message in warned):
            return "confined without a warning"
    return None


class Draughtsman:
    def __init__(self, generator):
        self._generator, self._ids = generator, iter(range(10_000))
        self._xs = np.cumsum([0, 8, *generator.uniform(2.5, 7, generator.integers(1, 3))]).tolist()
        self._ys = np.cumsum([0, 7, *generator.uniform(2.5, 6, generator.integers(1, 3))]).tolist()

    def building(self):
        floors = [self._storey(level) for level in range(self._pick((1, 1, 2, 2, 3)))]
        storeys = list(floors)
        stairs = [flight for level in range(1, len(floors)) for flight in self._stair(floors, level)]
        exits = [way["id"] for way in self._exits(floors[0])]
        for storey in storeys:
            self._crowds(storey, exits)
        drawn = {"floors": floors, "stairs": stairs} | self._equip(storeys, stairs)
        if self._chance(0.5):
            drawn = mirrored(drawn)
        placing = (self._pick((0, 90, 45, self._between(0, 360), self._between(0, 360))), self._pick((0, 0.07, 4e5)))
        mode = self._pick(("measured", "measured", "design"))
        return moved(drawn, *placing) | {"door_mode": mode}

    def _equip(self, storeys, stairs):
        """For a subclass to add to the building. Returns further keys of the plan."""
        return {}

    def _pick(self, choices):
        return choices[self._generator.integers(len(choices))]

    def _chance(self, share):
        return self._generator.random() < share

    def _between(self, low, high):
        return float(self._generator.uniform(low, max(low, high)))

    def _add(self, storey, kind, **keys):
        storey.setdefault(kind, []).append({"id": f"{kind}-{next(self._ids)}", **keys})
        return storey[kind][-1]

    def _nearly(self, line):
        east, north = self._pick(_MISSES), self._pick(_MISSES)
        return [[x + east, y + north] for x, y in line]

    def _storey(self, level):
        xs, ys = self._xs, self._ys
        storey = {"id": f"level-{level}", "elevation": 3 * level, "areas": [{"polygon": box(0, 0, xs[-1], ys[-1])}]}
        thickness = self._pick((0, 0.05, 0.1, 0.2, 0.35))
        walls = [[[x, 0], [x, ys[-1]]] for x in xs[1:-1]] + [[[0, y], [xs[-1], y]] for y in ys[1:-1]]
        for points in walls:
            self._add(storey, "walls", points=self._nearly(points), thickness=thickness)
        if self._chance(0.4):
            self._add(storey, "walls", points=[*box(0, 0, xs[-1], ys[-1]), [0, 0]], thickness=thickness)
        for column, row in np.ndindex(len(xs) - 1, len(ys) - 1):
            west, south = self._generator.permutation([True, self._chance(0.4)])
            if column and (west or not row):
                self._door(storey, [[xs[column], y] for y in self._span(ys[row], ys[row + 1])])
            if row and (south or not column):
                self._door(storey, [[x, ys[row]] for x in self._span(xs[column], xs[column + 1])])
            self._furnish(storey, xs[column], ys[row], xs[column + 1], ys[row + 1], is_stairwell=not column + row)
        return storey

    def _span(self, low, high):
        width = self._pick((0.35, 0.5, 0.7, 0.8, 0.9, 1.0, 1.2, 1.8, self._between(0.3, 2)))
        start = self._pick((low, high - width, *[self._between(low, high - width)] * 4))
        return start, start + width

    def _leaves(self, line):
        if self._chance(0.75):
            return [self._nearly(line) if self._chance(0.3) else line]
        middle = np.mean(line, axis=0).tolist()
        return [[line[0], middle], self._nearly([middle, line[1]])]

    def _door(self, storey, line):
        for leaf in self._leaves(line):
            self._add(storey, "doors", line=leaf, **({"max_flow": 0.8} if self._chance(0.1) else {}))
        if self._chance(0.15):
            self._add(storey, "counters", line=self._nearly(line))
        if self._chance(0.15):
            self._beside(storey, np.mean(line, axis=0) if self._chance(0.5) else line[0])

    def _beside(self, storey, point):
        """A post, a gap's width from a point."""
        angle, distance = self._pick((0, 90, 180, 270, self._between(0, 360))), self._pick(_GAPS)
        post = box(distance, -0.05, distance + self._pick((0.02, 0.1, 0.3)), self._pick((0.05, 0.25)))
        self._add(storey, "obstacles", polygon=moved(post, angle, *map(float, point)))

    def _furnish(self, storey, west, south, east, north, is_stairwell):
        if not is_stairwell and min(east - west, north - south) > 3.5 and self._chance(0.3):
            self._seat_rows(storey, west, south, east, north)
        for _ in range(self._generator.integers(2 if is_stairwell else 5)):
            x, y = self._between(west, east), self._between(south, north)
            kind = self._pick(("table", "table", "column", "wedge", "screen", "by the wall"))
            if kind == "screen":
                points = moved([[0, 0], [self._between(0.3, 2), 0]], self._between(0, 360), x, y)
                self._add(storey, "walls", points=points, thickness=self._pick((0, 0.1)))
                continue
            shape, angle = box(0, 0, self._between(0.1, 1.8), self._between(0.1, 0.9)), self._pick((0, 90, 33.3))
            if kind == "column":
                turns = np.linspace(0, math.tau, self._pick((8, 24)), endpoint=False)
                shape = (self._between(0.05, 0.4) * np.column_stack([np.cos(turns), np.sin(turns)])).tolist()
            elif kind == "wedge":
                shape, angle = shape[:3], self._between(0, 360)
            elif kind == "by the wall":
                x, angle = west + self._pick(_GAPS) + self._pick((0, 0.05, 0.1)), 0
            corners = self._add(storey, "obstacles", polygon=moved(shape, angle, x, y))["polygon"]
            if self._chance(0.3):
                self._beside(storey, self._pick(corners))

    def _seat_rows(self, storey, west, south, east, north):
        gap, aisle = self._pick((0.3, 0.32, 0.35, 0.4, 0.45, 0.5)), self._pick((0, 0.5, 0.9))
        starts = np.arange(south + 1.0, north - 1.4, 0.5 + gap).tolist()
        for y in starts:
            self._add(storey, "obstacles", polygon=box(west + aisle, y, east - 1.1, y + 0.5))
        seats = [[x, y - gap / 2] for y in starts[1:] for x in np.arange(west + 1.2, east - 1.3, 0.9).tolist()]
        if seats and self._chance(0.5):
            self._add(storey, "crowds", polygon=box(west + 1, starts[0], east - 1.1, starts[-1]), count=len(starts))
        elif seats:
            self._add(storey, "crowds", positions=seats[:8])
        if starts and self._chance(0.4):
            self._beside(storey, (east - 1.1, starts[-1] - gap / 2))

    def _stair(self, floors, level):
        upper, lower = floors[level], floors[level - 1]
        south, width = 0.6 + 3.1 * (level % 2), self._pick((0.5, 0.9, 1.2, self._between(0.6, 1.3)))
        head, foot = self._generator.permutation([2.0, 6.0]).tolist()

        def across(x, y=south):
            return [[x, y], [x, y + width]]

        if self._chance(0.6):
            skew = self._pick((0, 0, 0.6))
            flights = [stair(f"stair-{level}", upper["id"], across(head), lower["id"], across(foot, south + skew))]
        else:
            back, middle = south + width + self._pick((0, 1e-3, 0.1)), (head + foot) / 2
            depth = math.copysign(self._pick((0.4, 0.9, 1.3)), foot - head)
            outline = box(min(middle, middle + depth), south, max(middle, middle + depth), back + width)
            floors.append({"id": f"landing-{level}", "elevation": 3 * level - 1.5, "areas": [{"polygon": outline}]})
            flights = [
                stair(f"upper-{level}", upper["id"], across(head), floors[-1]["id"], across(middle)),
                stair(f"lower-{level}", floors[-1]["id"], across(middle, back), lower["id"], across(head, back)),
            ]
        for storey, line in ((upper, flights[0]["from"]["line"]), (lower, flights[-1]["to"]["line"])):
            self._on_stair_end(storey, line, may_leave=storey is floors[0])
        return flights

    def _on_stair_end(self, storey, line, may_leave):
        (x, south), (_, north) = line
        if self._chance(0.3):
            self._add(storey, "walls", points=self._nearly([[x, south - 0.4], [x, north + 0.4]]), thickness=0.1)
            self._door(storey, [[x, south + self._pick((0, 0.1))], [x, north]])
        elif self._chance(0.3):
            self._door(storey, line)
        if may_leave and self._chance(0.3):
            self._add(storey, "exits", line=self._nearly(line))

    def _exits(self, ground):
        xs, ys = self._xs, self._ys
        lines = [[[xs[-1], y] for y in self._span(*ys[-2:])], [[x, ys[-1]] for x in self._span(*xs[:2])]]
        if self._chance(0.2):
            lines.append(moved([[0, 0], [1, 0]], self._between(0, 360), xs[1] + 1.2, self._between(1, ys[-1] - 1)))
        for line in lines[self._chance(0.3) :]:
            for leaf in self._leaves(line):
                self._add(ground, "exits", line=leaf)
            if self._chance(0.25):
                self._door(ground, self._nearly(line))
            if self._chance(0.15):
                self._beside(ground, self._pick((*line, np.mean(line, axis=0))))
        return ground["exits"]

    def _crowds(self, storey, exits):
        for _ in range(self._pick((1, 2))):
            keys = {"count": self._pick((4, 8, 16)), "radius": self._pick(_RADII)}
            if self._chance(0.25):
                keys["exit"] = self._pick(exits)
            if self._chance(0.2):
                keys["delay"] = {"uniform": [0, 15]}
            self._add(storey, "crowds", polygon=box(0, 0, self._xs[-1], self._ys[-1]), **keys)
