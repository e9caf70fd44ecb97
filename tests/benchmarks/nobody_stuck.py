"""Runs awkward random buildings to their end, and shrinks each failure to a small scenario file.

python -m tests.benchmarks.nobody_stuck [--count 10000] [--first 0] [--movement TYPE] [--routing TYPE] [--out FOLDER]
    [--equipped]

A building fails if somebody is stuck, or if `check` and the run disagree about who has a way out.
`--equipped` mixes in lifts, escalators, one-way doors, refuges, wheelchairs, helpers, arrivals and errands.
"""

import argparse
import copy
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

from evac_studio.errors import InputError
from evac_studio.scenario.files import save
from tests.equipped_buildings import equipped_building, equipped_fault
from tests.random_buildings import as_scenario, awkward_building, fault_of

KINDS = ("crowds", "obstacles", "counters", "walls", "doors", "exits", "zones", "refuges")
PASSED, REFUSED = "passed", "refused by check"


def verdict(plan, model):
    try:
        return (equipped_fault if "lifts" in plan else fault_of)(plan, **model) or PASSED
    except InputError:
        return REFUSED
    except Exception as error:
        return f"{type(error).__name__}: {error}"[:80]


def smaller_plans(plan):
    """Each with one object fewer, the last first."""
    for index, storey in enumerate(plan["floors"]):
        for kind in KINDS:
            for place in reversed(range(len(storey.get(kind, [])))):
                yield partial(_without, index=index, kind=kind, name=storey[kind][place]["id"])


def _without(plan, index, kind, name):
    plan = copy.deepcopy(plan)
    plan["floors"][index][kind] = [each for each in plan["floors"][index][kind] if each["id"] != name]
    return plan


def shrunk(plan, fault, model):
    while True:
        start = plan
        for change in list(smaller_plans(plan)):
            if verdict(smaller := change(plan), model) == fault:
                plan = smaller
        if plan is start:
            return plan


def examine(seed, model, out, equipped):
    plan = (equipped_building if equipped else awkward_building)(seed)
    found = verdict(plan, model)
    if out and found not in (PASSED, REFUSED):
        save(as_scenario(shrunk(plan, found, model), **model), out / f"building-{seed}.json")
    return found


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--count", type=int, default=10_000, help="of buildings that check does not refuse")
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--movement")
    parser.add_argument("--routing")
    parser.add_argument("--out", type=Path, help="where to put the shrunk failures")
    parser.add_argument("--equipped", action="store_true")
    given = parser.parse_args()
    if given.out:
        given.out.mkdir(parents=True, exist_ok=True)
    job = partial(
        examine, model={"movement": given.movement, "routing": given.routing}, out=given.out, equipped=given.equipped
    )
    tally, first = Counter(), given.first
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        while missing := given.count - tally.total() + tally[REFUSED]:
            seeds, first = range(first, first + missing), first + missing
            for seed, found in zip(seeds, pool.map(job, seeds), strict=True):
                tally[found] += 1
                if found not in (PASSED, REFUSED):
                    print(f"building {seed}: {found}", flush=True)
                if tally.total() % 1000 == 0:
                    print(dict(tally), flush=True)
    print(dict(tally))
    sys.exit(tally[PASSED] < given.count)


if __name__ == "__main__":
    main()
