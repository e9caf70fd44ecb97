"""Advice for the examples on two workers, as a user would ask for it: start-up, checks and files included.

Run it on an otherwise idle machine, under Linux or macOS: python -m tests.benchmarks.advice [EXAMPLE]...
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

TARGETS = {"office": 60, "school": 180}
WORKERS = 2


def processor_time():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main(*names):
    for name in names or TARGETS:
        with tempfile.TemporaryDirectory() as folder:
            command = [sys.executable, "-m", "evac_studio", "advise", name, "--out", folder, "--workers", str(WORKERS)]
            start, used = time.perf_counter(), processor_time()
            subprocess.run(command, check=True)
            clock, used = time.perf_counter() - start, processor_time() - used
            runs = len((Path(folder) / "advice.jsonl").read_bytes().splitlines())
            print((Path(folder) / "rejected.csv").read_text(encoding="utf-8"))
        peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        print(f"{name}: {runs} runs")
        print(f"clock time       {clock:6.0f} s    (target: {TARGETS.get(name, 'none')})")
        print(f"processor time   {used:6.0f} s    ({used / WORKERS:.0f} s a core, {used / runs:.1f} s a run)")
        print(f"largest process  {peak:6.0f} MiB  (target: 1,024)")


if __name__ == "__main__":
    main(*sys.argv[1:])
