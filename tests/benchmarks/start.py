"""How long commands take from a cold process, with and without compiled kernels.

python -m tests.benchmarks.start
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from evac_studio.scenario.files import save
from tests.benchmarks.halls import hall

FIRST_MOVE = (
    "import evac_studio; from evac_studio.simulation.engine import Simulation; "
    "simulation = Simulation(evac_studio.load('perspectives')); [simulation.advance() for _ in range(20)]"
)


def timed(*arguments, **environment):
    start = time.perf_counter()
    subprocess.run([sys.executable, *arguments], env=os.environ | environment, check=True, capture_output=True)
    return time.perf_counter() - start


def main():
    with tempfile.TemporaryDirectory() as folder:
        save(hall(100, density=0.5), plan := str(Path(folder, "hall.json")))
        commands = {
            "--help": ["--help"],
            "check office": ["check", "office"],
            "run, 100 people": ["run", plan, "--out", str(Path(folder, "out")), "--overwrite"],
        }
        for name, command in commands.items():
            print(f"{name}: {sorted(timed('-m', 'evac_studio', *command) for _ in range(5))[2]:.2f} s", flush=True)
        print(f"first example moving, nothing compiled: {timed('-c', FIRST_MOVE, EVAC_STUDIO_CACHE=folder):.1f} s")
        installing = timed("-c", "import launch; launch.compile_models()", EVAC_STUDIO_CACHE=str(Path(folder, "new")))
        first = timed("-c", FIRST_MOVE, EVAC_STUDIO_CACHE=str(Path(folder, "new")))
        print(f"the same after the launcher has installed: {first:.1f} s; it compiled for {installing:.0f} s")


if __name__ == "__main__":
    main()
