"""The time and memory of importing IFC: python -m tests.benchmarks.building_models [FILE …]

Without a file it compares two generated models, of which one has ten times the rooms.
"""

import resource
import sys
import tempfile
import time
from pathlib import Path

from tests.formats.building_models import Modeller
from tests.formats.test_ifc import imported


def measure(path):
    started = time.perf_counter()
    imported(path)
    seconds, peak = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{path.name}: {seconds:.1f} s, peak memory so far {peak:.0f} MiB (targets: 30 s, 1,536 MiB)", flush=True)
    return seconds


if __name__ == "__main__":
    for name in sys.argv[1:]:
        measure(Path(name))
    with tempfile.TemporaryDirectory() as folder:
        sizes = () if sys.argv[1:] else ((4, 8), (10, 32))
        if costs := [measure(Modeller().house("U", *size).write(Path(folder, f"{size}.ifc"))) for size in sizes]:
            print(f"ten times the rooms cost {costs[1] / costs[0]:.1f} times as much (target: about 10)")
