"""The tower with stairs alone and with lifts, to the end on one thread.

python -m tests.benchmarks.lifts
"""

import time

import evac_studio


def main():
    evac_studio.simulate("metro", record=False)
    costs = []
    for name in ("tower", "tower-lifts"):
        start = time.process_time()
        result = evac_studio.simulate(name, record=False, threads=1)
        costs.append(time.process_time() - start)
        out = f"{result.outcomes['evacuated']:,} out in {result.evacuation_time} s"
        print(f"{name}: {out}; {costs[-1]:.0f} s of processor time", flush=True)
    print(f"Lifts cost {costs[1] / costs[0]:.2f} times as much")


if __name__ == "__main__":
    main()
