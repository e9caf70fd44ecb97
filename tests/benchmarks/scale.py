"""Large crowds and large plans under the default movement, each in a process of its own. Unix only.

python -m tests.benchmarks.scale
"""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import evac_studio
from evac_studio.simulation.engine import Simulation
from evac_studio.simulation.registry import ROUTINGS
from tests.benchmarks.halls import hall, hall_of_assigned_exits, sparse_site

SECONDS = 30
PLANS = {
    "hall, 10,000 people": lambda: hall(10_000),
    "hall, 100,000 people": lambda: hall(100_000),
    "hall, 220,000 people": lambda: hall(220_000),
    "stadium": lambda: evac_studio.load("stadium"),
    "tower": lambda: evac_studio.load("tower"),
    "sparse site, 5,000 people": lambda: sparse_site(5_000),
} | {f"200 assigned exits, {name}": partial(hall_of_assigned_exits, name) for name in ROUTINGS}


def measure(name):
    start = time.perf_counter()
    simulation = Simulation(PLANS[name]())
    simulation.advance()
    under_way = time.perf_counter()
    while simulation.time < SECONDS and not simulation.finished:
        simulation.advance()
    simulation.record()
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return under_way - start, (time.perf_counter() - under_way) / simulation.time, memory


def compile_kernels():
    for routing in ROUTINGS:
        Simulation(hall_of_assigned_exits(routing, exits=2, people=2)).run()


def in_own_process(job, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(job, *arguments).result()


def main():
    in_own_process(compile_kernels)
    costs = []
    for name in PLANS:
        start, cost, memory = in_own_process(measure, name)
        costs.append(cost)
        print(f"{name}: under way in {start:.1f} s, {1 / cost:.2f} times real time, {memory:.0f} MiB", flush=True)
    print(f"100,000 people cost {costs[1] / costs[0]:.1f} times as much as 10,000")


if __name__ == "__main__":
    main()
