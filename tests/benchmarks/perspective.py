"""Routing `perspective`: its speed, and what foresight saves in a college and in random burning buildings.

Run it on an otherwise idle machine: python -m tests.benchmarks.perspective [crowd] [college] [buildings] [crowded]
"""

import resource
import sys
import time

import numpy as np

from evac_studio.simulation.engine import Simulation
from evac_studio.studies.running.jobs import Job
from evac_studio.studies.running.runner import Runner
from evac_studio.studies.statistics import estimate
from tests.plans import box, floor, run, scenario, stair
from tests.simulation.routing.perspective.buildings import burning_building, college, crowded_building, turnabouts


def large_hall(people):
    exits = {f"{x}-{y}": [[x, y - 1], [x, y + 1]] for x in (0, 60) for y in (10, 30)}
    crowds = [{"polygon": box(0, 0, 60, 40), "count": people}]
    fires = [{"position": [27, 18], "spread_speed": 0.1}]
    return scenario(floor(box(0, 0, 60, 40), exits=exits, crowds=crowds, fires=fires), routing="perspective")


def fifty_rooms(people):
    """Two storeys, each with 25 rooms of 8 by 7 m on a corridor, and three stairs."""
    length, wells, floors = 112, (0, 56, 104), []
    for level in range(2):
        rooms = [(x, y) for x in range(0, length, 8) for y in (0, 10) if y or x not in wells]
        walls = [[[0, y], [length, y]] for y in (7, 10)]
        walls += [[[x, y], [x, y + 7]] for x in range(8, length, 8) for y in (0, 10)]
        doors = [[[x + 1, y or 7], [x + 2.1, y or 7]] for x, y in rooms]
        doors += [[[x + 0.2, 7], [x + 2.2, 7]] if level else [[x + 5.8, 7], [x + 7.8, 7]] for x in wells]
        crowds = [{"polygon": box(x, y, x + 8, y + 7), "count": people // 50} for x, y in rooms]
        named = {f"door-{level}-{index}": line for index, line in enumerate(doors)}
        outline = box(0, 0, length, 17)
        floors.append(floor(outline, id=f"level-{level}", elevation=3 * level, walls=walls, doors=named, crowds=crowds))
    floors[0]["exits"] = [{"line": [[x, 7.3], [x, 9.7]]} for x in (0, length)]
    floors[0]["exits"] += [{"line": [[x + 5.8, 0], [x + 7.8, 0]]} for x in wells]
    floors[0]["fires"] = [{"position": [44, 14], "spread_speed": 0.1}]
    stairs = [
        stair(f"stair-{x}", "level-1", [[x + 0.2, 6], [x + 2.2, 6]], "level-0", [[x + 0.2, 1.6], [x + 2.2, 1.6]])
        for x in wells
    ]
    return scenario(*floors, stairs=stairs, routing="perspective")


def crowd():
    for plan in (fifty_rooms, large_hall):
        Simulation(plan(50).changed(run={"max_time": 5})).run()
        start = time.perf_counter()
        record = Simulation(plan(2000)).run()
        ratio = record.simulated_time / (time.perf_counter() - start)
        print(f"2,000 people and a fire, {plan.__name__}: {record.simulated_time:.0f} s, {record.outcomes}")
        print(f"  {ratio:.1f} times real time (target: 5)")
    print(f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MiB (target: under 1,024)")


def outcome(plan):
    watched = run(plan, every=20)
    counts = [watched.record.outcomes[name] for name in ("evacuated", "burned", "confined", "remaining")]
    return *counts, turnabouts(watched.frames).max()


def compare(title, plan_of, count):
    """`plan_of` makes a scenario from a seed, a routing and a perspective."""
    print(f"{title:<24} evacuated  burned  confined  remaining  most turnabouts  lost, each (95 % interval)")
    lost = {}
    with Runner() as runner:
        for routing, perspective in (("nearest", 0), ("perspective", 0), ("perspective", 1)):
            name = routing if routing == "nearest" else f"{routing} {perspective}"
            jobs = [Job(plan_of(seed, routing, perspective), seed, outcome, name) for seed in range(count)]
            runs = np.array(list(runner.run(jobs, name)))
            lost[name] = runs[:, 1:4].sum(axis=1)
            totals = (f"{total:>9}" for total in runs[:, :4].sum(axis=0))
            print(f"{name:<23}", *totals, f"{runs[:, 4].max():>16}  {interval(lost[name])}", flush=True)
    print(f"saved by perspective 1 against 0, each: {interval(lost['perspective 0'] - lost['perspective 1'])}")


def interval(values):
    found = estimate(values.tolist())
    return f"{found.mean:.1f} ({found.low:.1f} to {found.high:.1f})"


def colleges():
    compare("the college, 10 seeds", lambda _, routing, perspective: college(routing, perspective), 10)


def crowded():
    compare("120 crowded buildings", crowded_building, 120)


def buildings():
    compare("50 random buildings", burning_building, 50)


if __name__ == "__main__":
    parts = {"crowd": crowd, "college": colleges, "buildings": buildings, "crowded": crowded}
    for part in sys.argv[1:] or parts:
        parts[part]()
