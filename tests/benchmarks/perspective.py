"""Routing `perspective`: its speed, and how it fares against `nearest` in random burning buildings.

Run it on an otherwise idle machine: python -m tests.benchmarks.perspective [crowd] [paper] [buildings]
"""

import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from evac_studio.simulation.engine import Simulation
from evac_studio.studies.published import reproduce
from evac_studio.studies.running.runner import Runner
from tests.plans import box, floor, run, scenario
from tests.simulation.routing.perspective.buildings import burning_building, turnabouts


def large_hall(people, movement):
    exits = {f"{x}-{y}": [[x, y - 1], [x, y + 1]] for x in (0, 60) for y in (10, 30)}
    crowds = [{"polygon": box(0, 0, 60, 40), "count": people}]
    fires = [{"position": [27, 18], "spread_speed": 0.1}]
    plan = floor(box(0, 0, 60, 40), exits=exits, crowds=crowds, fires=fires)
    return scenario(plan, routing="perspective", movement=movement)


def crowd():
    for movement in ("headway", "social_force"):
        Simulation(large_hall(20, movement)).run()
        start, processor = time.perf_counter(), time.process_time()
        record = Simulation(large_hall(2000, movement)).run()
        took, processor = time.perf_counter() - start, time.process_time() - processor
        print(f"2,000 people, a fire and four exits, {movement}: {record.simulated_time:.0f} s, {record.outcomes}")
        print(f"  {record.simulated_time / took:.1f} times real time (target: 5), {processor:.1f} s of processor time")
    print(f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MiB (target: under 1,024)")


def paper():
    start = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder, Runner(2) as runner:
        reproduce("perspectives", Path(folder), None, runner)
    print(f"the paper's 300 runs on two workers, with figures: {time.perf_counter() - start:.0f} s (target: 180)")


def buildings(count=50):
    print(f"{count} random buildings   evacuated  burned  confined  remaining  turnabouts each  most")
    for routing, perspective in (("nearest", 0), ("perspective", 0), ("perspective", 1)):
        totals, turns = np.zeros(4, dtype=int), []
        for seed in range(count):
            watched = run(burning_building(seed, routing, perspective), every=20)
            totals += [watched.record.outcomes[name] for name in ("evacuated", "burned", "confined", "remaining")]
            turns.extend(turnabouts(watched.frames))
        name = routing if routing == "nearest" else f"{routing} {perspective}"
        print(
            f"{name:<21}", *(f"{total:>9}" for total in totals), f"{np.mean(turns):>15.2f} {max(turns):>6}", flush=True
        )


if __name__ == "__main__":
    parts = {"crowd": crowd, "paper": paper, "buildings": buildings}
    for part in sys.argv[1:] or parts:
        parts[part]()
